"""Real networks' messages, from the public captures in the folder that SS7LAB_CAPTURES names.

They are others' work, so they are not part of this project, and CI skips these tests too.
"""

import json
import os
import subprocess
from pathlib import Path

import pytest

from harness import tshark
from harness.labs import STP, A, B
from harness.m3ua import Kind, Message, Tag
from harness.requirement import program
from harness.sccp import (
    RETURN_ON_ERROR,
    UDT,
    UDTS,
    XUDT,
    XUDTS,
    Element,
    data_of,
    element,
    from_b,
    tlv,
    udt,
)
from harness.tcap import User, invoke

BEGIN, END, CONTINUE = 0x62, 0x64, 0x65
STANDARDS = {"itu": "ITU", "ansi": "ANSI", "ttc": "Japan"}
ADDRESS = ("ri", "gti", "ssn", "tt", "np", "nai", "digits")


def variant_of(capture):
    return {"ansi_map": "ansi", "japan_tc": "ttc"}.get(capture.name[:8], "itu")


def captured(variant):
    """Every UDT and XUDT in the captures of a variant, but those of SCCP management."""
    folder = os.environ.get("SS7LAB_CAPTURES") or pytest.skip("SS7LAB_CAPTURES is not set")
    messages = []
    for capture in sorted(Path(folder).glob("*.*cap*")):
        if variant_of(capture) == variant:
            command = [program("tshark", "tshark"), "-r", capture, *options(variant), "-x"]
            command += ["-Y", "sccp && !sccpmg", "-T", "json"]
            packets = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
            messages += [bytes.fromhex(it["_source"]["layers"]["sccp_raw"][0]) for it in packets]
    return [message for message in messages if message[0] in (UDT, XUDT)]


def options(variant):
    return ["-o", f"mtp3.standard:{STANDARDS[variant]}"]


def addresses(messages, variant, folder):
    """The called and the calling address of each message, as tshark reads them."""
    frames = [Message(Kind.DATA, {Tag.PROTOCOL_DATA: from_b(it).encode()}) for it in messages]
    capture = tshark.write_m3ua([frame.encode() for frame in frames], folder / "sccp.pcapng")

    def read(party):
        fields = [
            f"sccp.{party}.{name}" for name in ("pc", "network", "cluster", "member", *ADDRESS)
        ]
        for pc, *rest in tshark.read(capture, "sccp", fields, options(variant)):
            parts = bytes(int(part) for part in rest[:3] if part)
            yield dict(zip(ADDRESS, rest[3:], strict=True), pc=int(pc or int.from_bytes(parts)))

    return list(zip(read("called"), read("calling"), strict=True))


@pytest.fixture
def point_for(ss7lab, gateway_for, wiring):
    """Starts point a, with routes to some callers, and with every title translated `to` a point."""

    def start(variant, callers, to):
        pcs = {address["pc"] for address in callers} - {0, A, B, STP}
        routes = "".join(f'{{ to = {pc}, via = "stp" }}, ' for pc in pcs)
        lab = wiring.a(f'variant = "{variant}"\nsccp.translations = [{{ to = {to} }}]')
        gateway = gateway_for(lab.replace("routes = [", f"routes = [{routes}"))
        for pc in pcs:
            ss7lab.await_route("a", pc)
        return gateway

    return start


@pytest.mark.parametrize("variant", STANDARDS)
def test_every_sccp_message_survives_being_relayed_or_returned(point_for, variant, tmp_path):
    messages = captured(variant)
    assert messages
    before = addresses(messages, variant, tmp_path)
    gateway = point_for(variant, [calling for _, calling in before], to=B)
    again = []
    for message in messages:
        gateway.transfer(from_b(bytes([message[0], message[1] | RETURN_ON_ERROR]) + message[2:]))
        again.append(gateway.expect_transfer().data)

    after = addresses(again, variant, tmp_path)
    for message, ours, (called, calling), read in zip(messages, again, before, after, strict=True):
        # A caller that is routed on its subsystem and names no point gains that of the label.
        calling["pc"] = calling["pc"] or (B if calling["ri"] == "0x01" else 0)
        assert read == ((calling, called) if ours[0] in (UDTS, XUDTS) else (called, calling))
        assert ours[ours.index(data_of(message)) :] == message[message.index(data_of(message)) :]


def whole_tcap(messages, tags):
    return [it for it in messages if it[0] == UDT and data_of(it)[0] in tags]


def said(message):
    """Its dialogue and component portions."""
    return [portion.meaning(2) for portion in message.inner if portion.tag in (0x6B, 0x6C)]


@pytest.mark.parametrize("variant", ["itu", "ttc"])
def test_a_begin_reaches_a_client_who_can_say_the_same(api, keep, point_for, variant, tmp_path):
    begins = whole_tcap(captured(variant), [BEGIN])
    assert begins
    parties = addresses(begins, variant, tmp_path)
    gateway = point_for(variant, [calling for _, calling in parties], to=A)
    ssns = {int(called["ssn"]) for called, _ in parties}
    users = {ssn: keep(User(api, "a", ssn)) for ssn in ssns}
    for number, (message, (called, calling)) in enumerate(zip(begins, parties, strict=True), 1):
        user = users[int(called["ssn"])]
        gateway.transfer(from_b(message))
        begin = user.expect("tc_begin")
        assert (begin.originating.ssn, begin.originating.pc) == (int(calling["ssn"]), calling["pc"])
        begin.destination.CopyFrom(begin.originating)
        user.request(number, tc_begin=begin)
        assert said(element(data_of(gateway.expect_transfer().data))) == said(
            element(data_of(message))
        )


def test_a_client_can_say_again_what_each_continue_and_end_says(api, gateway, keep):
    messages = whole_tcap(captured("itu") + captured("ttc"), [CONTINUE, END])
    assert messages
    user = keep(User(api, "a"))
    user.await_point(B)
    for number, message in enumerate((element(data_of(it)) for it in messages), 1):
        # We begin what the message answers, and the peer begins the same for us to answer.
        replies = [it for it in Element(0x6C, message.find(0x6C)).inner if it.tag in (0xA2, 0xA3)]
        begin = {
            "destination": {"pc": B, "ssn": 6},
            "application_context": "1.2.3" if message.find(0x6B) else "",
            "components": [invoke(int.from_bytes(it.find(0x02), signed=True)) for it in replies],
        }
        user.request(number, tc_begin=begin)
        ours = data_of(gateway.expect_transfer().data)
        fields = (
            tlv(it.tag, element(ours).find(0x48) if it.tag == 0x49 else it.contents)
            for it in message.inner
        )
        gateway.transfer(from_b(udt(tlv(message.tag, *fields))))
        kind = "tc_end" if message.tag == END else "tc_continue"
        answer = user.expect(kind)

        gateway.transfer(from_b(udt(ours)))
        user.expect("tc_begin")
        user.answer(**{kind: answer})
        assert said(element(data_of(gateway.expect_transfer().data))) == said(message)
