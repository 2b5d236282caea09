"""Parsing numbers with either decimal mark, thousands separators, currency signs and %."""

import pyarrow as pa
import pyarrow.compute as pc

from lossbook.extracts.grid import DIGITS, NUMBER_MARK, made_of

DECIMAL_MARKS = (".", ",")
CURRENCY_CODES = (
    "EUR GBP USD CHF SEK NOK DKK ISK PLN CZK HUF RON BGN RSD TRY UAH RUB CAD AUD NZD JPY CNY HKD "
    "SGD INR KRW TWD BRL MXN CLP COP PEN ARS ZAR MAD TND DZD XOF XAF XPF AED SAR ILS"
)
_CURRENCY = (
    rf"(?:\p{{Sc}}|(?:US|CA|AU|NZ|HK|R|C|A)\$|(?i:euros?|kr\.?|zł|kč|ft|lei|fr\.|"
    rf"{CURRENCY_CODES.replace(' ', '|')}))?"
)
#: The signs that name one currency only.
CURRENCY_SIGNS = {"€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP"}
_FORMATTED_NUMBER = (
    rf"^(?P<before>[-+(]?) ?{_CURRENCY} ?(?P<inside>[-+(]?) *"
    r"(?P<body>[.,]?\d(?:[\d.,' ]*\d)?[.,]?(?:[eE][-+]?\d+)?) *(?P<unit>[%‰]?)"
    rf"(?P<close>[-)]?) *{_CURRENCY}(?P<after>[-)]?)$"
)


def _number_pattern(mark: str, grouped: bool) -> str:
    plain = rf"(\d+([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d{{1,3}})?"
    other = "," if mark == "." else "."
    wholes = [rf"[1-9]\d{{0,2}}([{g}]\d{{3}})+" for g in (other, " ", "'")]
    if mark == ".":
        wholes.append(r"[1-9]\d?(,\d\d)+,\d{3}")  # India's lakhs
    return rf"^({plain}|({'|'.join(wholes)})([{mark}]\d*)?)$" if grouped else f"^{plain}$"


def read_numbers(
    text: pa.Array, kind: str, marks: tuple[str, ...], power: int = 0
) -> dict[str, pa.Array]:
    """The values under each decimal mark, null where they are not a number of this kind.

    Those that have no % or ‰ of their own are multiplied by ten to the `power`.
    """
    readings = {}
    for mark in marks:
        if not power and _are_bare(text, mark):
            values = pc.replace_substring(text, mark, ".").cast(pa.float64())
        else:
            values = _read_formatted(text, kind, mark, power)
        valid = pc.is_finite(values)
        if kind == "integer":
            valid = pc.and_(pc.equal(pc.floor(values), values), pc.less(pc.abs(values), 2.0**31))
        values = pc.if_else(valid, values, None)
        readings[mark] = values.cast(pa.int32()) if kind == "integer" else values
    return readings


def _are_bare(text: pa.Array, mark: str) -> bool:
    """Whether every value is digits with at most one decimal mark, and so needs no pattern."""
    digits = pc.replace_substring(text, mark, "", max_replacements=1)
    return bool(pc.all(pc.ascii_is_decimal(digits), min_count=0).as_py())


def _read_formatted(text: pa.Array, kind: str, mark: str, power: int) -> pa.Array:
    stored = pc.starts_with(text, NUMBER_MARK)
    body, negative, unit = _split_number(pc.utf8_ltrim(text, NUMBER_MARK))
    if kind in ("amount", "integer"):
        body = pc.if_else(pc.equal(unit, ""), body, None)
    digits = _digits(body, mark, grouped=kind != "rate")
    if mark != "." and pc.any(stored).as_py():
        digits = pc.if_else(stored, _digits(body, ".", grouped=False), digits)
    values = _scaled(digits, unit, power)
    return pc.add(pc.if_else(negative, pc.negate(values), values), 0.0)  # no -0.0


def currencies(text: pa.Array) -> set[str]:
    """The currency signs and codes that stand before or after the numbers."""
    formatted = text.filter(pc.invert(made_of(text, f"-{NUMBER_MARK}{DIGITS}., ")))
    signs = pc.replace_substring_regex(formatted, r"[-+()\d.,'\p{Zs}]+", "").unique()
    signs = signs.filter(pc.match_substring_regex(signs, f"^{_CURRENCY}$"))
    return {CURRENCY_SIGNS.get(x.upper(), x.upper()) for x in signs.to_pylist() if x}


def _split_number(text: pa.Array) -> tuple[pa.Array, pa.Array, pa.Array]:
    """The digits and separators, whether the number is negative, and its % or ‰."""
    body = pc.utf8_ltrim(text, "-")
    if pc.all(pc.match_substring_regex(text, r"^-?[\d.,]+$"), min_count=0).as_py():
        return body, pc.starts_with(text, "-"), pa.repeat("", len(text))
    for pattern, plain in ((r"\p{Zs}", " "), ("[−–]", "-"), ("[’´]", "'")):
        text = pc.replace_substring_regex(text, pattern, plain)
    parts = pc.extract_regex(text, _FORMATTED_NUMBER)
    before, inside, body, unit, close, after = parts.flatten()
    signs = pc.binary_join_element_wise(before, inside, close, after, "")
    negative = pc.is_in(signs, pa.array(["-", "()"]))
    positive = pc.is_in(signs, pa.array(["", "+"]))
    return pc.if_else(pc.or_(negative, positive), body, None), negative, unit


def _digits(body: pa.Array, mark: str, grouped: bool) -> pa.Array:
    """Rewritten with a decimal point and no thousands separators."""
    digits = pc.if_else(pc.match_substring_regex(body, _number_pattern(mark, grouped)), body, None)
    for separator in ("," if mark == "." else ".", " ", "'"):
        digits = pc.replace_substring(digits, separator, "")
    return digits if mark == "." else pc.replace_substring(digits, ",", ".")


def _scaled(digits: pa.Array, unit: pa.Array, power: int) -> pa.Array:
    """Apply % and ‰ by shifting the exponent, so that 7.9% is exactly the same float as 0.079."""
    if not power and not pc.any(pc.not_equal(unit, "")).as_py():
        return digits.cast(pa.float64())
    parts = pc.extract_regex(digits, r"^(?P<mantissa>[^eE]*)[eE]?\+?(?P<exponent>.*)$")
    mantissa, exponent = parts.flatten()
    shift = pa.array([power, -2, -3]).take(pc.index_in(unit, pa.array(["", "%", "‰"])))
    shifted = pc.add(pc.if_else(pc.equal(exponent, ""), "0", exponent).cast(pa.int64()), shift)
    return pc.binary_join_element_wise(mantissa, shifted.cast(pa.string()), "e").cast(pa.float64())
