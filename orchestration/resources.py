"""The close that a Dagster run works on: the month of its partition."""

from collections.abc import Iterator

import dagster as dg

from lossbook.book import Book
from lossbook.close import Close
from lossbook.errors import LossbookError
from lossbook.opening import open_close


def close_resource(book: Book) -> dg.ResourceDefinition:
    @dg.resource(description="The month's settings and working database.")
    def close(context: dg.InitResourceContext) -> Iterator[Close]:
        month = context.run.tags.get("dagster/partition") if context.run else None
        if month is None:
            raise LossbookError("A run closes one month: choose a partition.")
        with open_close(book, book.choose_month(month)) as opened:
            yield opened

    return close
