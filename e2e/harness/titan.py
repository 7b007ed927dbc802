"""A client that sends what the TITAN MTP3 test port sends in target mode."""

import socket
import struct

from harness.ports import LOOPBACK
from harness.wait import PATIENCE

_HEADER = struct.Struct("!BI")
_FIXED = struct.Struct("!BIIB")


def frame(kind: int, body: bytes) -> bytes:
    return _HEADER.pack(kind, _HEADER.size + len(body)) + body


UNREGISTER, PAUSE, RESUME = (frame(kind, b"\0") for kind in (3, 5, 6))
REGISTERED, NOT_REGISTERED, UNREGISTERED, NOT_UNREGISTERED, NOT_SENT = (
    frame(4, bytes([code])) for code in (0, 1, 2, 3, 5)
)


def registration(sut: int, tester: int, ni: int = 0, name: str = "LINK1") -> bytes:
    return frame(2, _FIXED.pack(ni, sut, tester, 1) + name.encode())


def stc_registration(name: str) -> bytes:
    return frame(2, bytes(_FIXED.size) + name.encode())


def request(sio: int, opc: int, dpc: int, sls: int, data: bytes) -> bytes:
    return frame(1, _FIXED.pack(sio, opc, dpc, sls) + data)


def indication(sio: int, opc: int, dpc: int, sls: int, data: bytes) -> bytes:
    return frame(0, _FIXED.pack(sio, opc, dpc, sls) + data)


class Port:
    def __init__(self, port: int) -> None:
        self._socket = socket.create_connection((LOOPBACK, port), PATIENCE)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._stream = self._socket.makefile("rb")

    def send(self, *messages: bytes) -> None:
        self._socket.sendall(b"".join(messages))

    def receive(self) -> bytes:
        """The next message whole, or nothing once the server has closed."""
        header = self._stream.read(_HEADER.size)
        return header and header + self._stream.read(_HEADER.unpack(header)[1] - _HEADER.size)

    def expect(self, *messages: bytes) -> None:
        for message in messages:
            assert self.receive().hex() == message.hex()

    def ask(self, message: bytes) -> bytes:
        self.send(message)
        return self.receive()

    def close(self) -> None:
        self._stream.close()
        self._socket.close()
