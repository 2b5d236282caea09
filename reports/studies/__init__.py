"""A section of the dashboard and the workbook for each study that has been run on the month."""

from reports.layout import Section
from reports.marts.reader import Published
from reports.studies.reinsurance import reinsurance_section
from reports.studies.value import value_section


def study_sections(published: Published) -> list[Section]:
    sections = reinsurance_section(published), value_section(published)
    return [section for section in sections if section]
