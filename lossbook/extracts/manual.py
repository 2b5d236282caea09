"""The parts of docs/extracts.md that come from the declaration.

python -m lossbook.extracts.manual docs/extracts.md
"""

import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from lossbook.extracts import limits
from lossbook.extracts.columns import EXTRACTS, Column, Extract

_GENERATED = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def refreshed(page: str) -> str:
    """The page, with each part between `<!-- generated: NAME -->` and `<!-- end -->` rewritten."""
    parts = {"files": _files, "limits": _limits, "columns": _columns, "codes": _codes}
    return _GENERATED.sub(lambda found: found[1] + parts[found[2]]() + found[3], page)


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [headers, ["---"] * len(headers), *rows])


def _files() -> str:
    rows = [(f"[{e.name}](#{e.name})", e.grain, ", ".join(e.file_names)) for e in EXTRACTS.values()]
    return _table(["Extract", "Holds", "Other names"], rows)


def _limits() -> str:
    ratio = f"{limits.PACKING_RATIO} to 1, past {limits.PACKING_RATIO_FROM_BYTES // 2**20} MiB"
    rows = {
        "Characters on a line": f"{limits.LINE_CHARACTERS:,}",
        "Columns": f"{limits.COLUMNS:,}",
        "Rows in a file": f"{limits.ROWS:,}",
        "Lines down to the headers, without `header_line`": f"{limits.TITLE_LINES:,}",
        "Unpacked size of a CSV or Parquet file": f"{limits.UNPACKED_BYTES // 2**30} GiB",
        "Unpacked size of a workbook": f"{limits.WORKBOOK_BYTES // 2**30} GiB",
        "Compression": ratio,
        "Cells of a sheet, from A1 to its last": f"{limits.WORKBOOK_CELLS:,}",
    }
    return _table(["What", "Limit"], rows.items())


def _columns() -> str:
    return "\n".join(map(_extract, EXTRACTS.values()))


def _extract(extract: Extract) -> str:
    needs = "".join(f" It needs `{'` or `'.join(group)}`." for group in extract.one_of)
    headers = ["Column", "Type", "Default", "Meaning", "Also headed"]
    table = _table(headers, map(_column, extract.columns))
    return f"### {extract.name}\n\n{extract.grain.capitalize()}.{needs}\n\n{table}"


def _column(column: Column) -> list[str]:
    return [
        f"**{column.name}**" if column.required else column.name,
        column.kind,
        "" if column.default is None else str(column.default),
        column.description,
        ", ".join(column.synonyms),
    ]


def _codes() -> str:
    coded = {c.name: c.codes for e in EXTRACTS.values() for c in e.columns if c.codes}
    rows = [
        (name, f"`{code}`", ", ".join(others))
        for name, codes in coded.items()
        for code, others in codes.items()
    ]
    return _table(["Column", "Code", "Also written"], rows)


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
