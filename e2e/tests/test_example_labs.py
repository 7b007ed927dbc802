"""Each lab in labs/ passes the test that its opening comment suggests."""

import re
from collections import defaultdict

import pytest

from harness import osmo_stp
from harness.ports import free_port
from harness.product import ROOT

LABS = sorted((ROOT / "labs").glob("*.toml"))


def start(ss7lab, lab, ports=()):
    """Moves the lab to free ports, and gives the arguments of its test, cut to a second."""
    moved = defaultdict(free_port, ports)
    text = re.sub(r"(?<=127\.0\.0\.1:)\d+", lambda port: str(moved[port[0]]), lab.read_text())
    ss7lab.up(text)
    ss7lab.await_every_route()
    return re.sub(r"--duration \d+", "--duration 1", re.search("ss7lab (mt run .*)", text)[1])


@pytest.mark.parametrize("lab", LABS, ids=lambda lab: lab.stem)
def test_the_suggested_test_passes(processes, ss7lab, wiring, lab):
    ports = {}
    if lab.stem == "prove-a-route":
        osmo_stp.start(processes, wiring, network="national", area="2.100")
        ports = {"2905": wiring.stp_port, "3001": wiring.a_port, "3002": wiring.b_port}
    assert ss7lab.json(*start(ss7lab, lab, ports).split())["verdict"] == "pass"


def test_a_mated_pair_shares_by_sls_and_follows_priorities(ss7lab):
    test = start(ss7lab, ROOT / "labs/mated-pair.toml")
    runs = [ss7lab.json(*re.sub(r"--sls \d+", f"--sls {sls}", test).split()) for sls in (0, 1)]
    with_control_messages = [run["sent"] + 2 for run in runs]

    def sent(point):
        return [link["sent"] for link in ss7lab.point(point)["links"]]

    assert sorted(sent("a")) == sorted(with_control_messages)
    assert sent("b") == [sum(with_control_messages), 0]
