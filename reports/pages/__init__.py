"""Self-contained pages: one file with its styles, scripts, charting library and data."""

import base64
import gzip
import json
import math
import re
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
from lossbook.language import ENGLISH, Language, catalogue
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
    language: Language = ENGLISH,
    standing: str = "",
    extension: Path | None = None,
    data: Mapping[str, Any] | None = None,
    **values: Any,
) -> None:
    """Write `sections` as a page, whole or not at all.

    `standing` says beside the title whether the figures are a draft or signed.
    `extension` is a folder laid out like this one, whose `templates/index.html` extends
    `page.html` with `values`, and whose scripts draw `data`. Frames reach them as lists of rows.
    """
    folders = [_FOLDER, *([extension] if extension else [])]
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder / "templates" for folder in folders]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    declared = [_section(section, language) for section in sections]
    packed = _json({**(data or {}), "palette": PALETTE, "sections": declared})
    scripts = _joined(p for folder in folders for p in sorted(folder.glob("scripts/**/*.js")))
    messages = _messages(language, str(scripts), packed if extension else "")
    has_charts = extension or any(isinstance(b, Chart) for s in sections for b in s.blocks)
    plotly = _joined([_plotly_file()] if has_charts else [])
    if compressed := len(packed) > _LONGEST_PLAIN_DATA:
        together = f"[{packed},{json.dumps(plotly)}]".encode()
        packed = base64.b64encode(gzip.compress(together, 6, mtime=0)).decode()
    page = templates.get_template("index.html" if extension else "page.html").render(
        title=title,
        subtitle=subtitle,
        standing=standing,
        t=language,
        messages=Markup(_json(messages)),
        version=lossbook.__version__,
        styles=_joined(p for folder in folders for p in sorted(folder.glob("styles/*.css"))),
        scripts=scripts,
        plotly="" if compressed else plotly,
        encoding="gzip" if compressed else "json",
        data=Markup(packed),
        **values,
    )
    with atomic_write(path) as draft:
        draft.write_text(page, encoding="utf-8", newline="\n")


def _messages(language: Language, scripts: str, data: str) -> dict[str, str]:
    """The translations of the messages that `scripts` quote, and of their codes and `data`'s."""
    if not (messages := catalogue(language.code)):
        return {}
    codes = {ENGLISH.show(c, "code") for c in set(re.findall(r'"([a-z0-9_]+)"', scripts + data))}
    return {k: words for k, words in messages.items() if k in codes or f'"{k}"' in scripts}


def _section(section: Section, language: Language) -> dict[str, Any]:
    """Its `name` is its English title, which gives it the same anchor in every language."""
    english = {words: message for message, words in catalogue(language.code).items()}
    return {
        "name": english.get(section.title, section.title),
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
        "footer": pd.DataFrame(
            [block.total] if block.total else [], columns=list(keys), dtype=object
        ),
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
        return {"$columns": {name: _cells(column) for name, column in value.items()}}
    return value.item() if isinstance(value, np.generic) else value.isoformat()[:10]


def _cells(column: pd.Series) -> list[Any]:
    """With None for what is missing or infinite."""
    return [
        None if is_missing or (isinstance(cell, float) and math.isinf(cell)) else cell
        for cell, is_missing in zip(column.tolist(), pd.isna(column.array).tolist(), strict=True)
    ]


def _plotly_file() -> Path:
    """The path of plotly.min.js, found without importing plotly, whose Python is not used."""
    spec = find_spec("plotly")
    assert spec and spec.origin
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"


def _joined(paths: Iterable[Path]) -> Markup:
    return Markup("\n".join(path.read_text(encoding="utf-8") for path in paths))
