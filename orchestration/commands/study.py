"""Run a yearly study on a closed month, and add it to the marts and the dashboard.

reinsurance  whether each partner needs it, and what each kind of treaty costs and brings
value        the embedded value of the book, simulated life by life

The close's own figures stay as they are. Settings are under `studies` in book.yaml.
"""

import argparse

from orchestration.console import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", choices=["reinsurance", "value"])
    arguments.add_book(parser)
    arguments.add_month(parser)


def run(args: argparse.Namespace) -> None:
    from orchestration.console.closing import run_with_progress
    from orchestration.console.study_summary import show_study
    from orchestration.console.terminal import say

    month = args.book.choose_finished_month(args.month)
    say(f"The {args.study} study of {month} of {args.book.root}", "bold")
    run_with_progress(args.book, month, f"{args.study}_study")
    show_study(args.book, month, args.study)
