"""Wireshark's reading of each variant's management messages and of its live links."""

import signal
import subprocess

import pytest

from harness import readings, tshark
from harness.labs import A, B
from harness.mtp import await_links, join, point
from harness.product import PASS, ROOT
from harness.requirement import program
from harness.wait import until

STANDARDS = {
    "itu": "ITU",
    "iup": "ITU",
    "ansi": "ANSI",
    "china": "Chinese ITU",
    "ttc": "Japan",
    "ttc-3b": "Japan",
}
LABELS = {
    "itu": "02 40 00 90",
    "ansi": "02 00 00 01 00 00 e3",
    "china": "02 00 00 01 00 00 09",
    "ttc": "02 00 01 00 09",
    "ttc-3b": "02 00 01 00 09 00",
}
OCTETS = ROOT / "crates/mtp3/src/tests/octets.txt"
"""The Rust tests show that the codec writes exactly these."""

TESTS = {"SLTM", "SLTA", "SRT", "SRA"}
INHIBITING = {"LIN", "LUN", "LIA", "LUA", "LID", "LFU", "LLT", "LRT"}
SEQUENCED = {"COO", "COA", "XCO", "XCA"}
ABOUT_A_POINT = {"TFC", "TFP", "TFR", "TFA", "TCP", "TCR", "TCA", "RST", "RSR", "RCP", "RCR", "UPU"}
WITH_ANSI_SLC = INHIBITING | SEQUENCED | {"CBD", "CBA", "ECO", "ECA", "DLC", "SLTM", "SLTA"}
POINT_FIELDS = ["apc", "ansi_apc", "chinese_apc", "japan_apc"]
FIELDS = [*POINT_FIELDS, "fsn", "cbc", "slc", "status", "japan_status", "user", "cause", "link"]
FIELDS += ["test.length"]


def options(variant):
    return ["-o", f"mtp3.standard:{STANDARDS[variant]}"]


def expected(variant, name):
    is_japanese = STANDARDS[variant] == "Japan"
    field, code = {
        "itu": ("apc", "4660"),
        "ansi": ("ansi_apc", "0-18-52"),
        "china": ("chinese_apc", "0-18-52"),
    }.get(variant, ("japan_apc", "4660"))
    values = [
        (name in ABOUT_A_POINT, {field: code}),
        (name in SEQUENCED, {"fsn": "85"}),
        (name in {"CBD", "CBA"}, {"cbc": "3"}),
        (name in WITH_ANSI_SLC and variant == "ansi", {"slc": "9"}),
        (name == "TFC", {"japan_status" if is_japanese else "status": "2"}),
        (name == "UPU", {"user": "0x05", "cause": "0x01"}),
        (name == "DLC", {"link": "85"}),
        (name in {"SLTM", "SLTA"}, {"test.length": "2"}),
    ]
    return {key: value for applies, more in values if applies for key, value in more.items()}


@pytest.mark.parametrize("variant", LABELS)
def test_tshark_reads_every_field_of_every_management_message(variant, tmp_path):
    rows = [line.split() for line in OCTETS.read_text().splitlines()]
    messages = {row[1]: bytes.fromhex(row[2]).hex(" ") for row in rows if row[0] == variant}
    test = "82" if variant == "ansi" else "81"
    dump = "".join(
        f"000000 {test if name in TESTS else '80'} {LABELS[variant]} {octets}\n"
        for name, octets in messages.items()
    )
    file = tmp_path / "mtp3.pcap"
    command = [program("text2pcap", "tshark"), "-q", "-l", "141", "-", file]
    subprocess.run(command, input=dump, text=True, check=True, capture_output=True)

    fields = ["_ws.col.Info", *(f"mtp3mg.{field}" for field in FIELDS)]
    first_only = [*options(variant), "-Eoccurrence=f"]
    read = {
        info.split()[0]: {key: value for key, value in zip(FIELDS, values, strict=True) if value}
        for info, *values in tshark.read(file, "mtp3.dpc == 2", fields, first_only)
    }
    assert read == {name: expected(variant, name) for name in messages}
    assert tshark.read(file, tshark.COMPLAINTS, ["frame.number"], options(variant)) == []


@pytest.mark.parametrize("variant", STANDARDS)
def test_tshark_reads_a_link_s_return_and_its_traffic(ss7lab, variant, tmp_path):
    points = point("a", A, variant) + point("b", B, variant)
    ss7lab.up(points + join(("a", A), ("b", B), "mtp2", links=2))
    await_links(ss7lab, "a", "b")
    file = tmp_path / "links.pcapng"
    capture = ss7lab.start("link", "capture", "a", "--output", file)
    until(lambda: "capturing" in capture.stderr, "the capture to begin")
    ss7lab.json("link", "emergency", "a", "b/1", "on")
    ss7lab.json("network", "deactivate", "a", "b/1")
    until(lambda: not ss7lab.link("b", "a/1")["available"], "the link to go down")
    ss7lab.json("network", "activate", "a", "b/1")
    await_links(ss7lab, "a", "b")
    run = ss7lab.mt("--sls", 9, rate=20).json(PASS)
    readings.await_end_of_mt(file, variant=variant)
    capture.signal(signal.SIGINT)
    capture.wait()

    def read(condition, field):
        ours = f"mtp3.opc == {A} && mtp3.dpc == {B} && {condition}"
        return [value.strip() for [value] in tshark.read(file, ours, [field], options(variant))]

    test = {"SRT", "SRA"} if STANDARDS[variant] == "Japan" else {"SLTM", "SLTA"}
    assert set(read("mtp3mg", "_ws.col.Info")) - {"COA"} == {"COO", "CBD", "CBA"} | test
    assert read("mtp3.service_indicator == 8", "mtp3.sls") == ["9"] * (run["sent"] + 2)
    assert tshark.read(file, tshark.COMPLAINTS, ["_ws.expert.message"], options(variant)) == []
