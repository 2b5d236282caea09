import pytest

from tests.pins import PINS, pinned
from tests.promises import broken_promises
from tests.released import ARCHIVES, release_name, unpack

pytestmark = pytest.mark.quick


@pytest.mark.parametrize("name", PINS)
def test_pins_may_only_grow(name):
    today = list(PINS[name]())
    assert broken_promises(name, pinned(name), today) == [], "Users rely on these: put them back."
    assert today == pinned(name), "Pin what is new: run `python -m tests.pins`."


@pytest.mark.parametrize("archive", ARCHIVES, ids=release_name)
def test_editing_a_pin_by_hand_does_not_take_back_what_a_release_promised(archive, tmp_path):
    folder = unpack(archive, tmp_path, "pinned") / "pinned"
    promised = {name: pinned(name, folder) for name in PINS}
    assert len(promised["library"]) > 100
    for name, lines in promised.items():
        assert broken_promises(name, lines, pinned(name)) == []


@pytest.mark.parametrize(
    ("name", "promised", "today", "holds"),
    [
        ("library", "f(a, b=1)", "f(a, b=1, c=2, *, d=3)", True),
        ("library", "f(a, *, b=1)", "f(a=0, b=1)", True),
        ("library", "f(a, b=1)", "f(a, c=1)", False),
        ("library", "f(a, b=1)", "f(a, b=2)", False),
        ("library", "f(a, b=1)", "f(a, c=0, b=1)", False),
        ("library", "f(a, b=1)", "f(a, *, b=1)", False),
        ("library", "f(a)", "f(a, b)", False),
        ("library", "f(a)", "g(a)", False),
        ("library", "C.size", "C.size(self)", False),
        ("commands", "lossbook run DIR --force", "lossbook run DIR --dry --force", True),
        ("commands", "lossbook run DIR --force", "lossbook run DIR --dry", False),
        ("commands", "lossbook run DIR", "lossbook run DIR MONTH", False),
        ("settings", "seed = 0", "seed = 1", False),
        ("marts_columns", "format 1|a.x DATE", "format 2|a.w DATE|a.x DATE", True),
        ("marts_columns", "format 1|a.x DATE", "format 2|a.x VARCHAR", False),
        ("asset_graph", "c [g] <- a", "a [g] <- nothing|b [g] <- a|c [g] <- b", True),
        ("asset_graph", "c [g] <- a", "a [g] <- nothing|c [g] <- nothing", False),
        ("asset_graph", "a [g] <- nothing", "a [h] <- nothing", False),
        (
            "asset_graph",
            "a [g] <- nothing|  check x",
            "a [g] <- nothing|b [g] <- a|  check x",
            False,
        ),
        ("asset_graph", "job j: a, c", "job j: a, b, c", True),
        ("asset_graph", "job j: a, c", "job j: a", False),
    ],
)
def test_what_counts_as_growth(name, promised, today, holds):
    assert (broken_promises(name, promised.split("|"), today.split("|")) == []) is holds
