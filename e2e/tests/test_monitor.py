"""`ss7lab monitor` on live links."""

import json
import signal
import subprocess

import pytest

from harness import readings
from harness.labs import A, B
from harness.ports import free_port
from harness.product import INCONCLUSIVE, WRONG_INPUT
from harness.wait import until


def watch(ss7lab, *arguments, **options):
    monitor = ss7lab.start("monitor", *arguments, **options)
    until(lambda: "watching" in monitor.stderr, "the monitor to start")
    return monitor


def test_it_shows_a_whole_test_as_tshark_reads_its_capture(ss7lab, lab, wiring, tmp_path):
    file = tmp_path / "link.pcapng"
    capture = ss7lab.start("link", "capture", "a", "--output", file)
    until(file.exists, "the capture to start")
    monitor = watch(ss7lab, "a", "stp/0", "--json", "--service", "mt")
    lines = watch(ss7lab, "stp", "--pc", "0-0-2")
    sent = ss7lab.mt().json()["sent"]
    until(lambda: "termination_ack" in monitor.stdout, "the end of the test")
    readings.await_end_of_mt(file)
    until(lambda: lines.stdout.count("MT termination_ack") == 2, "the end on both links")
    monitor.signal(signal.SIGINT)
    assert (monitor.wait(), capture.terminate()) == (0, 0)

    shown = [json.loads(line) for line in monitor.stdout.splitlines()]
    for direction, opc, end in [("sent", A, "from"), ("received", B, "to")]:
        one_way = [message for message in shown if message["direction"] == direction]
        assert {(m["link"], m["mtp3"]["opc"], m[end]) for m in one_way} == {
            ("stp/0", opc, f"127.0.0.1:{wiring.a_port}")
        }
        assert [m["mt"]["serial"] for m in one_way[1:-1]] == list(range(1, sent + 1))
    assert lines.stdout.count("MT traffic") == 4 * sent

    decoded = readings.messages(file, "--service", "mt")
    assert readings.of(decoded) == readings.by_tshark(file)
    keys = ("direction", "from", "to", "m3ua", "mtp3", "mt")
    assert [[m[key] for key in keys] for m in decoded] == [[m[key] for key in keys] for m in shown]


@pytest.mark.parametrize(
    ("keys", "aligning"),
    [
        # Not SIO, which an end never sends if the other's has come first.
        ('protocol = "mtp2", data_link = "bits"', "MTP2 LSSU SIE "),
        ('protocol = "m2pa"', "M2PA Link Status status=Alignment "),
    ],
)
def test_a_link_aligns_and_is_tested_in_the_variant_of_its_point(ss7lab, keys, aligning):
    address = f"tcp://127.0.0.1:{free_port()}"
    ss7lab.up(
        "".join(
            f"""[points.{name}]
            pc = "1-2-{pc}"
            variant = "ansi"
            [points.{name}.linksets.far]
            adjacent = "1-2-{far}"
            links = [{{ {keys}, {role} = "{address}" }}]
            """
            for name, pc, far, role in [("a", 1, 2, "connect"), ("b", 2, 1, "listen")]
        )
    )
    assert ss7lab.run("link", "stop", "a", "far/0").status == 0
    monitor = watch(ss7lab, "a")
    assert ss7lab.run("link", "start", "a", "far/0").status == 0
    until(lambda: "MTP3 opc=66050 dpc=66049 sls=0  TEST SLTA" in monitor.stdout, "the link test")
    assert f"link=far/0 sent  {aligning}" in monitor.stdout
    assert "error=" not in monitor.stdout


def test_how_it_ends(ss7lab, lab):
    assert ss7lab.run("monitor", "a", "stp/9").status == WRONG_INPUT
    assert ss7lab.run("monitor", "nowhere").status == WRONG_INPUT

    head = subprocess.Popen(["head", "-1"], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
    with head:
        piped, staying = watch(ss7lab, "a", stdout=head.stdin), watch(ss7lab, "a")
        ss7lab.mt().json()
    assert (piped.wait(), len(piped.stderr.splitlines())) == (0, 1)
    assert lab.terminate() == 0
    assert staying.wait() == INCONCLUSIVE
