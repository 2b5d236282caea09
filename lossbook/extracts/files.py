"""Finding the extracts in a month's folder: each file's kind and partner."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from unicodedata import normalize
from zipfile import ZipInfo

from lossbook.book.files import files_in
from lossbook.core.errors import LossbookError
from lossbook.extracts.archives import zipped_files
from lossbook.extracts.origin import Origin
from lossbook.schema.columns import EXTRACTS
from lossbook.schema.names import fold, words
from lossbook.settings.extracts import ExtractSettings, FileSettings

SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".dat", ".psv", ".prn", ".gz", ".parquet", ".pq", ""),
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
)
#: Formats that cannot be read. Such a file probably holds data, so it is an error and not ignored.
_REFUSED_SUFFIXES = (".zip", ".7z", ".rar", ".bz2", ".xz", ".zst", ".sas7bdat")
_SINGULARS = ("scheme", "policy", "claim", "payment")


@dataclass(frozen=True)
class ExtractFile:
    origin: Origin
    partner: str | None
    settings: FileSettings
    #: The name of the file in the month's folder: the archive's, if the extract is zipped.
    delivered_as: str


def find_files(folder: Path, settings: ExtractSettings) -> tuple[list[ExtractFile], list[str]]:
    """The extracts in and below a folder, zipped or not, and the names of the other files there."""
    found, ignored = [], []
    for delivered_as, path in files_in(folder).items():
        members = zipped_files(path) if path.suffix.lower() == ".zip" else None
        for name, member, partner, kinds in _contents(delivered_as, members, settings):
            if not kinds:
                ignored.append(name)
            for kind in kinds:
                section = f"extracts.partners.{partner}.{kind}" if partner else f"extracts.{kind}"
                origin = Origin(path, name, kind, section, member=member)
                _check_suffix(origin)
                found.append(
                    ExtractFile(origin, partner, settings.for_file(kind, partner), delivered_as)
                )
    return found, ignored


def _contents(
    name: str, members: dict[str, ZipInfo] | None, settings: ExtractSettings
) -> Iterator[tuple[str, ZipInfo | None, str | None, list[str]]]:
    """A file's name, partner and kinds or, for an archive, those of each file in it.

    An archive is read as a folder. Its own name counts only if no file's in it says anything.
    """
    if not members:
        yield name, None, *_partner_and_kinds(name, settings)
        return
    named = {x: _partner_and_kinds(f"{name}/{x}", settings, by_folder="/" in x) for x in members}
    if all(kinds in ([], ["budget"]) for _, kinds in named.values()):
        partner, kinds = _partner_and_kinds(name, settings)
        for x, (own_partner, own_kinds) in named.items():
            is_notes = fold(PurePosixPath(x).stem) in ("readme", "lisezmoi", "notes")
            is_data = _holds_data(x) and not is_notes
            named[x] = own_partner or partner, (kinds or own_kinds) if is_data else own_kinds
    for x, (partner, kinds) in named.items():
        yield f"{name}/{x}", members[x], partner, kinds


def _partner_and_kinds(
    name: str, settings: ExtractSettings, by_folder: bool = True
) -> tuple[str | None, list[str]]:
    partner, path = _partner(name, settings), PurePosixPath(name)
    kinds = [k for k in EXTRACTS if _matches(name, settings.for_file(k, partner).files)]
    if not kinds and _holds_data(name):
        folder = path.parent.name if by_folder else ""
        kinds = _kinds(path.name) or _kinds(folder)
        if _is_budget(path, folder, kinds):
            kinds = ["budget"]
    return partner, kinds


def _is_budget(path: PurePosixPath, folder: str, kinds: list[str]) -> bool:
    """A name's other kind comes first, as in "Budget Finance claims", but for "by scheme"."""
    name = " ".join(words(path.name))
    is_named = re.search(r"\bbudgets?\b", name) or fold(folder) in ("budget", "budgets")
    is_by_scheme = kinds == ["schemes"] and re.search(r"budget.* (by|per|par) ", name)
    return bool(is_named and (not kinds or is_by_scheme)) and path.suffix.lower() in SUFFIXES


def _holds_data(name: str) -> bool:
    return PurePosixPath(name).suffix.lower() in SUFFIXES + _REFUSED_SUFFIXES


def _check_suffix(origin: Origin) -> None:
    suffix = PurePosixPath(origin.name).suffix.lower()
    if suffix == ".zip":
        raise origin.error(
            "the archive is damaged, empty, or inside another", "Ask for it again, or unpack it"
        )
    if suffix in _REFUSED_SUFFIXES:
        raise origin.error(
            f"{suffix} files are not read",
            "Replace it by CSV, a workbook or Parquet, or move it out of the folder",
        )


def _matches(name: str, patterns: list[str]) -> bool:
    names = (name.casefold(), name.casefold().rpartition("/")[2])
    return any(fnmatchcase(x, normalize("NFC", p).casefold()) for x in names for p in patterns)


def _contains_phrase(name: str, phrase: str) -> bool:
    """Whether consecutive words of `name` spell `phrase`, in any case and spacing."""
    parts, wanted = words(name), fold(phrase)
    return any("".join(parts[i:j]) == wanted for j in range(len(parts) + 1) for i in range(j))


def _partner(name: str, settings: ExtractSettings) -> str | None:
    partners = settings.partners
    found = [
        partner
        for partner, given in partners.items()
        if _matches(name, given.files + [p for k in EXTRACTS for p in getattr(given, k).files])
    ] or [p for p, given in partners.items() if not given.files and _contains_phrase(name, p)]
    # "Nord" is in the name of every file of "Nord Est".
    found = [
        p for p in found if not any(fold(p) != fold(q) and _contains_phrase(q, p) for q in found)
    ]
    if len(found) > 1:
        raise LossbookError(
            f"{name} could belong to {' or '.join(found)}.\nSet extracts.partners.{found[0]}.files "
            "in book.yaml, and the others' too, so that only one matches."
        )
    return found[0] if found else None


def _kinds(name: str) -> list[str]:
    """The extract that a name starts with, or else the only one that it mentions."""
    labels = {label: e.name for e in EXTRACTS.values() for label in (e.name, *e.file_names)}
    del labels["budget"]
    plural = [label for label in labels if label not in _SINGULARS]
    if starts := [label for label in plural if fold(name).startswith(fold(label))]:
        return [labels[max(starts, key=len)]]
    for group in (plural, _SINGULARS):
        mentioned = [label for label in group if _contains_phrase(name, label)]
        kinds = {
            labels[x]
            for x in mentioned
            if not any(x != y and _contains_phrase(y, x) for y in mentioned)
        }
        if len(kinds) > 1:
            kinds.discard("loans")  # as in "car loans claims"
        if len(kinds) == 1:
            return list(kinds)
        if kinds:
            raise LossbookError(
                f"{name} could hold {' or '.join(sorted(kinds))}.\nStart its name with the one it "
                f"holds, or list it under extracts.{min(kinds)}.files in book.yaml."
            )
    return []
