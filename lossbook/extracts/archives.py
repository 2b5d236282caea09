"""The files inside a zip archive."""

import zipfile
from pathlib import Path
from unicodedata import normalize

#: One of these parts makes a zip archive a workbook.
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def zipped_files(path: Path) -> dict[str, zipfile.ZipInfo] | None:
    """An archive's files by name, without hidden or system files. None if it is no archive."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, OSError, NotImplementedError, UnicodeError):
        return None
    if _WORKBOOK_PARTS & {member.filename for member in members}:
        return None
    found: dict[str, zipfile.ZipInfo] = {}
    for member in sorted(members, key=lambda member: member.filename):
        name = normalize("NFC", member.filename.replace("\\", "/")).removeprefix("./")
        parts = name.lower().split("/")
        if parts[-1] and not any(part.startswith((".", "~$", "__macosx")) for part in parts):
            while name in found:  # an archive can hold two files of one name
                name = f"again/{name}"
            found[name] = member
    return found
