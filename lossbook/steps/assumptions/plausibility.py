"""The implausible assumptions of a close, or of one of its studies."""

from lossbook.assumptions.plausibility import implausible_assumptions
from lossbook.close import Close
from lossbook.core.findings import Finding
from lossbook.settings.studies import StudySettings
from lossbook.steps.extracts.rate_tables import rate_tables


def implausible_settings(close: Close, study: str | None = None) -> list[Finding]:
    """Warnings on what the monthly close assumes or, given its name, on what a study does."""
    tables = rate_tables(close.book.root, close.settings.extracts.tables)
    if study:
        settings = getattr(close.settings.studies, study)
        return implausible_assumptions(settings, tables, f"studies.{study}")
    monthly = close.settings.model_copy(update={"studies": StudySettings()})
    return implausible_assumptions(monthly, tables)
