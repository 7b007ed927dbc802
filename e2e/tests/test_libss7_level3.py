"""Our level 3 with libss7's, on two links."""

import subprocess
from pathlib import Path

import pytest

from harness import libss7
from harness.api import Stream
from harness.labs import A, B
from harness.mtp import await_links, point
from harness.requirement import missing
from harness.wait import until
from ss7lab.network.v1.network_pb2 import Binding, BindRequest, Transfer

ISUP, LPA = 5, 0x24


@pytest.mark.parametrize("variant", ["itu", "ansi"])
def test_our_point_comes_into_service_and_exchanges_messages(ss7lab, api, processes, variant):
    if not Path("/usr/include/libss7.h").exists():
        missing("libss7")
    folder = processes.folder
    links = [f"link={slc},{A},link-{slc}" for slc in range(2)]
    host = libss7.start_host(processes, folder, [variant, B, 2, *links, "start"])

    def order(*words):
        command = [folder / "host", "order", "control", *map(str, words)]
        return subprocess.check_output(command, cwd=folder, text=True)

    keys = 'protocol = "mtp2", data_link = "packets"'
    ours = ", ".join(f'{{ {keys}, connect = "unix://link-{slc}" }}' for slc in range(2))
    linkset = f"linksets.b = {{ adjacent = {B}, links = [{ours}] }}"
    ss7lab.up(point("a", A, variant, f'network = "national"\n{linkset}'))
    await_links(ss7lab, "a")
    until(lambda: "SS7_EVENT_UP" in host.stdout, "libss7 to come up")

    binding = Binding(point="a", service_indicator=ISUP)
    user = Stream(api.network.Bind, BindRequest(binding=binding))
    assert user.receive().bound.destinations[0].available
    lpas = [Transfer(dpc=B, sls=cic, data=bytes([cic, 0, LPA])) for cic in range(16)]
    user.send(BindRequest(transfers=lpas))
    until(lambda: host.stdout.count("received LPA") == len(lpas), "libss7 to get our messages")
    assert set(order("received").splitlines()) == {f"LPA {A} {cic}" for cic in range(16)}

    order("send", A, 5)
    received = []
    while len(received) < 5:
        received += user.receive().transfers.transfers
    assert [(each.opc, each.data) for each in received] == [
        (B, bytes([cic, 0, LPA])) for cic in range(5)
    ]
    assert ss7lab.json("network", "test", "a", "b/1")["done"]
    user.close()

    # libss7 takes a TRA only if it has the code of the link that brings it.
    ss7lab.json("network", "deactivate", "a", "b/0")
    order("power_on")
    until(lambda: host.stdout.count("SS7_EVENT_UP") == 2, "libss7 to come up on its second link")
