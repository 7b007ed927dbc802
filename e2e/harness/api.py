"""The gRPC APIs, through stubs generated from proto/."""

import queue
import threading
from collections.abc import Callable
from typing import Any

import grpc

from harness.ports import LOOPBACK
from harness.wait import PATIENCE
from ss7lab.conformance.v1.conformance_pb2_grpc import ConformanceServiceStub
from ss7lab.link.v1.link_pb2_grpc import LinkServiceStub
from ss7lab.network.v1.network_pb2_grpc import NetworkServiceStub
from ss7lab.omap.v1.omap_pb2_grpc import OmapServiceStub
from ss7lab.results.v1.results_pb2_grpc import ResultsServiceStub
from ss7lab.tcap.v1.tcap_pb2_grpc import TcapServiceStub
from ss7lab.tester.v1.tester_pb2_grpc import TesterServiceStub


class Api:
    def __init__(self, port: int) -> None:
        options = [("grpc.enable_http_proxy", 0), ("grpc.initial_reconnect_backoff_ms", 100)]
        self.channel = grpc.insecure_channel(f"{LOOPBACK}:{port}", options)
        self.conformance = ConformanceServiceStub(self.channel)
        self.link = LinkServiceStub(self.channel)
        self.network = NetworkServiceStub(self.channel)
        self.omap = OmapServiceStub(self.channel)
        self.results = ResultsServiceStub(self.channel)
        self.tcap = TcapServiceStub(self.channel)
        self.tester = TesterServiceStub(self.channel)

    def close(self) -> None:
        self.channel.close()


class Stream:
    """A two-way call, a message at a time."""

    def __init__(self, method: Callable[..., Any], first: Any) -> None:
        self._requests: queue.Queue[Any] = queue.Queue()
        self._responses: queue.Queue[Any] = queue.Queue()
        self.send(first)
        self._call = method(iter(self._requests.get, None))
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        try:
            for response in self._call:
                self._responses.put(response)
            self._responses.put(None)
        except grpc.RpcError as error:
            self._responses.put(error)

    def send(self, request: Any) -> None:
        self._requests.put(request)

    def close(self) -> None:
        """Ends the requests."""
        self._requests.put(None)

    def arrived(self) -> list[Any]:
        """The responses that need no waiting for."""
        return [self.receive() for _ in range(self._responses.qsize())]

    def receive(self) -> Any:
        """The next response, or None after the last. Raises the error that ends the call."""
        response = self._responses.get(timeout=PATIENCE)
        if isinstance(response, grpc.RpcError):
            raise response
        return response


def refusal(call: Callable[[], object]) -> tuple[grpc.StatusCode, str]:
    """The code and the message of a call that must fail."""
    try:
        answer = call()
    except grpc.RpcError as error:
        return error.code(), error.details() or ""
    raise AssertionError(f"expected an error, not {answer}")
