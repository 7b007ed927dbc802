"""`ss7lab decode` finds what tshark finds, frame by frame, in captures of every kind."""

import gzip
import os
import struct
import subprocess
from itertools import count
from pathlib import Path

import pytest

from harness import packets as p
from harness import readings, tshark
from harness.product import WRONG_INPUT, binary
from harness.requirement import program
from harness.sccp import tlv
from harness.wait import PATIENCE

ETHERNET, RAW, MTP2, MTP3, EXPORTED = 1, 101, 140, 141, 252
INVOKE = tlv(0x6C, tlv(0xA1, bytes.fromhex("020101 020163"), tlv(0x04, bytes(70))))
BEGIN = tlv(0x62, tlv(0x48, b"\x0a\x0b\x0c\x0d"), INVOKE)


def user_data(variant):
    """Service indicators, each with what follows the label."""
    pc = 0x010203 if variant in ("ansi", "china") else 0x1234
    titled = p.address(variant, 100, digits="4912345"), p.address(variant, 101, pc, "15550100")
    plain = p.address(variant, 100), p.address(variant, 101, pc)
    one, other = tlv(0x48, b"\x01"), tlv(0x49, b"\xfe\xdc")
    management = p.address(variant, 1)

    def segment(flags, data):
        return p.sccp(b"\x11\x01\x0f", [*titled, data], bytes([0x10, 4, flags, 9, 0, 0]))

    sccp = [
        p.sccp(b"\x09\x80", [*titled, BEGIN]),
        p.sccp(b"\x09\x01", [*plain, tlv(0x65, one, other, INVOKE)]),
        p.sccp(b"\x11\x00\x0f", [*plain, tlv(0x64, other)], b""),
        p.sccp(b"\x09\x00", [*plain, tlv(0x67, other, b"\x4a\x01\x01")]),
        p.sccp(b"\x09\x00", [*plain, tlv(0x61, INVOKE)]),
        p.sccp(b"\x0a\x01", [*titled, BEGIN]),
        p.sccp(b"\x09\x00", [*plain, tlv(0xE5, tlv(0xC7, bytes(range(8))))]),
        segment(0x82, BEGIN[:30]),
        segment(0x01, BEGIN[30:60]),
        segment(0x00, BEGIN[60:]),
        p.sccp(b"\x09\x00", [management, management, b"\3\6" + p.point_code(variant, pc) + b"\0"]),
        p.sccp(b"\x01\x01\x02\x03\x02", [plain[0]], b"\x04" + p.counted(plain[1])),
        p.sccp(b"\x02\x01\x02\x03\x04\x05\x06\x02", [], b""),
        b"\x05\x01\x02\x03\x04\x05\x06",
    ]
    return [(3, data) for data in sccp] + [(5, bytes.fromhex("2301 0c 0200 028090"))]


def units(variant="itu"):
    far = (1 << p.LABELS[variant][0]) - 2
    numbered = enumerate(user_data(variant))
    return [p.msu(variant, far, 300 + min(n, 7), si, n, data) for n, (si, data) in numbered]


def m3ua():
    return [
        p.sigtran(
            1, 1, p.parameter(0x210, struct.pack(">IIBBBB", 9, 300 + min(n, 7), si, 2, 0, n) + data)
        )
        for n, (si, data) in enumerate(user_data("itu"))
    ]


def m2ua(tag, prefix=b""):
    return [p.sigtran(6, 1, p.parameter(tag, prefix + unit)) for unit in units()]


def m2pa():
    return [p.sigtran(11, 1, struct.pack(">IIB", 0, n, 0) + unit) for n, unit in enumerate(units())]


def sctp(messages=None, ppid=p.M3UA, **options):
    chunks = [p.chunk(n, ppid, message) for n, message in enumerate(messages or m3ua())]
    return [p.sctp(chunk, **options) for chunk in chunks]


def raw(packets, **options):
    return p.pcap(RAW, map(p.ipv4, packets), **options)


def behind(link_type, header, wrap=p.ipv4):
    return p.pcap(link_type, [bytes.fromhex(header) + wrap(packet) for packet in sctp()])


def signal_units():
    return [p.mtp2(body) for body in [*units(), b"", b"\x01", b"\x02\x00"]]


def extended_units():
    for unit in units():
        yield b"\x01\x01\x00\x02" + struct.pack("<HHH", 0x8123, 0x0456, len(unit)) + unit


def ip_fragments(version):
    """The last comes first."""
    for name, packet in enumerate(sctp()):
        for offset, part, more in [
            (32, packet[32:], 0),
            (0, packet[:16], 1),
            (16, packet[16:32], 1),
        ]:
            if version == 4:
                yield p.ipv4(part, name=name, fragment=more << 13 | offset // 8)
            else:
                yield p.ipv6(struct.pack(">BBHI", p.SCTP, 0, offset | more, name) + part, 44)


def ipv6_extensions(packet):
    options = bytes([1, 4, 0, 0, 0, 0])
    return p.ipv6(bytes([60, 0]) + options + bytes([p.SCTP, 0]) + options + packet, 0)


def bundles():
    chunks = [p.chunk(n, p.M3UA, message) for n, message in enumerate(m3ua())]
    acknowledgement = struct.pack(">BBHIII", 3, 0, 16, 0, 9999, 0)
    return [p.sctp(acknowledgement, *chunks[n : n + 3]) for n in range(0, len(chunks), 3)]


def fragments(interleaved):
    tsn = count()
    for number, message in enumerate(m3ua()):
        parts = [(p.FIRST, message[:9]), (0, message[9:20]), (p.LAST, message[20:])]
        for index, (flags, part) in enumerate(parts):
            if interleaved:
                yield p.sctp(
                    p.interleaved_chunk(next(tsn), number, index or p.M3UA, part, flags), port=2905
                )
            else:
                yield p.sctp(p.chunk(next(tsn), p.M3UA, part, flags, number))


def sections():
    little, big = p.Section("<"), p.Section(">")
    blocks = [little.header(), little.interface(MTP3), little.interface(RAW, 9)]
    blocks += [little.packet(1, p.ipv4(packet)) for packet in sctp()[:5]]
    blocks += [little.block(5, "III", 0, 0, 0), little.block(0xBAD, "I", 32473, rest=b"note")]
    blocks += [little.old_packet(0, units()[0]), little.block(4, "I", 0)]
    blocks += [big.header(), big.interface(MTP2), big.simple_packet(signal_units()[1])]
    return b"".join(blocks + [big.packet(0, unit) for unit in signal_units()])


def draft(tag, prefix=b""):
    return raw(sctp([p.sigtran(1, 1, p.parameter(tag, prefix + unit)) for unit in units()]))


KINDS = {
    "mtp2": p.pcap(MTP2, signal_units()),
    "mtp2 with check bits": p.pcap(MTP2, map(p.with_check_bits, signal_units())),
    "mtp2 with pseudo-header": p.pcap(139, [b"\0\0\0\1" + unit for unit in signal_units()]),
    "mtp2 of annex a": p.pcap(139, extended_units()),
    "mtp3": p.pcap(MTP3, units()),
    "sccp": p.pcap(142, [data for si, data in user_data("itu") if si == 3]),
    "sctp": p.pcap(248, sctp()),
    "ethernet": p.pcap(ETHERNET, [p.ethernet(p.ipv4(packet)) + bytes(4) for packet in sctp()]),
    "vlans": p.pcap(ETHERNET, [p.ethernet(p.ipv6(x), 0x88A8, 0x9100, 0x8100) for x in sctp()]),
    "cooked": behind(113, "0000 0001 0006 0200000000010000 0800"),
    "cooked 2": behind(276, "86dd 0000 00000001 0001 00 06 0200000000010000", p.ipv6),
    "loopback": behind(0, "02000000"),
    "openbsd loopback": behind(108, "00000018", p.ipv6),
    "ipv4": behind(228, ""),
    "ipv6 extension headers": behind(229, "", ipv6_extensions),
    "ipv4 fragments": p.pcap(RAW, ip_fragments(4)),
    "ipv6 fragments": p.pcap(RAW, ip_fragments(6)),
    "sctp over udp": p.pcap(RAW, [p.ipv4(p.udp(packet), p.UDP) for packet in sctp()]),
    "bundled chunks": raw(bundles()),
    "fragmented chunks": raw(fragments(interleaved=False)),
    "interleaved chunks": raw(fragments(interleaved=True)),
    "retransmitted chunks": raw(sctp()[:4] + sctp()[2:] + bundles()),
    "no tag": raw([p.sctp(p.chunk(0, p.M3UA, message), tag=0) for message in m3ua()]),
    "m3ua by port": raw(sctp(ppid=0, port=2905)),
    "m2ua by port": raw(sctp(m2ua(0x300), 0, port=2904)),
    "m2pa by port": raw(sctp(m2pa(), 0, port=3565)),
    "m2ua of ttc": raw(sctp(m2ua(0x301, b"\x3f"), p.M2UA)),
    "m2pa": raw(sctp(m2pa(), p.M2PA)),
    "m3ua draft 6": draft(2),
    "m3ua draft 6 from li": draft(3, b"\x3f"),
    "m3ua draft 7": draft(0x81),
    "exported m3ua": p.pcap(EXPORTED, [p.exported("m3ua", message) for message in m3ua()]),
    "exported m2pa": p.pcap(EXPORTED, [p.exported("m2pa", message) for message in m2pa()]),
    "exported mtp3": p.pcap(EXPORTED, [p.exported("mtp3", unit) for unit in units()]),
    "big-endian nanoseconds": raw(sctp(), order=">", nanos=True),
    "gzip": gzip.compress(raw(sctp())),
    "sections": sections(),
}

CHECK_BITS = "mtp2.capture_contains_frame_check_sequence:TRUE"
DRAFT = "m3ua.version:Internet Draft version {}".format
PREFERENCES = {
    "mtp2 with check bits": [CHECK_BITS],
    "m3ua draft 6": [DRAFT(6)],
    "m3ua draft 6 from li": [DRAFT(6)],
    "m3ua draft 7": [DRAFT(7)],
    "isup.cap": [DRAFT(6)],
    "isup_load_generator.pcap": [CHECK_BITS],
}
"""What tshark must be told, and ss7lab must find out."""


@pytest.fixture
def save(tmp_path):
    def write(octets, name="capture"):
        (tmp_path / name).write_bytes(octets)
        return tmp_path / name

    return write


def agreed(capture, variant="itu", preferences=()):
    decoded = readings.messages(capture, "--variant", variant)
    assert readings.of(decoded) == readings.by_tshark(capture, variant, preferences) != {}
    assert "variant" not in readings.decode(capture, "--variant", variant).stderr
    return decoded


def assert_all_are_whole(decoded):
    assert [message for message in decoded if "error" in message] == []
    begins = [m for m in decoded if m.get("tcap", {}).get("otid") == "0a0b0c0d"]
    assert {message["sccp"]["type"] for message in begins} == {"UDT", "UDTS", "XUDT"}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_capture(save, kind):
    assert_all_are_whole(agreed(save(KINDS[kind]), preferences=PREFERENCES.get(kind, [])))


@pytest.mark.parametrize("variant", ["ansi", "china", "ttc"])
def test_each_variant_and_the_hint_of_it(save, variant):
    capture = save(p.pcap(MTP3, units(variant)))
    assert_all_are_whole(agreed(capture, variant))
    assert f"the messages fit {variant}, not itu" in readings.decode(capture).stderr


def test_management_and_test_messages(save):
    cases = [
        (0, "11 7e", "COO", "fsn", "fsn"),
        (0, "31 010203", "XCO", "fsn", "fsn"),
        (0, "61 c8", "CBA", "changeback_code", "cbc"),
        (0, "23 3492", "TFC", "congestion_level", "status"),
        (0, "14 3412", "TFP", "destinations", "apc"),
        (0, "25 3412", "RSR", "destinations", "apc"),
        (0, "1a 3412 15", "UPU", "user", "user"),
        (1, "11 20 1234", "SLTM", "pattern", "test_pattern"),
    ]
    frames = [p.msu("itu", 1, 2, si, 3, bytes.fromhex(data)) for si, data, *_ in cases]
    capture = save(p.pcap(MTP3, frames))
    names = list(dict.fromkeys(case[-1] for case in cases))
    rows = tshark.read(capture, "mtp3mg", ["_ws.col.Info", *(f"mtp3mg.{name}" for name in names)])
    for (si, _, kind, ours, theirs), row, message in zip(cases, rows, agreed(capture), strict=True):
        fields, text = message["test" if si else "snm"], row[1 + names.index(theirs)]
        assert fields["type"] == row[0].strip() == kind
        assert fields[ours] in (text, int(text, 0), [int(text, 0)])


def test_tcp_gives_the_messages_that_sctp_gives(save):
    """tshark does not look for M3UA in TCP, so it reads the same messages in SCTP."""
    stream = b"".join(m3ua())
    starts = [0, 3, 400, 200, 200, *range(600, len(stream), 200)]
    segments = [p.tcp(1000 + at, stream[at : at + (250 if at else 3)]) for at in starts]
    decoded = readings.messages(save(p.pcap(RAW, [p.ipv4(x, p.TCP) for x in segments]), "tcp"))
    layers = ("m3ua", "mtp3", "sccp", "scmg", "tcap", "isup", "error")
    ours, theirs = (
        [[m.get(n) for n in layers] for m in x] for x in (decoded, agreed(save(raw(sctp()))))
    )
    assert ours == theirs


def test_what_wiresharks_tools_write(save, tmp_path):
    merged, cut = tmp_path / "merged", tmp_path / "cut"
    files = [save(KINDS[kind], kind) for kind in ("mtp2", "vlans")]
    subprocess.run([program("mergecap", "tshark"), "-a", "-w", merged, *files], check=True)
    assert_all_are_whole(agreed(merged))
    subprocess.run([program("editcap", "tshark"), "-s", "50", files[0], cut], check=True)
    first = readings.messages(cut)[0]
    assert (first["sccp"]["called"]["digits"], first["tcap"]["otid"]) == ("4912345", "0a0b0c0d")
    assert "cut short" in first["error"]


PUBLIC_VARIANTS = {
    "ansi_map_win.pcap": "ansi",
    "japan_tcap_over_m2pa.pcap": "ttc",
    "bicc.pcap": "china",
}


def public_captures():
    if folder := os.environ.get("SS7LAB_CAPTURES"):
        return [pytest.param(path, id=path.name) for path in sorted(Path(folder).glob("*.*cap*"))]
    reason = "SS7LAB_CAPTURES names no folder of public captures, which cannot be shipped"
    return [pytest.param(None, marks=pytest.mark.skip(reason=reason))]


@pytest.mark.parametrize("capture", public_captures())
def test_public_captures(capture):
    variant = PUBLIC_VARIANTS.get(capture.name, "itu")
    agreed(capture, variant, PREFERENCES.get(capture.name, []))
    if variant != "itu":
        assert variant in readings.decode(capture).stderr


def test_standard_input_that_is_cut_short(save):
    with save(KINDS["mtp3"][:-1]).open() as capture:
        done = readings.decode("-", stdin=capture)
    whole = len(units()) - 1
    assert (done.returncode, len(done.stdout.splitlines())) == (0, whole)
    assert done.stderr == f"warning: after frame {whole}, the capture is cut short\n"


def test_filters_and_styles(save):
    capture = save(KINDS["mtp3"])

    def frames(*arguments):
        return [
            int(line.split()[0])
            for line in readings.decode(capture, *arguments).stdout.splitlines()
        ]

    assert frames() == list(range(1, len(units()) + 1))
    assert frames("--pc", "0-37-4,301") == [1, 2]
    assert frames("--service", "isup") == [len(units())]
    assert frames("--transaction", "01") == [2, 3, 4]
    assert frames("--transaction", "0A:0B:0C:0D", "--pc", "305") == [6]
    assert "      numbering_plan: 1\n" in readings.decode(capture, "--verbose").stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["absent"], "cannot decode absent: No such file"),
        (["."], "Is a directory"),
        (["letter"], "not a capture"),
        (["radio"], "link type 105"),
        (["capture", "--variant", "etsi"], "ttc-3b"),
        (["capture", "--pc", "9-9-9"], "part 1 of point code 9-9-9"),
        (["capture", "--service", "voice"], "sccp"),
        (["capture", "--transaction", "abc"], "hex digits"),
    ],
)
def test_wrong_input(save, tmp_path, arguments, cause):
    save(KINDS["mtp3"])
    save(b"This is a letter, and long enough for a header.", "letter")
    save(p.pcap(105, units()), "radio")
    done = readings.decode(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (WRONG_INPUT, "")
    assert cause in done.stderr


def test_a_pipe_is_shown_as_it_comes_and_a_closed_one_ends_quietly():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([binary(), "decode", "-"], bufsize=0, **pipes) as process:
        capture = KINDS["mtp3"]
        process.stdin.write(capture[:-1])
        assert b"TCAP begin otid=0a0b0c0d" in process.stdout.readline()
        process.stdout.close()
        process.stdin.write(capture[-1:])
        assert (process.wait(PATIENCE), process.stderr.read()) == (0, b"")
