"""Opening a workbook, and choosing the sheets to read."""

import struct
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import chain, islice
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from lossbook.core.errors import LossbookError
from lossbook.core.messages import listed
from lossbook.extracts import limits
from lossbook.extracts.grid import (
    BATCH_CELLS,
    COMPLETE_HEADER_SCORE,
    SCORE_PER_KNOWN_HEADER,
    Batch,
    Grid,
    HeaderScore,
    batch_of,
    find_header,
)
from lossbook.extracts.origin import Origin, quoted
from lossbook.extracts.workbooks import compound_file
from lossbook.extracts.workbooks.cells import SheetRows, sheet_rows
from lossbook.extracts.workbooks.ods import Ods
from lossbook.extracts.workbooks.survey import Surveyor
from lossbook.extracts.workbooks.xls import Xls
from lossbook.extracts.workbooks.xlsb import Xlsb
from lossbook.extracts.workbooks.xlsx import Xlsx
from lossbook.schema.names import fold
from lossbook.settings.extracts import Formats

#: The first bytes of a workbook: those of a zip archive, or of a compound file.
SIGNATURES = (b"PK\x03\x04", compound_file.SIGNATURE)
_DAMAGE = (
    *(zipfile.BadZipFile, CalamineError, ElementTree.ParseError, expat.ExpatError),
    *(struct.error, LookupError, ValueError, RuntimeError),
)
#: A sheet that a pattern matches is taken for data, and not for notes, from this score on.
_MIN_SCORE_TO_STACK = 3 * SCORE_PER_KNOWN_HEADER
#: The most rows that a sheet can hold: in xls, and in the other formats.
_FULL_SHEET_ROWS = (2**16, 2**20)


def open_workbook(origin: Origin, formats: Formats, score: HeaderScore) -> list[Grid]:
    """The sheets to read: those that `formats.sheet` names, or else the best."""
    try:
        with origin.open(seekable=True) as file:
            return _Workbook(origin, file, formats, score).grids()
    except _DAMAGE:
        raise origin.error(
            "this is not a readable xlsx, xlsb, xls or ods workbook. It may be damaged, have a "
            "password, or be older than Excel 97",
            "Save it again as xlsx without a password, or as CSV",
        ) from None


def _surveyor(origin: Origin, file: IO[bytes]) -> Surveyor:
    if file.read(4) == compound_file.SIGNATURE:
        return Xls(origin, compound_file.SIGNATURE + file.read())
    archive = zipfile.ZipFile(file)
    unpacked = sum(part.file_size for part in archive.infolist())
    if problem := limits.unpacks_too_far(unpacked, origin.size, limits.WORKBOOK_BYTES):
        raise origin.error(problem, "Save the sheet as CSV")
    if "content.xml" in archive.namelist():
        return Ods(origin, archive)
    return (Xlsb if "xl/workbook.bin" in archive.namelist() else Xlsx)(origin, archive)


class _Workbook:
    def __init__(
        self, origin: Origin, file: IO[bytes], formats: Formats, score: HeaderScore
    ) -> None:
        self.origin, self.formats, self.score = origin, formats, score
        self.surveyor = _surveyor(origin, file)
        file.seek(0)
        self.book = CalamineWorkbook.from_filelike(file)
        sheets = [s for s in self.book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        #: The sheets opened so far that are not empty.
        self.opened: dict[str, Grid] = {}
        self.heights: dict[str, int] = {}

    def grids(self) -> list[Grid]:
        wanted = self.formats.sheet
        if wanted is None:
            chosen = self._best()
        else:
            entries = [wanted] if isinstance(wanted, str) else wanted
            chosen = list(dict.fromkeys(name for x in entries for name in self._named(x)))
        self._report_unread(chosen)
        grids = []
        for name in chosen:
            origin = self.origin.of_sheet(name) if len(chosen) > 1 else self.origin
            if self.heights[name] in _FULL_SHEET_ROWS:
                origin.note(
                    "full_sheet",
                    f"the sheet ends on line {self.heights[name]:,}, where Excel cuts a longer "
                    "table off. Check that no row is missing, or ask for CSV",
                )
            grids.append(replace(self.opened[name], origin=origin))
        return grids

    def _open(self, names: list[str]) -> list[str]:
        """Open these sheets, and return those that are not empty."""
        for name in (name for name in names if name not in self.heights):
            survey = self.surveyor.survey(name)
            self.heights[name] = survey.height
            rows = sheet_rows(self.book.get_sheet_by_name(name), survey)
            if grid := self._grid(rows, survey.height):
                self.opened[name] = grid
        return [name for name in names if name in self.opened]

    def _grid(self, rows: SheetRows, height: int) -> Grid | None:
        line = self.formats.header_line
        head = list(islice(rows, (line or 0) + limits.TITLE_LINES))
        if not line and height > len(head) and not any(any(row) for _, row in head):
            head += islice((row for row in rows if any(row[1])), limits.TITLE_LINES)
        if (header := find_header(head, self.score, line)) is None:
            return None
        below = chain((row for row in head if row[0] > header.line), rows)
        size = BATCH_CELLS // len(header.cells)
        return Grid(self.origin, header, lambda _: _batches(below, size), self.surveyor.epoch)

    def _score(self, name: str) -> float:
        return self.opened[name].header.score

    def _best(self) -> list[str]:
        names = self._open(self.visible)
        complete = [quoted(name) for name in names if self._score(name) >= COMPLETE_HEADER_SCORE]
        if len(complete) > 1:
            raise self.origin.error(
                f"the sheets {listed(complete)} could each be the one to read",
                f'Set {self.origin.setting("sheet")} to one, to a list, or to "*" to stack all',
            )
        return [max(names, key=self._score)] if names else []

    def _named(self, wanted: str) -> list[str]:
        """The sheet of this name, or the visible sheets of data that match this pattern."""
        if wanted not in self.names and ("*" in wanted or "?" in wanted):  # in no name in Excel
            alike = [x for x in self.visible if fnmatchcase(x.casefold(), wanted.casefold())]
            names = self._open(alike)
            names = [name for name in names if self._score(name) >= _MIN_SCORE_TO_STACK] or names
        else:
            alike = [x for x in self.names if x == wanted]
            alike = alike or [x for x in self.names if fold(x) == fold(wanted)]
            names = self._open(alike)
        if not alike or (len(alike) > 1 and not set(wanted) & set("*?")):
            raise self.origin.error(
                f"there is no sheet {quoted(wanted)}",
                f"Set {self.origin.setting('sheet')} to one of "
                + listed([quoted(name) for name in self.names], 20),
            )
        return names

    def _report_unread(self, chosen: list[str]) -> None:
        """Name the other sheets. Once `sheet` is set, only those that look like the extract."""
        others = [name for name in self.names if name not in chosen]
        for name in others:
            with suppress(LossbookError):  # too large, which does not matter as it is not read
                self._open([name])
        unread = [name for name in others if name in self.opened or name not in self.heights]
        setting = self.origin.setting("sheet")
        remedy = f"To confirm, set {setting}"
        if self.formats.sheet is not None:
            unread = [x for x in unread if x in self.opened]
            unread = [x for x in unread if self._score(x) >= _MIN_SCORE_TO_STACK]
            remedy = f"Its headers are those of {self.origin.extract}: to read it, list it in "
            remedy += setting
        if unread:
            shown = [quoted(x) + " (hidden)" * (x not in self.visible) for x in unread]
            read = listed([quoted(name) for name in chosen]) or "no sheet"
            self.origin.note("ignored_sheets", f"read {read}, and not {listed(shown)}. {remedy}")


def _batches(rows: SheetRows, size: int) -> Iterator[Batch]:
    while some := list(islice(rows, size)):
        yield batch_of([line for line, _ in some], [row for _, row in some])
