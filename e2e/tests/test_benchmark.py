"""The benchmark works. Its figures are not judged here."""

from harness import osmo_stp
from harness.product import binary
from harness.requirement import program
from harness.wait import LONG_PATIENCE


def test_one_run_measures_every_subject(processes, postgres):
    bench = program(str(binary().with_name("ss7lab-bench")), "ss7lab-bench, beside ss7lab,")
    command = [bench, "--ss7lab", binary(), "--osmo-stp", osmo_stp.path(), "--quick", "--json"]
    command += ["--tshark", program("tshark", "tshark"), "--postgres", postgres.url]
    rows = processes.start(command).json(timeout=LONG_PATIENCE)
    rows, stored = rows[:-8], rows[-8:]
    assert [row["subject"] for row in stored if row["times_smaller"]] == [
        f"{database}: {action} 2000 runs"
        for database in ("SQLite", "PostgreSQL")
        for action in ("list among", "open one of")
    ]
    first = [row["subject"] for row in rows].index("idle lab")
    sizes, rows[first : first + 9] = rows[first : first + 9], []
    assert [row["subject"] for row in sizes if row["times_smaller"]] == [
        "20 associations",
        "20 MT tests",
        "growth: 20 points",
        "growth: a test of 2 s",
    ]
    assert all(row["peak_mebibytes"] > 0 for row in sizes)
    decoders = [row for row in rows if row["times_tshark"]]
    rows = [row for row in rows if row not in decoders]
    names = ["tshark on 2000 frames", "decode of 2000 frames", "decode of 20000 frames"]
    assert [row["subject"] for row in decoders] == names
    for subject in ("96 cases of q781", "121 cases of q782", "79 cases of q783"):
        suite = rows.pop(0)
        assert (suite["subject"], suite["per_second"]["median"] > 0) == (subject, True)
    links = [rows.pop(0) for _ in range(2)]
    assert [(row["subject"], row["octets"]) for row in links] == [
        ("HDLC links", n) for n in (0, 272)
    ]
    tables = [rows.pop(0)["subject"] for _ in range(2)]
    assert tables == ["relay with 10 routes", "relay with 10000 routes"]
    counting = [rows.pop(0)["subject"] for _ in range(2)]
    assert counting == ["counting", "counting with 1000 flows"]
    relays = ["plain relay", "osmo-stp", "ss7lab up", "ss7lab serve", "test ports"]
    expected = {(name, size, 256) for name in [*relays, "MT round trips"] for size in (32, 272)}
    expected |= {(name, 32, 1) for name in relays}
    expected |= {("TCAP dialogues", 32, 256)}
    mrvts = rows.pop()
    assert (mrvts["subject"], mrvts["per_second"]["median"] > 0) == ("MRVTs among 24 points", True)
    held = rows.pop()
    assert (held["subject"], held["peak_mebibytes"] > 0) == ("TCAP dialogues held open", True)
    assert {(row["subject"], row["octets"], row["in_flight"]) for row in rows} == expected
    for row in rows:
        assert min(row["per_second"]["median"], row["peak_mebibytes"], row["times_osmo_stp"]) > 0
