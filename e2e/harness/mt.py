"""The far end of an MT test (Q.755.1), in either role, a step at a time."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import Self

from harness.m3ua import Transfer
from harness.peer import Peer

SERVICE_INDICATOR = 8


class Heading(IntEnum):
    """H1 in the high four bits, and H0 in the low (6.4.1)."""

    REQUEST = 0x00
    ACCEPTANCE = 0x10
    REFUSAL = 0x20
    TERMINATION_REQUEST = 0x30
    TERMINATION_ACK = 0x40
    TRAFFIC = 0x01


_NUMBER_LENGTHS = {Heading.REQUEST: 3, Heading.TRAFFIC: 4}


@dataclass(frozen=True)
class Pdu:
    """Figures 4 and 5. Every field goes least significant bit first."""

    heading: Heading
    gpc: int
    indicator: int = 0
    """1 to continue through congestion."""
    number: int = 0
    """T2 in a request, and the serial number in traffic."""
    filling: bytes = b""

    def encode(self) -> bytes:
        gpc = (self.indicator << 14 | self.gpc).to_bytes(2, "little")
        number = self.number.to_bytes(_NUMBER_LENGTHS.get(self.heading, 0), "little")
        return bytes([self.heading]) + gpc + number + self.filling

    @classmethod
    def decode(cls, data: bytes) -> Self:
        heading = Heading(data[0])
        end = 3 + _NUMBER_LENGTHS.get(heading, 0)
        assert len(data) >= end, data.hex()
        indicator, gpc = divmod(int.from_bytes(data[1:3], "little"), 1 << 14)
        return cls(heading, gpc, indicator, int.from_bytes(data[3:end], "little"), data[end:])


class _Role:
    def __init__(self, peer: Peer, pc: int, far_pc: int, gpc: int, sls: int) -> None:
        self.peer = peer
        self._pc, self._far_pc, self._gpc, self._sls = pc, far_pc, gpc, sls

    def send(self, pdu: Pdu | bytes) -> None:
        data = pdu if isinstance(pdu, bytes) else pdu.encode()
        self.peer.transfer(Transfer(self._pc, self._far_pc, SERVICE_INDICATOR, self._sls, data))

    def tell(self, heading: Heading, indicator: int = 0, number: int = 0) -> None:
        self.send(Pdu(heading, self._gpc, indicator, number))

    def receive(self) -> Pdu:
        """Checks what every message of a test has in common."""
        transfer = self.peer.expect_transfer()
        label = (transfer.opc, transfer.dpc, transfer.si, transfer.sls)
        assert label == (self._far_pc, self._pc, SERVICE_INDICATOR, self._sls), transfer
        pdu = Pdu.decode(transfer.data)
        assert pdu.gpc == self._gpc, pdu
        assert pdu.heading == Heading.TRAFFIC or not pdu.filling, pdu
        assert pdu.heading in (Heading.REQUEST, Heading.ACCEPTANCE) or not pdu.indicator, pdu
        return pdu

    def expect(self, heading: Heading) -> Pdu:
        pdu = self.receive()
        assert pdu.heading == heading, f"expected {heading.name}, not {pdu}"
        return pdu


class Generator(_Role):
    def __init__(self, peer: Peer, pc: int, far_pc: int, sls: int = 0) -> None:
        super().__init__(peer, pc, far_pc, pc, sls)

    def request(self, duration: int = 10, indicator: int = 0) -> Pdu:
        """Gives the answer."""
        self.tell(Heading.REQUEST, indicator, duration)
        return self.receive()

    def exchange(self, serials: Iterable[int], filling: bytes = b"filling") -> None:
        """Each message must come back as it was sent."""
        for serial in serials:
            traffic = Pdu(Heading.TRAFFIC, self._gpc, 0, serial, filling)
            self.send(traffic)
            assert self.receive() == traffic

    def terminate(self) -> None:
        self.tell(Heading.TERMINATION_REQUEST)
        self.expect(Heading.TERMINATION_ACK)


class Turnaround(_Role):
    def __init__(self, peer: Peer, pc: int, far_pc: int, sls: int = 0) -> None:
        super().__init__(peer, pc, far_pc, far_pc, sls)
        self.traffic: list[Pdu] = []

    def accept(self, indicator: int = 0) -> Pdu:
        """Gives the request."""
        request = self.expect(Heading.REQUEST)
        self.tell(Heading.ACCEPTANCE, indicator)
        return request

    def turn(self, count: int) -> None:
        for _ in range(count):
            self.traffic.append(self.expect(Heading.TRAFFIC))
            self.send(self.traffic[-1])

    def turn_until(
        self,
        heading: Heading = Heading.TERMINATION_REQUEST,
        alter: Callable[[Pdu], Iterable[Pdu]] = lambda pdu: [pdu],
    ) -> None:
        while (pdu := self.receive()).heading == Heading.TRAFFIC:
            self.traffic.append(pdu)
            for answer in alter(pdu):
                self.send(answer)
        assert pdu.heading == heading, f"expected {heading.name}, not {pdu}"

    def finish(self, alter: Callable[[Pdu], Iterable[Pdu]] = lambda pdu: [pdu]) -> None:
        self.turn_until(alter=alter)
        self.tell(Heading.TERMINATION_ACK)
