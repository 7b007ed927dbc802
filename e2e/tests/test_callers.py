"""Every text field of every RPC is only text: never a command, a path or an address."""

import errno
import os
import select
import uuid
from importlib import import_module

import grpc
import pytest
from google.protobuf.message_factory import GetMessageClass

from harness import peer
from harness.ports import LOOPBACK, free_port
from harness.product import ROOT
from harness.wait import PATIENCE

SOUND = {
    "point": "a",
    "link": "stp/0",
    "suite": "q781",
    "row": "1.2",
    "destination": "2",
    "far_end": "2",
    "digits": "1",
    "id": str(uuid.uuid4()),
    "kind": "mt",
    "lab": "lab",
    "ssn": 6,
    "size": 1,
    "minutes": 30,
    "command": "COMMAND_CREATE_LOG",
}
"""For the other fields, so that a request gets as far as the field that is being tried."""
OPENINGS = ("binding", "options", "selection", "run")


def methods():
    for path in sorted((ROOT / "proto").glob("ss7lab/*/v1/*.proto")):
        module = ".".join(path.relative_to(ROOT / "proto").with_suffix("").parts)
        for service in import_module(f"{module}_pb2").DESCRIPTOR.services_by_name.values():
            # The equipment's owner implements that one.
            yield from service.methods if service.name != "AdapterService" else ()


def sound(message):
    fields = {}
    for field in message.fields:
        if field.name in OPENINGS and field.message_type:
            fields[field.name] = sound(field.message_type)
        elif field.name in SOUND and not field.is_repeated and not field.message_type:
            is_text = field.type == field.TYPE_STRING or field.name == "command"
            if is_text == isinstance(SOUND[field.name], str) and not field.containing_oneof:
                fields[field.name] = SOUND[field.name]
    return fields


def each_with(text, message):
    """The fields of a message, once for each place in it that can hold `text`."""
    for field in message.fields:
        if field.message_type and not field.message_type.GetOptions().map_entry:
            values = each_with(text, field.message_type)
        else:
            values = [text] if field.type == field.TYPE_STRING else []
        for value in values:
            yield sound(message) | {field.name: [value] if field.is_repeated else value}


def answers(api, text):
    """Puts `text` in every text field in turn. Gives each method, with its response or error."""
    for method in methods():
        call = api.channel.stream_stream(f"/{method.containing_service.full_name}/{method.name}")
        for fields in each_with(text, method.input_type):
            request = GetMessageClass(method.input_type)(**fields).SerializeToString()
            responses = call(iter([request]), timeout=PATIENCE)
            try:
                answer = next(responses, b"")
            except grpc.RpcError as error:
                answer = error
            responses.cancel()
            assert responses.code() != grpc.StatusCode.DEADLINE_EXCEEDED, method.name
            yield method.name, answer


def test_no_caller_can_run_a_command_or_choose_a_path_or_an_address(ss7lab, api, wiring, keep):
    folder = ss7lab.folder
    ran, written, pipe = folder / "ran", folder / "written", folder / "pipe"
    os.mkfifo(pipe)
    port = free_port()
    listener = keep(peer.listen(port))
    profile = f"""
        [points.b]
        pc = 2
        linksets.a.adjacent = 1
        linksets.a.links.protocol = "mtp2"
        linksets.a.links.data_link = "bits"
        linksets.a.links.connect = "tcp://{LOOPBACK}:{port}"
        [q781]
        orders = {{ names = "start", command = ["touch", "{ran}"] }}"""
    (folder / "unlisted.toml").write_text(profile)
    ss7lab.up(wiring.whole())
    ss7lab.await_both_ways()

    texts = [
        f"';touch {ran};'$(touch {ran})",
        str(written),
        str(pipe),
        str(folder / "unlisted.toml"),
        f"{LOOPBACK}:{port}",
        f"http://{LOOPBACK}:{port}",
    ]
    answered = {
        name for text in texts for name, answer in answers(api, text) if isinstance(answer, bytes)
    }
    assert {"ControlMeasurements", "ListMeasurements", "GetRoutingVersion"} <= answered
    assert (ran.exists(), written.exists()) == (False, False)
    assert select.select([listener], [], [], 0)[0] == [], "the lab called the address"
    # A service that had opened the pipe to read it would still be waiting for a writer.
    with pytest.raises(OSError, match=os.strerror(errno.ENXIO)):
        os.open(pipe, os.O_WRONLY | os.O_NONBLOCK)


def test_an_error_about_a_long_text_still_reaches_the_caller(api, lab):
    errors = [it for it in answers(api, "é" * 20_000) if isinstance(it[1], grpc.RpcError)]
    assert len(errors) > 50
    for name, error in errors:
        # That is the client's own code for headers that are too large.
        assert error.code() != grpc.StatusCode.RESOURCE_EXHAUSTED, name
        assert 0 < len(error.details().encode()) <= 2003, name
