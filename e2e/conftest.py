import pytest

# A failed assertion in the harness then shows its values, as one in a test does.
pytest.register_assert_rewrite("harness")


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also run the tests that take minutes")


def pytest_runtest_setup(item):
    if item.get_closest_marker("long") and not item.config.getoption("--long"):
        pytest.skip("it runs with --long")
