"""Runs with chosen contents, stored through the Record RPC."""

import os
import uuid
from collections.abc import Sequence
from typing import Any

from harness.api import Api
from ss7lab.results.v1 import results_pb2 as messages

STARTED = 1_893_456_000
"""The first second of 2030."""

VERDICTS = {"pass": "passed", "fail": "failed"}


def verdict(name: str) -> str:
    return f"VERDICT_{name.upper()}"


def run(kind: str, standing: str, second: int = 0, **fields: Any) -> Any:
    """`standing` is a verdict, or the state of a run with none. `second` counts from STARTED."""
    is_judged = standing not in ("running", "interrupted")
    started = STARTED + second
    fields |= {
        "id": str(uuid.UUID(bytes=(started * 1000).to_bytes(6) + os.urandom(10))),
        "state": f"RUN_STATE_{'FINISHED' if is_judged else standing.upper()}",
        "verdict": verdict(standing if is_judged else "pass"),
        "started": {"seconds": started},
    }
    if standing != "running":
        fields["ended"] = {"seconds": started + 60}
    return messages.Run(kind=kind, **fields)


def record(api: Api, run: Any, **parts: Sequence[Any]) -> str:
    """`parts` are its samples, events or cases. Gives the ID."""
    fields: dict[str, Any] = {"run": run, **parts}
    assert len(list(api.results.Record(iter([messages.RecordRequest(**fields)])))) == 1
    return str(run.id)


def conformance(api: Api, standing: str, verdicts: dict[str, str], selected: int = 0) -> str:
    """A run of Q.781 whose cases have these verdicts."""
    counts = [VERDICTS.get(name, name) for name in verdicts.values()]
    tally = {name: counts.count(name) for name in counts}
    detail = {"suite": "q781", "selected": selected or len(verdicts), **tally}
    cases = [
        {"position": position, "number": number, "verdict": verdict(name), "reason": f"so {name}"}
        for position, (number, name) in enumerate(verdicts.items(), 1)
    ]
    return record(api, run("conformance", standing, conformance=detail), cases=cases)
