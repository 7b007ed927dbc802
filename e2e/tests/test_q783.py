"""Q.783 in virtual time, and live against our exchange in another process."""

import json
import re
from collections import defaultdict

import pytest

from harness import tshark
from harness.ports import free_port, is_listening
from harness.product import FAIL, INCONCLUSIVE, PASS, ROOT, WRONG_INPUT
from harness.wait import LONG_PATIENCE, until

OTHER_LINKS = {
    "mtp2": 'protocol = "mtp2", data_link = "bits"',
    "m2pa": 'protocol = "m2pa"',
}


@pytest.fixture
def exchange(ss7lab):
    """Starts the example lab and exchange on free ports, and writes the example profile."""

    def start(link="m3ua"):
        ports = defaultdict(free_port)
        for name in ("tup-lab.toml", "tup.toml"):
            text = (ROOT / "labs/profiles" / name).read_text()
            text = re.sub(r"(?<=:)780\d", lambda port: str(ports[port[0]]), text)
            if link in OTHER_LINKS:
                text = re.sub(r'protocol = "m3ua", role = "\w+"', OTHER_LINKS[link], text)
            (ss7lab.folder / name).write_text(text)
        ss7lab.up((ss7lab.folder / "tup-lab.toml").read_text())
        listen = f"127.0.0.1:{ports['7806']}"
        process = ss7lab.start(
            "tup", "exchange", "--at", "a", "--to", 2, "--listen", listen, "--json"
        )
        until(lambda: process.check_running() or "taking orders" in process.stderr, "the exchange")
        assert is_listening(ports["7806"])
        return process

    return start


def run_live(ss7lab, cases, status=PASS, timeout=LONG_PATIENCE):
    options = ["--iut", ss7lab.folder / "tup.toml", "--db", ss7lab.db, "--json"]
    return ss7lab.start("conformance", "run", "q783", *cases, *options).json(status, timeout)


def verdicts(run):
    return {case["case"]: case["verdict"] for case in run["cases"]}


def edit_profile(ss7lab, old, new):
    profile = ss7lab.folder / "tup.toml"
    assert old in profile.read_text()
    profile.write_text(profile.read_text().replace(old, new))


def test_our_exchange_passes_every_case_in_virtual_time(ss7lab):
    run = ss7lab.json("conformance", "run", "q783", "--db", ss7lab.db)
    assert (run["suite"], run["verdict"], run["passed"]) == ("q783", "pass", 79)


def test_a_sample_passes_live_over_m3ua_and_its_capture_is_read(ss7lab, exchange):
    process = exchange()
    cases = ["1.1", "1.2.4", "2.2.2", "4.10.2", "5.4.1", "6.2.1", "6.2.5"]
    run = run_live(ss7lab, cases)
    assert verdicts(run) == dict.fromkeys(cases, "pass")

    capture = ss7lab.folder / "5.4.1.pcapng"
    ss7lab.run("results", "report", run["id"], "5.4.1", "-o", capture, "--db", ss7lab.db)
    frames = [
        json.loads(line) for line in ss7lab.run("decode", capture, "--json").stdout.splitlines()
    ]
    assert [(frame["mtp3"]["opc"], frame["tup"]["type"]) for frame in frames] == [
        (1, "IAM"), (2, "ACM"), (2, "ANC"), (2, "RSC"), (1, "CLF"), (2, "RLG"),
    ]  # fmt: skip
    assert (frames[0]["tup"]["cic"], frames[0]["tup"]["digits"]) == (1, "5550200f")
    labels = tshark.read(capture, "mtp3.service_indicator == 4", ["mtp3.opc", "mtp3.sls"])
    assert labels == [[str(frame["mtp3"]["opc"]), "1"] for frame in frames]

    process.terminate()
    counts = process.json()
    assert (counts["unallocated"], counts["malformed"]) == (1, 0)


@pytest.mark.parametrize("link", OTHER_LINKS)
def test_a_case_passes_live_over_a_level_2(ss7lab, exchange, link):
    exchange(link)
    assert verdicts(run_live(ss7lab, ["3.3"])) == {"3.3": "pass"}


def test_a_wrong_signal_fails_and_an_unobserved_check_does_not_pass(ss7lab, exchange):
    exchange()
    edit_profile(ss7lab, 'ssb = "5550116"', 'ssb = "5550118"')
    edit_profile(ss7lab, '"observe_speech", ', "")
    run = run_live(ss7lab, ["2.1.1", "4.6.2", "4.7.2"], FAIL)
    assert verdicts(run) == {"2.1.1": "inconclusive", "4.6.2": "fail", "4.7.2": "pass"}
    assert 'nobody observed "is speech possible on circuit 1?"' in run["cases"][0]["reason"]
    assert "expected SSB on circuit 1, but got LOS" in run["cases"][1]["reason"]


def test_an_exchange_that_is_gone_is_not_judged(ss7lab, exchange):
    exchange().terminate()
    run = run_live(ss7lab, ["1.2.1"], INCONCLUSIVE)
    assert "user part is unavailable" in run["cases"][0]["reason"]


def test_the_exchange_refuses_what_it_cannot_serve(ss7lab, exchange):
    exchange()
    for point, far, status, cause in [
        ("z", 2, WRONG_INPUT, 'no point "z"'),
        ("a", 9, WRONG_INPUT, "no route to 9"),
        ("a", 2, INCONCLUSIVE, "has a user"),
    ]:
        listen = f"127.0.0.1:{free_port()}"
        done = ss7lab.run("tup", "exchange", "--at", point, "--to", far, "--listen", listen)
        assert (done.status, cause in done.stderr) == (status, True), done.stderr


@pytest.mark.long
@pytest.mark.timeout(3100)
def test_every_case_passes_live(ss7lab, exchange):
    exchange()
    assert run_live(ss7lab, [], timeout=3000)["passed"] == 79
