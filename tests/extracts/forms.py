"""Saving rows the ways that lenders do. Nothing here uses the reader or its declaration."""

import csv
import gzip
import io
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter
from hypothesis import strategies as st

AMOUNTS = {"premium", "benefit_amount", "loan_amount", "paid", "reserve", "amount"}
WHOLE = ("_days", "_months", "_age", "_rule")
FRENCH_FILES = {"policies": "Polices", "claims": "SINISTRES", "schemes": "Programmes"}
FRENCH_HEADERS = {
    "policy_id": "N° de police",
    "claim_id": "num_sinistre",
    "cover": "Garantie",
    "birth_date": "date_naissance",
    "start_date": "Date d'effet",
    "exit_date": "DATE_SORTIE",
    "event_date": "Date de survenance",
    "sex": "Sexe",
    "premium": "Prime HT (€)",
    "loan_amount": "Capital emprunté",
    "paid": "Montant réglé",
    "partner": "Partenaire",
    "period": "Période",
}
FRENCH_CODES = {
    "cover": {"death": "DC", "disability": "ITT", "unemployment": "Perte d’emploi"},
    "sex": {"M": "H"},
    "premium_type": {"single": "Unique", "monthly": "mensuelle", "annual": "ANNUELLE"},
    "exit_reason": {"death": "Décès", "lapse": "résiliation"},
    "status": {"open": "En cours", "closed": "Clos", "declined": "Refusé"},
}
MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC"
DATES = {
    "iso": "{y}-{m:02}-{d:02}",
    "iso with time": "{y}-{m:02}-{d:02}T13:45:00.000",
    "day first": "{d:02}/{m:02}/{y}",
    "dots with time": "{d}.{m}.{y} 00:00",
    "month first": "{m}/{d}/{y} 12:00:00 AM",
    "compact": "{y}{m:02}{d:02}",
    "sas": "{d:02}{name}{y}",
    "sas with time": "{d:02}{name}{y}:00:00:00",
}
#: The thousands separator, the decimal mark and what stands around an amount.
NUMBERS = [
    ("", ".", "{}"),
    ("", ",", "{}"),
    (",", ".", "€{}"),
    (".", ",", "{} EUR"),
    ("\xa0", ",", "{}\xa0€"),
    ("'", ".", "{}"),
]


def parsed(header, text):
    """A cell of a plain CSV file."""
    if not text:
        return None
    if header.endswith("_date"):
        return date.fromisoformat(text)
    if header.endswith(WHOLE):
        return int(text)
    return float(text) if header in AMOUNTS or header.endswith(("_rate", "_share")) else text


def plain_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return [{k: parsed(k, v) for k, v in row.items()} for row in csv.DictReader(file)]


@dataclass
class Form:
    container: str
    encoding: str
    separator: str
    line_end: str
    quoting: int
    dates: str
    numbers: tuple
    spelling: str
    percent: bool
    stored: bool
    endless: bool
    title: bool
    blank_rows: bool
    total: bool
    footer: bool
    remarks: bool
    reverse: bool
    parts: int

    def save(self, folder, kind, rows):
        """Write the files, and give each row's file and line."""
        name = FRENCH_FILES.get(kind, kind) if self.spelling == "french" else kind
        places, size = [], -(-len(rows) // self.parts)
        for part in range(self.parts):
            path = folder / f"{name} {part + 1}.{self.container}"
            save = {"parquet": self._parquet, "xlsx": self._xlsx}.get(self.container, self._csv)
            places += [(path.name, n) for n in save(path, rows[part * size : (part + 1) * size])]
        return places

    def _header(self, name):
        if self.spelling == "french":
            return FRENCH_HEADERS.get(name, name)
        return f" {name.upper().replace('_', ' ')} " if self.spelling == "shouted" else name

    def _cell(self, name, value):
        if value is None and name == "exit_date" and self.endless:
            value = date(9999, 12, 31)
        if isinstance(value, str) and name in FRENCH_CODES:
            french = FRENCH_CODES[name].get(value, value)
            return {"french": french, "shouted": f"{value.upper()} "}.get(self.spelling, value)
        if value is None or isinstance(value, str) or (self.stored and "csv" not in self.container):
            return value
        if isinstance(value, date):
            name = MONTHS.split()[value.month - 1]
            return DATES[self.dates].format(y=value.year, m=value.month, d=value.day, name=name)
        thousands, mark, dress = self.numbers
        number = Decimal(repr(value))
        if name in AMOUNTS:
            text = dress.format(f"{abs(number):,.2f}".translate({44: thousands, 46: mark}))
            return f"({text})" if number < 0 else text
        if isinstance(value, float) and self.percent:
            return f"{number * 100:f} %".replace(".", mark)
        return f"{number:f}".replace(".", mark)

    def _grid(self, rows):
        """Every row of the sheet, and the places of those that are data."""
        names = list(rows[0])[:: -1 if self.reverse else 1]
        grid = [["Extract; at 30/09/2025, final"], [], ["By", "IT"]] if self.title else []
        grid.append([*map(self._header, names), *["Remarks"] * self.remarks])
        places = []
        for i, row in enumerate(rows):
            if self.blank_rows and i % 7 == 3:
                grid.append([None] * len(names) * (i % 2))
            places.append(len(grid))
            remark = ['said "no";\nthen, yes' if i % 5 == 0 else ""] * self.remarks
            grid.append([*(self._cell(name, row[name]) for name in names), *remark])
        if self.total:
            grid.append(
                ["TOTAL", *(self._cell(n, 1234.5) if n in AMOUNTS else None for n in names[1:])]
            )
        return grid + [[], [f"{len(rows)} rows, exported by IT"]] * self.footer, places

    def _csv(self, path, rows):
        grid, places = self._grid(rows)
        text, starts, line = io.StringIO(), [], 1
        writer = csv.writer(
            text, delimiter=self.separator, lineterminator=self.line_end, quoting=self.quoting
        )
        for row in grid:
            starts.append(line)
            writer.writerow(row)
            line += 1 + sum(str(cell).count("\n") for cell in row)
        data = text.getvalue().encode(self.encoding)
        path.write_bytes(gzip.compress(data) if path.suffix == ".gz" else data)
        return [starts[place] for place in places]

    def _xlsx(self, path, rows):
        grid, places = self._grid(rows)
        # Without a format, a date shows as its serial number.
        options = {"default_date_format": "dd/mm/yyyy"} if self.quoting else {}
        with xlsxwriter.Workbook(path, options) as book:
            if self.remarks:
                book.add_worksheet("Read me").write_row(0, 0, ["Sent by", "IT"])
            sheet = book.add_worksheet()
            for i, row in enumerate(grid):
                sheet.write_row(i + self.title, int(self.title), row)
        return [place + 1 + self.title for place in places]

    def _parquet(self, path, rows):
        columns = {self._header(n): [self._cell(n, row[n]) for row in rows] for n in rows[0]}
        pq.write_table(pa.table(columns), path, row_group_size=40)
        return range(1, len(rows) + 1)


def any_form(random):
    return Form(
        container=random.choice(["csv", "csv", "csv.gz", "xlsx", "parquet"]),
        encoding=random.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
        separator=random.choice(",;\t|"),
        line_end=random.choice(["\n", "\r\n"]),
        quoting=random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        dates=random.choice(list(DATES)),
        numbers=random.choice(NUMBERS),
        spelling=random.choice(["plain", "shouted", "french"]),
        parts=random.choice([1, 2]),
        **{
            flag: random.random() < 0.5
            for flag, kind in Form.__annotations__.items()
            if kind is bool
        },
    )


#: Drawn evenly: Hypothesis's own draws would start with the plainest, which other tests cover.
forms = st.randoms(use_true_random=True).map(any_form)
