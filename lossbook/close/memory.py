"""How much memory a close's database may take."""

import os

from lossbook.book.files import files_in
from lossbook.close import Close

_COMPRESSED = (".gz", ".parquet", ".pq", ".xlsx", ".xlsm", ".xlsb", ".ods", ".zip")


def memory_gb(extract_bytes: float) -> float:
    """DuckDB's default memory limit, from the size of the extracts. It is at most 8 GB.

    It is 1 GB up to a million policies, which are some 450 MB of CSV, and 5.6 GB for ten million.
    """
    return round(min(max(extract_bytes / 450e6, 1) ** 0.75, 8), 1)


def set_database_limits(close: Close) -> None:
    """Set DuckDB's memory limit, and reduce its threads to fit.

    The limit is `compute.database_memory_gb`, or else `memory_gb` of the extracts, in which a
    compressed file counts five times its size. Past the limit DuckDB spills to disk beside its
    file, which is in the month's private folder.
    """
    if close.inputs:
        sizes = {name: file.stamp[0] for name, file in close.inputs.extracts.items()}
    else:
        files = files_in(close.book.extracts_folder(close.month))
        sizes = {name: path.stat().st_size for name, path in files.items() if path.exists()}
    size = sum(n * (5 if name.lower().endswith(_COMPRESSED) else 1) for name, n in sizes.items())
    limit = close.settings.compute.database_memory_gb or memory_gb(size)
    close.db.execute(f"SET memory_limit = '{round(limit * 1000)}MB'")
    # Each thread needs memory of its own, which cannot spill.
    if (threads := max(int(limit * 4), 1)) < (os.cpu_count() or 1):
        close.db.execute(f"SET threads = {threads}")
