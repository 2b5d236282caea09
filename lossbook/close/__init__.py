"""A month's database: opening it, reading and writing its tables, and finishing it."""

from lossbook.close.close import Close as Close
