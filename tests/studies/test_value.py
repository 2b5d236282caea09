"""The value study on closes. The small book's is worked once, and studied many ways."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lossbook.core.errors import LossbookError
from lossbook.steps.studies import population
from lossbook.steps.studies.value import study_value
from lossbook.studies.value import shards
from tests.books import MONTH, SMALL_BOOK, copy_book, worked, write_book
from tests.studies.closes import studying

EXPENSES = {"per_policy": 12, "per_claim": 80, "share_of_claims": 0.02}
#: What makes the study value just what the close projects.
AS_THE_CLOSE = {
    "one_claim_at_a_time": False,
    "tax_rate": 0,
    "investment_yield": 0.02,
    "inflation": {"mean": 0, "volatility": 0},
}
QUICK = {"paths": 100, "max_paths": 100}


@pytest.fixture(scope="module")
def close(tmp_path_factory):
    book = copy_book(SMALL_BOOK, tmp_path_factory.mktemp("value"))
    extracts = book.extracts_folder(MONTH)
    (extracts / "ledger.csv").unlink()
    # Two partners, of whom one shares in profits.
    schemes = pd.read_csv(extracts / "schemes.csv", dtype=str)
    plain = schemes["partner"] < "D"
    schemes["partner"] = np.where(plain, "Plain", "Sharing")
    schemes.loc[plain, "profit_share_rate"] = "0"
    schemes.to_csv(extracts / "schemes.csv", index=False)
    with book.settings_file.open("a", encoding="utf-8") as settings:
        settings.write(f"accounts: {{investment_yield: 0.02, expenses: {EXPENSES}}}\n")
    with worked(book, "accounts") as close:
        yield close


def valued(close, **settings):
    findings = study_value(studying(close, value=QUICK | settings))
    return close.read("embedded_value").set_index("partner"), {f.rule for f in findings}


def test_with_the_options_off_pvfp_is_that_of_the_close_within_its_standard_error(close):
    value, _ = valued(close, paths=2000, **AS_THE_CLOSE)
    accounts = close.read("projected_accounts").query("basis == 'run_off'").groupby("partner")
    expected = accounts["pv_net_result"].sum()
    # Only the timing of profit share within a year differs.
    assert value["projected_pvfp"].to_numpy() == pytest.approx(expected[value.index], abs=5)
    assert ((value["pvfp"] - expected).abs() < 3 * value["pvfp_std_error"]).all()

    book = close.read("book_value").iloc[0]
    assert abs(book["pvfp"] - expected.sum()) < 3 * book["pvfp_std_error"]
    assert book["pvfp_std_error"] == pytest.approx(
        np.hypot.reduce(value["pvfp_std_error"]), rel=0.05
    )
    assert book["mcev"] == pytest.approx((value["vif"] + value["required_capital"]).sum())
    option = value["profit_share_option_cost"]
    assert option["Plain"] == 0 < option["Sharing"]


def test_paths_are_added_until_the_error_is_small_enough_or_the_cap_is_reached(close):
    valued(close)
    first = close.read("book_value").iloc[0]
    precision = 0.7 * first["pvfp_std_error"] / abs(first["pvfp"])
    _, rules = valued(close, max_paths=1500, precision=precision)
    book = close.read("book_value").iloc[0]
    assert 100 < book["paths"] < 1500
    assert book["pvfp_std_error"] <= precision * abs(book["pvfp"])
    assert "value_imprecise" not in rules

    in_batches, rules = valued(close, max_paths=250, precision=1e-6)
    assert "value_imprecise" in rules
    pd.testing.assert_frame_equal(in_batches, valued(close, paths=250)[0], rtol=1e-9)


def test_the_seed_alone_decides_the_result(close, monkeypatch):
    first, _ = valued(close)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    pd.testing.assert_frame_equal(valued(close)[0], first, check_exact=True)
    monkeypatch.setattr(population, "SHARD_LIVES", 60)
    monkeypatch.setattr(shards, "MAX_BATCH_SIZE", 60_000)
    pd.testing.assert_frame_equal(valued(close)[0], first, rtol=1e-6)
    reseeded = replace(close, settings=close.settings.model_copy(update={"seed": 1}))
    assert (valued(reseeded)[0]["pvfp"] != first["pvfp"]).all()


def test_a_dask_cluster_gives_the_same_result(close):
    distributed = pytest.importorskip("distributed")
    here, _ = valued(close)
    options = {
        "processes": False,
        "protocol": "tcp",
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        compute = close.settings.compute.model_copy(
            update={"dask_scheduler": cluster.scheduler_address}
        )
        remote = replace(close, settings=close.settings.model_copy(update={"compute": compute}))
        pd.testing.assert_frame_equal(valued(remote)[0], here, check_exact=True)
        assert cluster.scheduler.n_tasks >= len(here)


def test_swapping_a_table_changes_pvfp_by_the_claims_that_it_changes(close):
    (close.book.root / "tables/short.csv").write_text("entry_age,m0,m1\n40,100,0\n")
    swaps = {
        "same": {"incidence": {"disability": {"frequency": 0.03}}},
        "none": {"incidence": {"disability": {"frequency": 0}}},
        "double": {"incidence": {"disability": {"frequency": 0.06}}},
        "short": {"continuance": {"disability": {"table": "tables/short.csv"}}},
    }
    valued(close, swaps=swaps, **AS_THE_CLOSE)
    effects = close.read("value_swaps").groupby("swap").sum(numeric_only=True)
    change = effects["pvfp_change"]
    assert change["same"] == pytest.approx(0, abs=1e-6)
    assert change["double"] < 0 < change["short"]

    flows = close.read("performance").query("basis == 'run_off' and cover == 'disability'")
    years = (flows["month"] - pd.Timestamp("2025-09-15")).dt.days / 365.25
    costs = 1.02 * flows["claims_incurred"] + 80 * flows["claim_count"] - flows["ceded_claims"]
    saved = (costs * 1.03**-years).groupby(flows["partner"]).sum()
    rows = close.read("value_swaps").query("swap == 'none'").set_index("partner")
    # Less the return on those claims' reserves.
    assert rows["pvfp_change"]["Plain"] == pytest.approx(saved["Plain"], rel=0.01)
    assert 0 < rows["pvfp_change"]["Sharing"] < 0.95 * saved["Sharing"]


def test_a_swap_for_a_cover_that_the_book_lacks_is_refused(close):
    with pytest.raises(LossbookError, match=r"swaps\.mine: the book has no hospitalisation"):
        valued(close, swaps={"mine": {"incidence": {"hospitalisation": {"frequency": 0.1}}}})


def test_a_book_without_risk_is_valued_as_by_hand(tmp_path):
    settings = {
        "assumptions": {"basis": "standard", "mortality": {"frequency": 0}, "lapse": 0},
        "new_business": {"years": 1, "growth": 0.5},
    }
    book = write_book(tmp_path, settings, schemes=[{"commission_rate": 0.2}])
    capital = {"of_premium": 0, "net_assets": 1000}
    with worked(book, "performance") as close:
        value, rules = valued(close, yield_curve={1: 0.1}, capital=capital)
        mcev = close.value("SELECT mcev FROM book_value")
    # 10 a month, less commission and tax: for 15 more months, and for 24 from next January.
    months = 10 * 0.8 * 0.75 * 1.1 ** (-(np.arange(27) + 0.5) / 12)
    assert value.loc["Bank", "vif"] == pytest.approx(months[:15].sum())
    assert value.loc["Bank", "new_business_value"] == pytest.approx(1.5 * months[3:].sum())
    assert mcev == pytest.approx(1000 + months[:15].sum())
    assert rules == {"value_on_defaults"}
