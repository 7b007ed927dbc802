"""The manual's links lead somewhere, and its commands exist with their options."""

import re
import shlex
from itertools import takewhile

from harness.product import PASS, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {path}#{anchor}"


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", PAGES[0].read_text(), re.MULTILINE)
    assert sorted(listed) == [page.name for page in PAGES[1:]]


def test_every_command_is_understood(ss7lab):
    text = "".join(page.read_text() for page in PAGES).replace("\\\n", " ")
    blocks = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL))
    commands = re.findall(r"^ss7lab (.*)", blocks, re.MULTILINE)
    assert len(commands) > 50
    for command in commands:
        words = takewhile(lambda word: word[0] not in "&|>", shlex.split(command, comments=True))
        # Help is given only if all before it was understood, and then nothing is done.
        done = ss7lab.run(*(word for word in words if "={" not in word), "--help")
        assert done.status == PASS, done.stderr
