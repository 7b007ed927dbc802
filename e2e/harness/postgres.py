"""A PostgreSQL server of the tests' own.

`python -m harness.postgres COMMAND...` runs a command with SS7LAB_TEST_POSTGRES naming one.
"""

import base64
import hashlib
import hmac
import json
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


def _quick_verifier() -> str:
    """RFC 5803 with one iteration. The usual 4,096 make a debug build slow to log in."""
    salt = os.urandom(16)
    salted = hashlib.pbkdf2_hmac("sha256", PASSWORD.encode(), salt, 1)
    client, server = (hmac.digest(salted, key, "sha256") for key in (b"Client Key", b"Server Key"))
    parts = (salt, hashlib.sha256(client).digest(), server)
    return "SCRAM-SHA-256$1:{}${}:{}".format(*(base64.b64encode(part).decode() for part in parts))


class Postgres:
    def __init__(self, programs: Path, folder: Path) -> None:
        self._programs, self._folder = programs, folder
        self.port = free_port()
        self.url = f"postgres://{USER}:{PASSWORD}@{LOOPBACK}:{self.port}"
        self._options: dict[str, Any] = {"cwd": folder}
        if os.geteuid() == 0:  # The server refuses to run as root.
            shutil.chown(folder, "nobody")
            self._options["user"] = "nobody"
        (folder / "password").write_text(_quick_verifier())
        (folder / "password").chmod(0o644)
        create = f"-D data -U {USER} --pwfile password -A scram-sha-256 -E UTF8 --no-locale -N"
        command = [str(programs / "initdb"), *create.split()]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, **self._options)
        self.start()

    def start(self) -> None:
        listen = ["-h", LOOPBACK, "-p", self.port, "-k", "", "-c", "fsync=off"]
        listen += ["-c", "autovacuum=off"]  # It would write at times that no test can foresee.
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

    def rows(self, url: str, select: str) -> list[dict[str, Any]]:
        sql = f"SELECT coalesce(json_agg(found), '[]') FROM ({select}) AS found"
        return list(json.loads(self.run("psql", url, "-XAt", "-c", sql)))

    def run(self, program: str, url: str, *arguments: object) -> str:
        """What one of PostgreSQL's clients prints. It must succeed."""
        command = [str(word) for word in (self._programs / program, *arguments, "-d", url)]
        done = subprocess.run(command, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr
        return done.stdout

    def login(self, url: str, options: str = "") -> str:
        """The URL of the same database for a new role, which is created with `options`."""
        role = f"role_{uuid.uuid4().hex}"
        create = f"CREATE ROLE {role} LOGIN PASSWORD '{_quick_verifier()}' {options}"
        self.query(f"{self.url}/postgres", create)
        return url.replace(f"//{USER}:", f"//{role}:")

    def require_tls(self, secrets: Path) -> None:
        """With the files of `ss7lab secrets`. The role ss7lab logs in by that certificate."""
        self.stop()
        data = self._folder / "data"
        files = {"ssl_ca_file": "ca.pem", "ssl_cert_file": "cert.pem", "ssl_key_file": "key.pem"}
        for name in files.values():
            shutil.chown(shutil.copy(secrets / name, data), data.stat().st_uid)
        settings = "".join(f"{setting} = '{name}'\n" for setting, name in files.items())
        (data / "postgresql.auto.conf").write_text(f"ssl = on\n{settings}")
        rules = "hostssl all ss7lab all cert\nhostssl all all all scram-sha-256\n"
        (data / "pg_hba.conf").write_text(rules)
        self.start()


@contextmanager
def server(parent: Path = Path("/tmp")) -> Iterator[Postgres]:
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or missing("PostgreSQL")
    # Not in pytest's folder, which only its owner can enter.
    with tempfile.TemporaryDirectory(prefix="ss7lab-postgres-", dir=parent) as folder:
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
