"""The words, numbers and dates of the reports, in English or in French.

A message is written in English where it is used, and `fr.yaml` gives its French. It names its
values, each with an optional format: one of `NUMBERS`, or `month`, `long_month`, `day`, `code`,
or a singular and a plural.

>>> fr = Language("fr")
>>> fr("Close of {month:long_month}", month="2025-08")
"Clôture d'août 2025"
>>> ENGLISH("{n:whole} {n:row|rows}, {share:percent}", n=1200, share=0.1234)
'1,200 rows, 12.3%'
"""

import re
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any, Literal

import yaml

Code = Literal["en", "fr"]

#: By format: Python's, the scale, and the message that gives the number its unit.
NUMBERS = {
    "whole": ("z,.0f", 1, "{number}"),
    "signed": ("+z,.0f", 1, "{number}"),
    "tenths": ("z,.1f", 1, "{number}"),
    "decimal": ("z,.2f", 1, "{number}"),
    "percent": ("z,.1f", 100, "{number}%"),
    "wholePercent": ("z,.0f", 100, "{number}%"),
    "shortPercent": ("z.4g", 100, "{number}%"),
    "change": ("+z,.1f", 100, "{number}%"),
    "points": ("+z,.1f", 100, "{number} pts"),
    "rate": ("z,.4f", 100, "{number}%"),
}
_MONTHS = "January February March April May June July August September October November December"
_SHORT_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"
_SEPARATORS = {"en": {}, "fr": str.maketrans({",": "\u202f", ".": ","})}
_VALUE = re.compile(r"\{(\w+)(?::([^{}]+))?\}")


@cache
def catalogue(code: Code) -> dict[str, str]:
    """By English message, its translation."""
    if code == "en":
        return {}
    text = Path(__file__).with_name(f"{code}.yaml").read_text(encoding="utf-8")
    return dict(yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)))


@dataclass(frozen=True)
class Language:
    code: Code

    def __call__(self, message: str, /, **values: Any) -> str:
        """`message` in this language, with its values. Users' text goes in as a value."""
        text = catalogue(self.code).get(message, message)
        # French elides "de" before the months that start with a vowel.
        text = re.sub(
            r"\bde (?=\{(\w+):(?:long_)?month\})",
            lambda of: "d'" if self.show(values[of[1]], "month")[0] in "ao" else of[0],
            text,
        )
        return _VALUE.sub(lambda value: self.show(values[value[1]], value[2]), text)

    def show(self, value: Any, format: str | None = None) -> str:
        if format in NUMBERS:
            pattern, scale, unit = NUMBERS[format]
            return self(unit, number=f"{value * scale:{pattern}}".translate(_SEPARATORS[self.code]))
        if format in ("month", "long_month"):
            names = self(_MONTHS if format == "long_month" else _SHORT_MONTHS).split()
            return f"{names[int(str(value)[5:7]) - 1]} {str(value)[:4]}"
        if format == "day":
            day = date.fromisoformat(str(value)[:10]).day
            ending = "er" if (self.code, day) == ("fr", 1) else ""
            return f"{day}{ending} {self.show(value, 'long_month')}"
        if format == "code":
            words = str(value).replace("_", " ").capitalize()
            return catalogue(self.code).get(words, words)
        if format and "|" in format:
            is_plural = abs(value) >= 2 if self.code == "fr" else value != 1
            return format.split("|")[bool(is_plural)]
        return str(value)


ENGLISH = Language("en")
