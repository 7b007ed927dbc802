"""An M3UA peer over TCP, as ASP or as SG, that does what a test tells it."""

import contextlib
import queue
import socket
import threading
from collections.abc import Collection, Iterator

from harness.m3ua import HEADER, Kind, Message, Tag, Transfer, word
from harness.ports import LOOPBACK
from harness.wait import PATIENCE

NEWS = (Kind.NTFY, Kind.DUNA, Kind.DAVA)
"""What a gateway may send at any time."""


def connect(port: int, source_port: int) -> socket.socket:
    connection = socket.socket()
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    connection.bind((LOOPBACK, source_port))
    connection.connect((LOOPBACK, port))
    return connection


def listen(port: int) -> socket.socket:
    listener = socket.create_server((LOOPBACK, port))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    listener.settimeout(PATIENCE)
    return listener


def frames(connection: socket.socket) -> Iterator[bytes]:
    """Each message as it came, until the connection ends."""
    with contextlib.suppress(OSError), connection.makefile("rb") as stream:
        while len(header := stream.read(HEADER.size)) == HEADER.size:
            yield header + stream.read(HEADER.unpack(header)[2] - HEADER.size)


def hang_up(connection: socket.socket) -> None:
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
    connection.close()


class Peer:
    """Answers heartbeats and audits by itself. All else waits for `receive`."""

    def __init__(self, connection: socket.socket, context: int) -> None:
        self._connection, self._context = connection, context
        self._sending, self._reading = threading.RLock(), threading.Lock()
        self._inbox: queue.Queue[bytes | None] = queue.Queue()
        self.answers_heartbeats = self.answers_audits = True
        self.unavailable: set[int] = set()
        """An audit finds every other destination available. `announce` keeps it up to date."""
        self.heard: list[bytes] = []
        """Every message that came."""
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self) -> None:
        try:
            for octets in frames(self._connection):
                self.heard.append(octets)
                with self._reading, contextlib.suppress(OSError):
                    self._take(octets)
        finally:
            self._inbox.put(None)

    def _take(self, octets: bytes) -> None:
        match HEADER.unpack_from(octets)[1]:
            case Kind.BEAT if self.answers_heartbeats:
                self.send(Message(Kind.BEAT_ACK, Message.decode(octets).parameters))
            case Kind.DAUD if self.answers_audits:
                with self._sending:
                    for pc in Message.decode(octets).affected:
                        self.announce(Kind.DUNA if pc in self.unavailable else Kind.DAVA, pc)
            case Kind.DAUD:
                pass
            case _:
                self._inbox.put(octets)

    def not_reading(self) -> contextlib.AbstractContextManager[bool]:
        return self._reading

    def send(self, message: Message | bytes) -> None:
        with self._sending:
            self._connection.sendall(message if isinstance(message, bytes) else message.encode())

    def send_in_context(self, kind: Kind, parameters: dict[int, bytes] | None = None) -> None:
        self.send(Message(kind, {Tag.ROUTING_CONTEXT: word(self._context), **(parameters or {})}))

    def transfer(self, transfer: Transfer) -> None:
        self.send_in_context(Kind.DATA, {Tag.PROTOCOL_DATA: transfer.encode()})

    def announce(self, kind: Kind, pc: int) -> None:
        """DUNA, DAVA, DAUD or SCON."""
        with self._sending:
            if kind == Kind.DUNA:
                self.unavailable.add(pc)
            elif kind == Kind.DAVA:
                self.unavailable.discard(pc)
            self.send_in_context(kind, {Tag.AFFECTED_POINT_CODE: word(pc)})

    def announce_user_unavailable(self, pc: int, si: int, cause: int) -> None:
        user = word(cause << 16 | si)
        self.send_in_context(Kind.DUPU, {Tag.AFFECTED_POINT_CODE: word(pc), Tag.USER_CAUSE: user})

    def receive(self, skip: Collection[Kind] = NEWS) -> Message | None:
        """The next message, or None once the other end has closed."""
        while octets := self._inbox.get(timeout=PATIENCE):
            if (message := Message.decode(octets)).kind not in skip:
                return message
        self._inbox.put(None)
        return None

    def expect(self, kind: Kind) -> Message:
        """Fails on any other message that is not mere news."""
        message = self.receive([news for news in NEWS if news != kind])
        assert message, f"expected {kind.name}, but the connection closed"
        assert message.kind == kind, f"expected {kind.name}, not {message}"
        return message

    def await_notice(self, kind: Kind, pc: int) -> None:
        while pc not in self.expect(kind).affected:
            pass

    def expect_transfer(self) -> Transfer:
        message = self.expect(Kind.DATA)
        assert message.number(Tag.ROUTING_CONTEXT) == self._context
        return message.transfer

    def round_trip(self) -> list[Message]:
        """All that comes before the answer to a heartbeat, which shows that the link lives."""
        echo = Message(Kind.BEAT_ACK, {Tag.HEARTBEAT_DATA: b"odd"})
        self.send(Message(Kind.BEAT, echo.parameters))
        before = []
        while (message := self.receive()) != echo:
            assert message, "the connection closed"
            before.append(message)
        return before

    def activate(self) -> None:
        """As an ASP (4.3.4.1, 4.3.4.3)."""
        self.send(Message(Kind.ASPUP))
        self.expect(Kind.ASPUP_ACK)
        self.send_in_context(Kind.ASPAC)
        assert self.expect(Kind.ASPAC_ACK).number(Tag.ROUTING_CONTEXT) == self._context

    def await_activation(self) -> None:
        """As an SG, up to the ASP Active, which is left unanswered."""
        self.expect(Kind.ASPUP)
        self.send(Message(Kind.ASPUP_ACK))
        # An ASP that had to wait for us has asked again every T(ack) (4.3.4.1).
        active = self.receive([*NEWS, Kind.ASPUP])
        assert active, "expected ASPAC, but the connection closed"
        assert (active.kind, active.number(Tag.ROUTING_CONTEXT)) == (Kind.ASPAC, self._context)

    def allow_activation(self) -> None:
        self.await_activation()
        self.send_in_context(Kind.ASPAC_ACK)
        as_active = word(1 << 16 | 3)
        self.send(Message(Kind.NTFY, {Tag.STATUS: as_active}))

    def close(self) -> None:
        hang_up(self._connection)
        self._reader.join()
