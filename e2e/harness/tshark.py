"""Wireshark's reading of our messages."""

import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path

from harness.requirement import program
from harness.wait import until

COMPLAINTS = '_ws.malformed || _ws.expert.severity >= "Warning"'


def write_m3ua(messages: Iterable[bytes], capture: Path, port: int = 2905, ppid: int = 3) -> Path:
    """Puts each message in an SCTP packet, since tshark does not look for M3UA or M2PA in TCP."""
    dump = "".join(f"000000 {message.hex(' ')}\n" for message in messages)
    sctp = f"{port},{port},{ppid}"
    command = [program("text2pcap", "tshark"), "-q", "-S", sctp, "-", str(capture)]
    subprocess.run(command, input=dump, text=True, check=True, capture_output=True)
    return capture


def read(
    capture: Path, display_filter: str, fields: Sequence[str], options: Sequence[str] = ()
) -> list[list[str]]:
    """The fields of each packet that matches."""
    command = [program("tshark", "tshark"), "-n", "-r", str(capture), "-Y", display_filter]
    command += [*options, "-T", "fields", *(f"-e{name}" for name in fields)]
    done = subprocess.run(command, text=True, capture_output=True)
    assert done.returncode == 0, done.stderr
    return [line.split("\t") for line in done.stdout.splitlines()]


def await_packets(capture: Path, display_filter: str, count: int = 1) -> None:
    """In a file that is being written, and so may seem to be cut short."""
    command = [program("tshark", "tshark"), "-n", "-r", str(capture), "-Y", display_filter]

    def have_come() -> bool:
        return len(subprocess.run(command, capture_output=True).stdout.splitlines()) >= count

    until(have_come, f"{count} of {display_filter}")


def complaints(capture: Path) -> list[list[str]]:
    return read(capture, COMPLAINTS, ["frame.number", "_ws.expert.message"])
