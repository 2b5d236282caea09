"""Where a long step is in its work, told to whoever listens. No kernel imports this module."""

from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar

Item = TypeVar("Item")


@dataclass
class _Listener:
    tell: Callable[[str], None]
    #: The position of each loop under way, the outermost first.
    positions: dict[object, str] = field(default_factory=dict)


_listener: ContextVar[_Listener | None] = ContextVar("listener", default=None)


def tracked(items: Iterable[Item], what: str, total: int | None = None) -> Iterator[Item]:
    """Go through `items`, and say which is in hand. `total` is for items that have no length.

    An item is in hand from when it is asked for, so `items` may be the results of a pool of
    workers. Call this in the step's own thread.

    >>> with listening(print):
    ...     sum(tracked([10, 20], "file"))
    file 1 of 2
    file 2 of 2
    <BLANKLINE>
    30
    """
    if total is None and isinstance(items, Sized):
        total = len(items)
    if (listener := _listener.get()) is None or (total is not None and total < 2):
        return iter(items)
    return _told(listener, items, what, total)


@contextmanager
def listening(tell: Callable[[str], None]) -> Iterator[None]:
    """Call `tell` at each move with a text like "scenario 4 of 11, shard 2 of 9", or with ""."""
    token = _listener.set(_Listener(tell))
    try:
        yield
    finally:
        _listener.reset(token)


def _told(
    listener: _Listener, items: Iterable[Item], what: str, total: int | None
) -> Iterator[Item]:
    loop, positions = object(), listener.positions

    def reach(number: int) -> None:
        if total is None or number <= total:
            positions[loop] = f"{what} {number:,}" + (f" of {total:,}" if total else "")
            listener.tell(", ".join(positions.values()))

    reach(1)
    try:
        for following, item in enumerate(items, start=2):
            yield item
            reach(following)
    finally:
        del positions[loop]
        listener.tell(", ".join(positions.values()))
