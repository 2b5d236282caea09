"""Mortality tables fitted to the book's own deaths."""
