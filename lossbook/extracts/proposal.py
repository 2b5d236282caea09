"""Proposing the `extracts` section of book.yaml from a month's headers and codes."""

import glob
import json
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from lossbook.core.errors import LossbookError
from lossbook.extracts.files import ExtractFile, find_files
from lossbook.extracts.grid import NUMBER_MARK, Grid
from lossbook.extracts.header_rows import whole_header
from lossbook.extracts.headers import candidates, header_score, missing, propose
from lossbook.extracts.labels import code_key, known_codes
from lossbook.extracts.reader import open_grids, readable
from lossbook.extracts.rows import RowFilter
from lossbook.extracts.values import Values
from lossbook.schema.codes import ALSO_INVALIDITY
from lossbook.schema.columns import EXTRACTS, Extract
from lossbook.schema.names import fold, words
from lossbook.settings.extracts import ExtractSettings

#: A column with more unknown values than this does not hold codes, and may hold personal data.
_MAX_UNKNOWN_CODES = 20


@dataclass
class FileMapping:
    """What one file, or several with the same headers, needs in book.yaml."""

    extract: Extract
    files: list[str]
    #: Our column: its header, or several if they are equally likely.
    headers: dict[str, list[str]]
    guessed: list[str]
    lacking: list[tuple[str, ...]]
    unread: list[str]
    unknown_codes: dict[str, set[str]] = field(default_factory=dict)
    #: By scheme, a schemes file's spellings of permanent_disability.
    lump_sum_codes: dict[str, set[str]] = field(default_factory=dict)
    #: The spellings of cover that are to be read as invalidity.
    invalidity_codes: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        columns = []
        for name, (header, *rivals) in self.headers.items():
            if rivals:
                columns += [f"# {name}: {_yaml_text(x)}  # choose one" for x in (header, *rivals)]
            elif header != name:
                columns.append(
                    f"{name}: {_yaml_text(header)}" + "  # a guess" * (name in self.guessed)
                )
        values = []
        for name, codes in self.unknown_codes.items():
            proposed = self.invalidity_codes if name == "cover" else []
            values += yaml_section(name, [f"{_yaml_text(code)}: invalidity" for code in proposed])
            if 0 < len(codes) <= _MAX_UNKNOWN_CODES:
                advice = f"# give each code one of {', '.join(self.extract[name].codes)} or null"
                values.append(f"  #{advice}" if proposed else f"# {name}:  {advice}")
                values += [f"#   {_yaml_text(code)}: ..." for code in sorted(codes)]
        defaults = [
            f"# {group[0]}: ...  # required: name its header under columns, or give its value"
            for group in self.lacking
        ]
        unread = [f"## Not read: {', '.join(map(_yaml_text, self.unread))}"] if self.unread else []
        return [
            *unread,
            *yaml_section("columns", columns),
            *yaml_section("values", values),
            *yaml_section("defaults", defaults),
        ]

    def to_do(self) -> list[str]:
        tasks = [f"find a header or a default for {' or '.join(group)}" for group in self.lacking]
        tasks += [f"choose the header of {n}" for n, found in self.headers.items() if found[1:]]
        tasks += [f"map the codes of {n}" for n, codes in self.unknown_codes.items() if codes]
        if guessed := [name for name in self.guessed if not self.headers[name][1:]]:
            tasks.append(f"check the headers guessed for {', '.join(guessed)}")
        return [f"{', '.join(self.files)}: {task}." for task in tasks]


def yaml_section(key: str, lines: list[str]) -> list[str]:
    """`lines` indented under `key`, or nothing if there are none."""
    return [f"{key}:", *(f"  {line}" for line in lines)] if lines else []


def propose_mapping(folder: Path, settings: ExtractSettings) -> tuple[list[str], list[str]]:
    """The lines to put under `extracts`, and what is left for the user to do."""
    files, ignored = find_files(folder, settings)
    tasks = [f"{name}: if it is an extract, start its name with its kind." for name in ignored]
    by_kind: dict[str, list[FileMapping]] = defaultdict(list)
    for file in files:
        try:
            with readable(file.origin):
                score = header_score(EXTRACTS[file.origin.extract], file.settings)
                grids = open_grids(file.origin, file.settings, score)
                mappings = [_mapping(file, grid) for grid in grids]
        except LossbookError as error:
            tasks.append(" ".join(str(error).splitlines()))
            continue
        for mapping in mappings:
            _add(by_kind[mapping.extract.name], mapping)
    tasks += _propose_invalidity(by_kind)
    lines = []
    partners: dict[str, list[str]] = defaultdict(list)
    for kind in (kind for kind in EXTRACTS if kind in by_kind):
        for mapping in by_kind[kind]:
            tasks += mapping.to_do()
            if len(by_kind[kind]) == 1:
                lines += yaml_section(kind, mapping.lines())
            elif mapping.lines():
                name, patterns = _partner_and_patterns(mapping, by_kind[kind])
                partners[name] += yaml_section(kind, [f"files: [{patterns}]", *mapping.lines()])
    owned = [
        line for name, given in partners.items() for line in yaml_section(_yaml_text(name), given)
    ]
    return lines + yaml_section("partners", owned), tasks


def _mapping(file: ExtractFile, grid: Grid) -> FileMapping:
    extract, given = EXTRACTS[file.origin.extract], file.settings
    grid = replace(grid, header=whole_header(grid.header, extract, given.columns))
    cells = grid.header.cells
    found = {
        n: [cells[i] for i in at] for n, at in candidates(extract, cells, given.columns).items()
    }
    guesses = propose(extract, cells, given.columns)
    headers = {name: x for name in extract.names if (x := found.get(name) or guesses.get(name))}
    used = {header for alike in headers.values() for header in alike}
    unread = [cell for cell in cells if cell and cell not in used]
    lacking = missing(extract, {*headers, *given.defaults})
    mapping = FileMapping(extract, [file.origin.name], headers, list(guesses), lacking, unread)
    positions = {name: cells.index(alike[0]) for name, alike in headers.items() if not alike[1:]}
    if positions:
        _survey_codes(mapping, file, grid, positions)
    return mapping


def _propose_invalidity(by_kind: dict[str, list[FileMapping]]) -> list[str]:
    """Map IPT to invalidity in every extract, if a scheme has it beside PTIA. Returns a task."""
    either = set(map(code_key, ALSO_INVALIDITY))
    by_scheme = [codes for m in by_kind.get("schemes", []) for codes in m.lump_sum_codes.values()]
    beside_ptia = [codes for codes in by_scheme if set(map(code_key, codes)) - either]
    proposed = sorted({code for codes in beside_ptia for code in codes if code_key(code) in either})
    if not proposed:
        return []
    for mappings in by_kind.values():
        for mapping in mappings:
            mapping.invalidity_codes = proposed
    return [
        f"A scheme has {', '.join(proposed)} beside PTIA, so book.yaml maps it to invalidity, a "
        "monthly benefit. Check that no scheme pays it as a lump sum."
    ]


def _survey_codes(
    mapping: FileMapping, file: ExtractFile, grid: Grid, positions: dict[str, int]
) -> None:
    """Fill in the mapping's `unknown_codes` and, for schemes, its `lump_sum_codes`."""
    extract = EXTRACTS[file.origin.extract]
    row_filter = RowFilter(
        file.origin, grid.header, {i: extract[name] for name, i in positions.items()}
    )
    unknown: dict[str, set[str]] = {name: set() for name in positions if extract[name].codes}
    for batch in grid.batches(set(positions.values())):
        rows = row_filter.filter_batch(batch)
        rows = rows.only(~rows.maybe_footer)
        for name, codes in unknown.items():
            known = {
                *known_codes(extract[name]),
                *map(code_key, file.settings.values.get(name, ())),
            }
            codes.update(
                code.lstrip(NUMBER_MARK)
                for code in rows.cells[positions[name]].values[:1000].to_pylist()
                if code.lower() not in Values.blanks and code_key(code) not in known
            )
        if extract.name == "schemes" and {"scheme_id", "cover"} <= set(positions):
            schemes, covers = (rows.cells[positions[name]] for name in ("scheme_id", "cover"))
            mapped = set(map(code_key, file.settings.values.get("cover", ())))
            for scheme, code in zip(
                *(cells.values.take(cells.index).to_pylist() for cells in (schemes, covers)),
                strict=True,
            ):
                cover = known_codes(extract["cover"]).get(code_key(code))
                if cover == "permanent_disability" and code_key(code) not in mapped:
                    mapping.lump_sum_codes.setdefault(scheme, set()).add(code)
    mapping.unknown_codes = unknown


def _add(mappings: list[FileMapping], new: FileMapping) -> None:
    """Add `new` to `mappings`, merging it with one that has the same headers."""
    twin = next((mapping for mapping in mappings if mapping.headers == new.headers), None)
    if twin is None:
        mappings.append(new)
        return
    twin.files += [name for name in new.files if name not in twin.files]
    for name, codes in new.unknown_codes.items():
        twin.unknown_codes[name] |= codes
    for scheme, codes in new.lump_sum_codes.items():
        twin.lump_sum_codes.setdefault(scheme, set()).update(codes)


def _partner_and_patterns(mapping: FileMapping, all_of_kind: list[FileMapping]) -> tuple[str, str]:
    """A partner's name, from its file's, and patterns that will match next month's files too."""
    others = [name for other in all_of_kind if other is not mapping for name in other.files]
    first = mapping.files[0]
    kind = {fold(label) for label in (mapping.extract.name, *mapping.extract.file_names)}
    stem = re.sub(r"(\.[A-Za-z]+)+$", "", first)
    owner = " ".join(word for word in words(stem) if word not in kind and not word.isdigit())
    patterns = {_pattern(name) for name in mapping.files}
    if not owner or any(owner.split()[0] in words(name) for name in others):
        owner, patterns = first, {glob.escape(name) for name in mapping.files}
    return owner, ", ".join(map(_yaml_text, sorted(patterns)))


def _pattern(name: str) -> str:
    return re.sub(r"[0-9][-0-9]*", "*", glob.escape(name))


def _yaml_text(text: str) -> str:
    """Quoted for YAML, on one line."""
    if re.fullmatch(r"[A-Za-z][\w.]*", text) and text.lower() not in ("null", "true", "false"):
        return text
    return json.dumps(text, ensure_ascii=not text.isprintable())
