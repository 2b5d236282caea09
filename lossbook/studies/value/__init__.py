"""Embedded value: what the profits still in a book are worth to its shareholders."""
