"""The workbook for sign-off: the whole book's results, assumptions, data quality and inputs."""

from collections.abc import Sequence
from pathlib import Path

from reports.layout import Section
from reports.marts.reader import Published
from reports.pack.accounts import accounts_section
from reports.pack.analysis import analysis_section
from reports.pack.changes import change_section
from reports.pack.evidence import assumptions_section, data_section, inputs_section
from reports.pack.results import headline_section, ratios_section
from reports.sheets import write_workbook

_SECTIONS = (
    *(headline_section, ratios_section, accounts_section, change_section),
    *(analysis_section, assumptions_section, data_section),
)


def write_pack(path: Path, published: Published, extra: Sequence[Section] = ()) -> None:
    t = published.language
    sections = [*(build(published) for build in _SECTIONS), *extra, inputs_section(published)]
    signers = [t("Prepared by"), t("Reviewed by"), t("Approved by")]
    title, subtitle = published.title, published.subtitle
    write_workbook(path, title, subtitle, sections, signers, t, published.standing)
