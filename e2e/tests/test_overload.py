"""Peers and callers that stop reading: queues are bounded, and every message is accounted for.

Those of the test port and of TCAP are with their own subjects.
"""

import queue
from collections import Counter

import grpc
import pytest

from harness import usage
from harness.api import Stream
from harness.labs import CONTEXT_A, A, B
from harness.m3ua import Kind, Message, Tag, Transfer, count, word
from harness.mtp import await_links, join, point
from harness.wait import LONG_PATIENCE, until
from ss7lab.link.v1.capture_pb2 import CaptureRequest
from ss7lab.network.v1 import network_pb2 as network
from ss7lab.network.v1.network_pb2_grpc import NetworkServiceStub

ISUP = 5
LONG = 4000
FLOOD = 40_000
"""Messages, which make 160 MB."""
GROWTH = 64
"""The MiB that a flood may add."""


def discards(ss7lab, name):
    return Counter({it["cause"]: it["count"] for it in ss7lab.point(name)["discards"]})


def flood(peer, opc, dpc):
    """Sends numbered messages, and yields after each thousand."""
    data = Transfer(opc, dpc, ISUP, 0, bytes(LONG)).encode()
    message = Message(Kind.DATA, {Tag.ROUTING_CONTEXT: word(CONTEXT_A), Tag.PROTOCOL_DATA: data})
    start = message.encode()[:-4]
    for first in range(0, FLOOD, 1000):
        peer.send(b"".join(start + word(serial) for serial in range(first, first + 1000)))
        yield


def binding(name):
    return network.BindRequest(binding=network.Binding(point=name, service_indicator=ISUP))


def test_an_m3ua_peer_and_a_capture_that_stop_reading(ss7lab, api, asps):
    a, b = asps
    capture = api.link.Capture(CaptureRequest(point="stp", links=["a/0"]), timeout=LONG_PATIENCE)
    next(capture)
    before = usage.mebibytes(ss7lab.lab_process)
    with b.not_reading():
        for _ in flood(a, A, B):
            b.send(Message(Kind.BEAT_ACK))  # It is deaf, not dead.
            assert {message.kind for message in a.round_trip()} <= {Kind.SCON}
        assert ss7lab.link("stp", "b/0")["congested"]
        until(lambda: count(Kind.SCON, a.heard), "an SCON")
    assert usage.mebibytes(ss7lab.lab_process, "VmHWM") - before < GROWTH

    def is_settled():
        return count(Kind.DATA, list(b.heard)) + discards(ss7lab, "stp")["link_full"] == FLOOD

    until(is_settled, "every message to be delivered or counted")
    serials = [int.from_bytes(it[-4:]) for it in b.heard if len(it) > LONG]
    assert serials == sorted(set(serials))
    link = ss7lab.link("stp", "b/0")
    assert (link["discarded"], link["failures"]) == (FLOOD - len(serials), 0)
    until(lambda: not ss7lab.link("stp", "b/0")["congested"], "the congestion to end")

    # The capture has the heartbeats and notices too.
    shown = dropped = 0
    while shown + dropped < FLOOD:
        response = next(capture)
        shown, dropped = shown + len(response.frames), dropped + response.dropped
    assert dropped > FLOOD / 2


def test_a_user_part_that_stops_reading_is_told_what_it_missed(ss7lab, api, gateway, request):
    requests = queue.Queue()
    requests.put(binding("a"))
    request.addfinalizer(lambda: requests.put(None))
    call = api.network.Bind(iter(requests.get, None), timeout=LONG_PATIENCE)
    next(call)
    before = usage.mebibytes(ss7lab.lab_process)
    for _ in flood(gateway, B, A):
        assert gateway.round_trip() == []
    assert usage.mebibytes(ss7lab.lab_process, "VmHWM") - before < GROWTH

    serials, missed = [], 0
    while len(serials) + missed < FLOOD:
        response = next(call)
        serials += [int.from_bytes(it.data[-4:]) for it in response.transfers.transfers]
        missed += response.missed.count
    assert (len(serials) + missed, serials) == (FLOOD, sorted(set(serials)))
    assert discards(ss7lab, "a") == {"user_not_reading": missed}


@pytest.mark.parametrize(
    ("protocol", "octets", "buffer"), [("mtp2", 1, 1024), ("m2pa", LONG, 4200)]
)
def test_a_link_whose_far_end_is_busy_gives_back_what_it_cannot_hold(
    ss7lab, api, keep, protocol, octets, buffer
):
    """The buffers of MTP2 are full by their count of messages, and those of M2PA by octets."""
    ss7lab.up(point("a", A) + point("b", B) + join(("a", A), ("b", B), protocol))
    await_links(ss7lab, "a", "b")
    ss7lab.await_both_ways()
    a, b = (keep(Stream(api.network.Bind, binding(name))) for name in "ab")
    assert (a.receive().bound.pc, b.receive().bound.pc) == (A, B)
    ss7lab.json("link", "busy", "b", "a/0", "on")

    offered, returned, congested = 0, 0, False

    def offer(messages):
        nonlocal offered
        offered += messages
        transfer = network.Transfer(dpc=B, data=bytes(octets))
        a.send(network.BindRequest(transfers=[transfer] * messages))

    for _ in range(20):
        offer(buffer // 10)
    while returned < buffer // 2 or not congested:
        response = a.receive()
        returned += len(response.undelivered.transfers)
        congested |= response.status.cause == network.Status.CAUSE_CONGESTION
        # A user is told of congestion when it sends into it.
        offer(0 if congested else 1)
    ss7lab.json("link", "busy", "b", "a/0", "off")

    delivered = 0

    def is_settled():
        """On a slow machine T6 fails the link, or its buffer overflows b's. Both are counted."""
        nonlocal delivered
        delivered += sum(len(response.transfers.transfers) for response in b.arrived())
        counted = discards(ss7lab, "a") + discards(ss7lab, "b")
        certain = counted["link_full"] + counted["user_not_reading"]
        return offered - counted.total() <= delivered <= offered - certain

    until(is_settled, "every message to be delivered or counted")
    assert discards(ss7lab, "a")["link_full"] >= returned


def test_a_watcher_that_stops_reading_is_told_how_many_events_it_missed(
    ss7lab, wiring, gateway_for, keep
):
    beyond = range(1024, 1536)
    routes = "".join(f'{{ to = {pc}, via = "stp" }}, ' for pc in beyond)
    gateway = gateway_for(wiring.a().replace("routes = [", f"routes = [{routes}"))
    ss7lab.await_every_route()
    gateway.round_trip()
    gateway.answers_audits = False  # An answer among the notices would make more events.
    # Otherwise the library reads megabytes ahead.
    options = [("grpc.enable_http_proxy", 0), ("grpc.http2.bdp_probe", 0)]
    watcher = NetworkServiceStub(keep(grpc.insecure_channel(ss7lab.api, options)))
    call = watcher.WatchEvents(network.WatchEventsRequest(), timeout=LONG_PATIENCE)
    next(call)

    notices = [Kind.DUNA, Kind.DAVA] * 30
    for kind in notices:
        gateway.announce(kind, 9 << 24 | beyond.start)
    gateway.announce(Kind.DUNA, B)
    ss7lab.await_route("a", B, available=False)
    seen = missed = 0
    while (response := next(call)).event.pc != B:
        seen, missed = seen + response.HasField("event"), missed + response.missed
    assert (seen + missed, missed > 0) == (len(notices) * len(beyond), True)
