"""A relay on an M3UA association that records every message, and spoils chosen MT traffic."""

import contextlib
import socket
import threading
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from harness import peer
from harness.m3ua import Kind, Message, Tag
from harness.mt import SERVICE_INDICATOR, Heading, Pdu


@dataclass
class Faults:
    """What happens to the traffic in one direction, by serial number."""

    drop: Collection[int] = ()
    repeat: Mapping[int, int] = field(default_factory=dict)
    """How many more copies are sent."""
    hold: Mapping[int, int] = field(default_factory=dict)
    """The later serial number that it is sent after."""
    flip: Mapping[int, int] = field(default_factory=dict)
    """The octet of the filling that has a bit flipped."""
    shorten: Collection[int] = ()
    lengthen: Collection[int] = ()
    _held: dict[int, list[bytes]] = field(default_factory=dict)

    def apply(self, octets: bytes) -> list[bytes]:
        message = Message.decode(octets)
        if message.kind != Kind.DATA or message.transfer.si != SERVICE_INDICATOR:
            return [octets]
        pdu = Pdu.decode(message.transfer.data)
        if pdu.heading != Heading.TRAFFIC:
            return [octets]
        serial = pdu.number
        transfer = replace(message.transfer, data=self._damage(pdu).encode())
        message.parameters[Tag.PROTOCOL_DATA] = transfer.encode()
        copies = (
            [] if serial in self.drop else [message.encode()] * (1 + self.repeat.get(serial, 0))
        )
        if serial in self.hold:
            self._held.setdefault(self.hold[serial], []).extend(copies)
            return []
        return copies + self._held.pop(serial, [])

    def _damage(self, pdu: Pdu) -> Pdu:
        filling = bytearray(pdu.filling)
        if pdu.number in self.flip:
            filling[self.flip[pdu.number]] ^= 0x10
        if pdu.number in self.shorten:
            filling.pop()
        if pdu.number in self.lengthen:
            filling.append(0)
        return replace(pdu, filling=bytes(filling))


class Relay:
    """Takes one connection from an ASP on `port`, and makes one to its SG."""

    def __init__(self, port: int, sg_port: int, source_port: int) -> None:
        self.outward, self.homeward = Faults(), Faults()
        self.heard: list[bytes] = []
        self._listener = peer.listen(port)
        self._sockets = [self._listener]
        threading.Thread(target=self._join, args=(sg_port, source_port), daemon=True).start()

    def _join(self, sg_port: int, source_port: int) -> None:
        asp, _ = self._listener.accept()
        sg = peer.connect(sg_port, source_port)
        self._sockets += [asp, sg]
        threading.Thread(target=self._carry, args=(sg, asp, False), daemon=True).start()
        self._carry(asp, sg, True)

    def _carry(self, source: socket.socket, sink: socket.socket, outward: bool) -> None:
        with contextlib.suppress(OSError):
            for octets in peer.frames(source):
                self.heard.append(octets)
                sink.sendall(b"".join((self.outward if outward else self.homeward).apply(octets)))
            sink.shutdown(socket.SHUT_WR)

    def close(self) -> None:
        for connection in self._sockets:
            peer.hang_up(connection)
