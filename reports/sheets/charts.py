"""A native chart of the table on its sheet."""

from typing import Any

from reports.layout import PALETTE, Chart
from reports.sheets.workbook import (
    FRENCH_MONTH_FORMAT,
    HEADER_ROW,
    LINE,
    MUTED,
    NAVY,
    NUMBER_FORMATS,
    Workbook,
)

#: In characters. A chart lies within one column, so that no page break can cut it.
CHART_WIDTH = 98
_TYPES = {"stacked": {"type": "column", "subtype": "stacked"}}


def add_chart(book: Workbook, sheet: Any, spec: Chart) -> None:
    """To the right of the table, and beside its first rows."""
    chart = book.file.add_chart(_TYPES.get(spec.kind, {"type": spec.kind}))
    first, last = HEADER_ROW + 1, HEADER_ROW + len(spec.frame)
    axis = 1 if spec.kind == "scatter" else 0
    series = [2] if axis else range(1, len(spec.columns))
    for i, at in enumerate(series):
        colour = {"color": PALETTE[i % len(PALETTE)]}
        dot = {"type": "circle", "size": 6, "fill": colour, "border": colour}
        looks: dict[str, dict[str, Any]] = {
            "line": {"line": colour | {"width": 2}, "marker": dot if last - first < 14 else {}},
            "scatter": {"marker": dot},
        }
        chart.add_series(
            {
                "name": [sheet.name, HEADER_ROW, at],
                "categories": [sheet.name, first, axis, last, axis],
                "values": [sheet.name, first, at, last, at],
                **looks.get(spec.kind, {"fill": colour, "gap": 60}),
            }
        )
    along = {"label_position": "low", "reverse": spec.kind == "bar", "line": {"color": MUTED}}
    if spec.columns[0].format == "month":
        along["num_format"] = FRENCH_MONTH_FORMAT  # in English, months are text
    across = {
        "num_format": NUMBER_FORMATS[spec.columns[series[0]].format],
        "major_gridlines": {"visible": True, "line": {"color": LINE}},
        "line": {"none": True},
    }
    chart.set_x_axis(across if spec.kind == "bar" else along)
    chart.set_y_axis(along if spec.kind == "bar" else across)
    chart.set_title({"name": [sheet.name, 0, 0], "name_font": {"size": 12, "color": NAVY}})
    chart.set_legend({"position": "bottom"} if len(series) > 1 else {"none": True})
    chart.set_size({"width": 7 * CHART_WIDTH - 25, "height": 400})
    sheet.insert_chart(first, len(spec.columns), chart, {"x_offset": 20, "object_position": 2})
