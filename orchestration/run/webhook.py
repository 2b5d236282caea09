"""Notifying the user's webhook that a close needs attention."""

import json
import logging
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from lossbook.book import Book
from lossbook.settings.operations import load_operations

TIMEOUT_SECONDS = 10
#: The domains of Microsoft Teams' workflows, which post the Adaptive Card that they are sent.
_TEAMS_DOMAINS = (".logic.azure.com", ".logic.azure.us", ".api.powerplatform.com")
#: Google Chat refuses a message that has a field it does not know.
_GOOGLE_CHAT = "chat.googleapis.com"


def notify(book: Book, month: str, state: str, message: str, step: str | None = None) -> None:
    """Post a JSON message, if a webhook is set. Chat tools show its `text`. Never raises."""
    secret = load_operations(book).webhook
    if secret is None:
        return
    address = secret.get_secret_value()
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
            address,
            json.dumps(_payload(urlsplit(address).hostname or "", body)).encode(),
            {"Content-Type": "application/json", "User-Agent": "lossbook"},
        )
        build_opener(_PostAgain).open(request, timeout=TIMEOUT_SECONDS).close()
    except (OSError, ValueError, HTTPException) as error:
        logging.getLogger(__name__).warning(
            "The webhook was not told (%s). Check operations.webhook in book.yaml.", _reason(error)
        )


def _payload(host: str, body: dict[str, Any]) -> dict[str, Any]:
    """The message in the form that the service at `host` takes."""
    if host == _GOOGLE_CHAT:
        return {"text": body["text"]}
    if host.endswith(_TEAMS_DOMAINS):
        lines = [{"type": "TextBlock", "text": t, "wrap": True} for t in body["text"].splitlines()]
        card = {"type": "AdaptiveCard", "version": "1.4", "body": lines}
        attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
        return body | {"type": "message", "attachments": [attachment]}
    return body


class _PostAgain(HTTPRedirectHandler):
    """Follows a redirect with the message, which urllib would drop.

    It keeps to the host that the user named, and never goes from https to http.
    """

    def redirect_request(
        self, req: Request, fp: Any, code: int, msg: str, headers: Any, newurl: str
    ) -> Request | None:
        old, new = urlsplit(req.full_url), urlsplit(newurl)
        if new.hostname != old.hostname or new.scheme not in (old.scheme, "https"):
            return None
        return Request(newurl, req.data, req.headers)


def _reason(error: Exception) -> str:
    """Never the error's own text, which may hold the address: that is a secret."""
    if not isinstance(error, HTTPError):
        return type(error).__name__
    moved = ", a redirect that is not followed: give the final address"
    return f"status {error.code}{moved if 300 <= error.code < 400 else ''}"
