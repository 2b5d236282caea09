"""Change each setting in turn on a synthetic book, and see that its mart moves the right way.

    python -m tests.settings.sweep [START OF A KEY]

It takes some minutes, so it is not among the tests. Run it after changing how a setting is used.
"""

import copy
import re
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import pandas as pd

from lossbook.book import Book
from lossbook.demo import write_demo_book
from lossbook.demo.schemes import FX
from lossbook.settings import Settings
from lossbook.settings.scenarios import SHIPPED
from orchestration.run.graph import asset_graph, parents_from_tables
from tests.books import MONTH, in_order, materialise, worked
from tests.settings.effects import DOWN, EFFECTS, UP

BASE = {
    "fx": FX,
    "scenarios": dict.fromkeys(SHIPPED),
    "studies": {
        "reinsurance": {"years": 2000, "draws": 1000},
        "value": {"paths": 100, "max_paths": 100},
    },
}
TABLES = {
    "high": "age,rate\n0,0.05\n",
    "long": "entry_age,m0,m6,m12,m24\n40,1000,900,600,0\n",
    "passages": "entry_age,m0,m1,m2\n40,0,0,5\n",
    "more_passages": "entry_age,m0,m1,m2\n40,0,0,15\n",
    "invalids": "entry_age,y0,y1,y10\n40,1000,950,800\n",
    "few_invalids": "entry_age,y0,y1,y10\n40,1000,100,10\n",
    "inflation": "period,rate\n"
    + "".join(f"{2000 + n},{0.1 + 0.01 * (n % 7)}\n" for n in range(25)),
}
#: By the start of a key, the first asset that reads it.
FIRST_ASSET = {
    "premiums": "covers",
    "loan_types": "loan_types",
    "new_business": "new_business",
    "accounts": "performance",
    "thresholds": "performance",
    "outlook": "outlook",
    "seed": "outlook",
    "scenarios": "scenarios",
    "studies.reinsurance": "reinsurance_need",
    "studies.value": "embedded_value",
    "experience.mortality": "mortality_tables",
    "assumptions": "continuance",
    "": "observed_periods",
}


def write_book(folder):
    """With some unknown sexes and smokers, other exits and a loans extract, for those settings."""
    write_demo_book(
        folder,
        15_000,
        months=[MONTH],
        dirt=False,
        frequency_ratio=0.7,
        next_year=False,
        troubles=True,
    )
    extracts = Book(folder).extracts_folder(MONTH)
    rows = pd.read_csv(extracts / "policies.csv", dtype=str)
    some = rows["scheme_id"] == "FR02"
    rows.loc[some, ["sex", "smoker"]] = None
    rows.loc[some & (rows["exit_reason"] == "lapse"), "exit_reason"] = "other"
    rows.to_csv(extracts / "policies.csv", index=False)
    loans = rows.dropna(subset="loan_type").filter(["loan_type", "loan_amount", "loan_term_months"])
    loans.assign(loan_amount=3 * loans["loan_amount"].astype(float)).to_csv(
        extracts / "loans.csv", index=False
    )
    (folder / "book.yaml").write_text(f"fx: {FX}")
    (folder / "tables").mkdir()
    for name, text in TABLES.items():
        (folder / "tables" / f"{name}.csv").write_text(text)
    return Book(folder)


def figure_under(close, figure, changes, tried):
    """The figure once the assets from those that read the keys `tried` are run with `changes`."""
    given = copy.deepcopy(BASE)
    for key, value in changes.items():
        *sections, name = key.split(".")
        inner = given
        for section in sections:
            inner = inner.setdefault(section, {})
        inner[name] = copy.deepcopy(value)
    graph = asset_graph()
    graph = replace(graph, parents=parents_from_tables(graph.reads, graph.writes))
    firsts = {next(a for start, a in FIRST_ASSET.items() if key.startswith(start)) for key in tried}
    [last] = [
        a for a, tables in graph.writes.items() if re.search(r"FROM (\w+)", figure)[1] in tables
    ]
    changed = firsts.union(*map(graph.descendants, firsts))
    names = in_order(changed & {last, *graph.ancestors(last)})
    for name in names:
        materialise(replace(close, settings=Settings(**given)), name)
    value = close.value(f"SELECT {figure}")
    saved = close.execute("SELECT table_name FROM duckdb_tables() WHERE database_name = 'saved'")
    for table in set(saved.df()["table_name"]) & set().union(*(graph.writes[n] for n in names)):
        close.execute(f"CREATE OR REPLACE TABLE {table} AS FROM saved.{table}")
    return value


def main(start=""):
    wrong, known = [], {}
    with (
        tempfile.TemporaryDirectory() as folder,
        worked(write_book(Path(folder)), "watchlist") as close,
    ):
        close.db.execute("ATTACH ':memory:' AS saved; COPY FROM DATABASE memory TO saved")
        for key, value, figure, way, given in (e for e in EFFECTS if e.key.startswith(start)):
            tried = [key, *given]
            if (base := (figure, repr(given))) not in known:
                known[base] = figure_under(close, figure, given, tried)
            before, after = known[base], figure_under(close, figure, given | {key: value}, tried)
            moved = abs(after - before) > 1e-9 * abs(before)
            is_right = moved and {UP: after > before, DOWN: after < before}.get(way, True)
            wrong += [key] * (not is_right)
            print(
                f"{key:<58}{before:>16,.3f}{after:>16,.3f}  {way}{'' if is_right else ': WRONG'}",
                flush=True,
            )
    return f"These do not move as they should: {', '.join(wrong)}" if wrong else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
