"""Long use leaks no memory, task or descriptor. `-s` shows the figures."""

import json
import os
import socket
import struct
import time
from contextlib import closing
from dataclasses import dataclass

import pytest

from harness import otlp, peer, titan, usage
from harness.api import Api, Stream
from harness.labs import CONTEXT_A, A, B
from harness.m3ua import Kind, Message, Tag, word
from harness.mtp import await_links, join, join_by_m3ua, point
from harness.ports import LOOPBACK, free_port
from harness.product import faults
from harness.wait import PATIENCE, until
from ss7lab.network.v1 import network_pb2 as network

pytestmark = pytest.mark.long

SECONDS = int(os.environ.get("SS7LAB_SOAK_SECONDS", 1800))
RECONNECTIONS = 10_000
C, D = 3, 4


@dataclass
class Holdings:
    mebibytes: float
    tasks: int
    descriptors: int

    def are_no_more_than(self, earlier):
        """The margins are for the database's pool and cache, which come and go."""
        return (
            self.mebibytes <= earlier.mebibytes + 6
            and self.tasks <= earlier.tasks + 4
            and self.descriptors <= earlier.descriptors + 8
        )


@pytest.fixture
def holdings(ss7lab, keep):
    """Reads those of the lab. It must be asked for before the lab starts."""
    receiver = keep(otlp.Receiver())
    ss7lab.environment |= receiver.environment

    def read():
        lab, tasks = ss7lab.lab_process, []
        # The least of a few exports, since a call in progress has tasks of its own.
        for _ in range(4):
            time.sleep(0.5)
            tasks.append(until(lambda: receiver.metric("ss7lab.tasks"), "the count of tasks"))
        return Holdings(round(usage.mebibytes(lab), 1), min(tasks), usage.descriptors(lab))

    return read


def assert_no_leak(holdings, warm):
    def are_given_back():
        print(f"warm: {warm}; now: {(now := holdings())}")
        return now.are_no_more_than(warm)

    until(are_given_back, "the lab to hold no more than it did")


@pytest.mark.timeout(SECONDS + 600)
def test_traffic_dialogues_and_link_faults(ss7lab, holdings):
    """Point a has two M2PA links to b, an M3UA link to c, and a noisy MTP2 link to d."""
    a = ("a", A)
    lab = point(*a) + point("b", B) + point("c", C) + point("d", D)
    lab += join(a, ("b", B), "m2pa", links=2) + join_by_m3ua(a, ("c", C))
    ss7lab.up(lab + join(a, ("d", D), "mtp2"))
    await_links(ss7lab, "a", "b", "c", "d")
    ss7lab.json("link", "emergency", "a", "b/0", "on")
    ss7lab.json("link", "faults", "a", "d/0", "--bit-errors", "1e-5")
    echo = ss7lab.start("tcap", "echo", "--at", "b", "--ssn", 6)
    until(lambda: "answering" in echo.stderr, "the echo to bind")

    def mt(to, rate, duration):
        parameters = ["--rate", rate, "--length", 100, "--duration", duration, "--json"]
        return ss7lab.start("mt", "run", "--from", "a", "--to", to, *parameters)

    def result(test):
        test.wait(2 * PATIENCE)
        return json.loads(test.stdout)

    def cycle():
        """Gives the round trips."""
        before = ss7lab.link("a", "ip/0")["sent"]
        changing_over, interrupted = mt(B, 200, 6), mt(C, 200, 6)
        until(lambda: ss7lab.link("a", "ip/0")["sent"] > before + 100, "traffic")
        for fault in (["--cut"], []):
            for link in ("b/0", "ip/0"):
                ss7lab.json("link", "faults", "a", link, *fault)
            ask = ["tcap", "begin", "--from", "a", "--to", B, "--ssn", 6, "--count", 200]
            assert ss7lab.json(*ask, "--timeout", 15)["answered"] == 200
        whole, held = result(changing_over), result(interrupted)
        assert (faults(whole), whole["received"]) == ({}, whole["sent"])
        # M3UA has no changeover, so a cut may lose what is on the line.
        assert (faults(held).keys() <= {"lost"}, held["verdict"] != "pass") == (True, True)
        await_links(ss7lab, "a", "b", "c")
        return whole["received"] + held["received"]

    throughout, began = mt(D, 20, 2 * SECONDS + 600), time.monotonic()
    round_trips = []
    while time.monotonic() - began < SECONDS / 5:
        round_trips.append(cycle())
    warm = holdings()
    while time.monotonic() - began < SECONDS:
        round_trips.append(cycle())
    assert_no_leak(holdings, warm)
    throughout.terminate()
    noisy = result(throughout)
    print(f"{len(round_trips)} cycles, {sum(round_trips) + noisy['received']} round trips")
    assert (faults(noisy), noisy["received"] > 0) == ({}, True)


@pytest.mark.timeout(1800)
@pytest.mark.parametrize("caller", ["ASP", "test port", "gRPC user part"])
def test_reconnections(ss7lab, wiring, holdings, caller):
    port = free_port()
    stp = wiring.stp().replace(f'peer = "{LOOPBACK}:{wiring.a_port}"', 'peer = "127.0.0.2"')
    ss7lab.up(stp + wiring.b(f'test_port.listen = "{LOOPBACK}:{port}"'))
    ss7lab.await_route("stp", B)

    def asp():
        address = (LOOPBACK, wiring.stp_port)
        with socket.create_connection(address, PATIENCE, ("127.0.0.2", 0)) as connection:
            # Closing by reset leaves no TIME_WAIT to use up the host's ports.
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            active = Message(Kind.ASPAC, {Tag.ROUTING_CONTEXT: word(CONTEXT_A)})
            connection.sendall(Message(Kind.ASPUP).encode() + active.encode())
            with closing(peer.frames(connection)) as answers:
                assert any(Message.decode(it).kind == Kind.ASPAC_ACK for it in answers)

    def test_port():
        with closing(titan.Port(port)) as client:
            assert client.ask(titan.registration(A, B)) == titan.REGISTERED

    def user_part():
        first = network.BindRequest(binding=network.Binding(point="b", service_indicator=5))
        with closing(Api(ss7lab.port)) as api:
            stream = Stream(api.network.Bind, first)
            assert stream.receive().bound.pc == B
            stream.close()
            while stream.receive():
                pass

    reconnect = {"ASP": asp, "test port": test_port, "gRPC user part": user_part}[caller]
    # Each of an ASP's is two events, which must first go round a ring of 32,768.
    for _ in range(2 * RECONNECTIONS if reconnect is asp else RECONNECTIONS // 10):
        reconnect()
    warm = holdings()
    for _ in range(RECONNECTIONS):
        reconnect()
    assert_no_leak(holdings, warm)
