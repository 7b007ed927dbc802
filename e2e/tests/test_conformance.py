"""Conformance runs of our own stack in virtual time, by the command line and by gRPC."""

import grpc
import pytest

from harness import tshark
from harness.api import refusal
from harness.product import ROOT, WRONG_INPUT
from harness.wait import LONG_PATIENCE
from ss7lab.conformance.v1 import conformance_pb2 as messages
from ss7lab.results.v1 import results_pb2

EXAMPLE = ROOT / "labs/profiles/commands.toml"


def numbers(cases):
    return [case["case"] for case in cases]


def test_our_stack_passes_q781_and_every_case_is_stored(ss7lab, either_database):
    suite = ss7lab.start("conformance", "run", "q781", "--json", "--db", ss7lab.db)
    run = suite.json(timeout=LONG_PATIENCE)
    assert (run["suite"], run["verdict"], run["passed"]) == ("q781", "pass", 96)
    assert [(case["verdict"], case["reason"]) for case in run["cases"]] == [("pass", "")] * 96
    [t3] = run["cases"][2]["timers"]
    assert (t3["name"], t3["min_micros"], t3["max_micros"]) == ("T3", 1_000_000, 1_500_000)
    assert abs(t3["value_micros"] - 1_250_000) <= t3["error_micros"]
    assert [listed["id"] for listed in ss7lab.runs("conformance")] == [run["id"]]
    assert run.items() <= ss7lab.stored(run["id"]).items()


def test_tshark_reads_in_a_capture_what_the_trace_says(ss7lab, tmp_path):
    run_id = ss7lab.json("conformance", "run", "q781", "1.3", "--db", ss7lab.db)["id"]
    capture = tmp_path / "1.3.pcapng"
    saved = ss7lab.run("results", "report", run_id, "1.3", "-o", capture, "--db", ss7lab.db)
    assert saved.status == 0
    trace = ss7lab.json("results", "show", run_id, "1.3", "--db", ss7lab.db)["trace"]
    statuses = {"SIO": "0", "SIN": "1", "SIOS": "3"}
    directions = {"sent": "0", "received": "1"}
    units = [
        [str(line["frame"]), directions[line["kind"]], statuses[line["text"]]]
        for line in trace
        if line["frame"]
    ]
    assert len(units) == 6
    assert tshark.read(capture, "mtp2", ["frame.number", "frame.p2p_dir", "mtp2.sf"]) == units
    assert tshark.complaints(capture) == []


def test_cases_are_chosen_by_number_group_and_purpose(ss7lab):
    chosen = ["Q.781", "10", "1.5", "1.3", "10.1"]
    expected = ["1.3", "1.5", "10.1", "10.2", "10.3"]
    assert numbers(ss7lab.json("conformance", "list", *chosen)) == expected
    assert numbers(ss7lab.json("conformance", "run", *chosen)["cases"]) == expected
    assert numbers(ss7lab.json("conformance", "run", *chosen, "--compatibility")["cases"]) == [
        "1.5"
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["q999"], "there is no suite"),
        (["q781", "1.36"], 'no case or group "1.36"'),
        (["q781", "2", "--compatibility"], "none of the chosen cases"),
        (["q781", "--iut", "absent.toml"], "absent.toml: cannot be read"),
        (["q781", "--iut", "wrong.toml"], "wrong.toml:12: q781.timer: unknown key: did you mean"),
    ],
)
def test_wrong_input_is_refused_and_nothing_is_stored(ss7lab, tmp_path, arguments, message):
    (tmp_path / "wrong.toml").write_text(EXAMPLE.read_text().replace("timers", "timer"))
    refused = ss7lab.run("conformance", "run", *arguments, "--db", ss7lab.db)
    assert (refused.status, refused.stdout) == (WRONG_INPUT, "")
    assert message in refused.stderr
    assert ss7lab.runs("conformance") == []


def test_a_caller_runs_in_virtual_time_and_can_name_no_path(ss7lab, api):
    ss7lab.up(f"[profiles]\ncard = '{EXAMPLE}'")
    selection = messages.Selection(suite="q781", cases=["8"])
    sheets = api.conformance.ListCases(messages.ListCasesRequest(selection=selection)).cases
    run = api.conformance.StartRun(messages.StartRunRequest(selection=selection)).run
    for _live_then_stored in range(2):
        updates = list(api.conformance.WatchRun(messages.WatchRunRequest(id=run.id)))
        ended = [case.number for update in updates for case in update.cases]
        assert (len(ended), ended) == (13, [sheet.number for sheet in sheets])
        assert updates[-1].run.verdict == results_pb2.VERDICT_PASS

    by_path = messages.StartRunRequest(selection=selection, profile=str(EXAMPLE))
    code, message = refusal(lambda: api.conformance.StartRun(by_path))
    assert (code, message.endswith("the lab file names card")) == (grpc.StatusCode.NOT_FOUND, True)
    stop = messages.StopRunRequest(id=run.id)
    assert refusal(lambda: api.conformance.StopRun(stop))[0] == grpc.StatusCode.NOT_FOUND
