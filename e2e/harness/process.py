"""Child processes, which never outlive their test."""

import json
import os
import shlex
import signal
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from harness.wait import PATIENCE


class Process:
    """A program whose output goes to files, so that it never blocks on a pipe."""

    def __init__(self, command: Sequence[object], stem: Path, **options: Any) -> None:
        self.command = [str(word) for word in command]
        self._stdout, self._stderr = stem.with_suffix(".out"), stem.with_suffix(".err")
        with self._stdout.open("wb") as stdout, self._stderr.open("wb") as stderr:
            options = {"stdin": subprocess.DEVNULL, "stdout": stdout, "stderr": stderr, **options}
            self._child = subprocess.Popen(self.command, start_new_session=True, **options)

    @property
    def pid(self) -> int:
        return self._child.pid

    @property
    def stdout(self) -> str:
        return self._stdout.read_text(errors="replace")

    @property
    def stderr(self) -> str:
        return self._stderr.read_text(errors="replace")

    @property
    def status(self) -> int | None:
        """None while it runs."""
        return self._child.poll()

    def wait(self, timeout: float = PATIENCE) -> int:
        return self._child.wait(timeout)

    def json(self, status: int = 0, timeout: float = PATIENCE) -> Any:
        """What it prints, once it has ended with `status`."""
        assert self.wait(timeout) == status, self.report()
        return json.loads(self.stdout)

    def signal(self, number: signal.Signals) -> None:
        self._child.send_signal(number)

    def terminate(self) -> int:
        self.signal(signal.SIGTERM)
        return self.wait()

    def kill(self) -> None:
        if self.status is None:
            os.killpg(self._child.pid, signal.SIGKILL)
        self._child.wait()

    def check_running(self) -> None:
        assert self.status is None, self.report()

    def report(self) -> str:
        output = self.stdout[-2000:] + self.stderr[-4000:]
        return f"$ {shlex.join(self.command)} (status {self.status})\n{output}"


class Processes:
    """All the processes of one test, and the folder for their files."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.started: list[Process] = []

    def start(self, command: Sequence[object], **options: Any) -> Process:
        stem = self.folder / f"process-{len(self.started)}"
        self.started.append(Process(command, stem, **({"cwd": self.folder} | options)))
        return self.started[-1]

    def close(self) -> None:
        for process in reversed(self.started):
            process.kill()
