"""How the lenders' files are read."""

from lossbook.settings.section import Section


class ExtractSettings(Section):
    """`extracts` in book.yaml."""
