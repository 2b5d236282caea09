"""The `lossbook` command. Each sub-command is a module of `orchestration.commands`."""

import argparse
import importlib
import pkgutil
import sys
from collections.abc import Sequence

import lossbook
from lossbook.errors import LossbookError
from orchestration import commands


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lossbook", description="The monthly close for creditor and income insurance."
    )
    parser.add_argument("--version", action="version", version=f"lossbook {lossbook.__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        description = module.__doc__ or ""
        command = choices.add_parser(
            found.name.replace("_", "-"),
            help=description.splitlines()[0].replace("%", "%%"),
            description=description,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run, parser=command)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 1 stopped by data or settings, 2 wrong usage."""
    args = build_parser().parse_args(argv)
    try:
        args.run(args)
    except LossbookError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    return 0
