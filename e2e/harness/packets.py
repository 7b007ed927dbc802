"""Captures, built octet by octet from the standards, with nothing of the product's."""

import struct
from collections.abc import Iterable, Sequence

M2UA, M3UA, M2PA = 2, 3, 5
TCP, UDP, SCTP = 6, 17, 132
FIRST, LAST = 2, 1

LABELS = {"itu": (14, 4), "ansi": (24, 7), "china": (24, 7), "ttc": (16, 5)}
"""The bits of a point code, and the octets of a label."""


def padded(octets: bytes) -> bytes:
    return octets + bytes(-len(octets) % 4)


def counted(octets: bytes) -> bytes:
    return bytes([len(octets)]) + octets


def point_code(variant: str, pc: int) -> bytes:
    return pc.to_bytes((LABELS[variant][0] + 7) // 8, "little")


def address(variant: str, ssn: int, pc: int | None = None, digits: str = "") -> bytes:
    """A title is of format 4, or in ANSI of format 1."""
    ansi, title = variant == "ansi", b""
    if digits:
        even = digits + "0" * (len(digits) % 2)
        head = [0, 0x12 - len(digits) % 2] + [4] * (not ansi)
        title = bytes(head) + bytes.fromhex(even[::-1])[::-1]
    routing = (0x04 if ansi else 0x10) if digits else 0x40
    code = b"" if pc is None else point_code(variant, pc)
    if ansi:
        return bytes([0x81 | routing | 2 * bool(code), ssn]) + code + title
    return bytes([0x02 | routing | bool(code)]) + code + bytes([ssn]) + title


def sccp(fixed: bytes, parts: Sequence[bytes], options: bytes | None = None) -> bytes:
    """`options` is None for a message type that has no pointer to them."""
    count, pointers, body = len(parts) + (options is not None), [], b""
    for index, part in enumerate(parts):
        pointers.append(count - index + len(body))
        body += counted(part)
    if options is not None:
        pointers.append(1 + len(body) if options else 0)
        body += options + b"\0" * bool(options)
    return fixed + bytes(pointers) + body


def msu(variant: str, opc: int, dpc: int, si: int, sls: int, data: bytes) -> bytes:
    bits, length = LABELS[variant]
    label = dpc | opc << bits | sls << 2 * bits
    return bytes([0x80 | si]) + label.to_bytes(length, "little") + data


def mtp2(body: bytes) -> bytes:
    return bytes([0x85, 0x06, min(len(body), 63)]) + body


def with_check_bits(unit: bytes) -> bytes:
    """Q.703 4.2."""
    remainder = 0xFFFF
    for octet in unit:
        remainder ^= octet
        for _ in range(8):
            remainder = remainder >> 1 ^ 0x8408 * (remainder & 1)
    return unit + struct.pack("<H", remainder ^ 0xFFFF)


def parameter(tag: int, value: bytes) -> bytes:
    return padded(struct.pack(">HH", tag, 4 + len(value)) + value)


def sigtran(group: int, kind: int, body: bytes) -> bytes:
    return struct.pack(">BBBBI", 1, 0, group, kind, 8 + len(body)) + body


def chunk(tsn: int, ppid: int, payload: bytes, flags: int = FIRST | LAST, number: int = 0) -> bytes:
    return padded(
        struct.pack(">BBHIHHI", 0, flags, 16 + len(payload), tsn, 1, number, ppid) + payload
    )


def interleaved_chunk(tsn: int, message: int, word: int, payload: bytes, flags: int) -> bytes:
    """`word` is the PPID in a first fragment, and otherwise the fragment's number (RFC 8260)."""
    header = struct.pack(">BBHIHHII", 64, flags, 20 + len(payload), tsn, 1, 0, message, word)
    return padded(header + payload)


def sctp(*chunks: bytes, port: int = 5000, tag: int = 7) -> bytes:
    return struct.pack(">HHII", 6000, port, tag, 0) + b"".join(chunks)


def udp(payload: bytes, port: int = 9899) -> bytes:
    return struct.pack(">HHHH", port, port, 8 + len(payload), 0) + payload


def tcp(sequence: int, payload: bytes) -> bytes:
    return struct.pack(">HHIIHHI", 6000, 5000, sequence, 1, 0x5018, 0xFFFF, 0) + payload


def ipv4(payload: bytes, protocol: int = SCTP, name: int = 0, fragment: int = 0) -> bytes:
    header = struct.pack(">BBHHHBBH", 0x45, 0, 20 + len(payload), name, fragment, 64, protocol, 0)
    return header + bytes([192, 0, 2, 1, 192, 0, 2, 2]) + payload


def ipv6(payload: bytes, protocol: int = SCTP) -> bytes:
    hosts = b"".join(b"\x20\x01\x0d\xb8" + host.to_bytes(12) for host in (1, 2))
    return struct.pack(">IHBB", 6 << 28, len(payload), protocol, 64) + hosts + payload


def ethernet(packet: bytes, *tags: int) -> bytes:
    vlans = b"".join(struct.pack(">HH", tag, 100) for tag in tags)
    kind = b"\x86\xdd" if packet[0] >> 4 == 6 else b"\x08\x00"
    return bytes.fromhex("020000000002 020000000001") + vlans + kind + packet


def exported(dissector: str, message: bytes) -> bytes:
    return struct.pack(">HH", 12, 8) + dissector.encode().ljust(8, b"\0") + bytes(4) + message


def pcap(link_type: int, frames: Iterable[bytes], order: str = "<", nanos: bool = False) -> bytes:
    magic = 0xA1B23C4D if nanos else 0xA1B2C3D4
    records = [struct.pack(f"{order}IHHQII", magic, 2, 4, 0, 65535, link_type)]
    for number, frame in enumerate(frames):
        times = (1_700_000_000 + number // 10, 123 * number)
        records.append(struct.pack(f"{order}IIII", *times, len(frame), len(frame)) + frame)
    return b"".join(records)


class Section:
    """Makes the blocks of a pcapng section."""

    def __init__(self, order: str) -> None:
        self._order = order

    def block(self, kind: int, layout: str, *fields: int, rest: bytes = b"") -> bytes:
        body = padded(struct.pack(self._order + layout, *fields) + rest)
        length = struct.pack(f"{self._order}I", 12 + len(body))
        return struct.pack(f"{self._order}I", kind) + length + body + length

    def header(self) -> bytes:
        return self.block(0x0A0D0D0A, "IHHq", 0x1A2B3C4D, 1, 0, -1)

    def interface(self, link_type: int, resolution: int = 6) -> bytes:
        return self.block(1, "HHIHHB", link_type, 0, 0, 9, 1, resolution)

    def packet(self, interface: int, frame: bytes) -> bytes:
        return self.block(6, "IIIII", interface, 400_000, 77, len(frame), len(frame), rest=frame)

    def old_packet(self, interface: int, frame: bytes) -> bytes:
        lengths = len(frame), len(frame)
        return self.block(2, "HHIIII", interface, 0, 400_000, 77, *lengths, rest=frame)

    def simple_packet(self, frame: bytes) -> bytes:
        return self.block(3, "I", len(frame), rest=frame)
