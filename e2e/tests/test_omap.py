"""The verification tests between our own points."""

import signal

import pytest

from harness.labs import B
from harness.product import FAIL, INCONCLUSIVE, WRONG_INPUT
from harness.ring import LOOP, command, findings, ring
from harness.wait import until


def test_the_example_lab_does_what_its_comment_says(ss7lab):
    ss7lab.up(ring())
    ss7lab.await_every_route()
    tree = ss7lab.run("mrvt", "--from", "a", "--to", 2, "--trace")
    shown = [line[9:] for line in tree.stdout.splitlines()[3:-3]]
    assert (tree.status, shown) == (
        FAIL,
        [
            "1",
            "└─ 7",
            "   ├─ 9",
            "   │  └─ 2  ✓",
            "   └─ 8",
            "      └─ 9",
            "         └─ 7  ✗ the routes to 2 form a loop, which point 9 closes: 7 > 8 > 9 > 7",
        ],
    )
    everything = command(ss7lab, "mrvt --all", FAIL)["tests"]
    failed = [(run["pc"], run["peer_pc"]) for run in everything if run["verdict"] != "pass"]
    assert (len(everything), failed) == (20, [(1, 2), (7, 2), (8, 2), (9, 2)])
    assert findings(everything[0]) == [LOOP]
    short = command(ss7lab, "mrvt --from b --to 1 --threshold 1", FAIL)
    assert findings(short) == [{"kind": "excessive_length", "pc": 7, "route": [2, 9, 7]}]

    run = command(ss7lab, "srvt --from a --title 447700900123 --trace")
    assert (run["routes"], ss7lab.runs("srvt")) == ([[1, 7, 9, 2]], [run])
    assert command(ss7lab, "srvt --from a --title 4499", FAIL)["reasons"] == [
        "point 9 cannot translate the title"
    ]
    run = command(ss7lab, "srvt --from a --title 447700900123 --from-title 33", FAIL)
    assert run["reasons"] == ["point 7 has no route back to 1, or to its title"]
    assert command(ss7lab, "cvt --from a --to 2 --cic 17")["notes"] == []
    assert command(ss7lab, "cvt --from a --to 2 --cic 32", FAIL)["reasons"] == [
        "point 1 has no circuit with this CIC"
    ]


def test_circuits_that_are_numbered_differently_are_found(ss7lab, wiring):
    def group(to, cics):
        keys = "name = 'X', trunk = 't', controls = 'odd'"
        return f"omap = {{ ssn = 9, circuits = {{ to = {to}, cics = '{cics}', {keys} }} }}"

    ss7lab.up(wiring.a(group(2, "1-30")) + wiring.b(group(1, "2-31")) + wiring.stp())
    ss7lab.await_both_ways()
    assert command(ss7lab, "cvt --from a --to 2 --cic 5", FAIL)["reasons"] == [
        "the ends disagree on which circuit it is: X/5 here, X/4 at 2",
        "the ends disagree on what the near end controls in a dual seizure: "
        "the odd CICs here, the even CICs at 2",
    ]


def test_tests_recur_and_a_point_without_omap_is_named(ss7lab, wiring):
    ss7lab.up(wiring.a("omap.period = '1s'") + wiring.b("omap.enabled = false") + wiring.stp())

    def ended():
        runs = [run for run in ss7lab.runs("mrvt") if run["peer_pc"] == B and run["ended"]]
        return runs[1:] and runs[0]

    run = until(ended, "two rounds")
    assert (run["cause"], run["trace"]) == ("period", False)
    assert run["reasons"] == ["point 2, or its OMAP, is inaccessible from point 7"]
    refused = ss7lab.run("mrvt", "--from", "b", "--to", 1)
    assert (refused.status, "gives point b no OMAP" in refused.stderr) == (WRONG_INPUT, True)


@pytest.mark.parametrize("ending", ["stopped", "tcap", "network"])
def test_a_test_that_is_cut_off_is_inconclusive(ss7lab, wiring, next_gateway, ending):
    services = ss7lab.serve(wiring.a(), ["results", "link", "network", "tcap", "omap"])
    gateway = next_gateway()
    gateway.allow_activation()
    ss7lab.await_route("a", B)
    test = ss7lab.start("mrvt", "--from", "a", "--to", B, "--json")
    gateway.expect_transfer()
    if ending != "stopped":
        services[ending].kill()
        assert test.json(INCONCLUSIVE)["state"] == "interrupted"
        return
    test.signal(signal.SIGINT)
    assert test.json(INCONCLUSIVE)["reasons"] == ["stopped before the test ended"]
    ss7lab.start("mrvt", "--from", "a", "--to", B)
    gateway.expect_transfer()


def test_wrong_input_starts_nothing(ss7lab, lab):
    for words, explanation in [
        ("mrvt --from c --to 2", 'no point "c"'),
        ("mrvt --from a --to 1", "1 is the code of point a"),
        ("mrvt --from a --to 9-9-9", "part 1 of point code"),
        ("mrvt --all --to 99", "no such relation"),
        ("srvt --from a --title +44", "each 0 to 9"),
        ("srvt --from a --title 44 --nature 200", "the nature is from 0 to 127"),
        ("cvt --from a --to 2 --cic 16384", "the CIC is from 0 to 16383"),
    ]:
        refused = ss7lab.run(*words.split())
        assert (refused.status, explanation in refused.stderr) == (WRONG_INPUT, True), words
    assert ss7lab.json("results", "list") == []
