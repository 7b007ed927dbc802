"""Waiting for a condition."""

import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

PATIENCE = 60.0
"""Seconds before a test gives up. A link that has to prove itself twice takes 20 of them."""
LONG_PATIENCE = 4 * PATIENCE
"""For work that takes a debug build tens of seconds."""


def until(
    condition: Callable[[], T | None],
    what: str,
    timeout: float = PATIENCE,
    longest_pause: float = 0.1,
) -> T:
    """The first true value of `condition`."""
    deadline = time.monotonic() + timeout
    pause = 0.01
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout} s for {what}")
        time.sleep(pause)
        pause = min(pause * 2, longest_pause)
    return value
