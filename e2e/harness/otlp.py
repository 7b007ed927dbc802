"""An OTLP receiver, by gRPC or HTTP, that reads with OpenTelemetry's own Python definitions."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

import grpc
from opentelemetry.proto.collector.metrics.v1.metrics_service_pb2 import ExportMetricsServiceRequest
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

from harness.ports import LOOPBACK, free_port

_COLLECTOR = "opentelemetry.proto.collector"


@dataclass(frozen=True)
class Span:
    service: str
    name: str
    trace: str
    id: str
    parent: str
    attributes: dict[str, Any]


def _attributes(pairs: Any) -> dict[str, Any]:
    return {pair.key: getattr(pair.value, pair.value.WhichOneof("value")) for pair in pairs}


class Receiver:
    def __init__(self, protocol: str = "http/protobuf") -> None:
        self.spans: list[Span] = []
        self._points: dict[tuple[str, str, frozenset[tuple[str, Any]]], int] = {}
        port = free_port()
        self.close = self._serve_grpc(port) if protocol == "grpc" else self._serve_http(port)
        self.environment = {
            "OTEL_EXPORTER_OTLP_ENDPOINT": f"http://{LOOPBACK}:{port}",
            "OTEL_EXPORTER_OTLP_PROTOCOL": protocol,
            "OTEL_BSP_SCHEDULE_DELAY": "200",
            "OTEL_METRIC_EXPORT_INTERVAL": "500",
            "NO_PROXY": LOOPBACK,
        }

    def metric(self, name: str, **attributes: object) -> int | None:
        """The latest values with these attributes, added up over all services."""
        values = [
            value
            for (_, found, has), value in self._points.copy().items()
            if found == name and has >= set(attributes.items())
        ]
        return sum(values) if values else None

    def _take_traces(self, octets: bytes, *_: object) -> bytes:
        for source in ExportTraceServiceRequest.FromString(octets).resource_spans:
            service = _attributes(source.resource.attributes)["service.name"]
            for span in (span for scope in source.scope_spans for span in scope.spans):
                ids = span.trace_id.hex(), span.span_id.hex(), span.parent_span_id.hex()
                self.spans.append(Span(service, span.name, *ids, _attributes(span.attributes)))
        return b""

    def _take_metrics(self, octets: bytes, *_: object) -> bytes:
        for source in ExportMetricsServiceRequest.FromString(octets).resource_metrics:
            service = _attributes(source.resource.attributes)["service.name"]
            for metric in (metric for scope in source.scope_metrics for metric in scope.metrics):
                for point in (*metric.sum.data_points, *metric.gauge.data_points):
                    attributes = frozenset(_attributes(point.attributes).items())
                    self._points[service, metric.name, attributes] = point.as_int
        return b""

    def _serve_grpc(self, port: int) -> Any:
        server = grpc.server(ThreadPoolExecutor(2))
        for name, take in [
            (f"{_COLLECTOR}.trace.v1.TraceService", self._take_traces),
            (f"{_COLLECTOR}.metrics.v1.MetricsService", self._take_metrics),
        ]:
            export: dict[str, Any] = {"Export": grpc.unary_unary_rpc_method_handler(take)}
            server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(name, export)])
        server.add_insecure_port(f"{LOOPBACK}:{port}")
        server.start()
        return lambda: server.stop(0).wait()

    def _serve_http(self, port: int) -> Any:
        takers = {"/v1/traces": self._take_traces, "/v1/metrics": self._take_metrics}

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                takers[self.path](self.rfile.read(int(self.headers["Content-Length"])))
                self.send_response_only(200)
                self.send_header("Content-Length", "0")
                self.end_headers()

        server = ThreadingHTTPServer((LOOPBACK, port), Handler)
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()

        def close() -> None:
            server.shutdown()
            server.server_close()

        return close
