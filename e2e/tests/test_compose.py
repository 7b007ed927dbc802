"""docker-compose.yml and deploy/spread, as they are, on stand-ins for the public images."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from threading import Event

import grpc
import pytest

from harness import compose, docker, examples
from harness.api import refusal
from harness.ports import LOOPBACK
from harness.product import FAULTS, ROOT, SERVICES
from harness.trials import RATE, end_of, start_mrvt, start_mt, start_q781, until_it_passes
from harness.wait import PATIENCE, until
from ss7lab.omap.v1 import omap_pb2 as omap
from ss7lab.omap.v1.omap_pb2_grpc import OmapServiceStub
from ss7lab.results.v1 import results_pb2 as results

pytestmark = pytest.mark.timeout(600)

CONTAINERS = (*SERVICES, "postgres")
STORAGE = ("results", "postgres")
CARRIERS = ("link", "network", "tester", "omap")
"""Without any of these, an MT test cannot be whole."""
IN_CI = ("kill-link", "kill-omap", "cut-postgres")

DURATION = 8
OUTAGE = 15
"""Seconds of a cut: longer than the services take to give up a silent peer."""
LIVE_CASES = ("1.28", "1.29", "1.3", "1.32")


@pytest.fixture(scope="module")
def images(tmp_path_factory):
    """The variables of docker-compose.yml. The first `up` builds our image."""
    with docker.prebuilt_rust(tmp_path_factory.mktemp("rust")) as rust:
        ours = docker.unique_name()
        bases = {"BASE_IMAGE": docker.stand_in("debian"), "RUST_IMAGE": rust}
        others = dict.fromkeys(("POSTGRES_IMAGE", "GRAFANA_IMAGE"), docker.stand_in("postgres"))
        yield bases | others | {"SS7LAB_IMAGE": ours}
        docker.remove_image(ours)


@pytest.fixture(scope="class")
def project(images, tmp_path_factory):
    with compose.running(ROOT / "docker-compose.yml", images, tmp_path_factory.mktemp("lab")) as it:
        until_it_passes(it, start_mt)
        yield it


@pytest.fixture
def lab(project, request):
    failed_before = request.session.testsfailed
    yield project
    if request.session.testsfailed > failed_before:
        print(project.logs())


def stored(lab, run, view="v1_runs"):
    key = "id" if view == "v1_runs" else "run_id"
    return lab.rows(f"SELECT * FROM {view} WHERE {key} = '{run.id}'")


def await_row(lab, run, condition, view="v1_mt_runs"):
    sql = f"SELECT 1 FROM {view} WHERE run_id = '{run.id}' AND {condition}"
    until(lambda: lab.psql(sql).stdout, f"{condition} in {view}", docker.PATIENCE, 0.5)


def assert_confined(lab, published):
    containers = lab.inspect()
    ports = {}
    for name in lab.services:
        assert containers[name]["HostConfig"]["RestartPolicy"]["Name"] == "unless-stopped"
        assert "Uid:\t0\t" not in lab.read(name, "/proc/1/status")
        for bindings in containers[name]["NetworkSettings"]["Ports"].values():
            ports |= {(name, it["HostIp"]): int(it["HostPort"]) for it in bindings or []}
    assert ports == {(name, LOOPBACK): port for name, port in published.items()}
    assert containers["secrets"]["Config"]["User"] == "7700:7700"


@contextmanager
def verifying(lab):
    """Starts MRVTs of the sound route and the wrong one by turns. Gives those acknowledged."""
    acknowledged, done = [], Event()

    def keep_starting():
        while not done.wait(0.3):
            for to in (2, 3):
                with suppress(grpc.RpcError):
                    acknowledged.append(start_mrvt(lab, to))

    with ThreadPoolExecutor(1) as pool:
        starting = pool.submit(keep_starting)
        try:
            yield acknowledged
        finally:
            done.set()
        starting.result()


def is_mid_test(mt, moment):
    return moment < mt.started.ToMilliseconds() / 1000 + DURATION - 1


def strike(lab, fault, victim, mt):
    """Gives the time by which the victim had gone."""
    if fault == "kill":
        restarts = lab.inspect()[victim]["RestartCount"]
        lab.kill(victim)
        struck = time.time()
        until(lambda: lab.inspect()[victim]["RestartCount"] > restarts, "a restart", 60, 0.5)
        return struck
    with lab.cut(victim):
        struck = time.time()
        if victim not in STORAGE:
            await_row(lab, mt, "state <> 'running'")
        elif is_mid_test(mt, struck):
            end = end_of(lab, mt)
            assert (end.run.state, bool(end.storage_error)) == (results.RUN_STATE_FINISHED, True)
            assert refusal(lambda: start_mt(lab))[0] == grpc.StatusCode.UNAVAILABLE
        time.sleep(max(0, struck + OUTAGE - time.time()))
    return struck


def assert_recovers(lab):
    until_it_passes(lab, start_mt)
    until_it_passes(lab, start_mrvt)
    until_it_passes(lab, lambda lab: start_q781(lab, "1.32", profile="card"))
    lab.await_health()
    in_progress = "SELECT id FROM v1_runs WHERE state = 'running'"
    until(lambda: not lab.rows(in_progress), "every run to end", docker.PATIENCE, 0.5)


def assert_mt_is_true(lab, mt, victim):
    if victim not in CARRIERS:
        await_row(lab, mt, "state = 'finished'")
    [row] = stored(lab, mt, "v1_mt_runs")
    assert [row[fault] for fault in FAULTS] == [0] * 4, "our own fault is blamed on the network"
    seconds = sorted(sample["second"] for sample in stored(lab, mt, "v1_mt_samples"))
    assert seconds == list(range(1, len(seconds) + 1))
    if victim in CARRIERS:
        assert row["verdict"] == "inconclusive"
        return
    due = row["sent"] + row["unsent"]
    assert (row["received"], due) == (row["sent"], pytest.approx(RATE * DURATION, rel=0.01))
    assert max(sample["received"] for sample in stored(lab, mt, "v1_mt_samples")) == row["sent"]
    # A starved generator falls behind, and says so.
    assert row["verdict"] == ("inconclusive" if row["unsent"] * 100 > due else "pass")


def assert_suite_is_true(lab, suite, victim):
    if victim != "conformance":
        await_row(lab, suite, "state = 'finished'", "v1_conformance_runs")
    [row], cases = stored(lab, suite, "v1_conformance_runs"), stored(lab, suite, "v1_cases")
    if row["state"] == "finished":
        assert sorted(case["number"] for case in cases) == list(LIVE_CASES)
    all_passed = [case["verdict"] for case in cases] == ["pass"] * len(LIVE_CASES)
    assert row["verdict"] != "pass" or all_passed


def assert_mrvts_are_true(lab, acknowledged):
    rows = {row["run_id"]: row for row in lab.rows("SELECT * FROM v1_verification_runs")}
    routes = {row["run_id"]: row["pcs"] for row in lab.rows("SELECT * FROM v1_routes")}
    assert len(acknowledged) >= 2
    for run in acknowledged:
        if rows[run.id]["verdict"] == "pass":
            assert (run.verification.peer_pc, routes[run.id]) == (2, [1, 7, 2])


def faults():
    for name in (f"{fault}-{victim}" for fault in ("kill", "cut") for victim in CONTAINERS):
        yield pytest.param(*name.split("-"), marks=[] if name in IN_CI else [pytest.mark.long])


class TestCompose:
    def test_eight_containers_run_without_root_and_publish_only_on_loopback(self, lab):
        assert lab.services == set(CONTAINERS)
        assert_confined(lab, {"omap": lab.port, "postgres": lab.database_port})

    def test_an_mt_test_is_read_back_through_the_views(self, lab):
        run = until_it_passes(lab, lambda lab: start_mt(lab, duration=3))
        [row], [mt] = stored(lab, run), stored(lab, run, "v1_mt_runs")
        assert (row["kind"], row["state"], row["verdict"]) == ("mt", "finished", "pass")
        assert mt["sent"] == mt["received"] == run.mt.counts.sent == pytest.approx(3 * RATE, abs=3)
        samples = stored(lab, run, "v1_mt_samples")
        assert sum(sample["received_per_second"] for sample in samples) == mt["received"]

    def test_an_mrvt_is_read_back_through_the_views(self, lab):
        sound, wrong = until_it_passes(lab, start_mrvt), end_of(lab, start_mrvt(lab, to=3)).run
        assert [route["pcs"] for route in stored(lab, sound, "v1_routes")] == [[1, 7, 2]]
        assert [stored(lab, run)[0]["verdict"] for run in (sound, wrong)] == ["pass", "fail"]
        [finding] = stored(lab, wrong, "v1_verification_runs")[0]["findings"]
        assert (finding["kind"], finding["pc"]) == ("unknown_destination", 7)

    def test_a_conformance_run_is_read_back_through_the_views(self, lab):
        run = end_of(lab, start_q781(lab, "1.2", "1.3")).run
        assert [(it["kind"], it["verdict"]) for it in stored(lab, run)] == [("conformance", "pass")]
        cases = sorted((case["number"], case["verdict"]) for case in stored(lab, run, "v1_cases"))
        assert cases == [("1.2", "pass"), ("1.3", "pass")]

    @pytest.mark.parametrize(
        "sql", ["DELETE FROM v1_runs", "SELECT * FROM runs", "CREATE TABLE mine (id int)"]
    )
    def test_the_reader_can_only_read_the_views(self, lab, sql):
        assert "permission denied" in lab.psql(sql).stderr

    def test_the_read_token_opens_the_pages_and_starts_nothing(self, lab):
        token = lab.read("omap", "/secrets/services/read.token").strip()
        run = until_it_passes(lab, start_mrvt)
        assert run.id in lab.page(token)
        refusals = {token: grpc.StatusCode.PERMISSION_DENIED, "x": grpc.StatusCode.UNAUTHENTICATED}
        for given, code in refusals.items():
            with lab.channel(given) as channel, pytest.raises(grpc.RpcError) as refused:
                OmapServiceStub(channel).StopRun(omap.StopRunRequest(id=run.id), timeout=PATIENCE)
            assert refused.value.code() == code

    def test_a_service_answers_only_a_caller_with_a_certificate(self, lab):
        ask = "ss7lab status --json --api network:7700"
        assert json.loads(lab.execute("tester", *ask.split()))["points"]
        anonymous = f"! env -u SS7LAB_TLS_CERT -u SS7LAB_TLS_KEY {ask} 2>&1"
        assert "cannot reach the network service" in lab.execute("tester", "sh", "-c", anonymous)

    def test_secrets_are_kept_and_never_shown(self, lab):
        def secrets():
            show = "for file in $0; do cat $file; echo; done"
            found = lab.execute("postgres", "sh", "-c", show, "/run/secrets/*.password")
            return (found + lab.execute("omap", "sh", "-c", show, "/secrets/*/*.token")).split()

        before = secrets()
        assert len(set(before)) == 6
        lab.compose("run", "--rm", "-T", "secrets")
        assert secrets() == before
        shown = lab.logs(tail="all") + json.dumps(lab.inspect())
        assert not [secret for secret in before if secret in shown]

    def test_grafana_gets_its_own_secrets_and_no_others(self, lab):
        """In a container that has its user and mounts, with psql in place of Grafana."""
        ask = "psql -XAt postgres://grafana@postgres/ss7lab -c 'SELECT count(*) > 0 FROM v1_runs'"
        script = f"""id -u; find /run/secrets /secrets -type f 2>/dev/null | sort
            ls /etc/grafana/provisioning/datasources/* /etc/grafana/dashboards/* >/dev/null &&
            PGPASSWORD=$(cat /run/secrets/grafana-database.password) {ask}"""
        run = ["--profile", "grafana", "run", "--rm", "--no-deps", "-T", "--entrypoint", "sh"]
        shown = lab.compose(*run, "grafana", "-c", script).split()
        own = [f"/run/secrets/grafana-{name}.password" for name in ("admin", "database")]
        assert shown == ["472", *own, "t"]

    @pytest.mark.parametrize("language", examples.LANGUAGES)
    def test_an_example_works_with_tls_and_a_token(self, processes, lab, language):
        access = {"SS7LAB_TLS_CA": str(lab.ca_file), "SS7LAB_TOKEN_FILE": str(lab.token_file)}
        api = {"SS7LAB_API": f"{LOOPBACK}:{lab.port}"}
        run_id, received = examples.run(processes, language, api | access)
        [row] = lab.rows(f"SELECT received FROM v1_mt_runs WHERE run_id = '{run_id}'")
        assert row["received"] == received

    @pytest.mark.parametrize(("fault", "victim"), list(faults()))
    def test_a_fault_in_mid_test_loses_nothing_and_passes_nothing_falsely(self, lab, fault, victim):
        earlier = lab.rows("SELECT * FROM v1_runs WHERE state = 'finished' ORDER BY id")
        suite = start_q781(lab, *LIVE_CASES, profile="card")
        mt = start_mt(lab, DURATION)
        with verifying(lab) as mrvts:
            await_row(lab, mt, "received > 0")
            until(lambda: len(mrvts) >= 2, "MRVTs to start", docker.PATIENCE)
            struck = strike(lab, fault, victim, mt)
        assert_recovers(lab)

        now = {row["id"]: row for row in lab.rows("SELECT * FROM v1_runs")}
        assert [now[row["id"]] for row in earlier] == earlier
        # Nothing was stored under a second ID either.
        meanwhile = lab.rows(f"""SELECT id FROM v1_runs WHERE id >= '{suite.id}'
            AND started < to_timestamp({struck}) AND kind IN ('mt', 'conformance') ORDER BY id""")
        assert [row["id"] for row in meanwhile] == [suite.id, mt.id]
        assert_mrvts_are_true(lab, mrvts)
        assert_suite_is_true(lab, suite, victim)
        if not is_mid_test(mt, struck):
            pytest.skip("this machine was too slow to strike in mid-test")
        assert_mt_is_true(lab, mt, victim)

    @pytest.mark.long
    def test_a_lab_that_is_stopped_and_made_anew_keeps_its_runs_and_secrets(self, lab):
        token, mt = lab.token_file.read_text(), start_mt(lab, duration=300)
        await_row(lab, mt, "received > 0")
        lab.compose("down")
        lab.up()
        [row] = stored(lab, mt)
        assert (row["state"], row["verdict"]) == ("finished", "inconclusive")
        assert "the lab was stopped" in row["reasons"][0]
        assert lab.token_file.read_text() == token
        assert_recovers(lab)


def test_points_in_separate_containers_signal_over_their_own_networks(images, tmp_path):
    with compose.running(ROOT / "deploy/spread/docker-compose.yml", images, tmp_path) as lab:
        assert_confined(lab, {"omap": lab.port})
        for point in ("a", "stp", "b"):
            status = json.loads(lab.execute(f"{point}-network", "ss7lab", "status", "--json"))
            assert [it["name"] for it in status["points"]] == [point]
        until_it_passes(lab, start_mt)
        [route] = until_it_passes(lab, start_mrvt).verification.routes
        assert route.pcs == [1, 7, 2]
        with lab.cut("b-link", "east"):
            run = end_of(lab, start_mt(lab)).run
            assert (run.verdict, run.mt.counts.received) == (results.VERDICT_INCONCLUSIVE, 0)
        until_it_passes(lab, start_mt)


@pytest.mark.long
@pytest.mark.timeout(3600)
def test_the_dockerfile_builds_with_the_real_cargo():
    bases = {"BASE_IMAGE": docker.stand_in("debian"), "RUST_IMAGE": docker.stand_in("rust")}
    try:
        with docker.image(ROOT, bases, timeout=3400) as image:
            assert json.loads(docker.run(image, "demo", "--json"))["verdict"] == "pass"
    finally:
        docker.remove_stages(bases["RUST_IMAGE"])
