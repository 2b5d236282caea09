"""What the checks and the reconciliation tolerate."""

from lossbook.settings.section import Section


class QualitySettings(Section):
    """`quality` in book.yaml."""


class ReconciliationSettings(Section):
    """`reconciliation` in book.yaml."""
