"""What a running process holds, as the kernel counts it."""

from pathlib import Path

from harness.process import Process


def mebibytes(process: Process, field: str = "VmRSS") -> float:
    """Its resident size, or with `VmHWM` the highest that it has had."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split(f"{field}:")[1].split()[0]) / 1024


def descriptors(process: Process) -> int:
    return len(list(Path(f"/proc/{process.pid}/fd").iterdir()))
