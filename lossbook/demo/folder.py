"""A demo book's folder: its book.yaml, and the manifest that shows it is safe to overwrite."""

import json
from collections.abc import Mapping
from pathlib import Path

from lossbook.book import Book
from lossbook.book.files import file_digest, remove
from lossbook.core.errors import LossbookError
from lossbook.core.months import add_months
from lossbook.demo.deliveries import EARLIER_SEK
from lossbook.demo.schemes import FX, LOSS_MAKING_SCHEME

#: Lists the inputs that the demo wrote, with their digests.
MANIFEST = ".lossbook-demo.json"
#: What closing a book adds to its folder, and the next close writes again.
_OUTPUTS = ("closes", "marts", "reports", "marts.duckdb")


def settings_text(
    policies: int, seed: int, deliveries: Mapping[str, str], moved: str | None
) -> str:
    """`moved` is the month in which the krona moves, if it does."""
    rates: dict[str, object] = {
        currency: rate for currency, rate in FX.items() if currency != "EUR"
    }
    if moved:
        rates["SEK"] = f"{{{add_months(moved, -1)}: {EARLIER_SEK}, {moved}: {FX['SEK']}}}"
    fx = ", ".join(f"{currency}: {rate}" for currency, rate in rates.items())
    kinds = "".join(f"  {partner}: {kind}\n" for partner, kind in deliveries.items())
    if in_force := [partner for partner, kind in deliveries.items() if kind == "in_force"]:
        complete = ", ".join(f"{partner}: complete" for partner in in_force)
        kinds += (
            f"quality:\n  history: {{{complete}}}    # its first files had its ended policies too\n"
        )
    kinds = kinds and f"\ndeliveries:    # the other lenders send full files\n{kinds}"
    return f"""\
# A synthetic book, written by `lossbook demo`: {policies:,} policies, seed {seed}.
# Every lender, person, loan and claim in it is invented.
# Scheme {LOSS_MAKING_SCHEME} is underpriced on purpose.
# Change a setting and close it again with `lossbook run`. Every key left out has its default.

currency: EUR
fx: {{{fx}}}
dimensions: [channel]    # a column of the policies extract, to break results down by
{kinds}
assumptions:
  basis: experience    # or standard, which ignores the book's own claims

new_business:
  years: 3
  growth: 5%
"""


def clear(book: Book) -> None:
    """Prepare the folder. An earlier demo is removed only if its inputs are unchanged."""
    root = book.root
    if root.exists() and not root.is_dir():
        raise LossbookError(f"{root} is a file.\nGive a new or empty folder for the demo.")
    if root.is_dir() and any(root.iterdir()):
        written = _manifest(root)
        if written is None:
            raise LossbookError(
                f"{root} is not empty, and is not a demo book.\nGive a new or empty folder."
            )
        for path in _inputs(book):
            name = path.relative_to(root).as_posix()
            if name not in written or written[name] not in (None, file_digest(path)):
                raise LossbookError(
                    f"{path} was added or changed since the demo was written.\nClose this book "
                    "as it is with `lossbook run`, or give the demo another folder."
                )
        remove(*(root / name for name in ("extracts", "tables", "book.yaml", *_OUTPUTS)))
    root.mkdir(parents=True, exist_ok=True)


class Manifest:
    """The list of the demo's input files, with their digests once all are written.

    A file is listed before it is written, so that an interrupted demo can be started again.
    """

    def __init__(self, book: Book) -> None:
        self._root = book.root
        self._digests: dict[str, str | None] = {}

    def add(self, path: Path) -> Path:
        self._digests[path.relative_to(self._root).as_posix()] = None
        self._save()
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def record_digests(self) -> None:
        self._digests = {name: file_digest(self._root / name) for name in self._digests}
        self._save()

    def _save(self) -> None:
        (self._root / MANIFEST).write_text(json.dumps(self._digests, indent=1), encoding="utf-8")


def _manifest(root: Path) -> dict[str, str | None] | None:
    try:
        written = json.loads((root / MANIFEST).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    return written if isinstance(written, dict) else None


def _inputs(book: Book) -> list[Path]:
    paths = [book.settings_file, *book.root.glob("extracts/**/*"), *book.root.glob("tables/**/*")]
    return [path for path in paths if path.is_file() and not path.name.startswith(".")]
