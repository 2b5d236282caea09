"""A statement, written by the command and read back from its workbook."""

import zipfile

from python_calamine import CalamineWorkbook

from orchestration.cli import main
from reports.sheets import HEADER_ROW


class Sent:
    """The two files that the command leaves in an empty `folder`."""

    def __init__(self, book, folder, partner, *options):
        arguments = [str(book.root), "--partner", partner, "--out", str(folder), *options]
        assert main(["statement", *arguments]) == 0
        self.page, self.workbook = sorted(folder.iterdir())
        self.sheets = sheets_of(self.workbook)

    def header(self, sheet):
        return self.sheets[sheet][HEADER_ROW]

    def rows(self, sheet):
        return self.sheets[sheet][HEADER_ROW + 1 :]

    def column(self, sheet, label):
        return {row[0]: row[self.header(sheet).index(label)] for row in self.rows(sheet)}

    @property
    def summary(self):
        return " ".join(str(cell) for row in next(iter(self.sheets.values())) for cell in row)

    @property
    def raw_text(self):
        """All that either file holds, properties and embedded data included."""
        with zipfile.ZipFile(self.workbook) as parts:
            return self.page.read_text("utf-8") + str([parts.read(n) for n in parts.namelist()])


def sheets_of(path):
    file = CalamineWorkbook.from_path(path)
    return {name: file.get_sheet_by_name(name).to_python(False) for name in file.sheet_names}
