"""Checks on the extracts, quarantine, reconciliation and movements."""
