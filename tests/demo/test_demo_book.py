import numpy as np
import pandas as pd
import pytest

import lossbook.demo
from lossbook.core.codes import COVERS, INVALIDITY_COVERS, MONTHLY_COVERS, PREMIUM_MONTHS
from lossbook.core.errors import LossbookError
from lossbook.demo import LOSS_MAKING_SCHEME, write_demo_book
from tests.books import query

KEY = ["scheme_id", "policy_id", "insured_id", "cover"]


def read(folder, kind, month="2025-09"):
    files = sorted((folder / "extracts" / month).glob(f"{kind}*"))
    parts = [pd.read_parquet(f) if f.suffix == ".parquet" else pd.read_csv(f) for f in files]
    rows = pd.concat(parts, ignore_index=True)
    return rows.assign(**{c: pd.to_datetime(rows[c]) for c in rows if c.endswith("_date")})


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    """A book with no dirt and frequent claims, at two closes a year apart, and its truth."""
    folder = tmp_path_factory.mktemp("clean")
    options = {"frequency_ratio": 2, "mean_delay_days": 100, "file_format": "parquet"}
    return folder, write_demo_book(
        folder, 30_000, 1, months=["2024-09", "2025-09"], dirt=False, **options
    )


@pytest.fixture(scope="module")
def claims(clean):
    """Accepted claims, with their covers and their schemes' terms."""
    folder, _ = clean
    policies = read(folder, "policies").rename(columns={"end_date": "policy_end"})
    joined = read(folder, "claims").merge(policies, on=KEY, validate="m:1")
    return joined.merge(read(folder, "schemes"), on=["scheme_id", "cover"]).query(
        "status != 'declined'"
    )


def test_the_book_has_the_usual_covers_and_premium_types_and_the_policies_asked_for(clean):
    policies = read(clean[0], "policies")
    assert policies["policy_id"].nunique() == 30_000
    assert set(policies["cover"]) == set(COVERS) - set(INVALIDITY_COVERS)
    assert set(policies["premium_type"]) == set(PREMIUM_MONTHS) - {"half_yearly"}
    assert not policies.duplicated(KEY).any()


def test_claims_respect_their_schemes_terms(claims):
    assert ((claims["event_date"] - claims["start_date"]).dt.days >= claims["exclusion_days"]).all()
    assert (claims["event_date"] <= claims["exit_date"].fillna(claims["policy_end"])).all()
    ended = claims[claims["cover"].isin(MONTHLY_COVERS) & (claims["status"] == "closed")]
    assert (ended["end_date"] <= ended["policy_end"]).all()
    days = (ended["end_date"] - ended["event_date"]).dt.days + 1
    assert (days > ended["deferred_days"]).all()

    paid_days = days - ended["deferred_days"] * ended["deferred_type"].str.startswith("E")
    paid_days -= paid_days % 30 * ended["deferred_type"].str.endswith("M")
    assert (paid_days <= 30 * ended["max_benefit_months"]).all()
    income = ended["benefit_amount"].notna()
    due = (ended["benefit_amount"] * paid_days / 30)[income]
    assert income.sum() > 100
    assert ended.loc[income, "paid"].tolist() == pytest.approx(due.tolist(), abs=0.006)


def test_a_death_ends_every_cover_of_the_person(clean, claims):
    deaths = claims[claims["cover"] == "death"].groupby("insured_id")["event_date"].max()
    theirs = read(clean[0], "policies").join(deaths, on="insured_id", how="inner")
    age = (theirs["event_date"] - theirs["birth_date"]).dt.days / 365.25
    theirs = theirs[age < 64.9]
    assert (theirs.groupby("insured_id")["policy_id"].nunique() > 1).any()
    assert (theirs["exit_date"].fillna(theirs["end_date"]) <= theirs["event_date"]).all()


def test_payments_add_up_to_each_claims_paid(clean, claims):
    paid = read(clean[0], "payments").groupby("claim_id")["amount"].sum()
    assert claims["claim_id"].map(paid).fillna(0).tolist() == pytest.approx(claims["paid"].tolist())


def test_an_earlier_snapshot_is_the_same_history_as_it_was_then_known(clean):
    folder, truth = clean
    then, now = (read(folder, "claims", month) for month in ("2024-09", "2025-09"))
    assert set(then["claim_id"]) == set(now.query("reported_date <= '2024-09-30'")["claim_id"])
    unreported = truth.claims[~truth.claims["claim_id"].isin(now["claim_id"])]
    assert len(unreported) > 100 and (unreported["reported_date"] > "2025-09-30").all()
    delays = (truth.claims["reported_date"] - truth.claims["event_date"]).dt.days
    assert delays[truth.claims["cover"] == "death"].mean() == pytest.approx(100, rel=0.15)


def test_case_reserves_foretell_what_open_claims_go_on_to_cost(clean, claims):
    held = claims.query("status == 'open'").merge(clean[1].claims[["claim_id", "ultimate"]])
    assert held["reserve"].isna().any()
    held = held[(held["currency"] == "EUR") & held["cover"].isin(MONTHLY_COVERS)]
    assert (held["paid"] + held["reserve"]).sum() == pytest.approx(held["ultimate"].sum(), rel=0.1)


def test_the_claims_drawn_agree_with_the_truth_kept(clean):
    _, truth = clean
    rates, ahead = (
        truth.frequencies,
        truth.next_year.query("cover != 'death'").sum(numeric_only=True),
    )
    expected = (rates["frequency"] * rates["exposure_years"]).groupby(rates["cover"]).sum()
    drawn = (
        truth.incurred.groupby("cover")["claim_count"].sum().reindex(expected.index, fill_value=0)
    )
    assert ((drawn - expected).abs() < 3.5 * np.sqrt(expected)).all()
    standard = rates["standard_frequency"] @ rates["exposure_years"]
    assert expected.sum() / standard == pytest.approx(2, rel=0.2)
    for flow, tolerance in {
        "claim_count": 0.08,
        "claims_incurred": 0.15,
        "earned_premium": 0.01,
    }.items():
        assert ahead[f"realised_{flow}"] == pytest.approx(ahead[f"expected_{flow}"], rel=tolerance)


def test_first_year_lapses_agree_with_the_truth_kept(clean):
    folder, truth = clean
    sold = read(folder, "policies").query(
        "scheme_id == 'FR02' and cover == 'death' and start_date < '2024-09-30'"
    )
    lapsed = (sold["exit_reason"] == "lapse") & (
        (sold["exit_date"] - sold["start_date"]).dt.days < 365
    )
    rates = truth.lapse_rates.set_index(["scheme_id", "loan_type", "policy_year"])["lapse_rate"]
    assert lapsed.mean() == pytest.approx(rates["FR02", "consumer", 1], abs=0.025)


def test_a_large_book_is_written_in_batches_with_one_ledger(tmp_path, monkeypatch):
    monkeypatch.setattr(lossbook.demo, "BATCH", 400)
    truth = write_demo_book(tmp_path, 801, months=["2025-09"], dirt=False, frequency_ratio=5)
    assert len(list(tmp_path.glob("extracts/2025-09/policies_*"))) == 3
    assert read(tmp_path, "policies")["policy_id"].nunique() == 801
    assert truth.claims["claim_id"].is_unique
    payments, ledger = read(tmp_path, "payments"), read(tmp_path, "ledger")
    assert ledger.query("account == 'claims_paid'")["amount"].sum() == pytest.approx(
        payments.query("payment_date >= '2024-01-01'")["amount"].sum()
    )


def test_a_seed_gives_one_book_and_an_untouched_demo_can_be_replaced(tmp_path):
    def written(seed):
        write_demo_book(tmp_path, 50, seed, months=["2025-09"], next_year=False)
        return contents(tmp_path)

    first = written(0)
    (tmp_path / "marts.duckdb").write_text("stale")
    assert written(1) != first
    assert written(0) == first


@pytest.mark.parametrize(
    ("is_demo", "name"),
    [(False, "book.yaml"), (True, "book.yaml"), (True, "extracts/2025-09/policies_mine.csv")],
)
def test_a_folder_with_somebodys_work_is_never_overwritten(tmp_path, is_demo, name):
    if is_demo:
        write_demo_book(tmp_path, 1, months=["2025-09"])
    (tmp_path / name).write_text("currency: CHF")
    before = contents(tmp_path)
    with pytest.raises(LossbookError, match=r"not a demo book|added or changed"):
        write_demo_book(tmp_path, 10)
    assert contents(tmp_path) == before


def test_the_close_finds_the_planted_break_and_bad_rows_and_no_others(demo_book):
    lines = query(demo_book, "FROM reconciliation WHERE close_month = '2025-09'")
    gaps = lines[lines["status"] != "ok"][["status", "partner", "account"]]
    assert lines["account"].nunique() == 6
    assert sorted(gaps.itertuples(index=False, name=None)) == [
        ("break", "Banca Montelvio", "earned_premium"),
        ("not_comparable", "Lånegläntan", "claims_incurred"),
    ]
    findings = query(demo_book, "FROM quality_findings WHERE close_month = '2025-09'")
    rejected = findings[findings["severity"] == "rejected"].groupby("extract")["row_count"].sum()
    assert rejected.to_dict() == {"claims": 1, "policies": 5}


def test_most_schemes_are_profitable_and_one_clearly_is_not(demo_book):
    ratios = query(
        demo_book,
        "FROM ratios_by_scheme WHERE close_month = '2025-09' AND basis = 'run_off' AND year = 2026",
    ).set_index("scheme_id")["combined_ratio"]
    assert ratios[ratios > 1].index.tolist() == [LOSS_MAKING_SCHEME]
    assert ratios[LOSS_MAKING_SCHEME] > 1.1
    assert (ratios < 0.9).mean() > 0.6
    assert ratios.between(0.9, 0.95).any()
