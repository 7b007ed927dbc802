"""The Docker engine, and images for it that need no registry."""

import json
import subprocess
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from harness.product import ROOT, binary
from harness.requirement import missing, program

PATIENCE = 180.0
"""Seconds for anything that starts containers, which a busy machine does slowly."""

_PREBUILT = """
ARG BASE_IMAGE
FROM $BASE_IMAGE
COPY cargo ss7lab /usr/local/bin/
"""
# Puts the binary under test where `cargo install` would put a new one.
_CARGO = """#!/bin/sh -e
[ "$1 $2 $3 $5" = "install --locked --path --root" ]
[ -f "$4/Cargo.toml" ]
mkdir -p "$6/bin"
cp /usr/local/bin/ss7lab "$6/bin"
"""


def output(*command: object, timeout: float = PATIENCE, **options: Any) -> str:
    """What a command prints. It must succeed."""
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, timeout=timeout, **options)
    assert done.returncode == 0, f"{words}\n{done.stdout[-4000:]}{done.stderr[-4000:]}"
    return str(done.stdout)


def succeeds(*command: str) -> bool:
    return subprocess.run(command, capture_output=True, timeout=PATIENCE).returncode == 0


def inspect(*names: str) -> Any:
    return json.loads(output("docker", "inspect", *names))


def unique_name() -> str:
    return f"ss7lab-test-{uuid.uuid4().hex[:8]}"


def stand_in(kind: str) -> str:
    """The name of our stand-in for a public image."""
    if not succeeds(program("docker", "Docker"), "info"):
        missing("a running Docker engine")
    made = subprocess.run([ROOT / "e2e/stand-ins/build", kind], stdout=subprocess.PIPE, text=True)
    return made.stdout.strip() or missing(f"a stand-in for the {kind} image")


@contextmanager
def image(context: Path, arguments: Mapping[str, str], timeout: float = PATIENCE) -> Iterator[str]:
    name = unique_name()
    build = ["docker", "build", "--force-rm", "--network=none", "--tag", name, context]
    output(*build, *(f"--build-arg={key}={it}" for key, it in arguments.items()), timeout=timeout)
    try:
        yield name
    finally:
        remove_image(name)


def remove_stages(base: str) -> None:
    """The nameless images that were built on `base`."""
    own = inspect(base)[0]["Id"]
    for nameless in output("docker", "images", "--quiet", "--filter=dangling=true").split():
        if own in output("docker", "history", "--quiet", "--no-trunc", nameless):
            output("docker", "rmi", nameless)


def remove_image(name: str) -> None:
    if succeeds("docker", "image", "inspect", name):
        remove_stages(name)
        output("docker", "rmi", name)


@contextmanager
def prebuilt_rust(folder: Path) -> Iterator[str]:
    """A RUST_IMAGE whose cargo compiles nothing, and hands over the binary under test."""
    base = stand_in("debian")
    (folder / "Dockerfile").write_text(_PREBUILT)
    (folder / "cargo").write_text(_CARGO)
    output(program("strip", "binutils"), "-o", folder / "ss7lab", binary())
    for name in ("cargo", "ss7lab"):
        (folder / name).chmod(0o755)
    with image(folder, {"BASE_IMAGE": base}) as name:
        (folder / "ss7lab").unlink()
        yield name


def run(name: str, *arguments: object, options: tuple[str, ...] = ()) -> str:
    """What a container with no network prints. It is removed even if it hangs."""
    container = output("docker", "create", "--network=none", *options, name, *arguments).strip()
    try:
        return output("docker", "start", "--attach", container)
    finally:
        output("docker", "rm", "--force", container)
