"""A closed book as data frames, for notebooks. Users reach it as `lossbook.open_book`."""

from reports.analysis.published_book import PublishedBook as PublishedBook
from reports.analysis.published_book import open_book as open_book
