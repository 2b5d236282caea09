"""Errors that name the key of the tender at fault."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from lossbook.core.errors import LossbookError
from lossbook.core.messages import suggestion


class TenderError(LossbookError):
    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem.removesuffix('.')}.")


@contextmanager
def errors_at_key(key: str) -> Iterator[None]:
    """Re-raise a `LossbookError` as a `TenderError` at `key`, unless it already names a key."""
    try:
        yield
    except TenderError:
        raise
    except LossbookError as error:
        raise TenderError(key, str(error)) from None


def require_known(key: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise TenderError(key, f'"{name}" is not known. {suggestion(name, known)}')
