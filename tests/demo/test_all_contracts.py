"""The demo book with `all_contracts`: what it sells, and whether a close agrees with it."""

import pandas as pd
import pytest

from lossbook.book import Book
from lossbook.demo import write_demo_book
from tests.books import worked

POLICY = ["scheme_id", "policy_id"]
COVER = [*POLICY, "insured_id", "cover"]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("contracts")
    options = {"dirt": False, "frequency_ratio": 8, "next_year": False, "all_contracts": True}
    return folder, write_demo_book(folder, 3_000, months=["2025-09"], **options)


def read(demo, kind):
    rows = pd.read_csv(demo[0] / "extracts" / "2025-09" / f"{kind}.csv")
    return rows.assign(**{c: pd.to_datetime(rows[c]) for c in rows if c.endswith("_date")})


def test_it_sells_every_kind_of_loan_and_has_every_kind_of_claim(demo):
    policies, claims = read(demo, "policies"), read(demo, "claims")
    assert set(policies["repayment"].dropna()) == {"annuity", "in_fine", "linear", "balloon"}
    assert "half_yearly" in set(policies["premium_type"])
    assert "invalidity" in set(claims["cover"])
    paid = claims.groupby("status")["paid"].sum()
    assert paid["pending"] == 0
    errors = demo[1].paid_in_error.set_index("claim_id")["ultimate"]
    declined = claims.query("status == 'declined' and paid > 0 and scheme_id.str[:2] == 'FR'")
    assert len(declined)
    assert declined["paid"].tolist() == pytest.approx(errors[declined["claim_id"]].tolist())


def test_nobody_claims_on_a_joint_loan_once_it_is_repaid(demo):
    claims = read(demo, "claims").query("status != 'declined'")
    claims = claims.merge(read(demo, "policies")[[*COVER, "insured_share"]], on=COVER)
    claims = claims.merge(read(demo, "schemes"), on=["scheme_id", "cover"])
    repaid = claims.query("claim_ends == 'policy' and insured_share == 1")
    assert len(repaid) > 20
    assert not repaid.duplicated(POLICY).any()
    later = claims.merge(repaid[[*POLICY, "event_date"]], on=POLICY, suffixes=("", "_repaid"))
    assert (later["event_date"] <= later["event_date_repaid"]).all()


def test_a_claim_and_its_relapse_are_paid_their_days_less_one_deferred_period(demo):
    spells = read(demo, "claims").query("scheme_id in ('FR09', 'FR11') and status == 'closed'")
    spells = spells.assign(days=(spells["end_date"] - spells["event_date"]).dt.days + 1)
    pairs = spells.merge(spells, on=COVER, suffixes=("", "_next"))
    pairs = pairs[(pairs["event_date_next"] - pairs["end_date"]).dt.days.between(1, 60)]
    truth = demo[1].claims.set_index("claim_id")
    assert len(pairs) > 5
    assert not pairs["claim_id_next"].isin(truth.index).any()
    months = (pairs["days"] + pairs["days_next"] - 30).clip(upper=36 * 30) / 30
    whole, paid = truth.loc[pairs["claim_id"]], (pairs["paid"] + pairs["paid_next"]).to_numpy()
    assert paid == pytest.approx(whole["benefit"].to_numpy() * months.to_numpy(), abs=0.2)
    assert paid == pytest.approx(whole["ultimate"].to_numpy(), abs=0.2)


def test_a_close_reconciles_with_its_ledger(demo):
    with worked(Book(demo[0]), "reconciliation") as close:
        rows = close.read("reconciliation").dropna(subset="extract_amount")
        reasons = set(close.read("policies")["exit_reason"].dropna())
    assert "claim" in reasons
    assert rows["extract_amount"].tolist() == pytest.approx(rows["ledger_amount"].tolist(), abs=0.1)
