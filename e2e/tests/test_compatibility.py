"""What a release has promised still holds. See docs/compatibility.md."""

import json
import shutil
from contextlib import closing

import pytest

from harness import views
from harness.compatibility import (
    DUMPS,
    as_json,
    baseline,
    broken,
    current_format,
    load,
    proto_facts,
    restricted,
    view_facts,
)
from harness.history import sqlite
from harness.product import ROOT

DIALECTS = ("sqlite", "postgres")
KINDS = {"mt", "mt_turnaround", "mrvt", "srvt", "cvt", "conformance"}
RESULTS = "ss7lab.results.v1."


@pytest.fixture(params=DIALECTS)
def dialect(request):
    return request.param


@pytest.fixture
def open_dump(request, ss7lab, dialect):
    server = request.getfixturevalue("postgres") if dialect == "postgres" else None
    return lambda number: load(DUMPS / number / f"{dialect}.sql", ss7lab, server)


def test_the_protos_keep_their_promises():
    assert baseline("protos")
    assert broken("protos", proto_facts()) == []


def test_each_kind_of_breaking_change_to_a_proto_is_refused_and_no_addition(tmp_path):
    shutil.copytree(ROOT / "proto/ss7lab", tmp_path / "ss7lab")
    file = tmp_path / "ss7lab/results/v1/results.proto"
    text = file.read_text()
    for old, new in [
        ("message Run {", "message New {}\nmessage Run {\n  string new = 999;"),
        ("enum Verdict {", "enum Verdict {\n  VERDICT_ZERO = 0;\n  option allow_alias = true;"),
        ("service ResultsService {", "service ResultsService {\n  rpc Do(New) returns (New);"),
    ]:
        assert old in text
        text = text.replace(old, new)
    breaking = {
        "Run.unrecorded_events": ("uint64 unrecorded_events = 9;", ""),
        "Run.reasons": ("string reasons = 5", "string causes = 5"),
        "Run.notes": ("repeated string notes = 6", "string notes = 6"),
        "Event.detail": ("string detail = 4", "string detail = 40"),
        "Sample.second": ("uint32 second = 1", "sint32 second = 1"),
        "MtRun.pc": ("uint32 pc = 2", "optional uint32 pc = 2"),
        "Failure.came": ("string came = 3;", "oneof what { string came = 3; }"),
        "Verdict.VERDICT_FAIL": ("VERDICT_FAIL = 2", "VERDICT_FAIL = 20"),
        "TraceEntry.Kind.KIND_GAP": ("KIND_GAP = 7;", ""),
        "ResultsService.Record": ("(stream RecordRequest)", "(RecordRequest)"),
        "ResultsService.ListSamples": ("(stream ListSamplesResponse)", "(ListSamplesResponse)"),
        "ResultsService.GetRun": ("rpc GetRun(", "rpc ReadRun("),
        "ResultsService.ListRuns": (
            "(ListRunsResponse) {\n    option idempotency_level = NO_SIDE_EFFECTS;",
            "(ListRunsResponse) {",
        ),
    }
    for old, new in breaking.values():
        text = text.replace(old, new)
    file.write_text(text)
    refused = {fact.split()[0] for fact in broken("protos", proto_facts(tmp_path))}
    assert refused == {RESULTS + name for name in breaking}


def test_the_views_keep_their_promises(history_on, dialect):
    assert baseline(f"{dialect}-views")
    assert broken(f"{dialect}-views", view_facts(history_on(dialect))) == []


def test_each_kind_of_breaking_change_to_a_view_is_refused_and_no_addition(open_dump, dialect):
    history = open_dump(current_format())
    changes = """DROP VIEW v1_routes; DROP VIEW v1_events; DROP VIEW v1_indicators;
        CREATE VIEW v1_new AS SELECT id FROM runs;
        CREATE VIEW v1_events AS SELECT run_id AS run, CAST(number AS text) AS number, kind,
            detail AS removed, detail, 1 AS added FROM events"""
    if history.server:
        history.server.query(history.url, changes)
    else:
        with closing(sqlite(history.url)) as database:
            database.executescript(changes)
    name = f"{dialect}-views"
    changed = ("v1_routes ", "v1_events ", "v1_indicators ")
    lost = [fact for fact in baseline(name) if fact.startswith(changed)]
    lost.remove("v1_events  5 detail: text")
    assert broken(name, view_facts(history)) == lost


@pytest.mark.parametrize("number", sorted({current_format(), *(it.name for it in DUMPS.iterdir())}))
def test_a_dump_opens_with_every_run_whole(open_dump, dialect, number):
    expected = json.loads((DUMPS / number / f"{dialect}.json").read_text())
    assert all(expected.values())
    assert {stored["run"]["kind"] for stored in expected["runs"]} >= KINDS
    history = open_dump(number)
    assert restricted(as_json(history.contents), expected) == expected
    views.check(history)


def test_the_comparison_with_a_dump_passes_over_new_fields_and_nothing_else():
    known = {"runs": [{"id": "a", "sent": 1}]}
    assert restricted({"runs": [{"id": "a", "sent": 1, "new": 2}]}, known) == known
    for runs in ([], [{"id": "a"}], [{"id": "a", "sent": 2}], known["runs"] * 2):
        assert restricted({"runs": runs}, known) != known
