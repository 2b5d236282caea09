"""Reserves, and the tables fitted to the book's own experience."""

from lossbook.settings.section import Section


class ReservingSettings(Section):
    """`reserving` in book.yaml."""


class ExperienceSettings(Section):
    """`experience` in book.yaml."""
