"""Parsing columns of numbers, dates and periods, whose format is inferred from the whole file."""

import calendar
from collections.abc import Sequence
from datetime import date
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from lossbook.core.messages import listed
from lossbook.extracts.dates import NO_END_YEAR, DateReader, Readings, read_period, without_times
from lossbook.extracts.format_inference import FormatEvidence
from lossbook.extracts.grid import DIGITS, made_of
from lossbook.extracts.numbers import DECIMAL_MARKS, currencies, read_numbers
from lossbook.extracts.origin import quoted
from lossbook.extracts.units import (
    amount_scale,
    currencies_named,
    period_of,
    rate_scale,
    says_percent,
    time_units,
)
from lossbook.extracts.values import Values
from lossbook.settings.extracts import DATE_ORDERS

_DASH = r"^\p{Sc}?\p{Zs}*[-–—]\p{Zs}*\p{Sc}?$"
#: How many years after the close a year of two digits may be.
_YEARS_AHEAD = {"birth_date": 0, "end_date": 60, "exit_date": 60}
#: The amounts that a lender may give per year, and what each is taken to be.
_NOT_YEARLY = {
    "premium": "one instalment",
    "monthly_benefit": "a month's benefit",
    "benefit_amount": "a lump sum, or a month's benefit",
}
_MAX_CACHED_DATES = 500_000
#: Distinct dates needed on each side of the 12th to be sure that Excel swapped days and months.
#: Fewer can fall that way by chance, and give only a warning.
_MIN_SWAPPED_DATES = 5
_ZERO_SERIALS = ("0", "\x020")
_ZERO_DATES = (
    *("00000000", "0000-00-00", "00/00/0000", "0000-00-00 00:00:00"),
    *("00/01/1900", "1/0/1900", "00.01.1900", "1900-01-00"),  # Excel's day 0, in a CSV file
)


def _any_matches(text: pa.Array, pattern: str) -> bool:
    return bool(pc.any(pc.match_substring_regex(text, pattern)).as_py())


class NumberValues(Values):
    choice, key = "the decimal mark", "decimal"

    def prepare(self) -> None:
        settings, kind = self.context.settings, self.column.kind
        self.expected = {"integer": "a whole number", "rate": "a rate"}.get(kind, "a number")
        self.options = (settings.decimal,) if settings.decimal else DECIMAL_MARKS
        #: The power of ten that the header gives the values, and that which they are read with.
        scale = {"amount": amount_scale, "integer": None}.get(kind, rate_scale)
        is_declared = self.column.name in settings.percent
        self.headed_power = scale(self.label) if scale and not is_declared else 0
        self.power = -2 if is_declared else self.headed_power
        self.headed_percent = scale is rate_scale and says_percent(self.label) and not self.power
        self._check_unit()
        self.largest_unsigned = 0.0
        named = currencies_named(self.label) if kind == "amount" else []
        self.currencies = currencies(pa.array([f"{name} 1" for name in named], pa.string()))
        # Accountants write nil as a dash. Where a blank is allowed, it is as likely to be one.
        self.dash_is_nil, self.met_dash = kind == "amount" and self.column.required, False
        if self.dash_is_nil:
            self.blanks = tuple(blank for blank in self.blanks if blank not in ("-", "–", "—"))

    def _check_unit(self) -> None:
        """Raise if the header gives a unit that the column cannot be converted from."""
        name = self.column.name
        ours, theirs = time_units(name), time_units(self.label.replace(name, ""))
        if ours and theirs and ours[0] not in theirs and name not in self.context.settings.values:
            raise self.origin.error(
                f"it is in {theirs[0]}, and {name} is in {ours[0]}",
                f"Convert it, or map each value under {self.origin.setting(f'values.{name}')}",
                header=self.header,
            )
        if name == "loan_rate" and period_of(self.label) == "month":
            raise self.origin.error(
                "it is a rate per month, and loan_rate is per year",
                "Multiply it by 12, and correct its header",
                header=self.header,
            )
        if self.column.kind == "amount" and rate_scale(self.label):
            raise self.origin.error(
                f"{quoted(self.label)} is a rate, and {name} is an amount",
                f"Set {self.origin.setting(f'columns.{name}')} to the column of amounts",
                header=self.header,
            )

    def read(self, text: pa.Array, formats: tuple[str, ...]) -> dict[str, pa.Array]:
        if self.met_dash:
            text = pc.replace_substring_regex(text, _DASH, "0")
        return read_numbers(text, self.column.kind, formats, self.power)

    def read_setting(self, text: str) -> Any:
        return read_numbers(pa.array([text]), self.column.kind, (".",))["."][0].as_py()

    def inspect(self, text: pa.Array) -> None:
        if self.dash_is_nil:
            others = text.filter(pc.invert(made_of(text, DIGITS + ".,")))
            self.met_dash |= _any_matches(others, _DASH)
        if self.column.kind == "amount":
            self.currencies |= currencies(text)
        if self.headed_percent:
            unsigned = text.filter(pc.invert(pc.match_substring_regex(text, "[%‰]")))
            for values in self.read(unsigned, self.options).values():
                self.largest_unsigned = max(self.largest_unsigned, pc.max(values).as_py() or 0)

    def decide_format(self, file: Sequence[FormatEvidence]) -> None:
        super().decide_format(file)
        header = quoted(self.header)
        if self.met_dash:
            self.origin.note("dash_as_zero", f"a dash in the column {header} is read as 0")
        if foreign := sorted(self.currencies - {self.context.currency}):
            self.origin.note(
                "currency_signs",
                f"the column {header} has amounts marked {listed(foreign)}. The mark is ignored, "
                "so check that it is the currency of their scheme or ledger line",
            )
        if (meaning := _NOT_YEARLY.get(self.column.name)) and period_of(self.label) == "year":
            self.origin.note(
                "yearly_amount",
                f"the column {quoted(self.label)} is per year, but is read as {meaning}. Divide it "
                "on any row where that is for less than a year",
            )
        if self.headed_power:
            verb = "multiplied" if self.power > 0 else "divided"
            self.origin.note(
                "scaled_by_unit",
                f"the column {quoted(self.label)} is {verb} by {10 ** abs(self.power):,}, as its "
                "unit says",
            )
        if self.largest_unsigned:
            self.power = -2 if self.largest_unsigned > 1 else 0
            reading = "in percent (3.5 is 3.5%)" if self.power else "as fractions (0.5 is 50%)"
            remedy = f"list {self.column.name} under {self.origin.setting('percent')}"
            self.origin.note(
                "guessed_percent",
                f"the column {header} is read {reading}. If it is in percent, "
                + (remedy if self.column.kind == "rate" else "write % after each value"),
            )


class DateValues(Values):
    expected = "a date"
    blanks: tuple[str, ...] = Values.blanks + _ZERO_DATES
    choice, key = "the order of day, month and year", "date_format"

    def prepare(self) -> None:
        given = self.context.settings.date_format
        # SAS's day 0 is 1 January 1960, which may be a birthday but is no policy's end.
        if given != "sas_serial" or not (self.column.required or self.column.name == "birth_date"):
            self.blanks += _ZERO_SERIALS
        if given and "%" in given and "%d" not in given and self.column.kind == "date":
            given = None  # a pattern of months is for periods
        if given and "%d" in given:
            first = min(
                "dmy", key=lambda x: (given.lower().replace("%b", "%m") + "%m").find(f"%{x}")
            )
            self.options = (DATE_ORDERS["dmy".index(first)],)
        else:
            self.options = (given,) if given in DATE_ORDERS else DATE_ORDERS
        last_year = self.context.valuation_date.year + _YEARS_AHEAD.get(self.column.name, 10)
        self.reader = DateReader(last_year, given, self.context.epoch)
        #: A cache of each distinct date text, and its date in each order. A file has few.
        self.known = pa.schema(
            {"text": pa.string()} | dict.fromkeys(DATE_ORDERS, pa.date32())
        ).empty_table()
        self.serials = self.others = False

    def read(self, text: pa.Array, formats: tuple[str, ...]) -> dict[str, pa.Array]:
        days = without_times(text)
        if len(self.known) > _MAX_CACHED_DATES:
            self.known = self.known.slice(0, 0)
        places = pc.index_in(days, self.known["text"])
        new = days.filter(places.is_null()).drop_null().unique()
        if len(new):
            readings = zip(*map(self._parse, new.to_pylist()), strict=True)
            learnt = pa.table([new, *map(list, readings)], schema=self.known.schema)
            self.known = pa.concat_tables([self.known, learnt]).combine_chunks()
            places = pc.index_in(days, self.known["text"])
        return {order: self.known[order].take(places).combine_chunks() for order in formats}

    def _parse(self, text: str) -> Readings:
        readings = self.reader.read(text)
        day = readings[0] or readings[1]
        if day and day.year >= NO_END_YEAR and self.column.name not in ("end_date", "exit_date"):
            return None, None, None
        return readings

    def read_setting(self, text: str) -> Any:
        return self._parse(text)[0] if text[:4].isdigit() else None

    def finish(self, values: pa.Array) -> pa.Array:
        return pc.if_else(pc.less(values, date(NO_END_YEAR, 1, 1)), values, None)

    def inspect(self, text: pa.Array) -> None:
        if self.reader.date_format:
            self.read(text, ())  # finds any two-digit years before they are reported
        elif not self.others:
            stored = "" if self.context.epoch else "\x02?"
            serial = pc.match_substring_regex(
                text, rf"^{stored}(-\d{{1,5}}|\d{{3,6}}|2958465)([.,]\d+)?$"
            )
            self.serials |= bool(pc.any(serial).as_py())
            self.others |= not pc.all(serial, min_count=0).as_py()

    def decide_format(self, file: Sequence[FormatEvidence]) -> None:
        if self.serials and not self.others:
            raise self.origin.error(
                "the dates are plain numbers, which can be read in several ways",
                f"Set {self.origin.setting('date_format')} to excel_serial (days from 1900), "
                'excel_1904_serial, sas_serial (days from 1960) or a pattern such as "%y%m%d"',
                header=self.header,
            )
        super().decide_format(file)
        if self.context.epoch:
            self._check_not_swapped()
        if self.reader.met_short_year:
            last = self.reader.last_year
            self.origin.note(
                "two_digit_years",
                f"years of two digits in {quoted(self.header)} are read as {last - 99} to {last}",
            )

    def _check_not_swapped(self) -> None:
        """Detect a day-first CSV opened in US Excel, which swaps day and month up to the 12th."""
        days = self.known.filter(self.known[self.format].is_valid())
        written = pc.match_substring_regex(days["text"], r"^\d\d?[-/.]\d")
        text = pc.day(days[self.format].filter(written)).to_numpy()
        cells = pc.day(days[self.format].filter(pc.invert(written))).to_numpy()
        if not (len(text) and len(cells) and text.min() > 12 >= cells.max()):
            return
        problem = (
            "every day past the 12th is text and every other is a date, as when Excel has "
            "swapped days and months"
        )
        remedy = "Use the file as it was before Excel opened it, or make every cell a date"
        if min(len(text), len(cells)) >= _MIN_SWAPPED_DATES:
            raise self.origin.error(problem, remedy, header=self.header)
        self.origin.note("swapped_dates", f"in {quoted(self.header)}, {problem}. {remedy}")


class PeriodValues(DateValues):
    """Excel turns 2025-09 into a date, so a month's first or last day stands for the month."""

    expected = "a year (YYYY) or a month (YYYY-MM)"

    def prepare(self) -> None:
        super().prepare()
        self.days: set[tuple[int, int]] = set()

    def read(self, text: pa.Array, formats: tuple[str, ...]) -> dict[str, pa.Array]:
        given = without_times(text).to_pylist()
        return {
            order: pa.array(
                [x and self._period(x, DATE_ORDERS.index(order)) for x in given], self.type
            )
            for order in formats
        }

    def _period(self, text: str, order: int) -> str | None:
        if period := read_period(text):
            return period
        if month := self.reader.month(text):
            return f"{month:%Y-%m}"
        day = self.reader.read(text)[order]
        if day is None or day.day not in (1, calendar.monthrange(day.year, day.month)[1]):
            return None
        self.days.add((day.month, day.day))
        return f"{day.year}-{day.month:02d}"

    def read_setting(self, text: str) -> Any:
        return read_period(text)

    def finish(self, values: pa.Array) -> pa.Array:
        return values

    def inspect(self, text: pa.Array) -> None:
        self.read(text, self.options)

    def decide_format(self, file: Sequence[FormatEvidence]) -> None:
        super().decide_format(file)
        if self.days and self.days <= {(1, 1), (12, 31)}:
            self.origin.note(
                "period_as_date",
                f"the dates in {quoted(self.header)} are read as months, but could stand for "
                "years. Write YYYY for a year, or YYYY-MM for a month",
            )
