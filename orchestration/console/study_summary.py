"""What the terminal shows of a study."""

import pandas as pd

from lossbook.book import Book
from orchestration.console.terminal import figure, say, say_item, show_table
from reports.build import DASHBOARD
from reports.marts.marts_file import read_marts
from reports.marts.reader import Published
from reports.studies.notes import notes
from reports.studies.reinsurance import WHOLE_BOOK, decisions, needs, treaties
from reports.studies.value import partner_values

#: Each study's main mart, which is also the step of its findings.
MART_OF_STUDY = {"reinsurance": "reinsurance_need", "value": "embedded_value"}


def show_study(book: Book, month: str, study: str) -> None:
    show = {"reinsurance": _show_reinsurance, "value": _show_value}[study]
    with read_marts(book) as db:
        published = Published(db, month)
        show(published, published.close["currency"])
        messages = notes(published, MART_OF_STUDY[study])["message"]
    if len(messages):
        say("Notes", "bold")
        for message in messages:
            say_item(message)
        say()
    say(f"Dashboard: {book.reports_folder(month) / DASHBOARD}")


def _show_reinsurance(published: Published, currency: str) -> None:
    say(f"\nDisability over the next 12 months, in {currency}", "bold")
    _show(
        needs(published).fillna({"method": "-"}),
        {"partner": "Partner", "verdict": "Reinsurance", "method": "Method"},
        {
            "mean_cost": "mean\ncost",
            "stressed_cost": "stressed\ncost",
            "excess": "excess,\nnet",
            "profit_limit": "profit\nlimit, net",
        },
    )
    say("All covers: the treaty to choose against the shortfall of a 1-in-200 year", "bold")
    _show(
        decisions(treaties(published)),
        {"partner": "Partner", "name": "Treaty", "outcome": "Against the limit"},
        {
            "cost": "cost",
            "shortfall_1_in_200": "shortfall\nwithout",
            "shortfall_1_in_200_after": "shortfall\nwith",
            "profit_limit": "profit\nlimit",
        },
    )


def _show_value(published: Published, currency: str) -> None:
    whole = published.table("book_value").assign(partner=WHOLE_BOOK)
    book = whole.iloc[0]
    whole["capital_cost"] = whole["frictional_cost"] + whole["non_hedgeable_risk_cost"]
    say(f"\nValue in {currency}, from {book['lives']:,} lives on {book['paths']:,} paths", "bold")
    _show(
        pd.concat([partner_values(published), whole]),
        {"partner": "Partner"},
        {
            "pvfp": "PVFP",
            "pvfp_std_error": "standard\nerror",
            "profit_share_option_cost": "profit-share\noption",
            "capital_cost": "cost of\ncapital",
            "vif": "VIF",
            "new_business_value": "new\nbusiness",
        },
    )
    parts = (figure(book[name]) for name in ("mcev", "free_surplus", "required_capital", "vif"))
    say("MCEV {} = free surplus {} + required capital {} + VIF {}\n".format(*parts), "bold")


def _show(rows: pd.DataFrame, labels: dict[str, str], amounts: dict[str, str]) -> None:
    cells = rows[list(labels)].assign(**{name: rows[name].map(figure) for name in amounts})
    show_table([*labels.values(), *amounts.values()], cells.to_numpy().tolist(), len(labels))
