"""Write the quality checks as Great Expectations suites, to read or to start your own from."""

import argparse
from pathlib import Path

from lossbook.core.errors import LossbookError
from orchestration.console import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_book(parser)
    parser.add_argument(
        "--out", metavar="FOLDER", type=Path, required=True, help="the folder to write them to"
    )


def run(args: argparse.Namespace) -> None:
    from lossbook.settings import load_settings
    from orchestration.console.terminal import say
    from quality.export import exported_suites

    if not args.book.root.is_dir():
        raise LossbookError(f"{args.book.root} is not a folder.\nGive a book's folder.")
    suites = exported_suites(load_settings(args.book).quality)
    files = {args.out / name: text.encode() for name, text in suites.items()}
    try:
        for path, content in files.items():
            if path.exists() and path.read_bytes() != content:
                raise LossbookError(
                    f"{path} exists, and may hold your own changes.\nGive another folder."
                )
        args.out.mkdir(parents=True, exist_ok=True)
        for path, content in files.items():
            path.write_bytes(content)
    except OSError as error:
        raise LossbookError(
            f"{args.out}: {error.strerror}.\nGive a folder that you can write to."
        ) from None
    say(f"Wrote {len(files)} suites to {args.out}.")
    say(f"A suite that you put in {args.book.expectations_folder} runs at each close.")
