"""The classifier of loans."""

from lossbook.settings.section import Section


class LoanTypeSettings(Section):
    """`loan_types` in book.yaml."""
