"""`retention` in book.yaml: how long ended covers keep their identifiers."""

from pydantic import Field

from lossbook.settings.section import Section


class RetentionSettings(Section):
    anonymise_after_years: int | None = Field(None, ge=1, le=100)
    """A close replaces the policy, insured and claim numbers of a policy whose covers and claims
    all ended this long ago. By default they are kept."""
