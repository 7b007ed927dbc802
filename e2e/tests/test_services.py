"""The services as separate processes on PostgreSQL, driven by a gRPC client."""

import pytest

from harness.labs import B
from harness.ports import is_listening
from harness.product import INCONCLUSIVE, PASS, SERVICES, Ss7lab
from harness.wait import PATIENCE, until
from ss7lab.omap.v1 import omap_pb2 as omap
from ss7lab.results.v1 import results_pb2 as results
from ss7lab.tester.v1 import tester_pb2 as tester


@pytest.fixture
def running(processes, ss7lab, wiring, postgres):
    """Each service's process, and the STP's, by name."""
    ss7lab.db = postgres.new_database()
    stp = Ss7lab(processes).up(wiring.stp())
    running = ss7lab.serve(wiring.ends()) | {"stp": stp}
    ss7lab.await_both_ways()
    return running


def start(api, duration=1):
    parameters = tester.Parameters(rate=500, length=100, duration_seconds=duration)
    request = omap.StartMtTestRequest(point="a", dpc=B, parameters=parameters)
    return api.omap.StartMtTest(request, timeout=PATIENCE).run.id


def watch_to_the_end(api, run_id):
    *_, last = api.omap.WatchRun(omap.WatchRunRequest(id=run_id), timeout=PATIENCE)
    return last


def stored(api, run_id):
    return api.results.GetRun(results.GetRunRequest(id=run_id), timeout=PATIENCE).run


def assert_recovers(ss7lab):
    """Once the far end has let go of the test that was cut off, a new one passes."""
    ss7lab.await_both_ways()
    for run in ss7lab.runs("mt_turnaround"):
        ss7lab.await_end(run["id"])

    def new_test():
        """Testers that lost their omap may still be ending the old one."""
        test = ss7lab.mt()
        test.wait()
        return "already in progress" not in test.stdout and test

    assert until(new_test, "the old test to end").json()["verdict"] == "pass"


def test_a_test_passes_and_a_dashboard_can_read_it(ss7lab, api, running, postgres):
    run_id = start(api, duration=3)
    assert stored(api, run_id).state == results.RUN_STATE_RUNNING
    run = watch_to_the_end(api, run_id).run
    assert (run.verdict, run.mt.counts.received) == (results.VERDICT_PASS, run.mt.counts.sent)
    assert stored(api, run_id).mt == run.mt
    pages = api.results.ListSamples(results.ListSamplesRequest(id=run_id))
    assert [sample.second for page in pages for sample in page.samples][:2] == [1, 2]

    sql = f"""SELECT verdict, received, ended - started >= interval '3 s', now() - started < '1 min'
        FROM runs JOIN mt_runs ON run_id = id WHERE id = '{run_id}'"""
    assert postgres.query(ss7lab.db, sql) == [["pass", str(run.mt.counts.received), "t", "t"]]
    assert [running[service].terminate() for service in SERVICES] == [0] * len(SERVICES)


@pytest.mark.parametrize("victim", ["tester", "stp", "network", "link", "omap"])
def test_a_killed_process_never_gives_a_pass_or_loses_the_run(
    processes, ss7lab, wiring, api, running, victim
):
    run_id = start(api, duration=4)
    ss7lab.await_traffic()
    running[victim].kill()
    if victim == "stp":
        Ss7lab(processes).up(wiring.stp())
    else:
        ss7lab.serve_one(victim)
    run = ss7lab.await_end(run_id)
    assert run["verdict"] != "pass"
    assert victim == "stp" or (run["verdict"], run["lost"]) == ("inconclusive", 0)
    assert run["reasons"]
    assert run["received"] > 0
    assert run["state"] == ("interrupted" if victim in ("tester", "omap") else "finished")
    assert_recovers(ss7lab)
    assert [run["id"] for run in ss7lab.runs()].count(run_id) == 1
    assert ss7lab.stored(run_id) == run


def test_an_mrvt_does_not_blame_the_network_for_a_lost_link_service(ss7lab, running):
    mrvt = ("mrvt", "--from", "a", "--to", B)
    running["link"].kill()
    ss7lab.await_route("a", B, available=False)
    refused = ss7lab.run(*mrvt)
    assert (refused.status, "no link service" in refused.stderr) == (INCONCLUSIVE, True)
    ss7lab.serve_one("link")
    until(lambda: ss7lab.run(*mrvt).status == PASS, "an MRVT to pass")


@pytest.mark.parametrize("absent", ["results", "database"])
def test_a_run_is_stored_whole_after_an_absence_of_storage(ss7lab, api, running, postgres, absent):
    run_id = start(api, duration=4)
    ss7lab.await_traffic()
    watch = api.omap.WatchRun(omap.WatchRunRequest(id=run_id), timeout=PATIENCE)
    try:
        if absent == "results":
            running["results"].kill()
            assert ss7lab.await_end(run_id)["state"] == "interrupted"
        else:
            postgres.stop()
        next(response for response in watch if response.run.mt.counts.received > 1400)
    finally:
        if absent == "results":
            ss7lab.serve_one("results")
        else:
            postgres.start()
    until(lambda: ss7lab.stored(run_id)["state"] == "finished", "the run's end to be stored")
    run = ss7lab.stored(run_id)
    assert run["verdict"] == "pass"
    assert [sample["second"] for sample in run["samples"]][:3] == [1, 2, 3]


@pytest.mark.parametrize("order", [SERVICES, SERVICES[::-1]], ids=" ".join)
def test_start_order_does_not_matter(ss7lab, wiring, order):
    ss7lab.serve(wiring.whole(), order)
    ss7lab.await_both_ways()
    assert ss7lab.mt().json()["verdict"] == "pass"


def test_a_service_listens_where_it_is_told_and_is_found_by_the_lab_file(ss7lab, wiring):
    address = f"127.0.0.1:{ss7lab.port + 9}"
    unplaced = ss7lab.folder / "unplaced.toml"
    unplaced.write_text(wiring.a())
    ss7lab.start("serve", "results", "--lab", unplaced, "--listen", address)
    until(lambda: is_listening(ss7lab.port + 9), "the results service to start")
    ss7lab.serve(f'{wiring.a()}[services]\nresults = "{address}"', ["omap"])
    assert ss7lab.json("results", "list") == []


def test_points_can_be_placed_on_services_of_their_own(ss7lab, wiring):
    link, network, tester = (f"127.0.0.1:{ss7lab.port + offset}" for offset in (9, 10, 11))
    placement = f'[points.b.services]\nlink = "{link}"\nnetwork = "{network}"\ntester = "{tester}"'
    ss7lab.serve(wiring.whole() + placement, ["omap", "results"])
    for offset, service in enumerate(("link", "network", "tester"), 9):
        ss7lab.serve_one(service, "--point", "a", "--point", "stp")
        ss7lab.serve_one(service, "--point", "b", port=ss7lab.port + offset)
    ss7lab.await_both_ways()
    assert ss7lab.mt().json()["verdict"] == "pass"
