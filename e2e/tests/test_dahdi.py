"""DAHDI, as far as it goes without the driver: against its header, and on a stand-in."""

import subprocess
import tarfile
from pathlib import Path

import pytest

from harness.labs import mtp2_pair
from harness.product import PASS, ROOT
from harness.requirement import missing, program
from harness.wait import until

SOURCE = Path("/usr/src/dahdi.tar.bz2")


@pytest.fixture(scope="module")
def compile_c(tmp_path_factory):
    """Runs the C compiler with Debian's DAHDI headers."""
    if not SOURCE.exists():
        missing("dahdi-source")
    folder = tmp_path_factory.mktemp("include") / "dahdi"
    folder.mkdir()
    with tarfile.open(SOURCE) as archive:
        for member in archive:
            if member.name.endswith(("include/dahdi/user.h", "include/dahdi/dahdi_config.h")):
                (folder / Path(member.name).name).write_bytes(archive.extractfile(member).read())

    def run(*arguments, source=None):
        command = [program("cc", "a C compiler"), f"-I{folder.parent}", *map(str, arguments)]
        done = subprocess.run(command, input=source, text=True, capture_output=True)
        assert done.returncode == 0, done.stderr

    return run


def test_numbers_and_layouts_are_those_of_the_header(compile_c):
    """A Rust test holds the same lines against our own definitions."""
    facts = (ROOT / "services/link/src/mtp2/dahdi/abi.txt").read_text().splitlines()
    assert len(facts) > 30
    source = "#include <stddef.h>\n#include <dahdi/user.h>\n"
    source += "".join(f'_Static_assert({fact}, "{fact}");\n' for fact in facts)
    compile_c("-fsyntax-only", "-xc", "-", source=source)


@pytest.mark.parametrize(("data_link", "channel"), [("bits", 1), ("packets", 2)])
def test_a_channel_waits_out_an_alarm_and_carries_an_mt_test(
    ss7lab, compile_c, tmp_path, data_link, channel
):
    stand_in = tmp_path / "stand-in.so"
    compile_c("-shared", "-fPIC", ROOT / "e2e/harness/dahdi_stand_in.c", "-o", stand_in)
    ss7lab.environment["LD_PRELOAD"] = str(stand_in)
    (tmp_path / "alarm").touch()
    ss7lab.up(
        mtp2_pair(f'data_link = "{data_link}", rate = 56', f"dahdi://{channel}", "unix://link")
    )
    until(lambda: "its span is in alarm" in ss7lab.link("a", "b/0")["reason"], "the alarm")
    (tmp_path / "alarm").unlink()
    ss7lab.await_both_ways()
    ss7lab.mt(rate=15, length=272).json(PASS)
