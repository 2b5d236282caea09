"""A book whose path has characters that mean something in a glob pattern or a URL."""

import sys

import pytest

from lossbook.book import Book
from orchestration.run.instance import book_instance


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows no ? or * in a name")
def test_dagster_keeps_its_configuration_and_its_files_in_the_book(tmp_path):
    book = Book(tmp_path / "life [2025]?*%41")
    with book_instance(book) as instance:
        assert instance.run_monitoring_enabled  # only our dagster.yaml says so
    assert (book.dagster_home / "history" / "runs.db").is_file()
    assert list(tmp_path.iterdir()) == [book.root]
