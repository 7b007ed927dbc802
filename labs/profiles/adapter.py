"""An adapter for the lab of equipment.toml. Yours would drive your equipment in `Perform`.

pip install grpcio-tools
python -m grpc_tools.protoc -I proto --{python,grpc_python}_out=/tmp proto/ss7lab/*/v1/*.proto
PYTHONPATH=/tmp python labs/profiles/adapter.py
"""

import os
from concurrent.futures import ThreadPoolExecutor

import grpc

from ss7lab.adapter.v1 import adapter_pb2, adapter_pb2_grpc
from ss7lab.link.v1 import link_pb2, link_pb2_grpc

ADDRESS = "127.0.0.1:7802"
ORDERS = {
    "start": link_pb2.OPERATOR_ORDER_START,
    "stop": link_pb2.OPERATOR_ORDER_STOP,
    "set_emergency": link_pb2.OPERATOR_ORDER_EMERGENCY,
    "clear_emergency": link_pb2.OPERATOR_ORDER_EMERGENCY_CEASES,
    "set_lpo": link_pb2.OPERATOR_ORDER_OUTAGE,
    "clear_lpo": link_pb2.OPERATOR_ORDER_OUTAGE_CEASES,
    "set_congestion": link_pb2.OPERATOR_ORDER_BUSY,
    "clear_congestion": link_pb2.OPERATOR_ORDER_BUSY_CEASES,
}


class Adapter(adapter_pb2_grpc.AdapterServiceServicer):
    def __init__(self, lab: str) -> None:
        self.links = link_pb2_grpc.LinkServiceStub(grpc.insecure_channel(lab))

    def Perform(
        self, request: adapter_pb2.PerformRequest, context: grpc.ServicerContext
    ) -> adapter_pb2.PerformResponse:
        if request.order not in ORDERS:
            context.abort(grpc.StatusCode.UNIMPLEMENTED, f"cannot {request.instruction}")
        order = ORDERS[request.order]
        self.links.OrderLink(link_pb2.OrderLinkRequest(point="a", link="b/0", order=order))
        return adapter_pb2.PerformResponse()


if __name__ == "__main__":
    server = grpc.server(ThreadPoolExecutor(1))
    adapter = Adapter(os.environ.get("SS7LAB_API", "127.0.0.1:7700"))
    adapter_pb2_grpc.add_AdapterServiceServicer_to_server(adapter, server)
    server.add_insecure_port(ADDRESS)
    server.start()
    server.wait_for_termination()
