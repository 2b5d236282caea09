"""How a sheet prints: on A4, over as many pages across as keep its type legible."""

import re
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from lossbook.language import Language

#: Type of 11 points prints at 9 or more.
MIN_SCALE = 0.82
#: The characters that go across a landscape page at that scale, a column's padding counted as one.
PAGE_WIDTH = int(150 / MIN_SCALE)
#: What a title needs, and the least and the most that a note is wrapped to.
_NARROWEST_SHEET, _NARROWEST_NOTE, _WIDEST_NOTE = 70, 44, 140
_A4, _MARGIN_INCHES = 9, 0.4
#: Excel allows a page's header 255 characters.
_LONGEST_HEADING = 120


def set_up_page(sheet: Any, title: str, standing: str, t: Language) -> None:
    sheet.set_paper(_A4)
    sheet.set_margins(_MARGIN_INCHES, _MARGIN_INCHES, 0.7, 0.7)
    sheet.fit_to_pages(1, 0)
    unscaled = {"scale_with_doc": False}
    sheet.set_header(f"&L&9 {_escaped(title)}&R&9 {_escaped(standing)}", unscaled)
    number = t("Page {page} of {pages}", page="&P", pages="&N")
    sheet.set_footer(f"&L&9 &A&R&9 {number}", unscaled)


class Pages:
    """The pages across a sheet. Its first `labels` columns name a row, and go on each page.

    `printed` is the number of columns to print, if not all. With `one_page`, they shrink to fit.
    """

    def __init__(
        self, widths: Sequence[int], labels: int, printed: int | None, *, one_page: bool = False
    ) -> None:
        self.widths, self.printed, self.one_page = list(widths), printed, one_page
        if sum(widths) < _NARROWEST_SHEET:
            self.widths.append(_NARROWEST_SHEET - sum(widths))
        self.labels = len(_within(widths[:labels], PAGE_WIDTH // 2))
        if self._count() > 1:
            self.widths[self.labels - 1] += max(_NARROWEST_NOTE - sum(widths[: self.labels]), 0)
        on_each_page = self.widths[: self.labels if self._count() > 1 else printed or None]
        #: The widths of the columns that the note may take, so that no page break cuts it.
        self.heading = _within(on_each_page, _WIDEST_NOTE)

    def print_table(self, sheet: Any, header_row: int, last_row: int) -> None:
        sheet.set_landscape()
        sheet.fit_to_pages(self._count(), 0)
        sheet.repeat_rows(header_row)
        if self.printed:
            sheet.print_area(0, 0, last_row, self.printed - 1)
        if self._count() > 1:
            sheet.repeat_columns(0, self.labels - 1)
            sheet.print_across()

    def print_heading(self, sheet: Any, last_row: int) -> None:
        sheet.set_landscape()
        sheet.print_area(0, 0, last_row, len(self.heading) - 1)

    def _count(self) -> int:
        repeated, rest = self.widths[: self.labels], self.widths[self.labels : self.printed]
        room, count = PAGE_WIDTH - sum(repeated) - len(repeated), 0
        while rest:
            rest, count = rest[len(_within(rest, room)) :], count + 1
        return 1 if self.one_page else max(count, 1)


def _within(widths: Sequence[int], room: int) -> list[int]:
    """The first columns that fit in `room`, and at least one."""
    fitting = sum(used <= room for used in accumulate(width + 1 for width in widths))
    return list(widths[: max(fitting, 1)])


def _escaped(text: str) -> str:
    """In a header & starts a code, and && is the sign itself.

    XlsxWriter takes the &G of M&&G for a picture, so bold is turned on and off between the two.
    """
    escaped = re.sub(r"(?<=&)(?=G)", "&B&B", re.sub(r"[\x00-\x1f]", " ", text).replace("&", "&&"))
    if len(escaped.encode("utf-16-le")) > 2 * _LONGEST_HEADING:
        return _escaped(f"{text[: min(len(text), _LONGEST_HEADING) - 2]}…")
    return escaped
