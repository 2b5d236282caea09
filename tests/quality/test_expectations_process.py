"""Great Expectations in a process of its own gives the verdicts that it gives here."""

import sys

import numpy as np
import psutil

from quality import expectations
from quality.expectations_process import expectations_aside, unexpected_values

LIMITS = {"age": (18, 70), "is_copy": None, "is_late": None}
VALUES = {
    "age": np.array([17.0, 18, 70, 71]),
    "is_copy": np.array([False, True]),
    "is_late": np.array([False]),
}
UNEXPECTED = {"age": [17, 71], "is_copy": [True], "is_late": []}


def verdicts():
    return {k: v.tolist() for k, v in unexpected_values("policies", LIMITS, VALUES).items()}


def test_it_answers_and_its_death_skips_no_rule(monkeypatch):
    before = set(psutil.Process().children())
    monkeypatch.delitem(sys.modules, "dagster")
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    monkeypatch.setattr(expectations, "unexpected_values", None)
    with expectations_aside():
        [process] = set(psutil.Process().children()) - before
        assert verdicts() == UNEXPECTED
        monkeypatch.undo()
        process.kill()
        assert verdicts() == UNEXPECTED
    assert not process.is_running()
