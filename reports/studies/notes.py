"""A study's findings, shown as notes on its results."""

import pandas as pd

from reports.layout import Column, Table
from reports.marts.reader import Published


def notes(published: Published, step: str) -> pd.DataFrame:
    findings = published.table("quality_findings")
    return findings[findings["step"] == step]


def notes_table(published: Published, step: str, title: str) -> list[Table]:
    """The table of the study's notes, in a list that is empty if there are none."""
    rows, column = notes(published, step), Column("message", published.language("Note"), "prose")
    return [Table(title, rows, [column])] if len(rows) else []
