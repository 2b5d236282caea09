"""Building a month's dashboard and workbook from the marts alone."""

from pathlib import Path

from lossbook.close.database import connect
from reports.dashboard import write_dashboard
from reports.marts.reader import Published
from reports.pack import write_pack
from reports.studies import study_sections

DASHBOARD = "index.html"
WORKBOOK = "pack.xlsx"


def build_reports(marts_file: Path, month: str, folder: Path) -> None:
    """Write the dashboard (index.html) and the workbook (pack.xlsx) of `month` in `folder`.

    `marts_file` is a book's marts.duckdb, which is only read, and `month` (YYYY-MM) a close
    published in it; otherwise `LossbookError` is raised. Studies that were run on the month are
    included. Each file is replaced atomically: whole or not at all.
    """
    with connect(marts_file, read_only=True) as db:
        published = Published(db, month)
        extra = study_sections(published)
        write_dashboard(folder / DASHBOARD, published, extra)
        write_pack(folder / WORKBOOK, published, extra)
