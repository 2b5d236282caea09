"""A close small enough to run hundreds of times: the real reading and publication, toy figures."""

import time

import duckdb
import pandas as pd

from assets.declaration import close_asset, materialised
from assets.extracts import extracts
from assets.publication import marts
from lossbook.close.database import connect
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from reports.marts.publication import publish_reports, publish_tables
from reports.marts.reader import Published

__all__ = ["extracts", "marts"]

#: Premiums that make `premiums` misbehave.
BLOCKS, CRASHES, REFUSED, WARNS = 1001, 1002, 1003, 1004


@close_asset(reads=["typed_policies"], writes=["ratios_by_scheme"])
def premiums(close):
    """The policies' premium, as `ratios_by_scheme`."""
    total, policy = close.execute(
        "SELECT sum(premium), min(policy_id) FROM typed_policies"
    ).fetchall()[0]
    hold = close.book.root / f"hold-{close.month}"
    if hold.exists():
        hold.write_text("held")
        deadline = time.monotonic() + 120
        while hold.exists() and time.monotonic() < deadline:
            time.sleep(0.02)
    if total == CRASHES:
        raise duckdb.ConversionException(f"Could not convert string '{policy}' to INT32")
    if total == REFUSED:
        raise LossbookError(f'policies.csv, line 2: "{policy}" is odd.\nCorrect the row.')
    blocking = Finding("policies", "too_dear", "The premium is too high.", "blocking")
    warnings = [
        Finding("ledger", "ledger_break", "The ledger disagrees."),
        Finding("ledger", "ledger_gap", "The ledger differs a little."),
        Finding("policies", "lost_covers", "Covers are lost."),
    ]
    close.report("premiums", {BLOCKS: [blocking], WARNS: warnings}.get(total, []))
    row = dict.fromkeys(["basis", "country", "partner", "scheme_id"], "x") | {"year": 2025}
    row["is_estimated"] = False
    ratios = ["loss_ratio", "combined_ratio", "net_loss_ratio", "net_combined_ratio"]
    row |= dict.fromkeys(["earned_premium", "claims_incurred", *ratios], total)
    close.write("ratios_by_scheme", pd.DataFrame([row | {"policy_id": policy}]))
    close.export("premiums", {"premium.txt": str(total)})
    return materialised(close, "ratios_by_scheme")


@close_asset(reads=["ratios_by_scheme"], writes=["growth"])
def growth(close):
    """The premium less that of the previous close."""
    with close.previous() as month:
        before = close.value("SELECT earned_premium FROM previous.ratios_by_scheme") if month else 0
    close.execute(
        "CREATE OR REPLACE TABLE growth AS SELECT earned_premium - $before AS amount "
        "FROM ratios_by_scheme",
        before=before,
    )
    return materialised(close, "growth")


def build_reports(marts_file, month, folder):
    with connect(marts_file, read_only=True) as db:
        found = db.execute(
            "SELECT earned_premium FROM ratios_by_scheme WHERE close_month = ?", [month]
        ).fetchall()
        (folder / "standing.txt").write_text(Published(db, month).standing, encoding="utf-8")
    for name in ("index.html", "pack.xlsx"):
        (folder / name).write_text(str(found[0][0]))


@close_asset(reads=["closes"])
def dashboard(close):
    """Two files that hold the published premium, and one that says whether it is signed."""
    publish_reports(close, build_reports)
    return materialised(close, "closes")


@close_asset(reads=["ratios_by_scheme"], writes=["doubled"], group="toy_study")
def doubled(close):
    """Twice the premium."""
    close.execute(
        "CREATE OR REPLACE TABLE doubled AS SELECT 2 * earned_premium AS amount "
        "FROM ratios_by_scheme"
    )
    publish_tables(close, ["doubled"])
    return materialised(close, "doubled")
