"""One book, saved in random mixtures of forms, always gives the same result."""

import random

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lossbook.book import Book
from lossbook.close import Close
from lossbook.close.database import connect
from lossbook.settings import Settings
from lossbook.steps.extracts.load import load_extracts
from tests.books import MONTH, SMALL_BOOK, copy_book, query, worked
from tests.extracts.forms import any_form, forms, plain_rows

BOOK = {path.stem: plain_rows(path) for path in sorted(SMALL_BOOK.glob("extracts/*/*.csv"))}
SAMPLE = BOOK | {
    "policies": BOOK["policies"][::12],
    "claims": [row | {"paid": -1250.5} if i == 4 else row for i, row in enumerate(BOOK["claims"])],
}


@settings(max_examples=20)
@given(st.fixed_dictionaries(dict.fromkeys(SAMPLE, forms)))
def test_every_form_gives_the_same_rows_and_their_true_lines(tmp_path_factory, chosen):
    book = Book(tmp_path_factory.mktemp("forms"))
    folder = book.extracts_folder(MONTH)
    folder.mkdir(parents=True)
    places = {kind: form.save(folder, kind, SAMPLE[kind]) for kind, form in chosen.items()}
    with connect() as db:
        load_extracts(Close(book, MONTH, Settings(), db))
        assert db.execute("FROM unreadable_values").fetchall() == []
        for kind, rows in SAMPLE.items():
            read = db.execute(f"SELECT file, line, {', '.join(rows[0])} FROM typed_{kind}")
            expected = [(*at, *row.values()) for at, row in zip(places[kind], rows, strict=True)]
            assert read.fetchall() == expected


@pytest.mark.parametrize("seed", [1, 2])
def test_every_form_gives_the_same_marts(small_book, tmp_path, seed):
    book, chance = copy_book(SMALL_BOOK, tmp_path), random.Random(seed)
    for kind, rows in BOOK.items():
        (book.extracts_folder(MONTH) / f"{kind}.csv").unlink()
        any_form(chance).save(book.extracts_folder(MONTH), kind, chance.sample(rows, len(rows)))
    with worked(book, "performance") as close:
        found = close.read("performance")
    keys = ["basis", "month", "scheme_id", "cover", "loan_type"]
    expected = query(small_book, "SELECT * EXCLUDE (close_month) FROM performance")
    pd.testing.assert_frame_equal(
        found[expected.columns].sort_values(keys, ignore_index=True),
        expected.sort_values(keys, ignore_index=True),
        check_dtype=False,
        rtol=1e-9,
    )
