"""`lossbook study`, from the command line to the marts and the dashboard."""

import subprocess
import sys

from orchestration.cli import main
from tests.books import MONTH, copy_book, query, write_book

SETTINGS = "studies: {value: {paths: 100, max_paths: 100}, reinsurance: {years: 2000}}\n"


def test_studies_add_to_a_close_and_leave_with_its_rerun(small_book, tmp_path, capsys):
    book = copy_book(small_book.root, tmp_path / "book")
    page, closed = book.reports_folder(MONTH) / "index.html", book.close_file(MONTH).read_bytes()
    assert "Value by partner" not in page.read_text(encoding="utf-8")
    with book.settings_file.open("a", encoding="utf-8") as settings:
        settings.write(SETTINGS)
    assert main(["sign-off", str(book.root), "--month", MONTH]) == 0

    for study in ("reinsurance", "value"):
        assert main(["study", study, str(book.root)]) == 0
    printed = capsys.readouterr().out
    assert "on 100 paths" in printed
    assert "Its stressed cost is the Poisson-gamma" in " ".join(printed.split())
    partners = query(book, "SELECT DISTINCT partner FROM performance")["partner"]
    for mart in ("reinsurance_need", "embedded_value"):
        assert sorted(query(book, f"FROM {mart}")["partner"]) == sorted(partners)
    for title in ("Value by partner", "Treaty to choose"):
        assert title in page.read_text(encoding="utf-8")
    assert book.close_file(MONTH).read_bytes() == closed

    assert main(["run", str(book.root), "--force", "--restate"]) == 0
    assert query(book, "FROM embedded_value").empty
    assert f"`lossbook study value DIR --month {MONTH}`" in " ".join(
        capsys.readouterr().out.split()
    )
    assert query(book, "FROM quality_findings WHERE extract = 'studies'").empty
    assert "Treaty to choose" not in page.read_text(encoding="utf-8")


def test_a_study_needs_a_closed_month(tmp_path, capsys):
    assert main(["study", "value", str(write_book(tmp_path).root)]) == 1
    assert "lossbook run" in capsys.readouterr().err


def test_the_monthly_close_loads_nothing_of_the_studies():
    heavy = "{'pwlf', 'pyvinecopulib', 'lossbook.simulation', 'lossbook.reinsurance'}"
    code = f"import sys, assets.studies; sys.exit(bool({heavy} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
