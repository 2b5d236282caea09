"""The shocks of a what-if: named scenarios, changes given on the spot, or both."""

from collections.abc import Mapping, Sequence
from typing import Any

from lossbook.core.errors import LossbookError
from lossbook.core.messages import suggestion
from lossbook.settings.scenarios import SCOPE, Shock
from lossbook.settings.section import as_list

REACHES_NO_SCHEME = "The scenario reaches no scheme: nothing is sold in that part of the book."


def chosen_shocks(
    known: Mapping[str, list[Shock]], names: Sequence[str], given: Mapping[str, Any]
) -> list[Shock]:
    """The scenarios `names`, then the shock whose keys are `given`.

    If `given` only names a part of the book, the scenarios are limited to that part. Raises
    pydantic's `ValidationError` on a bad value, for the caller to word.
    """
    for name in names:
        if name not in known:
            raise LossbookError(
                f'"{name}" is not a scenario, shipped or of book.yaml.\n{suggestion(name, known)}'
            )
    shocks = [shock for name in names for shock in known[name]]
    if shocks and given.keys() <= {*SCOPE}:
        return _limited(shocks, {key: as_list(part) for key, part in given.items()})
    return [*shocks, Shock.model_validate(given)]


def _limited(shocks: list[Shock], scope: dict[str, list[str]]) -> list[Shock]:
    """The shocks restricted to the part of the book in `scope`. Raises if none applies there."""
    limited = []
    for shock in shocks:
        own = shock.model_dump(by_alias=True, exclude_unset=True)
        both = {key: [n for n in names if n in own.get(key, names)] for key, names in scope.items()}
        if all(both.values()):
            limited.append(Shock.model_validate(own | both))
    if not limited:
        raise LossbookError("The scenario changes nothing in that part of the book.")
    return limited
