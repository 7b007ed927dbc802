import pytest

# A failed assertion in the harness then shows its values, as one in a test does.
pytest.register_assert_rewrite("harness")
