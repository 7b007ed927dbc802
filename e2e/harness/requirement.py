"""Peers that a machine may lack."""

import os
import shutil
from typing import NoReturn

import pytest


def missing(peer: str) -> NoReturn:
    """Skips the test for a user, and fails it in CI."""
    if os.environ.get("CI") == "true":
        pytest.fail(f"{peer} is missing", pytrace=False)
    pytest.skip(f"{peer} is missing")


def program(name: str, peer: str) -> str:
    """The path of a program that a peer needs."""
    return shutil.which(name) or missing(peer)
