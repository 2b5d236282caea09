"""Closing unattended: the schedule and the sensors."""

import json
import time
from collections.abc import Iterator
from dataclasses import dataclass

import dagster as dg

from lossbook.book import Book
from lossbook.book.files import files_in
from lossbook.book.records import record_of, sha256
from lossbook.close.fingerprint import stamp
from lossbook.core.errors import LossbookError
from lossbook.core.months import add_months
from lossbook.settings import Settings, load_settings
from lossbook.settings.operations import OperationSettings, load_operations
from orchestration.defs.jobs import CLOSE_JOB, MONTH_TAG, PUBLISH_JOB, build_jobs
from orchestration.defs.killed_runs import watch_killed_runs
from orchestration.defs.timetable import timetable_mistake
from orchestration.run.status import MonthStatus, PendingWork, missing_extracts, month_status
from orchestration.run.webhook import notify

DEFAULT_SCHEDULE = "0 6 3-10 * *"
_ACTIVE = [
    dg.DagsterRunStatus.QUEUED,
    dg.DagsterRunStatus.NOT_STARTED,
    dg.DagsterRunStatus.STARTING,
    dg.DagsterRunStatus.STARTED,
]


def build_schedule(book: Book, partitions: dg.PartitionsDefinition) -> dg.ScheduleDefinition:
    """With a mistake in its timetable, the schedule ticks on the default one to report it."""
    operations, mistake = load_operations(book), timetable_mistake(book)
    timetable = OperationSettings() if mistake else operations

    @dg.schedule(
        job_name=CLOSE_JOB,
        cron_schedule=timetable.schedule or DEFAULT_SCHEDULE,
        execution_timezone=timetable.timezone,
        default_status=dg.DefaultScheduleStatus["RUNNING" if operations.schedule else "STOPPED"],
    )
    def monthly_schedule(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Close the month just ended, unless it is signed off or published from the same inputs."""
        month = add_months(f"{context.scheduled_execution_time:%Y-%m}", -1)
        if mistake:
            notify(book, month, "failed", mistake)
            return dg.SkipReason(mistake)
        settings = _valid_settings(book)
        status = month_status(book, month, settings, None)
        if status.signature or status.work is PendingWork.NOTHING:
            return dg.SkipReason(f"{month} is {status.state}.")
        if reason := _missing_extracts_reason(book, month, settings):
            notify(book, month, "waiting", reason)
            return dg.SkipReason(reason)
        # A copied file may keep its modification time (mtime), but gets a new ctime.
        latest = max(max(times) for _, *times in _stamps(book, month).values()) / 1e9
        if time.time() - latest < 60 * load_operations(book).quiet_minutes:
            notify(book, month, "waiting", reason := f"The extracts of {month} are still changing.")
            return dg.SkipReason(reason)
        if reason := _reason_not_to_start(context.instance, partitions, status):
            return dg.SkipReason(reason)
        return dg.RunRequest(partition_key=month)

    return monthly_schedule


def build_sensors(book: Book, partitions: dg.PartitionsDefinition) -> list[dg.SensorDefinition]:
    watching = load_operations(book).watch_extracts

    @dg.sensor(
        jobs=[job for job in build_jobs() if job.name in (CLOSE_JOB, PUBLISH_JOB)],
        minimum_interval_seconds=30,
        default_status=dg.DefaultSensorStatus["RUNNING" if watching else "STOPPED"],
    )
    def extracts_arrived(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Close a month once its extracts have arrived, or been replaced, and stopped changing."""
        seen = {m: _FolderState(*kept) for m, kept in json.loads(context.cursor or "{}").items()}
        outcomes = list(_watch(book, seen, context.instance, partitions))
        requests = [outcome for outcome in outcomes if isinstance(outcome, dg.RunRequest)]
        reasons = " ".join(outcome for outcome in outcomes if isinstance(outcome, str))
        return dg.SensorResult(
            run_requests=requests,
            skip_reason=None if requests else reasons or "No new or replaced extracts.",
            cursor=json.dumps({month: list(vars(state).values()) for month, state in seen.items()}),
        )

    return [extracts_arrived, watch_killed_runs(book)]


@dataclass
class _FolderState:
    """The sensor's cursor for a month: a hash of its files' sizes and times, and since when."""

    signature: str
    since: float
    #: The `closed_at` of a close made from these same files, so that they are not hashed again.
    matched: str = ""


def _watch(
    book: Book,
    seen: dict[str, _FolderState],
    instance: dg.DagsterInstance,
    partitions: dg.PartitionsDefinition,
) -> Iterator[dg.RunRequest | str]:
    """For each month that needs it, oldest first, a run or the reason for waiting."""
    settings, quiet = _valid_settings(book), 60 * load_operations(book).quiet_minutes
    for month in book.extract_months():
        if book.is_finished(month) and not book.close_file(month).exists():
            continue  # deleted on purpose, for its personal data
        signature, record = sha256(str(_stamps(book, month)))[:16], record_of(book, month)
        changing = month not in seen or seen[month].signature != signature
        if changing:
            seen[month] = _FolderState(signature, time.time())
        if record and not (record.published and record.reported):
            if not _reason_not_to_start(
                instance, partitions, month_status(book, month, None, None)
            ):
                key = f"publish {month} {int(time.time() // 3600)}"  # tries every hour
                yield dg.RunRequest(key, job_name=PUBLISH_JOB, partition_key=month)
        elif record and seen[month].matched == str(record.closed_at):
            continue
        elif changing or time.time() - seen[month].since < quiet:
            yield f"The extracts of {month} have not been quiet for long enough."
        elif reason := _missing_extracts_reason(book, month, settings):
            yield reason
        elif outcome := _request_close(book, month, seen[month], instance, partitions):
            yield outcome


def _request_close(
    book: Book,
    month: str,
    seen: _FolderState,
    instance: dg.DagsterInstance,
    partitions: dg.PartitionsDefinition,
) -> dg.RunRequest | str | None:
    """A request to close the month, a reason for not doing so, or None if it is up to date."""
    # Dagster starts one run for a key. A failed close is tried again when its files or the
    # settings change, and a killed one once more.
    status = month_status(book, month, None, None)
    others = [book.settings_file, *files_in(book.root / "tables").values()]
    others += book.suite_files().values()
    given = "" if status.signature else str([stamp(path) for path in others if path.exists()])
    killed = " again" if status.state == "interrupted" else ""
    key = f"{month} {seen.signature} {sha256(given)[:16]}{killed}"
    if instance.get_run_ids(dg.RunsFilter(tags={"dagster/run_key": key}), limit=1):
        return None if status.state == "published" else f"{month} is {status.state}."
    if status.record:
        try:
            replaced = "extracts" in month_status(book, month, Settings(), None).changes
        except LossbookError as error:
            return str(error)
        if not replaced:
            seen.matched = str(status.record.closed_at)
            return None
    return _reason_not_to_start(instance, partitions, status) or dg.RunRequest(
        key, job_name=CLOSE_JOB, partition_key=month
    )


def _stamps(book: Book, month: str) -> dict[str, tuple[int, int, int]]:
    try:
        return {name: stamp(path) for name, path in files_in(book.extracts_folder(month)).items()}
    except OSError:  # moved or removed just now
        return {"": (0, time.time_ns(), 0)}


def _valid_settings(book: Book) -> Settings | None:
    """The settings, or None if invalid. A run is then started anyway, to report the mistake."""
    try:
        return load_settings(book)
    except LossbookError:
        return None


def _missing_extracts_reason(book: Book, month: str, settings: Settings | None) -> str | None:
    if not files_in(book.extracts_folder(month)):
        return f"{month} has no extracts."
    if settings and (missing := missing_extracts(book, month, settings)):
        return f"{month} is waiting for {', '.join(missing)}."
    return None


def _reason_not_to_start(
    instance: dg.DagsterInstance, partitions: dg.PartitionsDefinition, status: MonthStatus
) -> str | None:
    month = status.month
    if not partitions.has_partition_key(month):
        return f"{month} is outside the months that were loaded: reload the definitions."
    if status.busy or instance.get_run_ids(
        dg.RunsFilter(statuses=_ACTIVE, tags={MONTH_TAG: month})
    ):
        return f"{month} is being closed."
    return None
