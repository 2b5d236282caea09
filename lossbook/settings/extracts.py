"""How the lenders' files are read."""

import codecs
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PositiveInt, field_validator

from lossbook.core.messages import suggestion
from lossbook.schema.columns import Extract
from lossbook.settings.section import Section, is_unset

DATE_ORDERS = ("day_first", "month_first", "year_first")
DATE_FORMATS = (*DATE_ORDERS, "excel_serial", "excel_1904_serial", "sas_serial")

#: YAML makes numbers of headers and codes such as 1 or 78.
Text = Annotated[str, BeforeValidator(lambda v: str(v) if isinstance(v, int | float) else v)]
Patterns = Annotated[list[str], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]


class Formats(Section):
    """How a file is written. What is not set is worked out from the whole file."""

    encoding: str | None = None
    """The encoding of text files, such as utf-8, cp1252 or cp1250."""
    separator: str | None = Field(None, pattern=r"^([ -!#-~]|\t)$")
    """The character between fields, or `tab`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for a file whose numbers all read both ways, such as 1,234."""
    date_format: str | None = None
    """day_first, month_first, year_first, excel_serial, excel_1904_serial, sas_serial, or a
    pattern: "%d/%m/%Y", or "%m/%y" for periods."""
    sheet: Text | Annotated[list[Text], Field(min_length=1)] | None = None
    """The name of a workbook's sheet. A list of names, or a pattern such as "*", stacks several."""
    header_line: PositiveInt | None = None
    """The line that holds the headers."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "".encode(encoding or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f'"{encoding}" is not an encoding. Use utf-8 or cp1252, say') from None
        return encoding and codecs.lookup(encoding).name

    @field_validator("separator", mode="before")
    @classmethod
    def _named_tab(cls, separator: Any) -> Any:
        return "\t" if separator in ("tab", "\\t") else separator

    @field_validator("date_format")
    @classmethod
    def _known_date_format(cls, given: str | None) -> str | None:
        if given is None or given in DATE_FORMATS:
            return given
        if "%y" in given.lower() and any(part in given for part in ("%d", "%m", "%b", "%B")):
            return given
        letters = "".join(dict.fromkeys(c for c in given.lower() if c.isalpha()))
        if order := dict(zip(("dmy", "mdy", "ymd"), DATE_ORDERS, strict=True)).get(letters):
            return order
        raise ValueError(f'use {", ".join(DATE_FORMATS)} or a pattern such as "%d/%m/%Y"')


class FileSettings(Formats):
    """One kind of extract: its files, columns and codes."""

    files: Patterns = []
    """Patterns of file names, such as "PTF_*.csv", beside those that start with the kind."""
    columns: dict[str, Text | None] = {}
    """Our column: their header. Null leaves a column unread."""
    values: dict[str, dict[Text, Text | None]] = {}
    """By column, their code: ours. Null makes it a blank."""
    defaults: dict[str, Text] = {}
    """By column, the value of blanks, and of every row if the file lacks the column."""
    percent: list[str] = []
    """Rates that the file gives in percent with no % sign: 3.5 for 3.5%."""

    @field_validator("columns", "values", "defaults", mode="before")
    @classmethod
    def _empty_heading(cls, given: Any) -> Any:
        return {} if given is None else given


class _Kinds(Formats):
    """Formats for all extracts, and the settings of each kind of extract."""

    schemes: FileSettings = FileSettings()
    policies: FileSettings = FileSettings()
    claims: FileSettings = FileSettings()
    payments: FileSettings = FileSettings()
    totals: FileSettings = Field(FileSettings(), exclude_if=is_unset)
    ledger: FileSettings = FileSettings()
    loans: FileSettings = FileSettings()
    budget: FileSettings = Field(FileSettings(), exclude_if=is_unset)

    def _check_columns(self, extracts: Mapping[str, Extract], within: str) -> None:
        for extract in extracts.values():
            given: FileSettings = getattr(self, extract.name)
            for key in ("columns", "values", "defaults", "percent"):
                for name in getattr(given, key):
                    _check_column(extract, f"{within}{extract.name}", key, name)


def _check_column(extract: Extract, where: str, key: str, name: str) -> None:
    known = [c.name for c in extract.columns if key != "percent" or c.kind == "rate"]
    if name not in known:
        hint = suggestion(name, known)
        order = " Ours comes first, then theirs." if key == "columns" else ""
        raise ValueError(f'{where}.{key}: "{name}" is not a column for this.{order} {hint}')


class PartnerSettings(_Kinds):
    """What differs in one partner's files."""

    files: Patterns = []
    """Patterns of the partner's files. By default, those whose name or folder holds its name."""


class ExtractSettings(_Kinds):
    """`extracts` in book.yaml."""

    tables: Formats = Formats()
    """How the rate tables are written. The formats set for extracts do not apply to them."""
    partners: dict[Text, PartnerSettings] = {}
    """By partner, formats and mappings that take the place of the general ones."""

    def check_columns(self, extracts: Mapping[str, Extract]) -> None:
        """Raise if a mapping names a column that `extracts` do not have."""
        self._check_columns(extracts, "")
        for name, partner in self.partners.items():
            partner._check_columns(extracts, f"partners.{name}.")

    def for_file(self, extract: str, partner: str | None = None) -> FileSettings:
        """The merged settings of one file. The more specific setting wins, column by column."""
        layers: list[Formats] = [self, getattr(self, extract)]
        if partner is not None:
            layers += [self.partners[partner], getattr(self.partners[partner], extract)]
        merged: dict[str, Any] = {}
        for layer in layers:
            for key in layer.model_fields_set & FileSettings.model_fields.keys():
                value = getattr(layer, key)
                merged[key] = merged.get(key, {}) | value if isinstance(value, dict) else value
        return FileSettings(**merged)
