"""Notifying the user's webhook that a close needs attention."""

import json
import logging
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from lossbook.book import Book
from lossbook.settings.operations import load_operations

TIMEOUT_SECONDS = 10


def notify(book: Book, month: str, state: str, message: str, step: str | None = None) -> None:
    """Post a JSON message, if a webhook is set. Chat tools show its `text`. Never raises."""
    address = load_operations(book).webhook
    if address is None:
        return
    body = {
        "text": f"Lossbook, {book.root.name}, {month}: {state}.\n{message}",
        "book": book.root.name,
        "month": month,
        "state": state,
        "step": step,
        "message": message,
    }
    try:
        request = Request(
            address.get_secret_value(),
            json.dumps(body).encode(),
            {"Content-Type": "application/json", "User-Agent": "lossbook"},
        )
        urlopen(request, timeout=TIMEOUT_SECONDS).close()
    except (OSError, ValueError, HTTPException) as error:
        # The error's own text may hold the address, which is a secret.
        reason = f"status {error.code}" if isinstance(error, HTTPError) else type(error).__name__
        logging.getLogger(__name__).warning(
            "The webhook was not told (%s). Check operations.webhook in book.yaml.", reason
        )
