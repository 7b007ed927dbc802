"""A project of docker-compose, driven as its manual says."""

import json
import os
import signal
import ssl
import subprocess
from base64 import b64encode
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from functools import cache
from http.client import HTTPSConnection
from pathlib import Path
from typing import Any
from warnings import warn

import grpc

from harness import docker
from harness.ports import LOOPBACK, free_port
from harness.requirement import missing, program
from harness.wait import PATIENCE, until


@cache
def _tool() -> list[str]:
    if docker.succeeds("docker", "compose", "version"):
        return ["docker", "compose"]
    return [program("docker-compose", "docker-compose")]


class Project:
    """`images` has the variables that name them."""

    def __init__(self, file: Path, images: Mapping[str, str], folder: Path) -> None:
        self.name, self.port, self.database_port = docker.unique_name(), free_port(), free_port()
        self.ca_file, self.token_file = folder / "ca.pem", folder / "control.token"
        ports = {"SS7LAB_PORT": str(self.port), "POSTGRES_PORT": str(self.database_port)}
        self._environment = {**os.environ, **images, **ports}
        self._command = [*_tool(), "--project-name", self.name, "--file", str(file)]
        named = set(self.compose("--profile", "grafana", "config", "--services").split())
        self.services = named - {"secrets", "grafana"}
        # Docker would ask the host's name server for a container that is away.
        confined = {name: {"dns": [LOOPBACK], "dns_search": ["."]} for name in named - {"secrets"}}
        (folder / "confined.yml").write_text(json.dumps({"services": confined}))
        self._command += ["--file", str(folder / "confined.yml")]
        self._containers: dict[str, str] = {}
        self._reader_password = ""

    def compose(self, *arguments: str) -> str:
        return docker.output(*self._command, *arguments, env=self._environment)

    def up(self) -> None:
        self.compose("up", "--detach")
        for found in docker.inspect(*self.compose("ps", "--all", "--quiet").split()):
            self._containers[found["Config"]["Labels"]["com.docker.compose.service"]] = found["Id"]
        self.await_health()
        for file in (self.ca_file, self.token_file):
            file.write_text(self.read("omap", f"/secrets/services/{file.name}"))
        if "postgres" in self.services:
            self._reader_password = self.read("postgres", "/run/secrets/reader.password")

    def close(self) -> None:
        """Docker 20.10 can miscount a network's endpoints when containers come or go together, and
        then keeps the empty network until it restarts. So they go one by one, not by `down`."""
        for container in self._own("container", "--all"):
            docker.output("docker", "rm", "--force", "--volumes", container)
        for volume in self._own("volume"):
            docker.output("docker", "volume", "rm", volume)
        for network in self._own("network"):
            if not docker.succeeds("docker", "network", "rm", network):
                warn(f"Docker would not remove the empty network {network}", stacklevel=1)

    def _own(self, kind: str, *options: str) -> list[str]:
        label = f"--filter=label=com.docker.compose.project={self.name}"
        return docker.output("docker", kind, "ls", "--quiet", label, *options).split()

    def logs(self, tail: str = "40") -> str:
        return self.compose("logs", "--no-color", "--timestamps", "--tail", tail)

    def inspect(self) -> dict[str, Any]:
        return dict(zip(self._containers, docker.inspect(*self._containers.values()), strict=True))

    def execute(self, service: str, *command: str) -> str:
        return docker.output("docker", "exec", self._containers[service], *command)

    def read(self, service: str, path: str) -> str:
        return self.execute(service, "cat", path)

    def await_health(self) -> None:
        def healthy() -> bool:
            found = self.inspect()
            states = [found[name]["State"] for name in self.services]
            return all(it["Running"] and it["Health"]["Status"] == "healthy" for it in states)

        until(healthy, "every container to be healthy", docker.PATIENCE, longest_pause=1)

    def kill(self, service: str) -> None:
        """As a crash would. After `docker kill`, the restart policy would not act."""
        if os.geteuid() != 0:
            missing("root, to kill a container's process,")
        pid = self.inspect()[service]["State"]["Pid"]
        assert self._containers[service] in Path(f"/proc/{pid}/cgroup").read_text()
        os.kill(pid, signal.SIGKILL)

    @contextmanager
    def cut(self, service: str, network: str = "default") -> Iterator[None]:
        container, network = self._containers[service], f"{self.name}_{network}"
        aliases = self.inspect()[service]["NetworkSettings"]["Networks"][network]["Aliases"]
        docker.output("docker", "network", "disconnect", network, container)
        try:
            yield
        finally:
            named = [f"--alias={alias}" for alias in aliases]
            docker.output("docker", "network", "connect", *named, network, container)

    def channel(self, token: str | None = None) -> grpc.Channel:
        """A new connection to the API. By default it has the control token."""
        credentials = grpc.composite_channel_credentials(
            grpc.ssl_channel_credentials(self.ca_file.read_bytes()),
            grpc.access_token_call_credentials(token or self.token_file.read_text().strip()),
        )
        options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
        return grpc.secure_channel(f"{LOOPBACK}:{self.port}", credentials, options)

    def page(self, token: str) -> str:
        """The first page, as a browser gets it."""
        trust = ssl.create_default_context(cafile=self.ca_file)
        with closing(HTTPSConnection(LOOPBACK, self.port, timeout=PATIENCE, context=trust)) as web:
            login = b64encode(f"anyone:{token}".encode()).decode()
            web.request("GET", "/", headers={"Authorization": f"Basic {login}"})
            return web.getresponse().read().decode()

    def psql(self, sql: str) -> subprocess.CompletedProcess[str]:
        """As the read-only user."""
        url = f"postgres://reader@{LOOPBACK}:{self.database_port}/ss7lab?connect_timeout=20"
        command = [program("psql", "PostgreSQL"), "-XAt", "-c", sql, url]
        environment = os.environ | {"PGPASSWORD": self._reader_password}
        return subprocess.run(
            command, env=environment, capture_output=True, text=True, timeout=docker.PATIENCE
        )

    def rows(self, sql: str) -> list[Any]:
        done = self.psql(f"SELECT row_to_json(found) FROM ({sql}) AS found")
        assert done.returncode == 0, done.stderr
        return [json.loads(line) for line in done.stdout.splitlines()]


@contextmanager
def running(file: Path, images: Mapping[str, str], folder: Path) -> Iterator[Project]:
    project = Project(file, images, folder)
    try:
        project.up()
        yield project
    finally:
        try:
            print(project.logs())  # pytest shows it if the start has failed.
        finally:
            project.close()
