"""The tester does not blame the network for the lab's own overload, or for its standing still."""

import signal
import time

import pytest

from harness import mtp
from harness.labs import A, B
from harness.mt import Heading, Turnaround
from harness.ports import LOOPBACK, free_port
from harness.product import INCONCLUSIVE, faults
from harness.wait import PATIENCE, until
from ss7lab.omap.v1 import omap_pb2 as omap
from ss7lab.tester.v1 import tester_pb2 as tester

STOOD_STILL = "one of the lab's own services was lost or stood still"


def point(name, pc, peer, keys=""):
    policy = f'{{ accept_from = [{peer}], on_congestion = "continue" }}'
    return f"[points.{name}]\npc = {pc}\nturnaround = {policy}\n{keys}\n"


def serve(ss7lab, service, points):
    return ss7lab.start("serve", service, "--lab", ss7lab.lab, *(f"--point={it}" for it in points))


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
    ss7lab.serve_one("omap", "--point", "b", port=ss7lab.port + 9)
    ss7lab.serve_one("omap", "--point", "a")
    mtp.await_links(ss7lab, "a", "b")
    for name, to, via in [("a", B, vias[0]), ("b", A, vias[1])]:
        ask = ["network", "route", "--from", name, "--to", to]
        until(lambda ask=ask, via=via: ss7lab.json(*ask)["link"] == f"{via}/0", "the route")

    test = ss7lab.mt("--on-congestion", "continue", rate=3000, length=11)
    generator = test.json(INCONCLUSIVE, timeout=2 * PATIENCE)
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
    run = test.json(INCONCLUSIVE, timeout=3 * PATIENCE)
    assert (faults(run), run["sent"]) == ({}, run["received"] + run["unread"])
    assert any("was not reached" in reason for reason in run["reasons"])


def test_what_goes_missing_while_the_lab_stands_still_is_unread(ss7lab, gateway):
    turnaround, test = Turnaround(gateway, B, A), ss7lab.mt(duration=100)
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
    lab, names, tests = "", [], {}
    for number, (victim, service) in enumerate(victims.items()):
        ends = [(victim, 10 + number), (f"with-{victim}", 20 + number)]
        placement = f'services.{service} = "{LOOPBACK}:{free_port()}"'
        lab += point(*ends[0], ends[1][1], placement) + point(*ends[1], ends[0][1])
        lab += mtp.join_by_m3ua(*ends)
        names += [name for name, _ in ends]
        (generator, _), (_, turnaround) = ends if victim.startswith("a") else ends[::-1]
        tests[victim] = {"point": generator, "dpc": turnaround}
    ss7lab.serve(lab, ["results"])
    processes = {victim: serve(ss7lab, service, [victim]) for victim, service in victims.items()}
    shared = [serve(ss7lab, it, [n for n in names if victims.get(n) != it]) for it in services]
    for process in [*processes.values(), *shared]:
        until(lambda process=process: "serving" in process.stderr, "a service to start")
    ss7lab.serve_one("omap")

    def await_counts(run_id, are_awaited):
        updates = api.omap.WatchRun(omap.WatchRunRequest(id=run_id), timeout=PATIENCE)
        return any(are_awaited(update.run.mt.counts) for update in updates)

    def start(test):
        parameters = tester.Parameters(rate=50, length=40, duration_seconds=100)
        return api.omap.StartMtTest(omap.StartMtTestRequest(parameters=parameters, **test)).run.id

    runs = {victim: start(test) for victim, test in tests.items()}
    for victim, test in tests.items():
        # The services find each other in their own time.
        while not await_counts(runs[victim], lambda counts: counts.received):
            runs[victim] = start(test)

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
