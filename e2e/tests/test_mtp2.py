"""MTP2 links between two of our points, and the operator's commands on any link."""

import signal

import pytest

from harness import readings, tshark
from harness.labs import mtp2_pair
from harness.ports import LOOPBACK, free_port
from harness.product import FAIL, INCONCLUSIVE, PASS, WRONG_INPUT, faults
from harness.wait import until

BITS, PACKETS = 'data_link = "bits"', 'data_link = "packets"'


def start(ss7lab, keys, scheme="unix", variant="itu"):
    """A socket's path is from the test's own folder."""
    address = f"tcp://{LOOPBACK}:{free_port()}" if scheme == "tcp" else "unix://link"
    process = ss7lab.up(mtp2_pair(keys, address, address, variant))
    ss7lab.await_both_ways()
    return process


def link(ss7lab, point):
    return next(each for each in ss7lab.json("link", "list") if each["point"] == point)


def await_state(ss7lab, point, state):
    until(lambda: link(ss7lab, point)["state"] == state, f"the link of {point} to be {state}")


def start_capture(ss7lab, point, file):
    capture = ss7lab.start("link", "capture", point, "--output", file, "--json")
    until(lambda: "capturing" in capture.stderr, "the capture to begin")
    return capture


def end_capture(capture):
    capture.signal(signal.SIGINT)
    return capture.json()


@pytest.mark.parametrize(
    ("keys", "scheme"),
    [
        (BITS, "tcp"),
        (f'{BITS}, rate = 56, correction = "pcr"', "unix"),
        (PACKETS, "unix"),
        (f'{PACKETS}, fill = "changes"', "unix"),
    ],
    ids=["bits", "bits-56-pcr", "packets", "changes"],
)
def test_an_mt_test_passes_on_each_data_link(ss7lab, keys, scheme):
    start(ss7lab, keys, scheme)
    run = ss7lab.mt(rate=15, length=272).json(PASS)
    assert run["received"] == run["sent"] > 0
    assert link(ss7lab, "a")["sent"] > run["sent"]


def test_bit_errors_and_delay_are_made_good_below_the_mt_test(ss7lab):
    start(ss7lab, BITS)
    options = ["--bit-errors", "4e-5", "--delay", 20, "--only", "sent", "--seed", 1]
    assert ss7lab.json("link", "faults", "a", "b/0", *options)["faults"]["delay_ms"] == 20
    ss7lab.mt(rate=20, length=200, duration=2).json(PASS)
    assert link(ss7lab, "a")["injected"] > 0
    assert (link(ss7lab, "a")["malformed"], link(ss7lab, "b")["malformed"] > 0) == (0, True)


def test_a_cut_is_an_alarm_and_an_operators_stop_is_not(ss7lab):
    lab = start(ss7lab, BITS)

    def alarms():
        return [line for line in lab.stderr.splitlines() if "WARN" in line and " of a" in line]

    assert ss7lab.json("link", "stop", "a", "b/0")["orders"] == ["stop"]
    ss7lab.await_route("a", 2, available=False)
    assert "stopped by the operator" in link(ss7lab, "a")["reason"]
    ss7lab.json("link", "start", "a", "b/0")
    ss7lab.await_both_ways()
    assert (link(ss7lab, "a")["failures"], alarms()) == (0, [])

    ss7lab.json("link", "faults", "a", "b/0", "--cut")
    ss7lab.await_route("a", 2, available=False)
    assert ss7lab.json("link", "faults", "a", "b/0")["faults"] is None
    ss7lab.await_both_ways()
    assert link(ss7lab, "a")["failures"] == 1
    assert any("SUERM" in line for line in alarms())


def test_traffic_goes_on_after_a_processor_outage(ss7lab):
    start(ss7lab, PACKETS)
    assert ss7lab.json("link", "outage", "a", "b/0", "on")["state"] == "local_outage"
    await_state(ss7lab, "b", "remote_outage")
    ss7lab.json("link", "outage", "a", "b/0", "off")
    await_state(ss7lab, "b", "up")
    ss7lab.await_both_ways()
    ss7lab.mt(rate=20).json(PASS)


@pytest.mark.parametrize("variant", ["itu", "ansi"])
def test_tshark_reads_an_mtp2_link_from_alignment_to_traffic(ss7lab, tmp_path, variant):
    start(ss7lab, BITS, variant=variant)
    ss7lab.json("link", "stop", "a", "b/0")
    # If b were aligning already, a could hear its SIO before sending one.
    ss7lab.json("link", "stop", "b", "a/0")
    ss7lab.await_route("a", 2, available=False)
    file = tmp_path / "mtp2.pcapng"
    capture = start_capture(ss7lab, "a", file)
    ss7lab.json("link", "emergency", "a", "b/0", "on")
    ss7lab.json("link", "start", "a", "b/0")
    tshark.await_packets(file, "frame.p2p_dir == 0 && mtp2.sf == 0")
    ss7lab.json("link", "start", "b", "a/0")
    ss7lab.await_both_ways()
    run = ss7lab.mt(rate=20).json(PASS)
    ss7lab.json("link", "busy", "a", "b/0", "on")
    tshark.await_packets(file, "mtp2.sf == 5")
    assert end_capture(capture)["dropped"] == 0

    options = ["-o", "mtp3.standard:ANSI"] if variant == "ansi" else []
    assert ("mtp3.standard:ANSI" in capture.stderr) == bool(options)
    assert tshark.read(file, tshark.COMPLAINTS, ["_ws.expert.message"], options) == []
    sent = tshark.read(file, "frame.p2p_dir == 0 && mtp2.sf", ["mtp2.sf"])
    assert list(dict.fromkeys(status for [status] in sent)) == ["3", "0", "2", "5"]
    tests = "mtp3.service_indicator == 8 && mtp3.opc == 1 && mtp3.dpc == 2 && frame.p2p_dir == 0"
    assert len(tshark.read(file, tests, ["frame.number"], options)) == run["sent"] + 2


def test_tshark_reads_m3ua_over_tcp_with_no_settings(ss7lab, lab, wiring, tmp_path):
    file = tmp_path / "m3ua.pcapng"
    capture = start_capture(ss7lab, "stp", file)
    run = ss7lab.mt().json(PASS)
    readings.await_end_of_mt(file, links=2)
    counts = end_capture(capture)
    assert (tshark.complaints(file), counts["dropped"]) == ([], 0)
    assert len(tshark.read(file, "m3ua", ["frame.number"])) == counts["frames"]
    fields = ["frame.interface_name", "exported_pdu.src_port"]
    outward = tshark.read(file, "m3ua.protocol_data_opc == 1", fields)
    for hop in (["a/0", str(wiring.a_port)], ["b/0", str(wiring.stp_port)]):
        assert outward.count(hop) == run["sent"] + 2


def test_loss_on_m3ua_is_what_the_mt_test_finds(ss7lab, lab):
    test = ss7lab.mt(duration=600)
    ss7lab.await_traffic()
    ss7lab.json("link", "faults", "a", "stp/0", "--loss", 0.2)
    until(lambda: link(ss7lab, "a")["injected"], "a loss")
    injected = ss7lab.json("link", "faults", "a", "stp/0")["injected"]
    test.signal(signal.SIGINT)
    assert faults(test.json(FAIL)) == {"lost": injected}


def test_wrong_commands_say_what_is_wrong_and_a_capture_ends_with_its_lab(ss7lab, lab, tmp_path):
    file = tmp_path / "earlier.pcapng"
    file.write_text("kept")
    for command, complaint in [
        ("stop a stp/9", 'point a has no link "stp/9"; it has stp/0'),
        ("stop x stp/0", 'there is no point "x"'),
        ("outage a stp/0 on", "link stp/0 runs m3ua, which has no level 2"),
        ("faults a stp/0 --bit-errors 1e-3", "bit errors need an MTP2 bit stream"),
        ("faults a stp/0 --loss 5", "from 0 to 1"),
        (f"capture a stp/9 --output {file}", "has no link"),
        (f"capture a --output {file}/below", "cannot write"),
    ]:
        done = ss7lab.run("link", *command.split())
        assert (done.status, complaint in done.stderr) == (WRONG_INPUT, True), command
    assert file.read_text() == "kept"
    capture = start_capture(ss7lab, "a", file)
    lab.terminate()
    assert capture.wait() == INCONCLUSIVE
    assert tshark.complaints(file) == []
