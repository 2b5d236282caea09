"""The audit trail in the marts: a close's inputs and settings."""

import json

import pandas as pd

from lossbook.book.records import Inputs, Record
from lossbook.close import Close
from lossbook.close.fingerprint import settings_used
from lossbook.core.errors import LossbookError
from lossbook.schema.columns import EXTRACTS, PERSONAL
from lossbook.settings import Settings
from reports.marts import migrations


def require_inputs_as_read(close: Close) -> Inputs:
    """Raise if an extract changed during the close: it may have been read half written."""
    if close.inputs is None:
        raise ValueError("only a close opened with open_close can be published")
    read = close.execute("SELECT file, sha256 FROM input_files").fetchall()
    for name, digest in read:
        if name in close.inputs.extracts and close.inputs.extracts[name].sha256 == digest:
            continue
        raise LossbookError(
            f"extracts/{close.month}/{name} changed during the close, so nothing is published.\n"
            "Run again once the files have all arrived."
        )
    return close.inputs


def describe_close(close: Close, record: Record) -> None:
    """Write `closes`. The sign-off is added in the marts, by `publish_signatures`."""
    inputs = record.inputs
    row = {
        "published_at": record.closed_at,
        "version": inputs.version,
        "format_version": migrations.FORMAT_VERSION,
        "inputs_hash": inputs.files_hash,
        "settings_hash": inputs.settings_hash,
        "currency": close.settings.currency,
        "profitable_below": close.settings.thresholds.profitable,
        "unacceptable_above": close.settings.thresholds.unacceptable,
        "settings": _settings_json(close),
        "previous_month": inputs.previous_month,
        "revision": record.revision or close.value("SELECT revision FROM closes"),
        "signed_off_at": None,
        "signed_off_by": None,
        "book": _book_name(close),
    }
    close.write("closes", pd.DataFrame([row]))


def _book_name(close: Close) -> str:
    """A finished close keeps its name, wherever its folder is copied to."""
    stored = close.finished and close.value("SELECT book FROM closed.closes")
    return str(stored or close.settings.name or close.book.root.resolve().name)


def _settings_json(close: Close) -> str:
    """A finished close keeps the text that it first published, whatever settings come later."""
    if close.finished:
        return str(close.value("SELECT settings FROM closes"))
    return published_settings(close.settings)


def published_settings(settings: Settings) -> str:
    """The settings as JSON, defaults included, less mappings and defaults of personal columns."""
    used = json.loads(settings_used(settings))
    for part in (used["extracts"], *used["extracts"]["partners"].values()):
        for mapping in (
            part[kind][key] for kind in EXTRACTS.keys() & part for key in ("values", "defaults")
        ):
            mapping.update(dict.fromkeys(mapping.keys() & PERSONAL, "(not published)"))
    return json.dumps(used, ensure_ascii=False, separators=(",", ":"))
