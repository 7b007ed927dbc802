"""OMAP against scripted peers over M3UA, which send and expect the octets of Q.795 Annex A."""

import json

import pytest

from harness import tshark
from harness.labs import STP, A, B
from harness.m3ua import Kind, Transfer, count
from harness.product import FAIL, INCONCLUSIVE, PASS
from harness.ring import findings
from harness.sccp import RETURN_ON_ERROR, SERVICE_INDICATOR, UDT, UDTS, address, data_of, tlv

OMAP = 4
PEER_ID = "c0ffee01"
TABLES = "06 05 0011861b00"


def code(pc):
    return pc.to_bytes(2, "little").hex()


def figure_a3(transaction, initiator, destination, trace=1, threshold=8):
    return bytes.fromhex(
        f"""62 30 4804 {transaction} 6c28 a126 020101 020107 301e {TABLES} 0402 {code(destination)}
        810101 a20e 300c 8002 {code(initiator)} 8101 {trace:02x} 8201 {threshold:02x} a300"""
    )


def figure_a4(transaction, destination, first, second):
    return bytes.fromhex(
        f"""62 2c 4804 {transaction} 6c24 a122 020101 020100 301a {TABLES} 0402 {code(destination)}
        800102 a20a a008 0402 {code(first)} 0402 {code(second)}"""
    )


def figure_a5(transaction, failure, sent):
    return bytes.fromhex(
        f"""64 1e 4904 {transaction} 6c16 a314 020101 020103 300c 800101
        a107 8002 01 {failure:02x} 8101 {sent:02x}"""
    )


def success(transaction):
    return bytes.fromhex(f"64 0d 4904 {transaction} 6c05 a203 020101")


def begin(transaction, operation, destination, rest, information):
    fields = bytes.fromhex(f"{TABLES} 0402 {code(destination)} {rest}")
    parameter = tlv(0x30, fields, tlv(0xA2, information))
    invoke = tlv(0xA1, bytes([2, 1, 1, 2, 1, operation]), parameter)
    return tlv(0x62, tlv(0x48, bytes.fromhex(transaction)), tlv(0x6C, invoke))


def mrvt(transaction, initiator, destination, *crossed, trace=1):
    points = tlv(0xA3, *(tlv(4, bytes.fromhex(code(pc))) for pc in crossed))
    argument = tlv(0x30, bytes.fromhex(f"8002 {code(initiator)} 8101{trace:02x} 820108"), points)
    return begin(transaction, 7, destination, "810101", argument)


def mrvr(transaction, destination, information):
    return begin(transaction, 0, destination, "800102", bytes.fromhex(information))


def unit(kind, handling, opc, dpc, data):
    parts = (address(dpc, OMAP), address(opc, OMAP), data)
    message = bytes([kind, handling, 3, 7, 11]) + b"".join(bytes([len(it)]) + it for it in parts)
    return Transfer(opc, dpc, SERVICE_INDICATOR, 0, message)


def send(peer, opc, dpc, data):
    peer.transfer(unit(UDT, 0, opc, dpc, data))


def receive(peer, opc, dpc):
    """The TCAP message, and its first transaction ID."""
    transfer = peer.expect_transfer()
    data = data_of(transfer.data)
    is_test = data[0] == 0x62 and data[15:18] == b"\x02\x01\x07"
    expected = unit(UDT, RETURN_ON_ERROR if is_test else 0, opc, dpc, data)
    assert (transfer.opc, transfer.dpc, transfer.data) == (opc, dpc, expected.data)
    return data, data[4:8].hex()


@pytest.fixture
def stp(gateway_for, wiring):
    """The scripted STP of point a, whose T1 is 2.7 s."""
    return gateway_for(wiring.a('omap.hop_time = "300ms"'))


def start(ss7lab, stp):
    test = ss7lab.start("mrvt", "--from", "a", "--to", B, "--trace", "--json")
    message, transaction = receive(stp, A, STP)
    assert message == figure_a3(transaction, A, B)
    return test, transaction


def test_an_initiator_sends_figure_a3_and_reads_figures_a4_and_a5(ss7lab, stp):
    test, transaction = start(ss7lab, stp)
    send(stp, B, A, figure_a4(PEER_ID, B, STP, 0x0308))
    send(stp, STP, A, success(transaction))
    run = test.json(PASS)
    assert (run["verdict"], run["reasons"], run["routes"]) == ("pass", [], [[A, STP, 0x0308, B]])

    test, transaction = start(ss7lab, stp)
    send(stp, 9, A, mrvr(PEER_ID, B, "8300"))
    send(stp, STP, A, figure_a5(transaction, 0x20, 1))
    assert test.json(FAIL)["reasons"] == ["point 9 has no route to 2, or is not an STP"]

    test, transaction = start(ss7lab, stp)
    send(stp, STP, A, figure_a5(transaction, 0x04, 0))
    assert test.json(FAIL)["reasons"] == ["point 7 has no route back to 1"]

    test, transaction = start(ss7lab, stp)
    send(stp, STP, A, figure_a5(transaction, 0x08, 0))
    assert [it["kind"] for it in test.json(INCONCLUSIVE)["findings"]] == ["local_conditions"]


def test_a_peer_that_is_wrong_or_silent_never_passes(ss7lab, stp):
    for component in ["a406 020101 810101", "a306 020101 020106", "a203 020102", "a703 020101"]:
        test, transaction = start(ss7lab, stp)
        portion = tlv(0x6C, bytes.fromhex(component))
        send(stp, STP, A, tlv(0x64, tlv(0x49, bytes.fromhex(transaction)), portion))
        assert test.json(FAIL)["reasons"] == ["point 7 gave point 1 no valid answer"]

    test, transaction = start(ss7lab, stp)
    stp.transfer(unit(UDTS, 4, STP, A, figure_a3(transaction, A, B)))
    assert findings(test.json(FAIL)) == [{"kind": "inaccessible", "pc": STP, "route": [A, STP]}]

    test, transaction = start(ss7lab, stp)
    run = test.json(FAIL)
    assert findings(run) == [{"kind": "timer_expired", "pc": STP, "route": [A, STP]}]
    send(stp, STP, A, success(transaction))
    assert (stp.round_trip(), ss7lab.stored(run["id"])["verdict"]) == ([], "fail")


def test_a_destination_sends_figures_a4_and_a5(ss7lab, stp, tmp_path):
    send(stp, STP, A, mrvt(PEER_ID, B, A, 0x0308, STP))
    message, transaction = receive(stp, A, B)
    assert message == figure_a4(transaction, A, 0x0308, STP)
    assert receive(stp, A, STP)[0] == success(PEER_ID)

    send(stp, STP, A, figure_a3(PEER_ID, 99, A))
    assert receive(stp, A, STP)[0] == figure_a5(PEER_ID, 0x04, 0)

    send(stp, STP, A, begin(PEER_ID, 7, A, "810101", b"\x30\x00"))
    assert receive(stp, A, STP)[0] == bytes.fromhex(f"6410 4904 {PEER_ID} 6c08 a406 020101 810102")

    capture = tshark.write_m3ua(list(stp.heard), tmp_path / "sent.pcapng")
    lines = ss7lab.run("decode", capture, "--json").stdout.splitlines()
    assert [it["omap"] for it in map(json.loads, lines) if "omap" in it] == [
        {"type": "mrvr", "destination": A, "result": "success", "points": [0x0308, STP]},
        {"type": "acknowledgement", "result": "success"},
        {"type": "acknowledgement", "result": "failure"}
        | {"faults": ["unknown_initiator"], "reported": False},
    ]


def test_an_unexpected_mrvr_starts_one_test_with_no_trace(ss7lab, stp):
    for _ in range(50):
        send(stp, STP, A, mrvr(PEER_ID, B, "8300"))
    message, transaction = receive(stp, A, STP)
    assert message == figure_a3(transaction, A, B, trace=0)
    send(stp, STP, A, success(transaction))
    [run] = ss7lab.runs("mrvt")
    run = ss7lab.await_end(run["id"])
    assert (run["cause"], run["verdict"]) == ("unexpected_mrvr", "pass")


def test_an_stp_passes_figure_a3_on_and_tshark_reads_all_that_it_sends(asps, tmp_path):
    a, b = asps
    send(a, A, STP, figure_a3(PEER_ID, A, B))
    message, transaction = receive(b, STP, B)
    assert message == mrvt(transaction, A, B, STP)
    send(b, B, STP, figure_a5(transaction, 0x04, 0))
    message, report = receive(a, STP, A)
    assert message == mrvr(report, B, "8602 0200")
    assert receive(a, STP, A)[0] == figure_a5(PEER_ID, 0x04, 1)

    capture = tshark.write_m3ua(a.heard + b.heard, tmp_path / "sent.pcapng")
    options = ["-d", "sccp.ssn==4,tcap"]
    assert tshark.read(capture, tshark.COMPLAINTS, ["_ws.expert.message"], options) == []
    fields = ["sccp.called.pc", "sccp.called.ssn", "sccp.calling.pc", "tcap.otid", "tcap.dtid"]
    assert tshark.read(capture, "tcap", fields, options) == [
        ["1", "4", "7", report, ""],
        ["1", "4", "7", "", PEER_ID],
        ["2", "4", "7", transaction, ""],
    ]


def test_a_flood_for_an_unknown_destination_gets_one_mrvr(asps):
    a, b = asps
    for _ in range(500):
        a.transfer(Transfer(A, 99, 5, 0, b"lost"))
    message, transaction = receive(a, STP, A)
    assert message == mrvr(transaction, 99, "8300")
    send(a, A, STP, figure_a3(PEER_ID, A, STP, trace=0))
    assert receive(a, STP, A)[0] == success(PEER_ID)
    assert (count(Kind.DATA, a.heard), count(Kind.DATA, b.heard)) == (2, 0)
