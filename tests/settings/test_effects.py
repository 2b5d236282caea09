"""Every fitted factor reaches the marts, and every setting is in the sweep that shows it does."""

import itertools
import re

import pytest

from docs.generate.settings import settings_rows
from lossbook.steps.assumptions.basis import chosen_inputs, store_basis
from tests.books import SMALL_BOOK, copy_book, materialise, worked
from tests.settings.effects import EFFECTS, projected

#: These read or check files, or say how a close is run. Their own tests assert on the marts.
ELSEWHERE = (
    *("name", "language", "year_end_month", "dimensions"),
    "currency",
    "fx",
    "extracts",
    "deliveries",
    "quality",
    "reconciliation",
    "compute",
    "operations",
    "retention",
)


@pytest.mark.quick
def test_the_sweep_tries_every_setting_that_bears_on_a_figure():
    def is_tried(key):
        """It, a key under it, or the whole list or mapping that it is part of."""
        pattern = re.escape(key).replace("NAME", "[^.]+")
        above = tuple(f"{effect.key}." for effect in EFFECTS)
        return any(re.fullmatch(rf"{pattern}(\..*)?", e.key) for e in EFFECTS) or key.replace(
            "covers.NAME", "covers.critical_illness"
        ).startswith(above)

    keys = [key.strip("`") for key, *_ in itertools.chain(*settings_rows().values())]
    untried = [key for key in keys if not key.startswith(ELSEWHERE) and not is_tried(key)]
    # A label, and a cap that needs far more claims than the sweep's book has to reach it.
    assert untried == ["assumptions.mortality.source", "studies.reinsurance.max_pieces"]


@pytest.fixture(scope="module")
def close(tmp_path_factory):
    book = copy_book(SMALL_BOOK, tmp_path_factory.mktemp("book"))
    text = book.settings_file.read_text(encoding="utf-8")
    book.settings_file.write_text(text.replace("basis: standard", "basis: experience"), "utf-8")
    with worked(book, "performance") as close:
        yield close


@pytest.mark.parametrize(
    ("table", "column", "cover", "measure", "least", "most"),
    [
        ("multipliers", "multiplier", "disability", "claim_count", 2, 2),
        ("multipliers", "multiplier", "death", "claim_count", 1.8, 2),  # fewer survive
        ("loan_type_factors", "factor", "disability", "claim_count", 2, 2),
        ("payout_factors", "factor", "disability", "claims_incurred", 2, 2),
        ("payout_factors", "factor", "death", "claims_incurred", 2, 2),
        ("lapse_shapes", "factor", None, "exposure_years", 0.5, 0.9),
        ("lapse_levels", "factor", None, "exposure_years", 0.5, 0.9),
    ],
)
def test_doubling_a_fitted_factor_moves_the_projection(
    close, table, column, cover, measure, least, most
):
    where = f"cover = '{cover}'" if cover else "true"
    before = close.value(f"SELECT {projected(measure, where)}")
    close.db.execute("BEGIN")
    try:
        close.execute(f"UPDATE {table} SET {column} = 2 * {column} WHERE {where}")
        store_basis(close, chosen_inputs(close).build(close.read("cells")))
        for asset in ("run_off", "new_business", "performance"):
            materialise(close, asset)
        ratio = close.value(f"SELECT {projected(measure, where)}") / before
    finally:
        close.db.execute("ROLLBACK")
    assert least - 1e-9 <= ratio <= most + 1e-9
