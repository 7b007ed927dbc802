"""libss7 in the host of e2e/libss7, and a conformance suite run against it.

As a program, this is the second half of e2e/against-libss7. It needs no package beyond Python.
"""

import argparse
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from harness.process import Process, Processes
from harness.product import FAIL, INCONCLUSIVE, PASS, ROOT, WRONG_INPUT, binary
from harness.wait import until

FOLDER = ROOT / "e2e" / "libss7"
NETWORKS = ("international", "international-spare", "national", "national-spare")
COUNTS = ("selected", "passed", "failed", "inconclusive", "not_applicable")

TIMERS = {
    **{"t1": 800, "t2": 1400, "t3": 800, "t4": 800, "t5": 800, "t6": 800, "t7": 1500},
    **{"t10": 35_000, "t12": 1150, "t13": 1150, "t14": 2500, "t19": 68_000, "t21": 64_000},
    **{"t22": 185_000, "t23": 185_000, "q707_t1": 8000, "q707_t2": 60_000},
}
"""In milliseconds, within the ranges of Q.704 and Q.707. libss7 leaves them all at 0."""


def start_host(processes: Processes, folder: Path, settings: Sequence[object]) -> Process:
    """`settings` are those of `host serve`. Returns once the host listens."""
    program = folder / "host"
    compiler = ["cc", "-std=gnu2x", "-O2", "-Wall", "-Wextra", "-Werror"]
    subprocess.run([*compiler, "-o", program, FOLDER / "host.c", "-lss7"], check=True)
    timers = [f"timer={name},{value}" for name, value in TIMERS.items()]
    host = processes.start([program, "serve", "control", *settings, *timers], cwd=folder)

    def listens() -> bool:
        host.check_running()
        return (folder / "control").exists()

    until(listens, "the libss7 host to start")
    return host


def _far_ends(profile: str) -> list[object]:
    """The host's settings for a profile whose point codes are numbers."""
    points = tomllib.loads(profile)["points"].values()
    sets = [(point, linkset) for point in points for linkset in point.get("linksets", {}).values()]
    links = [
        f"link={link.get('slc', number)},{point['pc']},{link['connect'].removeprefix('unix://')}"
        for point, linkset in sets
        for number, link in enumerate(linkset["links"])
    ]
    point, linkset = sets[0]
    network = NETWORKS.index(point["network"])
    fill = ["changes"] if linkset["links"][0].get("fill") == "changes" else []
    return [point.get("variant", "itu"), linkset["adjacent"], network, *links, *fill]


def _start_run(processes: Processes, suite: str, cases: Sequence[str]) -> Process:
    folder = Path(tempfile.mkdtemp(dir=processes.folder))
    profile = (FOLDER / f"{suite}.toml").read_text()
    start_host(processes, folder, _far_ends(profile))
    (folder / "libss7.toml").write_text(profile.replace("unix://", f"unix://{folder}/"))
    command = [binary(), "conformance", "run", suite, *cases, "--iut", folder / "libss7.toml"]
    return processes.start([*command, "--json"], stderr=None, cwd=Path.cwd())


def _joined(runs: list[Any], order: list[str]) -> Any:
    """Several runs as one, which has the first one's ID and lists them all."""
    cases = [case for run in runs for case in run["cases"]]
    return runs[0] | {
        **{count: sum(run[count] for run in runs) for count in COUNTS},
        "verdict": _verdict(runs, cases),
        "reasons": [reason for run in runs for reason in run["reasons"]],
        "cases": sorted(cases, key=lambda case: order.index(case["case"])),
        "runs": [run["id"] for run in runs],
    }


def _verdict(runs: list[Any], cases: list[Any]) -> str:
    verdicts = {case["verdict"] for case in cases} - {"not_applicable"}
    is_whole = len(cases) == sum(run["selected"] for run in runs)
    if "fail" in verdicts:
        return "fail"
    return "pass" if verdicts == {"pass"} and is_whole else "inconclusive"


def _run(processes: Processes, suite: str, cases: list[str], hosts: int) -> int:
    shares = [cases[first::hosts] for first in range(min(hosts, len(cases)))]
    started = [_start_run(processes, suite, share) for share in shares]

    def pass_on(*_: object) -> None:
        for run in started:
            run.signal(signal.SIGINT)

    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, pass_on)
    statuses = [run.wait(timeout=24 * 3600) for run in started]
    if not all(run.stdout for run in started):
        return max(statuses) if min(statuses) >= 0 else INCONCLUSIVE
    runs = [json.loads(run.stdout) for run in started]
    report = runs[0] if len(runs) == 1 else _joined(runs, cases)
    print(json.dumps(report))
    return {"pass": PASS, "fail": FAIL}.get(report["verdict"], INCONCLUSIVE)


def main() -> int:
    parser = argparse.ArgumentParser("e2e/against-libss7")
    parser.add_argument("suite", choices=sorted(path.stem for path in FOLDER.glob("q???.toml")))
    parser.add_argument("cases", nargs="*", metavar="case")
    parser.add_argument("--hosts", type=int, choices=range(1, 9), default=1, help="side by side")
    options = parser.parse_intermixed_args()
    os.environ["SS7LAB_BIN"] = os.path.abspath(shutil.which(binary()) or binary())
    listing = [str(binary()), "conformance", "list", options.suite, *options.cases, "--json"]
    listed = subprocess.run(listing, stdout=subprocess.PIPE)
    if listed.returncode != 0:
        return WRONG_INPUT
    cases = [sheet["case"] for sheet in json.loads(listed.stdout)]
    with tempfile.TemporaryDirectory() as folder, closing(Processes(Path(folder))) as processes:
        return _run(processes, options.suite, cases, options.hosts)


if __name__ == "__main__":
    sys.exit(main())
