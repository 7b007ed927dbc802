"""The benchmark works. Its figures are not judged here."""

from harness import osmo_stp
from harness.product import binary
from harness.requirement import program


def test_one_run_measures_every_subject(processes):
    bench = program(str(binary().with_name("ss7lab-bench")), "ss7lab-bench, beside ss7lab,")
    command = [bench, "--ss7lab", binary(), "--osmo-stp", osmo_stp.path(), "--quick", "--json"]
    rows = processes.start(command).json(timeout=100)
    relays = ["plain relay", "osmo-stp", "ss7lab up", "ss7lab serve"]
    expected = {(name, size, 256) for name in [*relays, "MT round trips"] for size in (32, 272)}
    expected |= {(name, 32, 1) for name in relays}
    assert {(row["subject"], row["octets"], row["in_flight"]) for row in rows} == expected
    for row in rows:
        assert min(row["per_second"]["median"], row["peak_mebibytes"], row["times_osmo_stp"]) > 0
