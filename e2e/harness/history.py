"""A database with every kind of run, routing data and measurements, as the API reads it."""

import sqlite3
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from harness.api import Api, Stream
from harness.labs import Wiring
from harness.ports import free_port
from harness.postgres import Postgres
from harness.process import Processes
from harness.product import FAIL, Ss7lab
from harness.relay import Faults, Relay
from harness.ring import command
from ss7lab.results.v1 import measurement_store_pb2 as measurements
from ss7lab.results.v1 import results_pb2 as results
from ss7lab.results.v1 import routing_store_pb2 as routing
from ss7lab.results.v1.measurement_store_pb2_grpc import MeasurementStoreServiceStub
from ss7lab.results.v1.routing_store_pb2_grpc import RoutingStoreServiceStub

LAB = "lab"
ODD_TEXT = "O'Brien's \"card\" \\ <b>é𝄞</b>; --"


@dataclass
class Contents:
    """The API's own messages, newest first."""

    runs: list[Any]
    """Each a GetRunResponse whose cases have their evidence."""
    samples: dict[str, list[Any]]
    versions: list[Any]
    changes: list[Any]
    measurements: list[Any]
    indicators: list[Any]


@dataclass
class History:
    url: str
    server: Postgres | None
    contents: Contents

    @classmethod
    def make(cls, folder: Path, server: Postgres | None) -> Self:
        with closing(Processes(folder)) as processes:
            ss7lab = Ss7lab(processes)
            ss7lab.db = server.new_database() if server else ss7lab.db
            _run_lab(ss7lab)
            return cls.open(ss7lab, server)

    @classmethod
    def open(cls, ss7lab: Ss7lab, server: Postgres | None) -> Self:
        service = ss7lab.serve(Wiring().a(), ["results"])["results"]
        with closing(Api(ss7lab.service_port("results"))) as api:
            contents = _read(api)
        assert service.terminate() == 0, service.report()
        return cls(ss7lab.db, server, contents)

    @property
    def dialect(self) -> str:
        return "postgres" if self.server else "sqlite"

    def rows(self, select: str) -> list[dict[str, Any]]:
        if self.server:
            return self.server.rows(self.url, select)
        with closing(sqlite(self.url)) as database:
            database.row_factory = sqlite3.Row
            return [dict(row) for row in database.execute(select)]

    def views(self) -> list[str]:
        select = "SELECT name FROM sqlite_schema WHERE type = 'view'"
        if self.server:
            select = "SELECT viewname AS name FROM pg_views WHERE schemaname = 'public'"
        return sorted(row["name"] for row in self.rows(select))


def sqlite(url: str) -> sqlite3.Connection:
    return sqlite3.connect(url.removeprefix("sqlite://"))


def _lab_file(before_relay: Wiring, wiring: Wiring) -> str:
    circuits = "omap.circuits = [{{ to = {}, cics = '1-31', name = 'X', trunk = 't' }}]\n"
    a = circuits.format(2) + "sccp.translations = [{ to = 7 }]"
    b = circuits.format(1) + "sccp.subsystems = [{ ssn = 6 }]\nturnaround.accept_from = [1]"
    translating = "stp = true\nsccp.translations = [{ prefix = '44', to = 2, ssn = 6 }]"
    return before_relay.a(a) + wiring.b(b) + wiring.stp().replace("stp = true", translating)


def _run_lab(ss7lab: Ss7lab) -> None:
    wiring = Wiring()
    before = replace(wiring, stp_port=free_port(), a_port=free_port())
    with closing(Relay(before.stp_port, wiring.stp_port, wiring.a_port)) as relay:
        relay.homeward = Faults(drop={5}, repeat={8: 2}, hold={11: 13, 12: 13, 15: 16})
        lab = ss7lab.up(_lab_file(before, wiring))
        ss7lab.await_both_ways()
        test = ss7lab.mt(rate=100, duration=3)
        command(ss7lab, "mrvt --from a --to 2 --trace")
        command(ss7lab, "srvt --from a --title 4477 --trace")
        command(ss7lab, "srvt --from a --title 33", FAIL)
        command(ss7lab, "cvt --from a --to 2 --cic 32", FAIL)
        command(ss7lab, f"conformance run q781 1.3 1.5 --db {ss7lab.db}")
        with closing(Api(ss7lab.port)) as api:
            _record_interrupted_suite(api)
        test.wait()
        command(ss7lab, "routes modify a --to 2 --via stp:3 --no-mrvt")
        command(ss7lab, "routes delete b --to 1 --at 2200-01-01T00:00:00Z")
        # It stores the periods in progress as it stops.
        assert lab.terminate() == 0, lab.report()


def _record_interrupted_suite(api: Api) -> None:
    """With a failed case, which our own stack never gives."""
    failure = results.Failure(step="start", expected="SIO", came=ODD_TEXT, at_micros=1500)
    case = results.Case(position=1, number="1.1", title="Initialization", failure=failure)
    case.MergeFrom(results.Case(verdict=results.VERDICT_FAIL, reason=ODD_TEXT, notes=[ODD_TEXT]))
    suite = results.ConformanceRun(suite="q781", profile=ODD_TEXT, selected=2, failed=1)
    run = results.Run(id="01900000-0000-7000-8000-00000000cafe", kind="conformance")
    run.MergeFrom(results.Run(state=results.RUN_STATE_RUNNING, notes=[ODD_TEXT], conformance=suite))
    run.started.GetCurrentTime()
    stream = Stream(api.results.Record, results.RecordRequest(run=run, cases=[case]))
    stream.close()
    assert [stream.receive(), stream.receive()] == [results.RecordResponse(), None]


def _read(api: Api) -> Contents:
    runs, samples = [], {}
    for run in api.results.ListRuns(results.ListRunsRequest(limit=1000)).runs:
        runs.append(api.results.GetRun(results.GetRunRequest(id=run.id)))
        for case in runs[-1].cases:
            request = results.GetEvidenceRequest(id=run.id, case=case.number)
            case.evidence.CopyFrom(api.results.GetEvidence(request).evidence)
        pages = api.results.ListSamples(results.ListSamplesRequest(id=run.id))
        samples[run.id] = [sample for page in pages for sample in page.samples]

    routes = RoutingStoreServiceStub(api.channel)
    versions = []
    for it in routes.ListRoutingVersions(routing.ListRoutingVersionsRequest(lab=LAB)).versions:
        whole = routing.GetRoutingVersionRequest(lab=LAB, point=it.point, version=it.version)
        versions.append(routes.GetRoutingVersion(whole).version)
    changes = routes.ListRoutingChanges(routing.ListRoutingChangesRequest(lab=LAB)).changes

    store = MeasurementStoreServiceStub(api.channel)
    everything = measurements.MeasurementFilter(lab=LAB, limit=10_000)
    values = store.ListMeasurements(measurements.ListMeasurementsRequest(filter=everything))
    events = store.ListIndicators(measurements.ListIndicatorsRequest(filter=everything))
    return Contents(
        runs, samples, versions, list(changes), list(values.measurements), list(events.indicators)
    )
