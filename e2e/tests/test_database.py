"""Reaching PostgreSQL safely, and either database failing under a lab."""

import json
import os
import uuid
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import grpc
import pytest

from harness import postgres as postgres_server
from harness.api import Stream, refusal
from harness.history import sqlite
from harness.outage import Cable, Disk
from harness.postgres import PASSWORD, USER
from harness.product import INCONCLUSIVE, PASS, WRONG_INPUT
from harness.wait import PATIENCE, until
from ss7lab.omap.v1 import omap_pb2 as omap
from ss7lab.results.v1 import results_pb2 as results

UNAVAILABLE = grpc.StatusCode.UNAVAILABLE


def opening(ss7lab, url, **variables):
    """The status and the errors of a command that opens the database."""
    usual, ss7lab.environment = ss7lab.environment, ss7lab.environment | variables
    command = ss7lab.run("results", "list", "--db", url)
    ss7lab.environment = usual
    assert PASSWORD not in command.stdout + command.stderr
    return command.status, command.stderr


def assert_stored_whole_and_once(ss7lab, test):
    test.wait()
    reported = json.loads(test.stdout)

    def all_finished():
        return all(run["state"] == "finished" for run in ss7lab.json("results", "list"))

    until(all_finished, "the runs' ends to be stored")
    stored = ss7lab.stored(reported["id"])
    figures = ("verdict", "reasons", "sent", "received")
    assert [stored[it] for it in figures] == [reported[it] for it in figures]
    seconds = [sample["second"] for sample in stored["samples"]]
    assert seconds == list(range(1, max(len(seconds), 2) + 1))
    assert [run["id"] for run in ss7lab.runs()] == [reported["id"]]


def test_tls_is_as_strict_as_its_mode(ss7lab):
    ours, others = ss7lab.folder / "ours", ss7lab.folder / "others"
    assert [ss7lab.run("secrets", folder).status for folder in (ours, others)] == [PASS] * 2
    trust, wrong_trust = (f"sslrootcert={folder}/ca.pem" for folder in (ours, others))
    misnamed = "host=other.invalid&hostaddr=127.0.0.1"
    with postgres_server.server() as server:
        url = server.new_database()
        status, errors = opening(ss7lab, f"{url}?sslmode=require")
        assert (status, "does not support TLS" in errors) == (INCONCLUSIVE, True)

        server.require_tls(ours)
        for parameters, complaint in [
            (f"sslmode=verify-full&{trust}", ""),
            (f"sslmode=verify-ca&{trust}&{misnamed}", ""),
            ("sslmode=require", ""),
            ("sslmode=allow", ""),
            ("", ""),
            ("sslmode=disable", "no encryption"),
            ("sslmode=verify-full", "invalid peer certificate"),
            (f"sslmode=verify-full&{wrong_trust}", "invalid peer certificate"),
            (f"sslmode=require&{wrong_trust}", "invalid peer certificate"),
            (f"sslmode=verify-full&{trust}&{misnamed}", "not valid for name"),
        ]:
            status, errors = opening(ss7lab, f"{url}?{parameters}")
            assert status == (INCONCLUSIVE if complaint else PASS), (parameters, errors)
            assert complaint in errors

        verifying = {"PGSSLMODE": "verify-full", "PGSSLROOTCERT": f"{ours}/ca.pem"}
        assert opening(ss7lab, url, **verifying) == (PASS, "")
        assert opening(ss7lab, url, PGSSLMODE="verify-full")[0] == INCONCLUSIVE
        assert opening(ss7lab, url, PGSSLMODE="verify")[0] == WRONG_INPUT

        server.query(url, "CREATE ROLE ss7lab LOGIN SUPERUSER")
        by_certificate = url.replace(f"{USER}:{PASSWORD}", "ss7lab")
        assert "client certificate" in opening(ss7lab, by_certificate)[1]
        identity = f"sslcert={ours}/cert.pem&sslkey={ours}/key.pem"
        assert opening(ss7lab, f"{by_certificate}?{identity}") == (PASS, "")


def test_the_password_can_come_from_a_private_file(ss7lab, postgres):
    url, file = postgres.new_database().replace(f":{PASSWORD}", ""), ss7lab.folder / "pgpass"
    line = f"127.0.0.1:{postgres.port}:*:{USER}:{PASSWORD}\n"
    for text, mode in [(line, 0o644), (PASSWORD, 0o600)]:
        file.write_text(text)
        file.chmod(mode)
        status, errors = opening(ss7lab, url, PGPASSFILE=str(file))
        assert (status, "PGPASSFILE must name" in errors) == (INCONCLUSIVE, True)
    file.write_text(line)
    assert opening(ss7lab, url, PGPASSFILE=str(file)) == (PASS, "")


@pytest.mark.long
def test_a_start_waits_for_a_slow_migration_elsewhere(ss7lab, postgres):
    url = postgres.new_database()
    name = url.rsplit("/")[-1]
    postgres.query(f"{postgres.url}/postgres", f"CREATE DATABASE {name}")
    sqlx_lock = 0x3D32AD9E * zlib.crc32(name.encode())
    locks = """SELECT granted FROM pg_locks JOIN pg_database ON oid = database
        WHERE locktype = 'advisory' AND datname = current_database() ORDER BY 1"""
    with ThreadPoolExecutor() as threads:
        threads.submit(postgres.query, url, f"SELECT pg_advisory_lock({sqlx_lock}), pg_sleep(12)")
        until(lambda: postgres.query(url, locks), "the lock to be taken")
        start = ss7lab.start("results", "list", "--db", url, "--json")
        until(lambda: postgres.query(url, locks) == [["f"], ["t"]], "the start to wait for it")
    assert start.json() == []


def large_run():
    run = results.Run(id=str(uuid.uuid4()), kind="large", state=results.RUN_STATE_FINISHED)
    run.verdict = results.VERDICT_PASS
    run.started.GetCurrentTime()
    evidence = results.Evidence(capture=os.urandom(1 << 20))
    case = results.Case(number="1", verdict=results.VERDICT_PASS, evidence=evidence)
    return results.RecordRequest(run=run, cases=[case])


@pytest.fixture
def disk(request, ss7lab, keep):
    """It holds the lab's database."""
    disk = keep(Disk())
    ss7lab.db = f"sqlite://{disk.folder}/runs.db"
    with ExitStack() as stack:
        if request.param == "postgres":
            ss7lab.db = stack.enter_context(postgres_server.server(disk.folder)).new_database()
        yield disk


@pytest.mark.parametrize("disk", ["sqlite", "postgres"], indirect=True)
def test_a_full_disk_is_named_and_harms_no_run(ss7lab, api, disk, lab):
    earlier = ss7lab.stored(
        ss7lab.json("conformance", "run", "q781", "1.3", "--db", ss7lab.db)["id"]
    )
    test, large = ss7lab.mt(duration=3), large_run()
    ss7lab.await_traffic()
    with disk.full():
        code, message = refusal(Stream(api.results.Record, large).receive)
        assert (code, "the disk is full" in message) == (UNAVAILABLE, True), message
        assert ss7lab.json("results", "show", earlier["id"]) == earlier
        assert ss7lab.stored(earlier["id"]) == earlier
        assert ss7lab.runs("large") == []

    assert Stream(api.results.Record, large).receive() == results.RecordResponse()
    request = results.GetEvidenceRequest(id=large.run.id, case="1")
    assert api.results.GetEvidence(request).evidence == large.cases[0].evidence
    assert_stored_whole_and_once(ss7lab, test)
    assert ss7lab.stored(earlier["id"]) == earlier
    assert lab.terminate() == PASS

    if ss7lab.db.startswith("sqlite"):
        with closing(sqlite(ss7lab.db)) as database:
            assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        with disk.full():
            status, errors = opening(ss7lab, ss7lab.db)
        assert (status, "the disk is full" in errors) == (INCONCLUSIVE, True), errors
        assert ss7lab.stored(earlier["id"]) == earlier


@pytest.mark.parametrize(
    "delivered",
    [
        pytest.param(False, id="the server keeps its locks"),
        pytest.param(True, id="only the answer is lost", marks=pytest.mark.long),
    ],
)
def test_a_commit_that_meets_silence_is_stored_on_the_databases_return(
    ss7lab, api, wiring, postgres, keep, delivered
):
    cable, direct = keep(Cable(postgres.port)), postgres.new_database()
    ss7lab.db = direct.replace(f":{postgres.port}/", f":{cable.port}/")
    lab = ss7lab.up(wiring.whole())
    ss7lab.db = direct
    ss7lab.await_both_ways()
    test = ss7lab.mt(duration=600)
    run_id = ss7lab.await_traffic()
    cable.cut_at(b"COMMIT", delivered)
    assert cable.is_cut.wait(PATIENCE)

    # As many as there are places in the pool.
    reads = [api.results.ListRuns.future(results.ListRunsRequest()) for _ in range(6)]
    for read in reads:
        code, message = refusal(lambda read=read: read.result(PATIENCE))
        assert (code, "no answer within" in message) == (UNAVAILABLE, True), message
    api.omap.StopRun(omap.StopRunRequest(id=run_id), timeout=PATIENCE)
    cable.mend()
    until(lambda: "no answer within 10 s" in lab.stderr, "the writer to give up")
    assert_stored_whole_and_once(ss7lab, test)
