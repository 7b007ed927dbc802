"""Our SGs, with a third party's ASP between them."""

from harness import osmo_stp
from harness.labs import CONTEXT_A, CONTEXT_B, STP, A, B
from harness.ports import LOOPBACK
from harness.product import faults


def gateway(name, pc, far_pc, url, context):
    link = f'protocol = "m3ua", role = "sg", listen = "{url}", routing_context = {context}'
    return f"""
[points.{name}]
pc = {pc}
network = "international"
turnaround = {{ accept_from = [{far_pc}] }}
routes = [{{ to = {far_pc}, via = "osmo" }}]
linksets.osmo = {{ adjacent = {STP}, links = [{{ {link} }}] }}
"""


def test_it_turns_active_and_carries_a_test(processes, ss7lab, wiring):
    host = f"{wiring.transport}://{LOOPBACK}"
    ss7lab.up(
        gateway("a", A, B, f"{host}:{wiring.a_port}", CONTEXT_A)
        + gateway("b", B, A, f"{host}:{wiring.b_port}", CONTEXT_B)
    )
    osmo_stp.start(processes, wiring, role="asp")
    ss7lab.await_both_ways()
    run = ss7lab.mt(length=272).json()
    assert (run["verdict"], faults(run)) == ("pass", {})
    assert run["received"] == run["sent"] > 0
    assert [ss7lab.link(end, "osmo/0")["malformed"] for end in "ab"] == [0, 0]
