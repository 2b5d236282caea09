"""Surveying an xlsx workbook, whose sheets are streamed through an XML parser."""

import zipfile
from functools import cache
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from lossbook.extracts.grid import ERROR, UNCALCULATED
from lossbook.extracts.origin import Origin
from lossbook.extracts.workbooks.survey import EPOCH_1900, EPOCH_1904, Survey, style_units

_TRUE = ("1", "true")
_DIGITS = "0123456789"


class Xlsx:
    def __init__(self, origin: Origin, archive: zipfile.ZipFile) -> None:
        self.origin, self.archive = origin, archive
        workbook = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        targets = linked_parts(archive, "xl/_rels/workbook.xml.rels")
        self.parts = {
            sheet.attrib["name"]: targets.get(value, "")
            for sheet in workbook.iterfind(".//{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id")
        }
        mac = any(p.get("date1904") in _TRUE for p in workbook.iterfind("{*}workbookPr"))
        self.epoch = EPOCH_1904 if mac else EPOCH_1900
        self.awaits_calculation = any(
            p.get("fullCalcOnLoad") in _TRUE for p in workbook.iterfind("{*}calcPr")
        )
        self.units = {str(style): unit for style, unit in _units(archive).items()}

    def survey(self, sheet: str) -> Survey:
        survey = Survey(self.origin)
        with self.archive.open(self.parts[sheet]) as file:
            _SheetParser(survey, self.units, self.awaits_calculation).parse(file)
        return survey


def linked_parts(archive: zipfile.ZipFile, links: str) -> dict[str, str]:
    """The name in the archive of each part that a workbook links to, by the link's id."""
    targets = {x.attrib["Id"]: x.get("Target", "") for x in ElementTree.XML(archive.read(links))}
    return {key: x[1:] if x.startswith("/") else f"xl/{x}" for key, x in targets.items()}


def _units(archive: zipfile.ZipFile) -> dict[int, str]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    return style_units(
        (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf")),
        {
            int(x.attrib["numFmtId"]): x.get("formatCode", "")
            for x in styles.iterfind("{*}numFmts/{*}numFmt")
        },
    )


class _SheetParser:
    """Ends of elements and text are followed only inside a formula's cell, for speed."""

    def __init__(self, survey: Survey, units: dict[str, str], awaits_calculation: bool) -> None:
        self.survey, self.units = survey, units
        #: What a library that cannot calculate writes for a formula's result.
        self.placeholders = ("", "0", "0.0") if awaits_calculation else ()
        self.line, self.column = 0, -1
        #: The attributes of the current cell, and of its formula.
        self.cell: dict[str, str] = {}
        self.formula: dict[str, str] = {}
        self.result: str | None = None
        self.text: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start

    def parse(self, file: IO[bytes]) -> None:
        while chunk := file.read(2**20):
            self.parser.Parse(chunk)
        self.parser.Parse(b"", True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "v":
            return
        if tag == "c":
            self.cell, survey = attributes, self.survey
            if reference := attributes.get("r"):
                letters = reference.rstrip(_DIGITS)
                line = self.line = int(reference[len(letters) :])
                column = self.column = _position(letters)
            else:  # a cell with no reference follows the one before
                line, column = self.line, self.column + 1
                self.column = column
            if column >= survey.width or line > survey.height:
                self._await_value()
            if attributes.get("t") == "e":
                survey.reach(line, column)
                survey.failed[line][column] = ERROR
            elif self.units and (unit := self.units.get(attributes.get("s", "0"))):
                survey.units[column][line] = unit
        elif tag == "row":
            self.line, self.column = int(attributes.get("r", self.line + 1)), -1
        elif tag == "f":
            self.formula, self.result = attributes, None
            self.parser.EndElementHandler = self._end_in_formula
            self.parser.CharacterDataHandler = self.text.append
        elif tag == "mergeCell":
            (line, column), (last, _) = _corners(attributes["ref"])
            self.survey.merged[line][column] = last
        elif ":" in tag:
            self._start(tag.rpartition(":")[2], attributes)

    def _await_value(self) -> None:
        """Extend the sheet to the current cell, unless it turns out to hold only a format."""
        line, column = self.line, self.column

        def next_element(tag: str, attributes: dict[str, str]) -> None:
            self.parser.StartElementHandler = self._start
            if tag.rpartition(":")[2] in ("v", "f", "is"):
                self.survey.reach(line, column)
            self._start(tag, attributes)

        self.parser.StartElementHandler = next_element

    def _end_in_formula(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("v", "t"):
            self.result = "".join(self.text).strip()
        self.text.clear()
        if tag != "c":
            return
        self.parser.EndElementHandler = self.parser.CharacterDataHandler = None
        may_be_blank = self.cell.get("t") in ("str", "inlineStr")
        if self.result in (None, *self.placeholders) or not (self.result or may_be_blank):
            last_line, last_column = self.line, self.column
            if self.formula.get("t") == "array":  # only its first cell holds the formula
                last_line, last_column = _corners(self.formula["ref"])[1]
                self.survey.reach(last_line, last_column)
            for line in range(self.line, last_line + 1):
                for column in range(self.column, last_column + 1):
                    self.survey.failed[line].setdefault(column, UNCALCULATED)


def _corners(cells: str) -> list[tuple[int, int]]:
    """The line and column of the first and last cells of a range such as A2:B3."""
    references = cells.split(":")
    return [
        (int(x[len(x.rstrip(_DIGITS)) :]), _position(x.rstrip(_DIGITS)))
        for x in (references[0], references[-1])
    ]


@cache
def _position(letters: str) -> int:
    codes = reversed(letters[:4].upper().encode())
    return sum((code - 64) * 26**power for power, code in enumerate(codes)) - 1
