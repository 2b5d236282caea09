"""A close's results by underwriting year, entry age, sex and the dimensions of book.yaml."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pandas as pd

from lossbook.accounts.breakdowns import NO_VALUE, BreakdownJob, Shard
from lossbook.accounts.charges import BLOCKS
from lossbook.accounts.ratios import ADDITIVE
from lossbook.close import Close
from lossbook.close.database import identifier, literal, statement
from lossbook.core.arrays import Ints
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.core.messages import counted, suggestion
from lossbook.core.months import add_months, month_end
from lossbook.core.timescale import month_of
from lossbook.projection.cluster import map_shards
from lossbook.projection.threads import add_flows
from lossbook.schema.dimensions import MAX_VALUES, OPTIONAL, STANDARD, UNKNOWN, own_columns
from lossbook.steps.actuals.portfolio import CHARGE_TERM_TABLES, Portfolio
from lossbook.steps.assumptions.basis import load_basis
from lossbook.steps.projection.flows import numbered, projection_job, sales_volumes, totals_flows

BREAKDOWN_INPUTS = [
    *("policies", "covers", "cells", "premium_changes", "claims", "claim_reserves"),
    *("chosen_basis", "new_business_plan", "totals_flows", "ibnr", "ibnr_adjustments"),
    *("segment_performance", *CHARGE_TERM_TABLES),
]
_LEVELS = ["country", "partner", "scheme_id", "cover"]


def write_breakdowns(close: Close) -> list[Finding]:
    """Write `breakdowns`, and report the covers that lack a value of the user's dimensions."""
    names = [*STANDARD, *close.settings.dimensions]
    with _profiles(close, names) as profiles:
        findings = [f for name in own_columns(names) for f in _check(close, name, profiles[name])]
        frames = _breakdowns(close, profiles, [[name] for name in names])
    rows = (
        frame.rename(columns={name: "value"}).assign(dimension=name)
        for name, frame in zip(names, frames, strict=True)
    )
    close.write("breakdowns", pd.concat(rows, ignore_index=True))
    return findings


def crossed_flows(close: Close, dimensions: Sequence[str]) -> pd.DataFrame:
    """The flows of `breakdowns` by several dimensions at once, with a column for each."""
    known = [*STANDARD, *OPTIONAL, *own_columns(close.settings.dimensions)]
    for name in dimensions:
        if name not in known:
            raise LossbookError(f'"{name}" is not a dimension.\n{suggestion(name, known)}')
    with _profiles(close, dimensions) as profiles:
        return _breakdowns(close, profiles, [list(dimensions)])[0]


@contextmanager
def _profiles(close: Close, names: Sequence[str]) -> Iterator[pd.DataFrame]:
    """The combinations of values that covers have. `profiled_covers` gives each cover's row."""
    own = own_columns(names)
    values = ", ".join(
        f"coalesce({f'dimensions[{literal(name)}]' if name in own else name}::VARCHAR, "
        f"{literal(UNKNOWN)}) AS d{place}"
        for place, name in enumerate(names)
    )
    columns = ", ".join(f"d{place}" for place in range(len(names)))
    close.db.execute(f"""
        CREATE OR REPLACE TEMP TABLE profiles AS
        SELECT (row_number() OVER (ORDER BY {columns}) - 1)::INTEGER AS profile, *
        FROM (
            SELECT {values}, list(cover_id) AS cover_ids FROM ({statement("cover_profiles")})
            GROUP BY ALL
        );
        CREATE OR REPLACE TEMP TABLE profiled_covers AS
        SELECT unnest(cover_ids) AS cover_id, profile FROM profiles
    """)
    rows = close.execute(f"SELECT {columns} FROM profiles ORDER BY profile").df()
    yield rows.set_axis(list(names), axis=1)
    close.db.execute("DROP TABLE profiles; DROP TABLE profiled_covers")


def _check(close: Close, name: str, values: pd.Series) -> list[Finding]:
    if (count := values[values != UNKNOWN].nunique()) > MAX_VALUES:
        raise LossbookError(
            f'book.yaml, dimensions: with those of earlier closes, "{name}" has {count:,} '
            f"values, and a dimension may have {MAX_VALUES}.\nRemove it, or group its values under "
            f"extracts.policies.values.{name}."
        )
    sql = "SELECT count(*) FROM policies WHERE dimensions[$name] IS NULL"
    if not (lacking := close.value(sql, name=name)):
        return []
    message = (
        f'{counted(lacking, "cover has", "covers have")} no "{name}" in the last files that held '
        f"them, and {'is' if lacking == 1 else 'are'} under {UNKNOWN} in the breakdowns."
    )
    return [Finding("policies", "dimension_unknown", message, row_count=lacking)]


def _breakdowns(
    close: Close, profiles: pd.DataFrame, breakdowns: Sequence[list[str]]
) -> list[pd.DataFrame]:
    """A frame for each list of dimensions."""
    portfolio, now = Portfolio.of(close), month_of(close.valuation_date)
    held = (numbered(close.read(table)) for table in ("ibnr", "ibnr_adjustments"))
    ibnr = add_flows([rows[["segment", "month", "ibnr"]] for rows in held])
    run_off = projection_job(portfolio, load_basis(close))
    volumes = sales_volumes(close.read("new_business_plan"), portfolio.cells)
    job = BreakdownJob(
        run_off,
        replace(run_off, volumes=volumes),
        portfolio.charge_terms,
        close.settings.accounts,
        ibnr["month"].unique(),
    )
    value_of = [profiles.groupby(names).ngroup().to_numpy(np.int32) for names in breakdowns]
    scheduler = close.settings.compute.dask_scheduler
    parts = list(map_shards(job.run, _shards(portfolio, value_of), scheduler))

    def in_each(rows: pd.DataFrame) -> pd.DataFrame:
        return pd.concat(rows.assign(breakdown=number) for number in range(len(breakdowns)))

    totals, claims = in_each(totals_flows(close)), in_each(close.query("claims_by_profile"))
    claims["value"] = np.array(value_of)[claims["breakdown"], claims["profile"]]
    is_past = totals["month"] <= now
    rows = job.completed(
        parts,
        {"actual": totals[is_past], "run_off": totals[~is_past].drop(columns="ibnr")},
        claims,
        in_each(ibnr),
        in_each(close.query("yearly_profit_share", blocks=BLOCKS)),
    )
    with close.viewing("yearly_flows", rows):
        return [
            _labelled(close, number, profiles[names].set_axis(value_of[number]).drop_duplicates())
            for number, names in enumerate(breakdowns)
        ]


def _shards(portfolio: Portfolio, value_of: Sequence[Ints]) -> Iterator[Shard]:
    close, by_profile = portfolio.close, np.column_stack(value_of)
    profile = _profile_by_cover_id(close)
    for own in filter(None, (portfolio, portfolio.premium_changes())):
        rows = close.execute(
            "SELECT cover_id, is_sale AND start_date > $since AND start_date <= $valuation_date "
            f"AS is_recent FROM {identifier(own.covers_table)}",
            since=month_end(add_months(close.month, -12)),
        ).fetchnumpy()
        begin, are_changes = 0, own is not portfolio
        for covers in own.all_covers():
            here = slice(begin, begin := begin + len(covers.cell))
            values = by_profile.take(profile[rows["cover_id"][here]], axis=0)
            yield Shard(covers, values, rows["is_recent"][here] & (not are_changes), are_changes)


def _profile_by_cover_id(close: Close) -> Ints:
    rows = close.execute("FROM profiled_covers").fetchnumpy()
    profile = np.zeros(rows["cover_id"].max(initial=0) + 1, np.int32)
    profile[rows["cover_id"]] = rows["profile"]
    return profile


def _labelled(close: Close, breakdown: int, labels: pd.DataFrame) -> pd.DataFrame:
    """A breakdown of `yearly_flows`, by the `labels` of its values.

    New business is underwritten so many years after the covers that it repeats.
    """
    labels.loc[NO_VALUE] = UNKNOWN
    columns = [f"d{place}" for place in range(labels.shape[1])]
    dimensions = ", ".join(
        f"coalesce((try_cast({column} AS INTEGER) + years_later::INTEGER)::VARCHAR, {column})"
        if name == "underwriting_year"
        else column
        for name, column in zip(labels, columns, strict=True)
    )
    with close.viewing("labels", labels.set_axis(columns, axis=1).reset_index(names="value")):
        sql = statement("labelled_breakdown").format(dimensions=dimensions)
        frame = close.execute(sql, breakdown=breakdown, blocks=BLOCKS, flows=ADDITIVE).df()
    return frame.set_axis([*labels, "basis", "year", *_LEVELS, *ADDITIVE], axis=1)
