"""The yearly studies."""

from lossbook.settings.section import Section


class StudySettings(Section):
    """`studies` in book.yaml."""
