"""`results report`, as Chromium, tshark and Python's parsers read its files."""

import csv
import re
from xml.etree import ElementTree

import pytest

from harness import records, tshark
from harness.browser import by_class, by_id, rows, text
from harness.product import FAIL, WRONG_INPUT
from harness.ring import command, ring


def report(ss7lab, run_id, name, *more):
    file = ss7lab.folder / name
    written = ss7lab.json("results", "report", run_id, *more, "-o", file, "--db", ss7lab.db)
    assert written["file"] == str(file)
    return file


def sheet(ss7lab, run_id):
    with report(ss7lab, run_id, "run.csv").open(newline="") as file:
        return list(csv.DictReader(file, strict=True))


def junit(ss7lab, run_id):
    """Each test's outcome, once the totals are seen to agree."""
    [suite] = ElementTree.parse(report(ss7lab, run_id, "run.xml")).getroot()
    totals = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
    for total, tag in totals.items():
        assert int(suite.get(total)) == len(list(suite.iter(tag)))
    outcomes = ([it.tag for it in case if it.tag != "system-out"] for case in suite[1:])
    return ["".join(outcome) or "pass" for outcome in outcomes]


def path_ys(path):
    return [float(y) for y in re.findall(r"V([\d.]+)", path.get("d"))]


@pytest.mark.usefixtures("store")
def test_a_long_mt_test_keeps_its_one_loss_and_its_one_peak(ss7lab, api, browser):
    def sample(second):
        lost = int(second >= 1234)
        counts = {"sent": second * 100, "received": second * 100 - lost, "lost": lost}
        slowest = 50_000 if second == 4321 else 1000
        delay = {"min_micros": 500, "median_micros": 600, "p99_micros": 900, "max_micros": slowest}
        return {"second": second, "counts": counts, "delay": delay}

    samples = [sample(second) for second in range(1, 5001)]
    run = records.run("mt", "fail", mt={"counts": samples[-1]["counts"]}, reasons=["1 lost"])
    run_id = records.record(api, run, samples=samples)

    file = report(ss7lab, run_id, "run.html")
    page = browser.open(file)
    assert text(by_id(page, "verdict")) == "fail1 lost"
    assert "sent500,000received499,999lost1" in text(by_id(page, "counts"))
    [bar] = by_class(by_id(page, "errors"), "bar")
    assert text(bar) == "1 lost in seconds 1,233 to 1,248"
    delay = by_id(page, "delay")
    axis = {text(label): float(label.get("y")) - 4 for label in by_class(delay, "end")}
    [band] = by_class(delay, "series", "range")
    assert [min(path_ys(band)), max(path_ys(band))] == pytest.approx(
        [axis["50 ms"], axis["0.5 ms"]]
    )
    assert not re.search(r"<script|src=|url\(|@import|href=\"(?!#|data:)", file.read_text())

    seconds = sheet(ss7lab, run_id)
    assert [int(row["second"]) for row in seconds] == list(range(1, 5001))
    assert {row["run_verdict"] for row in seconds} == {"fail"}
    assert (seconds[1232]["lost"], seconds[1233]["lost"]) == ("0", "1")
    assert seconds[4320]["max_micros"] == "50000"


@pytest.mark.usefixtures("store")
def test_only_a_pass_looks_like_one(ss7lab, api):
    for standing, outcome in [
        ("pass", "pass"),
        ("fail", "failure"),
        ("inconclusive", "error"),
        ("interrupted", "error"),
    ]:
        for kind, detail in [("mt", "mt"), ("cvt", "verification")]:
            run_id = records.record(api, records.run(kind, standing, **{detail: {"pc": 1}}))
            assert junit(ss7lab, run_id) == [outcome]
            assert [row["run_verdict"] for row in sheet(ss7lab, run_id)] == [standing]

    for standing, verdicts, selected, outcomes in [
        ("pass", "pass not_applicable", 2, "pass skipped"),
        ("fail", "fail inconclusive pass", 3, "failure error pass"),
        ("inconclusive", "not_applicable", 1, "skipped error"),
        ("inconclusive", "pass", 2, "pass error"),
        ("interrupted", "pass", 1, "pass error"),
    ]:
        cases = {f"1.{number}": name for number, name in enumerate(verdicts.split(), 1)}
        run_id = records.conformance(api, standing, cases, selected)
        assert junit(ss7lab, run_id) == outcomes.split()
        found = [(row["run_verdict"], row["case"], row["verdict"]) for row in sheet(ss7lab, run_id)]
        assert found == [(standing, *case) for case in cases.items()]


@pytest.mark.usefixtures("store")
def test_the_failing_step_is_marked_in_its_ladder(ss7lab, api, browser):
    lines = [("STEP", "A: start"), ("RECEIVED", "SIO"), ("STEP", "B sends SIO"), ("SENT", "SIO")]
    lines += [("FAILURE", "expected SIN, but got SIOS"), ("STEP", "A: stop")]
    trace = [
        {"kind": f"KIND_{kind}", "text": words, "at_micros": 250_000 * index}
        for index, (kind, words) in enumerate(lines)
    ]
    cases = [
        {"position": 1, "number": "1.1", "title": "Good", "verdict": "VERDICT_PASS"},
        {"position": 2, "number": "1.2", "title": "Bad", "verdict": "VERDICT_FAIL"},
    ]
    cases[0]["evidence"], cases[1]["evidence"] = {"trace": trace[:2]}, {"trace": trace}
    run = records.run("conformance", "fail", conformance={"suite": "q781", "selected": 2})
    page = browser.open(report(ss7lab, records.record(api, run, cases=cases), "run.html"))

    assert rows(by_id(page, "cases")) == [["1.1", "pass", "Good"], ["1.2", "fail", "Bad"]]
    good, bad = (by_id(page, link.get("href")[1:]) for link in by_id(page, "cases").iter("a"))
    assert (len(rows(good)), by_class(good, "failing")) == (2, [])
    assert [(row.get("class"), text(row[0]), text(row[2])) for row in bad.find(".//tbody")] == [
        ("step", "0.000", "A: start"),
        ("in", "0.250", "SIO"),
        ("step failing", "0.500", "B sends SIO"),
        ("out", "0.750", "SIO"),
        ("fault", "1.000", "expected SIN, but got SIOS"),
        ("step", "1.250", "A: stop"),
    ]


def test_a_loop_is_drawn_with_the_point_that_closes_it(ss7lab, browser):
    ss7lab.up(ring())
    ss7lab.await_every_route()
    run = command(ss7lab, "mrvt --from a --to 2 --trace", FAIL)
    page = browser.open(report(ss7lab, run["id"], "run.html"))
    drawing = by_id(page, "routes")
    boxes = [(int(it[0].get("y")), int(it[0].get("x")), it) for it in by_class(drawing, "point")]
    in_order = [point for _, _, point in sorted(boxes, key=lambda box: box[:2])]
    assert [text(point[1]) for point in in_order] == ["1", "7", "9", "2", "8", "9", "7"]
    assert by_class(drawing, "point", "fail") == [in_order[5]]
    assert sorted(map(text, by_class(drawing, "outcome"))) == ["✓ sound", "✗ loop"]
    assert rows(by_id(page, "findings")) == [["1", "loop", "9", "7 > 8 > 9 > 7", *run["reasons"]]]
    found = [(row["route"], row["finding"], row["pc"]) for row in sheet(ss7lab, run["id"])]
    assert found == [("1 > 7 > 9 > 2", "", ""), ("7 > 8 > 9 > 7", "loop", "9")]

    circuit = command(ss7lab, "cvt --from a --to 2 --cic 32", FAIL)
    drawing = by_id(browser.open(report(ss7lab, circuit["id"], "run.html")), "routes")
    assert "CIC 32" in text(drawing)
    assert [text(point[1]) for point in by_class(drawing, "point", "fail")] == ["1"]


def test_tshark_finds_each_ladder_in_the_capture_of_a_whole_run(ss7lab):
    cases = ["1.3", "1.5", "8.2"]
    run_id = ss7lab.json("conformance", "run", "q781", *cases, "--db", ss7lab.db)["id"]
    directions = {"sent": "0", "received": "1"}
    expected = [
        [f"case {case}, frame {line['frame']}", directions[line["kind"]], line["link"]]
        for case in cases
        for line in ss7lab.json("results", "show", run_id, case, "--db", ss7lab.db)["trace"]
        if line["frame"]
    ]
    capture = report(ss7lab, run_id, "run.pcapng")
    fields = ["frame.comment", "frame.p2p_dir", "frame.interface_name"]
    assert tshark.read(capture, "mtp2 && !_ws.malformed", fields) == expected
    assert len(expected) > 15


@pytest.mark.usefixtures("store")
def test_the_file_and_its_format_are_chosen_or_refused(ss7lab, api, tmp_path):
    run_id = records.record(api, records.run("mt", "pass", mt={"pc": 1}))
    for arguments, name, start in [
        ([], f"ss7lab-mt-{run_id[-8:]}.html", "<!DOCTYPE html>"),
        (["--format", "junit"], f"ss7lab-mt-{run_id[-8:]}.xml", "<?xml"),
        (["-o", "A.CSV"], "A.CSV", "run,"),
        (["-o", "a.txt", "--format", "csv"], "a.txt", "run,"),
    ]:
        assert ss7lab.run("results", "report", run_id, *arguments).stdout == f"{name}\n"
        assert (tmp_path / name).read_text().startswith(start)
    piped = ss7lab.run("results", "report", run_id, "--format", "csv", "-o", "-")
    assert piped.stdout == (tmp_path / "a.txt").read_text()

    damaged = {"number": "1", "verdict": "VERDICT_PASS", "evidence": {"capture": b"no pcapng"}}
    run = records.run("conformance", "pass", conformance={"selected": 1})
    refused = ss7lab.run(
        "results", "report", records.record(api, run, cases=[damaged]), "-o", "x.pcapng"
    )
    assert 'the capture of case "1" is damaged' in refused.stderr
    for arguments, message in [
        (["-o", "x.pcapng"], "has no capture: only conformance runs keep one"),
        (["-o", "x.pdf"], "give --format"),
        (["1.3", "-o", "x.html"], 'has no case "1.3"'),
        (["-o", "absent/x.html"], "cannot write absent/x.html"),
        (["-o", "-", "--json"], "cannot share standard output"),
    ]:
        refused = ss7lab.run("results", "report", run_id, *arguments)
        assert (refused.status, message in refused.stderr) == (WRONG_INPUT, True), arguments
    assert not list(tmp_path.glob("x.*"))
