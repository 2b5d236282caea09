"""Excel workbooks. Calamine reads the cells, once the file is known to fit in memory."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from lossbook.core.messages import listed
from lossbook.extracts import limits
from lossbook.extracts.grid import (
    BATCH_CELLS,
    COMPLETE_HEADER_SCORE,
    NUMBER_MARK,
    Batch,
    Grid,
    Header,
    HeaderScore,
    batch_of,
    check_width,
    find_header,
)
from lossbook.extracts.origin import Origin, quoted
from lossbook.schema.names import fold
from lossbook.settings.extracts import Formats

EXCEL_EPOCH = date(1899, 12, 30)


_CELL = re.compile(rb"""\sr=["']([A-Z]+)([0-9]+)["'][^>/]*>""")
#: Calamine gives a blank for an error such as #REF!, and for a formula never calculated.
_FAILED_CELL = re.compile(
    rb"""<c r="([A-Z]+)([0-9]+)"(?:[^>]* t="e"[^>/]*>|(?![^>]* t="str")[^>/]*>"""
    rb"""<f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>)"""
)
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)([0-9]+):[A-Z]+([0-9]+)"')


@dataclass
class _FalseBlanks:
    """Cells that Calamine reads as blank although they are not.

    By line: `failed` has the columns of errors and uncalculated formulas, and `merged` the column
    and last line of each merged range.
    """

    failed: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    merged: dict[int, dict[int, int]] = field(default_factory=lambda: defaultdict(dict))


def open_workbook(origin: Origin, formats: Formats, score: HeaderScore) -> Grid | None:
    try:
        with zipfile.ZipFile(origin.path) as archive, origin.path.open("rb") as file:
            parts, hidden, epoch = _contents(origin, archive)
            book = CalamineWorkbook.from_filelike(file)
            found = {}
            for name in _candidates(origin, formats.sheet, list(parts), hidden):
                false_blanks = _scan_sheet(origin, archive, parts[name])
                rows = _rows(book.get_sheet_by_name(name), false_blanks)
                head = list(islice(rows, (formats.header_line or 0) + limits.TITLE_LINES))
                if header := find_header(head, score, formats.header_line):
                    found[name] = header, head, rows
    except (zipfile.BadZipFile, CalamineError, ElementTree.ParseError, KeyError, RuntimeError):
        raise origin.error(
            "this is not a readable xlsx workbook",
            "Unpack it if it is a zip archive; otherwise save it again as xlsx or CSV",
        ) from None
    if not found:
        return None
    header, head, rows = found[_choose(origin, {name: found[name][0] for name in found})]
    below = [row for row in head if row[0] > header.line]
    return Grid(header, lambda _: _batches(below, rows, len(header.cells)), epoch)


def _contents(origin: Origin, archive: zipfile.ZipFile) -> tuple[dict[str, str], set[str], date]:
    """Each worksheet's part of the archive, the hidden sheets, and day 0."""
    unpacked, packed = sum(p.file_size for p in archive.infolist()), origin.path.stat().st_size
    if problem := limits.unpacks_too_far(unpacked, packed, limits.WORKBOOK_BYTES):
        raise origin.error(problem, "Save the sheet as CSV")
    targets = {
        link.get("Id"): link.get("Target", "")
        for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        if link.get("Type", "").endswith("/worksheet")
    }
    workbook = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    parts, hidden = {}, set()
    for sheet in workbook.iterfind(".//{*}sheet"):
        name = sheet.attrib["name"]
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if target := targets.get(link):
            parts[name] = target[1:] if target.startswith("/") else f"xl/{target}"
        if sheet.get("state", "visible") != "visible":
            hidden.add(name)
    mac = any(p.get("date1904") in ("1", "true") for p in workbook.iterfind("{*}workbookPr"))
    return parts, hidden, date(1904, 1, 1) if mac else EXCEL_EPOCH


def _candidates(
    origin: Origin, wanted: str | None, names: list[str], hidden: set[str]
) -> list[str]:
    if wanted is None:
        return [name for name in names if name not in hidden]
    if wanted in names:
        return [wanted]
    if alike := [name for name in names if fold(name) == fold(wanted)]:
        return alike
    raise origin.error(
        f"there is no sheet {quoted(wanted)}",
        f"Set {origin.setting('sheet')} to one of {listed([quoted(n) for n in names], 20)}",
    )


def _choose(origin: Origin, headers: dict[str, Header]) -> str:
    complete = [
        quoted(name) for name, header in headers.items() if header.score >= COMPLETE_HEADER_SCORE
    ]
    if len(complete) > 1:
        raise origin.error(
            f"the sheets {listed(complete)} could each be the one to read",
            f"Set {origin.setting('sheet')}, or save each as a file of its own to read them all",
        )
    chosen = max(headers, key=lambda name: headers[name].score)
    if others := [quoted(name) for name in headers if name != chosen]:
        origin.note(
            "ignored_sheets",
            f"read the sheet {quoted(chosen)}, and not {listed(others)}. "
            f"To confirm, set {origin.setting('sheet')}",
        )
    return chosen


def _scan_sheet(origin: Origin, archive: zipfile.ZipFile, part: str) -> _FalseBlanks:
    """Scan a sheet's XML: refuse one that is too large, and find its error and merged cells."""
    false_blanks = _FalseBlanks()
    width = height = 0
    with archive.open(part) as file:
        tail = b""
        while chunk := file.read(4 * 2**20):
            xml, tail = tail + chunk, chunk[-20_000:]
            if cells := _CELL.findall(xml):
                letters, lines = map(set, zip(*cells, strict=True))
                width = max(width, *(_position(x) + 1 for x in letters))
                height = max(height, *(int(line[:12]) for line in lines))
            check_width(origin, width)
            if width * height > limits.WORKBOOK_CELLS:
                raise origin.error(
                    f"a sheet spans {height:,} rows by {width:,} columns, and the limit is "
                    f"{limits.WORKBOOK_CELLS:,} cells",
                    "Delete stray cells far from the table, or save the sheet as CSV",
                )
            if b't="e"' in xml or b"<f" in xml:
                for column, line in _FAILED_CELL.findall(xml):
                    false_blanks.failed[int(line)].append(_position(column))
            for column, first, last in _MERGED.findall(xml):
                false_blanks.merged[int(first)][_position(column)] = int(last)
    return false_blanks


def _position(letters: bytes) -> int:
    return sum((c - 64) * 26**power for power, c in enumerate(reversed(letters[:4]))) - 1


def _rows(sheet: CalamineSheet, false_blanks: _FalseBlanks) -> Iterator[tuple[int, list[str]]]:
    if sheet.start is None or sheet.end is None:
        return
    width = max([sheet.end[1], *map(max, false_blanks.failed.values())]) + 1
    margin = [""] * sheet.start[1]
    carried: dict[int, tuple[int, str]] = {}
    for line, cells in enumerate(sheet.iter_rows(), 1):
        row = margin + [cell if type(cell) is str else _text(cell) for cell in cells]
        row += [""] * (width - len(row))
        for position in false_blanks.failed.get(line, ()):
            row[position] = row[position] or "#ERROR!"
        for position, (last, text) in carried.items():
            if line <= last:
                row[position] = text
        for position, last in false_blanks.merged.get(line, {}).items():
            if position < width:  # a merged number may be each row's, or the sum of them all
                carried[position] = (
                    last,
                    "#MERGED!" if NUMBER_MARK in row[position] else row[position],
                )
        yield line, row


def _text(cell: Any) -> str:
    if type(cell) in (float, int):
        return NUMBER_MARK + repr(cell).removesuffix(".0")
    return str(cell)


def _batches(
    first: list[tuple[int, list[str]]], rest: Iterator[tuple[int, list[str]]], width: int
) -> Iterator[Batch]:
    while rows := first + list(islice(rest, BATCH_CELLS // width)):
        first = []
        yield batch_of([line for line, _ in rows], [row for _, row in rows])
