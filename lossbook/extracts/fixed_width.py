"""Reading text whose columns are lined up with spaces, by their positions under the headers."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from lossbook.extracts.grid import Batch, Header, HeaderScore, find_header, mask
from lossbook.extracts.origin import Origin

#: A header's name ends at two spaces or, where the columns are tight, at one.
_NAMES = (re.compile(r"\S+(?: \S+)*"), re.compile(r"\S+"))
_RULE = r"^[-=_+ ]*$"


def find_aligned_header(head: list[str], score: HeaderScore, line: int | None) -> Header | None:
    """The header row, if its names or the values below them are padded with spaces."""
    headers = [
        header
        for name in _NAMES
        if (header := find_header(enumerate(map(name.findall, head), 1), score, line))
        and len(header.cells) > 1
        and any("  " in text.strip() for text in head[header.line - 1 :])
    ]
    return max(headers, key=lambda header: header.score, default=None)


class Layout:
    """Where the columns part: at a place between two headers that is blank in the first rows."""

    def __init__(self, origin: Origin, header: Header, head: list[str]) -> None:
        self.origin, self.header = origin, header
        top, *below = (text.rstrip() for text in head[header.line - 1 :])
        spans, end = [], 0
        for name in header.cells:
            start = top.index(name, end)
            spans.append((start, end := start + len(name)))
        #: A shorter line, such as "(12 rows)", may be a remark that ignores the columns.
        self.shortest_row = spans[len(spans) // 2][0]
        rows = [x for x in below if len(x) > self.shortest_row and not re.match(_RULE, x)]
        used = "".join(
            "x" if any(row[i : i + 1].strip() for row in rows) else " " for i in range(len(top))
        )
        self.gaps = [_gap(used, left[1], right[0]) for left, right in pairwise(spans)]
        self.is_aligned = not any(row[x.start : x.stop].strip() for x in self.gaps for row in rows)
        stops = [gap.stop for gap in self.gaps]
        self.cuts = list(zip([0, *stops], [*stops, None], strict=True))
        header.below = [
            (line, [head[line - 1][start:stop].strip() for start, stop in self.cuts])
            for line, _ in header.below
            if not re.match(_RULE, head[line - 1].strip())
        ]

    def batch(self, block: str, first: int) -> Batch:
        """A block of whole lines, cut into columns. Raises if a row is out of line."""
        text = pc.split_pattern(pa.array([block.removesuffix("\n")]), "\n").flatten()
        text = pc.utf8_rtrim(pc.if_else(pc.match_substring_regex(text, _RULE), "", text), " ")
        astride = mask(pc.match_substring(text, "\t"))
        for gap in self.gaps:
            between = pc.utf8_slice_codeunits(text, gap.start, gap.stop)
            astride = astride | mask(pc.not_equal(pc.utf8_trim(between, " "), ""))
        if (wrong := astride & mask(pc.greater(pc.utf8_length(text), self.shortest_row))).any():
            raise self.origin.error(
                "the file is fixed-width text, and this row does not line up with its headers",
                "Ask for CSV, or line the columns up with spaces",
                first + int(wrong.argmax()),
            )
        columns = {
            i: pc.if_else(astride, "" if i else text, pc.utf8_slice_codeunits(text, start, stop))
            for i, (start, stop) in enumerate(self.cuts)
        }
        lines, is_unterminated = first + np.arange(len(text)), not block.endswith("\n")
        fields = np.full(len(text), len(columns))
        if is_unterminated:  # only then can a row that stops early have been cut off
            fields[-1] = sum(start < len(block.rpartition("\n")[2]) for start, _ in self.cuts)
        return Batch(lines, columns, fields, is_unterminated)

    def batches(self, blocks: Iterator[tuple[int, str]]) -> Iterator[Batch]:
        return (self.batch(block, first) for first, block in blocks)


def _gap(used: str, start: int, stop: int) -> range:
    """Where to cut between two headers: at the end of the widest run of blanks that reaches there.

    If there is none, or two are as wide, it is the whole distance, and so a row lies astride it.
    """
    runs = [x for x in re.finditer(" +", used) if x.start() < stop and x.end() > start]
    widest = [run for run in runs if len(run[0]) == max(len(x[0]) for x in runs)]
    if len(widest) != 1:
        return range(start, stop)
    return range(max(widest[0].start(), start), min(widest[0].end(), stop))[-2:]
