"""The book's own Dagster instance, where the command line and the UI both record their runs."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import dagster as dg
import sqlalchemy
import yaml
from filelock import FileLock

from lossbook.book import Book
from lossbook.book.access import private_folder
from lossbook.book.files import drafting, replace, write_text

_TEMPLATES = Path(__file__).parent.parent / "home"
#: Dagster reads its home's path as a glob pattern, and as part of SQLite's URL.
_SPECIAL_CHARACTERS = set("[]*?%")


def prepare_home(book: Book) -> Path:
    """The folder for DAGSTER_HOME. Its files are the user's to edit once they are there."""
    home = book.dagster_home
    home.parent.mkdir(parents=True, exist_ok=True)
    with home_lock(book):
        if not home.exists():
            with drafting(home) as draft:  # a kill leaves no half-made database
                _copy_missing_templates(private_folder(draft))
                with plain_path(draft) as path:
                    dg.DagsterInstance.from_config(str(path)).dispose()
                replace(draft, home)
        _copy_missing_templates(home)
    return home


def home_lock(book: Book) -> FileLock:
    return FileLock(book.dagster_home.with_suffix(".lock"))


def lacks_setting(book: Book, setting: str) -> bool:
    """Whether the book's `dagster.yaml` has none of the top keys of `setting`, a piece of YAML."""
    own = yaml.safe_load((book.dagster_home / "dagster.yaml").read_bytes())
    return yaml.safe_load(setting).keys().isdisjoint(own or ())


def add_setting(book: Book, setting: str) -> None:
    """Append to `dagster.yaml`, unless it has a setting of that name. Hold the home's lock."""
    if lacks_setting(book, setting):
        path = book.dagster_home / "dagster.yaml"
        write_text(path, path.read_text(encoding="utf-8") + setting)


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
            _keep_connections(instance.event_log_storage, stack)
        except Exception as error:
            logging.getLogger(__name__).warning(
                "This run will not appear in `lossbook ui`: the storage named in %s cannot be "
                "opened (%s).",
                book.dagster_home / "dagster.yaml",
                type(error).__name__,
            )
            instance = None
        yield instance


def _keep_connections(events: Any, stack: ExitStack) -> None:
    """Keep SQLite's connections to the log of events open until `stack` ends.

    Dagster opens the file and compiles the SQL anew for each of a close's thousand statements,
    which is over half of what recording a close costs.
    """
    if not hasattr(events, "conn_string_for_shard"):  # another storage, such as PostgreSQL
        return
    connect_once = events.run_connection

    @cache
    def engine(shard: str) -> sqlalchemy.Engine:
        with connect_once(shard):  # which makes the tables
            address = events.conn_string_for_shard(shard)
        kept = sqlalchemy.create_engine(address, connect_args={"timeout": 30})
        stack.callback(kept.dispose)
        return kept

    events.run_connection = lambda run_id: engine(run_id).begin()
    events.index_connection = lambda: engine("index").begin()
