"""The step that is running: how long it has lasted, and where it is in its work."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from lossbook.core.progress import listening

#: A step that lasts gets a line in a log at this interval.
LOG_SECONDS = 30.0


@dataclass
class RunningStep:
    name: str
    #: Its place among the steps of the run.
    number: int = 1
    total: int = 1
    #: Such as "file 3 of 12".
    position: str = ""
    started: float = field(default_factory=time.perf_counter)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def whereabouts(self) -> str:
        """Such as "step 1 of 32, file 3 of 12"."""
        place = f"step {self.number} of {self.total}" if self.total > 1 else ""
        return ", ".join(filter(None, [place, self.position]))

    def __str__(self) -> str:
        lasted = f"{self.name} has been running for {self.seconds:,.0f} s"
        return f"{lasted} ({where})" if (where := self.whereabouts) else lasted


@contextmanager
def running(name: str, number: int = 1, total: int = 1) -> Iterator[RunningStep]:
    """Start a step's clock, and follow the loops that it tracks."""
    step = RunningStep(name, number, total)
    with listening(lambda position: setattr(step, "position", position)):
        yield step


@contextmanager
def logged(step: RunningStep, log: Callable[[str], None]) -> Iterator[None]:
    """Describe the step to `log` now and then, from another thread, until the block ends."""
    ended = threading.Event()

    def repeat() -> None:
        while not ended.wait(LOG_SECONDS):
            log(str(step))

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
