"""An adapter for the lab of equipment.toml, with a user part that sends and checks test traffic.

pip install grpcio-tools
python -m grpc_tools.protoc -I proto --{python,grpc_python}_out=/tmp proto/ss7lab/*/v1/*.proto
PYTHONPATH=/tmp python labs/profiles/q782/adapter.py
"""

import itertools
import os
import queue
import struct
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import grpc

from ss7lab.adapter.v1 import adapter_pb2, adapter_pb2_grpc
from ss7lab.network.v1 import network_pb2, network_pb2_grpc

ADDRESS = "127.0.0.1:7805"
ISUP, LOOP_BACK_ACKNOWLEDGEMENT, CIRCUITS = 5, 0x24, 4096


class UserPart:
    def __init__(self, network: network_pb2_grpc.NetworkServiceStub) -> None:
        self.requests: queue.Queue[network_pb2.BindRequest] = queue.Queue()
        binding = network_pb2.Binding(point="a", service_indicator=ISUP)
        self.requests.put(network_pb2.BindRequest(binding=binding))
        self.responses = network.Bind(iter(self.requests.get, None), wait_for_ready=True)
        self.received: list[tuple[int, int, int]] = []
        self.stopped = threading.Event()
        threading.Thread(target=self.receive, daemon=True).start()

    def receive(self) -> None:
        for response in self.responses:
            for transfer in response.transfers.transfers:
                number = int.from_bytes(transfer.data[:2], "little")
                self.received.append((transfer.opc, transfer.sls, number))

    def start(self, destinations: list[int], rate: int) -> None:
        self.received, self.stopped = [], threading.Event()
        threading.Thread(target=self.send, args=(destinations, rate, self.stopped)).start()

    def send(self, destinations: list[int], rate: int, stopped: threading.Event) -> None:
        began = time.monotonic()
        for number in itertools.count():
            if stopped.wait(began + number / rate - time.monotonic()):
                return
            data = struct.pack("<HB", number % CIRCUITS, LOOP_BACK_ACKNOWLEDGEMENT)
            each = [network_pb2.Transfer(dpc=pc, sls=number % 16, data=data) for pc in destinations]
            self.requests.put(network_pb2.BindRequest(transfers=each))

    def check(self, count: int) -> str:
        latest: dict[tuple[int, int], int] = {}
        for opc, sls, number in self.received:
            if not 0 < (number - latest.get((opc, sls), number - 1)) % CIRCUITS < CIRCUITS / 2:
                return "disordered"
            latest[opc, sls] = number
        return "correct" if len(self.received) == count else "lost"


class Adapter(adapter_pb2_grpc.AdapterServiceServicer):
    def __init__(self, lab: str) -> None:
        self.network = network_pb2_grpc.NetworkServiceStub(grpc.insecure_channel(lab))
        self.user = UserPart(self.network)

    def Perform(
        self, request: adapter_pb2.PerformRequest, context: grpc.ServicerContext
    ) -> adapter_pb2.PerformResponse:
        arguments = request.arguments
        if request.order == "check_traffic":
            return adapter_pb2.PerformResponse(observation=self.user.check(int(arguments["count"])))
        if request.order == "start_traffic":
            destinations = [int(pc) for pc in arguments["destinations"].split(",")]
            self.user.start(destinations, int(arguments["rate"]))
        elif request.order == "stop_traffic":
            self.user.stopped.set()
        else:
            link, order = f"b/{arguments['slc']}", f"ORDER_{request.order.upper()}"
            manage = network_pb2.ManageLinkRequest(point="a", link=link, order=order)
            self.network.ManageLink(manage)
        return adapter_pb2.PerformResponse()


if __name__ == "__main__":
    server = grpc.server(ThreadPoolExecutor(1))
    adapter = Adapter(os.environ.get("SS7LAB_API", "127.0.0.1:7700"))
    adapter_pb2_grpc.add_AdapterServiceServicer_to_server(adapter, server)
    server.add_insecure_port(ADDRESS)
    server.start()
    server.wait_for_termination()
