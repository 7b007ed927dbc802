"""Our M2PA between a scripted peer and a scripted level 3."""

import time

import pytest
from google.protobuf.duration_pb2 import Duration

from harness import m2pa, peer, tshark, usrsctp
from harness.api import Api, Stream
from harness.m2pa import NONE, Pdu, Status
from harness.ports import LOOPBACK, free_port
from harness.wait import until
from ss7lab.link.v1 import link_pb2 as pb

DOWN, UP, ALIGNING = pb.LINK_STATE_DOWN, pb.LINK_STATE_UP, pb.LINK_STATE_ALIGNING
Order = pb.Level2Order
both_kinds = pytest.mark.parametrize("transport", ["tcp", "sctp+udp"])


def msu(number, sio=0x08):
    """A message of the testing user part, from point 1 to point 2."""
    return bytes([sio, 2, 0x40, 0, 0, number])


def pack(messages):
    return b"".join(len(message).to_bytes(2) + message for message in messages)


class Level3:
    def __init__(self, api):
        self.api = api
        self.stream = Stream(api.link.Attach, pb.AttachRequest(point="a", links=["far/0"]))
        self.indications = []

    def request(self, **kind):
        self.stream.send(pb.AttachRequest(requests=[pb.LinkRequest(**kind)]))

    def order(self, kind):
        self.request(order=Order(kind=kind))

    def operate(self, order):
        self.api.link.OrderLink(pb.OrderLinkRequest(point="a", link="far/0", order=order))

    def set_faults(self, **faults):
        request = pb.SetFaultsRequest(point="a", link="far/0", faults=pb.Faults(**faults))
        self.api.link.SetFaults(request)

    def next(self, kind):
        while not self.indications:
            self.indications += self.stream.receive().indications
        indication = self.indications.pop(0)
        assert indication.WhichOneof("kind") == kind, indication
        return getattr(indication, kind)

    def expect_state(self, state):
        while (status := self.next("status")).state == ALIGNING != state:
            pass
        assert status.state == state, status
        return status

    def expect(self, *messages):
        received = b""
        while len(received) < len(pack(messages)):
            received += self.next("units")
        assert received == pack(messages)

    def counters(self):
        return self.api.link.ListLinks(pb.ListLinksRequest()).links[0].counters

    def close(self):
        self.stream.close()


@pytest.fixture
def transport():
    return "tcp"


@pytest.fixture
def variant():
    return "itu"


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def level3(ss7lab, keep, transport, port, variant):
    link = f'protocol = "m2pa", listen = "{transport}://{LOOPBACK}:{port}", timers.t7 = "2s"'
    ss7lab.serve(m2pa.point("a", 1, 2, link, f'variant = "{variant}"'), ["link"])
    level3 = keep(Level3(keep(Api(ss7lab.service_port("link")))))
    level3.expect_state(DOWN)
    return level3


@pytest.fixture
def align(request, level3, keep, transport, port):
    """Connects a peer and brings the link into service. On SCTP, checks every stream and PPID."""
    associations = []

    def connect():
        if transport == "tcp":
            return peer.connect(port, 0)
        end = usrsctp.End(False, free_port(), port, free_port(), port)
        associations.append(request.getfixturevalue("usrsctp_association")(end, m2pa.label))
        return associations[-1].connection

    def align():
        far = keep(m2pa.Peer(connect()))
        assert far.receive().body == Status.OUT_OF_SERVICE
        level3.order(Order.KIND_START)
        assert far.align() >= 2
        level3.expect_state(UP)
        return far

    yield align
    for stream, ppid, octets in (heard for each in associations for heard in each.heard):
        assert (stream, ppid) == m2pa.label(octets), Pdu.decode(octets)


@pytest.fixture
def far(align, level3):
    """In service, with message 0 sent and acknowledged each way."""
    far = align()
    level3.request(units=pack([msu(0)]))
    far.expect(Pdu(msu(0), 0, NONE))
    far.send(Pdu(msu(0), 0, 0))
    far.expect(Pdu(b"", 0, 0))
    level3.expect(msu(0))
    return far


def test_a_batch_is_acknowledged_once(far, level3):
    far.send(*(Pdu(msu(n), n, 0) for n in range(1, 101)))
    far.expect(Pdu(b"", 0, 100))
    level3.expect(*map(msu, range(1, 101)))


@both_kinds
def test_our_outage_with_a_flush_follows_figure_16(far, level3):
    level3.operate(pb.OPERATOR_ORDER_OUTAGE)
    far.expect(Pdu(Status.PROCESSOR_OUTAGE, 0, 0))
    level3.expect_state(pb.LINK_STATE_LOCAL_OUTAGE)
    far.send(Pdu(msu(1), 1, 0))
    level3.request(units=pack([msu(2)]))
    far.expect(Pdu(msu(2), 1, 0))
    level3.operate(pb.OPERATOR_ORDER_OUTAGE_CEASES)
    level3.expect_state(UP)
    level3.order(Order.KIND_FLUSH_BUFFERS)
    far.expect(Pdu(Status.PROCESSOR_RECOVERED, 1, 0))
    far.send(Pdu(Status.READY, 0, 0), Pdu(msu(3), 1, 0))
    far.expect(Pdu(Status.READY, 0, 0), Pdu(b"", 0, 1))
    level3.expect(msu(3))


@both_kinds
def test_the_peers_outage_loses_nothing_if_level_3_continues(far, level3):
    level3.request(units=pack([msu(1)]))
    far.expect(Pdu(msu(1), 1, 0))
    far.send(Pdu(Status.PROCESSOR_OUTAGE, 0, 0))
    level3.expect_state(pb.LINK_STATE_REMOTE_OUTAGE)
    level3.request(units=pack([msu(2)]))
    far.send(Pdu(Status.PROCESSOR_RECOVERED, 0, 0))
    far.expect(Pdu(Status.READY, 0, 0))
    far.send(Pdu(Status.READY, 0, 0))
    level3.expect_state(UP)
    level3.order(Order.KIND_CONTINUE)
    far.expect(Pdu(msu(1), 1, 0), Pdu(msu(2), 2, 0))


@both_kinds
def test_while_busy_we_acknowledge_nothing_and_then_all(far, level3):
    level3.operate(pb.OPERATOR_ORDER_BUSY)
    far.expect(Pdu(Status.BUSY, 0, 0))
    far.send(Pdu(msu(1), 1, 0))
    level3.request(units=pack([msu(2)]))
    far.expect(Pdu(msu(2), 1, 0))
    far.send(Pdu(b"", 1, 1))
    level3.operate(pb.OPERATOR_ORDER_BUSY_CEASES)
    far.expect(Pdu(Status.BUSY_ENDED, 1, 0), Pdu(b"", 1, 1))
    level3.expect(msu(1))


def test_t7_fails_the_link_and_retrieval_goes_beyond_7_bits(far, level3):
    level3.request(units=pack(map(msu, range(1, 201))))
    far.expect(*(Pdu(msu(n), n, 0) for n in range(1, 201)), Pdu(Status.OUT_OF_SERVICE, 200, 0))
    status = level3.expect_state(DOWN)
    assert (status.reason[:10], status.HasField("bsnt"), status.bsnt) == ("T7 expired", True, 0)
    level3.request(retrieve=pb.Retrieve(fsnc=198))
    assert level3.next("retrieved") == pb.Retrieved(units=pack([msu(199), msu(200)]), last=True)


@both_kinds
def test_a_lost_association_fails_the_link_and_the_next_aligns_anew(far, level3, align):
    far.close()
    assert "closed by the peer" in level3.expect_state(DOWN).reason
    align().send(Pdu(msu(1), 0, NONE))
    level3.expect(msu(1))


def test_bad_messages_are_counted_and_only_lost_framing_ends_the_link(far, level3):
    good = Pdu(msu(1), 1, 0).encode()
    far.send(b"\2" + good[1:], good[:2] + b"\1" + good[3:], Pdu(msu(9), 9, 0), good)
    level3.expect(msu(1))
    assert (level3.counters().malformed, level3.counters().discarded) == (2, 1)
    far.send(b"GET / HTTP/1.1\r\n")
    assert "not M2PA" in level3.expect_state(DOWN).reason


@pytest.mark.parametrize("variant", ["ttc"])
def test_ttc_has_its_priority_before_the_sio(far, level3):
    level3.request(units=pack([msu(1, sio=0x28)]))
    far.expect(Pdu(msu(1), 1, 0, priority=2))
    far.send(Pdu(msu(2), 1, 1, priority=3))
    level3.expect(msu(2, sio=0x38))


@both_kinds
def test_a_delay_keeps_the_link_and_a_cut_fails_it(far, level3):
    level3.set_faults(delay=Duration(nanos=200_000_000))
    began = time.monotonic()
    far.send(Pdu(msu(1), 1, 0))
    far.expect(Pdu(b"", 0, 1))
    assert time.monotonic() - began >= 0.4
    level3.expect(msu(1))
    level3.set_faults(cut=True)
    assert "cut" in level3.expect_state(DOWN).reason


def test_wireshark_reads_a_capture_with_no_settings(ss7lab, far, tmp_path):
    path, api = tmp_path / "link.pcapng", f"{LOOPBACK}:{ss7lab.service_port('link')}"
    capture = ss7lab.start("link", "capture", "a", "-o", path, "--api", api)
    until(lambda: path.exists() and path.stat().st_size, "the capture to begin")
    far.send(Pdu(msu(1), 1, 0))
    far.expect(Pdu(b"", 0, 1))
    tshark.await_packets(path, "m2pa", 2)
    assert capture.terminate() == 0
    fields = ["m2pa.fsn", "m2pa.bsn", "mtp3.dpc"]
    assert tshark.read(path, "m2pa", fields) == [["1", "0", "2"], ["0", "1", ""]]
    assert tshark.complaints(path) == []


def test_tshark_reads_every_kind_of_message_without_a_warning(far, level3, tmp_path):
    for order in ("BUSY", "BUSY_CEASES", "OUTAGE", "OUTAGE_CEASES"):
        level3.operate(pb.OperatorOrder.Value(f"OPERATOR_ORDER_{order}"))
    until(lambda: Pdu.decode(far.heard[-1]).body == Status.PROCESSOR_OUTAGE, "the outage")
    level3.order(Order.KIND_CONTINUE)
    until(lambda: Pdu.decode(far.heard[-1]).body == Status.PROCESSOR_RECOVERED, "the recovery")
    for order in (Order.KIND_EMERGENCY, Order.KIND_START):
        level3.order(order)
    until(lambda: Pdu.decode(far.heard[-1]).body == Status.ALIGNMENT, "a new alignment")
    far.send(Pdu(Status.ALIGNMENT))
    until(lambda: Pdu.decode(far.heard[-1]).body == Status.PROVING_EMERGENCY, "proving")

    heard = list(far.heard)
    capture = tshark.write_m3ua(heard, tmp_path / "m2pa.pcapng", port=3565, ppid=m2pa.PPID)
    assert tshark.complaints(capture) == []
    rows = tshark.read(capture, "m2pa", ["m2pa.status", "m2pa.fsn", "m2pa.bsn", "mtp3.dpc"])
    assert {row[0] for row in rows} == {"", *(str(status.value) for status in Status)}
    assert [row[1:3] for row in rows] == [[str(p.fsn), str(p.bsn)] for p in map(Pdu.decode, heard)]
    assert [row[3] for row in rows if row[3]] == ["2"]
