"""Level 3's management of MTP2 and M2PA links, between our own points."""

import json
import signal
from itertools import dropwhile

import pytest

from harness import peer
from harness.labs import CONTEXT_A, A, B, Wiring
from harness.m3ua import Kind, Transfer
from harness.mt import Generator
from harness.mtp import await_links, join, point
from harness.product import FAIL, PASS, WRONG_INPUT, faults
from harness.wait import until

C, STP = 3, 7


def start_pair(ss7lab, protocol, variant="itu"):
    points = point("a", A, variant) + point("b", B, variant)
    process = ss7lab.up(points + join(("a", A), ("b", B), protocol, links=2))
    await_links(ss7lab, "a", "b")
    return process


def watch(ss7lab):
    """Gives a function that lists point a's events so far."""
    process = ss7lab.start("network", "watch", "a", "--json")
    until(lambda: "watching" in process.stderr, "the watch to begin")
    return lambda: [json.loads(line) for line in process.stdout.split("\n")[:-1]]


def await_event(events, kind):
    """From the first changeover on. A link that comes into service has a changeback too."""

    def found():
        since = dropwhile(lambda event: event["kind"] != "changeover", events())
        return [event for event in since if event["kind"] == kind]

    return until(found, kind)[0]


def route(ss7lab, to, status=PASS):
    return ss7lab.start("network", "route", "--from", "a", "--to", to, "--json").json(status)


def await_prohibition(ss7lab):
    until(lambda: "TFP" in ss7lab.await_route("b", A, available=False)["reason"], "a TFP at b")


@pytest.mark.parametrize(("protocol", "rate"), [("mtp2", 50), ("m2pa", 500)])
def test_an_mt_test_loses_nothing_while_its_link_is_cut_and_restored(ss7lab, protocol, rate):
    start_pair(ss7lab, protocol)
    events = watch(ss7lab)
    assert route(ss7lab, B)["link"] == "b/0"
    # So that messages are always on their way when the line breaks, and the link returns quickly.
    ss7lab.json("link", "faults", "a", "b/0", "--delay", 100)
    ss7lab.json("link", "emergency", "a", "b/0", "on")
    test = ss7lab.mt("--sls", 0, rate=rate, duration=600)
    ss7lab.await_traffic()

    ss7lab.json("link", "faults", "a", "b/0", "--cut")
    how, retrieved, *_ = await_event(events, "changeover")["detail"].split()
    assert (how, int(retrieved) > 0) == ("normal;", True)
    ss7lab.json("link", "faults", "a", "b/0")
    assert await_event(events, "changeback")["detail"] == "from b/1; acknowledged"
    before = ss7lab.link("a", "b/0")["sent"]
    until(lambda: ss7lab.link("a", "b/0")["sent"] > before + 10, "traffic on the restored link")

    test.signal(signal.SIGINT)
    test.wait()
    run = json.loads(test.stdout)
    assert (faults(run), run["received"]) == ({}, run["sent"])
    assert [event["kind"] for event in events() if event["alarm"]] == ["link_unavailable"]


def test_an_operator_inhibits_tests_and_deactivates_with_no_alarm_or_loss(ss7lab):
    start_pair(ss7lab, "m2pa", "ansi")
    events = watch(ss7lab)
    test = ss7lab.mt("--sls", 0, duration=600)
    ss7lab.await_traffic()

    assert (
        ss7lab.run("network", "inhibit", "a", "b/0").stdout == "link b/0 of point a is inhibited\n"
    )
    assert ss7lab.link("a", "b/0")["reason"] == "inhibited by this point"
    assert ss7lab.link("b", "a/0")["reason"] == "inhibited by 1"
    refused = ss7lab.start("network", "inhibit", "a", "b/1", "--json").json(FAIL)
    assert refused["reason"] == "inhibiting it would make 2 unavailable"
    assert ss7lab.run("network", "uninhibit", "b", "a/0").status == FAIL
    assert ss7lab.json("network", "test", "a", "b/0")["done"]
    await_event(events, "changeover")
    assert ss7lab.json("network", "uninhibit", "a", "b/0")["done"]
    await_event(events, "changeback")

    ss7lab.json("network", "deactivate", "a", "b/0")
    until(lambda: route(ss7lab, B)["link"] == "b/1", "the traffic to move")
    assert ss7lab.link("a", "b/0")["reason"] == "deactivated by the operator"
    assert ss7lab.run("network", "test", "a", "b/0").status == FAIL
    ss7lab.json("network", "activate", "a", "b/0")
    await_links(ss7lab, "a", "b")

    test.signal(signal.SIGINT)
    test.wait()
    run = json.loads(test.stdout)
    assert (faults(run), run["received"]) == ({}, run["sent"])
    assert [event for event in events() if event["alarm"]] == []


def test_a_route_through_an_stp_is_explained_and_says_who_prohibited_it(ss7lab):
    a = point("a", A, keys=f'routes = [{{ to = {B}, via = "stp" }}]')
    b = point("b", B, keys=f'routes = [{{ to = {A}, via = "stp" }}]')
    links = join(("a", A), ("stp", STP), "mtp2") + join(("b", B), ("stp", STP), "m2pa")
    ss7lab.up(a + b + point("stp", STP, keys="stp = true") + links)
    ss7lab.await_both_ways()
    ss7lab.mt(rate=20).json(PASS)
    assert route(ss7lab, "0-0-2")["link"] == "stp/0"
    local = route(ss7lab, A)
    assert (local["outcome"], local["link"]) == ("local", None)
    assert route(ss7lab, C, FAIL)["reason"] == "there is no route to 3"

    ss7lab.json("network", "deactivate", "stp", "b/0")
    reason = "7 on link set stp has prohibited it (TFP)"
    assert ss7lab.await_route("a", B, available=False)["reason"] == reason
    assert route(ss7lab, B, FAIL)["routes"][0]["reason"] == reason
    ss7lab.json("network", "activate", "stp", "b/0")
    ss7lab.await_both_ways()


def test_messages_and_route_states_cross_a_gateway_both_ways(ss7lab, keep):
    wiring = Wiring()
    sg = wiring.stp().split("[points.stp.linksets.b]")[0]
    b = point("b", B, keys=f'routes = [{{ to = {A}, via = "stp" }}]')
    ss7lab.up(sg + b + join(("b", B), ("stp", STP), "m2pa"))
    ss7lab.await_route("stp", B)
    await_prohibition(ss7lab)

    asp = keep(peer.Peer(peer.connect(wiring.stp_port, wiring.a_port), CONTEXT_A))
    asp.activate()
    asp.await_notice(Kind.DAVA, B)
    ss7lab.await_route("b", A)
    generator = Generator(asp, A, B)
    generator.request()
    generator.exchange(range(1, 20))
    generator.terminate()
    asp.transfer(Transfer(A, B, 5, 0, b"nobody is bound"))
    assert asp.expect(Kind.DUPU).affected == [B]

    ss7lab.json("network", "deactivate", "b", "stp/0")
    asp.await_notice(Kind.DUNA, B)
    ss7lab.json("network", "activate", "b", "stp/0")
    asp.await_notice(Kind.DAVA, B)
    ss7lab.await_route("b", A)
    asp.close()
    await_prohibition(ss7lab)


def test_links_return_when_the_link_service_does(ss7lab):
    lab = point("a", A) + point("b", B) + join(("a", A), ("b", B), "m2pa", links=2)
    services = ss7lab.serve(lab)
    await_links(ss7lab, "a", "b")
    services["link"].kill()
    assert "no link service" in ss7lab.await_route("a", B, available=False)["reason"]
    ss7lab.serve_one("link")
    await_links(ss7lab, "a", "b")
    ss7lab.mt().json(PASS)


def test_wrong_commands_say_what_is_wrong(ss7lab, lab):
    for words, expected in [
        (["inhibit", "x", "stp/0"], 'there is no point "x"'),
        (["inhibit", "a", "stp/9"], 'point a has no link "stp/9": it has [stp/0]'),
        (["deactivate", "a", "stp/0"], "stp/0 is an M3UA link"),
        (["watch", "x"], 'there is no point "x"'),
        (["route", "--from", "x", "--to", 2], 'there is no point "x"'),
        (["route", "--from", "a", "--to", "9-9-9"], "9-9-9"),
        (["route", "--from", "a", "--to", 2, "--sls", 16], "the SLS is 16, and the most is 15"),
    ]:
        done = ss7lab.run("network", *words)
        assert (done.status, expected in done.stderr) == (WRONG_INPUT, True), done.stderr


def test_a_routing_loop_is_a_warning(ss7lab):
    ends = [("a", A, "b"), ("b", B, "a")]
    keys = 'stp = true\nroutes = [{{ to = 9, via = "{}" }}]'
    points = "".join(point(name, pc, keys=keys.format(far)) for name, pc, far in ends)
    process = ss7lab.up(points + join(("a", A), ("b", B), "m2pa"))
    assert "the routes to 9 make a loop: a -> b -> a" in process.stderr
