"""Standard assumptions, and how the book's experience adjusts them."""

from lossbook.settings.section import Section


class AssumptionSettings(Section):
    """`assumptions` in book.yaml."""


class CredibilitySettings(Section):
    """`credibility` in book.yaml."""
