"""Runs in a composed lab, by gRPC. Each call has a new connection, as the last may be cut."""

from collections.abc import Callable
from typing import Any

import grpc

from harness import docker
from harness.compose import Project
from harness.wait import PATIENCE, until
from ss7lab.conformance.v1 import conformance_pb2 as conformance
from ss7lab.conformance.v1.conformance_pb2_grpc import ConformanceServiceStub
from ss7lab.omap.v1 import omap_pb2 as omap
from ss7lab.omap.v1.omap_pb2_grpc import OmapServiceStub
from ss7lab.omap.v1.verification_pb2 import StartMrvtRequest
from ss7lab.omap.v1.verification_pb2_grpc import VerificationServiceStub
from ss7lab.results.v1.results_pb2 import VERDICT_PASS
from ss7lab.tester.v1.tester_pb2 import Parameters

RATE = 100


def start_mt(lab: Project, duration: int = 1) -> Any:
    parameters = Parameters(rate=RATE, length=40, duration_seconds=duration)
    request = omap.StartMtTestRequest(point="a", dpc=2, parameters=parameters)
    with lab.channel() as channel:
        return OmapServiceStub(channel).StartMtTest(request, timeout=PATIENCE).run


def start_mrvt(lab: Project, to: int = 2) -> Any:
    # The lowest threshold gives the shortest T1, for a test whose messages are lost.
    request = StartMrvtRequest(point="a", destination=str(to), trace=True, threshold=1)
    with lab.channel() as channel:
        return VerificationServiceStub(channel).StartMrvt(request, timeout=PATIENCE).run


def start_q781(lab: Project, *cases: str, profile: str = "") -> Any:
    selection = conformance.Selection(suite="q781", cases=cases)
    request = conformance.StartRunRequest(selection=selection, profile=profile)
    with lab.channel() as channel:
        return ConformanceServiceStub(channel).StartRun(request, timeout=PATIENCE).run


def end_of(lab: Project, run: Any) -> Any:
    """The last response to a watcher."""
    with lab.channel() as channel:
        is_suite = run.kind == "conformance"
        stub: Any = (ConformanceServiceStub if is_suite else OmapServiceStub)(channel)
        request = (conformance.WatchRunRequest if is_suite else omap.WatchRunRequest)(id=run.id)
        *_, last = stub.WatchRun(request, timeout=docker.PATIENCE)
        return last


def until_it_passes(lab: Project, start: Callable[[Project], Any]) -> Any:
    """Tries again while the lab starts or recovers. Gives the run that passed."""

    def attempt() -> Any:
        try:
            run = end_of(lab, start(lab)).run
        except grpc.RpcError as error:
            print(f"not yet: {error.details()}")
            return None
        print(run.kind, run.id, run.reasons)
        return run if run.verdict == VERDICT_PASS else None

    return until(attempt, "a test to pass", docker.PATIENCE, longest_pause=1)
