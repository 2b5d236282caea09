"""Marts that a thin book may have no rows for."""

from collections.abc import Sequence

import pandas as pd

from lossbook.close import Close
from lossbook.database import identifier


def write_if_any(close: Close, table: str, frames: Sequence[pd.DataFrame]) -> None:
    """Replace `table` by the stacked frames. With none it is dropped, and published empty."""
    if frames:
        close.write(table, pd.concat(frames, ignore_index=True))
    else:
        close.execute(f"DROP TABLE IF EXISTS {identifier(table)}")
