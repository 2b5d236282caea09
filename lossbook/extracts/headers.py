"""Matching a file's headers to the columns of an extract."""

import difflib
import re
from collections.abc import Mapping
from functools import cache

from lossbook.core.messages import listed
from lossbook.extracts.grid import (
    COMPLETE_HEADER_SCORE,
    SCORE_PER_KNOWN_HEADER,
    Header,
    HeaderScore,
    Row,
)
from lossbook.extracts.origin import Origin, quoted
from lossbook.schema.columns import Column, Extract
from lossbook.schema.names import header_keys, header_words
from lossbook.settings.extracts import FileSettings

#: Words found in lenders' headers, each mapped to the word that Lossbook's column names use.
_WORD_SYNONYMS = {
    word: ours
    for ours, theirs in {
        "id": "number no num numero nr n ref reference code key identifiant",
        "date": "dt data fecha datum day",
        "policy": "contract contrat police pol polizza poliza certificate adhesion",
        "insured": "customer client borrower person assure emprunteur assicurato",
        "scheme": "plan programme program convenzione",
        "start": "issue inception effective effet debut commencement begin inizio decorrenza",
        "end": "expiry maturity fin terme scadenza fine",
        "exit": "termination lapse cancel cancellation sortie radiation resiliation uscita",
        "birth": "naissance naiss born nascita nacimiento",
        "entry": "underwriting",
        "reason": "cause motif",
        "type": "frequency mode kind tipo",
        "premium": "prime prem cotisation premio prima",
        "benefit": "face sum",
        "amount": "amt montant mt mnt importo assured",
        "loan": "pret credit",
        "rate": "taux tx tasso pct percent",
        "commission": "comm commissions",
        "expense": "expenses frais",
        "term": "duration duree durata",
        "event": "loss incident occurrence survenance",
        "claim": "sinistre sinistro",
        "reserve": "reserves outstanding provisions",
        "sex": "sesso sexo",
        "cover": "garanzia guarantee",
    }.items()
    for word in theirs.split()
}


#: Words that make a header another figure than ours: an earlier one, or somebody else's share.
_OTHER_FIGURE = re.compile(
    r"\b(prev|previous(ly)?|prior|last|opening|brought|bf|b f|anterieur\w*|preced\w+|ouverture"
    r"|ceded|cedee?s?)\b"
)
#: Our amounts that stand at a date, and the words that make a header a movement or a part of one.
_BALANCES = ("paid", "reserve", "unearned_premium", "claim_reserves")
_PART_OF_BALANCE = re.compile(
    r"\b((?<!end )(month|mois|period|periode|quarter|year|exercice)(?! end)|[mqy]td|movements?"
    r"|change|variation|fees?|expenses?|frais|commissions?|premiums?(?<!unearned premium)"
    r"|recover\w+)\b"
)


def is_another_figure(column: Column, header: str) -> bool:
    """Whether a header's words show that it is not this amount: "previously paid" is not `paid`."""
    text = " ".join(header_words(header))
    if column.name in _BALANCES and _PART_OF_BALANCE.search(text.replace("fin mois", "")):
        return True
    return column.kind == "amount" and bool(_OTHER_FIGURE.search(text))


@cache
def _synonym_keys(column: Column) -> frozenset[str]:
    return frozenset().union(*(header_keys(synonym) for synonym in column.synonyms))


def candidates(
    extract: Extract, cells: Row, given: Mapping[str, str | None]
) -> dict[str, list[int]]:
    """The positions of each column: by the mapping, else by its name, else by a synonym."""
    keys = [header_keys(cell[:200]) for cell in cells]
    found: dict[str, list[int]] = {}
    for name, theirs in given.items():
        if theirs is not None:
            wanted = header_keys(theirs)
            exact = [i for i, cell in enumerate(cells) if cell == theirs]
            if positions := exact or [i for i, key in enumerate(keys) if key & wanted]:
                found[name] = positions
    taken = {i for positions in found.values() for i in positions}
    for column in extract.columns:
        if column.name in found or given.get(column.name, "") is None:
            continue
        for wanted in (header_keys(column.name), _synonym_keys(column)):
            if positions := [i for i, key in enumerate(keys) if key & wanted and i not in taken]:
                found[column.name] = positions
                break
    return found


def missing(extract: Extract, present: set[str]) -> list[tuple[str, ...]]:
    """The required columns, or groups of which one is required, that are not `present`."""
    needs = [*((c.name,) for c in extract.columns if c.required), *extract.one_of]
    return [group for group in needs if not present & set(group)]


def header_score(extract: Extract, settings: FileSettings) -> HeaderScore:
    """A scorer of candidate header rows: known headers count most, then cells of text."""

    def score(row: Row, _following: Row) -> float:
        worded = [cell for cell in row if cell[:1].isalpha() or not cell[-1:].isdigit()]
        if len(row) < 2:
            return 0
        found = candidates(extract, worded if len(row) > 50 else row, settings.columns)
        complete = bool(found) and not missing(extract, {*found, *settings.defaults})
        return (
            COMPLETE_HEADER_SCORE * complete
            + SCORE_PER_KNOWN_HEADER * len(found)
            + sum(map(bool, worded))
        )

    return score


def propose(extract: Extract, cells: Row, given: Mapping[str, str | None]) -> dict[str, list[str]]:
    """For columns that were not found, the unread headers most like each: several, if they tie."""
    found = candidates(extract, cells, given)
    taken = {cells[i] for positions in found.values() for i in positions}
    pairs = [
        (similarity, column.name, cell)
        for cell in cells
        for column in extract.columns
        if column.name not in found and given.get(column.name, "") is not None
        if cell not in taken and (similarity := _similarity(column, cell[:200])) > 0
    ]
    proposed: dict[str, list[str]] = {}
    best: dict[str, float] = {}
    for similarity, name, cell in sorted(pairs, key=lambda pair: -pair[0]):
        if cell not in taken and best.setdefault(name, similarity) == similarity:
            proposed.setdefault(name, []).append(cell)
            taken.add(cell)
    return {name: proposed[name] for name in extract.names if name in proposed}


def _similarity(column: Column, header: str) -> float:
    if is_another_figure(column, header):
        return 0
    plain = re.sub(r"(?i)to[ _]?date", " ", header) if column.kind == "amount" else header
    ours, theirs = (
        {_WORD_SYNONYMS.get(w, w) for w in header_words(x)} for x in (column.name, plain)
    )
    if column.kind == "rate" and ("%" in header or theirs <= {"commission", "expense", "tax"}):
        theirs.add("rate")
    if ours <= theirs and not ("date" in theirs and column.kind != "date"):
        return len(ours) + len(ours) / len(theirs)
    spelling = "".join(header_words(header))
    known = header_keys(column.name) | _synonym_keys(column)
    nearest = difflib.get_close_matches(spelling, known, n=1, cutoff=0.86)
    return difflib.SequenceMatcher(None, spelling, nearest[0]).ratio() if nearest else 0


def _either(headers: Row) -> str:
    return " or ".join(map(quoted, headers))


def locate(
    origin: Origin, extract: Extract, header: Header, settings: FileSettings
) -> dict[str, int]:
    """The position of each column that the file has. Raises if one is missing or ambiguous."""
    cells, line = header.cells, header.line
    found = candidates(extract, cells, settings.columns)
    if not found:
        raise origin.error(
            f"no row of headers names a column of {extract.name}",
            f"Map the headers under {origin.setting('columns')} (`lossbook init` proposes a "
            "mapping), or set separator or header_line there",
        )
    for name, positions in found.items():
        if len(positions) > 1:
            raise origin.error(
                f"the columns {listed([quoted(cells[i]) for i in positions])} could each be {name}",
                f"Rename or remove one, or choose with {origin.setting(f'columns.{name}')}",
                line,
            )
    proposed = propose(extract, cells, settings.columns)
    taken = {positions[0] for positions in found.values()}
    unread = [quoted(cell) for i, cell in enumerate(cells) if cell and i not in taken]
    # One chance match does not show that the row holds headers, and not somebody's data.
    others = f". Unread headers: {listed(unread, 30)}" if unread and len(found) > 1 else ""
    for name, theirs in settings.columns.items():
        if theirs is not None and name not in found:
            raise origin.error(
                f"there is no column {quoted(theirs)} to read {name} from",
                f"Correct {origin.setting(f'columns.{name}')}, or make it null{others}",
                line,
            )
    if lacking := missing(extract, {*found, *settings.defaults}):
        guesses = [f"{n}: {_either(proposed[n])}" for g in lacking for n in g if n in proposed]
        raise origin.error(
            f"there is no column for {', '.join(' or '.join(group) for group in lacking)}",
            f"Name the header under {origin.setting('columns')}"
            + (f" (perhaps {', '.join(guesses)})" if guesses else "")
            + f", or give a value for every row under defaults{others}",
            line,
        )
    for name, alike in proposed.items():
        origin.note(
            "unread_column",
            f"the column {_either(alike)} is not read, but looks like {name}. "
            f"Set {origin.setting(f'columns.{name}')} to that header, or to null",
        )
    return {name: positions[0] for name, positions in found.items()}
