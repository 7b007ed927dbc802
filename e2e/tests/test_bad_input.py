"""Bad input is refused before anything starts, with its cause and the right exit status."""

import pytest

from harness import peer
from harness.ports import free_port
from harness.product import INCONCLUSIVE, WRONG_INPUT

SOUND_TEST = {"--from": "a", "--to": 2, "--rate": 100, "--length": 40, "--duration": 1}


def assert_refused(process, status, *words):
    assert (process.status, process.stdout) == (status, ""), process.report()
    for word in words:
        assert str(word) in process.stderr


def mt_run(ss7lab, changes):
    return ss7lab.run("mt", "run", *(f"{k}={v}" for k, v in (SOUND_TEST | changes).items()))


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ('"0-0-1"', '"0-256-1"', ["points.a.pc", "255"]),
        ("network =", "netwrok =", ["netwrok", "network"]),
        ('via = "stp"', 'via = "spt"', ["via", "stp"]),
        ('role = "asp"', 'role = "client"', ["role", "asp", "sg"]),
        ('"tcp://', '"udp://', ["connect", "tcp://"]),
        ("adjacent = 7", "adjacent 7", ["TOML"]),
    ],
)
def test_a_lab_error_gives_file_line_key_and_what_would_be_right(
    ss7lab, wiring, right, wrong, words
):
    lab = wiring.a()
    line = lab[: lab.index(right)].count("\n") + 1
    ss7lab.lab.write_text(lab.replace(right, wrong))
    for command in (["up"], ["serve", "link", "--lab"]):
        refused = ss7lab.run(*command, ss7lab.lab)
        assert_refused(refused, WRONG_INPUT, f"{ss7lab.lab}:{line}:", *words)
    assert list(ss7lab.folder.iterdir()) == [ss7lab.lab], "no database was made"


def test_wrong_usage(ss7lab, wiring):
    ss7lab.lab.write_text(wiring.a())
    for command, word in [
        (["up", "absent.toml"], "absent.toml"),
        (["serve", "nothing", "--lab", ss7lab.lab], "network"),
        (["serve", "link", "--lab", ss7lab.lab, "--point", "nowhere"], "nowhere"),
        (["status", "--api", "127.0.0.1:port"], "127.0.0.1:port"),
        (["results", "list", "--db", "runs.db"], "sqlite://"),
        (["mt", "run", "--from", "a"], "--to"),
    ]:
        assert_refused(ss7lab.run(*command), WRONG_INPUT, word)


def test_a_wrong_test_is_not_started(ss7lab, lab):
    for changes, *words in [
        ({"--from": "nowhere"}, "nowhere", "a, b, stp"),
        ({"--to": 99}, "route", 99),
        ({"--to": 1}, "itself"),
        ({"--to": 16384}, 16383),
        ({"--to": "two"}, "two", "3-8-3"),
        ({"--length": 10}, 11, 272),
        ({"--length": 273}, 11, 272),
        ({"--rate": 0}, "rate"),
        ({"--duration": 0}, "duration"),
        ({"--duration": 1 << 24}, "duration"),
        ({"--sls": 16}, 15),
        ({"--on-congestion": "ignore"}, "continue"),
    ]:
        assert_refused(mt_run(ss7lab, changes), WRONG_INPUT, *words)
    assert ss7lab.runs() == []
    for command in ("watch", "stop"):
        unknown = "019a0003-0000-7000-8000-00000000abcd"
        assert_refused(ss7lab.run("mt", command, unknown), WRONG_INPUT, unknown)


@pytest.mark.parametrize("whose", ["API", "link"])
def test_a_port_in_use(ss7lab, wiring, keep, whose):
    port = ss7lab.port if whose == "API" else wiring.stp_port
    keep(peer.listen(port))
    ss7lab.lab.write_text(wiring.stp())
    done = ss7lab.run("up", ss7lab.lab)
    assert_refused(done, INCONCLUSIVE, port, "in use")
    assert ("another address with --api" in done.stderr) == (whose == "API")


def test_an_unreachable_api(ss7lab):
    for process in (ss7lab.run("status"), ss7lab.run("results", "list"), mt_run(ss7lab, {})):
        assert_refused(process, INCONCLUSIVE, ss7lab.api, "Start a lab with `ss7lab up LAB`")


def test_an_api_that_never_answers(ss7lab, keep):
    keep(peer.listen(ss7lab.port))
    assert_refused(ss7lab.run("status"), INCONCLUSIVE, f"Is it ss7lab that listens on {ss7lab.api}")


def test_an_unreachable_database(ss7lab, wiring):
    ss7lab.lab.write_text(wiring.a())
    port = free_port()
    for url, words in [
        (f"postgres://lab:hunter2@127.0.0.1:{port}/runs", [port, "refused"]),
        (f"sqlite://{ss7lab.lab}", [ss7lab.lab, "not a database"]),
    ]:
        for command in (["up", ss7lab.lab], ["demo"], ["results", "list"]):
            refused = ss7lab.run(*command, "--db", url)
            assert_refused(refused, INCONCLUSIVE, *words)
            assert "hunter2" not in refused.stderr
            assert "--api" not in refused.stderr


def test_a_password_is_shown_neither_in_an_error_nor_in_help(ss7lab):
    url = ss7lab.environment["SS7LAB_DB"] = "postgres://lab:hunter2@127.0.0.1:port/runs"
    for more, status in [([], WRONG_INPUT), (["--db", url], WRONG_INPUT), (["--help"], 0)]:
        command = ss7lab.run("results", "list", *more)
        assert command.status == status
        assert "hunter2" not in command.stdout + command.stderr


def test_no_test_starts_while_it_could_not_be_stored(ss7lab, wiring):
    ss7lab.serve(wiring.whole(), ["omap", "link", "network", "tester"])
    ss7lab.await_both_ways()
    refused = mt_run(ss7lab, {})
    assert_refused(refused, INCONCLUSIVE, "results")
    assert "Start a lab" not in refused.stderr
    assert ss7lab.link("a", "stp/0")["sent"] == 0
