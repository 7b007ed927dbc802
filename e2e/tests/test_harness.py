"""The judges are judged: the scripted peer by osmo-stp, and the tshark check by a bad message."""

from harness import osmo_stp, peer, tshark
from harness.labs import CONTEXT_A, CONTEXT_B, A, B
from harness.m3ua import Kind, Transfer, frame


def test_scripted_asps_interwork_with_osmo_stp(processes, wiring, keep):
    osmo_stp.start(processes, wiring)
    a = keep(peer.Peer(peer.connect(wiring.stp_port, wiring.a_port), CONTEXT_A))
    b = keep(peer.Peer(peer.connect(wiring.stp_port, wiring.b_port), CONTEXT_B))
    a.activate()
    b.activate()
    transfer = Transfer(A, B, si=8, sls=11, data=b"odd")
    a.transfer(transfer)
    assert b.expect_transfer() == transfer
    a.announce(Kind.DAUD, 99)
    a.await_notice(Kind.DUNA, 99)


def test_tshark_complains_of_a_malformed_message(tmp_path):
    messages = [frame(Kind.ASPUP), frame(Kind.DATA, bytes.fromhex("0210 00ff 00000001"))]
    complaints = tshark.complaints(tshark.write_m3ua(messages, tmp_path / "bad.pcapng"))
    assert [number for number, _ in complaints] == ["2"]
