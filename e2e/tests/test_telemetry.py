"""Traces and metrics by OTLP, and the structured log."""

import json

import pytest

from harness.labs import B
from harness.otlp import Receiver
from harness.ports import LOOPBACK, free_port
from harness.product import WRONG_INPUT
from harness.wait import PATIENCE, until
from ss7lab.omap.v1 import omap_pb2 as omap
from ss7lab.tester.v1 import tester_pb2 as tester

RECORD = "ss7lab.results.v1.ResultsService/Record"
TRACE, CALLER = "4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7"


def trace_of(receiver, run_id, size):
    """The spans of a run's trace, by name, once there are `size`."""

    def whole():
        runs = [span for span in receiver.spans if span.attributes.get("ss7lab.run.id") == run_id]
        spans = [span for span in receiver.spans if runs and span.trace == runs[0].trace]
        return len(spans) >= size and {span.name: span for span in spans}

    return until(whole, "the run's trace")


@pytest.mark.parametrize("protocol", ["grpc", "http/protobuf"])
def test_a_run_is_one_trace_across_the_services(ss7lab, api, wiring, keep, protocol):
    receiver = keep(Receiver(protocol))
    ss7lab.environment |= receiver.environment
    ss7lab.serve(wiring.whole())
    ss7lab.await_both_ways()
    parameters = tester.Parameters(rate=100, length=40, duration_seconds=1)
    run_id = api.omap.StartMtTest(
        omap.StartMtTestRequest(point="a", dpc=B, parameters=parameters),
        metadata=[("traceparent", f"00-{TRACE}-{CALLER}-01")],
        timeout=PATIENCE,
    ).run.id

    spans = trace_of(receiver, run_id, 4)
    names = {span.id: name for name, span in spans.items()} | {CALLER: "the caller"}
    assert {name: (span.service, names[span.parent]) for name, span in spans.items()} == {
        "ss7lab.omap.v1.OmapService/StartMtTest": ("ss7lab-omap", "the caller"),
        "run mt": ("ss7lab-omap", "ss7lab.omap.v1.OmapService/StartMtTest"),
        "Q.755.1 test": ("ss7lab-tester", "run mt"),
        RECORD: ("ss7lab-results", "run mt"),
    }
    assert spans["run mt"].trace == TRACE
    assert spans["run mt"].attributes["ss7lab.run.verdict"] == "pass"

    until(lambda: receiver.metric("ss7lab.runs", kind="mt", verdict="pass") == 1, "the run")
    sent = ss7lab.link("a", "stp/0")["sent"]
    until(lambda: receiver.metric("ss7lab.link.sent", point="a") == sent, "the link's count")
    assert sent > 100
    assert receiver.metric("ss7lab.link.up") == 4
    assert receiver.metric("ss7lab.runs.active", kind="mt") == 0
    assert receiver.metric("ss7lab.network.unavailable") == 0
    assert receiver.metric("ss7lab.tasks") > 7


def test_a_command_sends_its_trace_before_it_ends(ss7lab, keep):
    receiver = keep(Receiver())
    slow = {"OTEL_BSP_SCHEDULE_DELAY": "60000", "OTEL_METRIC_EXPORT_INTERVAL": "60000"}
    ss7lab.environment |= receiver.environment | slow | {"OTEL_SERVICE_NAME": "Nightly"}
    run_id = ss7lab.json("conformance", "run", "q781", "1.1")["id"]
    spans = trace_of(receiver, run_id, 2)
    assert spans[RECORD].parent == spans["run conformance"].id
    assert {span.service for span in receiver.spans} == {"Nightly"}
    assert receiver.metric("ss7lab.runs", kind="conformance") == 1


def test_nothing_is_sent_when_it_is_switched_off(ss7lab, keep):
    receiver = keep(Receiver())
    ss7lab.environment |= receiver.environment | {"OTEL_SDK_DISABLED": "True"}
    assert ss7lab.json("conformance", "run", "q781", "1.1")["verdict"] == "pass"
    assert (receiver.spans, receiver.metric("ss7lab.runs")) == ([], None)


def test_a_collector_that_is_away_changes_no_result(ss7lab):
    ss7lab.environment["OTEL_EXPORTER_OTLP_ENDPOINT"] = f"http://{LOOPBACK}:{free_port()}"
    ss7lab.environment["NO_PROXY"] = LOOPBACK
    assert ss7lab.json("conformance", "run", "q781", "1.1")["verdict"] == "pass"


def test_an_exporter_that_we_lack_is_refused(ss7lab):
    ss7lab.environment["OTEL_TRACES_EXPORTER"] = "zipkin"
    done = ss7lab.run("demo")
    assert (done.status, "OTEL_TRACES_EXPORTER" in done.stderr) == (WRONG_INPUT, True)


def test_the_structured_log_carries_the_run_id(ss7lab, wiring):
    ss7lab.environment["SS7LAB_LOG_FORMAT"] = "json"
    lab = ss7lab.up(wiring.whole())
    ss7lab.await_both_ways()
    run_id = ss7lab.mt().json()["id"]
    lab.terminate()
    lines = [json.loads(line) for line in lab.stderr.splitlines()]
    of_the_run = [line for line in lines if line.get("run") == run_id]
    assert [(line["message"], line.get("verdict")) for line in of_the_run] == [
        ("a run has started", None),
        ("a run has ended", "pass"),
    ]
