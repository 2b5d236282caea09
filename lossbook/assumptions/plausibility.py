"""Naming the assumptions that lie outside their usual range.

They get a warning and are used as written, since an unusual book must still close.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from lossbook.assumptions.tables import RateTables
from lossbook.assumptions.usual_ranges import USUAL, Usual
from lossbook.core.codes import COVERS
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.settings.section import Section
from lossbook.settings.tender_portfolio import Distribution

IMPLAUSIBLE = "implausible_assumption"
#: A table's rates for younger ages are not judged.
YOUNGEST_AGE = 18


class _Figure(NamedTuple):
    value: float
    #: Where it is under its key, as the message says it.
    place: str = ""
    age: int | None = None


def implausible_assumptions(settings: Section, tables: RateTables, key: str = "") -> list[Finding]:
    """A warning for each key given in `settings`, the section at `key`, with an unusual value."""
    return [Finding("assumptions", IMPLAUSIBLE, text) for text in _messages(settings, key, tables)]


def _messages(given: Any, key: str, tables: RateTables, cover: str = "death") -> Iterator[str]:
    """`cover` is the one that `given` is listed under. Mortality is under none."""
    if not isinstance(given, Section):
        for name, part in _parts(given):
            yield from _messages(part, f"{key}.{name}", tables, name if name in COVERS else cover)
        return
    for name, value in given:
        if name not in given.model_fields_set or value is None:
            continue
        own_key = f"{key}.{name}".lstrip(".")
        usual = _usual(given, name, getattr(given, "cover", cover))
        if usual is None:
            yield from _messages(value, own_key, tables, cover)
            continue
        if ".diseases." in own_key:  # one disease may be as rare as it likes
            usual = usual._replace(least=0)
        for figures in _figures(name, value, tables):
            if outlier := _outlier(figures, usual):
                yield _message(own_key, outlier, usual)


def _parts(given: Any) -> list[tuple[Any, Any]]:
    if isinstance(given, dict):
        return list(given.items())
    return list(enumerate(given)) if isinstance(given, list) else []


def _usual(section: Section, name: str, cover: str) -> Usual | None:
    for kind in type(section).__mro__:
        if usual := USUAL.get(kind, {}).get(name):
            return usual[cover] if isinstance(usual, Mapping) else usual
    return None


def _figures(name: str, value: Any, tables: RateTables) -> list[list[_Figure]]:
    """The numbers under a key, in sets that are judged together: one, or one a table or year."""
    if name == "table":
        return [_table_figures(table, tables) for table in dict.fromkeys(value.values())]
    if name == "by_age":
        return [[_Figure(rate, f" at age {age}", age) for age, rate in value.items()]]
    if name == "year_factors":  # each on its own: one year's slip is not excused by the others
        return [[_Figure(factor, f" in {year}")] for year, factor in value.items()]
    if isinstance(value, Distribution):
        bounds = [x for band in value.bands or [] for x in (band.start, band.to, band.known_mean)]
        value = [*(value.values or {}), *bounds, value.mean]
    numbers = [part for _, part in _parts(value)] or [value]
    return [[_Figure(number) for number in numbers if isinstance(number, int | float)]]


def _table_figures(name: str, tables: RateTables) -> list[_Figure]:
    try:
        rows = tables(name)
    except LossbookError:  # the step that needs it says so, if any does
        return []
    pairs = zip(rows["age"], rows["rate"], strict=True)
    return [_Figure(q, f" at age {age} in {name}", age) for age, q in pairs if age >= YOUNGEST_AGE]


def _outlier(figures: list[_Figure], usual: Usual) -> _Figure | None:
    """The first figure above the range, or else one below it."""
    figures = [figure for figure in figures if figure.value]
    if above := [figure for figure in figures if figure.value > usual.most_at(figure.age)]:
        return above[0]
    # Some of a set may well be tiny, such as the rates of the young: it is too low if all are.
    lowest = (max if usual.least > 0 else min)(figures, key=lambda f: f.value, default=None)
    return lowest if lowest and lowest.value < usual.least else None


def _message(key: str, figure: _Figure, usual: Usual) -> str:
    value, most = figure.value, usual.most_at(figure.age)
    bound = "over {}" if value > most else "under {}"
    limit = most if value > most else usual.least
    if usual.unit:
        shown, bound = f"{value:g} {usual.unit}", bound.format(f"{limit:g}")
        remedy = f"Check that it is in {usual.unit}."
    else:
        shown, bound = f"{value:g} ({100 * value:g}%)", bound.format(f"{100 * limit:.3g}%")
        remedy = f"If you mean {value:g}%, write it with the % sign."
        if abs(value) < abs(limit):
            remedy = f"If you mean {100 * value:g} ({10_000 * value:g}%), leave out the % sign."
    return (
        f"Implausible assumption: {key} is {shown}{figure.place}, and is seldom {bound}. "
        f"It is used as written. {remedy}"
    )
