"""Lab files on free ports: points a (1) and b (2), each an ASP of an STP (7)."""

from dataclasses import dataclass, field

from harness.ports import LOOPBACK, free_port

A, B, STP = 1, 2, 7
CONTEXT_A, CONTEXT_B = 10, 20


@dataclass(frozen=True)
class Wiring:
    """The STP listens on one port, and knows its two ASPs by their source ports."""

    transport: str = "tcp"
    stp_port: int = field(default_factory=free_port)
    a_port: int = field(default_factory=free_port)
    b_port: int = field(default_factory=free_port)

    def a(self, keys: str = "", link: str = "") -> str:
        """Point a, with more `keys` for the point and for its `link`."""
        return self._end_point("a", A, B, self.a_port, CONTEXT_A, keys, link)

    def b(self, keys: str = f"turnaround = {{ accept_from = [{A}] }}") -> str:
        return self._end_point("b", B, A, self.b_port, CONTEXT_B, keys, "")

    def stp(self) -> str:
        return (
            f"[points.stp]\npc = {STP}\nstp = true\n"
            + self._server("a", A, self.a_port, CONTEXT_A)
            + self._server("b", B, self.b_port, CONTEXT_B)
        )

    def ends(self) -> str:
        return self.a() + self.b()

    def whole(self) -> str:
        return self.ends() + self.stp()

    def _end_point(
        self, name: str, pc: int, far_pc: int, port: int, context: int, keys: str, link: str
    ) -> str:
        return f"""
[points.{name}]
pc = "0-0-{pc}"
network = "international"
routes = [{{ to = {far_pc}, via = "stp" }}]
{keys}

[points.{name}.linksets.stp]
adjacent = {STP}

[[points.{name}.linksets.stp.links]]
protocol = "m3ua"
role = "asp"
connect = "{self.transport}://{LOOPBACK}:{self.stp_port}"
bind = "{LOOPBACK}:{port}"
routing_context = {context}
{link}
"""

    def _server(self, name: str, pc: int, port: int, context: int) -> str:
        return f"""
[points.stp.linksets.{name}]
adjacent = {pc}

[[points.stp.linksets.{name}.links]]
protocol = "m3ua"
role = "sg"
listen = "{self.transport}://{LOOPBACK}:{self.stp_port}"
peer = "{LOOPBACK}:{port}"
routing_context = {context}
"""


def mtp2_pair(keys: str, connect: str, listen: str, variant: str = "itu") -> str:
    """Points a and b with no STP, on one MTP2 link that has `keys` at both ends."""
    ends = [("a", A, "b", B, f'connect = "{connect}"'), ("b", B, "a", A, f'listen = "{listen}"')]
    return "".join(
        f"""
[points.{name}]
pc = {pc}
variant = "{variant}"
turnaround = {{ accept_from = [{far_pc}] }}
linksets.{far}.adjacent = {far_pc}
linksets.{far}.links = [{{ protocol = "mtp2", {keys}, {side} }}]
"""
        for name, pc, far, far_pc, side in ends
    )
