import re
from pathlib import Path

import pandas as pd
import pytest

from lossbook.close.database import connect
from tests.books import MONTH, query

QUERIES = (Path(__file__).parents[2] / "docs" / "queries.md").read_text(encoding="utf-8")
#: Each query under the heading before it.
EXAMPLES = dict(re.findall(r"^#+ ([^\n]+)\n(?:(?!^#).)*?```sql\n(.*?)```", QUERIES, re.S | re.M))


def test_every_query_of_the_page_is_run():
    assert len(EXAMPLES) == QUERIES.count("```sql")


def test_the_premium_to_date_is_the_last_closes_and_counts_nothing_twice(demo_book):
    september = pd.read_parquet(demo_book.parquet_file("performance", MONTH))
    expected = september.loc[september["basis"] == "actual", "earned_premium"].sum()
    assert query(demo_book, EXAMPLES["Premium earned to date"]).iat[0, 0] == pytest.approx(expected)


@pytest.mark.parametrize("heading", EXAMPLES)
def test_a_query_finds_something_in_the_demo(demo_book, monkeypatch, heading):
    monkeypatch.chdir(demo_book.root)
    with connect(demo_book.marts_file, read_only=True) as db:
        rows = db.execute(EXAMPLES[heading]).df()
    assert len(rows)
    assert rows.notna().any().all()
