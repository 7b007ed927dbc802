"""M3UA over SCTP without the kernel, against usrsctp."""

import contextlib
import dataclasses
import signal

import pytest

from harness import usrsctp
from harness.labs import CONTEXT_A, CONTEXT_B, STP, A, B
from harness.m3ua import HEADER, Kind, Tag, Transfer
from harness.peer import Peer
from harness.ports import LOOPBACK, free_port
from harness.wait import until

PPID = 3
pytestmark = pytest.mark.parametrize("transport", ["sctp+udp", "sctp+raw"], indirect=True)


def label(octets):
    return int(HEADER.unpack_from(octets)[1] == Kind.DATA), PPID


def transfers(opc, dpc):
    """On every stream, and from short to several packets long."""
    return [Transfer(opc, dpc, 5, n % 16, bytes([n % 256]) * (1 + 10 * n)) for n in range(400)]


def by_sls(messages):
    return sorted(messages, key=lambda transfer: transfer.sls)


class Stp:
    """Our STP, with a usrsctp ASP for each of points 1 and 2 on its one port."""

    def __init__(self, ss7lab, start, transport, listens=True, host=LOOPBACK):
        self.ss7lab, self.start, self.port = ss7lab, start, free_port()
        is_udp = transport == "sctp+udp"
        udp_port = free_port() * is_udp
        self.ends = {
            pc: usrsctp.End(
                not listens, free_port(), self.port, free_port() * is_udp, udp_port, host
            )
            for pc in (A, B)
        }
        self.lab = f"[points.stp]\npc = {STP}\nstp = true\n"
        host = f"[{host}]" if ":" in host else host
        for (pc, end), context in zip(self.ends.items(), (CONTEXT_A, CONTEXT_B), strict=True):
            ours, theirs = f"{host}:{self.port}", f"{host}:{end.port}"
            keys = f'listen = "{transport}://{ours}"\npeer = "{theirs}"\n'
            if not listens:
                keys = f'connect = "{transport}://{theirs}"\nbind = "{ours}"\n'
                keys += f"peer_udp_port = {end.udp_port}\n" * is_udp
            self.lab += f"""
[points.stp.linksets.{pc}]
adjacent = {pc}
[[points.stp.linksets.{pc}.links]]
protocol = "m3ua"
role = "sg"
routing_context = {context}
heartbeat = "off"
{keys}{f"udp_port = {udp_port}" * is_udp}
"""
        self.process = ss7lab.up(self.lab)

    def join(self, pc):
        association = self.start(self.ends[pc], label)
        asp = Peer(association.connection, CONTEXT_A if pc == A else CONTEXT_B)
        asp.activate()
        self.ss7lab.await_route("stp", pc)
        return asp, association


@pytest.fixture
def stp(transport, ss7lab, usrsctp_association):
    return Stp(ss7lab, usrsctp_association, transport)


@pytest.mark.parametrize(
    ("listens", "host"), [(True, LOOPBACK), (False, LOOPBACK), (True, "::1"), (False, "::1")]
)
def test_messages_cross_whole_in_order_and_on_the_right_streams(
    transport, ss7lab, usrsctp_association, listens, host
):
    stp = Stp(ss7lab, usrsctp_association, transport, listens, host)
    (a, _), (b, association) = stp.join(A), stp.join(B)
    for sender, receiver, sent in ((a, b, transfers(A, B)), (b, a, transfers(B, A))):
        for transfer in sent:
            sender.transfer(transfer)
        assert by_sls([receiver.expect_transfer() for _ in sent]) == by_sls(sent)
    labels = {(stream != 0, ppid, label(octets)[0]) for stream, ppid, octets in association.heard}
    assert labels == {(False, PPID, 0), (True, PPID, 1)}


def test_data_on_stream_0_or_with_the_ppid_reversed_is_not_relayed(stp):
    (a, association), (b, _) = stp.join(A), stp.join(B)
    good, bad = Transfer(A, B, 5, 0, b"good"), Transfer(A, B, 5, 0, b"bad")
    labels = iter([(0, PPID), (1, PPID << 24), (1, PPID)])
    association.label = lambda _: next(labels, (0, PPID))
    for transfer in (bad, bad, good):
        a.transfer(transfer)
    assert b.expect_transfer() == good
    invalid_stream_identifier = 0x09
    assert a.expect(Kind.ERR).number(Tag.ERROR_CODE) == invalid_stream_identifier


def test_a_peer_restarts_on_the_same_ports(ss7lab, stp):
    (_, association), (b, _) = stp.join(A), stp.join(B)
    association.process.kill()
    if stp.ends[A].udp_port:
        stp.ends[A] = dataclasses.replace(stp.ends[A], udp_port=free_port())
    a, _ = stp.join(A)
    b.transfer(transfer := Transfer(B, A, 5, 0, b"again"))
    assert a.expect_transfer() == transfer
    assert ss7lab.link("stp", f"{A}/0")["failures"] == 1


def test_our_restart_is_found_by_the_peers_next_packet(ss7lab, stp):
    a, association = stp.join(A)
    stp.process.kill()
    ss7lab.up(stp.lab)
    with contextlib.suppress(ConnectionError):  # That packet may have been a delayed SACK.
        a.transfer(Transfer(A, B, 5, 0, b"lost"))
    assert association.process.wait() == 1
    assert "reset" in association.process.stderr


def test_either_end_shuts_down_in_order(ss7lab, stp):
    (a, _), (_, association) = stp.join(A), stp.join(B)
    a.close()
    until(lambda: "closed by the peer" in ss7lab.link("stp", f"{A}/0")["reason"], "the reason")
    stp.process.signal(signal.SIGTERM)
    assert association.process.wait() == 0
