"""One simulated lender, delivered three ways for 14 months, as three partners of one book."""

import numpy as np
import pandas as pd
import pytest

from lossbook.accounts.ratios import ADDITIVE
from lossbook.book import Book
from lossbook.core.months import add_months, month_end
from tests.books import keep_as_finished, worked

KINDS = ("full", "in_force", "changes")
MONTHS = [add_months("2024-12", n) for n in range(14)]
SETTINGS = """
deliveries: {full: full, in_force: in_force, changes: changes}
quality: {history: {full: complete, in_force: complete, changes: complete}}
assumptions: {basis: standard}
new_business: {years: 1}
"""


def simulate(seed, size=400):
    """Policies with their lapse, death and repricing; claims with their reporting and end."""
    rng = np.random.default_rng(seed)

    def after(start, mean_days):
        return start + pd.to_timedelta(rng.exponential(mean_days, size).astype(int), "D")

    start = pd.Series(
        pd.Timestamp("2024-12-01") + pd.to_timedelta(rng.integers(-200, 300, size), "D")
    )
    policies = pd.DataFrame(
        {
            "policy_id": np.arange(size),
            "cover": rng.choice(["death", "disability"], size),
            "birth_date": "1980-05-17",
            "start_date": start,
            "end_date": after(start, 900) + pd.Timedelta(days=90),
            "premium_type": rng.choice(["monthly", "quarterly", "annual", "single"], size),
            "premium": rng.integers(20, 200, size),
            "benefit_amount": 900,
        }
    )
    lapse, event = after(start, 1500), after(start, 1500)
    has_claim = (event < lapse) & (event < policies["end_date"])
    dies = has_claim & (policies["cover"] == "death")
    policies = policies.assign(
        exit_date=lapse.where(~dies, event),
        exit_reason=np.where(dies, "death", "lapse"),
        repriced=after(start, 500).where(policies["premium_type"] != "single"),
    )
    reported = after(event, 40)
    claims = policies[["policy_id", "cover"]].assign(
        claim_id=policies["policy_id"],
        event_date=event,
        reported_date=reported,
        ends=after(reported, 60),
    )
    return policies, claims[has_claim]


def known(policies, claims, day):
    """The full files at the end of `day`."""
    has_left = policies["exit_date"] <= day
    policies = policies.assign(
        premium=policies["premium"]
        * np.where(policies["repriced"] <= policies["exit_date"].clip(upper=day), 1.2, 1),
        exit_date=policies["exit_date"].where(has_left),
        exit_reason=policies["exit_reason"].where(has_left),
    ).drop(columns="repriced")
    is_open = claims["ends"] > day
    claims = claims.assign(
        status=np.where(is_open, "open", "closed"), paid=900 * ~is_open, reserve=900 * is_open
    ).drop(columns="ends")
    return policies[policies["start_date"] <= day], claims[claims["reported_date"] <= day]


def changed(now, before):
    return (
        now
        if before is None
        else now.merge(before, "left", indicator=True).query("_merge == 'left_only'")[now.columns]
    )


def deliver(book, month, now, before):
    (policies, claims), day = now, pd.Timestamp(month_end(month))
    new_policies, new_claims = map(changed, now, before)
    is_seen = policies["policy_id"].isin(before[0]["policy_id"]) if before[0] is not None else False
    in_force = ~(is_seen & (policies["exit_date"].notna() | (policies["end_date"] <= day)))
    files = {
        "policies": (policies, policies[in_force], new_policies),
        "claims": (
            claims,
            pd.concat([claims.query("status == 'open'"), new_claims]).drop_duplicates(),
            new_claims,
        ),
    }
    (folder := book.extracts_folder(month)).mkdir(parents=True)
    for name, by_kind in files.items():
        rows = [own.assign(scheme_id=kind) for kind, own in zip(KINDS, by_kind, strict=True)]
        pd.concat(rows).to_csv(folder / f"{name}.csv", index=False)
    schemes = pd.DataFrame({"scheme_id": KINDS, "partner": KINDS, "country": "FR"})
    schemes = schemes.merge(pd.DataFrame({"cover": ["death", "disability"]}), "cross")
    schemes.assign(commission_rate=0.2, profit_share_rate=0.5).to_csv(
        folder / "schemes.csv", index=False
    )


def test_full_files_changes_and_files_in_force_tell_one_story(tmp_path):
    book, history, before, booked = Book(tmp_path), simulate(seed=13), (None, None), None
    book.settings_file.write_text(SETTINGS)
    for month in MONTHS:
        now = known(*history, pd.Timestamp(month_end(month)))
        deliver(book, month, now, before)
        with worked(book, "booked", month) as close:
            keep_as_finished(close)
            performance, earlier, booked = close.read("performance"), booked, close.read("booked")
            assert close.count("rejected_rows") == 0
        before = now

        full, in_force, changes = (
            performance[performance["partner"] == kind]
            .set_index(["basis", "month", "cover"])
            .select_dtypes(float)
            for kind in KINDS
        )
        pd.testing.assert_frame_equal(changes, full, rtol=1e-9, atol=1e-7)
        past, in_force = full.loc["actual"].sum(), in_force.loc["actual"].sum()
        assert in_force["earned_premium"] == pytest.approx(past["earned_premium"], rel=0.005)
        for totals in (past, in_force):
            assert totals["claim_count"] == len(now[1])
            assert totals["claims_incurred"] - totals["ibnr"] == pytest.approx(900 * len(now[1]))

        actual = performance.query("basis == 'actual'")
        by_origin = booked.groupby(["scheme_id", "origin_year"])[ADDITIVE].sum()
        by_year = actual.groupby(["scheme_id", actual["month"].dt.year])[ADDITIVE].sum()
        assert by_origin.to_numpy() == pytest.approx(by_year.to_numpy(), abs=1e-4)
        if earlier is not None:
            kept = booked[booked["month"] < month].reset_index(drop=True)
            pd.testing.assert_frame_equal(kept, earlier, check_exact=True)
    assert len(now[1]) > 20
