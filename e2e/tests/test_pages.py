"""The pages of the results service, in Chromium."""

import signal
import socket
from http.client import HTTPConnection
from urllib.parse import urlencode

import grpc
import pytest

from harness import records
from harness.api import refusal
from harness.browser import by_class, by_id, rows, text
from harness.ports import LOOPBACK
from harness.product import WRONG_INPUT
from harness.wait import PATIENCE, until


def visit(browser, ss7lab, path):
    return browser.open(f"http://{ss7lab.api}{path}")


def get(ss7lab, path):
    connection = HTTPConnection(LOOPBACK, ss7lab.port, timeout=PATIENCE)
    connection.request("GET", path)
    response = connection.getresponse()
    return response.status, response.headers, response.read()


def link(page, words):
    [address] = [it.get("href") for it in page.iter("a") if text(it) == words]
    return address


def refreshes(page):
    return page.find(".//meta[@http-equiv='refresh']") is not None


@pytest.mark.usefixtures("store")
def test_runs_are_filtered_and_paged_as_on_the_command_line(ss7lab, api, browser):
    day = 86_400
    wanted = [records.record(api, records.run("mt", "fail", day + n)) for n in range(52)][::-1]
    others = [("mt", "fail", day - 1), ("mt", "fail", 2 * day), ("cvt", "fail", day)]
    for other in [*others, ("mt", "pass", day)]:
        records.record(api, records.run(*other))
    interrupted = records.record(api, records.run("mt", "interrupted"))

    chosen = {"kind": "mt", "verdict": "fail", "since": "2030-01-02", "until": "2030-01-03"}
    flags = [f"--{name}={value}" for name, value in chosen.items()]
    assert [run["id"] for run in ss7lab.json("results", "list", *flags)] == wanted
    assert [run["id"] for run in ss7lab.json("results", "list", "--state=interrupted")] == [
        interrupted
    ]
    assert ss7lab.run("results", "list", "--since", "2030-01-02T09:00").status == WRONG_INPUT

    first = visit(browser, ss7lab, f"/?{urlencode(chosen | {'state': ''})}")
    second = visit(browser, ss7lab, link(first, "Older"))
    listed = [it.get("href") for page in (first, second) for it in by_id(page, "runs").iter("a")]
    assert listed == [f"/runs/{run_id}" for run_id in wanted]
    assert second.find(".//a[@rel='next']") is None
    form = {it.get("name"): it.get("value") for it in second.iter("input")}
    for select in second.iter("select"):
        form |= {select.get("name"): it.get("value") for it in select if "selected" in it.attrib}
    assert form == chosen


@pytest.mark.usefixtures("store")
def test_a_run_leads_to_its_ladders_and_its_files(ss7lab, browser):
    run_id = ss7lab.json("conformance", "run", "q781", "1.3", "1.5", "--db", ss7lab.db)["id"]
    page = visit(browser, ss7lab, f"/runs/{run_id[-12:]}")
    assert (text(by_id(page, "verdict")), refreshes(page)) == ("pass", False)
    case = visit(browser, ss7lab, link(page, "1.3"))
    trace = ss7lab.json("results", "show", run_id, "1.3")["trace"]
    assert [row[2] for row in rows(case)] == [line["text"] for line in trace]

    for source, part in [(page, []), (case, ["1.3"])]:
        for label in ("HTML", "JUnit XML", "CSV", "pcapng"):
            chosen = ["--format", label.split()[0]]
            name = ss7lab.run("results", "report", run_id, *part, *chosen).stdout.strip()
            status, headers, file = get(ss7lab, link(source, label))
            assert (status, headers.get_filename()) == (200, name)
            assert file == (ss7lab.folder.parent / name).read_bytes()


@pytest.mark.usefixtures("lab")
def test_a_test_in_progress_is_followed_to_its_end(ss7lab, browser):
    test = ss7lab.mt(duration=600)
    run_id = ss7lab.await_traffic()
    page = visit(browser, ss7lab, f"/runs/{run_id}")
    assert (text(by_id(page, "verdict")[0]), refreshes(page)) == ("running", True)
    assert by_class(by_id(page, "rate"), "series", "received")[0].get("d")
    test.signal(signal.SIGINT)
    ended = ss7lab.await_end(run_id)
    page = visit(browser, ss7lab, f"/runs/{run_id}")
    assert (text(by_id(page, "verdict")[0]), refreshes(page)) == (ended["verdict"], False)
    assert f"sent{ended['sent']:,}received{ended['received']:,}" in text(by_id(page, "counts"))


def test_the_network_shows_what_is_up_what_is_down_and_what_is_not_known(
    ss7lab, wiring, browser, keep
):
    """Point b is placed on a service that never answers, so it never connects to the STP."""
    silent = keep(socket.create_server((LOOPBACK, 0)))
    placed = f'services.network = "{LOOPBACK}:{silent.getsockname()[1]}"'
    ss7lab.serve(wiring.a() + wiring.b(placed) + wiring.stp(), ["results", "omap"])
    for service in ("link", "network"):
        ss7lab.start("serve", service, "--lab", ss7lab.lab, "--point", "a", "--point", "stp")
    ss7lab.await_route("a", 7)
    ss7lab.await_route("stp", 1)
    ss7lab.await_route("a", 2, available=False)

    def answered():
        page = visit(browser, ss7lab, "/network")
        return [page] if len(by_class(page, "point", "unknown")) <= 1 else None

    [page] = until(answered, "the real service to answer in time")
    drawing = by_id(page, "map")
    points = [text(point[0]) for point in by_class(drawing, "point")]
    assert points == ["a: impaired", "b: unknown", "stp: impaired"]
    assert [(it.get("class").split()[-1], text(it)) for it in by_class(drawing, "outcome")] == [
        ("up", "1/1"),
        ("down", "0/1"),
    ]
    _, b, stp = by_class(page, "station")
    assert "its network service was silent" in text(b)
    assert ["Link b/0 to 2 (0-0-2)", "down", ss7lab.link("stp", "b/0")["reason"]] in rows(stp)


@pytest.mark.usefixtures("store")
def test_what_is_not_there_is_refused_in_the_callers_own_terms(ss7lab, api):
    run_id = records.record(api, records.run("mt", "pass"))
    for path, status, message in [
        ("/nothing", 404, "there is no such page"),
        ("/runs/019a0003-0000-7000-8000-00000000abcd", 404, "there is no run"),
        (f"/runs/{run_id}?case=1.3", 404, "has no case"),
        (f"/runs/{run_id}/pdf", 404, "there is no format"),
        (f"/runs/{run_id}/pcapng", 404, "has no capture"),
        ("/?verdict=good", 400, "is not one of pass"),
        ("/?verdikt=pass", 400, "unknown field"),
    ]:
        found, _, page = get(ss7lab, path)
        assert (found, message in page.decode()) == (status, True), path
    for method in ("ResultsService/Nothing", "NothingService/Nothing"):
        call = api.channel.unary_unary(f"/ss7lab.results.v1.{method}")
        assert refusal(lambda call=call: call(b""))[0] == grpc.StatusCode.UNIMPLEMENTED
