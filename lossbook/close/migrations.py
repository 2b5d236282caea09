"""Opening a close that an earlier release stored.

A finished `close.duckdb` is never written to: in formats 1 and 2, its signed copy is a hard link.
So an older one is copied, the copy is migrated and read, and then the copy is removed.
"""

import io
import itertools
import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import lossbook
from lossbook.book import Book, formats
from lossbook.book.scratch import scratch_folder
from lossbook.close.damage import is_superseded, lost_close_message, naming_damage
from lossbook.close.database import Connection, connect, statement
from lossbook.core.errors import LossbookError

#: By the tables that gained them, the columns of format 3 and what earlier closes hold in them.
_ADDED_IN_FORMAT_3 = {
    "typed_schemes": "premium_table VARCHAR, cooling_off_days INTEGER, claim_ends VARCHAR, "
    "relapse_days INTEGER, broker_commission_rate DOUBLE, clawback_months INTEGER, "
    "profit_share_pool VARCHAR, cedes_profit_share VARCHAR",
    "schemes scheme_versions cells segments rejected_cells": "premium_table VARCHAR, "
    "cooling_off_days INTEGER DEFAULT 0, relapse_days INTEGER DEFAULT 0, "
    "clawback_months INTEGER DEFAULT 0",
    "schemes scheme_versions": "claim_ends VARCHAR, broker_commission_rate DOUBLE DEFAULT 0, "
    "profit_share_pool VARCHAR, cedes_profit_share VARCHAR DEFAULT 'no'",
    "cells segments rejected_cells": "claim_ends VARCHAR DEFAULT 'nothing'",
    "cells rejected_cells": "premium_rates DOUBLE[]",
    "typed_policies policies cover_versions rejected_covers": "balloon_amount DOUBLE",
    "covers dated_covers premium_changes": "linear BOOLEAN DEFAULT false, "
    "balloon_amount DOUBLE DEFAULT 0, ended_by INTEGER[]",
    "claims": "is_pending BOOLEAN DEFAULT false, relapse_of INTEGER, "
    "days_off_claim INTEGER DEFAULT 0, passed_on DATE, stops_on DATE",
    "actual_flows run_off_flows new_business_flows totals_flows rejected_flows performance "
    "segment_performance": "clawback_premium DOUBLE DEFAULT 0",
    "performance segment_performance booked scenario_results projected_accounts bridge_by_scheme "
    "prior_years": "ceded_profit_share DOUBLE DEFAULT 0",
    "performance segment_performance booked": "commission_paid DOUBLE",
    "performance segment_performance": "deferred_commission DOUBLE",
}


def _from_format_1(db: Connection) -> None:
    # The assumptions were kept a second time, with their defaults, in `standard_settings`.
    [(given, assumptions)] = db.execute(
        "SELECT s.json, a.settings FROM settings AS s, standard_settings AS a"
    ).fetchall()
    settings = json.loads(given) | {"assumptions": json.loads(assumptions)}
    db.execute("UPDATE settings SET json = ?", [json.dumps(settings)])
    db.execute(statement("migration_from_format_1"))

    # Its projection paid lump sums in full, so its basis must too, for what-if to agree with it.
    basis = dict(np.load(io.BytesIO(db.execute("FROM chosen_basis").fetchall()[0][0])))
    is_lump_sum = db.execute(
        "SELECT cover NOT IN ('disability', 'unemployment', 'hospitalisation') AS x "
        "FROM cells ORDER BY cell"
    ).fetchnumpy()["x"]
    if (basis["payments"][basis["curve"][is_lump_sum], 0, 0] != 1).any():
        in_full = np.zeros_like(basis["payments"][:1])
        in_full[..., 0], basis["curve"][is_lump_sum] = 1, len(basis["payments"])
        basis["payments"] = np.concatenate([basis["payments"], in_full])
        np.savez(packed := io.BytesIO(), **basis)
        db.execute("UPDATE chosen_basis SET npz = ?", [packed.getvalue()])


def _from_format_2(db: Connection) -> None:
    db.execute(statement("migration_from_format_2"))
    for tables, columns in _ADDED_IN_FORMAT_3.items():
        for table, column in itertools.product(tables.split(), columns.split(", ")):
            db.execute(f"ALTER TABLE IF EXISTS {table} ADD COLUMN {column}")
    db.execute(statement("commission_from_format_2"))


def _from_format_3(db: Connection) -> None:
    for part in ("migration", "budget", "ratios", "partner_accounts"):
        db.execute(statement(f"{part}_from_format_3"))


def _additions_from_format_1(db: Connection) -> None:
    for column in ("net_operating_profit", "retained_share", "net_excess"):
        db.execute(f"ALTER TABLE IF EXISTS reinsurance_need ADD COLUMN {column} DOUBLE")


#: Of `close.duckdb`. A step names tables and columns itself, and calls nothing that may change.
TABLE_MIGRATIONS: formats.Migrations[Connection] = {
    1: _from_format_1,
    2: _from_format_2,
    3: _from_format_3,
}
#: Of the stored settings, as a dictionary: for a key that is renamed, or a default that changes.
SETTINGS_MIGRATIONS: formats.Migrations[dict[str, Any]] = {}
#: Of `additions.duckdb`, which holds the studies. It is no part of a signed copy.
ADDITIONS_MIGRATIONS: formats.Migrations[Connection] = {1: _additions_from_format_1}


def mark_format(db: Connection) -> None:
    db.execute(
        "CREATE OR REPLACE TABLE stored_format AS SELECT ? AS format_version, ? AS written_by",
        [formats.FORMAT_VERSION, lossbook.__version__],
    )


def format_of(db: Connection, path: Path) -> int:
    """The format of the file that `db` has open. One that is newer than ours is refused."""
    marked = db.execute(
        "FROM duckdb_tables() "
        "WHERE database_name = current_database() AND table_name = 'stored_format'"
    ).fetchall()
    if not marked:
        return formats.UNNUMBERED
    [(found, written_by)] = db.execute(
        "SELECT format_version, written_by FROM stored_format"
    ).fetchall()
    formats.refuse_newer(path, found, formats.FORMAT_VERSION, written_by)
    return int(found)


@contextmanager
def in_current_format(book: Book, path: Path) -> Iterator[Path]:
    """The finished close at `path` or, if it is of an older format, a migrated copy of it."""
    with connect(path, read_only=True) as db:
        found = format_of(db, path)
    if found == formats.FORMAT_VERSION:
        yield path
        return
    with scratch_folder(book) as folder:
        copy = shutil.copyfile(path, folder / path.name)
        with connect(copy) as db:
            for older in range(found, formats.FORMAT_VERSION):
                _migrate_one_format(db, older)
            mark_format(db)
            db.execute("CHECKPOINT")  # closing would keep quiet about a full disk
        yield copy


@contextmanager
def finished_database(book: Book, month: str) -> Iterator[Path]:
    """The month's `close.duckdb` in the current format. One that is unsound is named."""
    path, message = book.close_file(month), partial(lost_close_message, book, month)
    if is_superseded(book, month):
        raise LossbookError(message())
    with naming_damage(path, message), in_current_format(book, path) as it:
        yield it


def migrate_additions(db: Connection, path: Path) -> None:
    """In place, and wholly or not at all. The caller holds the month's lock."""
    if (found := format_of(db, path)) < formats.FORMAT_VERSION:
        db.execute("BEGIN")
        formats.migrate(db, found, formats.FORMAT_VERSION, ADDITIONS_MIGRATIONS)
        mark_format(db)
        db.execute("COMMIT")


def _migrate_one_format(db: Connection, older: int) -> None:
    formats.migrate(db, older, older + 1, TABLE_MIGRATIONS)
    settings = json.loads(db.execute("SELECT json FROM settings").fetchall()[0][0])
    formats.migrate(settings, older, older + 1, SETTINGS_MIGRATIONS)
    db.execute("UPDATE settings SET json = ?", [json.dumps(settings)])
