"""Project a closed month under a scenario, and show the change by partner. Publishes nothing.

Name scenarios of book.yaml or shipped ones, give shocks, or both:

  lossbook what-if DIR unemployment_up
  lossbook what-if DIR --lapse -20% --mortality +10% --country FR
  lossbook what-if DIR --premium +15% --from 2026-01 --scheme-id IT07
"""

import argparse
import re
from typing import Any

from pydantic import ValidationError

from lossbook.core.errors import LossbookError
from lossbook.settings import load_settings
from lossbook.settings.loading import describe as describe_problem
from lossbook.settings.scenarios import SCOPE, Shock, resolve
from orchestration.console import arguments

_KEYS = {name: field.alias or name for name, field in Shock.model_fields.items()}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    parser.add_argument("scenarios", metavar="SCENARIO", nargs="*", help="these are combined")
    arguments.add_month(parser)
    # argparse would take -20% for an option.
    parser._negative_number_matcher = re.compile(r"^-[\d.]+%?$")
    shocks = parser.add_argument_group("shocks")
    for name, field in Shock.model_fields.items():
        flag, text = _flag(_KEYS[name]), " ".join((field.description or "").split())
        options: dict[str, Any] = {"dest": name, "help": text.replace("%", "%%")}
        if field.annotation is bool:
            shocks.add_argument(flag, action="store_const", const=True, **options)
        else:
            metavar = {"start": "YYYY-MM", "premium_on": "new|renewable|both"}.get(name, "CHANGE")
            action, metavar = ("append", "NAME") if name in SCOPE else ("store", metavar)
            shocks.add_argument(flag, action=action, metavar=metavar, **options)


def run(args: argparse.Namespace) -> None:
    shocks = _shocks(args)

    from lossbook.close.opening import read_close
    from lossbook.projection.scenarios import describe
    from lossbook.steps.projection.scenarios import what_if, what_if_by_scheme
    from orchestration.console.terminal import figure, percent, say, show_table

    with read_close(args.book, args.month) as close:
        rows = what_if(close, shocks)
        schemes = what_if_by_scheme(close, shocks) if any(s.scheme_id for s in shocks) else None
    say(f"What if, on the close of {close.month}: {describe(shocks)}", "bold")
    say(
        "Gross ratios of the next twelve months, and the result of all the years projected, "
        f"undiscounted, in {close.settings.currency}."
    )
    show_table(
        [
            "Partner",
            "loss\nratio",
            "becomes",
            "combined\nratio",
            "becomes",
            "change,\npoints",
            "result",
            "change",
        ],
        [
            [
                r.name,
                *map(percent, (r.loss_ratio, r.loss_ratio_after)),
                *map(percent, (r.combined_ratio, r.combined_ratio_after)),
                figure(100 * (r.combined_ratio_after - r.combined_ratio), "+.1f"),
                figure(r.result),
                figure(r.result_after - r.result, "+,.0f"),
            ]
            for r in rows.fillna({"result_after": 0}).itertuples()
        ],
    )
    if schemes is not None:
        say("The next twelve months, and the present value of the covers already sold.")
        show_table(
            ["Scheme", "combined\nratio", "becomes", "lifetime\nresult", "becomes"],
            [
                [
                    str(r.Index),
                    *map(percent, (r.combined_ratio, r.combined_ratio_after)),
                    *map(figure, (r.lifetime_result, r.lifetime_result_after)),
                ]
                for r in schemes.itertuples()
            ],
        )


def _shocks(args: argparse.Namespace) -> list[Shock]:
    """The named scenarios, from today's book.yaml, then the command line's own shock."""
    known = resolve(load_settings(args.book).scenarios)
    given = {key: getattr(args, name) for name, key in _KEYS.items()}
    given = {key: value for key, value in given.items() if value is not None}
    if not given and not args.scenarios:
        args.parser.error(f"give a shock, or a scenario among {', '.join(known)}")
    if unknown := [name for name in args.scenarios if name not in known]:
        raise LossbookError(
            f'"{unknown[0]}" is not a scenario.\nAdd it to book.yaml, or use {", ".join(known)}.'
        )
    shocks = [shock for name in args.scenarios for shock in known[name]]
    try:
        if shocks and given.keys() <= {*SCOPE}:  # only a part of the book, for the named ones
            return _limited(shocks, given)
        return [*shocks, Shock.model_validate(given)]
    except ValidationError as error:
        problem = error.errors()[0]
        where = f"{_flag(str(problem['loc'][0]))}: " if problem["loc"] else ""
        raise SystemExit(args.parser.error(where + describe_problem(problem))) from None


def _limited(shocks: list[Shock], scope: dict[str, list[str]]) -> list[Shock]:
    """The shocks restricted to the part of the book in `scope`. Raises if none applies there."""
    limited = []
    for shock in shocks:
        own = shock.model_dump(by_alias=True, exclude_unset=True)
        both = {key: [n for n in names if n in own.get(key, names)] for key, names in scope.items()}
        if all(both.values()):
            limited.append(Shock.model_validate(own | both))
    if not limited:
        raise LossbookError("The scenario changes nothing in that part of the book.")
    return limited


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")
