"""M3UA over the kernel's SCTP."""

import pytest

from harness import osmo_stp
from harness.labs import Wiring
from harness.product import faults

pytestmark = pytest.mark.sctp


@pytest.fixture
def wiring():
    return Wiring(transport="sctp")


def assert_passes_and_is_stored(ss7lab, duration):
    run = ss7lab.mt("--sls", 5, rate=200, length=272, duration=duration).json()
    assert (run["verdict"], faults(run)) == ("pass", {})
    assert run["received"] == run["sent"] == pytest.approx(200 * duration, rel=0.01)
    assert ss7lab.stored(run["id"])["verdict"] == "pass"


def test_a_test_passes_through_osmo_stp(processes, ss7lab, wiring):
    """osmo-stp drops DATA that has the wrong payload protocol or is on stream 0."""
    osmo_stp.start(processes, wiring)
    ss7lab.up(wiring.ends())
    ss7lab.await_both_ways()
    assert_passes_and_is_stored(ss7lab, duration=10)


def test_a_test_passes_through_our_stp(ss7lab, lab):
    assert_passes_and_is_stored(ss7lab, duration=3)
