"""labs/omap.toml on free ports: exchanges a (1) and b (2), and a ring of STPs 7, 8 and 9."""

import re
from collections import defaultdict
from typing import Any

from harness.ports import free_port
from harness.product import PASS, ROOT, Ss7lab

LOOP = {"kind": "loop", "pc": 9, "route": [7, 8, 9, 7]}


def ring(**keys: str) -> str:
    """With more keys for the points that are named."""
    ports: dict[str, int] = defaultdict(free_port)
    text = (ROOT / "labs/omap.toml").read_text()
    for point, more in keys.items():
        text = text.replace(f"[points.{point}]\n", f"[points.{point}]\n{more}\n")
    return re.sub(r"(?<=127\.0\.0\.1:)\d+", lambda port: str(ports[port[0]]), text)


def command(ss7lab: Ss7lab, words: str, status: int = PASS) -> Any:
    return ss7lab.start(*words.split(), "--json").json(status)


def findings(run: Any) -> list[Any]:
    return [{key: it[key] for key in ("kind", "pc", "route")} for it in run["findings"]]
