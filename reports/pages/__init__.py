"""Self-contained pages: one file with its styles, scripts, charting library and data."""

import base64
import gzip
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from markupsafe import Markup

import lossbook
from lossbook.book.files import atomic_write
from reports.layout import PALETTE, Chart, Section, Table

_FOLDER = Path(__file__).parent
#: Longer data is compressed, and the charting library with it. Mail filters distrust encoded
#: content, so a page that is small enough stays plain.
_LONGEST_PLAIN_DATA = 4_000_000


def write_page(
    path: Path,
    title: str,
    subtitle: str,
    sections: Sequence[Section],
    *,
    extension: Path | None = None,
    data: Mapping[str, Any] | None = None,
    **values: Any,
) -> None:
    """Write `sections` as a page, whole or not at all.

    `extension` is a folder laid out like this one, whose `templates/index.html` extends
    `page.html` with `values`, and whose scripts draw `data`. Frames reach them as lists of rows.
    """
    folders = [_FOLDER, *([extension] if extension else [])]
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder / "templates" for folder in folders]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    content = {**(data or {}), "palette": PALETTE, "sections": [_section(s) for s in sections]}
    plotly, packed = _joined([_plotly_file()]), _json(content)
    if compressed := len(packed) > _LONGEST_PLAIN_DATA:
        together = f"[{packed},{json.dumps(plotly)}]".encode()
        packed = base64.b64encode(gzip.compress(together, 6, mtime=0)).decode()
    page = templates.get_template("index.html" if extension else "page.html").render(
        title=title,
        subtitle=subtitle,
        version=lossbook.__version__,
        styles=_joined(p for folder in folders for p in sorted(folder.glob("styles/*.css"))),
        scripts=_joined(p for folder in folders for p in sorted(folder.glob("scripts/**/*.js"))),
        plotly="" if compressed else plotly,
        encoding="gzip" if compressed else "json",
        data=Markup(packed),
        **values,
    )
    with atomic_write(path) as draft:
        draft.write_text(page, encoding="utf-8", newline="\n")


def _section(section: Section) -> dict[str, Any]:
    return {
        "title": section.title,
        "lead": section.lead,
        "tiles": pd.DataFrame([asdict(tile) for tile in section.tiles], dtype=object),
        "blocks": [_block(block) for block in section.blocks],
    }


def _block(block: Table) -> dict[str, Any]:
    keys = dict.fromkeys(key for c in block.columns for key in (c.key, *(c.band or ())))
    return {
        "title": block.title,
        "note": block.note,
        "half": block.half,
        "kind": block.kind if isinstance(block, Chart) else None,
        "columns": [asdict(column) for column in block.columns],
        "rows": block.frame.reindex(columns=list(keys))
        if block.frame.empty
        else block.frame[[*keys]],
    }


def _json(content: Mapping[str, Any]) -> str:
    """The content as JSON with `<` escaped, so that no name can close its HTML element."""
    text = json.dumps(content, default=_plain, separators=(",", ":"), allow_nan=False)
    return text.replace("<", "\\u003c")


def _plain(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        finite = value.replace([np.inf, -np.inf], np.nan)
        cells = finite.astype(object).where(finite.notna(), None)
        return {"$columns": {name: cells[name].tolist() for name in cells}}
    return value.item() if isinstance(value, np.generic) else value.isoformat()[:10]


def _plotly_file() -> Path:
    """The path of plotly.min.js, found without importing plotly, whose Python is not used."""
    spec = find_spec("plotly")
    assert spec and spec.origin
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"


def _joined(paths: Iterable[Path]) -> Markup:
    return Markup("\n".join(path.read_text(encoding="utf-8") for path in paths))
