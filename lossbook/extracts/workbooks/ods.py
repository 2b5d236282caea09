"""Surveying an OpenDocument spreadsheet, whose sheets are all in one stream of XML."""

import zipfile
from datetime import date
from xml.parsers import expat

from lossbook.extracts.grid import ERROR, UNCALCULATED, is_error
from lossbook.extracts.origin import Origin
from lossbook.extracts.workbooks.survey import EPOCH_1900, FRACTION, Survey, shown_unit


class Ods:
    """Every sheet is surveyed at once, as Calamine reads them all when it opens the file."""

    def __init__(self, origin: Origin, archive: zipfile.ZipFile) -> None:
        self.origin, self.epoch = origin, EPOCH_1900
        self.surveys: dict[str, Survey] = {}
        self.sheet = Survey(origin)
        #: The lines and columns that the current row and cell stand for: either may be repeated.
        self.lines, self.columns = range(1, 1), range(0)
        #: The text that each number format shows, and the number format of each cell style.
        self.literals: dict[str, list[str]] = {}
        self.formats: dict[str, str] = {}
        self.literal: list[str] = []
        #: Each column's style, for the cells that have none.
        self.column_styles: list[str] = []
        #: The text shown by the formula's cell that is being read, if one is.
        self.shown: list[str] | None = None
        self.has_result = False
        for part in ("styles.xml", "content.xml"):
            if part in archive.namelist():
                self.parser = expat.ParserCreate()
                self.parser.StartElementHandler = self._start
                with archive.open(part) as file:
                    self.parser.ParseFile(file)

    def survey(self, sheet: str) -> Survey:
        return self.surveys[sheet]

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "p":
            if self.shown is not None:
                self.shown.append("")
            return
        given = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        repeats = int(given.get("number-columns-repeated", 1))
        if tag in ("table-cell", "covered-table-cell"):
            self.columns = range(self.columns.stop, self.columns.stop + repeats)
            if "value-type" in given or "formula" in given:
                self._cell(given, attributes)
        elif tag == "table-row":
            count = int(given.get("number-rows-repeated", 1))
            self.lines, self.columns = range(self.lines.stop, self.lines.stop + count), range(0)
        elif tag == "table-column":
            self.column_styles += [given.get("default-cell-style-name", "")] * min(repeats, 2**14)
        elif tag == "table":
            self.sheet = self.surveys[given.get("name", "")] = Survey(self.origin)
            self.lines, self.column_styles = range(1, 1), []
        elif tag == "null-date":
            self.epoch = date.fromisoformat(given.get("date-value", str(EPOCH_1900))[:10])
        elif self.shown is None:
            self._style(tag, given)

    def _style(self, tag: str, given: dict[str, str]) -> None:
        if tag.endswith("style"):
            self.literal = self.literals[given.get("name", "")] = []
            self.formats[given.get("name", "")] = given.get("data-style-name", "")
        elif "display-factor" in given:  # only what is shown is divided, so its text is no unit
            self.literal.clear()
            self.literal = []
        is_shown = tag in ("text", "currency-symbol")
        self.parser.CharacterDataHandler = self.literal.append if is_shown else None

    def _cell(self, given: dict[str, str], attributes: dict[str, str]) -> None:
        sheet, lines, columns = self.sheet, self.lines, self.columns
        self.parser.CharacterDataHandler = None
        sheet.reach(lines[-1], columns[-1])
        if (span := int(given.get("number-rows-spanned", 1))) > 1:
            sheet.merged[lines[0]][columns[0]] = lines[0] + span - 1
        # LibreOffice marks an error in a second value-type, of its own namespace.
        types = [value for key, value in attributes.items() if key.endswith(":value-type")]
        if "formula" in given:
            self.shown, self.has_result = [], bool(types)
            self.parser.CharacterDataHandler = self.shown.append
            self.parser.EndElementHandler = self._end_in_formula
        if "error" in types:
            self._fail(ERROR)
        elif "value" in given:
            for column in columns:
                style = given.get("style-name") or "".join(self.column_styles[column : column + 1])
                literal = "".join(self.literals.get(self.formats.get(style, ""), ()))
                if unit := FRACTION if "percentage" in types else literal and shown_unit(literal):
                    sheet.units[column] |= dict.fromkeys(lines, unit)

    def _end_in_formula(self, tag: str) -> None:
        """A blank result is an empty paragraph. Some programs only show an error, over a 0."""
        if not tag.endswith("table-cell"):
            return
        if not (self.shown or self.has_result):
            self._fail(UNCALCULATED)
        elif is_error("".join(self.shown or ()).strip()):
            self._fail(ERROR)
        self.shown = self.parser.EndElementHandler = self.parser.CharacterDataHandler = None

    def _fail(self, failure: str) -> None:
        for line in self.lines:
            self.sheet.failed[line] |= dict.fromkeys(self.columns, failure)
