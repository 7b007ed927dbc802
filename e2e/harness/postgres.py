"""A PostgreSQL server of the tests' own.

`python -m harness.postgres COMMAND...` runs a command with SS7LAB_TEST_POSTGRES naming one.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pytest

from harness.ports import LOOPBACK, free_port
from harness.process import Process
from harness.requirement import missing
from harness.wait import until

USER = "lab"
PASSWORD = "only-for-tests"


class Postgres:
    def __init__(self, programs: Path, folder: Path) -> None:
        self._programs, self._folder = programs, folder
        self._port = free_port()
        self.url = f"postgres://{USER}:{PASSWORD}@{LOOPBACK}:{self._port}"
        self._options: dict[str, Any] = {"cwd": folder}
        if os.geteuid() == 0:  # The server refuses to run as root.
            shutil.chown(folder, "nobody")
            self._options["user"] = "nobody"
        (folder / "password").write_text(PASSWORD)
        (folder / "password").chmod(0o644)
        create = f"-D data -U {USER} --pwfile password -A scram-sha-256 -E UTF8 --no-locale -N"
        command = [str(programs / "initdb"), *create.split()]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, **self._options)
        self.start()

    def start(self) -> None:
        listen = ["-h", LOOPBACK, "-p", self._port, "-k", "", "-c", "fsync=off"]
        command = [self._programs / "postgres", "-D", "data", *listen]
        self._server = Process(command, self._folder / "server", **self._options)
        until(self._is_ready, "PostgreSQL to start")

    def _is_ready(self) -> bool:
        self._server.check_running()
        ask = [str(self._programs / "pg_isready"), "-q", "-d", f"{self.url}/postgres"]
        return subprocess.run(ask).returncode == 0

    def stop(self) -> None:
        """Cuts every connection off."""
        self._server.signal(signal.SIGINT)
        self._server.wait()

    def new_database(self) -> str:
        """The URL of a database that the results service will create."""
        return f"{self.url}/test_{uuid.uuid4().hex}"

    def query(self, url: str, sql: str) -> list[list[str]]:
        ask = [str(self._programs / "psql"), "-X", "--no-align", "--tuples-only", "-c", sql, url]
        return [line.split("|") for line in subprocess.check_output(ask, text=True).splitlines()]


@contextmanager
def server() -> Iterator[Postgres]:
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or missing("PostgreSQL")
    # Not in pytest's folder, which only its owner can enter.
    with tempfile.TemporaryDirectory(prefix="ss7lab-postgres-", dir="/tmp") as folder:
        postgres = Postgres(found[-1].parent, Path(folder))
        try:
            yield postgres
        finally:
            postgres.stop()


def main(command: list[str]) -> int:
    try:
        with server() as postgres:
            return subprocess.call(command, env=os.environ | {"SS7LAB_TEST_POSTGRES": postgres.url})
    except pytest.skip.Exception as skip:
        print(f"skipped: {skip}", file=sys.stderr)
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
