"""Changing routes while a lab runs."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from harness.product import FAIL, INCONCLUSIVE, PASS, SERVICES, WRONG_INPUT, faults
from harness.ring import LOOP, command, findings, ring
from harness.wait import PATIENCE, until
from ss7lab.network.v1 import route_table_pb2 as route_table
from ss7lab.network.v1.route_table_pb2_grpc import RouteTableServiceStub

MEND = "routes modify east --to 2 --via b"
TEST = "mrvt --from a --to 2 --trace"


def via(ss7lab, point, to):
    """The link sets of a relation, with a star if it is closed."""
    [shown] = command(ss7lab, f"routes show {point} --to {to}")["points"]
    relations = shown["relations"]
    return [it["via"] + "*" * (not one["open"]) for one in relations for it in one["routes"]]


def overridden(api, point):
    """As the network service has it, whatever omap believes."""
    request = route_table.WatchRouteTableRequest(point=point)
    watch = RouteTableServiceStub(api.channel).WatchRouteTable(
        request, timeout=PATIENCE, wait_for_ready=True
    )
    return [relation.dpc for relation in next(watch).table.overrides]


def refused(ss7lab, words):
    process = ss7lab.run(*words.split())
    assert process.status == WRONG_INPUT, process.report()
    return process.stderr


def steps(ss7lab, *entries):
    path = ss7lab.folder / "steps.toml"
    path.write_text("".join(f"[[steps]]\npoint = '{point}'\n{keys}\n" for point, keys in entries))
    return f"routes apply {path}"


def in_seconds(seconds):
    return (datetime.now(UTC) + timedelta(seconds=seconds)).isoformat()


@pytest.fixture
def running(ss7lab, postgres):
    """Each service of the ring as a process, on PostgreSQL."""
    ss7lab.db = postgres.new_database()
    running = ss7lab.serve(ring(), SERVICES[:-1])
    ss7lab.await_every_route()
    return running


def test_a_loop_is_found_mended_and_brought_back(ss7lab, running, postgres):
    found = command(ss7lab, TEST, FAIL)
    assert (found["result"], findings(found)) == ("partial_success", [LOOP])
    mended = command(ss7lab, MEND)
    passed = command(ss7lab, TEST)
    assert passed["routes"] == [[1, 7, 8, 9, 2], [1, 7, 9, 2]]
    undone = command(ss7lab, "routes deactivate east", FAIL)
    again = command(ss7lab, TEST, FAIL)
    assert findings(again) == [LOOP]
    assert "only the lab file's routes" in refused(ss7lab, "routes deactivate east")

    sql = f"""SELECT id, point, cause, verdict, findings -> 0 ->> 'route' FROM runs
        JOIN verification_runs ON run_id = id WHERE id >= '{found["id"]}' ORDER BY id"""
    assert postgres.query(ss7lab.db, sql) == [
        [found["id"], "a", "demand", "fail", "[7, 8, 9, 7]"],
        [mended["tests"][0]["id"], "east", "change", "pass", ""],
        [passed["id"], "a", "demand", "pass", ""],
        [undone["tests"][0]["id"], "east", "change", "fail", "[9, 7, 8, 9]"],
        [again["id"], "a", "demand", "fail", "[7, 8, 9, 7]"],
    ]
    sql = """SELECT point, version, action, change_id, now() - activated < '1 min', overrides
        FROM routing_versions ORDER BY version"""
    rows = [[*row[:-1], json.loads(row[-1])] for row in postgres.query(ss7lab.db, sql)]
    routes = [{"to": 2, "routes": [{"via": "b", "priority": 0}], "closed": False}]
    assert rows == [
        ["east", "1", "change", mended["id"], "t", routes],
        ["east", "2", "deactivate", "", "t", []],
    ]


def test_versions_and_schedules_survive_the_death_of_any_service(ss7lab, api, running):
    command(ss7lab, MEND)
    later = command(ss7lab, f"routes delete a --to 8 --at {in_seconds(3600)}")["id"]
    for names in [["network"], ["omap"], ["results", "network", "omap"]]:
        for name in names:
            running[name].kill()
        for name in reversed(names):
            running[name] = ss7lab.serve_one(name)
        until(lambda: ss7lab.run("status").status == PASS, "the network service")
        until(lambda: overridden(api, "east") == [2], "the version to be restored")
    ss7lab.await_every_route()
    assert command(ss7lab, TEST)["verdict"] == "pass"
    assert command(ss7lab, f"routes activate {later}")["versions"][0]["summary"] == "delete 8"
    assert via(ss7lab, "a", 8) == []


def test_a_rearrangement_is_undone_whole_if_it_cannot_be_stored(ss7lab, api, running, postgres):
    change = steps(ss7lab, ("west", "modify = { to = 2, via = 'east' }"), ("a", "delete = [8, 9]"))
    postgres.query(ss7lab.db, "ALTER TABLE routing_versions ADD CONSTRAINT no CHECK (point <> 'a')")
    failed = ss7lab.run(*change.split())
    assert (failed.status, "every step was undone" in failed.stderr) == (INCONCLUSIVE, True)
    assert (overridden(api, "west"), overridden(api, "a")) == ([], [])
    history = command(ss7lab, "routes history")
    assert (history["versions"], [it["state"] for it in history["changes"]]) == ([], ["failed"])

    postgres.query(ss7lab.db, "ALTER TABLE routing_versions DROP CONSTRAINT no")
    first, second = command(ss7lab, change)["versions"]
    assert (first["point"], second["point"]) == ("west", "a")
    assert first["activated"] <= second["activated"]
    assert (overridden(api, "west"), overridden(api, "a")) == ([2], [8, 9])


def test_a_new_relation_is_closed_until_its_mrvt_passes(ss7lab, lab):
    command(ss7lab, steps(ss7lab, ("a", "delete = 2"), ("b", "delete = 1")))
    assert (ss7lab.mt().wait(), len(ss7lab.point("a")["destinations"])) == (WRONG_INPUT, 1)

    [test] = command(ss7lab, "routes add a --to 2 --via stp", FAIL)["tests"]
    assert test["reasons"] == ["point 2 has no route back to 1"]
    assert (via(ss7lab, "a", 2), len(ss7lab.point("a")["destinations"])) == (["stp*"], 1)
    assert "closed until" in refused(
        ss7lab, "mt run --from a --to 2 --rate 1 --length 20 --duration 1"
    )

    [test] = command(ss7lab, "routes add b --to 1 --via stp")["tests"]
    assert "the relation is now open to traffic" in test["notes"]
    until(lambda: via(ss7lab, "a", 2) == ["stp"], "the next test to open the relation")
    assert ss7lab.mt().json()["verdict"] == "pass"

    assert command(ss7lab, "routes add a --to 50 --to 51 --via stp:3 --no-mrvt")["tests"] == []
    assert via(ss7lab, "a", 51) == ["stp"]
    command(ss7lab, "routes deactivate a")
    assert (via(ss7lab, "a", 51), via(ss7lab, "a", 2)) == ([], ["stp"])


def test_traffic_on_other_routes_is_undisturbed(ss7lab, lab):
    traffic = ss7lab.mt(rate=2000, duration=600)
    run_id = ss7lab.await_traffic()
    many = " ".join(f"--to {pc}" for pc in range(100, 1100))
    for point, linkset in [("stp", "b"), ("a", "stp")]:
        command(ss7lab, f"routes add {point} {many} --via {linkset} --no-mrvt")
        command(ss7lab, f"routes deactivate {point}")
    command(ss7lab, f"mt stop {run_id}", INCONCLUSIVE)
    run = traffic.json(INCONCLUSIVE)
    assert (faults(run), run["received"], ss7lab.stored(run_id)["events"]) == ({}, run["sent"], [])
    assert [ss7lab.point(name)["discards"] for name in ("a", "stp", "b")] == [[]] * 3


def test_a_scheduled_change_waits_and_holds_its_relations(ss7lab, lab):
    add = "routes add a --to 50 --via stp --no-mrvt"
    later = command(ss7lab, f"{add} --at {in_seconds(3600)}")
    assert (later["state"], via(ss7lab, "a", 50)) == ("scheduled", [])
    assert f"has the scheduled change {later['id']}" in refused(ss7lab, add)
    command(ss7lab, f"routes cancel {later['id']}")
    assert "is scheduled" in refused(ss7lab, f"routes activate {later['id']}")

    command(ss7lab, f"{add} --at {in_seconds(4)}")
    until(lambda: via(ss7lab, "a", 50), "the time to come")
    history = command(ss7lab, "routes history")
    assert [it["state"] for it in history["changes"]] == ["activated", "cancelled"]
    assert history["versions"][0]["activated"] >= history["changes"][0]["due"]


def test_of_changes_that_conflict_only_one_is_made(ss7lab, lab):
    for words in ["add a --to 50 --via stp", "modify a --to 2 --via stp:1 --if-version 1"]:
        rivals = [ss7lab.start("routes", *words.split(), "--no-mrvt") for _ in range(4)]
        assert sorted(rival.wait() for rival in rivals) == [PASS] + [WRONG_INPUT] * 3


def test_invalid_data_is_refused_whole_and_its_entry_is_named(ss7lab, lab):
    for keys, explanation in [
        ("add = { to = 50, via = 'nowhere' }", 'to 50: there is no link set "nowhere"'),
        ("add = { to = 50, via = ['stp', 'STP:1'] }", "to 50: link set STP is given twice"),
        ("add = { to = 50, via = [] }", "to 50: it needs a route"),
        ("add = { to = 50, via = 'stp:256' }", "steps[1].add.via: a priority is from 0 to 255"),
        ("add = { to = 2, via = 'stp' }", "to 2: it exists"),
        ("add = { to = 99999, via = 'stp' }", "99999 does not fit in 14 bits"),
        ("delete = [2, '0-0-2']", "to 2: it is given twice"),
        ("delete = 50", "to 50: there is none"),
        ("delete = 7", "to 7: it is adjacent"),
        ("delete = 1", "1 is the code of point a"),
        ("", "a step needs a relation"),
    ]:
        assert explanation in refused(ss7lab, steps(ss7lab, ("b", "delete = 1"), ("a", keys)))
    assert "is past" in refused(ss7lab, f"routes delete b --to 1 --at {in_seconds(-60)}")
    assert command(ss7lab, "routes history") == {"versions": [], "changes": []}


def test_a_file_of_steps_is_read_as_people_save_it(ss7lab, lab):
    path = ss7lab.folder / "steps.toml"
    step = "[[Steps]]\r\nPoint = ' STP '\r\nADD = { To = ' 50', Via = 'B : 1' }\r\n"
    path.write_text(step, encoding="utf-16")
    later = command(ss7lab, f"routes apply {path} --no-mrvt --at {in_seconds(3600)}")
    assert "has the scheduled change" in refused(ss7lab, "routes add stp --to 50 --via a")
    command(ss7lab, f"routes activate {later['id']}")
    assert via(ss7lab, "stp", 50) == ["b"]
    for key in ("Steps", "Point", "ADD", "To", "Via"):
        path.write_text(step.replace(key, f"{key}q"))
        assert f"did you mean {key.lower()}?" in refused(ss7lab, f"routes apply {path}")


def test_stored_data_outranks_its_own_lab_file_where_it_still_fits(ss7lab, wiring, lab):
    command(ss7lab, "routes add stp --to 50 --via a --no-mrvt")
    command(ss7lab, "routes add stp --to 51 --via b --no-mrvt")
    lab.terminate()
    renamed = wiring.whole().replace("stp.linksets.b", "stp.linksets.c")
    edited = ss7lab.up(renamed)
    assert (via(ss7lab, "stp", 50), via(ss7lab, "stp", 51)) == (["a"], [])
    assert "stored routing data is left out" in edited.stderr
    edited.terminate()
    ss7lab.lab = ss7lab.folder / "other.toml"
    ss7lab.up(renamed)
    assert via(ss7lab, "stp", 50) == []
