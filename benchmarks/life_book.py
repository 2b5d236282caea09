"""A real life book, closed at four year-ends, against what happened in each next year.

    python -m benchmarks.life_book FOLDER

FOLDER is a book made from `eusavingULnoPS`, of the R package CASdatasets by Christophe Dutang and
Arthur Charpentier, with the extracts of 2007-12. Each close sees only what was known on its date,
and has the default assumptions. "Same as last year" is last year's rate on the policies in force.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import pandas as pd

from lossbook.book import Book
from lossbook.close.opening import open_close
from orchestration.defs.runs import run_close

YEARS = range(2003, 2007)
_FORECAST = """
    SELECT
        sum(claim_count) AS deaths, sum(claims_incurred) AS cost,
        sum(covers_in_force) FILTER (month(month) = 12) AS left_in_force
    FROM performance WHERE basis = 'run_off' AND year(month) = year($valuation_date) + 1
"""


def happened(policies: pd.DataFrame, year: int) -> pd.Series:
    """In `year`, to the policies in force when it began."""
    exit_year = policies["termination.date"].str[:4].astype(int)
    is_open = policies["lapse.reason"] == "In force"
    rows = policies[(policies["issue.date"] < str(year)) & (is_open | (exit_year >= year))]
    left = rows[exit_year[rows.index] == year]
    died = left[left["lapse.reason"] == "Claim"]
    return pd.Series(
        {
            "policies": len(rows),
            "deaths": len(died),
            "cost": died["face.amount"].sum(),
            "lapses": (left["lapse.reason"] == "Surrender").sum(),
        }
    )


def forecast(source: Path, policies: pd.DataFrame, year: int) -> pd.Series:
    """What the close of December of `year` expects of the next, with its range for the cost."""
    month, later, extracts = f"{year}-12", str(year + 1), source / "extracts" / "2007-12"
    with tempfile.TemporaryDirectory() as folder:
        book = Book(Path(folder))
        (known := book.extracts_folder(month)).mkdir(parents=True)
        settings = (source / "book.yaml").read_text(encoding="utf-8")
        book.settings_file.write_text(f"{settings}\nnew_business: {{years: 0}}\n", encoding="utf-8")
        shutil.copyfile(extracts / "schemes.csv", known / "schemes.csv")
        sold = policies[policies["issue.date"] < later].copy()
        sold.loc[sold["termination.date"] >= later, ["termination.date", "lapse.reason"]] = None
        sold.to_csv(known / "policies.csv", index=False)
        claims = pd.read_csv(extracts / "claims.csv")
        claims[claims["event_date"] < later].to_csv(known / "claims.csv", index=False)
        run_close(book, month, until="outlook")
        with open_close(book, month, resume=True) as close:
            row = close.execute(_FORECAST).df().iloc[0]
            ranges = close.read("outlook").query("level == 'book' and period == 'next_12_months'")
            found = "SELECT message FROM quality_findings WHERE step = 'observed_periods'"
            for (message,) in close.execute(found).fetchall():
                print(f"{month}: {message}")
    exits = happened(policies, year + 1)["policies"] - row.pop("left_in_force")
    row["lapses"] = exits - row["deaths"]
    return pd.concat([row, ranges[["claims_p05", "claims_p95"]].iloc[0]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    source = parser.parse_args().folder
    policies = pd.read_csv(source / "extracts" / "2007-12" / "policies.csv.gz")
    rows = {}
    for year in YEARS:
        last, actual = happened(policies, year), happened(policies, year + 1)
        rows[year + 1, "actual"] = actual
        rows[year + 1, "the close"] = forecast(source, policies, year)
        rows[year + 1, "same as last year"] = last * actual["policies"] / last["policies"]
    table = pd.DataFrame(rows).T
    print(table.to_string(float_format="{:,.0f}".format, na_rep=""))
    measures = table[["deaths", "cost", "lapses"]]
    actual = measures.xs("actual", level=1)
    missed = measures.sub(actual, level=0).abs().groupby(level=1).sum() / actual.sum()
    print("\nAbsolute errors, as a share of the actual")
    print(missed.drop("actual").to_string(float_format="{:.0%}".format))


if __name__ == "__main__":
    main()
