import re
from pathlib import Path

import pytest

from lossbook.close.database import connect

QUERIES = (Path(__file__).parents[2] / "docs" / "queries.md").read_text(encoding="utf-8")
#: Each query under the heading before it.
EXAMPLES = dict(re.findall(r"^#+ ([^\n]+)\n(?:(?!^#).)*?```sql\n(.*?)```", QUERIES, re.S | re.M))


def test_every_query_of_the_page_is_run():
    assert len(EXAMPLES) == QUERIES.count("```sql")


@pytest.mark.parametrize("heading", EXAMPLES)
def test_a_query_finds_something_in_the_demo(demo_book, monkeypatch, heading):
    monkeypatch.chdir(demo_book.root)
    with connect(demo_book.marts_file, read_only=True) as db:
        rows = db.execute(EXAMPLES[heading]).df()
    assert len(rows)
    assert rows.notna().any().all()
