"""The test port's features for gRPC clients. A scripted peer sees the octets on the link."""

import queue

import grpc
import pytest

from harness import m2pa, peer
from harness.api import Stream, refusal
from harness.labs import STP, A, B
from harness.m2pa import Pdu, Status
from harness.m3ua import Kind, Transfer
from harness.ports import LOOPBACK, free_port
from harness.wait import LONG_PATIENCE, until
from ss7lab.network.v1.test_port_pb2 import OpenPortRequest, PortFilter, PortMessage, PortOptions
from ss7lab.network.v1.test_port_pb2_grpc import TestPortServiceStub as PortServiceStub


@pytest.fixture
def open_port(api, keep):
    def open_port(connect=None, point="a", **options):
        first = OpenPortRequest(options=PortOptions(point=point, **options), connect=connect)
        return keep(Stream(PortServiceStub(api.channel).OpenPort, first))

    return open_port


def message(opc, dpc, data=b"data", sio=5, sls=3, link=None):
    return PortMessage(sio=sio, opc=opc, dpc=dpc, sls=sls, data=data, link=link)


def send(port, *messages, connect=None):
    port.send(OpenPortRequest(messages=messages, connect=connect))


def received(port):
    [only] = port.receive().received.messages
    return only


def test_a_filter_comes_before_a_port_that_takes_the_rest(gateway, open_port):
    filtered, rest = open_port(filter=PortFilter(opc=B, dpc=A)), open_port()
    assert [(to.pc, to.available) for to in filtered.receive().state.destinations] == [(B, True)]
    assert [to.pc for to in rest.receive().state.destinations] == [B, STP]
    for port, opc, dpc in [(rest, STP, A), (rest, B, 44), (filtered, B, A)]:
        gateway.transfer(Transfer(opc, dpc, 8, 3, b"data"))
        assert received(port) == message(opc, dpc, sio=8, link=0)
        send(port, message(dpc, opc))
        assert gateway.expect_transfer() == Transfer(dpc, opc, 5, 3, b"data")

    gateway.announce(Kind.DUNA, B)
    for port in (filtered, rest):
        destination = port.receive().destination
        assert (destination.pc, destination.available) == (B, False)
    send(rest, message(A, B))
    assert list(rest.receive().undelivered.messages) == [message(A, B)]


def test_a_port_connects_on_demand(gateway, open_port):
    port = open_port(connect=False)
    for _ in range(2):
        response = port.receive()
        assert (response.WhichOneof("indication"), response.state.connected) == ("state", False)
        send(port, message(A, B, b"early"))
        assert list(port.receive().undelivered.messages) == [message(A, B, b"early")]
        send(port, message(A, B), connect=True)
        assert port.receive().state.connected
        assert gateway.expect_transfer().data == b"data"
        send(port, connect=False)
    port.receive()
    assert open_port().receive().state.connected


def test_loopback_passes_the_filter_and_touches_no_link(gateway, open_port):
    port = open_port(loopback=True, filter=PortFilter(opc=8, dpc=9))
    assert port.receive().state.connected
    send(port, message(A, B))
    assert received(port) == message(A, B)
    assert gateway.round_trip() == []


def test_bad_requests_are_refused(gateway, open_port):
    holder = open_port()
    holder.receive()
    assert refusal(open_port().receive)[0] == grpc.StatusCode.ALREADY_EXISTS
    assert refusal(open_port(point="z").receive)[0] == grpc.StatusCode.NOT_FOUND
    wide = open_port(filter=PortFilter(opc=1 << 14))
    assert refusal(wide.receive)[0] == grpc.StatusCode.INVALID_ARGUMENT
    for wrong, text in [
        (message(A, B, sio=256), "SIO 256"),
        (message(A, 1 << 14), "DPC 16384"),
        (message(A, B, sls=16), "SLS 16"),
        (message(A, B, bytes(4097)), "data length 4097"),
        (message(A, B, link=1), "link 1"),
    ]:
        port = open_port(filter=PortFilter(opc=B, dpc=A))
        port.receive()
        send(port, message(A, B), wrong)
        code, details = refusal(port.receive)
        assert (code, f"message 1 has {text}," in details) == (
            grpc.StatusCode.INVALID_ARGUMENT,
            True,
        )
    assert gateway.round_trip() == []


def test_a_caller_that_stops_reading_is_told_what_it_missed(ss7lab, api, gateway, request):
    requests = queue.Queue()
    requests.put(OpenPortRequest(options=PortOptions(point="a")))
    request.addfinalizer(lambda: requests.put(None))
    call = PortServiceStub(api.channel).OpenPort(iter(requests.get, None), timeout=LONG_PATIENCE)
    next(call)
    sent = 0

    def overflows():
        nonlocal sent
        for _ in range(500):
            gateway.transfer(Transfer(B, A, 5, 0, bytes(4000)))
        sent += 500
        return ss7lab.point("a")["discards"]

    until(overflows, "the port's queue to fill")
    taken = missed = 0
    while taken + missed < sent:
        response = next(call)
        taken, missed = taken + len(response.received.messages), missed + response.missed
    [discards] = ss7lab.point("a")["discards"]
    assert (discards["cause"], discards["count"]) == ("user_not_reading", missed)
    assert taken + missed == sent


class Line:
    """The far end of an M2PA link, which has no level 3."""

    def __init__(self, connection):
        self._peer, self._fsn, self._bsn = m2pa.Peer(connection), m2pa.NONE, m2pa.NONE
        self.close = self._peer.close
        while self._peer.receive().body != Status.ALIGNMENT:
            pass
        self._peer.send(Pdu(Status.ALIGNMENT), Pdu(Status.PROVING_EMERGENCY))
        while self._peer.receive().body != Status.READY:
            pass
        self._peer.send(Pdu(Status.READY))

    def send(self, text):
        self._fsn = (self._fsn + 1) & m2pa.NONE
        self._peer.send(Pdu(bytes.fromhex(text), self._fsn, self._bsn))

    def receive(self):
        while not (pdu := self._peer.receive()).body:
            pass
        self._bsn = pdu.fsn
        self._peer.send(Pdu(b"", self._fsn, self._bsn))
        return pdu.body


FLAVOURS = [
    ("itu", 0x1234, 0x0567, 5, 9, "34 d2 59 91"),
    ("iup", 0x1234, 0x0567, 4, 0xABC, "34 d2 59 c1 ab"),
    ("ansi", 0x010203, 0x040506, 5, 0xA9, "03 02 01 06 05 04 a9"),
    ("china", 0x010203, 0x040506, 5, 0xA9, "03 02 01 06 05 04 a9"),
    ("ttc", 0x1234, 0x5678, 5, 9, "34 12 78 56 09"),
    ("ttc-3b", 0x1234, 0x5678, 5, 9, "34 12 78 56 09 00"),
]
"""The variant, DPC, OPC, SI and SLS, and the label that the real port writes for them."""


@pytest.fixture
def line_to(ss7lab, keep):
    def start(variant, own, far):
        port = free_port()
        listener = keep(peer.listen(port))
        keys = f'variant = "{variant}"\nnetwork = "national"\n'
        keys += 'mtp3 = { dialect = "titan", management = "answers" }'
        link = f'protocol = "m2pa", connect = "tcp://{LOOPBACK}:{port}"'
        ss7lab.up(m2pa.point("a", own, far, link, keys))
        line = keep(Line(listener.accept()[0]))
        assert line.receive()[0] & 0x0F in (1, 2), "it opens with a test, which is not answered"
        ss7lab.await_route("a", far)
        return line

    return start


@pytest.mark.parametrize("flavour", FLAVOURS, ids=lambda flavour: flavour[0])
def test_each_flavour_has_the_port_s_label(line_to, open_port, flavour):
    variant, dpc, opc, si, sls, label = flavour
    line, port = line_to(variant, opc, dpc), open_port()
    port.receive()
    octets = f"8{si} {label} ee"
    send(port, message(opc, dpc, b"\xee", 0x80 | si, sls))
    assert line.receive() == bytes.fromhex(octets)
    line.send(octets)
    assert received(port) == message(opc, dpc, b"\xee", 0x80 | si, sls, link=0)


def test_management_is_answered_copied_and_sent_raw(line_to, open_port):
    line, port = line_to("itu", A, B), open_port(management=True)
    plain = open_port(filter=PortFilter(opc=B, dpc=A))
    for each in (port, plain):
        each.receive()
    inward, outward = "01 80 00 90", "02 40 00 90"
    for sio, heard, answer in [
        (0x81, "11 20 abcd", "21 20 abcd"),
        (0x81, "21 20 abcd", None),
        (0x80, "51 07", "61 07"),
        (0x80, "26", None),
        (0x80, "14 0200", None),
        (0x80, "16", "56"),
    ]:
        line.send(f"{sio:x} {inward} {heard}")
        assert received(port) == message(B, A, bytes.fromhex(heard), sio, 9, link=0)
        if answer:
            assert line.receive() == bytes.fromhex(f"{sio:x} {outward} {answer}")

    send(port, message(A, B, b"\x17", 0x80, 9), message(A, 99, b"\x17", 0x80, 0, link=0))
    assert line.receive() == bytes.fromhex(f"80 {outward} 17")
    assert line.receive() == bytes.fromhex("80 63 40 00 00 17")
    line.send(f"85 {inward} ee")
    assert received(plain) == message(B, A, b"\xee", 0x85, 9, link=0)
