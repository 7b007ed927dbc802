"""An M2PA peer (RFC 4165) that does what a test tells it, and a lab of two points for it."""

import queue
import socket
import struct
import threading
from dataclasses import dataclass
from enum import IntEnum
from typing import Self

from harness import peer
from harness.wait import PATIENCE

PPID = 5
NONE = 0xFF_FFFF
"""The sequence number before the first."""
_HEADERS = struct.Struct("!BBBBIII")
"""Version, spare, class, type, length, BSN and FSN."""
_USER_DATA, _LINK_STATUS = 1, 2


class Status(IntEnum):
    ALIGNMENT = 1
    PROVING_NORMAL = 2
    PROVING_EMERGENCY = 3
    READY = 4
    PROCESSOR_OUTAGE = 5
    PROCESSOR_RECOVERED = 6
    BUSY = 7
    BUSY_ENDED = 8
    OUT_OF_SERVICE = 9


@dataclass(frozen=True)
class Pdu:
    body: Status | bytes = b""
    """A link status, or the SIO and SIF of User Data."""
    fsn: int = NONE
    bsn: int = NONE
    priority: int = 0

    def encode(self) -> bytes:
        if isinstance(self.body, Status):
            kind, data = _LINK_STATUS, self.body.to_bytes(4)
        else:
            kind, data = _USER_DATA, self.body and bytes([self.priority << 6]) + self.body
        return _HEADERS.pack(1, 0, 11, kind, _HEADERS.size + len(data), self.bsn, self.fsn) + data

    @classmethod
    def decode(cls, octets: bytes) -> Self:
        """Takes only what a sender is allowed to send."""
        *common, kind, length, bsn, fsn = _HEADERS.unpack_from(octets)
        assert (common, length) == ([1, 0, 11], len(octets)), octets.hex()
        assert max(bsn, fsn) <= NONE, octets.hex()
        data = octets[_HEADERS.size :]
        if kind == _USER_DATA:
            return cls(data[1:], fsn, bsn, data[0] >> 6 if data else 0)
        status = Status(int.from_bytes(data[:4]))
        assert kind == _LINK_STATUS, octets.hex()
        assert len(data) == 4 or status.name.startswith("PROVING"), octets.hex()
        return cls(status, fsn, bsn)


def label(octets: bytes) -> tuple[int, int]:
    """The stream and the PPID (4.1.2). A Ready is taken to end an outage once data has flowed."""
    pdu = Pdu.decode(octets)
    outage = (Status.PROCESSOR_OUTAGE, Status.PROCESSOR_RECOVERED)
    ends_outage = pdu.body == Status.READY and (pdu.fsn, pdu.bsn) != (NONE, NONE)
    return int(isinstance(pdu.body, bytes) or pdu.body in outage or ends_outage), PPID


class Peer:
    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection
        self._inbox: queue.Queue[bytes] = queue.Queue()
        self.heard: list[bytes] = []
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        for octets in peer.frames(self._connection):
            self.heard.append(octets)
            self._inbox.put(octets)

    def send(self, *messages: Pdu | bytes) -> None:
        self._connection.sendall(
            b"".join(m.encode() if isinstance(m, Pdu) else m for m in messages)
        )

    def receive(self) -> Pdu:
        return Pdu.decode(self._inbox.get(timeout=PATIENCE))

    def expect(self, *messages: Pdu) -> None:
        assert [self.receive() for _ in messages] == list(messages)

    def align(self) -> int:
        """Figures 11 and 12, in an emergency. Returns how many Proving messages came."""
        self.expect(Pdu(Status.ALIGNMENT))
        self.send(Pdu(Status.OUT_OF_SERVICE), Pdu(Status.ALIGNMENT), Pdu(Status.PROVING_EMERGENCY))
        proving = 0
        while (pdu := self.receive()) == Pdu(Status.PROVING_NORMAL):
            proving += 1
        assert pdu == Pdu(Status.READY)
        self.send(pdu)
        return proving

    def close(self) -> None:
        peer.hang_up(self._connection)


def point(name: str, pc: int, far_pc: int, link: str, keys: str = "") -> str:
    """A point with one link, which has the keys in `link`, to a point that may test it."""
    return f"""
[points.{name}]
pc = {pc}
turnaround = {{ accept_from = [{far_pc}] }}
{keys}

[points.{name}.linksets.far]
adjacent = {far_pc}
links = [{{ {link} }}]
"""
