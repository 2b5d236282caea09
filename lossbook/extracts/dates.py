"""Parsing dates and accounting periods, in numeric, serial and written-out formats."""

import math
import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import pyarrow as pa
import pyarrow.compute as pc

from lossbook.extracts.grid import DIGITS, NUMBER_MARK, made_of
from lossbook.schema.names import words
from lossbook.settings.extracts import DATE_ORDERS

#: Systems write "no end" as 31 December 9999, 4712 or 2999.
NO_END_YEAR = 2999
SERIAL_EPOCHS = {
    "excel_serial": date(1899, 12, 30),
    "excel_1904_serial": date(1904, 1, 1),
    "sas_serial": date(1960, 1, 1),
}

_MONTH_NAMES = (
    "january janvier janv, february fevrier fevr fev, march mars, april avril avr, may mai, "
    "june juin, july juillet juil, august aout aou, september septembre sept, october octobre, "
    "november novembre, december decembre"
)
MONTH_NUMBERS = {
    name: number
    for number, names in enumerate(map(str.split, _MONTH_NAMES.split(",")), 1)
    for name in (*names, names[0][:3])
}
_TIME = (
    r"(?i)(,? +|T|:)\d{1,2}[:h]\d\d(:\d\d([.,]\d+)?)? ?([AP]M)? ?(Z|UTC|GMT|[-+]\d\d(:?\d\d)?)?$"
    r"|T\d{6}Z?$|[- ]\d\d\.\d\d\.\d\d(\.\d+)?$"
)
_NUMERIC = re.compile(r"(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?", re.ASCII)
_SERIAL = re.compile(r"(-?\d{1,5}|2958465|2957003|2936549)([.,]\d+)?", re.ASCII)
_COMPACT = re.compile(r"(\d{6,8})(?:\d{6}|\.0)?", re.ASCII)
_FILLERS = {"st", "nd", "rd", "th", "er", "of"}

#: One text read as a date in each of `DATE_ORDERS`; None where it is not a valid date.
Readings = tuple[date | None, date | None, date | None]
_NONE: Readings = (None, None, None)


def without_times(text: pa.Array) -> pa.Array:
    """Strip the time of day. The date stays as written: no time zone is converted."""
    if any(pc.all(made_of(text, DIGITS + marks), min_count=0).as_py() for marks in ("-/", ".")):
        return text
    return pc.replace_substring_regex(pc.replace_substring_regex(text, r"\p{Zs}+", " "), _TIME, "")


@dataclass
class DateReader:
    """Parses one column's dates in every order of day, month and year."""

    #: A two-digit year is read as the latest such year that is not after this one.
    last_year: int
    date_format: str | None = None
    #: Day 0 of a workbook's serial dates.
    epoch: date | None = None
    met_short_year: bool = False

    def read(self, text: str) -> Readings:
        stored, text = text.startswith(NUMBER_MARK), text.removeprefix(NUMBER_MARK)
        if self.date_format and "%d" in self.date_format and (day := self._by_pattern(text)):
            return day, day, day
        if found := _NUMERIC.fullmatch(text):
            return self._in_each_order(found[1], found[3], found[4])
        if serial := _SERIAL.fullmatch(text):
            day = self._serial(math.floor(float(serial[0].replace(",", "."))), stored)
        elif text == "99999999":
            day = date.max
        elif compact := _COMPACT.fullmatch(text):
            return self._compact(compact[1])
        else:
            day = self._with_month_name(text)
        return day, day, day

    def month(self, text: str) -> date | None:
        """The first day of a month that is written as Sep-25, or in a pattern with no day."""
        pattern = self.date_format or ""
        if "%" in pattern and "%d" not in pattern and (day := self._by_pattern(text)):
            return day
        match words(text):
            case [name, year] if name in MONTH_NUMBERS and re.fullmatch("[0-9]{2}", year):
                return self._date(year, MONTH_NUMBERS[name], 1)
        return None

    def _by_pattern(self, text: str) -> date | None:
        pattern = re.sub(r"[ T:]*%[HI].*", "", self.date_format or "")
        try:
            day = datetime.strptime(text, pattern).date()
        except (ValueError, re.error):
            return None
        if "%y" in pattern:
            return self._date(f"{day.year % 100:02d}", day.month, day.day)
        return day

    def _in_each_order(self, first: str, second: str, third: str) -> Readings:
        if len(first) == 4:
            day = self._date(first, second, third)
            return day, day, day
        return (
            self._date(third, second, first),
            self._date(third, first, second),
            self._date(first, second, third) if len(third) == 2 else None,
        )

    def _compact(self, digits: str) -> Readings:
        if len(digits) == 6:  # could as well be a year and a month
            parts = digits[:2], digits[2:4], digits[4:]
            return self._in_each_order(*parts) if self.date_format in DATE_ORDERS else _NONE
        digits = digits.zfill(8)
        if digits[:2] in ("19", "20", "21", "29", "47", "99") and digits[4:6] <= "12":
            return self._in_each_order(digits[:4], digits[4:6], digits[6:])
        if digits[4:6] in ("19", "20", "21", "29", "99"):
            return self._in_each_order(digits[:2], digits[2:4], digits[4:])
        return _NONE

    def _serial(self, days: int, stored: bool) -> date | None:
        epoch = SERIAL_EPOCHS.get(self.date_format or "")
        if stored and self.epoch and self.date_format != "sas_serial":
            epoch = self.epoch  # a workbook knows which of Excel's two it counts from
        # A small number in a spreadsheet is a year or an age, not a day before 1906.
        if epoch is None or (days < 2200 and epoch.year < 1960):
            return None
        if days > (date.max - epoch).days:
            return date.max
        return epoch + timedelta(days)

    def _with_month_name(self, text: str) -> date | None:
        parts = [word for word in words(text[:60]) if word not in _FILLERS]
        months = [MONTH_NUMBERS[part] for part in parts if part in MONTH_NUMBERS]
        numbers = [part for part in parts if part.isascii() and part.isdigit()]
        if (len(parts), len(months), len(numbers)) != (3, 1, 2):
            return None
        year_first = len(numbers[0]) == 4 or (
            len(numbers[1]) < 4 and self.date_format == "year_first"
        )
        day, year = reversed(numbers) if year_first else numbers
        return self._date(year, months[0], day)

    def _date(self, year: str, month: str | int, day: str | int) -> date | None:
        if len(year) not in (2, 4):
            return None
        number = (
            int(year) if len(year) == 4 else self.last_year - (self.last_year - int(year)) % 100
        )
        try:
            found = date(number, int(month), int(day))
        except (ValueError, OverflowError):
            return None
        self.met_short_year |= len(year) == 2
        return found


def read_period(text: str) -> str | None:
    """A period as `YYYY` or `YYYY-MM`, or None. Also reads 09/2025, 202509 and Sep 2025."""
    parts = words(text.removesuffix(".0"))
    if len(parts) == 1 and len(parts[0]) == 6:
        parts = [parts[0][:4], parts[0][4:]]
    years = [part for part in parts if re.fullmatch(r"(19|20)[0-9]{2}", part)]
    rest = [part for part in parts if part not in years and part != "m"]
    if len(years) != 1 or len(rest) > 1 or re.fullmatch(r"\d{4}[.,]1", text.lstrip(NUMBER_MARK)):
        return None  # the number 2025.1 may have been January or October
    if not rest:
        return years[0]
    month = int(rest[0]) if re.fullmatch("[0-9]{1,2}", rest[0]) else MONTH_NUMBERS.get(rest[0], 0)
    return f"{years[0]}-{month:02d}" if 1 <= month <= 12 else None
