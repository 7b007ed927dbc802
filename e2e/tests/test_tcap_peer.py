"""Point a against a scripted peer, right and wrong, with tshark reading what we send."""

import pytest

from harness import tshark
from harness.labs import A, B
from harness.m3ua import Kind, count
from harness.sccp import (
    RETURN_ON_ERROR,
    SERVICE_INDICATOR,
    UDTS,
    address,
    data_of,
    element,
    from_b,
    tlv,
    udt,
)
from harness.tcap import MAP_CONTEXT, User, counts, invoke, result
from ss7lab.tcap.v1 import tcap_pb2 as tcap

TO_B = {"pc": B, "ssn": 6}
PEER_ID = b"\x77"
INVOKE = tlv(0x6C, bytes.fromhex("a1 06 020101 020107"))
PROPOSAL = bytes.fromhex("6b1a 2818 060700118605010101 a00d 600b a109 060704000001000103")
"""With no protocol version."""


@pytest.fixture
def user(api, gateway, keep):
    user = keep(User(api, "a"))
    user.await_point(B)
    return user


def send(gateway, tag, *fields):
    gateway.transfer(from_b(udt(tlv(tag, *fields))))


def sent(gateway):
    return data_of(gateway.expect_transfer().data)


def read_by_tshark(gateway, folder, fields, standard="ITU"):
    """The fields of each message that point a sent, of which tshark must not complain."""
    capture = tshark.write_m3ua(list(gateway.heard), folder / "sent.pcapng")
    # The operations here are no application's.
    options = ["-o", f"mtp3.standard:{standard}", "--disable-protocol", "gsm_map"]
    options += ["--disable-protocol", "ansi_map", "-d", "sccp.ssn==6,tcap"]
    assert tshark.read(capture, tshark.COMPLAINTS, ["_ws.expert.message"], options) == []
    rows = tshark.read(capture, "sccp", fields, options)
    assert len(rows) == count(Kind.DATA, gateway.heard)
    return [" ".join(filter(None, row)) for row in rows]


def test_a_wrong_peer_gets_what_q_774_gives_it_and_harms_no_other_dialogue(api, gateway, user):
    send(gateway, 0x62, tlv(0x48, b"\x01"), INVOKE)
    user.expect("tc_begin")
    bystander = user.dialogue_id

    otid = tlv(0x48, PEER_ID)
    too_deep = b"\x6c\x80" + b"\x30\x80" * 40 + b"\0\0" * 41
    for tag, fields, cause in [
        (0x63, [otid], 0),
        (0x65, [otid, tlv(0x49, b"none")], 1),
        (0x62, [otid, b"\x6c\x7f"], 2),
        (0x62, [otid, too_deep], 2),
        (0x62, [otid, tlv(0x49, b"dtid")], 3),
    ]:
        send(gateway, tag, *fields)
        assert sent(gateway) == tlv(0x67, tlv(0x49, PEER_ID), tlv(0x4A, bytes([cause])))
    send(gateway, 0x64, tlv(0x49, b"none"))
    gateway.transfer(from_b(udt(b"")[:7]))

    send(gateway, 0x62, otid, tlv(0x6C, bytes.fromhex("a2 03 020109  a1 03 020102  a1 00")))
    rejects = [it.tc_l_reject.reason for it in user.expect("tc_begin").components]
    assert rejects == [
        "result problem: unrecognized invoke ID",
        "general problem: mistyped component",
    ]
    user.answer(tc_end={})
    components = bytes.fromhex("a4 06 020109 820100  a4 06 020102 800101")
    assert sent(gateway) == tlv(0x64, tlv(0x49, PEER_ID), tlv(0x6C, components))

    user.request(bystander, tc_end={"components": [result()]})
    assert element(sent(gateway)).find(0x49) == b"\x01"
    seen = counts(api, "a")
    wrong = [seen[name] for name in ("syntax_error", "bad_messages", "unknown_transaction", "open")]
    assert wrong == [1, 4, 2, 0]


def test_mtp_s_news_reaches_the_user(gateway, user):
    gateway.announce(Kind.SCON, B)
    user.await_point(B, tcap.PointState.STATE_CONGESTED)
    gateway.announce_user_unavailable(B, SERVICE_INDICATOR, 2)
    user.await_point(B, tcap.PointState.STATE_SCCP_UNAVAILABLE)
    user.request(1, tc_begin={"destination": TO_B})
    assert user.expect("tc_notice").failure.reason == "SCCP failure"


def test_tshark_reads_every_tcap_message(gateway, user, tmp_path):
    def to_peer(dialogue_id, **primitive):
        user.request(dialogue_id, **primitive)
        return element(sent(gateway))

    def offered(*fields):
        send(gateway, 0x62, tlv(0x48, PEER_ID), *fields, INVOKE)
        user.expect("tc_begin")
        return user.dialogue_id

    information = bytes.fromhex("2806 020101 810178")
    first = {"destination": TO_B, "application_context": MAP_CONTEXT, "components": [invoke()]}
    to_peer(0, tc_uni=first)
    otid = to_peer(1, tc_begin=first | {"user_information": information}).find(0x48)
    send(gateway, 0x65, tlv(0x48, PEER_ID), tlv(0x49, otid))
    sent(gateway)
    assert user.expect("tc_p_abort").kind == tcap.ProviderAbort.KIND_ABNORMAL_DIALOGUE

    dialogue = offered(PROPOSAL)
    linked = invoke(2, b"\x04\x01x", linked_id=1)
    to_peer(dialogue, tc_continue={"components": [linked, result(1, b"\x05\0", "tc_result_nl")]})
    error = {"tc_u_error": {"invoke_id": 3, "error": {"local_value": 34}}}
    reject = {"invoke_id": 4, "problem_type": "PROBLEM_TYPE_INVOKE", "problem_code": 2}
    to_peer(dialogue, tc_end={"components": [result(1, b"\x05\0"), error, {"tc_u_reject": reject}]})
    to_peer(offered(PROPOSAL), tc_u_abort={"refusal": "REFUSAL_CONTEXT_NOT_SUPPORTED"})
    to_peer(offered(PROPOSAL), tc_u_abort={})
    send(gateway, 0x65, tlv(0x48, PEER_ID), tlv(0x49, b"none"))
    sent(gateway)

    names = "dtid oid application_context_name result dialogue_service_user abort_source"
    names += " p_abortCause invokeID linkedID localValue derivable invokeProblem"
    fields = [f"tcap.{name}" for name in names.split()]
    structured = "0.0.17.773.1.1.1"
    assert read_by_tshark(gateway, tmp_path, fields) == [
        f"0.0.17.773.1.2.1 {MAP_CONTEXT} 1 7",
        f"{structured} {MAP_CONTEXT} 1 7",
        f"77 {structured} 1",
        f"77 {structured} {MAP_CONTEXT} 0 0 2,1 1 7,7",
        "77 1,3 7 4 2",
        f"77 {structured} {MAP_CONTEXT} 1 2",
        f"77 {structured} 0",
        "77 1",
    ]
    # Only an application's dissector reads a local error code.
    errors = tshark.read(tmp_path / "sent.pcapng", "gsm_old.errorCode", ["gsm_old.localValue"])
    assert errors == [["7,34"]]


def test_tshark_reads_segments_returns_and_management(api, gateway_for, wiring, keep, tmp_path):
    keys = 'subsystems = [{ ssn = 6, replica = 2 }], status_test_interval = "200ms"'
    gateway = gateway_for(wiring.a(f"sccp = {{ {keys} }}"))
    gateway.transfer(from_b(udt(tlv(0x62, tlv(0x48, PEER_ID)), handling=RETURN_ON_ERROR)))
    assert [gateway.expect_transfer().data[0] for _ in range(2)][1] == UDTS
    user = keep(User(api, "a"))
    gateway.expect_transfer()

    user.request(
        1,
        tc_begin={
            "destination": TO_B,
            "components": [invoke(9, tlv(4, bytes(400)))],
            "quality": {"return_on_error": True},
        },
    )
    first, _ = gateway.expect_transfer(), gateway.expect_transfer()
    misaddressed = first.data.replace(address(B, 6), address(A, 99))
    gateway.transfer(from_b(misaddressed.replace(address(A, 6), address(B, 6))))
    gateway.expect_transfer()
    gateway.transfer(from_b(udt(bytes([4, 6, B, 0, 0]), ssn=1)))
    user.expect("n_coord")
    for step in ("STEP_GRANT", "STEP_REQUEST"):
        user.request(n_coord={"step": step})
        gateway.expect_transfer()
    gateway.transfer(from_b(udt(bytes([2, 8, B, 0, 0]), ssn=1)))
    gateway.expect_transfer()
    gateway.close()

    fields = ["sccp.message_type", "sccp.return_cause", "sccp.segmentation.remaining"]
    fields += ["sccpmg.message_type", "sccpmg.pc", "sccpmg.ssn", "tcap.invokeID"]
    assert read_by_tshark(gateway, tmp_path, fields)[:9] == [
        f"0x09 0x02 {A} 6",
        "0x0a 0x03",
        f"0x09 0x01 {A} 6",
        "0x11 0x01",
        "0x11 0x00 9",
        "0x12 0x04 0x01",
        f"0x09 0x05 {B} 6",
        f"0x09 0x04 {A} 6",
        f"0x09 0x03 {B} 8",
    ]


def test_tshark_reads_a_relayed_long_message(gateway_for, wiring, tmp_path):
    gateway = gateway_for(wiring.a("sccp.translations = [{ to = 2, ssn = 6 }]"))
    component = tlv(0xA1, bytes.fromhex("020109 020107"), tlv(0x04, bytes(900)))
    begin = tlv(0x62, tlv(0x48, PEER_ID), tlv(0x6C, component))
    head = bytes.fromhex("13 00 05 0700 0c00 0f00 0000  06 12 00 001204 21  04 43020006")
    gateway.transfer(from_b(head + len(begin).to_bytes(2, "little") + begin))
    gateway.expect_transfer()
    fields = ["sccp.message_type", "sccp.hops", "sccp.called.ssn", "sccp.called.digits"]
    assert read_by_tshark(gateway, tmp_path, [*fields, "tcap.invokeID"]) == ["0x13 0x04 6 12 9"]


@pytest.mark.parametrize(
    ("variant", "standard", "pc_field", "titles"),
    [
        ("itu", "ITU", "pc", {"nature": 1, "type": 2, "type plan": 3, "type plan nature": 4}),
        ("ansi", "ANSI", "member", {"type plan": 1, "type": 2}),
        ("china", "Chinese ITU", "member", {"type plan nature": 4}),
        ("ttc", "Japan", "pc", {"type plan nature": 4}),
    ],
)
def test_tshark_reads_the_addresses_of_each_variant(
    api, gateway_for, wiring, keep, tmp_path, variant, standard, pc_field, titles
):
    gateway = gateway_for(wiring.a(f'variant = "{variant}"\nsccp.translations = [{{ to = 2 }}]'))
    user = keep(User(api, "a"))
    user.await_point(B)
    parts = {"type": "translation_type", "plan": "numbering_plan", "nature": "nature"}
    expected = []
    for present, indicator in titles.items():
        for digits in ("447700", "44770"):
            title = {parts[part]: 1 for part in present.split()} | {"digits": digits}
            called = {"ssn": 8, "title": title}
            user.request(len(expected) + 1, tc_begin={"destination": called})
            gateway.expect_transfer()
            filled = "447700" if present == "type" else digits
            expected.append(f"0x{indicator:02x} 8 {filled} {A} 6")
    fields = [f"sccp.called.{name}" for name in ("gti", "ssn", "digits")]
    fields += [f"sccp.calling.{name}" for name in (pc_field, "ssn")]
    assert read_by_tshark(gateway, tmp_path, fields, standard) == expected
