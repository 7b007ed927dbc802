"""The tester does not blame the network for the lab's own overload, or for its standing still."""

import signal
import time

import pytest

from harness import mtp
from harness.labs import A, B
from harness.mt import Heading, Turnaround
from harness.ports import LOOPBACK, free_port
from harness.product import INCONCLUSIVE, faults
from harness.wait import LONG_PATIENCE, PATIENCE, until
from ss7lab.omap.v1 import omap_pb2 as omap
from ss7lab.tester.v1 import tester_pb2 as tester

STOOD_STILL = "one of the lab's own services was lost or stood still"


def point(name, pc, peer, keys=""):
    policy = f'{{ accept_from = [{peer}], on_congestion = "continue" }}'
    return f"[points.{name}]\npc = {pc}\nturnaround = {policy}\n{keys}\n"


def serve(ss7lab, service, points, port=None):
    options = (word for name in points for word in ("--point", name))
    return ss7lab.serve_one(service, *options, port=port)


@pytest.mark.parametrize("narrow", ["the way out", "the way back"])
def test_what_either_end_cannot_send_is_excused_by_the_omap_of_the_other(ss7lab, narrow):
    """One way is M3UA. The other is MTP2, which carries under 500 of these messages a second."""
    vias = ("b", "ip") if narrow == "the way out" else ("ip", "a")

    def routes(to, linksets, preferred):
        each = (
            f'{{ to = {to}, via = "{it}", priority = {int(it != preferred)} }}' for it in linksets
        )
        return f"routes = [{', '.join(each)}]\n"

    placement = f'services.omap = "{LOOPBACK}:{ss7lab.port + 9}"'
    lab = point("a", A, B, routes(B, ["ip", "b"], vias[0]))
    lab += point("b", B, A, routes(A, ["ip", "a"], vias[1]) + placement)
    lab += mtp.join_by_m3ua(("a", A), ("b", B)) + mtp.join(("a", A), ("b", B), "mtp2")
    ss7lab.serve(lab, ["results", "link", "network", "tester"])
    serve(ss7lab, "omap", ["b"], ss7lab.port + 9)
    serve(ss7lab, "omap", ["a"])
    mtp.await_links(ss7lab, "a", "b")
    for name, to, via in [("a", B, vias[0]), ("b", A, vias[1])]:
        ask = ["network", "route", "--from", name, "--to", to]
        until(lambda ask=ask, via=via: ss7lab.json(*ask)["link"] == f"{via}/0", "the route")

    test = ss7lab.mt("--on-congestion", "continue", rate=3000, length=11)
    generator = test.json(INCONCLUSIVE, timeout=LONG_PATIENCE)
    turnaround = ss7lab.await_end(ss7lab.runs("mt_turnaround")[0]["id"])
    assert (faults(generator), turnaround["lost"]) == ({}, 0)
    assert generator["sent"] == generator["received"] + generator["unread"]
    dropping = generator if narrow == "the way out" else turnaround
    assert dropping["unsent"] > 0
    assert any("congestion" in note for note in dropping["notes"])


def test_a_rate_beyond_the_machine_is_inconclusive_and_all_that_was_sent_is_accounted_for(ss7lab):
    ss7lab.up(point("a", A, B) + point("b", B, A) + mtp.join_by_m3ua(("a", A), ("b", B)))
    ss7lab.await_both_ways()
    test = ss7lab.mt("--on-congestion", "continue", rate=100_000_000, length=272, duration=2)
    ss7lab.await_both_ways()
    run = test.json(INCONCLUSIVE, timeout=LONG_PATIENCE)
    assert (faults(run), run["sent"]) == ({}, run["received"] + run["unread"])
    assert any("was not reached" in reason for reason in run["reasons"])


def test_what_goes_missing_while_the_lab_stands_still_is_unread(ss7lab, gateway):
    turnaround, test = Turnaround(gateway, B, A), ss7lab.mt(duration=600)
    turnaround.accept()
    turnaround.turn(10)
    for _ in range(5):
        turnaround.expect(Heading.TRAFFIC)
    ss7lab.lab_process.signal(signal.SIGSTOP)
    time.sleep(1.5)  # The stall itself.
    ss7lab.lab_process.signal(signal.SIGCONT)
    turnaround.turn(10)
    ss7lab.start("mt", "stop", ss7lab.runs()[0]["id"])
    turnaround.finish()
    run = test.json(INCONCLUSIVE)
    assert (faults(run), run["unread"], run["received"]) == ({}, 5, run["sent"] - 5)
    assert STOOD_STILL in run["notes"]


def test_a_test_that_ends_while_one_service_stands_still_has_lost_nothing(ss7lab, api):
    """Each service of each end has a test of its own, so that all of them stall at once."""
    services = ("link", "network", "tester")
    victims = {f"{end}-{service}": service for end in "ab" for service in services}
    ports = {victim: free_port() for victim in victims}
    lab, peers, tests = "", {}, {}
    for number, (victim, service) in enumerate(victims.items()):
        ends = [(victim, 10 + number), (f"with-{victim}", 20 + number)]
        placement = f'services.{service} = "{LOOPBACK}:{ports[victim]}"'
        lab += point(*ends[0], ends[1][1], placement) + point(*ends[1], ends[0][1])
        lab += mtp.join_by_m3ua(*ends)
        peers |= {ends[0][0]: ends[1][1], ends[1][0]: ends[0][1]}
        (generator, _), (_, turnaround) = ends if victim.startswith("a") else ends[::-1]
        tests[victim] = {"point": generator, "dpc": turnaround}
    ss7lab.serve(lab, ["results"])
    processes = {it: serve(ss7lab, service, [it], ports[it]) for it, service in victims.items()}
    for service in services:
        serve(ss7lab, service, [name for name in peers if victims.get(name) != service])
    ss7lab.serve_one("omap")
    for name, peer in peers.items():
        ss7lab.await_route(name, peer)

    def await_counts(run_id, are_awaited):
        updates = api.omap.WatchRun(omap.WatchRunRequest(id=run_id), timeout=PATIENCE)
        return any(are_awaited(update.run.mt.counts) for update in updates)

    def start(test):
        parameters = tester.Parameters(rate=50, length=40, duration_seconds=600)
        return api.omap.StartMtTest(omap.StartMtTestRequest(parameters=parameters, **test)).run.id

    runs = {victim: start(test) for victim, test in tests.items()}
    for victim, run_id in runs.items():
        assert await_counts(run_id, lambda counts: counts.received), victim

    for process in processes.values():
        process.signal(signal.SIGSTOP)
    # A generator that stands still sends nothing, and cannot end.
    ending = [run_id for victim, run_id in runs.items() if victim != "a-tester"]
    for run_id in ending:
        await_counts(run_id, lambda counts: counts.sent > counts.received + 20)
    for run_id in runs.values():
        api.omap.StopRun(omap.StopRunRequest(id=run_id))
    for run_id in ending:
        await_counts(run_id, lambda _: False)
    for process in processes.values():
        process.signal(signal.SIGCONT)

    for victim, run_id in runs.items():
        run = ss7lab.await_end(run_id)
        assert (victim, run["verdict"], faults(run)) == (victim, "inconclusive", {})
        assert run["unread"] > 0 or victim == "a-tester"
