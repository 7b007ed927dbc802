"""Headless Chromium, which can reach nothing but loopback."""

import json
import os
import shutil
import tempfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from harness.ports import LOOPBACK
from harness.process import Process
from harness.requirement import program
from harness.wait import until

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-extensions",
    "--no-first-run",
    "--no-proxy-server",
    f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {LOOPBACK}",
]
DOM = """document.readyState == 'complete' && document.URL != 'about:blank'
    && new XMLSerializer().serializeToString(document.documentElement)"""


class Browser:
    """One process for many pages, driven by the DevTools protocol on descriptors 3 and 4."""

    def __init__(self) -> None:
        chromium = [program("chromium", "Chromium"), "--headless", "--disable-gpu", *OFFLINE]
        self._folder = Path(tempfile.mkdtemp())
        environment = {"PATH": os.environ["PATH"], "HOME": str(self._folder)}
        options: dict[str, Any] = {"cwd": self._folder, "env": environment}
        if os.geteuid() == 0:  # Its sandbox does not run as root.
            shutil.chown(self._folder, "nobody")
            options["user"] = "nobody"
        (stdin, self._commands), (self._answers, stdout) = os.pipe(), os.pipe()
        command = ["sh", "-c", 'exec "$@" --remote-debugging-pipe 3<&0 4>&1 >&2', "sh", *chromium]
        stem = self._folder / "chromium"
        self._process = Process(command, stem, stdin=stdin, stdout=stdout, **options)
        os.close(stdin)
        os.close(stdout)
        self._calls, self._unread = 0, b""
        self._tab: dict[str, str] = {}

    def open(self, page: str | Path) -> Element:
        """The DOM that Chromium builds from a URL or a file."""
        if isinstance(page, Path):
            copy = self._folder / "page.html"
            shutil.copyfile(page, copy)
            copy.chmod(0o644)
            page = copy.as_uri()
        self.leave()
        target = self.call("Target.createTarget", url=page)
        self._tab = self.call("Target.attachToTarget", flatten=True, **target)
        root = ElementTree.fromstring(until(lambda: self.evaluate(DOM), "the page to load"))
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        return root

    def leave(self) -> None:
        """Closes the page, so that it does not go on refreshing."""
        if self._tab:
            target = self.call("Target.getTargetInfo")["targetInfo"]["targetId"]
            self._tab = {}
            self.call("Target.closeTarget", targetId=target)

    def evaluate(self, expression: str) -> Any:
        """None while the page is being replaced."""
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True)
        return answer.get("result", {}).get("value")

    def call(self, method: str, **parameters: object) -> Any:
        self._calls += 1
        command = {"id": self._calls, "method": method, "params": parameters, **self._tab}
        os.write(self._commands, json.dumps(command).encode() + b"\0")
        while (answer := self._receive()).get("id") != self._calls:
            pass
        return answer.get("result", answer)

    def _receive(self) -> Any:
        while b"\0" not in self._unread:
            more = os.read(self._answers, 1 << 20)
            assert more, self._process.report()
            self._unread += more
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)

    def close(self) -> None:
        self._process.kill()
        os.close(self._commands)
        os.close(self._answers)
        shutil.rmtree(self._folder, ignore_errors=True)


def text(element: Element) -> str:
    return "".join(element.itertext())


def by_id(page: Element, name: str) -> Element:
    [element] = page.findall(f".//*[@id='{name}']")
    return element


def by_class(element: Element, *names: str) -> list[Element]:
    """Those that have every one of the classes."""
    return [it for it in element.iter() if set(names) <= set(it.get("class", "").split())]


def rows(element: Element) -> list[list[str]]:
    return [[text(cell) for cell in row] for row in element.iterfind(".//tbody/tr")]
