"""The parts of the manual that are written from the code's declarations.

`python -m docs.generate` rewrites whatever stands between `<!-- generated: NAME -->` and
`<!-- end -->` in a page.
"""

import re
from collections.abc import Callable
from pathlib import Path

from docs.generate import extracts, library, marts, rules, settings

PAGES = sorted(Path(__file__).parent.parent.glob("*.md"))
PARTS: dict[str, Callable[[], str]] = {
    "files": extracts.files,
    "limits": extracts.size_limits,
    "columns": extracts.columns,
    "codes": extracts.codes,
    "library": library.reference,
    "marts": marts.dictionary,
    "rules": rules.by_extract,
    "settings": settings.sections,
}
_GENERATED = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def refreshed(page: str) -> str:
    return _GENERATED.sub(lambda found: found[1] + PARTS[found[2]]() + found[3], page)
