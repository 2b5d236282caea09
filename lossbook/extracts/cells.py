"""A batch of one column, dictionary-encoded: its distinct values, and each row's index in them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from lossbook.extracts.grid import PADDING, Mask, mask


@dataclass
class Cells:
    #: The distinct values, trimmed. Each is parsed once, however many rows hold it.
    values: pa.Array
    index: NDArray[np.int32]

    @classmethod
    def of(cls, text: pa.Array) -> Self:
        encoded = text.dictionary_encode()
        return cls(pc.utf8_trim(encoded.dictionary, PADDING), encoded.indices.to_numpy())

    def rows(self, of_values: pa.Array) -> Mask:
        """Turn a mask over the distinct values into a mask over the rows."""
        chosen = mask(of_values)
        if chosen.all() or not chosen.any():  # as most are, which spares a look-up for each row
            return np.full(len(self.index), chosen.any())
        return chosen[self.index]

    def filled(self) -> Mask:
        return self.rows(pc.not_equal(self.values, ""))

    def only(self, rows: Mask) -> "Cells":
        """These rows, without the values that only other rows hold."""
        if rows.all():
            return self
        index = self.index[rows]
        used = np.bincount(index, minlength=len(self.values)) > 0
        return Cells(self.values.filter(used), (np.cumsum(used, dtype=np.int32) - 1)[index])
