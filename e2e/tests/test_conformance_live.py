"""Conformance runs in real time: the example profiles, and equipment that misbehaves."""

import itertools
import os
import re
import select
import signal
import socket
import subprocess
import sys
import threading
from collections import defaultdict
from contextlib import suppress

import grpc
import pytest

from harness.api import refusal
from harness.ports import free_port, is_listening
from harness.product import FAIL, INCONCLUSIVE, ROOT, binary
from harness.wait import LONG_PATIENCE, until
from ss7lab.conformance.v1 import conformance_pb2 as messages
from ss7lab.link.v1 import link_pb2
from ss7lab.results.v1 import results_pb2

SIOS = bytes.fromhex("ffff0103 0000")


@pytest.fixture
def examples(ss7lab):
    """Copies labs/profiles to free ports, with the given link, and starts its lab."""

    def start(packets=False):
        ports = defaultdict(free_port)
        for example in (ROOT / "labs/profiles").glob("*.*"):
            text = example.read_text()
            if packets:
                text = text.replace('"bits"', '"packets"')
                text = text.replace("tcp://127.0.0.1:7801", "unix://link")
            text = re.sub(r"(?<=:)780\d", lambda port: str(ports[port[0]]), text)
            (ss7lab.folder / example.name).write_text(text)
        ss7lab.environment["PATH"] = f"{binary().parent}:{os.environ['PATH']}"
        ss7lab.up((ss7lab.folder / "equipment.toml").read_text())
        return ports

    return start


def run_live(ss7lab, profile, *cases, **options):
    arguments = ["--iut", ss7lab.folder / profile, "--db", ss7lab.db, "--json"]
    return ss7lab.start("conformance", "run", "q781", *cases, *arguments, **options)


@pytest.mark.parametrize(
    ("packets", "cases"),
    [(False, ["1.3", "1.24", "1.29", "6.3"]), (True, ["1.24", "4.2", "8.5"])],
    ids=["bits", "packets"],
)
def test_our_stack_passes_in_another_process_by_commands(ss7lab, examples, packets, cases):
    examples(packets)
    run = run_live(ss7lab, "commands.toml", *cases).json(timeout=LONG_PATIENCE)
    assert [(case["case"], case["verdict"]) for case in run["cases"]] == [
        (case, "pass") for case in cases
    ]


def test_a_caller_runs_a_named_profile_through_its_adapter(processes, ss7lab, api, examples):
    port = examples()["7802"]
    environment = ss7lab.environment | {"PYTHONPATH": str(ROOT / "e2e/generated"), "no_proxy": "*"}
    processes.start([sys.executable, ss7lab.folder / "adapter.py"], env=environment)
    until(lambda: is_listening(port), "the adapter to start")
    selection = messages.Selection(suite="q781", cases=["1.24"])
    request = messages.StartRunRequest(selection=selection, profile="adapter")
    run = api.conformance.StartRun(request).run
    second = refusal(lambda: api.conformance.StartRun(request))
    assert second[0] == grpc.StatusCode.FAILED_PRECONDITION
    *_, last = api.conformance.WatchRun(messages.WatchRunRequest(id=run.id))
    assert last.run.verdict == results_pb2.VERDICT_PASS, last


def test_an_operator_does_what_the_prompts_say(ss7lab, api, examples):
    examples()
    keys, keyboard = os.pipe()
    run = run_live(ss7lab, "operator.toml", "1.28", stdin=keys)
    for done in itertools.count():

        def prompted(done=done):
            return re.findall(r"Run: ss7lab link (\w+)", run.stderr)[done:]

        until(lambda: prompted() or run.status is not None, "a prompt")
        if not prompted():
            break
        order = f"OPERATOR_ORDER_{prompted()[0].upper()}"
        api.link.OrderLink(link_pb2.OrderLinkRequest(point="a", link="b/0", order=order))
        os.write(keyboard, b"\n")
    assert (done > 0, run.json()["verdict"]) == (True, "pass")

    alone = run_live(ss7lab, "operator.toml", "1.28", stdin=subprocess.DEVNULL)
    assert "there is no operator" in alone.json(INCONCLUSIVE)["cases"][0]["reason"]


@pytest.fixture
def equipment(ss7lab, keep):
    """Writes fake.toml, for a packet socket that `behave` is given once the bench connects."""

    def start(behave):
        listener = keep(socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET))
        listener.bind(str(ss7lab.folder / "fake"))
        listener.listen()

        def serve():
            with suppress(OSError), listener.accept()[0] as link:
                listener.close()
                behave(link)

        threading.Thread(target=serve, daemon=True).start()
        (ss7lab.folder / "fake.toml").write_text(
            f"""points.b.pc = 2
            points.b.linksets.a.adjacent = 1
            [[points.b.linksets.a.links]]
            protocol = "mtp2"
            data_link = "packets"
            connect = "unix://{ss7lab.folder}/fake"
            [q781]
            response_time = "300ms"
            restarts = false
            orders = [{{ names = "start", command = "true" }}]"""
        )

    return start


def stays_out_of_service(link, units=None):
    for _ in itertools.islice(iter(lambda: link.recv(999), b""), units):
        link.send(SIOS)


def hangs(link):
    while link.recv(999):
        pass


def stops_reading(link):
    hung_up = select.poll()
    hung_up.register(link, select.POLLHUP)
    hung_up.poll()


def floods(link):
    for serial in itertools.count():
        link.send(bytes([serial % 256, serial % 251, 5, 0x81, 1, 2, 3, 4, 0, 0]))


def disconnects(link):
    stays_out_of_service(link, units=50)


@pytest.mark.parametrize(
    ("behave", "reason"),
    [
        (hangs, "silence"),
        (stops_reading, "does not take|read nothing"),
        (floods, "MSU|floods|dropped"),
        (disconnects, "the line was lost"),
    ],
)
def test_bad_equipment_ends_each_case_and_the_suite_goes_on(ss7lab, equipment, behave, reason):
    equipment(behave)
    cases = run_live(ss7lab, "fake.toml", "1.3", "8.5").json(INCONCLUSIVE)["cases"]
    assert [case["verdict"] for case in cases] == ["inconclusive"] * 2
    assert all(re.search(reason, case["reason"]) for case in cases), cases


def test_a_failure_is_stored_with_its_step(ss7lab, equipment):
    equipment(stays_out_of_service)
    run = run_live(ss7lab, "fake.toml", "1.5").json(FAIL)
    case = ss7lab.json("results", "show", run["id"], "1.5", "--db", ss7lab.db)
    assert (case["failure"]["step"], case["failure"]["came"]) == ("A: start", "still SIOS")
    assert [line["kind"] for line in case["trace"]].count("failure") == 1


@pytest.mark.parametrize(
    ("ending", "state"), [(signal.SIGINT, "finished"), (signal.SIGKILL, "interrupted")]
)
def test_a_run_that_is_cut_short_keeps_the_cases_that_ended(ss7lab, equipment, ending, state):
    equipment(hangs)
    process = run_live(ss7lab, "fake.toml", "1.21", "8")

    def begun():
        return [run for run in ss7lab.runs("conformance") if run["not_applicable"]]

    [run] = until(begun, "the first case to be stored")
    process.signal(ending)
    process.wait()
    stored = ss7lab.stored(run["id"])
    assert (stored["state"], stored["verdict"]) == (state, "inconclusive")
    assert stored["cases"][0]["verdict"] == "not_applicable"
    if ending == signal.SIGINT:
        assert process.json(INCONCLUSIVE).items() <= stored.items()
        assert re.fullmatch(r"stopped after \d of 14 cases", stored["reasons"][-1])
