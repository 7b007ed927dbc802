"""MT tests between our own points on each transport, and what a transport needs of its host."""

import json

import pytest

from harness import guest
from harness.m2pa import point
from harness.namespace import Namespace, ip
from harness.ports import LOOPBACK, free_port
from harness.product import INCONCLUSIVE, Ss7lab, binary, faults
from harness.requirement import program

M2PA = 'protocol = "m2pa", timers = { t7 = "2s" }'
M3UA = 'protocol = "m3ua", role = "ipsp"'


def assert_passes(test):
    run = test.json()
    assert (run["verdict"], faults(run)) == ("pass", {})
    assert run["received"] == run["sent"] > 0


@pytest.mark.parametrize(
    ("protocol", "transport"),
    [
        pytest.param(M2PA, "tcp", id="m2pa-tcp"),
        pytest.param(M2PA, "sctp", id="m2pa-sctp", marks=pytest.mark.sctp),
        pytest.param(M2PA, "sctp+udp", id="m2pa-udp"),
        pytest.param(M2PA, "sctp+raw", id="m2pa-raw"),
        pytest.param(M3UA, "sctp+udp", id="m3ua-udp"),
        pytest.param(M3UA, "sctp+raw", id="m3ua-raw"),
    ],
    indirect=["transport"],
)
def test_two_processes_need_only_connect_and_listen(transport, processes, protocol):
    a, b, url = Ss7lab(processes), Ss7lab(processes), f'"{transport}://{LOOPBACK}:{free_port()}"'
    a.up(point("a", 1, 2, f"{protocol}, connect = {url}"))
    b.up(point("b", 2, 1, f"{protocol}, listen = {url}"))
    a.await_route("a", 2)
    b.await_route("b", 1)
    assert_passes(a.mt(rate=500, length=272))


def raw_lab(ss7lab):
    ss7lab.lab.write_text(point("a", 1, 2, f'{M2PA}, listen = "sctp+raw://{LOOPBACK}:3565"'))
    return ss7lab.lab


@pytest.mark.parametrize("transport", ["sctp+raw"], indirect=True)
def test_raw_ip_without_its_capability_or_its_port_is_refused(transport, processes, ss7lab):
    without = [program("setpriv", "util-linux"), "--bounding-set=-net_raw", "--inh-caps=-net_raw"]
    command = [*without, binary(), "up", raw_lab(ss7lab)]
    refused = processes.start(command, env=ss7lab.environment)
    assert refused.wait() == INCONCLUSIVE
    assert "CAP_NET_RAW" in refused.stderr

    Ss7lab(processes).up(ss7lab.lab.read_text())
    refused = ss7lab.run("up", ss7lab.lab)
    assert refused.status == INCONCLUSIVE
    assert "in use" in refused.stderr


@pytest.mark.sctp
def test_raw_ip_is_refused_where_the_kernel_would_answer_too(ss7lab):
    assert guest.host_has_sctp()
    refused = ss7lab.run("up", raw_lab(ss7lab))
    assert refused.status == INCONCLUSIVE
    assert "this kernel has SCTP" in refused.stderr


def packets_received(device):
    return json.loads(ip(f"-json -stats link show {device}"))[0]["stats64"]["rx"]["packets"]


@pytest.mark.sctp
def test_a_multi_homed_link_outlives_its_primary_path(processes, keep):
    near, far, paths = keep(Namespace()), keep(Namespace()), (1, 2)
    with near.entered():
        for path in paths:
            ip(f"link add path{path} type veth peer name path{path} netns {far.path}")
    for host, namespace in enumerate((near, far), 1):
        with namespace.entered():
            for path in paths:
                ip(f"address add 10.0.{path}.{host}/24 dev path{path}")
                ip(f"link set path{path} up")
    callers = [f"10.0.{path}.1" for path in paths]
    called = [f"sctp://10.0.{path}.2:3565" for path in paths]

    a, b = Ss7lab(processes), Ss7lab(processes)
    with far.entered():
        b.up(point("b", 2, 1, f"{M2PA}, listen = {called}, peer = {callers}"))
    with near.entered():
        a.up(point("a", 1, 2, f"{M2PA}, connect = {called}, bind = {callers}"))
        a.await_route("a", 2)
    with far.entered():
        b.await_route("b", 1)
    with near.entered():
        test = a.mt(rate=50, duration=12)
        a.await_traffic()
    with far.entered():
        primary, spare = map(packets_received, ("path1", "path2"))
        assert primary > spare
        ip("link set path1 down")
        assert test.status is None
        assert_passes(test)
        assert packets_received("path2") > spare + 50
        assert b.link("b", "far/0")["failures"] == 0
