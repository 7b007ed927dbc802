"""Our point as the ASP of a scripted SG."""

from harness.labs import STP, B
from harness.m3ua import ErrorCode, Kind, Tag, count, word
from harness.wait import until


def test_a_lost_connection_is_made_again(ss7lab, gateway, next_gateway):
    gateway.close()
    assert ss7lab.await_route("a", B, available=False)["reason"]
    next_gateway().allow_activation()
    ss7lab.await_route("a", B)
    assert ss7lab.link("a", "stp/0")["failures"] == 1


def test_a_gateway_that_starts_late_is_joined(request, ss7lab, wiring):
    ss7lab.up(wiring.a())
    until(lambda: "refused" in ss7lab.link("a", "stp/0")["reason"], "the reason")
    request.getfixturevalue("next_gateway")().allow_activation()
    ss7lab.await_route("a", B)


def test_heartbeats_find_a_gateway_that_has_gone_silent(ss7lab, wiring, gateway_for):
    gateway = gateway_for(wiring.a(link='heartbeat = "500ms"'))
    until(lambda: count(Kind.BEAT, gateway.heard) >= 3, "three heartbeats", timeout=20)
    assert ss7lab.link("a", "stp/0")["failures"] == 0
    gateway.answers_heartbeats = False
    assert gateway.receive(skip=[Kind.BEAT]) is None
    ss7lab.await_route("a", B, available=False)


def test_a_refused_activation_is_the_reason_that_the_link_is_down(ss7lab, wiring, next_gateway):
    ss7lab.up(wiring.a())
    gateway = next_gateway()
    gateway.await_activation()
    gateway.send_in_context(Kind.ERR, {Tag.ERROR_CODE: word(ErrorCode.INVALID_ROUTING_CONTEXT)})
    until(lambda: "routing context" in ss7lab.link("a", "stp/0")["reason"].lower(), "the reason")


def test_a_destination_is_audited_and_stays_down_until_dava(ss7lab, wiring, next_gateway):
    ss7lab.up(wiring.a())
    gateway = next_gateway()
    gateway.unavailable.add(B)
    gateway.allow_activation()
    ss7lab.await_route("a", STP)
    assert ss7lab.await_route("a", B, available=False)["reason"]
    gateway.announce(Kind.DAVA, B)
    ss7lab.await_route("a", B)
    until(lambda: count(Kind.DAUD, gateway.heard), "the audit")
