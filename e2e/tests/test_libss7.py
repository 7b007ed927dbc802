"""The conformance suites give libss7 the verdicts that were confirmed in their captures."""

import json
import os
from pathlib import Path

import pytest

from harness.libss7 import FOLDER
from harness.product import FAIL, ROOT
from harness.requirement import missing

WHOLE = [pytest.mark.long, pytest.mark.timeout(3600)]


@pytest.mark.parametrize(
    ("suite", "cases"),
    [
        pytest.param("q781", "1.3 1.22 1.25 1.35 5.2 6.1 8.2 8.3 8.5 8.10", id="q781-quick"),
        pytest.param("q781", "", id="q781-whole", marks=WHOLE),
        pytest.param("q782", "2.1 2.5.2 4.4 7.2.2 7.2.3 7.17.2", id="q782-quick"),
        pytest.param("q782", "", id="q782-whole", marks=WHOLE),
    ],
)
def test_the_verdicts_are_the_expected_ones(processes, ss7lab, suite, cases):
    if not Path("/usr/include/libss7.h").exists():
        missing("libss7")
    expected = json.loads((FOLDER / f"{suite}-expected.json").read_text())["cases"]
    expected = [case for case in expected if not cases or case["case"] in cases.split()]
    command = [ROOT / "e2e/against-libss7", suite, *cases.split(), "--hosts", 3]
    run = processes.start(command, env=os.environ | {"SS7LAB_DB": ss7lab.db}).json(FAIL, 3600)
    found = [(case["case"], case["verdict"]) for case in run["cases"]]
    assert found == [(case["case"], case["verdict"]) for case in expected]
