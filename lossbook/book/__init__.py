"""A book's folder: where its files are, and how they are locked, replaced and recorded."""

from lossbook.book.paths import Book as Book
