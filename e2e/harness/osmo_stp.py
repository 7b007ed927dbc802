"""osmo-stp 2.1.0, as e2e/setup.sh installs it."""

import os
from pathlib import Path
from string import Template

from harness.labs import Wiring
from harness.ports import free_port, is_listening
from harness.process import Process, Processes
from harness.requirement import program
from harness.wait import until

_CONFIGURATIONS = {"sg": "osmo-stp.cfg", "asp": "osmo-stp-asp.cfg"}


def path() -> str:
    return program(f"{os.environ['SS7LAB_E2E_CACHE']}/osmo-stp/run", "osmo-stp 2.1.0")


def start(
    processes: Processes,
    wiring: Wiring,
    network: str = "international",
    area: str = "0.0",
    role: str = "sg",
) -> Process:
    """Point 7 of `area`, serving its points 1 and 2 with routing contexts 10 and 20."""
    vty_port = free_port()
    file = processes.folder / f"osmo-stp-{vty_port}.cfg"
    codes = {"stp_pc": f"{area}.7", "a_pc": f"{area}.1", "b_pc": f"{area}.2"}
    configuration = Template(Path(__file__).with_name(_CONFIGURATIONS[role]).read_text())
    file.write_text(
        configuration.substitute(vars(wiring) | codes, vty_port=vty_port, network=network)
    )
    stp = processes.start([path(), "-c", file])

    def is_ready() -> bool:
        stp.check_running()
        return is_listening(vty_port)

    until(is_ready, "osmo-stp to start")
    return stp
