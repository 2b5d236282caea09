"""A book that a release stored opens whole, and gives what that release gave for it.

When a later release corrects a figure, leave that figure out of the comparison in `CORRECTED`, with
the reason. A corrected estimate moves nearly every figure, so `released_estimates` turns it off.
What a release had published never changes.
"""

import json
import shutil
from contextlib import ExitStack
from dataclasses import asdict
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from lossbook.book import Book
from lossbook.book.files import file_digest, remove
from lossbook.close.database import connect, statement
from lossbook.close.opening import read_close
from lossbook.steps.assumptions.basis import load_basis
from lossbook.steps.projection.scenarios import Scenarios
from orchestration.cli import main
from tests.books import copy_book
from tests.released import ARCHIVES, release_name, unpack
from tests.released.record import LATEST, NEXT, SIGNED, WHAT_IF

#: Columns that tell when and by what a mart was made, and not what it says.
OF_THE_RUN = ["published_at", "version", "seconds"]
#: Reworded, or added to.
REWORDED = {
    "quality_findings": ["message"],
    "closes": ["settings", "settings_hash"],
    "scenarios": ["changes"],  # the shipped stresses of disability name the invalidity covers too
}
#: By mart, the columns that today's calculation rightly gives otherwise than format 1 did.
CORRECTED = {
    "run_steps": ["row_count"],  # `reserves` counts claims, now that `ibnr` writes its mart
    # The profit share is the close's own, collected premiums are not repriced, a lifetime counts,
    # and good drift is netted against bad.
    "repricing": ["combined_ratio", "premium_change", "outcome"],
    "watchlist": [
        *("rank", "status", "money_at_stake", "shortfall", "drift_cost", "result"),
        *("combined_ratio", "premium_change", "tipping_scenario", "reasons", "action"),
    ],
    # The limit is net of the quota shares.
    "reinsurance_need": ["profit_limit", "verdict"],
    "reinsurance_treaties": ["profit_limit", "within_limit", "chosen"],
}
NEW_WARNINGS = ["cover_runs_on", "empty_file"]
FORMAT_1_SETTINGS = """
reserving:
  by_partner: false
  large_claim: {death: 1000000000, disability: 1000000000, unemployment: 1000000000}
credibility: {borrow_from_related: false}
"""


#: Up to format 2, the loans that the forest learns from were drawn by their policy number.
DRAW_BY_NUMBER = """
SELECT loan_type = 'mortgage' AS mortgage, * EXCLUDE (traits) FROM policy_loans
WHERE loan_amount > 0 AND (loan_type IS NOT NULL) = $labelled
ORDER BY hash(scheme_id, policy_id, $seed::BIGINT), cover_id LIMIT $size
"""


@pytest.fixture(scope="module", autouse=True)
def released_estimates(release):
    """Without the corrections that no setting turns off."""
    nothing = pd.DataFrame({"segment": [0], "month": 12 * 2025 + 11, "claims_incurred": 0.0})
    patches = []
    if release.format <= 2:
        patches += [
            mock.patch(
                "lossbook.close.close.statement",
                lambda name: DRAW_BY_NUMBER if name == "policy_loan_sample" else statement(name),
            ),
            # The embedded value earned interest on commission that was already paid.
            mock.patch("lossbook.studies.value.results.invested_premium", lambda _, upr: upr),
        ]
    if release.format == 1:
        patches += [
            mock.patch.object(Scenarios, "_revalued", return_value=nothing),
            mock.patch(
                "lossbook.steps.reserves.reporting.await_deferred_period", return_value=False
            ),
            mock.patch("lossbook.credibility.multipliers.prior_from_abroad", return_value=1.0),
        ]
    with ExitStack() as stack:
        for patch in patches:
            stack.enter_context(patch)
        yield


def lossbook(*arguments):
    assert main([str(argument) for argument in arguments]) == 0


def stored_closes(book):
    """The digest of every file that no later release may touch."""
    paths = [*book.signed_folder(SIGNED).rglob("*"), *map(book.close_file, (SIGNED, LATEST))]
    return {path: file_digest(path) for path in paths if path.is_file()}


def assert_same_marts(found, expected, corrected=None):
    """Every row and column of the release's marts is there, to within rounding."""
    with connect(found, read_only=True) as ours, connect(expected, read_only=True) as theirs:
        for (mart,) in theirs.execute("SHOW TABLES").fetchall():
            released = theirs.execute(f"FROM {mart}").df()
            left_out = OF_THE_RUN + (corrected or {}).get(mart, [])
            released = released.drop(columns=left_out, errors="ignore")
            today = ours.execute(f"FROM {mart}").df()[released.columns]
            if mart == "run_steps":  # there may be more assets now
                today = today[today["step"].isin(released["step"])]
            if mart == "quality_findings" and corrected:  # it was closed again
                today = today[~today["rule"].isin(set(NEW_WARNINGS) - set(released["rule"]))]
            order = [*released.select_dtypes(exclude=float), *released.select_dtypes(float)]
            frames = (f.sort_values(order, ignore_index=True) for f in (today, released))
            pd.testing.assert_frame_equal(*frames, rtol=1e-6, atol=1e-6, obj=mart)


@pytest.fixture(scope="module", params=ARCHIVES, ids=release_name)
def release(request, tmp_path_factory):
    """`book` as the release left it, which the tests only read or copy."""
    folder = unpack(request.param, tmp_path_factory.mktemp("release"))
    book = Book(folder / "book")
    return SimpleNamespace(
        book=book,
        expected=folder / "expected",
        archive=request.param,
        format=int(release_name(request.param).removeprefix("format-")),
    )


@pytest.fixture(scope="module")
def continued(release, tmp_path_factory):
    """The same book after today's Lossbook has run both studies and closed the next month."""
    folder = unpack(release.archive, tmp_path_factory.mktemp("continued"))
    book = Book(folder / "book")
    before = stored_closes(book)
    for study in ("reinsurance", "value"):
        lossbook("study", study, book.root)
    shutil.move(folder / "next", book.extracts_folder(NEXT))
    with book.settings_file.open("a", encoding="utf-8") as settings:
        settings.write(FORMAT_1_SETTINGS * (release.format == 1))
    lossbook("run", book.root)
    return SimpleNamespace(book=book, before=before)


def test_status_shows_the_signed_month_and_the_published_one(release, capsys):
    lossbook("status", release.book.root, "--json")
    signed, latest = json.loads(capsys.readouterr().out)
    assert (signed["state"], latest["state"]) == ("signed off", "published")
    assert "signed off by The actuary" in signed["notes"][0]
    assert signed["changed"] == latest["changed"] == ["Lossbook"]


def test_the_signed_month_is_still_locked(release, capsys):
    assert main(["run", str(release.book.root), "--month", SIGNED]) == 1
    assert f"{SIGNED} is locked" in capsys.readouterr().err


@pytest.mark.parametrize("month", [SIGNED, LATEST])
def test_explain_and_what_if_print_what_the_release_did_and_leave_no_trace(release, month, capsys):
    book, policy = release.book, (release.expected / "policy.txt").read_text()
    files, digests = set(book.root.rglob("*")), stored_closes(book)
    for command, arguments in {"explain": [policy], "what-if": WHAT_IF}.items():
        lossbook(command, book.root, *arguments, "--month", month)
        expected = (release.expected / f"{command}-{month}.txt").read_text(encoding="utf-8")
        assert capsys.readouterr().out.split() == expected.split()
    assert (set(book.root.rglob("*")), stored_closes(book)) == (files, digests)


def test_the_migrated_settings_rebuild_the_basis_that_the_release_chose(release):
    with read_close(release.book) as close:
        stored, rebuilt = load_basis(close), load_basis(close, close.read("cells"))
    assert stored.incidence.multiplier.std() > 0
    for name, values in pd.json_normalize(asdict(stored)).iloc[0].items():
        np.testing.assert_allclose(
            pd.json_normalize(asdict(rebuilt)).iloc[0][name], values, rtol=1e-9, err_msg=name
        )


def test_lost_marts_are_published_again_with_their_study_and_signature(release, tmp_path):
    book = Book(unpack(release.archive, tmp_path, "book") / "book")
    before = stored_closes(book)
    book.marts_file.unlink()
    shutil.rmtree(book.parquet_folder)
    shutil.rmtree(book.root / "reports")
    lossbook("publish", book.root)
    assert_same_marts(book.marts_file, release.book.marts_file)
    assert len(pd.read_parquet(book.parquet_folder / "reinsurance_need")) == 2
    assert (book.reports_folder(SIGNED) / "index.html").stat().st_size
    assert stored_closes(book) == before


def test_the_studies_and_the_next_close_give_what_the_release_gave(release, continued):
    corrected = REWORDED | (CORRECTED if release.format == 1 else {})
    assert_same_marts(continued.book.marts_file, release.expected / "marts.duckdb", corrected)


def test_the_next_bridge_starts_from_the_result_that_the_release_published(release, continued):
    with connect(release.book.marts_file, read_only=True) as db:
        [(published,)] = db.execute(
            "SELECT sum(earned_premium - claims_incurred - commission - expenses - profit_share) "
            "FROM performance WHERE close_month = ? AND year(month) = 2025",
            [LATEST],
        ).fetchall()
    with connect(continued.book.marts_file, read_only=True) as db:
        sql = "SELECT result FROM bridge WHERE close_month = ? ORDER BY step_order"
        opening, *steps, closing = db.execute(sql, [NEXT]).df()["result"]
    assert opening == pytest.approx(published)
    assert opening + sum(steps) == pytest.approx(closing)
    assert any(steps)


def test_a_migrated_close_has_paid_commission_that_the_next_one_carries_on(continued):
    """The book's commission rates have never changed, nor has its exchange rate."""
    with read_close(continued.book, LATEST) as close:
        rates = close.read("schemes")[["scheme_id", "cover", "commission_rate"]]
        performance = close.read("performance").merge(rates)
    with read_close(continued.book, NEXT) as close:
        booked = close.read("booked").merge(rates)
        history = close.read("premium_history").pivot_table("amount", "month", "account", "sum")
    deferred = performance.eval("commission_rate * unearned_premium")
    np.testing.assert_allclose(performance["deferred_commission"], deferred)
    for rows in (performance, booked):
        paid = rows.eval("commission_rate * (written_premium - refunds)")
        np.testing.assert_allclose(rows["commission_paid"], paid, atol=1e-5)
    paid = history.eval("commission_on_written_premium - commission_on_refunds")
    np.testing.assert_allclose(history["commission_paid"], paid, atol=1e-5)


def test_a_released_month_is_purged_and_its_last_copy_restores_the_marts(continued, tmp_path):
    book = copy_book(continued.book.root, tmp_path / "book")
    lossbook("purge", book.root, "--month", SIGNED)
    assert not list(book.close_folder(SIGNED).rglob("*.duckdb"))
    remove(book.marts_file, book.reports_folder(SIGNED))
    lossbook("publish", book.root)
    assert_same_marts(book.marts_file, continued.book.marts_file)
    assert (book.reports_folder(SIGNED) / "index.html").stat().st_size
    lossbook("status", book.root, "--verify")


def test_going_on_rewrites_neither_a_signed_copy_nor_a_finished_close(continued):
    assert stored_closes(continued.book) == continued.before
    assert not list(continued.book.root.glob("closes/.lossbook-scratch-*"))


def test_a_migrated_close_has_the_tables_and_columns_of_a_new_one(continued):
    """If this fails, the tables have changed: raise the format, and write a migration."""

    def columns(month):
        with read_close(continued.book, month) as close:
            sql = (
                "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"
            )
            return set(close.execute(sql).fetchall())

    assert columns(LATEST) == columns(NEXT)
