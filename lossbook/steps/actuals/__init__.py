"""Loan types, covers, and their premiums up to the valuation date."""
