"""The data dictionary, from the comments that the marts carry.

`python -m reports.dictionary` rewrites docs/marts.md.
"""

from pathlib import Path

from reports.catalogue import Mart, marts

PAGE = Path(__file__).resolve().parent.parent / "docs" / "marts.md"
_INTRODUCTION = """\
# The marts

`marts.duckdb` holds these tables, and `marts/` the same ones as Parquet. They hold aggregates and
no personal data. [Queries](queries.md) shows how to use them.

- Every table starts with `close_month`, the close that a row belongs to, as `YYYY-MM`. Each close
  is a full copy: filter on one before summing.
- Amounts are in the book's currency, unless a table says otherwise, and add up.
- A ratio is a ratio of sums, and NULL on no premium. Never average one.

The tables and columns carry the descriptions below as comments. This page is generated from the
same source, `reports/catalogue/`, by `python -m reports.dictionary`.
"""


def dictionary() -> str:
    contents = ", ".join(f"[`{name}`](#{name})" for name in marts())
    return "\n".join([_INTRODUCTION, f"{contents}\n", *map(_table, marts().values())])


def _table(mart: Mart) -> str:
    rows = [
        f"| `{c.name}` | {c.type} | {c.comment.replace('|', '&#124;')} |" for c in mart.columns[1:]
    ]
    header = ["| Column | Type | Meaning |", "|---|---|---|"]
    return "\n".join([f"## {mart.name}", "", mart.comment, "", *header, *rows, ""])


if __name__ == "__main__":
    PAGE.write_text(dictionary(), encoding="utf-8", newline="\n")
