"""What happens on a host whose kernel has no SCTP."""

import re
import sys

import pytest

from harness import guest, osmo_stp
from harness.labs import Wiring
from harness.product import INCONCLUSIVE, ROOT

pytestmark = pytest.mark.skipif(guest.host_has_sctp(), reason="the host has SCTP itself")


@pytest.mark.timeout(920)
def test_the_sctp_tests_pass_in_a_guest_kernel(processes):
    osmo_stp.path()  # If it is missing, skip here, where that is seen.
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "-m", "sctp"]
    status, output = guest.run(processes, command, ROOT / "e2e", timeout=900)
    assert status == 0, output
    assert re.search(r"^\d+ passed, \d+ deselected in", output, re.MULTILINE), output


def test_a_lab_that_needs_sctp_is_refused(ss7lab):
    for lab in (Wiring("sctp").a(), Wiring("sctp").stp()):
        ss7lab.lab.write_text(lab)
        refused = ss7lab.run("up", ss7lab.lab)
        assert refused.status == INCONCLUSIVE
        assert "SCTP" in refused.stderr
        assert "tcp://" in refused.stderr
