"""The command line, as a person meets it."""

import os
import pty
import re
import signal
import termios
from contextlib import suppress

from harness import peer
from harness.labs import STP, B
from harness.product import INCONCLUSIVE, WRONG_INPUT, faults
from harness.wait import until


def test_two_demos_at_once_need_nothing_and_store_their_results(ss7lab):
    for_people, for_machines = ss7lab.start("demo"), ss7lab.start("demo", "--json")
    run = for_machines.json()
    assert (run["verdict"], faults(run)) == ("pass", {})
    assert run["received"] == run["sent"] > 0
    assert for_people.wait() == 0
    assert "pass" in for_people.stdout.lower()

    ss7lab.db = f"sqlite://{ss7lab.folder}/ss7lab/results.db"
    assert [run["verdict"] for run in ss7lab.runs()] == ["pass", "pass"]
    assert ss7lab.stored(run["id"])["received"] == run["received"]


def test_ctrl_c_ends_the_demo_and_stores_it(ss7lab):
    demo = ss7lab.start("demo", "--db", ss7lab.db, "--json")
    run_id = ss7lab.await_traffic()
    demo.signal(signal.SIGINT)
    assert faults(demo.json(INCONCLUSIVE)) == {}
    assert ss7lab.stored(run_id)["state"] == "finished"


def test_status_shows_points_links_and_destinations(ss7lab, lab):
    points = {point["name"]: point for point in ss7lab.json("status")["points"]}
    assert {name: point["pc"] for name, point in points.items()} == {"a": 1, "b": 2, "stp": 7}
    assert all(point["available"] for point in points.values())
    assert [link["name"] for link in points["stp"]["links"]] == ["a/0", "b/0"]
    assert {to["pc"]: to["available"] for to in points["a"]["destinations"]} == {B: True, STP: True}


def test_status_gives_the_reason_for_all_that_is_down(ss7lab, wiring):
    ss7lab.up(wiring.a())
    until(lambda: "refused" in ss7lab.link("a", "stp/0")["reason"], "the link's reason")
    point = ss7lab.point("a")
    for thing in (point, *point["links"], *point["destinations"]):
        assert not thing["available"]
        assert thing["reason"]
    table = ss7lab.run("status").stdout
    assert "stp/0" in table
    assert "refused" in table


def test_a_test_to_a_destination_that_is_down_says_why(ss7lab, wiring):
    ss7lab.up(wiring.a())
    test = ss7lab.mt()
    assert test.wait() == INCONCLUSIVE
    assert "unavailable" in test.stdout + test.stderr


def test_a_test_that_our_own_point_refuses_names_the_key_to_change(ss7lab, wiring):
    ss7lab.up(wiring.a() + wiring.b("") + wiring.stp())
    ss7lab.await_both_ways()
    remedy = "add 1 to points.b.turnaround.accept_from in the lab file"
    reasons = ss7lab.mt().json(INCONCLUSIVE)["reasons"]
    assert reasons == [f"the test did not start: point 2 refused it; {remedy}"]


def test_a_test_outlives_its_command_and_can_be_watched(ss7lab, lab):
    test = ss7lab.mt(duration=3)
    run_id = ss7lab.await_traffic()
    test.kill()
    run = ss7lab.start("mt", "watch", run_id, "--json").json()
    assert (run["id"], run["verdict"], run["duration_seconds"]) == (run_id, "pass", 3)
    assert ss7lab.json("mt", "watch", run_id)["received"] == run["received"]


def test_a_terminal_shows_live_counts_and_a_pipe_does_not(ss7lab, lab):
    test = ["mt", "run", "--from", "a", "--to", "0-0-2", "--rate", 300, "--length", 40]
    ss7lab.environment["TERM"] = "xterm"
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 160))
    command = ss7lab.start(*test, "--duration", 3, stderr=terminal)
    os.close(terminal)
    with open(screen, "rb", buffering=0) as screen, suppress(OSError):
        shown = b""
        while chunk := screen.read(4096):
            shown += chunk
    assert command.wait() == 0
    assert "pass" in command.stdout.lower()
    assert len(set(re.findall(rb"sent:? ([\d,]+)|([\d,]+) sent", shown))) >= 3, shown

    piped = ss7lab.run(*test, "--duration", 1)
    assert piped.status == 0
    assert not re.search("[\r\x1b]", piped.stdout + piped.stderr)


def test_sigterm_stops_a_lab_cleanly_and_frees_its_ports(ss7lab, wiring, lab):
    assert lab.terminate() == 0
    again = ss7lab.up(wiring.whole())
    ss7lab.await_both_ways()
    again.signal(signal.SIGINT)
    assert again.wait() == 0
    assert lab.stdout == "", "logs go to stderr"


def test_check_reads_a_lab_and_its_profiles_and_starts_nothing(ss7lab, wiring, keep):
    keep(peer.listen(wiring.stp_port))
    ss7lab.lab.write_text(wiring.whole())
    points = ss7lab.json("check", ss7lab.lab)["points"]
    assert [(it["name"], it["pc"], it["links"]) for it in points] == [
        ("a", 1, 1),
        ("b", 2, 1),
        ("stp", 7, 2),
    ]
    assert list(ss7lab.folder.iterdir()) == [ss7lab.lab]
    for wrong, cause in [
        (wiring.a("stpp = true"), "stpp"),
        ('profiles.mine = "absent.toml"\n' + wiring.a(), "absent.toml"),
    ]:
        ss7lab.lab.write_text(wrong)
        done = ss7lab.run("check", ss7lab.lab)
        assert (done.status, cause in done.stderr) == (WRONG_INPUT, True), done.stderr
