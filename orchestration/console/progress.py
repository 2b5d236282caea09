"""Showing the step that is running: a line redrawn on a terminal, and plain lines elsewhere."""

import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from rich.live import Live
from rich.text import Text

from orchestration.console.terminal import new_console, say
from orchestration.run.running import RunningStep, logged, running

_REDRAWS_A_SECOND = 4


def showing(step: RunningStep) -> AbstractContextManager[object]:
    """Show the step until the block ends. On a terminal nothing is left of it."""
    console = new_console()
    if not (console.is_interactive and console.file.isatty()):
        return logged(step, lambda line: say(f"  {line}"))

    def line() -> Text:
        text = f"  {step.name:<20}{step.seconds:4.0f}   s  {step.whereabouts}"
        return Text(text, "cyan", no_wrap=True, overflow="ellipsis")

    return Live(
        console=console,
        get_renderable=line,
        refresh_per_second=_REDRAWS_A_SECOND,
        transient=True,
        redirect_stderr=sys.stderr.isatty(),
    )


@contextmanager
def shown_step(name: str, number: int = 1, total: int = 1) -> Iterator[None]:
    """Show work that is not an asset of a Dagster run."""
    with running(name, number, total) as step, showing(step):
        yield


def show_finished(name: str, seconds: float) -> None:
    say(f"  {name:<20}{seconds:6.1f} s")
