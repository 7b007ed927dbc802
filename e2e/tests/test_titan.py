"""The server for TITAN's test port, against the octets of the real port."""

import time

import pytest

from harness import osmo_stp, peer, titan
from harness.labs import CONTEXT_A, STP, A, B
from harness.m3ua import Kind, Transfer
from harness.mtp import await_links, join, point
from harness.ports import LOOPBACK, free_port
from harness.product import INCONCLUSIVE, PASS
from harness.titan import (
    NOT_REGISTERED,
    NOT_SENT,
    NOT_UNREGISTERED,
    PAUSE,
    REGISTERED,
    RESUME,
    UNREGISTER,
    UNREGISTERED,
    indication,
    registration,
    request,
)
from harness.wait import until


class Server:
    """One point's test port."""

    def __init__(self, keep):
        self.port, self._keep = free_port(), keep
        self.key = f'test_port.listen = "{LOOPBACK}:{self.port}"\n'

    def connect(self):
        return self._keep(titan.Port(self.port))

    def register(self, sut=B, tester=A, ni=0):
        port = self.connect()
        assert port.ask(registration(sut, tester, ni)) == REGISTERED
        return port


@pytest.fixture
def a(keep):
    return Server(keep)


@pytest.fixture
def b(keep):
    return Server(keep)


@pytest.fixture
def sut(gateway_for, wiring, a):
    """The scripted gateway of point a."""
    return gateway_for(wiring.a(a.key + "test_port.stc.MGW = { to = 2, si = 14 }"))


def crosses(sut, port, opc=B, dpc=A, si=5):
    sut.transfer(Transfer(opc, dpc, si, 3, b"in"))
    port.expect(indication(si, opc, dpc, 3, b"in"))
    port.send(request(si, dpc, opc, 4, b"out"))
    assert sut.expect_transfer() == Transfer(dpc, opc, si, 4, b"out")


def discards(ss7lab):
    return {it["cause"]: it["count"] for it in ss7lab.point("a")["discards"]}


def await_log(ss7lab, text):
    until(lambda: text in ss7lab.lab_process.stderr, f"the log to say {text!r}")


@pytest.mark.parametrize("piece", [100, 1], ids=["whole", "by_octet"])
def test_the_recorded_exchange_replays_exactly(ss7lab, wiring, next_gateway, a, piece):
    link = f'connect = "tcp://{LOOPBACK}:{wiring.stp_port}", routing_context = {CONTEXT_A}'
    ss7lab.up(
        point("a", 0x010203, "ansi", a.key)
        + "linksets.sut.adjacent = 0x1234\n"
        + f'linksets.sut.links = [{{ protocol = "m3ua", role = "asp", {link} }}]'
    )
    sut = next_gateway()
    sut.allow_activation()
    ss7lab.await_route("a", 0x1234)
    port = a.connect()

    def send(text):
        octets = bytes.fromhex(text)
        for start in range(0, len(octets), piece):
            port.send(octets[start : start + piece])
            time.sleep(0.005)  # So that each piece is likely to be a read of its own.

    send("02 00000014 02 00001234 00010203 01 4c494e4b31")
    port.expect(bytes.fromhex("04 00000006 00"))
    send("01 00000013 95 00010203 00001234 09 deadbeef")
    sent = Transfer(0x010203, 0x1234, 5, 9, bytes.fromhex("deadbeef"), ni=2, priority=1)
    assert sut.expect_transfer() == sent
    sut.transfer(Transfer(0x1234, 0x010203, 5, 7, bytes.fromhex("cafe"), ni=2))
    port.expect(bytes.fromhex("00 00000011 85 00001234 00010203 07 cafe"))
    send("03 00000006 00")
    port.expect(bytes.fromhex("04 00000006 02"))


def exchange(first, second, ni=0):
    """Each takes the other's messages in order, the tester's and SCCP's among them."""
    for sender, receiver, codes in [(first, second, (A, B)), (second, first, (B, A))]:
        fields = [(ni << 6 | (3, 5, 8)[n % 3], *codes, 9, bytes([n]) * 20) for n in range(30)]
        sender.send(*(request(*it) for it in fields))
        receiver.expect(*(indication(*it) for it in fields))


def test_two_ports_talk_through_osmo_stp_and_follow_it(processes, ss7lab, wiring, a, b):
    stp = osmo_stp.start(processes, wiring)
    ss7lab.up(wiring.a(a.key) + wiring.b(b.key))
    ss7lab.await_both_ways()
    ports = a.register(B, A), b.register(A, B)
    exchange(*ports)

    stp.kill()
    for port in ports:
        port.expect(PAUSE)
    assert ports[0].ask(request(5, A, B, 0, b"lost")) == NOT_SENT
    osmo_stp.start(processes, wiring)
    for port in ports:
        port.expect(RESUME)
    exchange(*ports)


@pytest.mark.parametrize(
    ("protocol", "variant", "ni"), [("mtp2", "itu", 0), ("m2pa", "ansi", 2), ("m2pa", "ttc", 0)]
)
def test_ports_talk_over_mtp_links(ss7lab, a, b, protocol, variant, ni):
    ends = point("a", A, variant, a.key) + point("b", B, variant, b.key)
    ss7lab.up(ends + join(("a", A), ("b", B), protocol))
    await_links(ss7lab, "a", "b")
    ports = a.register(B, A, ni), b.register(A, B, ni)
    exchange(*ports, ni)
    if protocol == "mtp2":
        assert ports[0].ask(request(5, A, B, 0, bytes(300))) == NOT_SENT


def test_the_point_s_own_users_have_their_traffic_back_afterwards(ss7lab, wiring, b):
    ss7lab.up(wiring.a() + wiring.b(b.key + "turnaround.accept_from = [1]") + wiring.stp())
    ss7lab.await_both_ways()
    port = b.register(A, B)
    test = ss7lab.mt()
    assert port.receive()[5] == 8, "the port has the tester's request"
    assert test.wait() != PASS
    port.send(UNREGISTER)
    assert all(message[5] == 8 for message in iter(port.receive, UNREGISTERED))
    assert ss7lab.mt().json()["verdict"] == "pass"


def test_ports_are_told_apart_by_their_registration(ss7lab, sut, a):
    relations = [(B, A), (STP, A), (B, 33)]
    ports = [a.register(*codes) for codes in relations]
    for port, codes in zip(ports, relations, strict=True):
        crosses(sut, port, *codes)

    sut.announce(Kind.DUNA, B)
    for port in (ports[0], ports[2]):
        port.expect(PAUSE)
        assert port.ask(request(5, A, B, 0, b"")) == NOT_SENT
    crosses(sut, ports[1], STP)
    late = a.register(B, 34)
    late.expect(PAUSE)
    sut.announce(Kind.DAVA, B)
    for port in (ports[0], ports[2], late):
        port.expect(RESUME)


def test_a_port_that_reconnects_registers_again(sut, a):
    for _ in range(20):
        port = a.connect()
        port.send(registration(B, A), request(5, A, B, 0, b"early"))
        port.expect(REGISTERED)
        assert sut.expect_transfer().data == b"early"
        port.close()
    port = a.register()
    port.send(UNREGISTER, UNREGISTER, registration(B, A))
    port.expect(UNREGISTERED, NOT_UNREGISTERED, REGISTERED)
    crosses(sut, port)


def test_stc_passes_data_unchanged(sut, a):
    port, other = a.connect(), a.connect()
    assert port.ask(titan.stc_registration("nowhere")) == NOT_REGISTERED
    assert port.ask(titan.stc_registration("MGW")) == REGISTERED
    assert other.ask(registration(B, A)) == NOT_REGISTERED
    data = bytes(range(256)) * 16
    port.send(request(0, 0, 0, 0, data))
    assert sut.expect_transfer() == Transfer(A, B, 14, 0, data)
    sut.transfer(Transfer(B, A, 13, 7, b"another user's"))
    sut.transfer(Transfer(B, A, 14, 7, data))
    port.expect(indication(0, 0, 0, 0, data))


def test_a_refused_registration_affects_only_its_client(ss7lab, sut, a):
    first, second = a.register(), a.connect()
    for port, message, cause in [
        (
            second,
            registration(B, A, name="\x1b2"),
            "\\u{1b}2 refused: another port has the traffic",
        ),
        (second, registration(STP, A, ni=2), "NI is 2, and the point's is 0"),
        (second, registration(A, B), "SUT_Pc is 1, which is the point's own code"),
        (second, registration(STP, 1 << 14), "refused: TESTER_Pc: "),
        (first, registration(STP, A), "this connection is registered already"),
    ]:
        assert port.ask(message) == NOT_REGISTERED
        await_log(ss7lab, cause)
    assert second.ask(request(5, A, B, 0, b"")) == NOT_SENT
    second.close()
    crosses(sut, first)


def test_an_impossible_length_closes_only_its_connection(ss7lab, sut, a):
    bystander = a.register()
    for kind, length in [(1, 0), (3, 4), (1, 14), (2, 14), (1, 0xFFFF_FFFF)]:
        port = a.connect()
        port.send(registration(STP, A), bytes([kind]) + length.to_bytes(4))
        port.expect(REGISTERED, b"")
        await_log(ss7lab, f"a message of type {kind} has length {length},")
    bystander.send(titan.frame(77, b"unknown"))
    crosses(sut, bystander)
    await_log(ss7lab, "ignored a message of type 77")


def test_a_transfer_that_cannot_be_sent_gets_status_5(ss7lab, sut, a):
    port = a.register()
    for dpc, data in [(99, b""), (1 << 24 | B, b""), (B, bytes(5000))]:
        assert port.ask(request(5, A, dpc, 0, data)) == NOT_SENT
    assert discards(ss7lab) == {"no_route": 1, "label_does_not_fit": 1, "too_long": 1}
    crosses(sut, port)


def test_a_client_that_stops_reading_stalls_nobody(ss7lab, sut, a):
    deaf, other = a.register(), a.register(STP)
    sent = 0

    def overflows():
        nonlocal sent
        for _ in range(500):
            sut.transfer(Transfer(B, A, 5, 0, sent.to_bytes(4000)))
            sent += 1
        crosses(sut, other, STP)
        return discards(ss7lab).get("user_not_reading")

    dropped = until(overflows, "the port's queue to fill")
    deaf.send(UNREGISTER)
    serials = [int.from_bytes(message[15:]) for message in iter(deaf.receive, UNREGISTERED)]
    assert (len(serials), serials) == (sent - dropped, sorted(set(serials)))


def test_a_client_that_never_reads_its_statuses_is_closed(ss7lab, sut, a):
    deaf, other = a.connect(), a.register()
    batch = request(5, A, B, 0, b"") * 100_000

    def flood():
        for _ in range(200):
            deaf.send(batch)

    with pytest.raises(ConnectionError):
        flood()
    await_log(ss7lab, "closed: it has left too much unread")
    assert ss7lab.lab_process.stderr.count("a transfer before REGISTER") == 16
    crosses(sut, other)


def test_a_port_in_use_is_refused_at_the_start(ss7lab, wiring, keep, a):
    keep(peer.listen(a.port))
    ss7lab.lab.write_text(wiring.a(a.key))
    process = ss7lab.run("up", ss7lab.lab, "--db", ss7lab.db)
    assert process.status == INCONCLUSIVE
    assert f"the test port of point a cannot listen on {LOOPBACK}:{a.port}" in process.stderr
