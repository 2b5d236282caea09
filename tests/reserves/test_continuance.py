import numpy as np
import pandas as pd
import pytest

from lossbook.assumptions.payments import claim_payments
from lossbook.book import Book
from lossbook.close import Close
from lossbook.core.errors import LossbookError
from lossbook.experience import BenefitTerms, reserve_factors
from lossbook.reserving.open_claims import ClaimAnnuity
from lossbook.settings import Settings
from lossbook.settings.experience import ContinuanceTable
from lossbook.steps.reserves.claims import spells
from lossbook.steps.reserves.continuance import claim_payment_sources, curves_in_use
from lossbook.steps.reserves.continuance_tables import read_continuance
from tests.books import rules_found, worked, write_book

SCHEME = {"cover": "disability", "deferred_days": 30, "max_benefit_months": 12}
POLICY = {
    "cover": "disability",
    "start_date": "2020-01-01",
    "term_months": 120,
    "benefit_amount": 300,
}


def months_paid(close, recoveries=None, own_curves=True):
    cells = close.read("cells")
    curves = curves_in_use(close, own_curves=own_curves)
    payments, curve = claim_payments(cells, np.full(len(cells), 7.0), curves, recoveries)
    return payments[curve[0], 45].sum()


def test_enough_claims_replace_the_mean_duration_with_their_own(tmp_path):
    days = np.ceil(-60 * np.log((np.arange(100) + 0.5) / 100))
    ends = pd.Timestamp("2022-01-01") + pd.to_timedelta(30 + days - 1, "D")
    claims = [
        {"claim_id": n, "policy_id": n, "cover": "disability", "event_date": "2022-01-01"}
        | {"end_date": end.date() if n % 2 else "", "status": "closed", "paid": 10 * paid}
        for n, (end, paid) in enumerate(zip(ends, days, strict=True))
    ]
    policies = [POLICY | {"policy_id": n} for n in range(100)]
    book = write_book(tmp_path, schemes=[SCHEME], policies=policies, claims=claims)
    with worked(book, "continuance") as close:
        assert months_paid(close) == pytest.approx(days.mean() / 30, rel=0.02)
        assert months_paid(close, recoveries=np.array([2.0])) == pytest.approx(1, rel=0.04)
        assert months_paid(close, own_curves=False) == 7
        assert "disability_duration_inferred" in rules_found(close)


def test_the_users_table_holds_on_any_basis_and_is_kept_in_the_close(tmp_path):
    settings = {
        "assumptions": {"basis": "standard"},
        "experience": {"continuance": {"tables": {"disability": {"table": "stay.csv"}}}},
    }
    book = write_book(tmp_path, settings, schemes=[SCHEME], policies=[POLICY])
    (tmp_path / "stay.csv").write_text("entry_age;m0;m1;m2;m3\n30;100;50;10;0\n45;100;80;60;40\n")
    with worked(book, "continuance") as close:
        (tmp_path / "stay.csv").unlink()
        assert months_paid(close) == pytest.approx((70 + 50) / 80)
        assert claim_payment_sources(close, close.read("cells")).tolist() == ["table"]
        assert "disability_table_too_short" in rules_found(close)


@pytest.mark.parametrize(
    ("claim", "exit_day", "ended"),
    [
        ({"end_day": 100}, 100, True),
        ({"end_day": 390}, 389, False),  # reached the benefit limit
        ({"end_day": 200, "last_covered_day": 200}, 200, False),
        ({"is_open": True, "elapsed_days": 70}, 70, False),
        ({"is_open": True, "elapsed_days": 70, "end_day": 90}, 70, False),
        ({"paid": 600}, 90, True),  # two months paid, after one deferred
        ({"paid": 0}, np.nan, True),
    ],
)
def test_a_claim_ends_only_when_its_claimant_is_seen_to_leave(claim, exit_day, ended):
    usual = {"is_open": False, "end_day": np.nan, "elapsed_days": 999, "last_covered_day": 2000}
    usual |= {"paid": 0, "given_reserve": np.nan, "benefit": 300, "entry_age": 40}
    usual |= dict.fromkeys(["event_date", "claims_from", "claims_to"], pd.Timestamp("2023-01-01"))
    usual |= {"is_truncated": False, "months_thin": 0, "days_off_claim": 0}
    [spell] = spells(pd.DataFrame([SCHEME | {"deferred_type": "ED"} | usual | claim])).itertuples()
    assert (spell.entry, spell.exit, spell.ended) == pytest.approx(
        (30, exit_day, ended), nan_ok=True
    )


def read(folder, **files):
    close = Close(Book(folder), "2025-09", Settings(), None)
    return read_continuance(close, ContinuanceTable(**files), [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("entry_age,m0,m1\n30,100,50\n40,100,120\n", 'line 3, column "m1": more claimants'),
        ("entry_age,m0,m1,m2\n30,100,,20\n", 'line 2, column "m1": the cell is empty'),
        ("entry_age,m0,m1\n30,100,50\n30,100,40\n", "line 3.*given twice"),
        ("entry_age,m1,m2\n30,100,50\n", "needs duration 0"),
        ("entry_age,m0,w1\n30,100,50\n", 'column "w1": this is not a duration'),
        ("year,m0,m1\n30,100,50\n", "not a table by entry age"),
    ],
)
def test_a_faulty_table_is_refused_with_its_place(tmp_path, text, message):
    (tmp_path / "stay.csv").write_text(text)
    with pytest.raises(LossbookError, match=message):
        read(tmp_path, table="stay.csv")


def test_bcac_reserves_follow_the_formula_and_invalidity_adds_to_them(public_cases):
    files = {
        "table": "bcac2013_incapacity_continuance.csv",
        "to_invalidity": "bcac2013_incapacity_to_invalidity.csv",
        "invalidity": "bcac2013_invalidity_continuance.csv",
    }
    folder = public_cases / "tables"
    stay, passing, invalid = (pd.read_csv(folder / f, index_col=0) for f in files.values())
    left = stay.loc[45].to_numpy()
    by_hand = sum((left[k] + left[k + 1]) / (2 * left[6]) for k in range(6, 36))
    state = np.array([45]), np.array([180]), np.array([10**5])
    alone, chained = read(folder, table=files["table"]), read(folder, **files)
    assert reserve_factors(left)[6] == pytest.approx(by_hand)
    assert ClaimAnnuity.under(alone, BenefitTerms()).reserve(*state) == pytest.approx(by_hand)

    # At month 48, all who are left are invalids.
    invalids = sum(
        passing.loc[45].iloc[k]
        * np.interp((47 - k) / 12, range(46), invalid.loc[45 + (k + 1) // 12])
        for k in range(36)
    )
    assert chained.at([48 * 30])[chained.rows(45), 0] == pytest.approx(invalids / 1e8)
    assert ClaimAnnuity.under(chained, BenefitTerms()).reserve(*state) > 1.5 * by_hand
