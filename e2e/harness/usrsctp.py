"""A third party's SCTP, over UDP or raw IP: usrsctp, in a program of its own."""

import contextlib
import socket
import struct
import subprocess
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from harness import peer
from harness.ports import LOOPBACK
from harness.process import Processes
from harness.requirement import missing, program
from harness.wait import until

_PREFIX = struct.Struct("!HI")


def build(folder: Path) -> Path:
    if not Path("/usr/include/usrsctp.h").exists():
        missing("usrsctp (libusrsctp-dev)")
    bridge, source = folder / "usrsctp_bridge", Path(__file__).with_name("usrsctp_bridge.c")
    flags = ["-Wall", "-Wextra", "-Werror", "-lusrsctp", "-pthread"]
    subprocess.run([program("cc", "a C compiler"), "-o", bridge, source, *flags], check=True)
    return bridge


@dataclass(frozen=True)
class End:
    """Where usrsctp is. With UDP port 0 it speaks raw IP."""

    listens: bool
    port: int
    peer_port: int
    udp_port: int
    peer_udp_port: int
    host: str = LOOPBACK


class Association:
    """Looks like a TCP connection, in `connection`. Closing that shuts the association down."""

    def __init__(
        self,
        processes: Processes,
        bridge: Path,
        end: End,
        label: Callable[[bytes], tuple[int, int]],
    ) -> None:
        self.label = label
        """Gives each message that is sent its stream and PPID."""
        self.heard: list[tuple[int, int, bytes]] = []
        """Every message that came, behind its stream and PPID."""
        self._packets, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        ports = end.port, end.peer_port, end.udp_port, end.peer_udp_port
        with theirs:
            command = [bridge, "listen" if end.listens else "connect", end.host, *ports]
            self.process = processes.start(command, stdin=theirs)
        until(lambda: self.process.stdout or self.process.status is not None, "usrsctp to bind")
        assert self.process.stdout, self.process.report()
        self.connection, self._stream = socket.socketpair()
        for work in (self._send, self._receive):
            threading.Thread(target=work, daemon=True).start()

    def _send(self) -> None:
        with contextlib.suppress(OSError):
            for octets in peer.frames(self._stream):
                self._packets.send(_PREFIX.pack(*self.label(octets)) + octets)
            self._packets.shutdown(socket.SHUT_WR)

    def _receive(self) -> None:
        with contextlib.suppress(OSError):
            while packet := self._packets.recv(1 << 16):
                stream, ppid = _PREFIX.unpack_from(packet)
                self.heard.append((stream, ppid, packet[_PREFIX.size :]))
                self._stream.sendall(packet[_PREFIX.size :])
        peer.hang_up(self._stream)

    def close(self) -> None:
        for each in (self.connection, self._packets):
            peer.hang_up(each)
