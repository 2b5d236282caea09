"""Running unattended."""

from lossbook.settings.section import Section


class OperationSettings(Section):
    """`operations` in book.yaml."""
