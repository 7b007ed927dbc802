"""What tshark and `ss7lab decode` each find in a capture, in one form."""

import json
import subprocess
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from harness.product import binary
from harness.requirement import program
from harness.wait import PATIENCE, until

Reading = dict[int, dict[str, list[Any]]]
"""For each frame that has any, the values of each field, in order."""

STANDARDS = {"itu": "ITU", "ansi": "ANSI", "china": "Chinese ITU", "ttc": "Japan"}
SCCP_TYPES = "CR CC CREF RLSD RLC DT1 DT2 AK UDT UDTS ED EA RSR RSC ERR IT XUDT XUDTS LUDT LUDTS"
TCAP_TYPES = ("unidirectional", "begin", "end", "continue", "abort")


def number(text: str) -> int:
    return int(text, 0)


def parties(name: str, *sources: str) -> dict[str, tuple[list[str], Callable[[str], Any]]]:
    convert = str if name == "digits" else number
    return {
        f"sccp.{party}.{name}": ([f"sccp.{party}.{source}" for source in sources], convert)
        for party in ("called", "calling")
    }


FIELDS: dict[str, tuple[list[str], Callable[[str], Any]]] = {
    "mtp2.bsn": (["mtp2.bsn"], number),
    "mtp2.fsn": (["mtp2.fsn"], number),
    "m2pa.fsn": (["m2pa.fsn"], number),
    "mtp3.opc": (["m3ua.protocol_data_opc", "mtp3.opc"], number),
    "mtp3.dpc": (["m3ua.protocol_data_dpc", "mtp3.dpc"], number),
    "mtp3.si": (["m3ua.protocol_data_si", "mtp3.service_indicator"], number),
    "mtp3.ni": (["m3ua.protocol_data_ni", "mtp3.network_indicator"], number),
    "mtp3.sls": (["m3ua.protocol_data_sls", "mtp3.sls"], number),
    "isup.cic": (["isup.cic"], number),
    "isup.code": (["isup.message_type"], number),
    "sccp.type": (["sccp.message_type"], lambda code: SCCP_TYPES.split()[number(code) - 1]),
    "sccp.dlr": (["sccp.dlr"], number),
    "sccp.slr": (["sccp.slr"], number),
    **parties("ssn", "ssn"),
    **parties("pc", "pc", "ansi_pc", "chinese_pc"),
    **parties("digits", "digits"),
    "scmg.ssn": (["sccpmg.ssn"], number),
    "tcap.otid": (["tcap.otid"], str),
    "tcap.dtid": (["tcap.dtid"], str),
    "tcap.ansi_ids": (["ansi_tcap.identifier"], str),
    "tcap.type": ([f"tcap.{kind}_element" for kind in TCAP_TYPES], str),
}
"""Our name, tshark's names in order of preference, and the meaning of its text."""


def by_tshark(capture: Path, variant: str = "itu", options: Iterable[str] = ()) -> Reading:
    preferences = [f"mtp3.standard:{STANDARDS[variant]}", "tcap.ssn:2-141,143-249", *options]
    names = ["frame.number", "frame.time_epoch"]
    names += [name for sources, _ in FIELDS.values() for name in sources]
    command = [program("tshark", "tshark"), "-n", "-r", str(capture), "-Tjson"]
    # It gives the type of a BICC message as that of ISUP.
    command += ["--disable-protocol", "bicc"]
    command += [f"-o{preference}" for preference in preferences] + [f"-e{name}" for name in names]
    done = subprocess.run(command, text=True, capture_output=True)
    assert done.returncode == 0, done.stderr
    reading = {}
    for layers in (frame["_source"]["layers"] for frame in json.loads(done.stdout)):
        fields = {name: values for name in FIELDS if (values := _values(name, layers))}
        if fields:
            reading[int(layers["frame.number"][0])] = fields | {"time": layers.get(names[1], [])}
    return reading


def _values(name: str, layers: dict[str, list[str]]) -> list[Any]:
    sources, convert = FIELDS[name]
    if name == "tcap.type":
        pairs = zip(TCAP_TYPES, sources, strict=True)
        return sorted(kind for kind, source in pairs for _ in layers.get(source, []))
    source = next((source for source in sources if source in layers), "")
    texts = layers.get(source, [])
    # A point code of 24 bits comes three times: in parts, in decimal and in hex.
    texts = texts[1::3] if source.endswith("_pc") else texts
    return [convert(text) for text in texts if text not in ("", "<MISSING>")]


def decode(
    capture: Path | str, *arguments: str, **options: Any
) -> subprocess.CompletedProcess[str]:
    command = [str(binary()), "decode", str(capture), *arguments]
    return subprocess.run(command, text=True, capture_output=True, timeout=PATIENCE, **options)


def await_end_of_mt(capture: Path, links: int = 1, variant: str = "itu") -> None:
    """A capture lags behind its links, and leaves out the rest when it is stopped."""

    def has_ended() -> bool:
        return decode(capture, "--variant", variant).stdout.count("MT termination_ack") >= links

    until(has_ended, "the end of the test to be captured")


def messages(capture: Path, *arguments: str) -> list[Any]:
    done = decode(capture, "--json", *arguments)
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def of(decoded: Sequence[Any]) -> Reading:
    """From the output of `ss7lab decode --json`."""
    reading: Reading = {}
    for message in decoded:
        if (tcap := message.get("tcap", {})).get("ansi"):
            ids = tcap.get("otid", "") + tcap.get("dtid", "")
            message = message | {"tcap": {"ansi_ids": ids or None}}
        for name in FIELDS:
            value = message
            for key in name.split("."):
                value = (value or {}).get(key)
            if value is not None:
                frame = reading.setdefault(message["frame"], {"time": _epoch(message.get("time"))})
                frame.setdefault(name, []).append(value)
                frame.get("tcap.type", []).sort()
    return reading


def _epoch(time: str | None) -> list[str]:
    if time is None:
        return []
    second, fraction = time.rstrip("Z").split(".")
    return [f"{datetime.fromisoformat(second + 'Z').timestamp():.0f}.{fraction}"]
