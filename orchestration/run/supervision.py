"""Supervising one run on a month: opening its database, ordering its assets, recording failures.

A row in `run_steps` means that an asset's tables are up to date. Starting an asset deletes its row
and those of all assets downstream, and no asset starts unless all those upstream have a row. So a
close that was rematerialised in part is never published as a mixture of old and new.
"""

import traceback
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import dagster as dg

from assets.declaration import Work, unsupervised
from lossbook.book import Book
from lossbook.book.access import restrict
from lossbook.book.files import remove
from lossbook.book.locks import BusyError
from lossbook.book.records import Attempt, now, record_of
from lossbook.close import Close
from lossbook.close.opening import open_close, open_finished
from lossbook.core.errors import LossbookError
from orchestration.run.failures import BlockedError, explained, redacted_message
from orchestration.run.graph import EXTRACTS, MARTS, asset_graph
from orchestration.run.protection import require_replaceable
from orchestration.run.recovery import recover
from orchestration.run.reuse import keep_unchanged_steps
from orchestration.run.running import RunningStep, logged, running
from orchestration.run.serious_warnings import is_serious
from orchestration.run.webhook import notify
from reports.marts.provenance import require_inputs_as_read
from reports.marts.publication import publish_tables
from reports.marts.spare import keeping_spare

Result = TypeVar("Result")
#: Shows a step for as long as it runs.
Showing = Callable[[RunningStep], AbstractContextManager[object]]

_FAILURE_FILE = "failure.txt"
#: Chat tools limit the length of a message.
MAX_WARNINGS_SENT = 8


@dataclass
class Observer:
    """Carries progress and the first error from an in-process run to its caller."""

    #: Called with the name of each asset that finishes, and the seconds it took.
    progress: Callable[[str, float], None] | None = None
    #: The first failure in full. Dagster's log gets it without anything personal.
    error: BaseException | None = None
    showing: Showing = nullcontext
    say: Callable[[str], object] = str
    #: Whether the caller has just mended the book, which the run then need not look over.
    has_recovered: bool = False


class Supervisor:
    """The `supervise` resource: holds the month's lock and database, and runs each asset."""

    close: Close

    def __init__(self, book: Book, month: str, steps: set[str], observer: Observer) -> None:
        self.book, self.month, self.observer = book, month, observer
        self.graph, self.waiting = asset_graph(), set(steps)
        self.total = len(steps)
        self.attempt: Attempt | None = None
        self.failed = False

    @contextmanager
    def opened(self, *, restate: bool, force: bool, as_finished: bool) -> Iterator[None]:
        """Lock the month and open its draft or its finished close, for the length of the run."""
        with ExitStack() as stack:
            self._prepare_spare = stack.enter_context(keeping_spare(self.book))
            self._guarded(None, partial(self._open, stack, restate, force, as_finished))
            try:
                yield
            finally:
                if not self.failed:
                    self._update_attempt(state="partial", step=None)

    def __call__(self, name: str, work: Work, close: Close) -> dg.MaterializeResult:
        with (
            running(name, self.total - len(self.waiting) + 1, self.total) as step,
            logged(step, dg.get_dagster_logger().info),
            self.observer.showing(step),
        ):
            result = self._guarded(name, partial(self._step, name, work))
        if self.observer.progress:
            self.observer.progress(name, step.seconds)
        return result

    def _open(self, stack: ExitStack, restate: bool, force: bool, as_finished: bool) -> None:
        book, month, steps = self.book, self.month, self.waiting
        # It also refuses newer marts, before the work and not after.
        for note in [] if self.observer.has_recovered else recover(book):
            dg.get_dagster_logger().warning(note)
        after = self.graph.descendants(MARTS)
        no_draft = not book.draft_file(month).exists()
        if as_finished or steps <= after or (no_draft and steps <= {MARTS, *after}):
            self.close = stack.enter_context(open_finished(book, month))
            return
        book.choose_month(month)
        if MARTS in steps and not restate:
            require_replaceable(book, month)
        resume = all(self.graph.parents[step] for step in steps)
        self.close = stack.enter_context(open_close(book, month, resume=resume, reuse=not force))
        if MARTS in steps and not restate:  # again, now that nobody can sign meanwhile
            require_replaceable(book, month)
        assert self.close.inputs
        remove(book.close_folder(month) / _FAILURE_FILE)
        self.attempt = Attempt(digest=self.close.inputs.digest, started_at=now())
        self._update_attempt()
        keep_unchanged_steps(self.close, self.graph, steps)
        if self.close.kept:
            kept = ", ".join(sorted(self.close.kept, key=self.graph.position))
            note = f"Kept from the last run, as nothing that they read has changed: {kept}."
            dg.get_dagster_logger().info(note)
            self.observer.say(note)

    def _step(self, name: str, work: Work) -> dg.MaterializeResult:
        close = self.close
        self._require_ancestors(name)
        if not close.finished or name != MARTS:
            stale = sorted({name, *self.graph.descendants(name)})
            close.execute("DELETE FROM run_steps WHERE list_contains($stale, step)", stale=stale)
        if not self.failed:
            self._update_attempt(step=name)
        if close.finished or MARTS in self.waiting:  # a publication is to come
            self._prepare_spare()
        first_publication = name == MARTS and not self._is_published()
        result = unsupervised(name, work, close)
        if first_publication:
            self._notify_of_serious_warnings()
        self.waiting.discard(name)
        if name == EXTRACTS:
            require_inputs_as_read(close)
        if blocked := self._blocked_by({name}):
            if not result.check_results:
                raise blocked
            self._fail(name, blocked)  # Dagster records the failed checks, and stops the run
        if close.finished and not self.waiting:
            with suppress(LossbookError):  # the figures are published; only timings would lag
                publish_tables(close, ["run_steps", "quality_findings"])
        return result

    def _is_published(self) -> bool:
        """Whether this very close, and not an earlier one of its month, has reached the marts."""
        record = record_of(self.book, self.month) if self.close.finished else None
        return bool(record and record.published)

    def _notify_of_serious_warnings(self) -> None:
        """Their messages are published, and so hold nothing personal."""
        found = self.close.execute("SELECT extract, rule, message FROM quality_findings").fetchall()
        if serious := [message for extract, rule, message in found if is_serious(extract, rule)]:
            lines = serious[:MAX_WARNINGS_SENT]
            if len(serious) > MAX_WARNINGS_SENT:
                lines.append(f"The quality_findings mart has all {len(serious):,}.")
            notify(self.book, self.month, "published with warnings", "\n".join(lines), MARTS)

    def _require_ancestors(self, name: str) -> None:
        """Raise unless every asset upstream is up to date and has no blocking finding."""
        needed = self.graph.ancestors(name)
        if self.close.finished:  # complete, even if its version of Lossbook had other assets
            needed -= self.graph.ancestors(MARTS)
        if self._is_published():
            needed.discard(MARTS)
        if blocked := self._blocked_by(needed):
            raise blocked
        done = {step for (step,) in self.close.execute("SELECT step FROM run_steps").fetchall()}
        if stale := sorted(needed - done, key=self.graph.position):
            raise LossbookError(
                f"`{name}` of {self.month} needs assets that are missing or out of date: "
                f"{', '.join(stale)}.\nMaterialise them with it, or use `lossbook run`."
            )

    def _blocked_by(self, steps: set[str]) -> BlockedError | None:
        found = self.close.execute(
            "SELECT step, message FROM quality_findings WHERE severity = 'blocking'"
        )
        messages = [message for step, message in found.fetchall() if step in steps]
        return BlockedError(self.month, messages) if messages else None

    def _guarded(self, step: str | None, work: Callable[[], Result]) -> Result:
        """Run `work`. Record any failure, and raise it for Dagster with a redacted message."""
        try:
            return work()
        except (dg.DagsterExecutionInterruptedError, KeyboardInterrupt):
            self._fail(step, KeyboardInterrupt())
            raise
        except Exception as caught:
            error = explained(caught)
        self._fail(step, error)
        # Raised out here so that it is chained to nothing: Dagster logs the whole chain.
        raise dg.Failure(
            redacted_message(error, self.book.close_folder(self.month) / _FAILURE_FILE)
        )

    def _fail(self, step: str | None, error: BaseException) -> None:
        """Record the run's first failure in the attempt and `failure.txt`, and notify of it."""
        if self.failed:
            return
        self.failed, self.observer.error = True, error
        details = self.book.close_folder(self.month) / _FAILURE_FILE
        state = "blocked" if isinstance(error, BlockedError) else "failed"
        message = redacted_message(error, details)
        if isinstance(error, BusyError):  # the other process will report for itself
            return
        with suppress(OSError, LossbookError):  # the disk may be full
            self._update_attempt(state=state, message=message)
            if details.parent.is_dir():
                text = "".join(traceback.format_exception(error))
                details.write_text(text, encoding="utf-8", errors="backslashreplace")
                restrict(details)
        notify(self.book, self.month, state, message.partition("\nTraceback")[0], step)

    def _update_attempt(self, **changes: object) -> None:
        if self.attempt and not self.close.finished:
            self.attempt = self.attempt.model_copy(update=changes)
            self.attempt.save(self.book.attempt_file(self.month))
