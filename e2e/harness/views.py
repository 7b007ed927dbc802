"""The rows that each SQL view must have, worked out from what the API gives."""

import json
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from harness.history import LAB, Contents, History
from ss7lab.results.v1 import results_pb2 as results
from ss7lab.tester.v1 import tester_pb2 as tester

Row = dict[str, Any]
COUNTS = ("sent", "received", "lost", "duplicated", "missequenced", "corrupted", "unsent", "unread")


def _fields(message: Any, names: str) -> Row:
    """None for what is absent."""

    def value(name: str) -> Any:
        field = message.DESCRIPTOR.fields_by_name[name]
        if field.has_presence and not message.HasField(name):
            return None
        if field.message_type:
            return getattr(message, name).ToDatetime(UTC)
        return list(getattr(message, name)) if field.is_repeated else getattr(message, name)

    return {name: value(name) for name in names.split()}


def _verdict(message: Any) -> Row:
    return {"verdict": results.Verdict.Name(message.verdict).removeprefix("VERDICT_").lower()}


def _figures(message: Any) -> Row:
    delay = _fields(message.delay, "min_micros median_micros p99_micros max_micros")
    known = message.HasField("delay")
    delay = {f"delay_{name}": value if known else None for name, value in delay.items()}
    return _fields(message.counts, " ".join(COUNTS)) | delay


def _of_run(stored: Any, samples: list[Any]) -> Iterator[tuple[str, Row]]:
    run = stored.run
    key = {"run_id": run.id}
    state = results.RunState.Name(run.state).removeprefix("RUN_STATE_").lower()
    standing = {"state": state} | _verdict(run) | _fields(run, "started ended")
    yield "v1_runs", standing | _fields(run, "id kind reasons notes unrecorded_events")
    for event in stored.events:
        yield "v1_events", key | _fields(event, "number time kind detail")
    if run.HasField("mt"):
        asked = run.mt.parameters
        goes_on = asked.congestion_response == tester.CONGESTION_RESPONSE_CONTINUE
        row = key | standing | {"kind": run.kind} | _fields(run.mt, "point pc peer_pc")
        row |= _fields(asked, "rate length duration_seconds sls") | {"window_size": asked.window}
        row |= {"congestion_response": "continue" if goes_on else "terminate"}
        yield "v1_mt_runs", row | _figures(run.mt)
    before = dict.fromkeys(COUNTS, 0)
    for sample in samples:
        time = run.started.ToDatetime(UTC) + timedelta(seconds=sample.second)
        row = key | {"second": sample.second, "time": time} | _figures(sample)
        yield "v1_mt_samples", row | {f"{it}_per_second": row[it] - before[it] for it in COUNTS}
        before = row
    if run.HasField("conformance"):
        tally = "suite profile selected passed failed inconclusive not_applicable"
        yield "v1_conformance_runs", key | standing | _fields(run.conformance, tally)
    for case in stored.cases:
        row = key | _fields(run, "started") | _fields(run.conformance, "suite profile")
        row |= _verdict(case) | _fields(case, "position number title reason notes duration_micros")
        for name, value in _fields(case.failure, "step expected came at_micros").items():
            row[f"failure_{name}"] = value if case.HasField("failure") else None
        yield "v1_cases", row
    if run.HasField("verification"):
        test = run.verification
        subject = key | _verdict(run) | _fields(run, "kind started")
        subject |= _fields(test, "point pc peer_pc")
        row = subject | _fields(test, "title cic cause threshold trace result first_hops")
        findings = [_fields(finding, "kind pc route detail") for finding in test.findings]
        yield "v1_verification_runs", row | standing | {"findings": findings}
        for position, route in enumerate(test.routes, 1):
            row = {"position": position, "hops": len(route.pcs) - 1, "pcs": list(route.pcs)}
            yield "v1_routes", subject | row


def _of_points(contents: Contents) -> Iterator[tuple[str, Row]]:
    for it in contents.versions:
        overrides = [
            {
                "to": relation.dpc,
                "routes": [
                    {"via": via.linkset, "priority": via.priority} for via in relation.routes
                ],
                "closed": relation.closed,
            }
            for relation in it.overrides
        ]
        row = _fields(it, "point version activated action summary change_id previous")
        yield "v1_routing_versions", row | {"lab": LAB, "overrides": overrides}
    for it in contents.measurements:
        row = _fields(it, "point start observed_from minutes object unit value partial")
        yield "v1_measurements", row | {"lab": LAB, "q791_row": it.row}
    for it in contents.indicators:
        row = _fields(it, "point time object affected_pc detail")
        yield "v1_indicators", row | {"lab": LAB, "q791_row": it.row, "occurrences": it.count}


def expected(contents: Contents) -> dict[str, list[Row]]:
    views = defaultdict(list)
    of_runs = [row for it in contents.runs for row in _of_run(it, contents.samples[it.run.id])]
    for view, row in [*of_runs, *_of_points(contents)]:
        views[view].append(row)
    return dict(views)


def _is_alike(found: Any, wanted: Any) -> bool:
    if isinstance(found, str) and isinstance(wanted, datetime):
        time = datetime.fromisoformat(found)
        # SQLite's have no zone, and are to the millisecond.
        margin = timedelta(milliseconds=0 if time.tzinfo else 1)
        return abs(time.replace(tzinfo=time.tzinfo or UTC) - wanted) <= margin
    if isinstance(found, str) and isinstance(wanted, list):
        return bool(json.loads(found) == wanted)
    if isinstance(found, float) and isinstance(wanted, float):
        return abs(found - wanted) < 1e-9
    return bool(found == wanted)


def is_same_row(found: Row, wanted: Row) -> bool:
    return all(_is_alike(found[column], value) for column, value in wanted.items())


def check(history: History) -> None:
    for view, rows in expected(history.contents).items():
        unmatched = history.rows(f"SELECT * FROM {view}")
        assert len(unmatched) == len(rows), view
        for wanted in rows:
            found = next((row for row in unmatched if is_same_row(row, wanted)), None)
            assert found, f"{view} lacks {wanted}, among {unmatched}"
            unmatched.remove(found)
