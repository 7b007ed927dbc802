"""Free ports on loopback."""

import random
import socket
from pathlib import Path

LOOPBACK = "127.0.0.1"
_LOWEST = 10_081
"""Above those to which Chromium refuses to connect."""


def _unassigned() -> range:
    """Ports that the kernel gives to no outgoing connection, which could take one meanwhile."""
    low, high = map(int, Path("/proc/sys/net/ipv4/ip_local_port_range").read_text().split())
    widest = max(range(_LOWEST, low), range(high + 1, 65_536), key=len)
    return widest if len(widest) >= 15_000 else range(_LOWEST, 32_000)


_RANGE = _unassigned()
_given: set[int] = set()


def free_port(count: int = 1) -> int:
    """The first of `count` consecutive ports that are free, and are never given out again."""
    while True:
        first = random.choice(_RANGE[:-count])
        ports = range(first, first + count)
        if _given.isdisjoint(ports) and all(map(_is_free, ports)):
            _given.update(ports)
            return first


def _is_free(port: int) -> bool:
    with socket.socket() as tcp, socket.socket(type=socket.SOCK_DGRAM) as udp:
        try:
            tcp.bind((LOOPBACK, port))
            udp.bind((LOOPBACK, port))
        except OSError:
            return False
    return True


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0
