"""Measurements, from the counting in real processes to the database."""

from datetime import UTC, datetime, timedelta
from functools import partial

import grpc
import pytest

from harness.api import refusal
from harness.labs import mtp2_pair
from harness.product import INCONCLUSIVE, PASS, SERVICES, WRONG_INPUT
from harness.wait import PATIENCE, until
from ss7lab.measure.v1 import measure_pb2 as measure
from ss7lab.omap.v1 import measurement_pb2 as omap
from ss7lab.omap.v1.measurement_pb2_grpc import MeasurementServiceStub
from ss7lab.results.v1 import measurement_store_pb2 as store
from ss7lab.results.v1.measurement_store_pb2_grpc import MeasurementStoreServiceStub

Control = omap.ControlMeasurementsRequest


def total(ss7lab, point, row, name):
    """Of the period in progress and those before it, since a test may cross a boundary."""
    shown = ss7lab.json("measurements", "show", point)["measurements"]
    stored = ss7lab.json("measurements", "history", point, "--row", row)
    values = [it for it in shown + stored if (it["row"], it["object"]) == (row, name)]
    return sum({it["observed_from"]: it["value"] for it in values}.values())


def events(ss7lab, point, row):
    return ss7lab.json("measurements", "events", point, "--row", row)


def test_known_traffic_and_a_fault_reach_the_database(ss7lab, wiring, postgres):
    ss7lab.db = postgres.new_database()
    running = ss7lab.serve(wiring.whole(), SERVICES[:-1])
    ss7lab.await_both_ways()
    assert "6.6" in ss7lab.json("measurements", "allow", "stp", "6.6")["collected"]
    refused = ss7lab.run("measurements", "inhibit", "stp", "3.1")
    assert (refused.status, "obligatory" in refused.stderr) == (WRONG_INPUT, True)

    # The test's request and its termination have an SIO, a label, a heading and a GPC, and the
    # request has a duration too. Each test message has an SIO and 40 octets.
    sent = ss7lab.mt(length=40).json(PASS)["sent"]
    octets = 41 * sent + 11 + 8
    until(lambda: total(ss7lab, "stp", "3.5", "a/0") == sent + 2, "the count of messages")
    assert total(ss7lab, "stp", "6.6", "opc 1 dpc 2 sio 8") == octets

    ss7lab.json("link", "faults", "stp", "b/0", "--cut")
    [lost] = until(lambda: events(ss7lab, "stp", "5.1"), "the adjacent point to be lost")
    assert (lost["object"], lost["affected_pc"]) == ("2", 2)

    running["tcap"].terminate()
    sources = ss7lab.start("measurements", "show", "stp", "--json").json(INCONCLUSIVE)["sources"]
    assert [it["service"] for it in sources if it["error"]] == ["tcap"]
    for source in sources[:2]:
        assert abs(source["clock_offset_ms"]) <= source["clock_uncertainty_ms"]

    running["omap"].terminate()
    sql = """SELECT q791_row, object, unit, sum(value), max(partial) FROM measurements
        WHERE point = 'stp' AND minutes = 30 AND extract(epoch FROM start) % 1800 = 0
        AND (q791_row, object) IN (('3.1', 'b/0'), ('3.4', 'a/0'), ('4.9', '2'))
        GROUP BY 1, 2, 3 ORDER BY 1"""
    assert postgres.query(ss7lab.db, sql) == [
        ["3.1", "b/0", "octets/SL", str(octets), "1"],
        ["3.4", "a/0", "octets/SL", str(octets), "1"],
        ["4.9", "2", "events/destination", "1", "1"],
    ]
    # A new omap recovers the services' indicators, and stores none of them twice.
    ss7lab.serve_one("omap")
    ss7lab.json("link", "faults", "stp", "a/0", "--cut")
    until(lambda: events(ss7lab, "stp", "5.1")[0]["object"] == "1", "the second loss")
    assert [it["object"] for it in events(ss7lab, "stp", "5.1")] == ["1", "2"]


def test_a_controller_gets_reports_and_logs_and_rules_act(ss7lab, api):
    rules = "{ on = '4.12', action = 'mrvt' }, { on = '1.6', action = 'deactivate' }"
    pair = mtp2_pair('data_link = "packets"', "unix://link", "unix://link")
    ss7lab.up(f"{pair}\n[points.a.measurements]\nrules = [{rules}]\n")
    ss7lab.await_both_ways()
    [note] = until(lambda: events(ss7lab, "a", "rule"), "the MRVT")
    assert ss7lab.await_end(note["detail"].removeprefix("on 4.12: mrvt to 2: run "))["id"]

    service = MeasurementServiceStub(api.channel)

    def control(command, **fields):
        request = Control(point="a", controller="omc", command=f"COMMAND_{command}", **fields)
        return service.ControlMeasurements(request, timeout=PATIENCE)

    assert refusal(lambda: control("REMOVE"))[0] == grpc.StatusCode.NOT_FOUND
    reported = control("INITIALIZE").controllers[1].reported
    control("INHIBIT_REPORTING", rows=[it for it in reported if it.row != "1.6"])
    control("INHIBIT_LOGGING", rows=[it for it in reported if it.row not in ("1.2", "1.10")])
    control("CREATE_LOG", name="last", size=1)
    request = omap.WatchMeasurementsRequest(point="a", controller="omc")
    watch = service.WatchMeasurements(request, timeout=PATIENCE)
    assert next(watch) == omap.WatchMeasurementsResponse()

    # The far end stays busy for longer than T6, while the link test waits to be acknowledged.
    ss7lab.json("link", "busy", "b", "a/0", "on")
    ss7lab.start("network", "test", "a", "b/0")
    report = next(it.indicator for it in watch if it.HasField("indicator"))
    assert (report.point, report.row, report.object) == ("a", "1.6", "b/0")
    notes = until(lambda: events(ss7lab, "a", "rule")[:-1], "the link order")
    assert [it["detail"] for it in notes] == ["on 1.6: deactivate b/0: done"]
    until(lambda: total(ss7lab, "b", "2.15", "a/0") >= 3, "T6 of local busy")

    def log(name):
        request = omap.ReadLogRequest(point="a", controller="omc", name=name)
        return [it.row for it in service.ReadLog(request, timeout=PATIENCE).indicators]

    until(lambda: log("last") == ["1.10"], "the log")
    assert log("recent") == ["1.2", "1.10"]


def test_rules_that_a_caller_sets_replace_the_old_ones_and_act(ss7lab, api, lab):
    def set_rules(*rules):
        request = Control(point="stp", command="COMMAND_SET_RULES", rules=rules)
        answer = MeasurementServiceStub(api.channel).ControlMeasurements(request, timeout=PATIENCE)
        return [(rule.on.row, rule.action) for rule in answer.controllers[0].rules]

    set_rules({"on": {"row": "1.2"}, "action": "test"})
    on_loss = {"on": {"row": "5.1"}, "action": "mrvt"}
    assert set_rules(on_loss) == [("5.1", "mrvt")]
    for wrong, cause in [
        ([on_loss | {"action": "reboot"}], "an action is one of"),
        ([on_loss | {"action": "test"}], "the rule must name one"),
        ([on_loss | {"action": "test", "link": "c/0"}], "has no link"),
        ([on_loss | {"on": {"row": "3.1"}}], "not reported on occurrence"),
        ([on_loss] * 65, "no more than 64 rules"),
    ]:
        assert cause in refusal(partial(set_rules, *wrong))[1]

    ss7lab.json("link", "faults", "stp", "b/0", "--cut")
    [note] = until(lambda: events(ss7lab, "stp", "rule"), "the rule to act")
    run = ss7lab.await_end(note["detail"].removeprefix("on 5.1: mrvt to 2: run "))
    assert (run["cause"], run["verdict"]) == ("rule", "fail")


@pytest.mark.long
@pytest.mark.timeout(400)
def test_a_period_is_transferred_when_it_ends(api, lab):
    request = omap.WatchMeasurementsRequest(point="stp")
    watch = MeasurementServiceStub(api.channel).WatchMeasurements(request, timeout=300 + PATIENCE)
    value = next(it for report in watch for it in report.measurements if it.minutes == 5)
    late = datetime.now(UTC).timestamp() - (value.start.seconds + 300)
    assert (value.start.seconds % 300, 0 <= late < 20) == (0, True)


@pytest.mark.usefixtures("either_database")
def test_only_a_point_s_own_old_measurements_are_deleted(ss7lab, api):
    ss7lab.up("[points.z]\npc = 1")
    service, now = MeasurementStoreServiceStub(api.channel), datetime.now(UTC)

    def save(point, days, **more):
        time = now - timedelta(days=days)
        value = measure.Measurement(
            row="1.1", value=days + 0.25, minutes=30, start=time, observed_from=time
        )
        event = measure.Indicator(row="1.2", time=time, sequence=days)
        request = store.SaveMeasurementsRequest(
            point=point, measurements=[value], indicators=[event], **more
        )
        service.SaveMeasurements(request, timeout=PATIENCE)

    for point, days in [("a", 9), ("b", 8), ("a", 2), ("a", 2)]:
        save(point, days)
    save("a", 1, keep_from=now - timedelta(days=7))
    kept = ss7lab.json("measurements", "history", "--row", "1.1")
    assert [(it["point"], it["value"]) for it in kept] == [("a", 1.25), ("a", 2.25), ("b", 8.25)]
    kept = ss7lab.json("measurements", "events", "--row", "1.2")
    assert [it["point"] for it in kept] == ["a", "a", "b"]
