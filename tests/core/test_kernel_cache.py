"""A cached kernel is compiled again when anything that it was compiled from has changed."""

import os
import subprocess
import sys

import pytest

from lossbook.core.sources import ROOT, imported_files

KERNELS = """
from lossbook.core.compiled import kernel, ufunc
from toy.formulas import loaded
from toy.shapes import {shape} as Shape

@kernel
def premium(shape):
    return loaded(shape.amount)

@ufunc
def premiums(amount):
    return loaded(amount)

print(premium(Shape(100.0)), premiums(100.0), len(premium.stats.cache_hits))
"""
FORMULAS = """
from lossbook.core.compiled import inlined
from toy.deep.constants import LOADING

@inlined
def loaded(amount):
    return amount * LOADING
"""
SHAPES = "from typing import NamedTuple\nclass {shape}(NamedTuple):\n    amount: float\n"


def test_a_constant_two_imports_away_and_a_renamed_class_both_renew_the_cache(tmp_path):
    def run(loading, shape):
        files = {
            "kernels": KERNELS.format(shape=shape),
            "formulas": FORMULAS,
            "shapes": SHAPES.format(shape=shape),
            "deep/constants": f"LOADING = {loading}",
            "__init__": "",
        }
        for name, text in files.items():
            path = tmp_path / "toy" / f"{name}.py"
            path.parent.mkdir(parents=True, exist_ok=True)
            if not path.exists() or path.read_text() != text:
                path.write_text(text)
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        command = [sys.executable, "-B", "-c", "import toy.kernels"]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert run(1.5, "Policy") == ["150.0", "150.0", "0"]
    assert run(1.5, "Policy") == ["150.0", "150.0", "1"]
    assert run(2.5, "Policy") == ["250.0", "250.0", "0"]
    assert run(2.5, "Cover") == ["250.0", "250.0", "0"]


@pytest.mark.quick
def test_the_simulation_depends_on_the_constants_and_formulas_of_other_packages():
    files = {
        path.relative_to(ROOT).as_posix()
        for path in imported_files("lossbook.studies.simulation.paths")
    }
    assert {"lossbook/reserving/open_claims.py", "lossbook/contracts/earning.py"} <= files
    assert "lossbook/accounts/watchlist.py" not in files


@pytest.mark.quick
def test_an_import_that_leads_to_no_file_is_an_error(tmp_path):
    (tmp_path / "toy").mkdir()
    (tmp_path / "toy" / "kernels.py").write_text("from toy.moved import RATE")
    with pytest.raises(FileNotFoundError):
        imported_files("toy.kernels", tmp_path)


@pytest.mark.quick
def test_an_import_is_found_however_deep_in_a_function(tmp_path):
    (tmp_path / "toy").mkdir()
    (tmp_path / "toy" / "rates.py").write_text("RATE = 1")
    (tmp_path / "toy" / "kernels.py").write_text(
        "def premium():\n try: pass\n except OSError:\n  match 1:\n   case 1: from toy import rates"
    )
    assert [path.stem for path in imported_files("toy.kernels", tmp_path)] == ["kernels", "rates"]
