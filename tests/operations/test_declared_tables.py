"""Each asset reads and writes the tables that it declares, and no others."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pytest

import assets
from assets.declaration import SHARED_TABLES
from lossbook.book import Book
from lossbook.close import Close
from lossbook.close.database import SQL_FOLDER, attach, connect, discard, statement
from lossbook.core.findings import Finding
from lossbook.settings import load_settings
from orchestration.run.graph import asset_graph, parents_from_tables
from reports.catalogue import marts
from tests.books import in_order, materialise
from tests.released import ARCHIVES, unpack
from tests.released.record import NEXT

#: They copy whatever marts there are, and calculate nothing.
PUBLISHING = {"marts", "dashboard", "reinsurance_marts", "value_marts"}
#: These make the assets look up tables that they otherwise leave alone.
MORE_SETTINGS = """
premiums: {current: [Prestalba]}
scenarios: {one_lender: {partner: Prestalba, recoveries: -10%}}
"""


@dataclass
class Confined(Close):
    """An asset that only asks whether a table exists would not fail for the lack of it."""

    declared: frozenset = frozenset()

    def has(self, table):
        assert table in self.declared, f"{table} is not declared"
        return super().has(table)


def tables_of(db, database):
    found = db.execute("SELECT table_name FROM duckdb_tables() WHERE database_name = ?", [database])
    return {table for (table,) in found.fetchall()}


def rows_of_another_step(db):
    owners = dict.fromkeys(SHARED_TABLES, "step") | {"exports": "topic"}
    return [
        db.execute(f"FROM {log} WHERE {owners[log]} = 'another'").fetchall()
        for log in SHARED_TABLES
    ]


def run_alone(work, book, reads, writes, tables):
    """Run `work` with only its `reads` in sight, read-only. Its own tables join `tables`."""
    inputs = book.root / "inputs.duckdb"
    discard(inputs)
    with connect() as db:
        attach(db, tables, "so_far", "TYPE duckdb")
        attach(db, inputs, "closed", "TYPE duckdb")
        for table in reads & tables_of(db, "so_far"):
            db.execute(f"CREATE TABLE closed.{table} AS FROM so_far.{table}")
        db.execute("DETACH closed; DETACH so_far")
        attach(db, inputs, "closed", "READ_ONLY")
        db.execute("SET search_path = 'memory.main,closed.main'")

        close = Confined(book, NEXT, load_settings(book), db, declared=reads | writes)
        close.report("another", [Finding("claims", "rule", "message")])
        close.export("another", {"name": "content"})
        db.execute(f"{statement('run_steps')}; INSERT INTO run_steps VALUES ('another', 1, 1)")
        db.execute(f"{statement('step_inputs')}; INSERT INTO step_inputs (step) VALUES ('another')")
        before = rows_of_another_step(db)

        work(close)

        assert rows_of_another_step(db) == before, "another step's rows of a log were changed"
        written = tables_of(db, "memory") - set(SHARED_TABLES)
        assert written <= writes, f"{sorted(written - writes)} are not declared"
        attach(db, tables, "so_far", "TYPE duckdb")
        for table in written:
            db.execute(f"CREATE TABLE so_far.{table} AS FROM memory.{table}")
    return written


def test_every_asset_runs_on_its_declared_tables_alone(tmp_path):
    """On a book with a previous close, a ledger, rejected rows, experience and both studies."""
    book, graph = Book(unpack(ARCHIVES[-1], tmp_path) / "book"), asset_graph()
    shutil.move(tmp_path / "next", book.extracts_folder(NEXT))
    settings = book.settings_file.read_text().replace("growth: 5%", "growth: {Prestalba: 5%}")
    book.settings_file.write_text(settings + MORE_SETTINGS)
    never_written = set()
    for name in in_order(graph.assets.keys() - PUBLISHING):
        reads, writes = graph.reads[name], graph.writes[name]
        try:
            written = run_alone(
                lambda close, name=name: materialise(close, name),
                *(book, reads, writes, tmp_path / "tables.duckdb"),
            )
        except (duckdb.Error, AssertionError) as error:
            pytest.fail(f"`{name}` uses a table that it does not declare, or may not: {error}")
        never_written |= writes - written
    # This book has too few claims for these.
    assert never_written <= {
        "incidence_tables",
        "incidence_bands",
        "incidence_pieces",
        "deferred_reporting_pattern",
    }


@pytest.mark.parametrize(
    ("sql", "complaint"),
    [
        ("CREATE TABLE own AS FROM hidden", "hidden does not exist"),
        ("CREATE TABLE another AS FROM given", "'another'] are not declared"),
        ("CREATE OR REPLACE TABLE given AS FROM given", "'given'] are not declared"),
        ("UPDATE given SET x = 2", "read-only"),
        ("DROP TABLE given", "read-only"),
        ("DELETE FROM quality_findings", "another step's rows"),
    ],
)
def test_an_undeclared_table_or_a_change_in_place_is_caught(tmp_path, sql, complaint):
    with connect(tmp_path / "tables.duckdb") as db:
        db.execute("CREATE TABLE given AS SELECT 1 AS x; CREATE TABLE hidden AS SELECT 1 AS x")
    with pytest.raises((duckdb.Error, AssertionError), match=re.escape(complaint)):
        run_alone(
            lambda close: close.execute(sql),
            *(Book(tmp_path), {"given"}, {"own"}, tmp_path / "tables.duckdb"),
        )


def test_an_asset_follows_the_writers_of_what_it_reads():
    writes = {"a": {"x"}, "b": {"y", "z"}, "c": set()}
    parents = parents_from_tables({"a": set(), "b": {"x"}, "c": {"y", "z"}}, writes)
    assert parents == {"a": set(), "b": {"a"}, "c": {"b"}}
    with pytest.raises(ValueError, match="a and b both write x"):
        parents_from_tables({}, {"a": {"x"}, "b": {"x"}})
    with pytest.raises(ValueError, match="c reads w, which no asset writes"):
        parents_from_tables({"c": {"w"}}, writes)


def test_every_mart_is_written_by_an_asset():
    written = set(SHARED_TABLES).union(*asset_graph().writes.values())
    assert marts().keys() - written == {"signed_ratios"}  # a sign-off adds to it, in the marts


def test_the_stages_name_the_assets_modules_and_the_folders_of_steps_sql_and_tests():
    root, stages = SQL_FOLDER.parent, set(assets.STAGES)

    def folders(parent):
        return {path.name for path in (root / parent).glob("[a-z]*") if path.is_dir()}

    modules = {path.stem for path in Path(assets.__file__).parent.glob("[a-z]*.py")}
    assert modules == stages | {"declaration"}
    assert folders("lossbook/steps") == stages - {"quality", "publication"}
    assert folders("sql") == stages | {"close"}
    assert stages <= folders("tests")
    assert folders("tests") - stages - folders("lossbook") == {
        "analysis",
        "cases",
        "operations",
        "pinned",
        "released",
        "statements",
    }


def test_no_two_sql_files_share_a_name():
    names = [path.name for path in SQL_FOLDER.rglob("*.sql")]
    assert len(names) == len(set(names))
