"""Through a relay that spoils known messages, every count is exact."""

from dataclasses import replace

import pytest

from harness.ports import free_port
from harness.product import FAIL, faults
from harness.relay import Faults, Relay


@pytest.fixture
def relay(ss7lab, wiring, keep):
    """Between point a and the STP."""
    before = replace(wiring, stp_port=free_port(), a_port=free_port())
    relay = keep(Relay(before.stp_port, wiring.stp_port, wiring.a_port))
    ss7lab.up(before.a() + wiring.b() + wiring.stp())
    ss7lab.await_both_ways()
    return relay


@pytest.mark.parametrize(
    ("spoiled", "counts", "more_arrivals"),
    [
        pytest.param(Faults(drop={1, 50, 51}), {"lost": 3}, -3, id="dropped"),
        pytest.param(Faults(repeat={1: 1, 60: 3}), {"duplicated": 4}, 4, id="repeated"),
        pytest.param(Faults(hold={1: 2, 40: 90, 41: 90}), {"missequenced": 3}, 0, id="reordered"),
        pytest.param(Faults(shorten={7}, lengthen={9}), {"corrupted": 2}, 0, id="resized"),
        pytest.param(
            Faults(flip={octet + 1: octet for octet in range(29)}),
            {"corrupted": 29},
            0,
            id="a bit in each octet of the filling",
        ),
    ],
)
def test_each_fault_has_its_own_count(ss7lab, relay, spoiled, counts, more_arrivals):
    relay.homeward = spoiled
    run = ss7lab.mt(length=40).json(FAIL)
    assert (run["verdict"], faults(run)) == ("fail", counts)
    assert run["received"] == run["sent"] + more_arrivals
    assert run["reasons"]


def test_a_mix_of_faults_in_both_directions(ss7lab, relay):
    relay.outward = Faults(
        drop={10, 11, 500},
        repeat={20: 1, 30: 2},
        hold={30: 35, 100: 900},
        flip={40: 0, 100: 260},
        shorten={50},
    )
    relay.homeward = Faults(
        drop={12, 40}, repeat={20: 1, 60: 1}, hold={200: 201}, flip={60: 100}, lengthen={70}
    )
    run = ss7lab.mt(rate=1000, length=272, duration=2).json(FAIL)
    assert faults(run) == {
        "lost": 5,  # 10, 11, 12, 500, and 40, whose damage is never seen
        "duplicated": 6,  # 20 comes four times, 30 three times and 60 twice
        "missequenced": 3,  # 30, 100 and 200
        "corrupted": 5,  # 50, 70, 100, and both copies of 60
    }
    assert (run["received"], run["unsent"], run["unread"]) == (run["sent"] - 5 + 6, 0, 0)
    stored = ss7lab.stored(run["id"])
    assert (stored["verdict"], faults(stored)) == ("fail", faults(run))
    assert stored["events"]

    # The turnaround sees only the way out, and cannot know what the filling should be.
    [turnaround] = ss7lab.runs("mt_turnaround")
    turnaround = ss7lab.await_end(turnaround["id"])
    assert turnaround["verdict"] == "fail"
    assert faults(turnaround) == {"lost": 3, "duplicated": 3, "missequenced": 2}


def test_losses_at_the_very_end_are_counted(ss7lab, relay):
    relay.homeward = Faults(drop=range(151, 1000))
    run = ss7lab.mt().json(FAIL)
    assert (run["received"], faults(run)) == (150, {"lost": run["sent"] - 150})


def test_events_are_bounded_and_the_rest_are_counted(ss7lab, relay):
    relay.homeward = Faults(flip=dict.fromkeys(range(1, 1201), 0))
    run = ss7lab.mt(rate=2000).json(FAIL)
    assert faults(run) == {"corrupted": 1200}
    stored = ss7lab.stored(run["id"])
    assert 0 < len(stored["events"]) <= 1000
    assert len(stored["events"]) + stored["unrecorded_events"] == 1200
