import pytest

from tests.pins import FOLDER, PINS


@pytest.mark.parametrize("name", PINS)
def test_what_users_depend_on_changes_only_on_purpose(name):
    pinned = (FOLDER / f"{name}.txt").read_text(encoding="utf-8").splitlines()
    assert list(PINS[name]()) == pinned, "If this is meant, run `python -m tests.pins`."
