"""Price a tender: rates, business plan, variants and the cost of a worse mix.

For TENDER.yaml it writes TENDER-quote.html and TENDER-quote.xlsx. To start from a commented
example, use `lossbook price tender.yaml --example`.
"""

import argparse
from pathlib import Path

from lossbook.core.errors import LossbookError
from orchestration.console import arguments

_PACKAGE = Path(__file__).parent.parent


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("tender", metavar="TENDER.yaml", type=Path, help="the tender's file")
    parser.add_argument(
        "--book", metavar="DIR", type=arguments.book, help="price on this closed book's experience"
    )
    arguments.add_month(parser)
    parser.add_argument("--out", metavar="DIR", type=Path, help="by default the tender's folder")
    parser.add_argument(
        "--example", action="store_true", help="first write the synthetic example as TENDER.yaml"
    )


def run(args: argparse.Namespace) -> None:
    from lossbook.steps.pricing import price_file
    from orchestration.console.terminal import figure, percent, say, say_item, show_table
    from reports.quote import write_premium_tables, write_quote

    if args.example:
        _write_example(args.tender)
    quote = price_file(args.tender, args.book, args.month)
    place = args.out or args.tender.parent, f"{args.tender.stem}-quote"
    files, tables = write_quote(quote, *place), write_premium_tables(quote, *place)

    say(f"{quote.tender.name}, in {quote.tender.currency}", "bold")
    headers = ["Earned premium", "Technical result", "Broker's margin", "Loss ratio", "Combined"]
    horizons = quote.horizons[quote.horizons["tariff"] == quote.tariffs["tariff"].iloc[0]]
    for labels, rows in ((["horizon"], horizons), (["tariff", "mix"], quote.mixes)):
        show_table(
            [*map(str.capitalize, labels), *headers],
            (
                [
                    *(row[label] for label in labels),
                    *(
                        figure(row[k])
                        for k in ("earned_premium", "technical_result", "broker_margin")
                    ),
                    *(percent(row[k]) for k in ("loss_ratio", "combined_ratio")),
                ]
                for row in rows.to_dict("records")
            ),
            labels=len(labels),
        )
    for note in quote.notes:
        say_item(note)
    say()
    if args.example:
        say(f"Tender    {args.tender}")
    say(f"Page      {files[0]}")
    say(f"Workbook  {files[1]}")
    for table in tables:
        say(f"Tariff    {table}")


def _write_example(path: Path) -> None:
    """A wheel has `examples` within this package, and a checkout beside it."""
    places = (folder / "examples" / "tender.yaml" for folder in (_PACKAGE, _PACKAGE.parent))
    example = next(filter(Path.exists, places)).read_bytes()
    try:
        with path.open("xb") as file:
            file.write(example)
    except FileExistsError:
        raise LossbookError(
            f"{path} exists already.\nPrice it without --example, or give the example another name."
        ) from None
    except OSError as error:
        raise LossbookError(
            f"{path} cannot be written: {error.strerror}.\nChoose another folder."
        ) from None
