import gc
import os
import shutil
from pathlib import Path
from unittest import mock

import duckdb
import pytest
from filelock import FileLock
from hypothesis import settings
from threadpoolctl import threadpool_limits

from lossbook.book import Book
from orchestration.cli import main
from orchestration.run import instance
from quality import expectations
from tests import shortcuts
from tests.books import SMALL_BOOK, copy_book

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# By default a twentieth of the time goes on looking for cycles among the imported libraries.
gc.set_threshold(200_000, 10, 10)
if "PYTEST_XDIST_WORKER" in os.environ:  # .ci/run's allocator is not for the programs tests start
    os.environ.pop("LD_PRELOAD", None)

REPOSITORY = Path(__file__).resolve().parent.parent


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    # This gives .ci/run time to compile the kernels, and then to close the demo.
    on_demo = {item.path for item in items if "demo_book" in getattr(item, "fixturenames", ())}
    first = ("extracts", "quality")
    items.sort(key=lambda item: (item.path in on_demo, item.path.parent.name not in first))
    for item in items:
        if isinstance(item, pytest.DoctestItem):
            item.add_marker("quick")
    gc.freeze()  # what has been imported stays to the end


@pytest.fixture(scope="session")
def public_cases():
    """Other people's data, which the repository never holds."""
    folder = Path(
        os.environ.get("LOSSBOOK_PUBLIC_CASES", REPOSITORY.parent / "shared/cases/public")
    )
    if not folder.is_dir():
        pytest.skip("the public data sets are not beside this checkout")
    return folder


def closed_once(tmp_path_factory, name, close):
    """A book that all the workers of a run share. The first to need it closes it."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root
    with FileLock(root / f"{name}.lock"):
        if not (done := root / f"{name}.done").exists():
            close(root / name)
            done.touch()
    return Book(root / name)


@pytest.fixture(scope="session")
def small_book(tmp_path_factory):
    """The small book, closed. Copy it before changing it."""

    def close(folder):
        assert main(["run", str(copy_book(SMALL_BOOK, folder).root)]) == 0

    return closed_once(tmp_path_factory, "small-book", close)


@pytest.fixture(scope="session")
def demo_book(tmp_path_factory):
    """The demo as `lossbook demo` leaves it, with two months closed. Copy it before changing it."""

    def close(folder):
        if (ready := os.environ.get("LOSSBOOK_DEMO_BOOK")) and Path(ready).exists():
            shutil.copytree(ready, folder)
        else:
            assert main(["demo", str(folder)]) == 0

    return closed_once(tmp_path_factory, "demo-book", close)


@pytest.fixture(scope="session", autouse=True)
def take_shortcuts():
    with (
        mock.patch.object(expectations, "batch_definition", shortcuts.remembering_batches),
        mock.patch.object(instance, "book_instance", shortcuts.no_history),
        mock.patch.object(duckdb, "connect", shortcuts.connect_on_one_thread),
        threadpool_limits(1),
    ):
        yield
