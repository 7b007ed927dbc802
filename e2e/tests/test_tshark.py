"""tshark reads our M3UA without a warning, and finds in it what we meant."""

from dataclasses import replace

from harness import tshark
from harness.labs import STP, A, B
from harness.m3ua import Kind, Message, Transfer, count, frame
from harness.ports import free_port
from harness.relay import Relay
from harness.wait import until


def kinds_read_cleanly(messages, capture):
    tshark.write_m3ua(messages, capture)
    assert tshark.complaints(capture) == []
    read = tshark.read(capture, "m3ua", ["m3ua.message_class", "m3ua.message_type"])
    assert len(read) == len(messages)
    return {Kind(int(group) << 8 | int(kind)).name for group, kind in read}


def test_a_whole_test_between_our_asp_and_our_sg(ss7lab, wiring, keep, tmp_path):
    before = replace(wiring, stp_port=free_port(), a_port=free_port())
    relay = keep(Relay(before.stp_port, wiring.stp_port, wiring.a_port))
    lab = ss7lab.up(before.a(link='heartbeat = "500ms"') + wiring.b() + wiring.stp())
    ss7lab.await_both_ways()
    run = ss7lab.mt("--sls", 6, length=41).json()
    until(lambda: count(Kind.BEAT_ACK, relay.heard), "a heartbeat")
    assert lab.terminate() == 0

    capture = tmp_path / "test.pcapng"
    expected = "ASPUP ASPUP_ACK ASPAC ASPAC_ACK NTFY DAUD DAVA DATA BEAT BEAT_ACK"
    assert kinds_read_cleanly(list(relay.heard), capture) >= set(expected.split())
    fields = [f"m3ua.protocol_data_{name}" for name in ("dpc", "si", "ni", "sls")]
    outward = tshark.read(capture, "m3ua.protocol_data_opc == 1", ["m3ua.routing_context", *fields])
    assert outward == [["10", "2", "8", "0", "6"]] * (run["sent"] + 2)


def test_the_answers_of_our_sg(asps, tmp_path):
    a, b = asps
    a.transfer(Transfer(A, STP, si=5, sls=0, data=b"call"))
    a.expect(Kind.DUPU)
    a.announce(Kind.DAUD, 99)
    a.await_notice(Kind.DUNA, 99)
    a.send(frame(0x7F01, b"odd"))
    a.expect(Kind.ERR)
    congest(a, b)
    a.send_in_context(Kind.ASPIA)
    a.expect(Kind.ASPIA_ACK)
    a.send(Message(Kind.ASPDN))
    a.expect(Kind.ASPDN_ACK)
    expected = {"DUPU", "DUNA", "ERR", "SCON", "ASPIA_ACK", "ASPDN_ACK", "NTFY"}
    assert kinds_read_cleanly(list(a.heard), tmp_path / "sg.pcapng") >= expected


def congest(a, b):
    """Sends to a peer that has stopped reading, until the STP says so."""
    with b.not_reading():
        for _ in range(20_000):
            a.transfer(Transfer(A, B, si=5, sls=0, data=bytes(4000)))
            if count(Kind.SCON, a.heard):
                break
        assert a.expect(Kind.SCON).affected == [B]
    assert {message.kind for message in a.round_trip()} <= {Kind.SCON}
