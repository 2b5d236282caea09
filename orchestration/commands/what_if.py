"""Project a closed month under a scenario, and show the change by partner. Publishes nothing.

Name scenarios of book.yaml or shipped ones, give shocks, or both:

  lossbook what-if DIR unemployment_up
  lossbook what-if DIR --lapse -20% --mortality +10% --country FR
  lossbook what-if DIR --premium +15% --from 2026-01 --scheme-id IT07 --out IT07.xlsx
"""

import argparse
import re
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from lossbook.settings import load_settings
from lossbook.settings.loading import describe as describe_problem
from lossbook.settings.scenarios import SCOPE, Shock, resolve
from lossbook.settings.what_if import chosen_shocks
from orchestration.console import arguments

_KEYS = {name: field.alias or name for name, field in Shock.model_fields.items()}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    parser.add_argument("scenarios", metavar="SCENARIO", nargs="*", help="these are combined")
    arguments.add_month(parser)
    parser.add_argument(
        "--out", metavar="FILE", type=_export_file, help="also write the figures, as .csv or .xlsx"
    )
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
    from lossbook.steps.projection.what_if import what_if
    from orchestration.console.what_if import WhatIf

    with read_close(args.book, args.month) as close:
        name = close.settings.name or close.book.root.resolve().name
        tried = WhatIf(name, close.month, close.settings.currency, shocks, what_if(close, shocks))
    tried.show()
    if args.out:
        tried.export(args.out)


def _shocks(args: argparse.Namespace) -> list[Shock]:
    """The named scenarios, from today's book.yaml, then the command line's own shock."""
    known = resolve(load_settings(args.book).scenarios)
    given = {key: getattr(args, name) for name, key in _KEYS.items()}
    given = {key: value for key, value in given.items() if value is not None}
    if not given and not args.scenarios:
        args.parser.error(f"give a shock, or a scenario among {', '.join(known)}")
    try:
        return chosen_shocks(known, args.scenarios, given)
    except ValidationError as error:
        problem = error.errors()[0]
        where = f"{_flag(str(problem['loc'][0]))}: " if problem["loc"] else ""
        raise SystemExit(args.parser.error(where + describe_problem(problem))) from None


def _export_file(text: str) -> Path:
    path = Path(text).expanduser()
    if path.suffix.lower() not in (".csv", ".xlsx") or path.is_dir():
        raise argparse.ArgumentTypeError(f'"{text}" is not the name of a .csv or .xlsx file')
    return path


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")
