"""Our STP as the SG of scripted ASPs."""

import pytest

from harness import peer
from harness.labs import CONTEXT_A, STP, A, B
from harness.m3ua import HEADER, ErrorCode, Kind, Message, Tag, Transfer, frame, word
from harness.ports import LOOPBACK, free_port
from harness.wait import until

ISUP = Transfer(A, B, si=5, sls=3, data=b"\x01\x02\x03")
IN_CONTEXT = {Tag.ROUTING_CONTEXT: word(CONTEXT_A)}

MALFORMED = [
    (frame(Kind.BEAT, version=2), ErrorCode.INVALID_VERSION),
    (frame(0x7F01), ErrorCode.UNSUPPORTED_CLASS),
    (frame(0x037F), ErrorCode.UNSUPPORTED_TYPE),
    (Message(Kind.DATA, IN_CONTEXT).encode(), ErrorCode.MISSING_PARAMETER),
    (frame(Kind.DATA, bytes.fromhex("0210 00ff 00000001")), ErrorCode.PARAMETER_FIELD_ERROR),
    (frame(Kind.DATA, bytes.fromhex("0210 0000")), ErrorCode.PARAMETER_FIELD_ERROR),
    (frame(Kind.DATA, bytes.fromhex("0210 0008 00000001")), ErrorCode.PARAMETER_FIELD_ERROR),
]


def test_data_is_relayed_unchanged_and_in_order(ss7lab, asps):
    a, b = asps
    lengths = [*range(1, 274), 4000]
    transfers = [Transfer(A, B, 5, 3, bytes([length % 256]) * length) for length in lengths]
    for transfer in transfers:
        a.transfer(transfer)
    assert [b.expect_transfer() for _ in transfers] == transfers
    assert ss7lab.link("stp", "a/0")["received"] == len(transfers)
    b.round_trip()  # What is written is counted just after.
    assert ss7lab.link("stp", "b/0")["sent"] == len(transfers)


def test_parameters_come_in_any_order_and_octets_in_any_pieces(asps):
    a, b = asps
    for octet in Message(Kind.DATA, {Tag.PROTOCOL_DATA: ISUP.encode(), **IN_CONTEXT}).encode():
        a.send(bytes([octet]))
    assert b.expect_transfer() == ISUP


@pytest.mark.parametrize(("side", "link"), [("asps", ("stp", "a/0")), ("gateway", ("a", "stp/0"))])
def test_malformed_messages_are_answered_and_counted(request, ss7lab, side, link):
    scripted = request.getfixturevalue(side)
    scripted = scripted[0] if side == "asps" else scripted
    for octets, code in MALFORMED:
        scripted.send(octets)
        error = scripted.expect(Kind.ERR)
        assert error.number(Tag.ERROR_CODE) == code, octets.hex()
        if code in (ErrorCode.UNSUPPORTED_CLASS, ErrorCode.UNSUPPORTED_TYPE):
            assert error.parameters[Tag.DIAGNOSTIC] == octets
    scripted.send(frame(Kind.ERR))
    assert scripted.round_trip() == [], "an ERR is never answered, however wrong"
    status = ss7lab.link(*link)
    assert status["malformed"] == len(MALFORMED) + 1
    assert (status["available"], status["failures"]) == (True, 0)


@pytest.mark.parametrize("length", [0, 0xFFFF_FFFF])
def test_a_length_that_loses_the_framing_costs_only_that_connection(asps, connect_asp, length):
    a, b = asps
    a.send(HEADER.pack(1, Kind.DATA, length))
    assert a.receive(skip=[*peer.NEWS, Kind.ERR]) is None
    a.close()
    a = connect_asp(A)
    a.activate()
    a.transfer(ISUP)
    assert b.expect_transfer() == ISUP


def test_a_wrong_routing_context_is_named_in_the_error(asps):
    a, b = asps
    a.send(Message(Kind.DATA, {Tag.ROUTING_CONTEXT: word(99), Tag.PROTOCOL_DATA: ISUP.encode()}))
    error = a.expect(Kind.ERR)
    assert error.number(Tag.ERROR_CODE) == ErrorCode.INVALID_ROUTING_CONTEXT
    assert error.number(Tag.ROUTING_CONTEXT) == 99
    assert b.round_trip() == []


def test_an_asp_goes_through_its_states(ss7lab, connect_asp):
    a = connect_asp(A)
    a.send(Message(Kind.ASPUP))
    a.expect(Kind.ASPUP_ACK)
    assert not ss7lab.link("stp", "a/0")["available"]
    for request, answer, as_state in [
        (Kind.ASPAC, Kind.ASPAC_ACK, 3),
        (Kind.ASPIA, Kind.ASPIA_ACK, 4),
    ]:
        a.send_in_context(request)
        a.expect(answer)
        assert a.expect(Kind.NTFY).number(Tag.STATUS) == 1 << 16 | as_state
    assert a.expect(Kind.NTFY).number(Tag.STATUS) == 1 << 16 | 2, "T(r) has run out"
    a.send(Message(Kind.ASPDN))
    a.expect(Kind.ASPDN_ACK)


def test_destinations_are_announced_and_audited(connect_asp):
    a = connect_asp(A)
    a.activate()
    for pc, answer in [(B, Kind.DUNA), (99, Kind.DUNA), (STP, Kind.DAVA)]:
        a.announce(Kind.DAUD, pc)
        a.await_notice(answer, pc)
    b = connect_asp(B)
    b.activate()
    a.await_notice(Kind.DAVA, B)
    b.close()
    a.await_notice(Kind.DUNA, B)


def test_traffic_waits_for_a_pending_application_server(asps):
    a, b = asps
    b.send_in_context(Kind.ASPIA)
    b.expect(Kind.ASPIA_ACK)
    a.transfer(ISUP)
    assert a.round_trip() == b.round_trip() == []
    b.send_in_context(Kind.ASPAC)
    b.expect(Kind.ASPAC_ACK)
    assert b.expect_transfer() == ISUP


def test_an_operator_s_stop_puts_the_asp_down_and_is_no_failure(ss7lab, keep):
    ports = free_port(), free_port()
    keys = f'protocol = "m3ua", role = "sg", routing_context = {CONTEXT_A}'
    links = ", ".join(f'{{ {keys}, listen = "tcp://{LOOPBACK}:{port}" }}' for port in ports)
    ss7lab.up(f"[points.stp]\npc = {STP}\nlinksets.a = {{ adjacent = {A}, links = [{links}] }}")
    first, second = (keep(peer.Peer(peer.connect(port, 0), CONTEXT_A)) for port in ports)
    first.activate()
    ss7lab.await_route("stp", A)
    # The AS is pending first, since the other link could take its traffic.
    ss7lab.json("link", "stop", "stp", "a/0")
    first.expect(Kind.ASPDN_ACK)
    assert first.receive() is None

    second.activate()
    until(lambda: ss7lab.link("stp", "a/1")["available"], "the second link")
    second.close()
    failures = until(
        lambda: ss7lab.json("measurements", "events", "stp", "--row", "1.2"), "its failure"
    )
    assert [failure["object"] for failure in failures] == ["a/1"]


def test_a_message_with_no_route_gets_duna_and_is_explained(ss7lab, asps):
    a, _ = asps
    a.transfer(Transfer(A, 99, 5, 0, b"lost"))
    a.await_notice(Kind.DUNA, 99)
    [discard] = ss7lab.point("stp")["discards"]
    assert (discard["cause"], discard["count"]) == ("no_route", 1)
    assert "99" in discard["latest"]


def test_a_message_for_an_absent_user_part_gets_dupu(asps):
    a, _ = asps
    a.transfer(Transfer(A, STP, si=5, sls=0, data=b"call"))
    dupu = a.expect(Kind.DUPU)
    unknown = 0  # A user part can bind at any time, so none is called unequipped.
    assert (dupu.affected, dupu.number(Tag.USER_CAUSE)) == ([STP], unknown << 16 | 5)


def test_a_stranger_is_turned_away_and_named(ss7lab, wiring, keep):
    lab, port = ss7lab.up(wiring.stp()), free_port()
    stranger = keep(peer.Peer(peer.connect(wiring.stp_port, port), CONTEXT_A))
    assert stranger.receive() is None
    until(lambda: str(port) in lab.stderr, "the stranger's port in the log")
