"""SCCP and BER as a scripted peer writes and reads them, with no code of the product's."""

from dataclasses import dataclass

from harness.labs import A, B
from harness.m3ua import Transfer

SERVICE_INDICATOR = 3
UDT, UDTS, XUDT, XUDTS = 0x09, 0x0A, 0x11, 0x12
RETURN_ON_ERROR = 0x80


def address(pc: int, ssn: int) -> bytes:
    """In ITU's layout, routed on the subsystem."""
    return b"\x43" + pc.to_bytes(2, "little") + bytes([ssn])


def udt(data: bytes, ssn: int = 6, handling: int = 0) -> bytes:
    """From a subsystem of point b to the same of point a."""
    parts = (address(A, ssn), address(B, ssn), data)
    return bytes([UDT, handling, 3, 7, 11]) + b"".join(bytes([len(part)]) + part for part in parts)


def from_b(message: bytes) -> Transfer:
    return Transfer(B, A, SERVICE_INDICATOR, 0, message)


def data_of(message: bytes) -> bytes:
    pointer = 4 if message[0] in (UDT, UDTS) else 5
    start = pointer + message[pointer]
    return message[start + 1 : start + 1 + message[start]]


def tlv(tag: int, *contents: bytes) -> bytes:
    body = b"".join(contents)
    size = len(body).to_bytes((len(body).bit_length() + 7) // 8 or 1)
    return bytes([tag]) + (b"" if len(body) < 128 else bytes([0x80 | len(size)])) + size + body


@dataclass(frozen=True)
class Element:
    """Its tag has one octet, unless it is inside a parameter."""

    tag: int
    contents: bytes

    @property
    def inner(self) -> list["Element"]:
        return _elements(self.contents)[0]

    def find(self, tag: int) -> bytes:
        """The contents of an inner element, or nothing."""
        return next((element.contents for element in self.inner if element.tag == tag), b"")

    def meaning(self, depth: int) -> object:
        """What is left, this far down, without the forms of the lengths."""
        if depth and self.tag & 0x20:
            return self.tag, [element.meaning(depth - 1) for element in self.inner]
        return self


def element(octets: bytes) -> Element:
    [only] = _elements(octets)[0]
    return only


def _elements(octets: bytes) -> tuple[list[Element], int]:
    """Up to the end, or to an end-of-contents mark. With the number of octets that they take."""
    found, at = [], 0
    while at < len(octets) and octets[at]:
        tag = octets[at]
        if tag & 0x1F == 0x1F:
            at += 1
            while octets[at] & 0x80:
                at += 1
        length, at, closing = octets[at + 1], at + 2, 0
        if length == 0x80:
            length, closing = _elements(octets[at:])[1], 2
        elif length > 0x80:
            size = length - 0x80
            length, at = int.from_bytes(octets[at : at + size]), at + size
        found.append(Element(tag, octets[at : at + length]))
        at += length + closing
    return found, at
