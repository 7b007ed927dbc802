"""The Debian package and `cargo install` each give a demo that runs outside the checkout."""

import json
import os
import re
import subprocess

import pytest

from harness import docker
from harness.product import ROOT
from harness.requirement import program

pytestmark = pytest.mark.timeout(600)

UNIT = "lib/systemd/system/ss7lab.service"


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    program("dh", "debhelper")
    program("cargo", "cargo")
    folder = tmp_path_factory.mktemp("package")
    return docker.output(ROOT / "packaging/build-deb", folder, timeout=500).strip()


@pytest.fixture(scope="module")
def unpacked(package, tmp_path_factory):
    folder = tmp_path_factory.mktemp("unpacked")
    docker.output("dpkg-deb", "--extract", package, folder)
    return folder


def test_the_package_installs_runs_the_demo_and_its_lab_and_is_purged(package):
    script = f"""{{ dpkg --install /ss7lab.deb && useradd --create-home user; }} >&2
        su --login user --command 'ss7lab demo --json'
        test ! -e /etc/systemd/system/multi-user.target.wants/ss7lab.service

        install -d -o user /var/lib/ss7lab
        settings=$(sed -n 's/^Environment=//p; s/^ExecStart=//p' /{UNIT})
        setpriv --reuid user --regid user --clear-groups env $settings >&2 &
        timeout 60 sh -c 'until ss7lab health; do sleep 0.2; done' >&2
        test -s /var/lib/ss7lab/results.db
        kill $! && wait $!

        dpkg --purge ss7lab >&2
        test ! -e /etc/ss7lab"""
    mount = f"--volume={package}:/ss7lab.deb:ro"
    run = json.loads(docker.run(docker.stand_in("debian"), "bash", "-ec", script, options=(mount,)))
    assert (run["verdict"], run["received"]) == ("pass", run["sent"])


def test_the_package_has_its_manual_completions_and_notices(package, unpacked):
    for path, text in {
        "man/man1/ss7lab.1.gz": "conformance",
        "man/man1/ss7lab-mt-run.1.gz": "duration",
        "bash-completion/completions/ss7lab": "complete -F",
        "zsh/vendor-completions/_ss7lab": "#compdef ss7lab",
        "fish/vendor_completions.d/ss7lab.fish": "complete -c ss7lab",
        "doc/ss7lab/copyright": "Permission is hereby granted",
        "doc/ss7lab/crates.copyright.gz": "Tokio Contributors",
        "ss7lab/proto/ss7lab/omap/v1/omap.proto": "StartMtTest",
    }.items():
        assert text in docker.output("zcat", "--force", unpacked / "usr/share" / path)
    depends = docker.output("dpkg-deb", "--field", package, "Depends")
    assert re.findall(r"(\S+) \(>= ", depends) == ["libc6", "libgcc-s1"]


def test_systemd_accepts_the_unit_and_finds_it_confined(unpacked, tmp_path):
    analyze, unit = program("systemd-analyze", "systemd"), tmp_path / "ss7lab.service"
    unit.write_text((unpacked / UNIT).read_text().replace("=/usr/bin/", f"={unpacked}/usr/bin/"))
    done = subprocess.run([analyze, "verify", "--man=no", unit], capture_output=True, text=True)
    assert (done.returncode, "ss7lab" in done.stderr) == (0, False), done.stderr
    # Its scale of exposure ends at 100.
    docker.output(analyze, "security", "--offline=yes", "--threshold=20", unit)


@pytest.mark.long
def test_lintian_finds_no_error_or_warning(package):
    docker.output(program("lintian", "lintian"), "--fail-on", "error,warning", package)


@pytest.mark.long
@pytest.mark.timeout(3600)
def test_cargo_installs_the_last_commit_from_git(tmp_path):
    install = [program("cargo", "cargo"), "install", "--locked", "--git", ROOT.as_uri(), "ss7lab"]
    docker.output(*install, "--root", tmp_path, cwd=tmp_path, timeout=3400)
    environment = {"PATH": os.defpath, "HOME": str(tmp_path)}
    demo = docker.output(tmp_path / "bin/ss7lab", "demo", "--json", cwd=tmp_path, env=environment)
    assert json.loads(demo)["verdict"] == "pass"
    assert (tmp_path / ".local/share/ss7lab/results.db").exists()
