"""Network namespaces that last as long as their test."""

import contextlib
import ctypes
import os
import subprocess
from collections.abc import Iterator

from harness.requirement import missing, program

_CLONE_NEWNET = 0x4000_0000
_LIBC = ctypes.CDLL(None, use_errno=True)


def ip(command: str) -> str:
    words = [program("ip", "iproute2"), *command.split()]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def _current() -> int:
    return os.open("/proc/thread-self/ns/net", os.O_RDONLY)


def _enter(descriptor: int) -> None:
    if _LIBC.setns(descriptor, _CLONE_NEWNET):
        raise OSError(ctypes.get_errno(), "cannot enter a network namespace")


@contextlib.contextmanager
def _returning() -> Iterator[None]:
    home = _current()
    try:
        yield
    finally:
        if os.readlink(f"/proc/self/fd/{home}") != os.readlink("/proc/thread-self/ns/net"):
            _enter(home)
        os.close(home)


class Namespace:
    """It has nothing but loopback."""

    def __init__(self) -> None:
        with _returning():
            if _LIBC.unshare(_CLONE_NEWNET):
                missing("the right to make a network namespace (root)")
            self._descriptor = _current()
            ip("link set lo up")
        self.path = f"/proc/{os.getpid()}/fd/{self._descriptor}"

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        """For this thread, with the sockets and the processes that it makes meanwhile."""
        with _returning():
            _enter(self._descriptor)
            yield

    def close(self) -> None:
        os.close(self._descriptor)
