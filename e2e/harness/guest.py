"""Kernel SCTP on a host that has none: User-Mode Linux, on the host's own files."""

import os
import shlex
import socket
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import pytest

from harness.process import Processes
from harness.requirement import missing, program

_PEER = "the guest kernel (user-mode-linux)"
_MODULES = Path("/usr/lib/uml/modules")

# The guest has only loopback. Its temporary files are in memory, where locks and mmap are sound.
_INIT = """#!/bin/sh
exec >{folder}/output 2>&1 </dev/null
export PATH=/usr/sbin:/usr/bin:/sbin:/bin
mount -n -t proc proc /proc &&
    mount -n -t tmpfs tmpfs {folder}/tmp &&
    modprobe --dirname {folder} --all hmac sctp veth &&
    ip link set lo up &&
    cd {cwd} &&
    env {command}
echo $? >{folder}/status
sync
echo o >/proc/sysrq-trigger
exec sleep 10
"""


def host_has_sctp() -> bool:
    try:
        socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_SCTP).close()
    except OSError:
        return False
    return True


def _build_register_padding(folder: Path) -> Path:
    source, library = Path(__file__).with_name("guest_registers.c"), folder / "registers.so"
    compiler = ["cc", "-O2", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    subprocess.run([*compiler, "-o", library, source], check=True)
    return library


def run(processes: Processes, command: Sequence[str], cwd: Path, timeout: float) -> tuple[int, str]:
    """The exit status and the output of a command in a new guest."""
    kernel = program("linux.uml", _PEER)
    if not _MODULES.is_dir():
        missing(_PEER)
    folder = processes.folder / "guest"
    for name in ("tmp", "lib"):
        (folder / name).mkdir(parents=True)
    (folder / "lib/modules").symlink_to(_MODULES)
    passed_on = ("SS7LAB_BIN", "SS7LAB_E2E_CACHE", "CI", "LD_LIBRARY_PATH")
    environment = [f"{key}={os.environ[key]}" for key in passed_on if key in os.environ]
    line = shlex.join([*environment, f"TMPDIR={folder}/tmp", *command])
    init = folder / "init"
    init.write_text(
        _INIT.format(folder=shlex.quote(str(folder)), cwd=shlex.quote(str(cwd)), command=line)
    )
    init.chmod(0o755)

    files = ["rootfstype=hostfs", "rootflags=/", "rw", f"init={init}", f"uml_dir={folder}"]
    guest = processes.start(
        [kernel, "mem=768M", *files, "con=null", "con0=null,fd:1", "quiet"],
        env=os.environ | {"LD_PRELOAD": str(_build_register_padding(folder))},
    )
    guest.wait(timeout)
    assert (folder / "status").exists(), f"the guest kernel failed: {guest.report()}"
    return int((folder / "status").read_text()), (folder / "output").read_text(errors="replace")


def main(command: list[str]) -> int:
    """Runs a command where there is kernel SCTP."""
    if host_has_sctp():
        return subprocess.call(command)
    try:
        with tempfile.TemporaryDirectory() as folder, closing(Processes(Path(folder))) as processes:
            status, output = run(processes, command, Path.cwd(), timeout=300)
    except pytest.skip.Exception as skip:
        print(f"skipped: {skip}", file=sys.stderr)
        return 0
    print(output)
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
