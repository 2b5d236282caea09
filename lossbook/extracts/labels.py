"""Parsing columns of identifiers, names and codes."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

import pyarrow as pa
import pyarrow.compute as pc

from lossbook.extracts.format_inference import FormatEvidence
from lossbook.extracts.grid import ERROR_PATTERN, NUMBER_MARK, is_error, mask
from lossbook.extracts.numbers import CURRENCY_SIGNS
from lossbook.extracts.values import BLANKS, Values
from lossbook.schema.columns import Column
from lossbook.schema.names import fold

#: Excel's errors, numbers too long for it to have kept every digit, and numbers with a unit.
_CORRUPTED_BY_EXCEL = ERROR_PATTERN + r"|^\x02?\d([.,]\d+)?[eE]\+\d+$|^\x02(\d{16,}|.*\D)$"


class TextValues(Values):
    expected = "a name"
    blanks = BLANKS

    def read(self, text: pa.Array, formats: tuple[str, ...]) -> dict[str, pa.Array]:
        return {"": pa.array([x and self._name(x) for x in text.to_pylist()], self.type)}

    def _name(self, text: str) -> str | None:
        name = " ".join(unicodedata.normalize("NFC", text.lstrip(NUMBER_MARK)).split())
        if is_error(name):
            return None
        if self.column.name == "currency":
            return CURRENCY_SIGNS.get(name.upper(), name.upper())
        return name.upper() if self.column.name == "country" and len(name) <= 3 else name


class IdentifierValues(Values):
    expected = "an identifier with all its digits (export the column as text)"
    blanks = BLANKS

    def prepare(self) -> None:
        #: Whether any identifier is stored as a number; is all digits with a leading zero; is all
        #: digits without one.
        self.has_stored_numbers = self.has_leading_zeros = self.has_unpadded_digits = False
        self.all_end_in_point_zero = True

    @property
    def may_have_lost_zeros(self) -> bool:
        return self.has_stored_numbers or (self.has_unpadded_digits and not self.has_leading_zeros)

    def inspect(self, text: pa.Array) -> None:
        if self.all_end_in_point_zero:
            floats = pc.match_substring_regex(text, r"^\x02?\d+[.,]0+$")
            self.all_end_in_point_zero = pc.all(floats, min_count=0).as_py()
        self.has_stored_numbers |= bool(mask(pc.starts_with(text, NUMBER_MARK)).any())

    def read_setting(self, text: str) -> str:
        return text

    def read(self, text: pa.Array, formats: tuple[str, ...]) -> dict[str, pa.Array]:
        if not pc.all(pc.ascii_is_alnum(text), min_count=0).as_py():
            text = self._repaired(text)
        digits, zero = mask(pc.ascii_is_decimal(text)), mask(pc.starts_with(text, "0"))
        self.has_leading_zeros |= bool((digits & zero & mask(pc.not_equal(text, "0"))).any())
        self.has_unpadded_digits |= bool((digits & ~zero).any())
        return {"": text}

    def _repaired(self, text: pa.Array) -> pa.Array:
        text = pc.if_else(pc.match_substring_regex(text, _CORRUPTED_BY_EXCEL), None, text)
        text = pc.utf8_ltrim(text, NUMBER_MARK + "'")
        if mask(pc.starts_with(text, "=")).any():  # ="0012", which makes Excel keep the zeros
            text = pc.replace_substring_regex(text, r'^="(.+)"$', r"\1")
        if self.all_end_in_point_zero:
            text = pc.replace_substring_regex(text, r"[.,]0+$", "")
        if not pc.all(pc.string_is_ascii(text), min_count=0).as_py():
            composed = [x and unicodedata.normalize("NFC", x) for x in text.to_pylist()]
            text = pa.array(composed, self.type)
        return pc.if_else(pc.equal(text, ""), None, text)


@cache
def known_codes(column: Column) -> dict[str, str]:
    """Our code for each spelling, by its `code_key`."""
    return {code_key(x): code for code, others in column.codes.items() for x in (code, *others)}


def is_code(column: Column, text: str) -> bool:
    return code_key(text) in known_codes(column)


class CodeValues(Values):
    def prepare(self) -> None:
        codes = self.column.codes
        self.expected = f"one of {', '.join(codes)}"
        self.known = known_codes(self.column)
        self.sex_letters_seen: set[str | None] = set()

    def mapping_keys(self, text: pa.Array) -> pa.Array:
        return pa.array([code_key(x) for x in text.to_pylist()], pa.string())

    def read(self, text: pa.Array, formats: tuple[str, ...]) -> dict[str, pa.Array]:
        codes = [x and self.known.get(code_key(x)) for x in text.to_pylist()]
        return {"": pa.array(codes, pa.string()).cast(self.type)}

    def inspect(self, text: pa.Array) -> None:
        if self.column.name == "sex":
            self.sex_letters_seen |= {x and fold(x) for x in text.to_pylist()} & {"h", "m", "f"}

    def decide_format(self, file: Sequence[FormatEvidence]) -> None:
        if self.sex_letters_seen == {"h", "m"}:
            raise self.origin.error(
                "with H and no F, M may be a man or a woman (mujer, mulher)",
                f"Set {self.origin.setting('values.sex')}, for example to {{H: M, M: F}}",
                header=self.header,
            )


def code_key(code: str) -> str:
    """A code normalised for matching: no case, spacing, leading zeros or all-zero decimals."""
    code = code.lstrip(NUMBER_MARK)
    if re.fullmatch(r"[-+]?[\d.,]+", code):
        return re.sub(r"^0+(?=\d)|[.,]0+$", "", code)
    return fold(code) or code
