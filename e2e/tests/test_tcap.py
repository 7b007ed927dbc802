"""Dialogues between two of our points, by gRPC and by the commands."""

import json
import queue
import re
from collections import defaultdict

import grpc
import pytest

from harness import osmo_stp
from harness.api import Stream, refusal
from harness.labs import STP, A, B
from harness.ports import free_port
from harness.product import FAIL, INCONCLUSIVE, ROOT, WRONG_INPUT
from harness.sccp import tlv
from harness.tcap import MAP_CONTEXT, User, counts, e164, invoke, result
from harness.wait import until
from ss7lab.tcap.v1 import tcap_pb2 as tcap

TO_B = {"pc": B, "ssn": 6}


@pytest.fixture
def users(api, keep):
    """Binds subsystem 6 at points a and b, and waits until each reaches the other."""

    def bind(**binding):
        a, b = keep(User(api, "a", **binding)), keep(User(api, "b"))
        a.await_point(B)
        b.await_point(A)
        return a, b

    return bind


def with_relay(wiring, rules, a="sccp.translations = [{ to = 7 }]", b=""):
    relay = wiring.stp().replace("stp = true", f"stp = true\nsccp.translations = [{rules}]")
    return wiring.a(a) + wiring.b(b) + relay


def start_echo(ss7lab, *arguments):
    echo = ss7lab.start("tcap", "echo", *arguments, "--json")
    until(lambda: "answering" in echo.stderr, "the echo to start")
    return echo


def begin(ss7lab, *arguments):
    return ss7lab.start("tcap", "begin", "--from", "a", "--ssn", 6, *arguments, "--json")


def converse(a, b, destination):
    """Example E2 of Q.775, with a context, and with parameters that need segments."""
    question, answer = tlv(0x04, bytes(range(256)) * 4), b"\x30\x80\x04\x81\x01x\0\0"
    first = {"destination": destination, "application_context": MAP_CONTEXT}
    a.request(1, tc_begin=first | {"components": [invoke(1, question)]})
    offer = b.expect("tc_begin")
    assert (offer.application_context, offer.originating.pc) == (MAP_CONTEXT, A)
    assert offer.components == [tcap.Component(**invoke(1, question))]

    option = invoke(-2, linked_id=1, operation={"global_value": "1.2.840"})
    b.answer(tc_continue={"components": [option]})
    accepted = a.expect("tc_continue")
    assert (a.dialogue_id, accepted.application_context) == (1, MAP_CONTEXT)
    assert accepted.components == [tcap.Component(**option)]
    error = {"tc_u_error": {"invoke_id": -2, "error": {"local_value": 300}}}
    a.answer(tc_continue={"components": [error]})
    assert b.expect("tc_continue").components == [tcap.Component(**error)]

    results = [result(1, question, "tc_result_nl"), result(1, answer)]
    b.answer(tc_end={"components": results})
    assert a.expect("tc_end").components == [tcap.Component(**it) for it in results]
    return offer


def test_dialogues_run_through_osmo_stp(processes, ss7lab, api, wiring, users):
    osmo_stp.start(processes, wiring)
    ss7lab.up(wiring.ends())
    ss7lab.await_both_ways()
    converse(*users(), TO_B)

    echo = start_echo(ss7lab, "--at", "b", "--ssn", 8, "--count", 2000)
    load = ["tcap", "begin", "--from", "a", "--to", "0-0-2", "--ssn", 8, "--count", 2000]
    assert ss7lab.json(*load)["answered"] == echo.json()["dialogues"] == 2000
    assert counts(api, "a")["open"] == counts(api, "b")["open"] == 0


def test_dialogues_run_through_our_title_relay(ss7lab, api, wiring, users):
    rule = '{ prefix = "44", to = [99, 2], ssn = 6, rewrite = { strip = 2, prepend = "0" } }'
    ss7lab.up(with_relay(wiring, rule))
    a, b = users()
    offer = converse(a, b, e164("447700900120"))
    called = tcap.Address(route_on_ssn=True, ssn=6, national=False, **e164("07700900120"))
    assert (offer.opc, offer.destination) == (STP, called)

    question = tcap.TranslateRequest(point="stp", called=e164("447700900120"))
    translation = api.tcap.Translate(question)
    assert translation.called == called
    assert [(to.pc, to.obstacle.cause) for to in translation.destinations] == [(99, 5), (B, 0)]
    [*_, relay] = api.tcap.GetStatus(tcap.GetStatusRequest()).points
    assert relay.sent_to_backup == [tcap.BackupCount(pc=B, ssn=6, value=5)]

    a.request(2, tc_begin={"destination": e164("33"), "quality": {"return_on_error": True}})
    assert (a.expect("tc_notice").failure.cause, a.dialogue_id) == (1, 2)
    assert counts(api, "stp") == {
        **{"handled": 7, "translated": 6, "no_translation_for_address": 1, "returns_sent": 1},
        **{"received_class_0": 1, "received_class_1": 5, "sent_class_1": 5, "open": 0},
    }


def rejection(problem_type, code, invoke_id=1):
    kind = f"PROBLEM_TYPE_{problem_type}"
    return {"tc_u_reject": {"invoke_id": invoke_id, "problem_type": kind, "problem_code": code}}


def test_every_problem_code_comes_as_the_primitive_that_q_772_gives_it(lab, users):
    a, b = users()
    sources = {"GENERAL": "rrr", "INVOKE": "uuuuuruu", "RESULT": "rru", "ERROR": "rruuu"}
    problems = [(kind, code) for kind, codes in sources.items() for code in range(len(codes))]
    ids = range(len(problems))
    a.request(1, tc_begin={"destination": TO_B, "components": [invoke(n) for n in ids]})
    b.expect("tc_begin")
    b.answer(tc_continue={"components": [invoke(n) for n in ids] + [result(n) for n in ids]})
    a.expect("tc_continue")
    rejects = [rejection(*problem, n) for n, problem in enumerate(problems)]
    a.answer(tc_end={"components": rejects})
    told = b.expect("tc_end").components
    for component, source, sent in zip(told, "".join(sources.values()), rejects, strict=True):
        reject = getattr(component, f"tc_{source}_reject")
        assert reject == tcap.Reject(**sent["tc_u_reject"], reason=reject.reason)


def test_the_primitives_that_are_local_or_open_no_dialogue(api, lab, users):
    a, b = users()
    a.request(tc_uni={"destination": TO_B, "components": [invoke(1, b"\x05\0")]})
    warning = b.expect("tc_uni")
    assert (b.dialogue_id, warning.destination.ssn, warning.originating.pc) == (0, 6, A)
    assert warning.components == [tcap.Component(**invoke(1, b"\x05\0"))]
    b.request(tc_uni={"destination": warning.originating, "components": [rejection("INVOKE", 1)]})
    [report] = a.expect("tc_uni").components
    assert report.tc_u_reject.reason == "invoke problem: unrecognized operation"

    a.request(1, tc_begin={"destination": TO_B, "components": [invoke()]})
    b.expect("tc_begin")
    b.answer(tc_continue={"components": [result(kind="tc_result_nl")]})
    a.expect("tc_continue")
    a.answer(tc_u_cancel={"invoke_id": 1})
    a.answer(tc_continue={})
    b.expect("tc_continue")
    b.answer(tc_continue={"components": [result()]})
    assert a.expect("tc_continue").components[0].HasField("tc_l_reject")
    a.answer(tc_continue={})
    assert b.expect("tc_continue").components[0].HasField("tc_r_reject")

    a.answer(tc_end={"prearranged": True, "components": [invoke(2)]})
    until(lambda: counts(api, "a")["open"] == 0, "the dialogue to end at a alone")
    b.answer(tc_continue={})
    assert b.expect("tc_p_abort").reason == "unrecognized transaction ID"


def test_the_monitor_of_an_stp_joins_segments_on_both_links(ss7lab, lab, users):
    a, b = users()
    monitor = ss7lab.start("monitor", "stp", "--service", "sccp", "--json")
    until(lambda: "watching" in monitor.stderr, "the monitor to start")
    a.request(1, tc_begin={"destination": TO_B, "components": [invoke(1, tlv(4, bytes(600)))]})
    b.expect("tc_begin")
    until(lambda: monitor.stdout.count("\n") == 6, "three segments on each link")
    shown = [json.loads(line) for line in monitor.stdout.splitlines()]
    assert [message for message in shown if "error" in message] == []
    assert sorted(it["direction"] for it in shown if "tcap" in it) == ["received", "sent"]


def test_the_example_lab_does_as_it_says(ss7lab):
    moved = defaultdict(free_port)
    text = (ROOT / "labs/tcap.toml").read_text()
    ss7lab.up(re.sub(r"(?<=127\.0\.0\.1:)\d+", lambda port: str(moved[port[0]]), text))
    ss7lab.await_both_ways()
    check = re.search("ss7lab (tcap begin .*)", text)[1].split()
    unanswered = ss7lab.start(*check, "--json").json(FAIL)
    assert unanswered["reasons"] == ["1 dialogue: not delivered: subsystem failure"]

    echo = start_echo(ss7lab, *re.search("ss7lab tcap echo (.*)", text)[1].split())
    assert ss7lab.json(*check)["result"] == "0402cafe"
    assert echo.terminate() == 0
    assert echo.json() == {"dialogues": 1, "operations": 1}
    assert "subsystem_failure" in ss7lab.run("tcap", "status").stdout


def test_the_begin_command_says_what_went_wrong(ss7lab, api, lab, keep):
    silent = keep(User(api, "b"))
    assert begin(ss7lab, "--to", B, "--timeout", 1).json(FAIL)["reasons"] == [
        "1 dialogue: no result in time"
    ]
    silent.expect("tc_begin")
    refused = begin(ss7lab, "--to", B, "--context", MAP_CONTEXT)
    silent.expect("tc_begin")
    other = {"refusal": "REFUSAL_CONTEXT_NOT_SUPPORTED", "application_context": "0.4.0.0.1.0.1.2"}
    silent.answer(tc_u_abort=other)
    assert "offers context 0.4.0.0.1.0.1.2" in refused.json(FAIL)["reasons"][0]
    assert "99 is unavailable" in begin(ss7lab, "--to", 99).json(INCONCLUSIVE)["reasons"][0]
    for wrong in (["--to", 99999], ["--title", "+44"], ["--to", B, "--parameter", "abc"], []):
        assert begin(ss7lab, *wrong).wait() == WRONG_INPUT


def test_held_dialogues_are_all_open_at_once_and_all_ended(ss7lab, api, wiring):
    ss7lab.up(wiring.a("tcap.max_dialogues = 500") + wiring.b() + wiring.stp())
    ss7lab.await_both_ways()
    start_echo(ss7lab, "--at", "b", "--ssn", 6, "--keep-open")
    report = begin(ss7lab, "--to", B, "--count", 501, "--hold").json(INCONCLUSIVE)
    assert (report["answered"], "limit of 500" in report["reasons"][0]) == (500, True)
    until(lambda: counts(api, "b")["open"] == 0, "the peer's table to empty")


def test_a_client_that_is_killed_has_its_dialogues_aborted(ss7lab, api, lab, keep):
    echo = start_echo(ss7lab, "--at", "b", "--ssn", 6, "--keep-open")
    a = keep(User(api, "a"))
    a.request(1, tc_begin={"destination": TO_B})
    a.expect("tc_continue")
    echo.kill()
    a.expect("tc_u_abort")
    assert counts(api, "a")["open"] == counts(api, "b")["open"] == 0


def test_a_service_that_stops_aborts_its_dialogues(ss7lab, api, wiring):
    placement = f'[points.b.services]\ntcap = "127.0.0.1:{ss7lab.port + 9}"'
    ss7lab.serve(wiring.whole() + placement, ["omap", "link", "network"])
    ss7lab.start("serve", "tcap", "--lab", ss7lab.lab, "--point", "a")
    service_b = ss7lab.start("serve", "tcap", "--lab", ss7lab.lab, "--point", "b")
    ss7lab.await_both_ways()
    until(lambda: ss7lab.run("tcap", "status").status == 0, "the tcap service of a")
    at_b = ["--api", f"127.0.0.1:{ss7lab.port + 9}"]
    until(lambda: '"available":true' in ss7lab.run("tcap", "status", "--json", *at_b).stdout, "b")
    start_echo(ss7lab, "--at", "b", "--ssn", 6, "--keep-open", *at_b)

    a = User(api, "a")
    a.await_point(B)
    a.request(1, tc_begin={"destination": TO_B})
    a.expect("tc_continue")
    assert service_b.terminate() == 0
    a.expect("tc_u_abort")
    a.close()


def test_timers_take_effect(lab, users):
    a, b = users(dialogue_timeout={"seconds": 2})
    brief = invoke(timeout={"nanos": 100_000_000})
    a.request(1, tc_begin={"destination": TO_B, "components": [brief]})
    b.expect("tc_begin")
    assert a.expect("tc_l_cancel").invoke_id == 1
    b.answer(tc_continue={"components": [result()]})
    [late] = a.expect("tc_continue").components
    assert late.tc_l_reject.reason == "result problem: unrecognized invoke ID"
    assert a.expect("tc_p_abort").kind == tcap.ProviderAbort.KIND_TIMEOUT
    assert b.expect("tc_p_abort").by_peer


def test_a_subsystem_withdraws_once_its_replica_agrees(ss7lab, wiring, users):
    def replica(pc):
        return f"sccp = {{ subsystems = [{{ ssn = 6, replica = {pc} }}], concerned = [{pc}] }}"

    ss7lab.up(wiring.a(replica(B)) + wiring.b(replica(A)) + wiring.stp())
    a, b = users()
    a.request(n_coord={"step": "STEP_REQUEST"})
    assert b.expect("n_coord").step == tcap.Coordination.STEP_REQUEST
    b.request(n_coord={"step": "STEP_GRANT"})
    assert a.expect("n_coord").step == tcap.Coordination.STEP_GRANT
    b.await_subsystem(A, 6, False)
    a.request(n_state={"in_service": True})
    b.await_subsystem(A, 6, True)


def test_a_lost_network_service_is_a_pause(ss7lab, wiring, users):
    running = ss7lab.serve(wiring.whole(), ["omap", "link", "network", "tcap"])
    a, b = users()
    running["network"].kill()
    a.await_point(B, tcap.PointState.STATE_INACCESSIBLE)
    b.await_point(A, tcap.PointState.STATE_INACCESSIBLE)
    a.request(9, tc_begin={"destination": TO_B})
    assert a.expect("tc_notice").failure.reason == "MTP failure"
    ss7lab.serve_one("network")
    a.await_point(B)
    b.await_point(A)
    converse(a, b, TO_B)


def test_a_wrong_request_is_refused_and_harms_nothing(api, lab, users):
    a, b = users()
    for wrong, explanation in [
        ({}, "destination is missing"),
        ({"destination": {"pc": 1 << 14}}, "does not fit in 14 bits"),
        ({"destination": {"ssn": 256}}, "ssn is from 0 to 255"),
        ({"destination": {"title": {"digits": "1"}}}, "has a translation type"),
        ({"destination": TO_B, "application_context": "map"}, "object identifier"),
        ({"destination": TO_B, "components": [invoke(128)]}, "from -128 to 127"),
        ({"destination": TO_B, "components": [invoke(operation_class=5)]}, "from 1 to 4"),
        ({"destination": TO_B, "components": [invoke(timeout={"seconds": -1})]}, "above zero"),
        ({"destination": TO_B, "components": [invoke(timeout={"seconds": 172_801})]}, "48 hours"),
        ({"destination": TO_B, "components": [invoke(1, bytes(5000))]}, "the limit is 3952"),
    ]:
        a.request(1, tc_begin=wrong)
        assert explanation in a.expect("refused").reason
    converse(a, b, TO_B)

    assert refusal(lambda: User(api, "a"))[0] == grpc.StatusCode.ALREADY_EXISTS
    assert refusal(lambda: User(api, "z"))[0] == grpc.StatusCode.NOT_FOUND
    assert refusal(lambda: User(api, "a", ssn=1))[0] == grpc.StatusCode.INVALID_ARGUMENT


def test_a_client_that_does_not_read_is_given_no_more_dialogues(ss7lab, api, lab):
    requests = queue.Queue()
    requests.put(tcap.BindRequest(binding={"point": "a", "ssn": 8}))
    unread = api.tcap.Bind(iter(requests.get, None))
    next(unread)
    local = ["--to", A, "--from-ssn", 6, "--ssn", 8, "--timeout", 1]
    load = ["--count", 8000, "--window", 8000, "--parameter", tlv(0x04, bytes(3500)).hex()]
    report = ss7lab.start("tcap", "begin", "--from", "a", *local, *load, "--json").json(FAIL)
    assert any("resource limitation" in reason for reason in report["reasons"])
    assert counts(api, "a")["resource_limitation"] > 0
    unread.cancel()
    requests.put(None)
    until(lambda: counts(api, "a")["open"] == 0, "its dialogues to be aborted")


def test_a_request_that_is_not_protobuf_ends_its_stream_and_frees_the_subsystem(lab, api, keep):
    binding = tcap.BindRequest(binding={"point": "a", "ssn": 6}).SerializeToString()
    raw = keep(Stream(api.channel.stream_stream("/ss7lab.tcap.v1.TcapService/Bind"), binding))
    assert tcap.BindResponse.FromString(raw.receive()).indications[0].bound.pc == A
    # The batch is sound, but the dialogue ID of its one request is cut short.
    raw.send(b"\x12\x02\x08\x80")
    code, message = refusal(lambda: list(iter(raw.receive, None)))
    assert (code, "Request.dialogue_id" in message) == (grpc.StatusCode.INTERNAL, True)
    assert keep(User(api, "a")).bound.pc == A
