"""Printing to the terminal. Users' text is never read as markup or as control codes."""

import math
import re
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def new_console() -> Console:
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 140
    return console


def _plain(text: object) -> str:
    return _CONTROL.sub(" ", str(text))


def say(text: str = "", style: str | None = None) -> None:
    new_console().print(_plain(text), style=style, soft_wrap=True)


def say_item(text: str, style: str | None = None) -> None:
    """Print one item of a bulleted list."""
    item = Table.grid(padding=(0, 1))
    item.add_row("-", _plain(text), style=style)
    new_console().print(Padding(item, (0, 0, 0, 2), expand=False))


def show_table(headers: Sequence[str], rows: Iterable[Sequence[object]], labels: int = 1) -> None:
    """Print a table. The first `labels` columns are aligned left, and the others right."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for i, header in enumerate(headers):
        table.add_column(header, justify="left" if i < labels else "right")
    for row in rows:
        table.add_row(*map(_plain, row))
    console = new_console()
    console.width = 1000  # a figure is never cut or folded to fit
    console.print(table)


def figure(value: float | None, spec: str = ",.0f") -> str:
    """`value` in a format such as ".2f" or "+,.0f"; a dash if missing; never minus zero."""
    if value is None or math.isnan(value):
        return "-"
    return format(value, "+z" + spec[1:] if spec[0] == "+" else "z" + spec)


def percent(value: float | None) -> str:
    return figure(value, ".1%")
