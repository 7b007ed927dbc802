import functools
from contextlib import ExitStack, closing

import pytest

from harness import guest, peer, usrsctp
from harness import postgres as postgres_server
from harness.api import Api
from harness.browser import Browser
from harness.history import History
from harness.labs import CONTEXT_A, CONTEXT_B, A, B, Wiring
from harness.namespace import Namespace
from harness.process import Processes
from harness.product import Ss7lab


def pytest_collection_modifyitems(config, items):
    """Where the host has no SCTP, test_guest_kernel.py runs those tests in a guest."""
    if not guest.host_has_sctp():
        elsewhere = [item for item in items if item.get_closest_marker("sctp")]
        items[:] = [item for item in items if item not in elsewhere]
        config.hook.pytest_deselected(items=elsewhere)


@pytest.fixture
def processes(tmp_path):
    processes = Processes(tmp_path)
    yield processes
    processes.close()
    for process in processes.started:
        print(process.report())  # pytest shows it if the test has failed.
    assert not [process.report() for process in processes.started if "panicked" in process.stderr]


@pytest.fixture
def keep():
    """Closes a thing at the end of the test."""
    with ExitStack() as stack:
        yield lambda thing: stack.enter_context(closing(thing))


@pytest.fixture
def ss7lab(processes):
    return Ss7lab(processes)


@pytest.fixture
def api(ss7lab, keep):
    return keep(Api(ss7lab.port))


@pytest.fixture
def wiring():
    return Wiring()


@pytest.fixture
def lab(ss7lab, wiring):
    """The process of a lab with points a and b and their STP, ready for traffic."""
    process = ss7lab.up(wiring.whole())
    ss7lab.await_both_ways()
    return process


@pytest.fixture
def store(ss7lab, wiring):
    """The process of a lab that makes no runs by itself."""
    return ss7lab.up(wiring.stp())


@pytest.fixture(scope="module")
def chromium():
    with closing(Browser()) as browser:
        yield browser


@pytest.fixture
def browser(chromium):
    yield chromium
    chromium.leave()


@pytest.fixture(scope="session")
def postgres():
    with postgres_server.server() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgres"])
def either_database(request, ss7lab):
    if request.param == "postgres":
        ss7lab.db = request.getfixturevalue("postgres").new_database()


@pytest.fixture(scope="session")
def history_on(request, tmp_path_factory):
    """Gives the history of real runs on "sqlite" or "postgres". Each is made once."""

    @functools.cache
    def make(dialect):
        server = request.getfixturevalue("postgres") if dialect == "postgres" else None
        return History.make(tmp_path_factory.mktemp("history"), server)

    return make


@pytest.fixture
def next_gateway(wiring, keep):
    """Takes point a's next connection, as a scripted SG that has not yet said anything."""
    listener = keep(peer.listen(wiring.stp_port))
    return lambda: keep(peer.Peer(listener.accept()[0], CONTEXT_A))


@pytest.fixture
def gateway_for(ss7lab, next_gateway):
    """Starts a lab that has point a. Gives its scripted SG, through which point 2 is available."""

    def start(lab):
        ss7lab.up(lab)
        gateway = next_gateway()
        gateway.allow_activation()
        ss7lab.await_route("a", B)
        return gateway

    return start


@pytest.fixture
def gateway(gateway_for, wiring):
    return gateway_for(wiring.a(f"turnaround = {{ accept_from = [{B}] }}"))


@pytest.fixture
def connect_asp(ss7lab, wiring, keep):
    """Starts a lab that is only the STP. Connects a scripted ASP for point 1 or 2."""
    ss7lab.up(wiring.stp())
    ends = {A: (wiring.a_port, CONTEXT_A), B: (wiring.b_port, CONTEXT_B)}

    def connect(pc):
        port, context = ends[pc]
        return keep(peer.Peer(peer.connect(wiring.stp_port, port), context))

    return connect


@pytest.fixture
def asps(ss7lab, connect_asp):
    """Active scripted ASPs for points 1 and 2 of our STP."""
    both = connect_asp(A), connect_asp(B)
    for asp in both:
        asp.activate()
    for pc in (A, B):
        ss7lab.await_route("stp", pc)
    return both


@pytest.fixture
def transport(request, keep):
    """The scheme that the test is given. For raw IP, the test runs in a namespace of its own."""
    if request.param != "sctp+raw":
        yield request.param
        return
    if guest.host_has_sctp():
        pytest.skip("raw IP needs a kernel without SCTP")
    with keep(Namespace()).entered():
        yield request.param


@pytest.fixture(scope="session")
def usrsctp_bridge(tmp_path_factory):
    return usrsctp.build(tmp_path_factory.mktemp("usrsctp"))


@pytest.fixture
def usrsctp_association(processes, usrsctp_bridge, keep):
    return lambda end, label: keep(usrsctp.Association(processes, usrsctp_bridge, end, label))
