"""Units written in a header, a row of units or a title: thousands, per mille, months."""

import re

_CURRENCY = r"(?:[€£$]|euros?|eur|gbp|usd|chf|sek|nok|dkk|pln|czk|huf|cad)"
#: A unit that follows a figure is part of an amount, as in "loans over 100 k€".
_START, _END = r"(?<![^\W_])(?<!\d[,.'’\s])", r"(?![^\W_])"
_MULTIPLES = {
    3: rf"k ?{_CURRENCY}|t{_CURRENCY}|{_CURRENCY} ?k|[kt]kr|thousands?|milliers?|tsd|tausend"
    rf"|migliaia|(?<=[(\[])(?:k|000)(?=[)\]])|^k$|(?:{_CURRENCY} ?['’]?|['’])000(?:['’]?s)?"
    rf"|000['’]?s|000['’]? ?{_CURRENCY}|(?:x|×|in|en) ?{_CURRENCY}?1[,.'\s]?000(?![,.'\s]\d)",
    6: rf"m{_CURRENCY}|m [€£$]|{_CURRENCY} ?mn?|millions?|mio|milioni|mkr",
    -2: r"cents|centimes|pence",
}
_SCALES = {power: re.compile(f"{_START}(?:{x}){_END}", re.I) for power, x in _MULTIPLES.items()}
_PER_MILLE = rf"‰|(?:per|pour) (?:mille?|thousand|{_CURRENCY}?1?[,.' ]?000)(?![,.' ]?\d)|^1000 ?q"
_RATE_SCALES = {
    -3: re.compile(rf"(?<!\d)(?<!\d )(?:{_PER_MILLE})", re.I),
    -4: re.compile(rf"{_START}(?:bps?|basis points|points de base){_END}", re.I),
}
_PERCENT = re.compile(rf"(?<!\d)(?<!\d )%|{_START}(?:per ?cent|pour ?cent|pct){_END}", re.I)
_TIME_UNITS = {
    name: re.compile(f"{_START}(?:{x}){_END}", re.I)
    for name, x in {
        "days": "days|jours",
        "weeks": "weeks|semaines",
        "months": "months|mois",
        "years": "years|yrs|ans|années|annees",
    }.items()
}
_PERIODS = {
    name: re.compile(
        rf"(?:(?:{_START}(?:per|par|a) |/ ?)(?:{unit})|{_START}(?:{adjective})){_END}", re.I
    )
    for name, (unit, adjective) in {
        "month": ("month|mois", "monthly|mensuel(?:le)?"),
        "year": ("year|annum|an", r"annual(?:i[sz]ed)?|yearly|annuel(?:le)?|p\.a"),
    }.items()
}


def amount_scale(label: str) -> int:
    """The power of ten that a label gives amounts, or 0.

    >>> [amount_scale(x) for x in ("Paid (kEUR)", "£000", "en M€", "Loans over 100 k€", "EUR")]
    [3, 3, 6, 0, 0]
    """
    if rate_scale(label):
        return 0
    return next((power for power, unit in _SCALES.items() if unit.search(label)), 0)


def rate_scale(label: str) -> int:
    """The power of ten that a label gives rates: -3 for per mille, -4 for basis points, or 0."""
    return next((power for power, unit in _RATE_SCALES.items() if unit.search(label)), 0)


def says_percent(label: str) -> bool:
    """Whether a label gives % as a unit, and not in a figure such as "TH 00-02 at 80%"."""
    return bool(_PERCENT.search(label))


def time_units(label: str) -> list[str]:
    return [name for name, unit in _TIME_UNITS.items() if unit.search(label)]


def period_of(label: str) -> str | None:
    """The time that a label's amount or rate is for.

    >>> [period_of(x) for x in ("EUR per year", "Taux mensuel", "€/an", "Term in months")]
    ['year', 'month', 'year', None]
    """
    return next((name for name, period in _PERIODS.items() if period.search(label)), None)


def currencies_named(label: str) -> list[str]:
    """As codes or signs, with or without a multiple: kUSD gives USD."""
    found = re.findall(f"{_START}[ktm]?({_CURRENCY}){_END}", label, re.I)
    return [name[:3].upper() for name in found]


def has_unit(label: str) -> bool:
    return bool(amount_scale(label) or rate_scale(label) or says_percent(label))
