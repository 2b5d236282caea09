"""Show one policy's calculation month by month, as a closed month made it."""

import argparse
from typing import TYPE_CHECKING, Any

from lossbook.core.codes import COVERS
from orchestration.console import arguments
from orchestration.console.terminal import figure, say, show_table

if TYPE_CHECKING:
    import pandas as pd

# column: header, format, whether it adds up
_PREMIUMS = {
    "written_premium": ("written", ",.2f", True),
    "refunds": ("refunds", ",.2f", True),
    "earned_premium": ("earned", ",.2f", True),
    "unearned_premium": ("unearned", ",.2f", False),
    "clawback_premium": ("subject to\nclawback", ",.2f", True),
}
#: Shown only for a contract that has them.
_OPTIONAL = ("ended_rate", "clawback_premium")
_ACTUAL = {"exposure_years": ("exposure", ".4f", True)} | _PREMIUMS
_RUN_OFF = {
    "age": ("age", ".0f", False),
    "alive": ("in force\nat opening", ".6f", False),
    "covered": ("share of\nmonth", ".3f", False),
    "death_rate": ("death\nrate", ".6f", False),
    "ended_rate": ("ended by\na claim", ".6f", False),
    "lapse_rate": ("lapse\nrate", ".6f", False),
    **_PREMIUMS,
    "claim_count": ("claims", ".6f", True),
    "benefit": ("benefit", ",.2f", False),
    "months_paid": ("times\npaid", ".2f", False),
    "claims_incurred": ("claim\ncost", ",.2f", True),
}
_CLAUSES = {
    "cooling_off_days": "cooling-off {} days",
    "clawback_months": "clawback {} months",
    "relapse_days": "relapse within {} days",
    "claim_ends": "claim_ends {}",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    parser.add_argument("policy_id", metavar="POLICY_ID")
    arguments.add_month(parser)
    parser.add_argument("--scheme-id", metavar="NAME", help="where partners reuse the number")
    parser.add_argument("--cover", choices=COVERS, metavar="NAME", help="only this cover")


def run(args: argparse.Namespace) -> None:
    from lossbook.close.opening import read_close
    from lossbook.steps.projection.explain import explain

    with read_close(args.book, args.month) as close:
        covers = explain(close, args.policy_id, args.scheme_id, args.cover)
    say(f"Policy {args.policy_id} in the close of {close.month}, in {close.settings.currency}\n")
    for cover in covers:
        _show_cover_details(cover.facts, close.month, has_versions=len(cover.versions) > 0)
        _show_versions(cover.versions)
        _show("Actual", cover.actual, _ACTUAL)
        _show("Run-off", cover.run_off, _RUN_OFF)


def _show_cover_details(row: dict[str, Any], month: str, *, has_versions: bool) -> None:
    import pandas as pd

    f = {name: value for name, value in row.items() if not pd.isna(value)}
    insured = f", insured {f['insured_id']}" if "insured_id" in f else ""
    say(f"{f['cover']}, scheme {f['scheme_id']} of {f['partner']}{insured}", "bold")
    carried = f" of {f['delivered_in']}, carried forward" if f["delivered_in"] != month else ""
    say(f"  From {f['file']}{carried}, line {f['line']:,}.")
    ended = ""
    if "exit_date" in f:
        why = f["exit_reason"].replace("_", " ").replace("claim", "ended by a claim")
        if "missing_at" in f:
            why += f", inferred: not in the files of {f['missing_at']:%Y-%m}"
        ended = f"; left on {f['exit_date']:%Y-%m-%d} ({why})"
    covered = "Renewed" if f["term_number"] else "Covered"
    say(f"  {covered} from {f['start_date']:%Y-%m-%d} to {f['last_day']:%Y-%m-%d}{ended}.")
    how = (
        f["premium_basis"].replace("_", " ")
        if f["premium_months"]
        else f"rule of {f['earning_rule']}"
    )
    when = "in its latest version" if has_versions else "at issue"
    how += f" by {f['premium_table']}" if "premium_table" in f and f["premium_months"] else ""
    say(f"  Premium {f['premium']:,.2f} {when}, {f['premium_type'].replace('_', '-')}, {how}.")
    if "benefit_amount" in f:
        say(f"  Benefit {f['benefit_amount']:,.2f}.")
    elif "loan_amount" in f:
        say(
            f"  Benefit {f['insured_share']:.0%} of a {f['loan_type']} loan of "
            f"{f['loan_amount']:,.2f} at {f.get('loan_rate', 0):.2%} over "
            f"{f.get('loan_term_months', 0)} months{_repayment(f)}."
        )
    if clauses := [
        text.format(f[name]) for name, text in _CLAUSES.items() if f[name] not in (0, "nothing")
    ]:
        say(f"  Terms: {'; '.join(clauses)}.")
    say(
        f"  Sex {f['sex']}; exclusion {f['exclusion_days']} days; multiplier {f['multiplier']:.3f}."
    )
    say(f"  Claims to date {f['claims_to_date']:,.2f}.\n")


def _repayment(f: dict[str, Any]) -> str:
    if f["balloon_amount"]:
        return f", with a balloon of {f['balloon_amount']:,.2f}"
    return ", linear" if f["linear"] else ""


def _show_versions(versions: "pd.DataFrame") -> None:
    if len(versions):
        rows = [
            [
                f"{max(v['valid_from'], v['start_date']):%Y-%m-%d}",
                *(figure(v[name], ",.2f") for name in ("premium", "benefit_amount", "loan_amount")),
            ]
            for v in versions.to_dict("records")
        ]
        show_table(["Version from", "premium", "benefit", "loan"], rows)


def _show(title: str, flows: "pd.DataFrame", columns: dict[str, tuple[str, str, bool]]) -> None:
    if flows.empty:
        say(f"{title}: none.\n")
        return
    columns = {c: shown for c, shown in columns.items() if c not in _OPTIONAL or flows[c].any()}
    rows = [
        [f"{row['month']:%Y-%m}", *(figure(row[c], spec) for c, (_, spec, _) in columns.items())]
        for row in flows.to_dict("records")
    ]
    total = [figure(flows[c].sum(), spec) if adds else "" for c, (_, spec, adds) in columns.items()]
    show_table([title, *(header for header, _, _ in columns.values())], [*rows, ["Total", *total]])
