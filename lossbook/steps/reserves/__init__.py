"""Continuance, case reserves and IBNR."""
