import itertools
from dataclasses import dataclass

import pytest
import yaml

from lossbook.book import Book
from lossbook.close import Close
from lossbook.close.database import connect
from lossbook.settings import load_settings
from lossbook.steps.extracts.load import load_extracts
from tests.books import MONTH

USUAL = {
    "schemes.csv": "scheme_id,cover,partner,country\nS1,death,Bank,FR\n",
    "policies.csv": "policy_id,scheme_id,entry_age,start_date,premium_type,premium\n"
    "P1,S1,40,2025-01-13,single,1\n",
    "claims.csv": "claim_id,policy_id,cover,event_date,paid\nC1,P1,death,2025-02-13,1\n",
}


@dataclass
class Loaded:
    close: Close
    findings: dict

    def rows(self, table, columns="* EXCLUDE (file, line)"):
        table = table if "_" in table else f"typed_{table}"
        return self.close.db.execute(f"SELECT {columns} FROM {table}").fetchall()

    def column(self, table, name):
        return [value for (value,) in self.rows(table, name)]


@pytest.fixture(scope="session")
def load(tmp_path_factory):
    """Read a month of these files: text, bytes, a function of the path, or None for no file.

    A usual file stands in for each of schemes, policies and claims that no name mentions.
    """
    root, numbers = tmp_path_factory.mktemp("extracts"), itertools.count()

    def load(files, **settings):
        book = Book(root / str(next(numbers)))
        usual = {n: text for n, text in USUAL.items() if n[:-4] not in " ".join(files).lower()}
        for name, content in (usual | files).items():
            path = book.extracts_folder(MONTH) / name
            path.parent.mkdir(parents=True, exist_ok=True)
            if callable(content):
                content(path)
            elif content is not None:
                path.write_bytes(content if isinstance(content, bytes) else content.encode())
        book.settings_file.write_text(yaml.safe_dump({"extracts": settings}), encoding="utf-8")
        close = Close(book, MONTH, load_settings(book), db)
        return Loaded(close, {finding.rule: finding for finding in load_extracts(close)})

    with connect() as db:
        yield load
