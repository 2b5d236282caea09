"""Checking `operations.schedule` and `operations.timezone`.

They are checked apart from the other settings, so that a mistake in them stops only the schedule.
"""

from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, field_validator

from lossbook.book import Book
from lossbook.core.errors import LossbookError
from lossbook.settings.loading import load_yaml
from lossbook.settings.operations import OperationSettings


class _Timetable(OperationSettings):
    # It has no field of its own, and pydantic would search every loaded module for its source.
    model_config = ConfigDict(use_attribute_docstrings=False)

    @field_validator("schedule")
    @classmethod
    def _cron_line(cls, schedule: str | None) -> str | None:
        if schedule is not None and not _is_cron_line(schedule):
            raise ValueError(
                f'"{schedule}" is not a cron line. Give minute (0-59), hour (0-23), day, month and '
                'weekday, such as "0 6 5 * *"'
            )
        return schedule

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f'"{name}" is not a time zone such as Europe/Paris') from None
        return name


class _TimetableAlone(BaseModel):
    operations: _Timetable = _Timetable()


def timetable_mistake(book: Book) -> str | None:
    """The settings error that keeps the schedule from running, if there is one."""
    try:
        if book.settings_file.exists():
            load_yaml(book.settings_file, _TimetableAlone)
    except LossbookError as error:
        return f"{error}\nThe schedule closes nothing until this is corrected."
    return None


def _is_cron_line(schedule: str) -> bool:
    import dagster as dg  # late, since it is slow and most books have no schedule

    try:
        dg.ScheduleDefinition(job_name="any", cron_schedule=schedule)
    except dg.DagsterInvalidDefinitionError:
        return False
    return len(schedule.split()) == 5
