"""The sensor that detects closes whose process was killed, and so reported nothing."""

import json

import dagster as dg

from lossbook.book import Book
from lossbook.book.locks import is_busy
from lossbook.book.paths import months_in
from lossbook.book.records import Attempt
from orchestration.defs.jobs import MONTH_TAG
from orchestration.run.webhook import notify

_MESSAGE = "The process was killed, perhaps for lack of memory."


def watch_killed_runs(book: Book) -> dg.SensorDefinition:
    @dg.sensor(minimum_interval_seconds=60, default_status=dg.DefaultSensorStatus.RUNNING)
    def killed_runs(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Tell the webhook of a killed close, and fail its run, which would hold up the queue."""
        suspects, notified = json.loads(context.cursor or "[[], []]")
        cursor = [_fail_dead_runs(book, context.instance, suspects), _notify_once(book, notified)]
        return dg.SensorResult(cursor=json.dumps(cursor))

    return killed_runs


def _fail_dead_runs(book: Book, instance: dg.DagsterInstance, suspects: list[str]) -> list[str]:
    """Fail the runs in `suspects` that still lack their month's lock, and return new suspects.

    A run must be seen twice without the lock, because it takes a moment to start and to end.
    """
    going, new = [dg.DagsterRunStatus.STARTED, dg.DagsterRunStatus.CANCELING], []
    for run in instance.get_runs(dg.RunsFilter(statuses=going)):
        if MONTH_TAG not in run.tags or is_busy(book, run.tags[MONTH_TAG]):
            continue
        if run.run_id in suspects:
            instance.report_run_failed(run, _MESSAGE)
        else:
            new.append(run.run_id)
    return new


def _notify_once(book: Book, notified: list[str]) -> list[str]:
    """Notify the webhook of killed closes not yet in `notified`, and return all killed closes.

    They are found from the months' own records, since Dagster itself fails a run that it sees die.
    """
    killed = []
    for month in months_in(book.closes_folder):
        attempt = Attempt.load(path := book.attempt_file(month))
        if not attempt or attempt.state != "running" or is_busy(book, month):
            continue
        if Attempt.load(path) == attempt:  # else it ended just now
            killed.append(f"{month} {attempt.started_at}")
            if killed[-1] not in notified:
                notify(book, month, "interrupted", _MESSAGE, attempt.step)
    return killed
