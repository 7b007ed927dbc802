"""Lab files of points joined by MTP2 and M2PA links."""

from typing import Any

from harness.labs import A
from harness.ports import LOOPBACK, free_port
from harness.product import Ss7lab
from harness.wait import until


def point(name: str, pc: int, variant: str = "itu", keys: str = "") -> str:
    return f"""
[points.{name}]
pc = {pc}
variant = "{variant}"
turnaround = {{ accept_from = [{A}] }}
{keys}
"""


def join(near: tuple[str, int], far: tuple[str, int], protocol: str, links: int = 1) -> str:
    """A link set between two points, each a name and a code. It has the other end's name."""
    keys = f'protocol = "{protocol}"' + (', data_link = "bits"' if protocol == "mtp2" else "")
    addresses = [f"tcp://{LOOPBACK}:{free_port()}" for _ in range(links)]
    return "".join(
        f"""
[points.{name}.linksets.{other}]
adjacent = {pc}
links = [{", ".join(f'{{ {keys}, {side} = "{address}" }}' for address in addresses)}]
"""
        for (name, _), (other, pc), side in [(near, far, "connect"), (far, near, "listen")]
    )


def join_by_m3ua(near: tuple[str, int], far: tuple[str, int]) -> str:
    """As `join`, but the link set is called ip at both ends."""
    address = f"tcp://{LOOPBACK}:{free_port()}"
    return "".join(
        f"""[points.{name}.linksets.ip]
adjacent = {pc}
links = [{{ protocol = "m3ua", role = "{role}", {side} = "{address}" }}]
"""
        for (name, _), (_, pc), role, side in [
            (near, far, "asp", "connect"),
            (far, near, "sg", "listen"),
        ]
    )


def await_links(ss7lab: Ss7lab, *points: str) -> None:
    """And for the end of each point's restart, before which the links take no traffic."""

    def is_in_service(point: Any) -> bool:
        reached = {to["pc"] for to in point["destinations"] if to["available"]}
        links = [link["available"] and link["adjacent_pc"] in reached for link in point["links"]]
        return bool(links) and all(links) and not point["reason"]

    def are_available() -> bool:
        return all(is_in_service(ss7lab.point(name)) for name in points)

    until(are_available, f"every link of {' and '.join(points)} to be available")
