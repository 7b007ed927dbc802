"""Our generator against a scripted turnaround, right and wrong."""

import signal
import time
from dataclasses import replace

import pytest

from harness.labs import A, B
from harness.m3ua import Kind
from harness.mt import SERVICE_INDICATOR, Heading, Pdu, Turnaround
from harness.product import FAIL, INCONCLUSIVE, faults


@pytest.fixture
def turnaround(gateway):
    return Turnaround(gateway, B, A)


def inconclusive(test, *words):
    """The run, which must blame the network for nothing and have these words in its reasons."""
    run = test.json(INCONCLUSIVE)
    assert (run["state"], run["verdict"], faults(run)) == ("finished", "inconclusive", {})
    for word in words:
        assert word in " ".join(run["reasons"])
    return run


@pytest.mark.parametrize("length", [11, 272])
def test_the_messages_are_those_of_figures_4_and_5(ss7lab, gateway, length):
    test = ss7lab.mt("--sls", 13, length=length)
    turnaround = Turnaround(gateway, B, A, sls=13)
    assert turnaround.accept() == Pdu(Heading.REQUEST, gpc=A, indicator=0, number=1)
    turnaround.finish()
    run = test.json()
    assert [pdu.number for pdu in turnaround.traffic] == list(range(1, run["sent"] + 1))
    assert {len(pdu.filling) for pdu in turnaround.traffic} == {length - 11}
    assert run["received"] == run["sent"] == pytest.approx(200, rel=0.01)
    assert (run.get("delay") is None) == (length == 11)
    assert any("10" in note for note in run["notes"]), "T2 is below the range of 6.4.2"


def test_a_refusal(ss7lab, turnaround):
    test = ss7lab.mt()
    turnaround.expect(Heading.REQUEST)
    turnaround.tell(Heading.REFUSAL)
    run = inconclusive(test, "refused")
    assert run["sent"] == 0
    assert ss7lab.stored(run["id"])["reasons"] == run["reasons"]


def test_a_request_that_is_never_answered(ss7lab, turnaround):
    test = ss7lab.mt()
    turnaround.expect(Heading.REQUEST)
    assert inconclusive(test, "T1")["sent"] == 0


def test_a_termination_that_is_never_acknowledged(ss7lab, turnaround):
    test = ss7lab.mt()
    turnaround.accept()
    turnaround.turn_until(Heading.TERMINATION_REQUEST)
    run = inconclusive(test, "did not acknowledge")
    assert run["received"] == run["sent"] > 0


def test_a_turnaround_that_returns_nothing(ss7lab, turnaround):
    test = ss7lab.mt()
    turnaround.accept()
    turnaround.finish(alter=lambda pdu: [])
    run = test.json(FAIL)
    assert (run["received"], faults(run)) == (0, {"lost": len(turnaround.traffic)})


@pytest.mark.parametrize(
    "alter",
    [
        pytest.param(lambda pdu: replace(pdu, filling=bytes(len(pdu.filling))), id="zeroes"),
        pytest.param(lambda pdu: replace(pdu, filling=b""), id="strips the filling"),
        pytest.param(lambda pdu: replace(pdu, gpc=B), id="puts in its own GPC"),
    ],
)
def test_a_turnaround_that_alters_every_message(ss7lab, turnaround, alter):
    test = ss7lab.mt()
    turnaround.accept()
    turnaround.finish(alter=lambda pdu: [alter(pdu)])
    assert faults(test.json(FAIL)) == {"corrupted": len(turnaround.traffic)}


def test_a_turnaround_that_reuses_the_first_filling(ss7lab, turnaround):
    test = ss7lab.mt()
    turnaround.accept()
    turnaround.finish(alter=lambda pdu: [replace(pdu, filling=turnaround.traffic[0].filling)])
    assert faults(test.json(FAIL)) == {"corrupted": len(turnaround.traffic) - 1}


def test_undefined_and_unexpected_messages_are_discarded(ss7lab, turnaround):
    test = ss7lab.mt()
    turnaround.accept()
    turnaround.turn(5)
    for data in (b"\x50\x01\x00", b"\x02\x01\x00", b"\x30", Pdu(Heading.ACCEPTANCE, A)):
        turnaround.send(data)
    turnaround.finish()
    assert test.json()["received"] == len(turnaround.traffic)


def test_termination_by_the_turnaround(ss7lab, turnaround):
    test = ss7lab.mt("--window", 1, duration=600)
    turnaround.accept()
    turnaround.turn(5)
    turnaround.tell(Heading.TERMINATION_REQUEST)
    turnaround.turn_until(Heading.TERMINATION_ACK)
    assert inconclusive(test)["received"] >= 5


def test_a_clash_of_requests_refuses_both(ss7lab, turnaround):
    test = ss7lab.mt()
    turnaround.expect(Heading.REQUEST)
    turnaround.send(Pdu(Heading.REQUEST, gpc=B, number=10))
    assert Pdu.decode(turnaround.peer.expect_transfer().data) == Pdu(Heading.REFUSAL, gpc=B)
    assert inconclusive(test)["sent"] == 0


def test_a_second_test_to_the_same_point_leaves_the_first_alone(ss7lab, turnaround):
    first = ss7lab.mt(duration=2)
    turnaround.accept()
    assert ss7lab.mt().wait() == INCONCLUSIVE
    turnaround.finish()
    assert first.json()["verdict"] == "pass"


def test_user_part_unavailable_stops_the_test_without_the_protocol(ss7lab, gateway, turnaround):
    test = ss7lab.mt()
    turnaround.expect(Heading.REQUEST)
    gateway.announce_user_unavailable(B, SERVICE_INDICATOR, cause=1)
    inconclusive(test, "unavailable")
    assert gateway.round_trip() == []


def test_another_user_part_being_unavailable_changes_nothing(ss7lab, gateway, turnaround):
    test = ss7lab.mt()
    turnaround.accept()
    gateway.announce_user_unavailable(B, si=5, cause=1)
    turnaround.finish()
    assert test.json()["verdict"] == "pass"


@pytest.mark.parametrize(("ours", "theirs"), [(None, 1), ("continue", 0)])
def test_congestion_ends_a_test_unless_both_ends_go_on(ss7lab, gateway, turnaround, ours, theirs):
    test = ss7lab.mt(*(["--on-congestion", ours] if ours else []), duration=600)
    assert turnaround.accept(indicator=theirs).indicator == (ours == "continue")
    turnaround.turn(5)
    gateway.announce(Kind.SCON, B)
    turnaround.finish()
    inconclusive(test, "congest")


def test_a_test_goes_on_through_congestion_if_both_ends_ask(ss7lab, gateway, turnaround):
    test = ss7lab.mt("--on-congestion", "continue")
    turnaround.accept(indicator=1)
    turnaround.turn(5)
    gateway.announce(Kind.SCON, B)
    turnaround.finish()
    run = test.json()
    assert run["received"] == pytest.approx(200, rel=0.01)
    assert any("congestion" in event["kind"] for event in ss7lab.stored(run["id"])["events"])


def test_duna_holds_a_test_and_dava_resumes_it(ss7lab, gateway, turnaround):
    test = ss7lab.mt(rate=200, duration=600)
    turnaround.expect(Heading.REQUEST)
    accepted = time.monotonic()
    turnaround.tell(Heading.ACCEPTANCE)
    turnaround.turn(20)
    gateway.announce(Kind.DUNA, B)
    ss7lab.await_route("a", B, available=False)
    on_their_way, hold = gateway.round_trip(), 1
    time.sleep(hold)
    assert gateway.round_trip() == []

    gateway.announce(Kind.DAVA, B)
    for message in on_their_way:
        turnaround.send(message.transfer.data)
    turnaround.turn(20)
    test.signal(signal.SIGINT)
    turnaround.finish()
    slots = 1 + 200 * (time.monotonic() - accepted - hold)
    run = inconclusive(test, "held")
    assert run["received"] == run["sent"] <= slots, "the time on hold is not made up for"


def test_a_window_limits_what_is_on_its_way(ss7lab, turnaround):
    test = ss7lab.mt("--window", 3)
    turnaround.accept()
    waiting = [turnaround.expect(Heading.TRAFFIC) for _ in range(3)]
    turnaround.expect(Heading.TERMINATION_REQUEST)
    for pdu in waiting:
        turnaround.send(pdu)
    turnaround.tell(Heading.TERMINATION_ACK)
    assert inconclusive(test, "rate")["sent"] == 3


@pytest.mark.parametrize("by", ["Ctrl-C", "mt stop", "SIGTERM to the lab"])
def test_a_stopped_test_ends_by_the_protocol_and_is_stored(ss7lab, turnaround, by):
    test = ss7lab.mt(duration=600)
    turnaround.accept()
    turnaround.turn(5)
    [running] = ss7lab.runs()
    match by:
        case "Ctrl-C":
            test.signal(signal.SIGINT)
        case "mt stop":
            ss7lab.start("mt", "stop", running["id"])
        case _:
            ss7lab.lab_process.signal(signal.SIGTERM)
    turnaround.finish()
    run = inconclusive(test)
    stored = ss7lab.stored(running["id"])
    assert (stored["state"], stored["reasons"]) == ("finished", run["reasons"])
    assert stored["received"] == stored["sent"] == len(turnaround.traffic)
