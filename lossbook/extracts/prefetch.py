"""Prefetching in a background thread. It pays because Arrow and DuckDB release the GIL."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")


def prefetched(items: Iterator[Item]) -> Iterator[Item]:
    """The same items, each fetched in a thread while the one before is in use, and the first now.

    No item may be None.
    """
    thread = ThreadPoolExecutor(1)

    def in_turn(coming: Future[Item | None]) -> Iterator[Item]:
        with thread:
            while (item := coming.result()) is not None:
                coming = thread.submit(next, items, None)
                yield item

    return in_turn(thread.submit(next, items, None))
