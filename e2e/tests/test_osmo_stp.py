"""Our points on either side of a third party's STP, over TCP."""

import pytest

from harness import osmo_stp
from harness.labs import B
from harness.product import FAIL, INCONCLUSIVE, faults


@pytest.fixture
def stp(processes, ss7lab, wiring):
    stp = osmo_stp.start(processes, wiring)
    ss7lab.up(wiring.ends())
    ss7lab.await_both_ways()
    return stp


def test_5000_a_second_for_10_seconds_passes_and_is_stored(ss7lab, stp):
    run = ss7lab.mt(rate=5000, length=272, duration=10).json()
    assert (run["verdict"], run["reasons"], faults(run)) == ("pass", [], {})
    assert run["received"] == run["sent"] == pytest.approx(50_000, rel=0.01)
    delays = [run["delay"][f"{name}_micros"] for name in ("min", "median", "p99", "max")]
    assert 0 < delays[0] <= delays[1] <= delays[2] <= delays[3]

    stored = ss7lab.stored(run["id"])
    assert {key: stored[key] for key in run} == run
    assert [sample["second"] for sample in stored["samples"]][:9] == list(range(1, 10))
    [turnaround] = ss7lab.runs("mt_turnaround")
    turnaround = ss7lab.await_end(turnaround["id"])
    assert (turnaround["verdict"], turnaround["received"]) == ("pass", run["sent"])


def test_a_killed_stp_gives_no_pass_and_is_rejoined(processes, ss7lab, wiring, stp):
    test = ss7lab.mt(duration=4)
    run_id = ss7lab.await_traffic()
    stp.kill()
    assert ss7lab.await_route("a", B, available=False)["reason"]
    assert test.wait() in (FAIL, INCONCLUSIVE)
    stored = ss7lab.stored(run_id)
    assert stored["state"] == "finished"
    assert stored["verdict"] != "pass"
    assert stored["reasons"]

    osmo_stp.start(processes, wiring)
    ss7lab.await_both_ways()
    [turnaround] = ss7lab.runs("mt_turnaround")
    assert ss7lab.await_end(turnaround["id"])["verdict"] != "pass"
    assert ss7lab.mt().json()["verdict"] == "pass"
    assert ss7lab.link("a", "stp/0")["failures"] == 1
