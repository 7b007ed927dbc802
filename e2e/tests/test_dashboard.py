"""The Grafana dashboard's queries, as its read-only role. Grafana itself is not run."""

import json
import re
from collections import Counter
from datetime import UTC, datetime, timedelta

import pytest

from harness import views
from harness.history import ODD_TEXT
from harness.product import ROOT

GRAFANA = ROOT / "deploy/grafana"
DASHBOARD = json.loads((GRAFANA / "dashboards/ss7lab.json").read_text())
PANELS = [panel for panel in DASHBOARD["panels"] if panel["type"] != "row"]
VARIABLES = DASHBOARD["templating"]["list"]
QUERIES = {it["title"]: target["rawSql"] for it in PANELS for target in it["targets"]}
QUERIES |= {it["name"]: it["query"] for it in VARIABLES}
DAY = timedelta(days=1)


def expand(sql, chosen, middle):
    """As Grafana does: the variables, and then the macros. It knows only the safe forms."""

    def quoted(match):
        return "'{}'".format(chosen[match[1]].replace("'", "''").replace('"', '\\"'))

    sql = re.sub(r"\$\{(\w+):sqlstring\}", quoted, sql)
    start, end = (f"{time:%Y-%m-%dT%H:%M:%SZ}" for time in (middle - DAY, middle + DAY))
    sql = re.sub(r"\$__timeFilter\((\w+)\)", rf"\1 BETWEEN '{start}' AND '{end}'", sql)
    assert "$" not in sql
    return sql


@pytest.fixture(scope="module")
def stored(history_on):
    return views.expected(history_on("postgres").contents)


@pytest.fixture(scope="module")
def chosen(stored):
    [mt] = [run["run_id"] for run in stored["v1_mt_runs"] if run["kind"] == "mt"]
    [suite] = [run["run_id"] for run in stored["v1_conformance_runs"] if run["passed"]]
    return {"mt": mt, "conformance": suite, "point": "stp", "q791_row": "3.1"}


@pytest.fixture(scope="module")
def ask(history_on, postgres, chosen):
    reader = postgres.login(history_on("postgres").url, "IN ROLE ss7lab_reader")

    def ask(name, days_ago=0, **variables):
        middle = datetime.now(UTC) - days_ago * DAY
        return postgres.rows(reader, expand(QUERIES[name], chosen | variables, middle))

    return ask


def right_rows(stored, chosen):
    """For each query, from what the API gives."""

    def select(view, columns, latest_by=None, **equal):
        rows = [row for row in stored[view] if row.items() >= equal.items()]
        rows = sorted(rows, key=lambda row: row[latest_by], reverse=True) if latest_by else rows
        return [{name: row[name] for name in columns.split()} for row in rows]

    def each_second(names, column):
        samples = [row for row in stored["v1_mt_samples"] if row["run_id"] == chosen["mt"]]
        return [{"time": it["time"]} | {n: it[column.format(n)] for n in names} for it in samples]

    def option(run, words):
        text = f"{run['started']:%Y-%m-%d %H:%M:%S} UTC {words} {run['run_id'][-8:]}"
        return {"__value": run["run_id"], "__text": text}

    verdicts = Counter(run["verdict"] for run in stored["v1_runs"])
    runs = select("v1_runs", "started id kind state verdict reasons", "started")
    routes = select("v1_routes", "started kind point verdict pcs", "started")
    tests = select("v1_verification_runs", "started kind point findings", "started")
    suites = select("v1_conformance_runs", "run_id started suite profile", "started")
    measured = [
        it for it in stored["v1_measurements"] if (it["point"], it["minutes"]) == ("stp", 30)
    ]
    totals = Counter()
    for it in measured:
        if it["q791_row"] == chosen["q791_row"]:
            totals[it["start"], f"lab {it['object']} octets/SL"] += it["value"]
    rows = sorted({it["q791_row"] for it in measured}, key=lambda it: list(map(int, it.split("."))))
    for run in runs:
        run["reasons"] = "; ".join(run["reasons"]) or None
    for route in routes:
        route["route"] = " > ".join(map(str, route.pop("pcs")))
    return {
        "Verdicts": [{it: verdicts[it] for it in ("pass", "fail", "inconclusive", "running")}],
        "Runs": runs,
        "Rate": each_second(views.COUNTS[:2], "{}_per_second"),
        "Delay": each_second(["min", "median", "p99", "max"], "delay_{}_micros"),
        "Faults": each_second(views.COUNTS[2:], "{}_per_second"),
        "Events": select("v1_events", "time kind detail", run_id=chosen["mt"]),
        "Cases": select("v1_cases", "number title verdict reason", run_id=chosen["conformance"]),
        "Verified routes": routes,
        "Findings": [
            test | {"look_at": str(finding["pc"]), "detail": finding["detail"]}
            for test in tests
            for finding in test.pop("findings")
        ],
        "Routing versions": select("v1_routing_versions", "activated lab point version summary"),
        "Measurement": [
            {"time": time, "metric": metric, "value": value}
            for (time, metric), value in sorted(totals.items())
        ],
        "Indicators": select(
            "v1_indicators", "time lab q791_row object occurrences detail", "time", point="stp"
        ),
        "mt": [option(it, "a to 2") for it in select("v1_mt_runs", "run_id started", kind="mt")],
        "conformance": [option(it, f"{it['suite']} {it['profile']}".strip()) for it in suites],
        "point": [{"point": name} for name in ("a", "b", "stp")],
        "q791_row": [{"q791_row": row} for row in rows],
    }


@pytest.mark.parametrize("name", QUERIES)
def test_a_query_gives_the_right_rows(ask, stored, chosen, name):
    found, right = ask(name), right_rows(stored, chosen)[name]
    assert right
    assert [list(row) for row in found] == [list(row) for row in right]
    if name == "Indicators":  # Several can have the same time.
        assert [it["time"] for it in found] == sorted((it["time"] for it in found), reverse=True)
        assert all(any(views.is_same_row(row, wanted) for row in found) for wanted in right)
    else:
        assert all(map(views.is_same_row, found, right)), (found, right)


def test_nothing_is_shown_from_outside_the_time_range(ask):
    assert set(ask("Verdicts", days_ago=3)[0].values()) == {0}
    showing = {name for name in QUERIES if ask(name, days_ago=3)}
    assert showing == {"Verdicts", "Events", "Cases"}


def test_a_variable_stays_text(ask, chosen):
    for name, sql in QUERIES.items():
        for variable in re.findall(r"\$\{(\w+)", sql):
            for text in (f"{chosen[variable]}' OR 'a' = 'a", ODD_TEXT, ""):
                assert ask(name, **{variable: text}) == [], name


def test_every_query_names_the_provisioned_data_source():
    provisioned = (GRAFANA / "provisioning/datasources/ss7lab.yaml").read_text()
    source = dict(re.findall(r"^ {4}(type|uid): (.*)", provisioned, re.MULTILINE))
    assert [it["datasource"] for it in PANELS + VARIABLES] == [source] * len(QUERIES)
