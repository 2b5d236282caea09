"""Books as each release stored them: see `record.py`."""

import tarfile
from pathlib import Path

ARCHIVES = sorted(Path(__file__).parent.glob("format-*.tar.xz"))


def release_name(archive):
    return archive.name.removesuffix(".tar.xz")


def unpack(archive, folder, part=""):
    """Hard links are kept: a signed copy and its month's close.duckdb are one file."""
    with tarfile.open(archive) as tar:
        tar.extraction_filter = getattr(tarfile, "tar_filter", None)  # new in Python 3.11.4
        tar.extractall(folder, (m for m in tar if m.name.startswith(part)))
    return folder
