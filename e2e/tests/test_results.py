"""Stored runs, as the command line shows them."""

import pytest

from harness.labs import Wiring
from harness.product import INCONCLUSIVE, WRONG_INPUT, Ss7lab
from harness.wait import until

pytestmark = pytest.mark.usefixtures("either_database")


def test_runs_are_listed_and_shown_with_and_without_a_lab(ss7lab, lab):
    assert ss7lab.json("results", "list") == []
    first, second = ss7lab.mt().json(), ss7lab.mt(rate=100).json()
    through_api = [run for run in ss7lab.json("results", "list") if run["kind"] == "mt"]
    assert [(run["id"], run["verdict"]) for run in through_api] == [
        (second["id"], "pass"),
        (first["id"], "pass"),
    ]
    shown = ss7lab.json("results", "show", first["id"][-8:])
    assert lab.terminate() == 0
    assert (ss7lab.runs(), ss7lab.stored(first["id"])) == (through_api, shown)

    table = ss7lab.run("results", "list", "--db", ss7lab.db).stdout
    [line] = [line for line in table.splitlines() if first["id"][-8:] in line]
    assert "pass" in line.lower()
    page = ss7lab.run("results", "show", first["id"], "--db", ss7lab.db).stdout
    assert first["id"] in page
    assert str(first["sent"]) in page
    for unknown in ("019a0003-0000-7000-8000-00000000abcd", "'; DROP TABLE runs; --"):
        assert ss7lab.run("results", "show", unknown, "--db", ss7lab.db).status == WRONG_INPUT


def test_a_killed_lab_leaves_its_run_interrupted_and_no_other(processes, ss7lab, lab):
    other = Ss7lab(processes)
    other.db = ss7lab.db
    other.up(Wiring().whole())
    other.await_both_ways()
    test = ss7lab.mt(duration=600)
    doomed = ss7lab.await_traffic()
    survivor = other.mt(duration=3)
    until(lambda: len(ss7lab.runs()) == 2, "the other lab's run")

    lab.kill()
    run = ss7lab.await_end(doomed)
    assert (run["state"], run["verdict"]) == ("interrupted", "inconclusive")
    assert "interrupted" in " ".join(run["reasons"])
    assert run["received"] > 0
    assert ss7lab.runs()[0]["state"] != "interrupted"
    assert test.wait() == INCONCLUSIVE
    assert survivor.json()["verdict"] == "pass"


def test_many_commands_may_create_one_database_at_once(ss7lab):
    commands = [ss7lab.start("results", "list", "--db", ss7lab.db, "--json") for _ in range(4)]
    assert [command.json() for command in commands] == [[]] * 4
