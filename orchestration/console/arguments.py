"""Arguments that several commands take."""

import argparse
from pathlib import Path

from lossbook.book import Book
from lossbook.core.months import MONTH_PATTERN


def book(text: str) -> Book:
    return Book(Path(text).expanduser().resolve())


def month(text: str) -> str:
    if not MONTH_PATTERN.fullmatch(text):
        raise argparse.ArgumentTypeError(f'"{text}" is not a month: write it as 2025-09')
    return text


def add_book(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("book", metavar="DIR", type=book, help="the book's folder")


def add_month(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--month", metavar="YYYY-MM", type=month, help="by default the latest")
