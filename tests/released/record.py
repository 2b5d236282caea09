"""Record a small synthetic book as a release stores it, with what that release gave for it.

    python tests/released/record.py CHECKOUT tests/released/format-N.tar.xz

CHECKOUT is a clone of the released commit. Each format is recorded once, and never again.
The archive holds:

    book/      two closed months, the first signed off and with its reinsurance study
    next/      the extracts of the month after
    expected/  that release's `explain` and `what-if`, and its marts once it has also run both
               studies on the second month and closed the third
    pinned/    its tests/pinned
"""

import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import pandas as pd

SIGNED, LATEST, NEXT = MONTHS = "2025-08", "2025-09", "2025-10"
PARTNERS = ["Prestalba", "Norrvinda Bank"]
WHAT_IF = ["--lapse", "+20%", "--recoveries", "-25%", "--mortality", "+10%"]

SETTINGS = """\
# A synthetic book: every lender, person, loan and claim in it is invented.
fx: {SEK: 0.09}
quality: {max_rejected_share: 20%}
assumptions:
  basis: experience
  exclude_time_on_claim: true
  overrides:
    - where: {country: SE}
      mortality: {table: tables/mortality.csv}
experience:
  continuance:
    min_claims: 5
    tables:
      unemployment: {table: tables/unemployment.csv}
new_business: {years: 1, growth: 5%}
accounts: {carry_losses_forward: true}
studies:
  reinsurance: {years: 2000}
  value: {paths: 100, max_paths: 100}
"""
TABLES = {
    "mortality.csv": "age,rate\n18,0.0004\n40,0.0012\n60,0.008\n80,0.05\n",
    "unemployment.csv": "entry_age,m0,m3,m6,m12,m24\n40,1000,700,450,200,0\n",
}


def record(checkout, folder):
    def python(*arguments):
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=checkout,
            env=os.environ | {"PYTHONUTF8": "1"},
            stdout=subprocess.PIPE,
            check=True,
        )
        return done.stdout

    def lossbook(*arguments):
        return python("-m", "orchestration", *arguments)

    book, expected = folder / "book", folder / "expected"
    write = f"write_demo_book({str(book)!r}, 4000, 3, months={MONTHS})"
    python("-c", f"from lossbook.demo import write_demo_book; {write}")
    policy = _cut_down(book)
    shutil.move(book / "extracts" / NEXT, folder / "next")

    lossbook("run", book, "--from", SIGNED)
    lossbook("study", "reinsurance", book, "--month", SIGNED)
    lossbook("sign-off", book, "--month", SIGNED, "--by", "The actuary", "--note", "Agreed")
    shutil.rmtree(book / "closes" / "dagster")  # Dagster's own store, full of this machine's paths

    expected.mkdir()
    (expected / "policy.txt").write_text(policy)
    for month in (SIGNED, LATEST):
        shown = lossbook("explain", book, policy, "--month", month)
        (expected / f"explain-{month}.txt").write_bytes(shown)
        shown = lossbook("what-if", book, *WHAT_IF, "--month", month)
        (expected / f"what-if-{month}.txt").write_bytes(shown)

    later = shutil.copytree(book, folder / "later")
    for study in ("reinsurance", "value"):
        lossbook("study", study, later)
    shutil.copytree(folder / "next", later / "extracts" / NEXT)
    lossbook("run", later)
    shutil.move(later / "marts.duckdb", expected)
    shutil.rmtree(later)
    shutil.copytree(checkout / "tests" / "pinned", folder / "pinned")


def _cut_down(book):
    """Keep two lenders of the demo. Gives a policy that has claimed and is still in force."""

    def read(path):
        return pd.read_csv(path, dtype=str, keep_default_na=False)

    schemes = read(book / "extracts" / SIGNED / "schemes.csv")
    kept = set(schemes.loc[schemes["partner"].isin(PARTNERS), "scheme_id"])
    for path in sorted(book.glob("extracts/*/*.csv")):  # claims come before their payments
        rows = read(path)
        if "scheme_id" in rows:
            rows = rows[rows["scheme_id"].isin(kept)]
        elif "partner" in rows:
            rows = rows[rows["partner"].isin(PARTNERS)]
        else:
            rows = rows[rows["claim_id"].isin(read(path.with_name("claims.csv"))["claim_id"])]
        rows.to_csv(path, index=False, lineterminator="\n")
    (book / ".lossbook-demo.json").unlink()
    (book / "book.yaml").write_text(SETTINGS)
    (book / "tables").mkdir()
    for name, text in TABLES.items():
        (book / "tables" / name).write_text(text)
    policies, claims = (
        read(book / "extracts" / SIGNED / f"{k}.csv") for k in ("policies", "claims")
    )
    in_force = policies[policies["exit_date"] == ""]
    return max(set(in_force["policy_id"]) & set(claims["policy_id"]))


def _without_owner(member):
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


if __name__ == "__main__":
    checkout, archive = (Path(argument).resolve() for argument in sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch:
        record(checkout, Path(scratch))
        with tarfile.open(archive, "x:xz", preset=9) as tar:
            for part in sorted(Path(scratch).iterdir()):
                tar.add(part, part.name, filter=_without_owner)
