import sys

import numpy as np
import pandas as pd
import pytest

from lossbook.book import Book
from lossbook.core.errors import LossbookError
from lossbook.demo import write_demo_book
from lossbook.steps.studies.reinsurance import study_reinsurance
from lossbook.steps.studies.value import study_value
from lossbook.studies.reinsurance.copulas import fit_copula
from tests.books import MONTH, worked, write_book
from tests.studies.closes import studying


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    """A demo in which only the largest partners have claims enough."""
    book = Book(tmp_path_factory.mktemp("reinsurance") / "book")
    write_demo_book(book.root, 6000, months=[MONTH], dirt=False, next_year=False)
    with worked(book, "accounts") as close:
        close = studying(close, reinsurance={"min_claims": 35, "years": 10_000})
        yield close, study_reinsurance(close)


def next_year(close):
    flows = close.read("performance")
    return flows[flows["month"].between("2025-10-01", "2026-09-01")]


def test_a_partner_with_too_few_claims_falls_back_and_says_so(studied):
    close, findings = studied
    need = close.read("reinsurance_need").set_index("partner")
    thin = need[need["observed_claims"] < 35]
    assert 0 < len(thin) < len(need)
    assert set(need.index[need["method"] == "poisson_gamma"]) == set(thin.index)
    assert thin["stressed_cost"].equals(thin["simulated_cost"])
    assert set(close.read("incidence_pieces")["partner"]) == set(need.index) - set(thin.index)
    told = [f.message for f in findings if f.rule == "reinsurance_fallback"]
    assert [message.split(" has ")[0] for message in told] == list(thin.index)


def test_the_verdict_sets_the_stress_against_half_of_next_year_s_profit_both_net(studied):
    close, _ = studied
    need, flows = close.read("reinsurance_need").set_index("partner"), next_year(close)
    costs = flows[["claims_incurred", "commission", "expenses", "profit_share"]].sum(axis=1)
    ceded = flows["ceded_premium"] - flows["ceded_claims"] - flows["reinsurance_commission"]
    profit = (flows["earned_premium"] - costs - ceded).groupby(flows["partner"]).sum()[need.index]
    assert need["profit_limit"].to_numpy() == pytest.approx(profit.clip(lower=0) / 2)
    disability = flows.query("cover == 'disability'").groupby("partner").sum(numeric_only=True)
    kept = (1 - disability["ceded_claims"] / disability["claims_incurred"])[need.index]
    assert kept.min() < 0.9
    excess = kept * (need["stressed_cost"] - need["mean_cost"])
    assert need["net_excess"].to_numpy() == pytest.approx(excess)
    indicated = excess > profit / 2
    assert need["verdict"].tolist() == np.where(indicated, "indicated", "not_indicated").tolist()
    assert (need["simulated_cost"] > need["projected_cost"]).all()
    # Recoveries a quarter slower lengthen a claim by a third at most, as its limit allows.
    assert (need["continuance_cost"] / need["projected_cost"]).between(1.05, 1.6).all()


def test_simulated_years_cost_on_average_what_the_close_projects(studied):
    close, _ = studied
    treaties, flows = close.read("reinsurance_treaties"), next_year(close)
    half = treaties.query("treaty == 'quota_share' and level == 0.5").set_index("partner")
    net = (flows["claims_incurred"] - flows["ceded_claims"]).groupby(flows["partner"]).sum()
    assert 2 * half["mean_recovery"][net.index].to_numpy() == pytest.approx(net, rel=0.04)
    assert 2 * half["mean_recovery"][half.index.isna()].item() == pytest.approx(net.sum(), rel=0.01)

    bare = treaties.query("treaty == 'none'")
    book, partners = bare[bare["partner"].isna()].iloc[0], bare.dropna(subset="partner")
    assert book["mean_result"] == pytest.approx(partners["mean_result"].sum())
    shortfalls = partners["shortfall_1_in_200"]
    assert shortfalls.max() * 0.9 < book["shortfall_1_in_200"] < shortfalls.sum() * 0.6
    assert (treaties.groupby("partner", dropna=False)["chosen"].sum() == 1).all()


def test_on_the_book_s_own_curves_the_value_s_bands_centre_on_the_close_s_run_off(studied):
    close = studying(studied[0], value={"paths": 300, "max_paths": 300})
    study_value(close)
    bands = close.read("value_bands").query("partner.isna()").set_index(["measure", "year"])
    years = [2025, 2026, 2027]
    flows = close.read("performance").query("basis == 'run_off'")
    earned = flows["earned_premium"].groupby(flows["month"].dt.year).sum()[years]
    assert bands["mean"]["earned_premium"][years].to_numpy() == pytest.approx(earned, rel=0.005)
    accounts = close.read("projected_accounts").query("basis == 'run_off'").groupby("year")
    held = accounts["closing_claim_reserves"].sum()[years]
    assert bands["mean"]["claim_reserves"][years].to_numpy() == pytest.approx(held, rel=0.1)
    assert "standard incidence" in set(close.read("value_swaps")["swap"])


def test_the_same_seed_gives_the_same_study(studied):
    close, _ = studied
    first = [close.read(name) for name in ("reinsurance_need", "reinsurance_treaties")]
    study_reinsurance(close)
    for name, earlier in zip(("reinsurance_need", "reinsurance_treaties"), first, strict=True):
        pd.testing.assert_frame_equal(close.read(name), earlier, check_exact=True)


def test_without_pyvinecopulib_the_study_names_it_and_prices_the_same_treaties(
    studied, monkeypatch
):
    close, _ = studied
    fitted = close.read("reinsurance_need").query("method == 'copula'")["partner"]
    treaties = close.read("reinsurance_treaties")
    monkeypatch.setitem(sys.modules, "pyvinecopulib", None)
    close.db.begin()  # the other tests share this close
    try:
        findings = study_reinsurance(close)
        assert set(close.read("reinsurance_need")["method"]) == {"poisson_gamma"}
        pd.testing.assert_frame_equal(close.read("reinsurance_treaties"), treaties)
    finally:
        close.db.rollback()
    [told] = [f.message for f in findings if f.rule == "reinsurance_no_copulas"]
    assert all(word in told for word in ["pyvinecopulib", "ARM", *fitted])
    assert not any("at too few ages" in f.message for f in findings)
    with pytest.raises(LossbookError, match="pyvinecopulib, which is not installed"):
        fit_copula(np.arange(9.0), np.arange(9.0))


def test_the_1_in_200_year_of_a_death_only_partner_is_a_poisson_quantile(tmp_path):
    settings = {
        "assumptions": {"basis": "standard", "mortality": {"frequency": 0.01}, "lapse": 0},
        "new_business": {"years": 0},
        "studies": {"reinsurance": {"prior_uncertainty": 0.001, "other_volatility": 0}},
    }
    policies = [{"policy_id": f"P{n}"} for n in range(200)]
    with worked(write_book(tmp_path, settings, policies=policies), "reinsurance_need") as close:
        need, bare = (
            close.read("reinsurance_need").iloc[0],
            close.read("reinsurance_treaties").iloc[0],
        )
    assert (need["verdict"], need["mean_cost"]) == ("no_disability_cover", 0)
    # Of 2 deaths expected, 5 or fewer have a chance of 98.3%, 6 of 99.55% and 7 of 99.9%.
    premium = 10 * 200 * sum(0.99 ** (month / 12) for month in range(12))
    assert (premium - bare["result_1_in_200"]) / 10_000 == pytest.approx(6.5, abs=0.501)


def test_a_book_with_nothing_left_in_force_needs_nothing_and_is_worth_nothing(tmp_path):
    with worked(
        write_book(tmp_path, policies=[{"start_date": "2020-01-01"}]), "reinsurance_need"
    ) as close:
        assert set(close.read("reinsurance_treaties").query("chosen")["treaty"]) == {"none"}
        study_value(close)
        assert close.execute("SELECT lives, mcev, pvfp_std_error FROM book_value").fetchall() == [
            (0, 0, 0)
        ]
