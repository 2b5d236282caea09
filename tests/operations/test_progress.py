"""What a step shows while it runs."""

import io
import queue
import sys
import threading
from unittest import mock

import pytest

from lossbook.core.progress import tracked
from orchestration.console import closing, progress
from orchestration.console.progress import shown_step
from orchestration.run import running
from tests.operations.toy import deliver, lossbook


class Screen(io.StringIO):
    def __init__(self, is_terminal):
        super().__init__()
        self.is_terminal, self.written = is_terminal, queue.Queue()

    def isatty(self):
        return self.is_terminal

    def write(self, text):
        self.written.put(text)
        return super().write(text)

    def wait_for(self, text):
        while text not in self.written.get(timeout=30):
            pass


def shown_on(screen, monkeypatch):
    """What is written until a step has been seen at its second file."""
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(running, "LOG_SECONDS", 0.01)
    threads = set(threading.enumerate())
    with mock.patch.object(sys, "stdout", screen), shown_step("extracts", 1, 32):
        for name in tracked("abc", "file"):
            if name == "b":
                screen.wait_for("step 1 of 32, file 2 of 3")
    for thread in set(threading.enumerate()) - threads:
        thread.join(30)
        assert not thread.is_alive()
    return screen.getvalue()


@pytest.mark.quick
def test_a_terminal_has_one_line_redrawn_and_then_erased(monkeypatch):
    shown = shown_on(Screen(is_terminal=True), monkeypatch)
    assert "extracts" in shown
    assert shown.endswith("\x1b[2K")


@pytest.mark.quick
def test_a_log_has_plain_lines(monkeypatch):
    shown = shown_on(Screen(is_terminal=False), monkeypatch)
    assert shown.startswith("  extracts has been running for ")
    assert not {"\r", "\x1b"} & set(shown)


def test_a_run_numbers_its_steps(book):
    with mock.patch.object(closing, "showing", wraps=progress.showing) as showing:
        assert lossbook("run", deliver(book, 10)) == 0
    steps = [call.args[0] for call in showing.call_args_list]
    assert [(step.number, step.total) for step in steps] == [(n, 5) for n in range(1, 6)]
    assert (steps[0].name, steps[-1].name) == ("extracts", "dashboard")
