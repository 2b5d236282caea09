"""Claims that end cover: which of a policy's covers each one ends.

A scheme's `claim_ends` is `nothing`, the claim's own `cover`, all those of the `insured` person on
the policy, or the whole `policy`. A person insured for less than the whole loan ends only their
own.
"""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from lossbook.core.arrays import Ints
from lossbook.core.codes import DEATH_COVERS
from lossbook.core.timescale import NEVER, days

#: What `Covers.ended_by` holds of each other cover whose claims matter to this one. PERSON is
#: `SAME_PERSON` or a co-borrower's number. ENDS_THIS is 0 on a co-borrower's cover that ends only
#: that person's covers, and so spares this one from their later claims.
CELL, BIRTH_DATE, START_DATE, LAST_DAY, EXIT_DATE, PERSON, ENDS_THIS = range(FIELDS := 7)
SAME_PERSON = -1
#: The CELL of an unused place.
NO_CELL = -1
#: The values of `claim_ends` by which a claim ends more than its own cover.
ENDS_OTHERS = ["insured", "policy"]


def ended_by(covers: pd.DataFrame, cells: pd.DataFrame) -> pd.Series:
    """The column `ended_by`: by cover, the fields of the others that matter to it, end to end.

    `covers` is shaped like the table of that name, with a `policy` that co-borrowers share. A
    person's own death is left out, since it ends their covers anyway.
    """
    cell, person = covers["cell"].to_numpy(), covers["person_id"].to_numpy()
    policy = pd.factorize(covers["policy"])[0]
    given = covers.reindex(columns=["exit_date", "insured_share"])
    start, last = days(covers["start_date"]), days(covers["last_day"])
    exit_date = days(covers["exit_date"]) if "exit_date" in covers else np.full(len(cell), NEVER)
    reach = cells["claim_ends"].to_numpy()
    ends_policy = (reach == "policy")[cell] & ~(given["insured_share"].to_numpy(float) < 1)
    on_death = cells["cover"].isin(DEATH_COVERS).to_numpy()[cell]
    ends_person = np.isin(reach, ENDS_OTHERS)[cell] & ~on_death
    person_ends_policy = (
        pd.Series(ends_policy).groupby([policy, person]).transform("any").to_numpy()
    )

    # Every pair of a cover and an ending cover of its policy, the latter in order of person.
    ending = np.flatnonzero(ends_policy | ends_person)
    ending = ending[np.lexsort((person[ending], policy[ending]))]
    begin, stop = (np.searchsorted(policy[ending], policy, side) for side in ("left", "right"))
    count = stop - begin
    this = np.repeat(np.arange(len(cell)), count)
    other = ending[np.arange(len(this)) + np.repeat(begin - (np.cumsum(count) - count), count)]

    is_own = person[this] == person[other]
    matters = np.where(is_own, ends_person[other] & (other != this), person_ends_policy[other])
    matters &= (start[other] <= last[this]) & (start[this] <= last[other])
    this, other, is_own = this[matters], other[matters], is_own[matters]
    fields = (
        *(column[other] for column in (cell, days(covers["birth_date"]), start, last, exit_date)),
        np.where(is_own, SAME_PERSON, person[other]),
        is_own | ends_policy[other],
    )
    offsets = np.append(0, np.cumsum(np.bincount(this, minlength=len(cell)) * FIELDS))
    lists = pa.ListArray.from_arrays(offsets, np.stack(fields, axis=1).astype(np.int32).ravel())
    return pd.Series(pd.arrays.ArrowExtensionArray(lists), covers.index)


def as_array(column: Any) -> Ints:
    """The column `ended_by`, of pandas or Arrow, as [cover, other cover, field]."""
    if isinstance(column, pd.Series) and not isinstance(column.dtype, pd.ArrowDtype):
        column = column.astype(object).where(column.notna(), None)
    lists = pa.array(column, pa.list_(pa.int32()))
    counts = lists.value_lengths().fill_null(0).to_numpy() // FIELDS
    places = np.arange(counts.max(initial=0))
    out = np.full((len(counts), len(places), FIELDS), NO_CELL, np.int32)
    out[places < counts[:, None]] = lists.flatten().to_numpy().reshape(-1, FIELDS)
    return out


def no_endings(covers: int) -> Ints:
    return np.empty((covers, 0, FIELDS), np.int32)
