"""What a release has promised: the baselines and the dumps in e2e/compatibility.

A baseline is a set of facts, one to a line. A change is compatible if every one still holds.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from google.protobuf import descriptor_pb2 as descriptor
from google.protobuf.json_format import MessageToDict

from harness import postgres
from harness.history import Contents, History, sqlite
from harness.product import ROOT, Ss7lab

FOLDER = ROOT / "e2e/compatibility"
DUMPS = FOLDER / "dumps"
Field = descriptor.FieldDescriptorProto


def baseline(name: str) -> list[str]:
    path = FOLDER / f"{name}.txt"
    return path.read_text().splitlines() if path.exists() else []


def broken(name: str, facts: Iterable[str]) -> list[str]:
    return sorted(set(baseline(name)).difference(facts))


def proto_facts(folder: Path = ROOT / "proto") -> Iterator[str]:
    with tempfile.NamedTemporaryFile() as output:
        protoc = [sys.executable, "-m", "grpc_tools.protoc", "-I", folder, "-o", output.name]
        subprocess.run([*map(str, protoc), *folder.glob("ss7lab/*/*/*.proto")], check=True)
        files = descriptor.FileDescriptorSet.FromString(Path(output.name).read_bytes()).file
    for file in files:
        # Generated code is named after the file, so a move breaks its users.
        for defined in (file.service, file.message_type, file.enum_type):
            yield from (f"{file.package}.{it.name} in {Path(file.name).name}" for it in defined)
        for service in file.service:
            yield from _rpc_facts(f"{file.package}.{service.name}", service.method)
        yield from _type_facts(file.package, file.message_type, file.enum_type)


def _rpc_facts(service: str, rpcs: Iterable[descriptor.MethodDescriptorProto]) -> Iterator[str]:
    for rpc in rpcs:
        request = "stream " * rpc.client_streaming + rpc.input_type[1:]
        response = "stream " * rpc.server_streaming + rpc.output_type[1:]
        yield f"{service}.{rpc.name} ({request}) returns ({response})"
        if rpc.options.idempotency_level == descriptor.MethodOptions.NO_SIDE_EFFECTS:
            yield f"{service}.{rpc.name} only reads"


def _type_facts(
    scope: str,
    messages: Iterable[descriptor.DescriptorProto],
    enums: Iterable[descriptor.EnumDescriptorProto],
) -> Iterator[str]:
    for enum in enums:
        yield from (f"{scope}.{enum.name}.{it.name} = {it.number}" for it in enum.value)
    for message in messages:
        name = f"{scope}.{message.name}"
        for field in message.field:
            kind = field.type_name[1:] or Field.Type.Name(field.type).removeprefix("TYPE_").lower()
            if field.label == Field.LABEL_REPEATED:
                kind = f"repeated {kind}"
            elif field.proto3_optional:
                kind = f"optional {kind}"
            elif field.HasField("oneof_index"):
                kind = f"{kind} in oneof {message.oneof_decl[field.oneof_index].name}"
            yield f"{name}.{field.name} = {field.number}: {kind}"
        yield from _type_facts(name, message.nested_type, message.enum_type)


def view_facts(history: History) -> Iterator[str]:
    """SQLite's views declare no types, so those of the values are taken, on both databases."""
    type_of = "pg_typeof" if history.server else "typeof"
    for view in history.views():
        rows = history.rows(f"SELECT * FROM {view} LIMIT 1")
        types = [
            f'(SELECT max(CAST({type_of}("{it}") AS text)) FROM {view} WHERE "{it}" IS NOT NULL)'
            f' AS "{it}"'
            for it in rows[0]
        ]
        [found] = history.rows(f"SELECT {', '.join(types)}")
        for position, (column, kind) in enumerate(found.items(), 1):
            assert kind, f"the history has no value for {view}.{column}"
            yield f"{view} {position:2} {column}: {kind}"


def current_format() -> str:
    """The number of the last migration."""
    return max(path.name[:4] for path in (ROOT / "migrations/sqlite").iterdir())


def as_json(contents: Contents) -> Any:
    def convert(message: Any) -> Any:
        fields = MessageToDict(message, True, preserving_proto_field_name=True)
        # The title of a row of Q.791 is not stored.
        return {name: value for name, value in fields.items() if name != "title"}

    return json.loads(json.dumps(vars(contents), default=convert))


def restricted(found: Any, known: Any) -> Any:
    """Without the fields that were added since `known` was written."""
    if isinstance(found, dict) and isinstance(known, dict):
        return {name: restricted(found[name], known[name]) for name in known if name in found}
    if isinstance(found, list) and isinstance(known, list) and len(found) == len(known):
        return list(map(restricted, found, known))
    return found


def dump(history: History) -> str:
    if not history.server:
        with closing(sqlite(history.url)) as database:
            return "".join(f"{statement}\n" for statement in database.iterdump())
    options = ["--no-owner", "--no-privileges", "--encoding=UTF8"]
    lines = history.server.run("pg_dump", history.url, *options).splitlines(keepends=True)
    # Older versions of psql do not know these commands.
    noise = ("\\restrict", "\\unrestrict", "--", "\n")
    return "".join(line for line in lines if not line.startswith(noise))


def load(path: Path, ss7lab: Ss7lab, server: postgres.Postgres | None) -> History:
    if server:
        ss7lab.db = server.new_database()
        server.query(f"{server.url}/postgres", f"CREATE DATABASE {ss7lab.db.rsplit('/')[-1]}")
        server.run("psql", ss7lab.db, "-X", "-v", "ON_ERROR_STOP=1", "-f", path)
    else:
        with closing(sqlite(ss7lab.db)) as database:
            database.executescript(path.read_text("utf-8"))
    return History.open(ss7lab, server)


def _write_json(path: Path, contents: Any) -> None:
    """A line for each run or row."""

    def lines(items: Any) -> str:
        if isinstance(items, dict):
            return (
                "{\n"
                + ",\n".join(f'"{key}": {json.dumps(it)}' for key, it in items.items())
                + "\n}"
            )
        return "[\n" + ",\n".join(map(json.dumps, items)) + "\n]"

    parts = ",\n".join(f'"{name}": {lines(items)}' for name, items in contents.items())
    path.write_text(f"{{\n{parts}\n}}\n")


def main() -> int:
    parser = argparse.ArgumentParser("e2e/compatibility/update", description=__doc__)
    parser.add_argument("--anew", action="store_true", help="forget all that was promised")
    anew = parser.parse_args().anew
    with postgres.server() as server, tempfile.TemporaryDirectory() as folder:
        histories = [History.make(Path(folder), None), History.make(Path(folder), server)]
        facts = {f"{it.dialect}-views": list(view_facts(it)) for it in histories}
        facts["protos"] = list(proto_facts())
        if not anew and (lost := [fact for it in facts.items() for fact in broken(*it)]):
            print("These no longer hold:", *lost, sep="\n", file=sys.stderr)
            return 1
        for name, holding in facts.items():
            (FOLDER / f"{name}.txt").write_text("".join(f"{it}\n" for it in sorted(holding)))
        if anew and DUMPS.exists():
            shutil.rmtree(DUMPS)
        if not (dumps := DUMPS / current_format()).exists():
            dumps.mkdir(parents=True)
            for history in histories:
                (dumps / f"{history.dialect}.sql").write_text(dump(history), "utf-8")
                _write_json(dumps / f"{history.dialect}.json", as_json(history.contents))
    return 0


if __name__ == "__main__":
    sys.exit(main())
