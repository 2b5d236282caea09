"""`dimensions` in book.yaml: the columns of the policies extract to break results down by."""

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

from lossbook.schema.columns import POLICIES
from lossbook.schema.dimensions import LEVELS, OPTIONAL, STANDARD, identifies_people
from lossbook.schema.names import fold
from lossbook.settings.section import as_list


def _usable(names: list[str]) -> list[str]:
    for place, name in enumerate(names):
        if not fold(name):
            raise ValueError(f'"{name}" is not the name of a column')
        if identifies_people(name):
            raise ValueError(
                f'"{name}" identifies people, and the marts hold no personal data. Remove it'
            )
        if fold(name) in map(fold, STANDARD + LEVELS):
            raise ValueError(f'results are always broken down by "{name}". Remove it')
        if fold(name) in map(fold, POLICIES.names) and name not in OPTIONAL:
            raise ValueError(
                f'"{name}" is a column of Lossbook\'s, of which only {", ".join(OPTIONAL)} can be '
                "dimensions. Add a column of bands to the extract, under a name of its own"
            )
        if fold(name) in map(fold, names[:place]):
            raise ValueError(f'"{name}" is listed twice')
    return names


Dimensions = Annotated[
    list[str], BeforeValidator(lambda given: as_list(given) or []), AfterValidator(_usable)
]
