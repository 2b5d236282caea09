"""Surveying an xlsb workbook: a zip archive of binary records, numbered as in [MS-XLSB]."""

import zipfile
from collections.abc import Iterator
from struct import unpack_from

from lossbook.extracts.grid import ERROR
from lossbook.extracts.origin import Origin
from lossbook.extracts.workbooks.survey import EPOCH_1900, EPOCH_1904, Survey, style_units
from lossbook.extracts.workbooks.xlsx import linked_parts

_ROW, _FORMAT, _STYLE, _PROPERTIES, _SHEET, _MERGED, _CELL_STYLES = 0, 44, 47, 153, 156, 176, 617
_VALUES, _ERRORS = range(2, 12), (3, 11)


class Xlsb:
    def __init__(self, origin: Origin, archive: zipfile.ZipFile) -> None:
        self.origin, self.archive = origin, archive
        self.epoch, self.parts = EPOCH_1900, {}
        targets = linked_parts(archive, "xl/_rels/workbook.bin.rels")
        for kind, record in _records(archive.read("xl/workbook.bin")):
            if kind == _PROPERTIES and record[0] & 1:
                self.epoch = EPOCH_1904
            elif kind == _SHEET:
                link, end = _text(record, 8)
                self.parts[_text(record, end)[0]] = targets.get(link, "")
        has_styles = "xl/styles.bin" in archive.namelist()
        self.units = _units(archive.read("xl/styles.bin")) if has_styles else {}

    def survey(self, sheet: str) -> Survey:
        survey, line = Survey(self.origin), 1
        for kind, record in _records(self.archive.read(self.parts[sheet])):
            if kind in _VALUES:
                column, style = unpack_from("<IH", record)
                if column >= survey.width or line > survey.height:
                    survey.reach(line, column)
                if kind in _ERRORS:
                    survey.failed[line][column] = ERROR
                elif style in self.units:
                    survey.units[column][line] = self.units[style]
            elif kind == _ROW:
                line = unpack_from("<I", record)[0] + 1
            elif kind == _MERGED:
                first, last, column = unpack_from("<III", record)
                survey.merged[first + 1][column] = last + 1
        return survey


def _units(styles: bytes) -> dict[int, str]:
    formats, format_ids = {}, list[int]()
    for kind, record in _records(styles):
        if kind == _FORMAT:
            formats[unpack_from("<H", record)[0]] = _text(record, 2)[0]
        elif kind == _CELL_STYLES:  # those before are the named styles
            format_ids.clear()
        elif kind == _STYLE:
            format_ids.append(unpack_from("<H", record, 2)[0])
    return style_units(format_ids, formats)


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(part):
        kind, at = _varying_integer(part, at)
        size, at = _varying_integer(part, at)
        yield kind, part[at : at + size]
        at += size


def _varying_integer(part: bytes, at: int) -> tuple[int, int]:
    """A number written seven bits to a byte, and where it ends."""
    number = 0
    for shift in (0, 7, 14, 21):
        number |= (part[at] & 127) << shift
        at += 1
        if part[at - 1] < 128:
            break
    return number, at


def _text(record: bytes, at: int) -> tuple[str, int]:
    """A string that starts with its length, and where it ends. A length of -1 is no string."""
    end = at + 4 + 2 * max(unpack_from("<i", record, at)[0], 0)
    return record[at + 4 : end].decode("utf-16-le", "replace"), end
