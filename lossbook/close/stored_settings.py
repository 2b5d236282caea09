"""The one copy of its settings that a close keeps: the table `settings`."""

from lossbook.assumptions.overrides import with_defaults
from lossbook.close.database import Connection
from lossbook.settings import Settings


def store_settings(db: Connection, settings: Settings) -> None:
    """Store the settings of book.yaml, except `operations`, whose webhook is a secret.

    The default rates are written out too, so that a later release's defaults cannot change what a
    closed month assumed.
    """
    complete = settings.model_copy(update={"assumptions": with_defaults(settings.assumptions)})
    text = complete.model_dump_json(by_alias=True, exclude_unset=True, exclude={"operations"})
    db.execute("CREATE OR REPLACE TABLE settings AS SELECT ? AS json", [text])


def stored_settings(db: Connection, attached_as: str | None = None) -> Settings:
    """Those of the close that `db` has open or, by its name, has attached."""
    table = f"{attached_as}.settings" if attached_as else "settings"
    [(text,)] = db.execute(f"SELECT json FROM {table}").fetchall()
    return Settings.model_validate_json(text)
