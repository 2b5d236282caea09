"""Settings for unattended closes: the sensor, the schedule and the webhook."""

from urllib.parse import urlsplit

from pydantic import BaseModel, Field, SecretStr, field_validator

from lossbook.book import Book
from lossbook.core.errors import LossbookError
from lossbook.settings.extracts import Text
from lossbook.settings.loading import load_yaml
from lossbook.settings.section import Section


class OperationSettings(Section):
    """`operations` in book.yaml. Nothing here changes a figure, or is published."""

    watch_extracts: bool = False
    """Whether the sensor is on: it closes a month whose extracts have arrived or been replaced."""
    quiet_minutes: float = Field(10, ge=0)
    """How long a month's files must stay unchanged before the sensor or the schedule closes it."""
    wait_for: list[str] = ["schemes", "policies", "claims"]
    """What must be there first: kinds of extract, or file patterns such as policies_it*."""
    schedule: Text | None = None
    """When to close the month just ended, as cron: "0 6 3-10 * *" tries at 6:00 from the 3rd to
    the 10th. Giving one turns the schedule on."""
    timezone: Text = "UTC"
    """The schedule's time zone, such as Europe/Paris."""
    webhook: SecretStr | None = None
    """An http or https address that is sent a JSON message when a close fails, is blocked, or is
    published with serious warnings."""

    @field_validator("webhook")
    @classmethod
    def _web_address(cls, address: SecretStr | None) -> SecretStr | None:
        if address is not None:
            parts = urlsplit(address.get_secret_value())
            if parts.scheme not in ("http", "https") or not parts.hostname:
                raise ValueError("give an address that starts with https:// or http://")
        return address


class _OperationsAlone(BaseModel):
    operations: OperationSettings = OperationSettings()


def load_operations(book: Book) -> OperationSettings:
    """Load `operations` alone, so that the webhook can report a mistake in another section.

    Gives the defaults if the file or this section is itself invalid.
    """
    try:
        return load_yaml(book.settings_file, _OperationsAlone).operations
    except LossbookError:
        return OperationSettings()
