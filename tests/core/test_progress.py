import re

import pytest

from lossbook.core.progress import listening, tracked
from lossbook.core.sources import ROOT, imported_files

pytestmark = pytest.mark.quick


def test_a_loop_within_a_loop_gives_both_positions():
    heard = []
    with listening(heard.append):
        for _ in tracked("ab", "scenario"):
            assert list(tracked(iter("xy"), "shard", total=2)) == ["x", "y"]
    assert heard[:5] == [
        "scenario 1 of 2",
        "scenario 1 of 2, shard 1 of 2",
        "scenario 1 of 2, shard 2 of 2",
        "scenario 1 of 2",
        "scenario 2 of 2",
    ]
    assert heard[-1] == ""


def test_an_item_is_in_hand_while_it_is_being_made():
    heard = []
    with listening(heard.append):
        made_at = list(tracked((heard[-1] for _ in range(2)), "file", total=2))
    assert made_at == ["file 1 of 2", "file 2 of 2"]


def test_nothing_is_told_of_a_single_item_or_once_nobody_listens():
    heard = []
    with listening(heard.append):
        assert list(tracked([1], "file")) == [1]
    assert list(tracked([1, 2], "file")) == [1, 2]
    assert heard == []


def test_no_kernel_is_compiled_again_when_this_module_changes():
    for path in (ROOT / "lossbook").rglob("*.py"):
        if re.search(r"^@(kernel|ufunc)", path.read_text(encoding="utf-8"), re.MULTILINE):
            module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
            assert ROOT / "lossbook/core/progress.py" not in imported_files(module)
