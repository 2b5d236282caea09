"""The extracts' files, limits, columns and codes, from their declaration."""

from docs.generate.markdown import table
from lossbook.extracts import limits
from lossbook.schema.columns import EXTRACTS, Column, Extract


def files() -> str:
    rows = [(f"[{e.name}](#{e.name})", e.grain, ", ".join(e.file_names)) for e in EXTRACTS.values()]
    return table(["Extract", "Holds", "Other names"], rows)


def size_limits() -> str:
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
    return table(["What", "Limit"], rows.items())


def columns() -> str:
    return "\n".join(map(_extract, EXTRACTS.values()))


def _extract(extract: Extract) -> str:
    needs = "".join(f" It needs `{'` or `'.join(group)}`." for group in extract.one_of)
    headers = ["Column", "Type", "Default", "Meaning", "Also headed"]
    rows = table(headers, map(_column, extract.columns))
    return f"### {extract.name}\n\n{extract.grain.capitalize()}.{needs}\n\n{rows}"


def _column(column: Column) -> list[str]:
    return [
        f"**{column.name}**" if column.required else column.name,
        column.kind,
        "" if column.default is None else str(column.default),
        column.description,
        ", ".join(column.synonyms),
    ]


def codes() -> str:
    coded = {c.name: c.codes for e in EXTRACTS.values() for c in e.columns if c.codes}
    rows = [
        (name, f"`{code}`", ", ".join(others))
        for name, codes in coded.items()
        for code, others in codes.items()
    ]
    return table(["Column", "Code", "Also written"], rows)
