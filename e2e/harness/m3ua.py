"""M3UA messages (RFC 4666 section 3)."""

import struct
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Self

HEADER = struct.Struct("!BxHI")
"""Version, message class and type, length."""
_PARAMETER = struct.Struct("!HH")
_LABEL = struct.Struct("!IIBBBB")


class Kind(IntEnum):
    """The message class in the high octet, and the type in the low."""

    ERR = 0x0000
    NTFY = 0x0001
    DATA = 0x0101
    DUNA = 0x0201
    DAVA = 0x0202
    DAUD = 0x0203
    SCON = 0x0204
    DUPU = 0x0205
    DRST = 0x0206
    ASPUP = 0x0301
    ASPDN = 0x0302
    BEAT = 0x0303
    ASPUP_ACK = 0x0304
    ASPDN_ACK = 0x0305
    BEAT_ACK = 0x0306
    ASPAC = 0x0401
    ASPIA = 0x0402
    ASPAC_ACK = 0x0403
    ASPIA_ACK = 0x0404


class Tag(IntEnum):
    ROUTING_CONTEXT = 0x0006
    DIAGNOSTIC = 0x0007
    HEARTBEAT_DATA = 0x0009
    ERROR_CODE = 0x000C
    STATUS = 0x000D
    AFFECTED_POINT_CODE = 0x0012
    USER_CAUSE = 0x0204
    PROTOCOL_DATA = 0x0210


class ErrorCode(IntEnum):
    INVALID_VERSION = 0x01
    UNSUPPORTED_CLASS = 0x03
    UNSUPPORTED_TYPE = 0x04
    PARAMETER_FIELD_ERROR = 0x12
    MISSING_PARAMETER = 0x16
    INVALID_ROUTING_CONTEXT = 0x19


def word(value: int) -> bytes:
    return value.to_bytes(4)


def frame(kind: int, body: bytes = b"", version: int = 1) -> bytes:
    """A header before any octets at all."""
    return HEADER.pack(version, kind, HEADER.size + len(body)) + body


def count(kind: Kind, messages: Iterable[bytes]) -> int:
    return sum(HEADER.unpack_from(octets)[1] == kind for octets in messages)


@dataclass(frozen=True)
class Transfer:
    """The Protocol Data parameter (3.3.1)."""

    opc: int
    dpc: int
    si: int
    sls: int
    data: bytes
    ni: int = 0
    priority: int = 0

    def encode(self) -> bytes:
        label = _LABEL.pack(self.opc, self.dpc, self.si, self.ni, self.priority, self.sls)
        return label + self.data

    @classmethod
    def decode(cls, value: bytes) -> Self:
        opc, dpc, si, ni, priority, sls = _LABEL.unpack_from(value)
        return cls(opc, dpc, si, sls, value[_LABEL.size :], ni, priority)


@dataclass(frozen=True)
class Message:
    kind: Kind
    parameters: dict[int, bytes] = field(default_factory=dict)

    def encode(self) -> bytes:
        body = b"".join(
            _PARAMETER.pack(tag, _PARAMETER.size + len(value)) + value + bytes(-len(value) % 4)
            for tag, value in self.parameters.items()
        )
        return frame(self.kind, body)

    @classmethod
    def decode(cls, octets: bytes) -> Self:
        """Takes only what a sender is allowed to send."""
        version, kind, length = HEADER.unpack_from(octets)
        assert (version, octets[1], length) == (1, 0, len(octets)), octets.hex()
        parameters: dict[int, bytes] = {}
        rest = octets[HEADER.size :]
        while rest:
            tag, size = _PARAMETER.unpack_from(rest)
            end = size + -size % 4
            assert _PARAMETER.size <= size <= end <= len(rest), octets.hex()
            assert tag not in parameters, octets.hex()
            assert not any(rest[size:end]), f"padding is zero: {octets.hex()}"
            parameters[tag], rest = rest[_PARAMETER.size : size], rest[end:]
        return cls(Kind(kind), parameters)

    def number(self, tag: Tag) -> int:
        return int.from_bytes(self.parameters[tag])

    @property
    def transfer(self) -> Transfer:
        return Transfer.decode(self.parameters[Tag.PROTOCOL_DATA])

    @property
    def affected(self) -> list[int]:
        """The affected point codes, each with its mask in the high octet."""
        return [pc for (pc,) in struct.iter_unpack("!I", self.parameters[Tag.AFFECTED_POINT_CODE])]
