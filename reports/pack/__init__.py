"""The workbook for sign-off: the whole book's results, assumptions, data quality and inputs."""

from collections.abc import Sequence
from pathlib import Path

from reports.layout import Section
from reports.marts.reader import Published
from reports.pack.evidence import assumptions_section, data_section, inputs_section
from reports.pack.results import change_section, headline_section, ratios_section
from reports.sheets import write_workbook

SIGNERS = ("Prepared by", "Reviewed by", "Approved by")


def write_pack(path: Path, published: Published, extra: Sequence[Section] = ()) -> None:
    builders = (headline_section, ratios_section, change_section, assumptions_section, data_section)
    sections = [*(build(published) for build in builders), *extra, inputs_section(published)]
    write_workbook(path, published.title, published.subtitle, sections, SIGNERS)
