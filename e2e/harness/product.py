"""The ss7lab binary, as a user runs it."""

import json
import os
import subprocess
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path
from typing import Any

from harness.ports import LOOPBACK, free_port, is_listening
from harness.process import Process, Processes
from harness.wait import PATIENCE, until

ROOT = Path(__file__).parents[2]
SERVICES = ("omap", "link", "network", "tester", "results", "tcap", "conformance")
"""In the order of their ports, from the API's own."""

PASS, FAIL, WRONG_INPUT, INCONCLUSIVE = range(4)
FAULTS = ("lost", "duplicated", "missequenced", "corrupted")

_JOINS = {
    "tester": [["network"]],
    "tcap": [["network"]],
    "omap": [["tester"], ["network"], ["tcap", "network"], ["results", "network"]],
}
"""Each service that one joins, with any other that it needs for that."""


@dataclass(frozen=True)
class _Served:
    service: str
    points: set[str]
    address: str
    process: Process


def binary() -> Path:
    return Path(os.environ["SS7LAB_BIN"])


def faults(run: dict[str, Any]) -> dict[str, int]:
    """Those of a run's fault counts that are not zero."""
    return {name: run[name] for name in FAULTS if run[name]}


class Ss7lab:
    """One installation, with an API address, a database and a data folder of its own."""

    def __init__(self, processes: Processes) -> None:
        self._processes = processes
        self._served: list[_Served] = []
        # Room for the services that `serve` puts on the next ports.
        self.port = free_port(12)
        self.api = f"{LOOPBACK}:{self.port}"
        self.folder = processes.folder / f"ss7lab-{self.port}"
        self.folder.mkdir()
        self.db = f"sqlite://{self.folder}/runs.db"
        self.lab = self.folder / "lab.toml"
        inherited = {key: value for key, value in os.environ.items() if "SS7LAB" not in key}
        self.environment = inherited | {"SS7LAB_API": self.api, "XDG_DATA_HOME": str(self.folder)}

    def start(self, *arguments: object, **options: Any) -> Process:
        return self._processes.start([binary(), *arguments], env=self.environment, **options)

    def run(self, *arguments: object) -> Process:
        process = self.start(*arguments)
        process.wait()
        return process

    def json(self, *arguments: object) -> Any:
        """The answer to a query, which must succeed. It is left out of a failed test's report."""
        done = self._query(*arguments)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def _query(self, *arguments: object) -> subprocess.CompletedProcess[str]:
        command = [str(word) for word in (binary(), *arguments, "--json")]
        return subprocess.run(
            command, env=self.environment, capture_output=True, text=True, timeout=PATIENCE
        )

    def up(self, lab: str) -> Process:
        """Returns once the API answers, which it does when its services have joined."""
        self.lab.write_text(lab)
        process = self.lab_process = self.start("up", self.lab, "--db", self.db)

        def answers() -> bool:
            process.check_running()
            return self._query("status").returncode == 0

        until(answers, "the lab to start")
        return process

    def serve(self, lab: str, services: Iterable[str] = SERVICES) -> dict[str, Process]:
        """Starts services in turn. Returns once they have joined each other."""
        self.lab.write_text(lab)
        started = {service: self._start_service(service) for service in services}
        self._await_joins()
        return started

    def serve_one(self, service: str, *more: object, port: int | None = None) -> Process:
        """`port` is where the lab file places it, if it does."""
        process = self._start_service(service, *more, port=port)
        self._await_joins()
        return process

    def _start_service(self, service: str, *more: object, port: int | None = None) -> Process:
        database = ["--db", self.db] if service == "results" else []
        process = self.start("serve", service, "--lab", self.lab, *database, *more)
        named = {str(name) for option, name in pairwise(more) if option == "--point"}
        points = named or set(tomllib.loads(self.lab.read_text()).get("points", ()))
        port = port or self.service_port(service)
        self._served.append(_Served(service, points, f"{LOOPBACK}:{port}", process))
        until(lambda: process.status is not None or is_listening(port), f"{service} to listen")
        self._await_health(self._served[-1])
        return process

    def _await_health(self, served: _Served, *options: str) -> None:
        def is_healthy() -> bool:
            served.process.check_running()
            return self._query("health", "--api", served.address, *options).returncode == 0

        until(is_healthy, " ".join([f"the health of {served.service}", *options]))

    def _await_joins(self) -> None:
        """Of each service with those that are running for all of its points."""
        running = [it for it in self._served if it.process.status is None]
        hosted = {(it.service, point) for it in running for point in it.points}
        for served in running:
            joinable = [
                services[0]
                for services in _JOINS.get(served.service, [])
                if hosted.issuperset(product(services, served.points))
            ]
            if joinable:
                self._await_health(served, "--joined", *joinable)

    def service_port(self, service: str) -> int:
        return self.port + SERVICES.index(service)

    def _points(self, *options: str) -> list[Any]:
        done = self._query("status", *options)
        return list(json.loads(done.stdout)["points"]) if done.stdout else []

    def point(self, name: str, *options: str) -> Any:
        """A point's status, or an empty one while the lab does not answer."""
        points = self._points(*options)
        absent: dict[str, list[Any]] = {"links": [], "destinations": [], "discards": []}
        return next((point for point in points if point["name"] == name), absent)

    def link(self, point: str, name: str) -> Any:
        return next((link for link in self.point(point)["links"] if link["name"] == name), {})

    def await_route(self, point: str, pc: int, available: bool = True) -> Any:
        """Asks the point's own network service, if that was served."""
        own = (it.address for it in self._served if it.service == "network" and point in it.points)
        address = next(own, self.api)

        def destination() -> Any:
            known = self.point(point, "--api", address)["destinations"]
            return next((to for to in known if (to["pc"], to["available"]) == (pc, available)), {})

        return until(destination, f"{pc} to be {'' if available else 'un'}available to {point}")

    def await_both_ways(self) -> None:
        self.await_route("a", 2)
        self.await_route("b", 1)

    def await_every_route(self) -> None:
        def are_available() -> bool:
            destinations = [to for point in self._points() for to in point["destinations"]]
            return bool(destinations) and all(to["available"] for to in destinations)

        until(are_available, "every destination to be available")

    def mt(self, *more: object, rate: int = 200, length: int = 40, duration: int = 1) -> Process:
        """Starts an MT test from point a to point code 2."""
        parameters = ["--rate", rate, "--length", length, "--duration", duration, *more]
        return self.start("mt", "run", "--from", "a", "--to", 2, *parameters, "--json")

    def runs(self, kind: str = "mt") -> list[Any]:
        """From the database itself, newest first."""
        return [run for run in self.json("results", "list", "--db", self.db) if run["kind"] == kind]

    def stored(self, run_id: str) -> Any:
        return self.json("results", "show", run_id, "--db", self.db)

    def await_traffic(self) -> str:
        """The ID of the MT test in progress, once traffic has come back and that is stored."""

        def in_progress() -> list[Any]:
            return [run for run in self.runs() if run["state"] == "running" and run["received"]]

        return str(until(in_progress, "a test with traffic")[0]["id"])

    def await_end(self, run_id: str) -> Any:
        def ended() -> Any:
            run = self.stored(run_id)
            return run["state"] != "running" and run

        return until(ended, "the run to end")
