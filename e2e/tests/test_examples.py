"""The example clients, with no TLS or token. test_compose.py runs them with both."""

import pytest

from harness import examples


@pytest.mark.parametrize("language", examples.LANGUAGES)
def test_an_example_reports_the_run_that_is_stored(processes, ss7lab, lab, language):
    run_id, received = examples.run(processes, language, ss7lab.environment)
    run = ss7lab.stored(run_id)
    assert (run["verdict"], run["received"]) == ("pass", received)
