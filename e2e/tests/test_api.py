"""The gRPC APIs from another language: health, reflection, the MTP user and the tester."""

import struct
from pathlib import Path

import pytest
from grpc import StatusCode
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

from harness.api import Api, Stream, refusal
from harness.labs import STP, A, B
from harness.m3ua import Kind, Transfer
from harness.mt import Generator, Heading, Turnaround
from harness.ports import LOOPBACK
from harness.product import INCONCLUSIVE, PASS, SERVICES
from harness.wait import PATIENCE, until
from ss7lab.network.v1 import network_pb2 as network
from ss7lab.tcap.v1 import tcap_pb2 as tcap
from ss7lab.tester.v1 import tester_pb2 as tester

ISUP = 5
OMAP = 4


def api_name(service):
    return f"ss7lab.{service}.v1.{service.title()}Service"


def assert_offers(api, service):
    health = health_pb2_grpc.HealthStub(api.channel)
    for name in ("", api_name(service)):
        answer = health.Check(health_pb2.HealthCheckRequest(service=name))
        assert answer.status == answer.SERVING
    reflection = ProtoReflectionDescriptorDatabase(api.channel)
    assert api_name(service) in reflection.get_services()
    assert reflection.FindFileContainingSymbol(api_name(service)).service[0].method


def listening_hosts(port):
    """As the kernel writes them."""
    tables = "".join(file.read_text() for file in Path("/proc/net").glob("tcp*"))
    sockets = [line.split() for line in tables.splitlines()]
    return {row[1][:-5] for row in sockets if row[1].endswith(f":{port:04X}") and row[3] == "0A"}


def test_up_has_health_and_reflection_on_loopback(ss7lab, api, lab):
    for service in SERVICES:
        assert_offers(api, service)
    assert listening_hosts(ss7lab.port) == {"0100007F"}


def test_each_service_has_health_and_reflection_on_loopback(ss7lab, wiring, keep):
    for service in ss7lab.serve(wiring.a()):
        port = ss7lab.service_port(service)
        assert_offers(keep(Api(port)), service)
        assert listening_hosts(port) == {"0100007F"}


def test_up_answers_only_when_its_services_have_joined_at_every_point(ss7lab, api):
    lab = "".join(f"points.p{pc}.pc = {pc}\n" for pc in range(1, 51))
    ss7lab.lab.write_text(lab)
    ss7lab.start("up", ss7lab.lab)
    first = api.tcap.GetStatus(tcap.GetStatusRequest(), wait_for_ready=True, timeout=PATIENCE)
    states = [(point.unavailable_reason, point.bound_ssns) for point in first.points]
    assert states == [("", [OMAP])] * 50
    assert ss7lab.run("health", "--joined").status == PASS


def test_health_tells_whether_a_service_has_joined_another(ss7lab, wiring):
    def health(*options):
        return ss7lab.run(
            "health", "--api", f"{LOOPBACK}:{ss7lab.service_port('tester')}", *options
        )

    ss7lab.serve(wiring.a(), ["tester"])
    assert (health().status, health("--joined", "results").status) == (PASS, PASS)
    alone = health("--joined")
    assert (alone.status, "has not joined the network" in alone.stderr) == (INCONCLUSIVE, True)
    joined = ss7lab.serve_one("network")
    assert health("--joined").status == PASS
    joined.kill()
    until(lambda: health("--joined", "network").status == INCONCLUSIVE, "the loss to be noticed")


@pytest.fixture
def bind(api, keep):
    def bind(point, service_indicator=ISUP, packed=False):
        binding = network.Binding(point=point, service_indicator=service_indicator, packed=packed)
        return keep(Stream(api.network.Bind, network.BindRequest(binding=binding)))

    return bind


def test_two_user_parts_exchange_transfers_in_order(lab, bind):
    a, b = bind("a"), bind("b")
    assert (a.receive().bound.pc, b.receive().bound.pc) == (A, B)
    sent = [network.Transfer(opc=A, dpc=B, sls=4, data=n.to_bytes(2)) for n in range(1000)]
    a.send(network.BindRequest(transfers=sent))
    received = []
    while len(received) < len(sent):
        received += b.receive().transfers.transfers
    assert received == sent


def test_a_user_part_gets_every_primitive(gateway, bind):
    user = bind("a")
    assert {to.pc: to.available for to in user.receive().bound.destinations} == {B: True, STP: True}
    request = network.BindRequest(transfers=[network.Transfer(dpc=B, sls=15, data=b"out")])
    user.send(request)
    assert gateway.expect_transfer() == Transfer(A, B, ISUP, 15, b"out")
    gateway.transfer(Transfer(B, A, ISUP, 2, b"in"))
    assert user.receive().transfers.transfers == [network.Transfer(opc=B, dpc=A, sls=2, data=b"in")]

    gateway.announce(Kind.SCON, B)
    assert user.receive().status == network.Status(pc=B, cause="CAUSE_CONGESTION")
    gateway.announce_user_unavailable(B, ISUP, cause=2)
    assert user.receive().status == network.Status(pc=B, cause="CAUSE_USER_INACCESSIBLE")

    gateway.announce(Kind.DUNA, B)
    assert user.receive().pause.pc == B
    user.send(request)
    assert [transfer.data for transfer in user.receive().undelivered.transfers] == [b"out"]
    late = bind("a", service_indicator=13).receive().bound
    assert {to.pc: to.available for to in late.destinations} == {B: False, STP: True}
    gateway.announce(Kind.DAVA, B)
    assert user.receive().resume.pc == B


def test_a_wrong_binding_or_transfer_is_refused(gateway, bind):
    user = bind("a")
    user.receive()
    assert refusal(bind("a").receive)[0] == StatusCode.ALREADY_EXISTS
    assert refusal(bind("nowhere").receive)[0] == StatusCode.NOT_FOUND
    assert refusal(bind("a", service_indicator=0).receive)[0] == StatusCode.INVALID_ARGUMENT
    transfers = [network.Transfer(dpc=B, data=b"sound"), network.Transfer(dpc=B, data=bytes(4097))]
    user.send(network.BindRequest(transfers=transfers))
    assert refusal(user.receive)[0] == StatusCode.INVALID_ARGUMENT
    assert gateway.round_trip() == []
    assert bind("a").receive().bound.pc == A


def test_transfers_can_be_packed_both_ways(gateway, bind):
    user = bind("a", packed=True)
    user.receive()
    listed = [network.Transfer(dpc=B, sls=1, data=b"first")]
    user.send(network.BindRequest(transfers=listed, packed=packed(0, B, 0, 1, b"out") * 2))
    arrived = [gateway.expect_transfer() for _ in range(3)]
    assert arrived == [Transfer(A, B, ISUP, 1, data) for data in (b"first", b"out", b"out")]
    gateway.transfer(Transfer(B, A, ISUP, 2, b"in"))
    assert user.receive().transfers == network.Transfers(packed=packed(B, A, ISUP, 2, b"in"))


def packed(opc, dpc, si, sls, data):
    return struct.pack(">HIIBBBB", 12 + len(data), opc, dpc, si, 0, 0, sls) + data


def test_a_wrong_packed_transfer_is_refused_with_all_its_request(gateway, bind):
    sound = packed(0, B, 0, 0, b"sound")
    faults = {
        sound[:-1]: "is cut short",
        b"\0\1x": "has under 12 octets",
        packed(0, 1 << 24, 0, 0, b""): "a point code of over 24 bits",
        packed(0, B, 0, 16, b""): "has SLS 16",
        packed(0, B, 0, 0, bytes(4097)): "has data length 4097",
    }
    for wrong, fault in faults.items():
        user = bind("a")
        user.receive()
        user.send(network.BindRequest(packed=sound + wrong))
        code, message = refusal(user.receive)
        assert code == StatusCode.INVALID_ARGUMENT
        assert (message.startswith("transfer 1 "), fault in message) == (True, True), message
    assert gateway.round_trip() == []


def test_a_request_that_is_too_large_is_refused_with_the_limit(gateway, bind):
    user = bind("a")
    user.receive()
    user.send(network.BindRequest(transfers=[network.Transfer(dpc=B, data=bytes(4096))] * 1100))
    code, message = refusal(user.receive)
    assert (code, str(4 << 20) in message) == (StatusCode.OUT_OF_RANGE, True)


class Control:
    """A control function of our own, in omap's place."""

    def __init__(self, api, **binding):
        self.stream = Stream(api.tester.Control, tester.ControlRequest(bind=binding))
        self.waiting = []

    def send(self, **signal):
        self.stream.send(tester.ControlRequest(reference=7, dpc=B, **signal))

    def expect(self, signal):
        while True:
            self.waiting = self.waiting or list(self.stream.receive().indications)
            indication = self.waiting.pop(0)
            if not indication.HasField("progress"):
                assert indication.WhichOneof("signal") == signal
                return getattr(indication, signal)

    def close(self):
        self.stream.close()


def test_the_tester_takes_the_signals_of_table_1(api, gateway, keep):
    control, turnaround = keep(Control(api, point="a")), Turnaround(gateway, B, A)
    control.expect("bound")
    control.send(test_request={"rate": 100, "length": 20, "duration_seconds": 600})
    assert turnaround.accept().number == 600
    control.expect("test_acceptance")
    turnaround.expect(Heading.TRAFFIC)
    turnaround.turn(1)
    error = control.expect("error")
    assert (error.serial_number, error.expected_serial_number, error.received) == (2, 1, 1)
    control.send(test_termination_request={})
    turnaround.finish()
    end = control.expect("test_termination")
    assert (end.acknowledged, end.reasons) == (True, [tester.REASON_CONTROL_FUNCTION_REQUEST])
    assert (end.report.counts.lost, end.report.counts.received) == (1, len(turnaround.traffic))


def test_a_test_is_terminated_when_its_control_function_goes(api, gateway, keep):
    control, turnaround = keep(Control(api, point="a")), Turnaround(gateway, B, A)
    control.send(test_request={"rate": 100, "length": 20, "duration_seconds": 600})
    turnaround.accept()
    control.close()
    turnaround.turn_until(Heading.TERMINATION_REQUEST)


def test_the_tester_asks_its_control_function_about_incoming_tests(
    ss7lab, wiring, next_gateway, keep
):
    ss7lab.serve(wiring.a(), ["link", "network", "tester"])
    api = keep(Api(ss7lab.service_port("tester")))
    control = keep(Control(api, point="a", takes_incoming_tests=True))
    control.expect("bound")
    second = keep(Control(api, point="a", takes_incoming_tests=True))
    assert refusal(second.stream.receive)[0] == StatusCode.ALREADY_EXISTS

    gateway = next_gateway()
    gateway.allow_activation()
    ss7lab.await_route("a", B)
    generator = Generator(gateway, B, A, sls=3)
    for signal, answer in [("test_refusal", "REFUSAL"), ("test_acceptance", "ACCEPTANCE")]:
        generator.tell(Heading.REQUEST, number=30)
        request = control.expect("test_request")
        assert (request.sls, request.duration_seconds) == (3, 30)
        control.send(**{signal: {}})
        generator.expect(Heading[answer])
    generator.exchange([1, 2])
    generator.terminate()
    assert control.expect("test_termination").report.counts.received == 2
