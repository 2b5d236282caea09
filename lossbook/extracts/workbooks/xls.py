"""Surveying an xls workbook of Excel 97 to 2003, whose records are numbered as in [MS-XLS]."""

from collections.abc import Iterator
from struct import unpack_from

from lossbook.extracts.grid import ERROR, UNCALCULATED
from lossbook.extracts.origin import Origin
from lossbook.extracts.workbooks.compound_file import read_stream
from lossbook.extracts.workbooks.survey import EPOCH_1900, EPOCH_1904, Survey, style_units

_BEGIN, _END, _DATE_1904, _SHEET, _FORMAT, _STYLE = 0x809, 0x0A, 0x22, 0x85, 0x41E, 0xE0
_CALCULATED_BY, _MERGED = 0x1C1, 0xE5
_FORMULA, _BOOLEAN_OR_ERROR, _RUN_OF_NUMBERS = 0x06, 0x205, 0xBD
_CELLS = {_FORMULA, _BOOLEAN_OR_ERROR, _RUN_OF_NUMBERS, 0x203, 0x27E, 0xFD, 0x204, 0xD6}
#: A formula's result that is not a number ends in these bytes, and its first gives its type.
_NOT_A_NUMBER, _ERROR_RESULT, _BLANK_RESULT = b"\xff\xff", 2, 3


class Xls:
    def __init__(self, origin: Origin, file: bytes) -> None:
        self.origin, self.stream = origin, read_stream(file, "Workbook")
        self.epoch, self.starts = EPOCH_1900, {}
        #: Excel calculates a workbook on opening it, unless it says which version last did.
        self.awaits_calculation = True
        formats, format_ids = {}, []
        for kind, record in self._records(0):
            if kind == _DATE_1904 and record[0]:
                self.epoch = EPOCH_1904
            elif kind == _CALCULATED_BY:
                self.awaits_calculation = False
            elif kind == _SHEET:
                self.starts[_text(record[7:], record[6])] = unpack_from("<I", record)[0]
            elif kind == _FORMAT:
                number, length = unpack_from("<HH", record)
                formats[number] = _text(record[4:], length)
            elif kind == _STYLE:
                format_ids.append(unpack_from("<H", record, 2)[0])
        self.units = style_units(format_ids, formats)

    def survey(self, sheet: str) -> Survey:
        survey = Survey(self.origin)
        for kind, record in self._records(self.starts[sheet]):
            if kind in _CELLS:
                row, first = unpack_from("<HH", record)
                places = range(4, len(record) - 2, 6) if kind == _RUN_OF_NUMBERS else (4,)
                for column, at in enumerate(places, first):
                    if unit := self.units.get(unpack_from("<H", record, at)[0]):
                        survey.units[column][row + 1] = unit
                if column >= survey.width or row >= survey.height:
                    survey.reach(row + 1, column)
                if failure := self._failure(kind, record[6:14]):
                    survey.failed[row + 1][first] = failure
            elif kind == _MERGED:
                for at in range(2, len(record), 8):
                    row, last, column = unpack_from("<HHH", record, at)
                    survey.merged[row + 1][column] = last + 1
        return survey

    def _failure(self, kind: int, value: bytes) -> str | None:
        if kind != _FORMULA:
            return ERROR if kind == _BOOLEAN_OR_ERROR and value[1] else None
        result = value[0] if value.endswith(_NOT_A_NUMBER) else None
        if self.awaits_calculation and (result == _BLANK_RESULT or not any(value)):
            return UNCALCULATED
        return ERROR if result == _ERROR_RESULT else None

    def _records(self, at: int) -> Iterator[tuple[int, bytes]]:
        """The records of the workbook's heading or of one sheet, without those of its charts."""
        depth = 0
        while True:
            kind, size = unpack_from("<HH", self.stream, at)
            depth += (kind == _BEGIN) - (kind == _END)
            if depth < 1:
                return
            if depth == 1:
                yield kind, self.stream[at + 4 : at + 4 + size]
            at += 4 + size


def _text(data: bytes, length: int) -> str:
    """A string whose first byte says whether its characters take two bytes."""
    if data[0] & 1:
        return data[1 : 1 + 2 * length].decode("utf-16-le", "replace")
    return data[1 : 1 + length].decode("latin-1")
