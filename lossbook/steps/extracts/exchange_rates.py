"""The exchange rates of a close, from book.yaml and the files that it names."""

import pandas as pd

from lossbook.close import Close
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.core.timescale import ALWAYS
from lossbook.extracts.tables import read_months, read_table, refuse_cells
from lossbook.schema.names import fold

_MONTH_HEADERS = ("month", "period", "date", "mois", "periode")
_CURRENCY_HEADERS = ("currency", "devise")
_RATE_HEADERS = ("rate", "fx", "taux", "cours")
_LAYOUT = "Head its columns month, currency and rate, or month and each currency's code."


def write_exchange_rates(close: Close) -> list[Finding]:
    """Write `dated_rates`, and `exchange_rates`, which are those of the close's own month."""
    fx, own = close.settings.fx, close.settings.currency
    findings: list[Finding] = []
    rates: dict[str, dict[str, float]] = {}
    if isinstance(fx, str):
        rates = _read(close, fx, None, findings)
    for currency, given in fx.items() if isinstance(fx, dict) else ():
        if isinstance(given, str):
            rates[currency] = _read(close, given, currency, findings)[currency]
        else:
            rates[currency] = given if isinstance(given, dict) else {close.month: given}
    if set(rates.get(own, {}).values()) - {1}:
        raise LossbookError(
            f"{fx}: the rate of {own} must be 1, as it is the book's own currency.\n"
            f"Give each rate in {own} per unit of the other currency."
        )
    rows = [
        # The first rate also serves the months before it. One after the close is not yet known.
        (currency, f"{month}-01" if rank else str(ALWAYS), rate)
        for currency, by_month in (rates | {own: {close.month: 1.0}}).items()
        for rank, (month, rate) in enumerate(sorted(by_month.items()))
        if not rank or month <= close.month
    ]
    with close.viewing("given_rates", pd.DataFrame(rows, columns=["currency", "from_month", "fx"])):
        close.build("dated_rates")
    close.build("exchange_rates")
    return list(dict.fromkeys(findings))


def closing_rates(close: Close) -> dict[str, float]:
    """Book currency per unit at the close, the book's own currency included."""
    return dict(close.execute("SELECT currency, fx FROM exchange_rates").fetchall())


def _read(
    close: Close, name: str, currency: str | None, findings: list[Finding]
) -> dict[str, dict[str, float]]:
    """A file's rates, by currency and month. `currency` is the one that it is named for, if any."""
    path = close.book.root / name.replace("\\", "/")
    if not path.is_file():
        raise LossbookError(
            f"book.yaml, fx: {name} does not exist.\n"
            f"Put it in {close.book.root}, or correct its path."
        )
    text = (*_MONTH_HEADERS, *_CURRENCY_HEADERS)
    table = read_table(path, close.settings.extracts.tables, text=text, findings=findings)
    month, code, rate = (
        next((header for header in table if fold(header) in map(fold, known)), None)
        for known in (_MONTH_HEADERS, _CURRENCY_HEADERS, _RATE_HEADERS)
    )
    by_code = {h: h.strip().upper() for h in table if len(h.strip()) == 3 and h.strip().isalpha()}
    if month is None or not ((rate and (code or currency)) or by_code):
        raise LossbookError(f"{name} is not a table of exchange rates by month.\n{_LAYOUT}")
    months = read_months(name, table[month], years=False)
    if rate and code:
        is_code = table[code].fillna("").str.fullmatch("[A-Za-z]{3}")
        refuse_cells(name, ~is_code, "this is not a currency", "Give its code, such as SEK")
        columns = [(c, rows[rate]) for c, rows in table.groupby(table[code].str.upper())]
    elif rate and currency:
        columns = [(currency, table[rate])]
    else:  # a currency's column may be blank in the months in which its rate stays the same
        columns = [(c, table[header].dropna()) for header, c in by_code.items()]
    found = {}
    for key, values in columns:
        refuse_cells(name, ~(values > 0), "this is not an exchange rate", "Give a number above 0")
        own = months[values.index]
        refuse_cells(name, own.duplicated(), f"{key} has this month twice", "Keep one row")
        if len(values):
            found[str(key)] = dict(zip(own, values, strict=True))
    if currency and currency not in found:
        raise LossbookError(f"{name} has no rate for {currency}.\nAdd it, or name another file.")
    return found
