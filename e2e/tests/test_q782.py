"""The level 3 suite: in virtual time, and live against our own stack in another process."""

import json
import re
import subprocess
import sys
from collections import defaultdict

import pytest

from harness.ports import free_port, is_listening
from harness.product import ROOT
from harness.requirement import program
from harness.wait import until

MTP2 = 'protocol = "mtp2", data_link = "bits"'
M2PA = 'protocol = "m2pa"'
WHOLE = [pytest.mark.long, pytest.mark.timeout(3600)]


@pytest.fixture
def run_live(processes, ss7lab):
    """Starts the example on free ports, with both links of one protocol, and runs cases on it."""

    def run(protocol, cases):
        ports = defaultdict(free_port)
        for example in (ROOT / "labs/profiles/q782").glob("*.*"):
            text = re.sub(f"{MTP2}|{M2PA}", protocol, example.read_text())
            text = re.sub(r"(?<=:)780\d", lambda port: str(ports[port[0]]), text)
            (ss7lab.folder / example.name).write_text(text)
        ss7lab.up((ss7lab.folder / "equipment.toml").read_text())
        paths = {"PYTHONPATH": str(ROOT / "e2e/generated"), "no_proxy": "*"}
        adapter = [sys.executable, ss7lab.folder / "adapter.py"]
        processes.start(adapter, env=ss7lab.environment | paths)
        until(lambda: is_listening(ports["7805"]), "the adapter to start")
        options = ["--iut", ss7lab.folder / "profile.toml", "--db", ss7lab.db, "--json"]
        return ss7lab.start("conformance", "run", "q782", *cases, *options).json(timeout=3600)

    return run


@pytest.mark.parametrize(
    ("protocol", "cases"),
    [
        pytest.param(MTP2, "3.2", id="mtp2"),
        pytest.param(M2PA, "4.4", id="m2pa"),
        pytest.param(MTP2, "1.1 3.1 3.21 4.10 7.1.1 7.10.1 12.2", id="mtp2-more", marks=WHOLE),
        pytest.param(M2PA, "1.1 3.1 3.21 4.10 7.1.1 7.10.1 12.2", id="m2pa-more", marks=WHOLE),
    ],
)
def test_our_stack_passes_in_another_process(run_live, protocol, cases):
    run = run_live(protocol, cases.split())
    assert [case["case"] for case in run["cases"] if case["verdict"] == "pass"] == cases.split()


def test_tshark_reads_the_messages_of_the_bench_as_the_sheets_name_them(ss7lab):
    cases = ["3.8", "4.1", "7.12", "7.17.1", "8.1", "8.3", "9.7"]
    run = ss7lab.json("conformance", "run", "q782", *cases, "--db", ss7lab.db)
    names = set()
    for case in cases:
        capture = ss7lab.folder / f"{case}.pcapng"
        ss7lab.start("results", "report", run["id"], case, "-o", capture, "--db", ss7lab.db).wait()
        sound = "frame.packet_flags_direction == 2 && mtp3mg && !_ws.expert"
        command = [program("tshark", "tshark"), "-r", capture, "-Y", sound]
        command += ["-T", "fields", "-e", "_ws.col.Info"]
        names.update(subprocess.run(command, capture_output=True, text=True).stdout.split())
    expected = "SLTM SLTA TRA COO COA ECO CBD CBA LUN LUA LFU LLT LRT TFC UPU RST"
    assert names >= set(expected.split())


def test_decode_reads_the_test_traffic_in_the_evidence(ss7lab):
    run_id = ss7lab.json("conformance", "run", "q782", "3.1", "--db", ss7lab.db)["id"]
    capture = ss7lab.folder / "3.1.pcapng"
    ss7lab.json("results", "report", run_id, "-o", capture, "--db", ss7lab.db)
    decoded = ss7lab.run("decode", capture, "--service", "mt", "--json")
    messages = [json.loads(line)["mt"] for line in decoded.stdout.splitlines()]
    assert {message["type"] for message in messages} == {"q782_traffic"}
    assert {message["serial"] for message in messages} >= set(range(100))
    assert "variant" not in decoded.stderr
