"""A TC-user on the gRPC API."""

from collections import deque
from typing import Any

from harness.api import Api, Stream
from ss7lab.tcap.v1 import tcap_pb2 as tcap

NEWS = ("n_state", "n_pcstate")
"""What may come at any time."""

MAP_CONTEXT = "0.4.0.0.1.0.1.3"


def invoke(invoke_id: int = 1, parameter: bytes = b"", **more: Any) -> dict[str, Any]:
    fields = {"invoke_id": invoke_id, "operation": {"local_value": 7}, "parameter": parameter}
    return {"tc_invoke": fields | more}


def result(invoke_id: int = 1, parameter: bytes = b"", kind: str = "tc_result_l") -> dict[str, Any]:
    return {kind: invoke(invoke_id, parameter)["tc_invoke"]}


def e164(digits: str) -> dict[str, Any]:
    return {"title": {"digits": digits, "translation_type": 0, "numbering_plan": 1, "nature": 4}}


def counts(api: Api, name: str) -> dict[str, int]:
    """A point's counts that are not zero, and its open dialogues."""
    [point] = [it for it in api.tcap.GetStatus(tcap.GetStatusRequest()).points if it.name == name]
    return {it.name: it.value for it in point.counts if it.value} | {"open": point.open_dialogues}


class User:
    def __init__(self, api: Api, point: str, ssn: int = 6, **binding: Any) -> None:
        first = tcap.BindRequest(binding=tcap.Binding(point=point, ssn=ssn, **binding))
        self.stream = Stream(api.tcap.Bind, first)
        self._told: deque[Any] = deque()
        self.dialogue_id = 0
        """That of the last indication."""
        self.bound = self.expect("bound")

    def request(self, dialogue_id: int = 0, **primitive: Any) -> None:
        request = tcap.Request(dialogue_id=dialogue_id, **primitive)
        self.stream.send(tcap.BindRequest(requests=[request]))

    def answer(self, **primitive: Any) -> None:
        self.request(self.dialogue_id, **primitive)

    def expect(self, kind: str) -> Any:
        """Fails on any other indication that is not mere news."""
        while True:
            if not self._told:
                self._told.extend(self.stream.receive().indications)
            indication = self._told.popleft()
            found = indication.WhichOneof("primitive")
            if found == kind:
                self.dialogue_id = indication.dialogue_id
                return getattr(indication, kind)
            assert found in NEWS, f"expected {kind}, not {indication}"

    def await_point(self, pc: int, state: int = tcap.PointState.STATE_ACCESSIBLE) -> None:
        while (told := self.expect("n_pcstate")).pc != pc or told.state != state:
            pass

    def await_subsystem(self, pc: int, ssn: int, in_service: bool) -> None:
        while self.expect("n_state") != tcap.SubsystemState(pc=pc, ssn=ssn, in_service=in_service):
            pass

    def close(self) -> None:
        self.stream.close()
