"""The continuance curves that a close has stored."""

import numpy as np
import pandas as pd

from lossbook.close import Close
from lossbook.core.codes import MONTHLY_COVERS
from lossbook.experience import Continuance

#: Where a cover's durations come from, beside the `mean` duration: the user's table, or the
#: book's own claims.
TABLE, BOOK = "table", "book"

Curves = dict[tuple[str, str], Continuance]


def store_curves(close: Close, curves: Curves, used: dict[str, str]) -> None:
    """Write `continuance_curves`. `used` names, by cover, the source that the close relies on."""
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


def curves_in_use(close: Close, *, own_curves: bool = True) -> dict[str, Continuance]:
    """By cover. Without `own_curves`, those fitted to the book are left out."""
    used = stored_curves(close, used_only=True).items()
    return {cover: curve for (cover, source), curve in used if own_curves or source != BOOK}


def claim_payment_sources(close: Close, cells: pd.DataFrame) -> np.ndarray:
    """For each cell, where the length of its claims comes from.

    That is the user's `table`, the `book`'s own claims or the `mean` duration.
    A `lump_sum` has no length.
    """
    used = dict(close.execute("SELECT cover, source FROM continuance_curves WHERE used").fetchall())
    sources = dict.fromkeys(MONTHLY_COVERS, "mean") | used
    return np.array([sources.get(cover, "lump_sum") for cover in cells["cover"]], dtype=object)
