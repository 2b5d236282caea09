"""What a study has to say about its own results."""

import pandas as pd

from reports.layout import Column, Table
from reports.marts.reader import Published


def notes(published: Published, step: str) -> pd.DataFrame:
    findings = published.table("quality_findings")
    return findings[findings["step"] == step]


def notes_table(published: Published, step: str, title: str) -> list[Table]:
    """None if there is nothing to say."""
    rows = notes(published, step)
    return [Table(title, rows, [Column("message", "Note", "prose")])] if len(rows) else []
