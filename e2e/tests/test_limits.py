"""The limits of docs/limits.md, with the product's memory and processor time capped."""

import json
import resource
import socket
import struct

import pytest
from grpc import StatusCode

from harness import packets as p
from harness.api import refusal
from harness.labs import A
from harness.m3ua import Kind, Message, Transfer
from harness.mt import SERVICE_INDICATOR, Heading, Pdu
from harness.ports import LOOPBACK, free_port
from harness.product import PASS, WRONG_INPUT, Ss7lab, binary
from harness.sccp import tlv
from harness.wait import PATIENCE, until
from ss7lab.network.v1 import route_table_pb2 as route_table
from ss7lab.network.v1.network_pb2 import WatchEventsRequest
from ss7lab.network.v1.route_table_pb2_grpc import RouteTableServiceStub
from ss7lab.omap.v1 import omap_pb2 as omap
from ss7lab.omap.v1 import routing_pb2 as routing
from ss7lab.omap.v1.routing_pb2_grpc import RoutingServiceStub
from ss7lab.results.v1 import measurement_store_pb2 as store
from ss7lab.results.v1.measurement_store_pb2_grpc import MeasurementStoreServiceStub
from ss7lab.results.v1.results_pb2 import RUN_STATE_RUNNING, ListRunsRequest

CAPS = (f"--data={512 << 20}", "--cpu=60", "--nofile=1024:")
"""The last is the usual soft limit, which the product has to raise for itself."""


class Capped(Ss7lab):
    def start(self, *arguments, **options):
        command = ["prlimit", *CAPS, binary(), *arguments]
        return self._processes.start(command, env=self.environment, **options)


@pytest.fixture
def ss7lab(processes):
    return Capped(processes)


@pytest.fixture
def sockets(keep):
    """Makes that many connections to a port."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
    yield lambda count, port: [
        keep(socket.create_connection((LOOPBACK, port), PATIENCE)) for _ in range(count)
    ]
    resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))


def save(ss7lab, contents):
    path = ss7lab.folder / "input"
    path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return path


@pytest.mark.parametrize("command", ["check", "conformance run q781 --iut", "routes apply"])
def test_a_file_past_a_limit_is_refused_in_a_few_words(ss7lab, command):
    for text, cause in [
        (None, "is larger than 8 MiB"),
        ("a = " + "[" * 100_000, "nested too deeply"),
        ("a = " + "{ a = " * 100_000, "nested too deeply"),
        ("a." * 100_000 + "a = 1", "nested too deeply"),
        ("a = " + f"{{ {'a.' * 78}a = " * 78 + "1" + "}" * 78, "is missing"),
        ("a = [" + "{a=1}," * 1_390_000 + "]", "at most 500000 tables and lists"),
        ("a = [" + "1," * 4_190_000 + "]", "at most 4000000 words"),
        ("k" * (1 << 20) + " = 1", "is missing"),
        ("points = '" + "x" * (1 << 20) + "'\nsteps = 1", "expected a table"),
    ]:
        refused = ss7lab.run(*command.split(), save(ss7lab, text) if text else "/dev/zero")
        assert (refused.status, cause in refused.stderr) == (WRONG_INPUT, True), refused.report()
        assert len(refused.stderr) < 1500


def test_a_lab_of_5000_points_in_a_loop_is_read(ss7lab):
    link = "{ protocol = 'm3ua', role = 'asp', connect = 'tcp://a:1', heartbeat = '1s' }"
    lab = "".join(
        f"[points.p{pc}]\npc = {pc}\nstp = true\nroutes = {{ to = 9999, via = 's' }}\n"
        f"linksets.s = {{ adjacent = {min(pc + 1, 9997 - pc)}, links = {link} }}\n"
        for pc in range(5000)
    )
    checked = ss7lab.start("check", save(ss7lab, lab), "--json").json(PASS)
    assert len(checked["points"]) == 5000
    assert checked["warnings"][-1] == "the routes to 9999 make a loop: p4998 -> p4999 -> p4998"


def test_a_lab_of_16384_points_with_two_link_sets_each_is_read(ss7lab):
    def point(pc):
        text = f'[points.p{pc}]\npc = {pc}\nroutes = [{{ to = {pc ^ 3}, via = "east" }}]\n\n'
        for name, adjacent in [("east", pc ^ 1), ("west", pc ^ 2)]:
            text += (
                f"[points.p{pc}.linksets.{name}]\nadjacent = {adjacent}\n\n"
                f"[[points.p{pc}.linksets.{name}.links]]\n"
                'protocol = "m3ua"\nrole = "asp"\nconnect = "tcp://127.0.0.1:2905"\n\n'
            )
        return text

    lab = save(ss7lab, "".join(map(point, range(16_384))))
    checked = ss7lab.start("check", lab)
    assert checked.wait(60) == PASS, checked.report()


def test_a_user_part_binds_at_a_point_whose_status_is_above_4_mib(ss7lab):
    """Each destination's reason names every link set that it could take."""
    names = [letter * 64 for letter in "xyz"]
    routes = [f"{{ to = {pc}, via = '{name}' }}" for pc in range(100, 14_000) for name in names]
    lab = f"[points.a]\npc = {A}\nroutes = [{', '.join(routes)}]\n"
    for adjacent, name in enumerate(names, 2):
        link = f"{{ protocol = 'm3ua', role = 'sg', listen = 'tcp://{LOOPBACK}:{free_port()}' }}"
        lab += f"linksets.{name} = {{ adjacent = {adjacent}, links = {link} }}\n"
    ss7lab.lab.write_text(lab)
    process = ss7lab.start("up", ss7lab.lab, "--db", ss7lab.db)
    until(lambda: "serving" in process.stderr or process.status, "the lab to start", 120)
    destinations = until(lambda: ss7lab.point("a")["destinations"], "the status", 120)
    assert sum(len(it["reason"]) for it in destinations) > 4 << 20

    listen = f"{LOOPBACK}:{free_port()}"
    exchange = ss7lab.start("tup", "exchange", "--at", "a", "--to", 2, "--listen", listen)
    assert "taking orders" in until(lambda: exchange.stderr, "the exchange to bind", 120)


def decode(ss7lab, capture, *options):
    """The frames that gave a message, and the remarks."""
    done = ss7lab.run("decode", save(ss7lab, capture), "--json", *options)
    return [json.loads(line)["frame"] for line in done.stdout.splitlines()], done.stderr


def test_a_capture_past_a_limit_ends_with_the_cause(ss7lab):
    section = p.Section("<")
    start = section.header() + section.interface(141) + section.packet(0, bytes(9))
    for rest, cause in [
        (section.packet(0, bytes(16 << 20)), "more than 16 MiB"),
        (section.interface(141) * 65_536, "more than 65,536 interfaces"),
    ]:
        frames, remarks = decode(ss7lab, start + rest + section.packet(0, bytes(9)))
        assert (frames, cause in remarks) == ([1], True), remarks


BEAT = p.sigtran(3, 3, p.parameter(9, bytes(12)))


def over_sctp(tsn, port=1):
    return p.ipv4(p.sctp(p.chunk(tsn, p.M3UA, BEAT), port=port))


def over_tcp(port, at, octets):
    return p.ipv4(port.to_bytes(2) + p.tcp(at, octets)[2:], p.TCP)


def in_fragments(name):
    packet = p.sctp(p.chunk(name, p.M3UA, BEAT))
    return p.ipv4(packet[:16], name=name, fragment=0x2000), p.ipv4(packet[16:], p.SCTP, name, 2)


TABLES = {
    "SCTP directions": (4096, lambda n: over_sctp(0, n), over_sctp(0), False),
    "TSNs": (2048, over_sctp, over_sctp(1), False),
    "TCP directions": (1024, lambda n: over_tcp(n, 0, BEAT[:12]), over_tcp(1, 12, BEAT[12:]), True),
}
"""The size, what makes an entry, and a frame that is shown or not while the first is known."""


@pytest.mark.parametrize("table", TABLES)
def test_a_full_table_of_the_decoder_forgets_its_oldest_entry(ss7lab, table):
    size, entry, probe, shown_if_known = TABLES[table]
    for count, is_known in [(size, True), (size + 1, False)]:
        frames, _ = decode(ss7lab, p.pcap(101, [*map(entry, range(1, count + 1)), probe]))
        assert (count + 1 in frames) == (is_known == shown_if_known), count


def test_only_so_many_datagrams_wait_for_their_fragments(ss7lab):
    for count, shown in [(256, [257]), (257, [])]:
        firsts = [in_fragments(name)[0] for name in range(count)]
        assert decode(ss7lab, p.pcap(101, [*firsts, in_fragments(0)[1]]))[0] == shown


def test_only_so_many_transaction_ids_are_learnt(ss7lab):
    def message(tag, *ids):
        ends = [p.address("itu", 6)] * 2
        tcap = tlv(tag, *(tlv(kind, number.to_bytes(4)) for kind, number in ids))
        return p.msu("itu", 1, 2, 3, 0, p.sccp(b"\x09\x00", [*ends, tcap]))

    # The ID that is asked for is one of them.
    for count, is_known in [(1023, True), (1024, False)]:
        answers = [message(0x65, (0x48, n), (0x49, 0)) for n in range(1, count + 1)]
        capture = p.pcap(141, [*answers, message(0x64, (0x49, 1))])
        assert (count + 1 in decode(ss7lab, capture, "--transaction", "00000000")[0]) == is_known


def test_a_connection_takes_only_so_many_calls(ss7lab, sockets):
    ss7lab.up("points.a.pc = 1")
    with sockets(1, ss7lab.port)[0] as connection, connection.makefile("rb") as stream:
        connection.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + bytes([0, 0, 0, 4]) + bytes(5))
        length = int.from_bytes(stream.read(9)[:3])
        settings = dict(struct.iter_unpack("!HI", stream.read(length)))
    max_concurrent_streams = 3
    assert settings[max_concurrent_streams] == 65_536


def test_idle_connections_give_way_to_new_ones_and_a_stream_does_not(ss7lab, api, sockets):
    lab = ss7lab.up("points.a.pc = 1")
    events = api.network.WatchEvents(WatchEventsRequest())
    next(events)
    silent, dribbling = sockets(2, ss7lab.port)
    dribbling.sendall(b"PRI * HT")
    for _ in range(64):
        *_, last = sockets(64, ss7lab.port)
        # An answer shows that the connections before it have been taken too.
        last.sendall(b"GET / HTTP/1.1\r\nOrigin: null\r\n\r\n")
        assert last.recv(12) == b"HTTP/1.1 403"
    assert (silent.recv(1), dribbling.recv(1)) == (b"", b"")
    assert ss7lab.point("a")["pc"] == 1
    assert events.is_active()
    assert "limit of 4096 connections" in lab.stderr


def test_a_test_port_takes_only_so_many_connections(ss7lab, sockets):
    port = free_port()
    lab = ss7lab.up(f"points.a = {{ pc = 1, test_port.listen = '{LOOPBACK}:{port}' }}")
    assert sockets(257, port)[-1].recv(1) == b""
    until(lambda: "256 connections already" in lab.stderr, "the cause")


def test_routing_data_and_queries_have_their_limits(ss7lab, api, wiring):
    ss7lab.up(wiring.a())
    via = [{"linkset": "stp"}]

    def change(*destinations):
        entries = [
            {"action": "ACTION_ADD", "destination": str(it), "routes": via} for it in destinations
        ]
        plan = {"steps": [{"point": "a", "entries": entries}]}
        request = routing.ChangeRoutesRequest(plan=plan, activate_at={"seconds": 1 << 32})
        return RoutingServiceStub(api.channel).ChangeRoutes(request, timeout=PATIENCE)

    def override(count):
        relations = [{"dpc": 100 + n, "routes": via} for n in range(count)]
        request = route_table.OverrideRoutesRequest(
            point="a", overrides=relations, validate_only=True
        )
        return RouteTableServiceStub(api.channel).OverrideRoutes(request, timeout=PATIENCE)

    def measurements(limit):
        request = store.ListMeasurementsRequest(filter={"limit": limit})
        return MeasurementStoreServiceStub(api.channel).ListMeasurements(request, timeout=PATIENCE)

    override(10_000)
    measurements(10_000)
    for destination in range(100, 200):
        change(destination)
    for call, code, cause in [
        (lambda: change(*range(200, 1201)), StatusCode.INVALID_ARGUMENT, "1 to 1000 relations"),
        (lambda: change(200), StatusCode.RESOURCE_EXHAUSTED, "100 changes are scheduled"),
        (lambda: override(10_001), StatusCode.INVALID_ARGUMENT, "10000 relations at most"),
        (lambda: measurements(10_001), StatusCode.INVALID_ARGUMENT, "10000 at most"),
    ]:
        answer = refusal(call)
        assert (answer[0], cause in answer[1]) == (code, True), answer


def test_1000_associations_are_in_service_at_once(ss7lab, sockets, keep):
    port, pcs = free_port(), range(2, 1002)
    link = f"protocol = 'm3ua', role = 'sg', listen = 'tcp://{LOOPBACK}:{port}', heartbeat = 'off'"
    # Each ASP has an address of its own on loopback.
    hosts = {pc: f"127.1.{pc // 250}.{pc % 250 + 1}" for pc in pcs}
    ss7lab.up(
        "[points.a]\npc = 1\n"
        + "".join(
            f"linksets.s{pc} = {{ adjacent = {pc}, links = {{ {link}, peer = '{host}' }} }}\n"
            for pc, host in hosts.items()
        )
    )
    for host in hosts.values():
        asp = keep(socket.create_connection((LOOPBACK, port), PATIENCE, (host, 0)))
        asp.sendall(Message(Kind.ASPUP).encode() + Message(Kind.ASPAC).encode())

    def available():
        return sum(link["available"] for link in ss7lab.point("a")["links"])

    until(lambda: available() == 1000, "every link to be available", 3 * PATIENCE)


@pytest.mark.long
def test_over_1000_mt_tests_run_at_once_and_take_two_pages_to_list(
    ss7lab, api, wiring, next_gateway
):
    pcs = range(100, 1101)
    routes = ", ".join(f"{{ to = {pc}, via = 'stp' }}" for pc in pcs)
    ss7lab.up(wiring.a().replace("routes = [", f"routes = [{routes}, "))
    gateway = next_gateway()
    gateway.allow_activation()
    ss7lab.await_route("a", pcs[-1])

    def heard():
        transfer = gateway.expect_transfer()
        return transfer.dpc, Pdu.decode(transfer.data).heading

    parameters = {"rate": 1, "length": 40, "duration_seconds": 500}
    for first in range(0, len(pcs), 50):
        unanswered = set(pcs[first : first + 50])
        requests = [
            omap.StartMtTestRequest(point="a", dpc=pc, parameters=parameters) for pc in unanswered
        ]
        calls = [api.omap.StartMtTest.future(it, timeout=PATIENCE) for it in requests]
        assert all(call.result().run.id for call in calls)
        while unanswered:
            pc, heading = heard()
            if heading == Heading.REQUEST:
                acceptance = Pdu(Heading.ACCEPTANCE, A).encode()
                gateway.transfer(Transfer(pc, A, SERVICE_INDICATOR, 0, acceptance))
                unanswered.remove(pc)

    gateway.round_trip()
    silent = set(pcs)
    while silent:
        pc, heading = heard()
        assert heading == Heading.TRAFFIC
        silent.discard(pc)
    page = api.results.ListRuns(ListRunsRequest(limit=5000), timeout=PATIENCE).runs
    assert [run.state for run in page] == [RUN_STATE_RUNNING] * 1000
