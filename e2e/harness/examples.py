"""The clients in examples/."""

import re
import sys
from collections.abc import Mapping

from harness.process import Processes
from harness.product import ROOT, binary
from harness.requirement import program

LANGUAGES = ("python", "rust")


def run(processes: Processes, language: str, environment: Mapping[str, str]) -> tuple[str, int]:
    """The ID of its MT test, which must pass, and the number of messages that it says came back."""
    if language == "python":
        command = [sys.executable, str(ROOT / "examples/python/client.py")]
    else:
        built = str(binary().with_name("ss7lab-example"))
        command = [program(built, "ss7lab-example, beside ss7lab,")]
    client = processes.start(command, env={**environment, "PYTHONPATH": ROOT / "e2e/generated"})
    assert client.wait() == 0, client.report()
    first, *dialogue = client.stdout.splitlines()
    if language == "python":
        assert dialogue == ["b was asked 040470696e67", "a was answered 0404706f6e67"]
    found = re.fullmatch(r"(\S+): (\d+) sent, \2 received, VERDICT_PASS", first)
    assert found, first
    return found[1], int(found[2])
