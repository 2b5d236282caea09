"""The example notebook and the manual's examples, run on the demo book."""

import json
import re

import pandas as pd
import pytest

from lossbook.core.sources import ROOT
from tests.books import MONTH

NOTEBOOK = json.loads((ROOT / "examples" / "analysis.ipynb").read_text(encoding="utf-8"))
CODE = [cell for cell in NOTEBOOK["cells"] if cell["cell_type"] == "code"]


def run(sources, book):
    """The names that the code leaves."""
    names = {}
    for source in sources:
        exec(source.replace('"demo-book"', repr(str(book.root))), names)
    return names


def test_the_notebook_is_kept_without_outputs():
    assert NOTEBOOK["nbformat"] == 4
    assert {(cell["execution_count"], *cell["outputs"]) for cell in CODE} == {(None,)}


def test_the_notebook_gives_the_figures_of_the_extracts_and_the_parquet_files(demo_book):
    found = run(("".join(cell["source"]) for cell in CODE), demo_book)
    flows = pd.read_parquet(demo_book.parquet_file("performance", MONTH))
    flows["year"] = pd.to_datetime(flows["month"]).dt.year
    actual = flows[flows["basis"] == "actual"]

    sums = flows.groupby("year")[["claims_incurred", "earned_premium"]].sum().loc[2023:2027]
    ratios = sums["claims_incurred"] / sums["earned_premium"]
    assert found["years"]["loss_ratio"].tolist() == pytest.approx(ratios.tolist())
    assert found["scheme"] == "IT07"  # which the demo underprices
    premiums = actual.query("scheme_id == 'IT07'").groupby("cover")["earned_premium"].sum()
    assert found["covers"]["earned_premium"].tolist() == pytest.approx(premiums.tolist())
    incurred = actual["claims_incurred"].sum()
    assert found["cohorts"]["claims_incurred"].sum() == pytest.approx(incurred)

    policies = pd.read_csv(demo_book.extracts_folder(MONTH) / "policies.csv", dtype=str)
    assert {line.name for line in found["chart"].data} == set(policies["channel"])
    monthly = policies.query("policy_id == '00000001' and cover == 'death'")["premium"]
    assert found["policy"]["basis"].tolist() == ["actual", "run_off", "run_off"] * 2
    earned = found["policy"].query("basis == 'actual'")["earned_premium"]
    assert earned.tolist() == pytest.approx(monthly.astype(float).tolist())

    reserves = pd.read_parquet(demo_book.parquet_file("reserves", MONTH))
    unpaid = reserves[["given_reserve", "estimated_reserve", "ibnr"]].sum().sum()
    paid = found["triangle"].ffill(axis=1).iloc[:, -1].sum()
    assert paid == pytest.approx(incurred - unpaid, rel=1e-3)  # reserves are at today's rates
    [tried] = found["tried"].to_dict("records")
    assert tried["earned_premium"] < tried["earned_premium_after"] <= 1.15 * tried["earned_premium"]
    assert tried["claims_incurred_after"] == pytest.approx(tried["claims_incurred"])


def test_each_call_in_the_manual_gives_rows(demo_book):
    page = (ROOT / "docs" / "notebooks.md").read_text(encoding="utf-8")
    code = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    frames = run(["frames = []", re.sub(r"(?m)^book\..*", r"frames += [\g<0>]", code)], demo_book)
    assert len(frames["frames"]) == 7
    assert all(len(frame) for frame in frames["frames"])
