"""The continuance curves that a close has stored, and the payments that they imply."""

import numpy as np
import pandas as pd

from lossbook.assumptions.mean_duration import mean_duration_payments
from lossbook.close import Close
from lossbook.contracts.deferred_period import MAX_MONTHS
from lossbook.core.arrays import Floats, Ints
from lossbook.core.codes import AGES, MONTHLY_COVERS
from lossbook.experience import BenefitTerms, Continuance
from lossbook.reserving.open_claims import Benefits

#: Where a cover's durations come from, beside the `mean` duration: the user's table, or the
#: book's own claims.
TABLE, BOOK = "table", "book"

Curves = dict[tuple[str, str], Continuance]


def store_curves(close: Close, curves: Curves, used: dict[str, str]) -> None:
    """Write curves by cover and source, and the source `used` for each cover."""
    close.execute(
        "CREATE OR REPLACE TABLE continuance_curves (cover VARCHAR, source VARCHAR, "
        "used BOOLEAN, ages INTEGER[], days INTEGER[], survivors DOUBLE[])"
    )
    for (cover, source), curve in curves.items():
        row = {
            "cover": cover,
            "source": source,
            "used": used.get(cover) == source,
            "ages": curve.ages,
            "days": curve.days,
            "survivors": curve.survivors.ravel(),
        }
        close.db.from_df(pd.DataFrame([row])).insert_into("continuance_curves")


def stored_curves(close: Close, *, used_only: bool = False) -> Curves:
    """The close's curves by cover and source."""
    rows = close.execute(
        "SELECT cover, source, ages, days, survivors FROM continuance_curves "
        "WHERE used OR NOT $used_only ORDER BY cover, source",
        used_only=used_only,
    ).fetchall()
    return {
        (cover, source): Continuance(
            np.array(ages), np.array(days), np.reshape(survivors, (len(ages), -1)), source == BOOK
        )
        for cover, source, ages, days, survivors in rows
    }


def curves_in_use(close: Close, *, own_curves: bool) -> dict[str, Continuance]:
    """By cover. Without `own_curves`, those fitted to the book are left out."""
    used = stored_curves(close, used_only=True).items()
    return {cover: curve for (cover, source), curve in used if own_curves or source != BOOK}


def benefit_terms(cells: pd.DataFrame) -> list[BenefitTerms]:
    """The terms of each row."""
    usual = {"deferred_days": 0, "deferred_type": "ED", "max_benefit_months": MAX_MONTHS}
    terms = cells.reindex(columns=list(usual)).astype(object).fillna(usual)
    return [
        BenefitTerms(int(days), kind, min(float(limit), MAX_MONTHS))
        for days, kind, limit in terms.itertuples(index=False)
    ]


def claim_payment_sources(close: Close, cells: pd.DataFrame) -> np.ndarray:
    """For each cell, what its claims' payments rest on: table, book, mean or lump_sum."""
    used = dict(close.execute("SELECT cover, source FROM continuance_curves WHERE used").fetchall())
    sources = dict.fromkeys(MONTHLY_COVERS, "mean") | used
    return np.array([sources.get(cover, "lump_sum") for cover in cells["cover"]], dtype=object)


def claim_payments(
    close: Close,
    cells: pd.DataFrame,
    claim_months: Floats,
    recoveries: Floats | None = None,
    *,
    own_curves: bool = True,
) -> tuple[Floats, Ints]:
    """`Basis.payments` and `Basis.curve` for any cells, from the close's database alone.

    A cover follows the curve that the close chose for it, else `claim_months`, which is by cell.
    `recoveries`, by cell, multiplies the rate at which claims end. Without `own_curves`, curves
    fitted to the book are left out, as on the standard basis.
    """
    curves = curves_in_use(close, own_curves=own_curves)
    limits = cells["max_benefit_months"].to_numpy(dtype=float, na_value=np.nan)
    on_curve = cells["cover"].isin(list(curves)).to_numpy()
    means, row_of = mean_duration_payments(
        np.where(on_curve, np.nan, claim_months), limits, recoveries
    )
    factors = np.broadcast_to(1.0 if recoveries is None else recoveries, len(cells))
    keys = list(zip(cells["cover"], benefit_terms(cells), factors, strict=True))
    rows, known = list(means), {}
    for cell in np.flatnonzero(on_curve):
        if keys[cell] not in known:
            cover, terms, factor = keys[cell]
            known[keys[cell]] = len(rows)
            benefits = Benefits.under(curves[cover].with_recoveries(factor), terms)
            rows.append(benefits.by_calendar_month(np.arange(AGES)))
        row_of[cell] = known[keys[cell]]
    payments = np.zeros((len(rows), AGES, max((row.shape[1] for row in rows), default=1)))
    for padded, row in zip(payments, rows, strict=True):
        padded[:, : row.shape[1]] = row
    return payments, row_of
