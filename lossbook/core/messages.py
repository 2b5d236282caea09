"""Phrases that messages share."""

import difflib
from collections.abc import Collection, Sequence


def counted(number: int, singular: str, plural: str | None = None) -> str:
    """`counted(1200, "row")` is "1,200 rows", and `counted(1, "row is", "rows are")` "1 row is"."""
    return f"{number:,} {singular if number == 1 else plural or singular + 's'}"


def listed(items: Sequence[str], most: int = 5) -> str:
    """The first `most` items, joined by commas, and a count of the rest."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def suggestion(name: str, known: Collection[str]) -> str:
    """The remedy for a name that is not known: the nearest one, or else the choices."""
    nearest = difflib.get_close_matches(name, list(known), n=1)
    return f'Did you mean "{nearest[0]}"?' if nearest else f"Use {listed(list(known), 30)}."
