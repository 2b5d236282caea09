"""Columns that the previous close read, and that this month's file no longer has."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from lossbook.close import Close
from lossbook.core.findings import Finding
from lossbook.extracts.dates import MONTH_NUMBERS
from lossbook.extracts.files import ExtractFile
from lossbook.extracts.origin import Origin, quoted
from lossbook.schema.columns import EXTRACTS
from lossbook.schema.names import words
from lossbook.settings.extracts import FileSettings

#: By extract and file, the header that each column was read from.
ColumnsRead = dict[str, dict[str, dict[str, str]]]


def columns_read_before(close: Close) -> ColumnsRead:
    read: ColumnsRead = defaultdict(lambda: defaultdict(dict))
    with close.previous():
        if close.value(
            "SELECT count(*) FROM duckdb_tables() "
            "WHERE database_name = 'previous' AND table_name = 'input_columns'"
        ):
            rows = close.execute(
                "SELECT extract, file, column_name, header FROM previous.input_columns"
            )
            for extract, file, column, header in rows.fetchall():
                read[extract][file][column] = header
    return read


def gone_columns(
    close: Close, file: ExtractFile, sheets: Sequence[str], before: ColumnsRead
) -> list[Finding]:
    """The warnings on a file, or its sheets, once `input_columns` has their columns."""
    findings: list[Finding] = []
    for sheet in sheets if before[file.origin.extract] else ():
        origin = replace(file.origin, name=sheet, findings=findings)
        present = close.value(
            "SELECT list(column_name) FROM input_columns WHERE extract = $extract AND file = $file",
            extract=origin.extract,
            file=sheet,
        )
        _note_gone_columns(origin, file.settings, present, before)
    return findings


def _note_gone_columns(
    origin: Origin, settings: FileSettings, present: Collection[str], before: ColumnsRead
) -> None:
    """Warn of each column that is gone, unless book.yaml leaves it unread or gives its value.

    A file is compared with the previous close's of the same name, or else of the same name but for
    its date, or else with what all those of its kind had.
    """
    files = before[origin.extract]
    alike = (
        [columns for name, columns in files.items() if name == origin.name]
        or [columns for name, columns in files.items() if _undated(name) == _undated(origin.name)]
        or list(files.values())
    )
    for column in EXTRACTS[origin.extract].columns if alike else ():
        name = column.name
        is_settled = name in present or name in settings.columns or name in settings.defaults
        if not is_settled and all(name in columns for columns in alike):
            taken = "blank" if column.default is None else column.default
            origin.note(
                "column_gone",
                f"the previous close read {name} from the column {quoted(alike[0][name])}, which "
                f"is gone, so it is now {taken} on every row. Set "
                f"{origin.setting(f'columns.{name}')} to its new header, or to null",
            )


def _undated(name: str) -> list[str]:
    """The words of a file's name, without its suffix, numbers and months."""
    stem = re.sub(r"(\.[A-Za-z]+)+$", "", name)
    return [word for word in words(stem) if not word.isdigit() and word not in MONTH_NUMBERS]
