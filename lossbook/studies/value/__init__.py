"""Embedded value: the present value to shareholders of a book's future profits."""
