"""Names and peers' text, in every place where a run is shown."""

import csv
import io
import json
import unicodedata
from urllib.parse import urlencode
from xml.etree import ElementTree

import pytest

from harness import records
from harness.browser import by_id, text
from ss7lab.results.v1 import results_pb2

AWKWARD = "=é\"'></title></svg><b x=1>&lt;]]>,\x1b[2J\r\n\x9b\u202e\uffff"
SHOWN = "=é\"'></title></svg><b x=1>&lt;]]>,\\u{1b}[2J\\r\\n\\u{9b}\\u{202e}\\u{ffff}"


def every(*names):
    return dict.fromkeys(names, AWKWARD)


def is_clean(shown):
    controls = (it for it in shown if unicodedata.category(it) in ("Cc", "Cf", "Cn"))
    return set(controls) <= {"\n"}


@pytest.fixture
def runs(store, api):
    """A run of each shape, with the awkward text in each of its fields."""

    def record(kind, detail, **parts):
        run = records.run(kind, "fail", reasons=[AWKWARD], notes=[AWKWARD], **detail)
        event = {"number": 1, "time": {"seconds": 1}, **every("kind", "detail")}
        return records.record(api, run, events=[event], **parts)

    trace = [
        {"kind": kind, **every("text", "link")} for kind in results_pb2.TraceEntry.Kind.values()
    ]
    case = {
        **every("number", "title", "reason"),
        "verdict": "VERDICT_FAIL",
        "failure": every("step", "expected", "came"),
        "timers": [every("name")],
        "notes": [AWKWARD],
        "evidence": {"trace": trace},
    }
    finding = {"pc": 7, "route": [1, 7], **every("kind", "detail")}
    test = {"pc": 1, "findings": [finding], **every("point", "title", "cause", "result")}
    return [
        record("conformance", {"conformance": every("suite", "profile")}, cases=[case]),
        record("srvt", {"verification": test}),
        record(AWKWARD, {"mt": every("point")}),
    ]


def check(page, least):
    """The text is whole wherever it begins, and has made no element."""
    shown = text(page)
    assert shown.count("=é") == shown.count(SHOWN) >= least
    assert (page.find(".//b"), is_clean(shown)) == (None, True)


def test_in_html_and_svg(ss7lab, runs, browser):
    for run_id, least in zip(runs, (30, 12, 9), strict=True):
        name = ss7lab.run("results", "report", run_id).stdout.strip()
        assert set(name) <= set("-._0123456789abcdefghijklmnopqrstuvwxyzJ")
        check(browser.open(ss7lab.folder.parent / name), least)

    site = f"http://{ss7lab.api}"
    check(browser.open(site), 8)
    [link] = by_id(browser.open(f"{site}/runs/{runs[0]}"), "cases").iter("a")
    check(browser.open(site + link.get("href")), 30)
    check(browser.open(f"{site}/?{urlencode({'kind': AWKWARD})}"), 3)


def test_in_xml_and_csv(ss7lab, runs):
    def written(run_id, form):
        return ss7lab.run("results", "report", run_id, "--format", form, "-o", "-").stdout

    for run_id in runs:
        suites = ElementTree.fromstring(written(run_id, "junit"))
        check(suites, 2)
        assert {failure.get("message") for failure in suites.iter("failure")} == {SHOWN}
        assert all(SHOWN in case.get("name") for case in suites.iter("testcase"))

    inert = f"'{SHOWN}"
    [case], [finding] = (csv.DictReader(io.StringIO(written(it, "csv"))) for it in runs[:2])
    assert [case[name] for name in ("case", "title", "reason", "notes")] == [inert] * 4
    assert case["timers"].startswith(inert)
    assert (finding["finding"], finding["detail"]) == (inert, inert)


def test_in_the_terminal(ss7lab, runs):
    expected = ss7lab.folder / "expected.json"
    expected.write_text(json.dumps({"kind": "srvt", "verdict": "pass"}))
    commands = [["show", run_id] for run_id in runs]
    commands += [["list"], ["show", runs[0], AWKWARD], ["compare", expected, runs[1]]]
    for command in commands:
        shown = ss7lab.run("results", *command).stdout
        assert shown.count("=é") == shown.count(SHOWN) > 0
        as_json = ss7lab.run("results", *command, "--json").stdout
        assert is_clean(shown + as_json)
        assert json.dumps(AWKWARD) in json.dumps(json.loads(as_json))
    refused = ss7lab.run("results", "compare", runs[0], runs[2])
    assert "different tests" in refused.stderr
    assert (is_clean(refused.stderr), refused.stderr.count("\n")) == (True, 1)
