"""The book's own Dagster instance, where the command line and the UI both record their runs."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import dagster as dg
from filelock import FileLock

from lossbook.book import Book
from lossbook.book.access import private_folder
from lossbook.book.files import drafting, replace

_TEMPLATES = Path(__file__).parent.parent / "home"
#: Dagster reads its home's path as a glob pattern, and as part of SQLite's URL.
_SPECIAL_CHARACTERS = set("[]*?%")


def prepare_home(book: Book) -> Path:
    """The folder for DAGSTER_HOME. Its files are the user's to edit once they are there."""
    home = book.dagster_home
    home.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(home.with_suffix(".lock")):
        if not home.exists():
            with drafting(home) as draft:  # a kill leaves no half-made database
                _copy_missing_templates(private_folder(draft))
                with plain_path(draft) as path:
                    dg.DagsterInstance.from_config(str(path)).dispose()
                replace(draft, home)
        _copy_missing_templates(home)
    return home


@contextmanager
def plain_path(home: Path) -> Iterator[Path]:
    """A path by which Dagster can open `home`: its own, or else a link in a private folder."""
    if not _SPECIAL_CHARACTERS & set(str(home)):
        yield home
        return
    with tempfile.TemporaryDirectory(prefix="lossbook-dagster-") as folder:
        link = Path(folder) / "home"
        link.symlink_to(home.absolute(), target_is_directory=True)
        yield link


def _copy_missing_templates(home: Path) -> None:
    for template in _TEMPLATES.glob("*.yaml"):
        if not (home / template.name).exists():
            (home / template.name).write_bytes(template.read_bytes())


@contextmanager
def book_instance(book: Book) -> Iterator[dg.DagsterInstance | None]:
    """The book's Dagster instance, or None if it cannot be opened: the close runs without it."""
    with ExitStack() as stack:
        try:
            home = stack.enter_context(plain_path(prepare_home(book)))
            instance = stack.enter_context(dg.DagsterInstance.from_config(str(home)))
            instance.get_run_ids(limit=1)
        except Exception as error:
            logging.getLogger(__name__).warning(
                "This run will not appear in `lossbook ui`: the storage named in %s cannot be "
                "opened (%s).",
                book.dagster_home / "dagster.yaml",
                type(error).__name__,
            )
            instance = None
        yield instance
