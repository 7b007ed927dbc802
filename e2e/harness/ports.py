"""Free ports on loopback."""

import random
import socket

LOOPBACK = "127.0.0.1"

# Below the range that the kernel gives to outgoing connections, which could take one meanwhile.
_RANGE = range(10_000, 32_000)
_given: set[int] = set()


def free_port(count: int = 1) -> int:
    """The first of `count` consecutive ports that are free, and are never given out again."""
    while True:
        first = random.choice(_RANGE)
        ports = range(first, first + count)
        if _given.isdisjoint(ports) and all(map(_is_free, ports)):
            _given.update(ports)
            return first


def _is_free(port: int) -> bool:
    with socket.socket() as probe:
        try:
            probe.bind((LOOPBACK, port))
        except OSError:
            return False
    return True


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0
