"""Comparing names and codes whatever their case, accents and spacing."""

import re
import unicodedata
from functools import lru_cache

_SMALL_WORDS = {"de", "du", "des", "d", "la", "le", "l", "a", "of"}
#: A unit after a header that leaves the values as they are. Thousands (k€) are not one.
_UNIT = re.compile(
    r"[(\[]\s*([€£$]|eur|euros?|gbp|usd|chf|sek|months|mois|days|jours)\s*[)\]]$", re.I
)


def words(text: str) -> list[str]:
    """The words of a name, in lower case and without accents.

    >>> words("DateDeDécès_2025")
    ['date', 'de', 'deces', '2025']
    """
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold())


def fold(text: str) -> str:
    """A name reduced to lower-case letters and digits, for comparison."""
    return "".join(words(text))


def header_words(header: str) -> list[str]:
    """A header's words, without a trailing unit or small words such as "de"."""
    found = words(_UNIT.sub("", header.strip()))
    return [word for word in found if word not in _SMALL_WORDS] or found


@lru_cache(maxsize=4096)
def header_keys(header: str) -> frozenset[str]:
    """The normalised forms of a header. Two headers match if they have one in common."""
    return frozenset({fold(header), "".join(header_words(header))} - {""})
