"""Runs an MT test and a TCAP dialogue in the lab of labs/three-points.toml or docker-compose.yml.

pip install grpcio-tools
python -m grpc_tools.protoc -I proto --{python,grpc_python}_out=/tmp proto/ss7lab/*/v1/*.proto
PYTHONPATH=/tmp python examples/python/client.py

Like the command line, it reads SS7LAB_API, SS7LAB_TLS_CA and SS7LAB_TOKEN_FILE.
"""

import os
import queue
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import grpc

from ss7lab.omap.v1 import omap_pb2 as omap
from ss7lab.omap.v1.omap_pb2_grpc import OmapServiceStub
from ss7lab.results.v1.results_pb2 import VERDICT_PASS, Verdict
from ss7lab.tcap.v1 import tcap_pb2 as tcap
from ss7lab.tcap.v1.tcap_pb2_grpc import TcapServiceStub
from ss7lab.tester.v1.tester_pb2 import Parameters

TOKEN_FILE = os.environ.get("SS7LAB_TOKEN_FILE")
TOKEN = [("authorization", f"Bearer {Path(TOKEN_FILE).read_text().strip()}")] if TOKEN_FILE else []
SSN = 6


def connect() -> grpc.Channel:
    address = os.environ.get("SS7LAB_API", "127.0.0.1:7700")
    if ca := os.environ.get("SS7LAB_TLS_CA"):
        return grpc.secure_channel(address, grpc.ssl_channel_credentials(Path(ca).read_bytes()))
    return grpc.insecure_channel(address)


def mt_test(channel: grpc.Channel) -> bool:
    lab = OmapServiceStub(channel)
    parameters = Parameters(rate=100, length=40, duration_seconds=2)
    request = omap.StartMtTestRequest(point="a", dpc=2, parameters=parameters)
    started = lab.StartMtTest(request, metadata=TOKEN).run
    *_, last = lab.WatchRun(omap.WatchRunRequest(id=started.id), metadata=TOKEN)
    run, counts = last.run, last.run.mt.counts
    print(f"{run.id}: {counts.sent} sent, {counts.received} received, {Verdict.Name(run.verdict)}")
    return bool(run.verdict == VERDICT_PASS)


class TcUser:
    """A subsystem of one point, in service for as long as its stream is open."""

    def __init__(self, channel: grpc.Channel, point: str) -> None:
        self.requests: queue.Queue[tcap.BindRequest | None] = queue.Queue()
        self.requests.put(tcap.BindRequest(binding=tcap.Binding(point=point, ssn=SSN)))
        bind = TcapServiceStub(channel).Bind
        responses = bind(iter(self.requests.get, None), metadata=TOKEN, timeout=30)
        self.indications: Iterator[tcap.Indication] = (
            indication for response in responses for indication in response.indications
        )
        self.wait_for("bound")

    def request(self, dialogue_id: int, **primitive: Any) -> None:
        request = tcap.Request(dialogue_id=dialogue_id, **primitive)
        self.requests.put(tcap.BindRequest(requests=[request]))

    def wait_for(self, primitive: str) -> tcap.Indication:
        return next(it for it in self.indications if it.WhichOneof("primitive") == primitive)


def tcap_dialogue(channel: grpc.Channel) -> None:
    """Point a invokes an operation, and point b ends the dialogue with its result."""
    a, b = TcUser(channel, "a"), TcUser(channel, "b")
    operation = {"invoke_id": 1, "operation": {"local_value": 45}}
    invoke = {"tc_invoke": operation | {"parameter": b"\x04\x04ping"}}
    destination = {"pc": 2, "ssn": SSN}
    a.request(1, tc_begin={"destination": destination, "components": [invoke]})

    begin = b.wait_for("tc_begin")
    print("b was asked", begin.tc_begin.components[0].tc_invoke.parameter.hex())
    result = {"tc_result_l": operation | {"parameter": b"\x04\x04pong"}}
    b.request(begin.dialogue_id, tc_end={"components": [result]})

    print("a was answered", a.wait_for("tc_end").tc_end.components[0].tc_result_l.parameter.hex())


if __name__ == "__main__":
    with connect() as lab_channel:
        if not mt_test(lab_channel):
            sys.exit(1)
        tcap_dialogue(lab_channel)
