"""What holds for every press of a button: only one works at a time, and the planner always gets an answer."""

from __future__ import annotations

import io
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from pathlib import Path
from typing import IO, Any

import xlwings

from multicut_xl.excel.live import blocks
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.other_excels import is_mac, spare_other_excels

TITLE = "Multicut"
STILL_WORKING = "Multicut is still working on the last button. Wait for its results, or answer its question."
UNREACHABLE = "Multicut could not reach the workbook. Close any box that Excel shows, and try again."


def calling_book() -> Any:
    """Return the workbook whose own macro started Python, or else say so and exit."""
    spare_other_excels()
    with suppress(Exception), redirect_stderr(io.StringIO()):
        return xlwings.Book.caller()
    if is_mac():  # On Windows, xlwings' add-in waits for Python, and shows why it exited.
        with suppress(Exception):
            answer(xlwings.apps.active, lambda: UNREACHABLE)
    sys.exit(UNREACHABLE)


def answer(app: Any, work: Callable[[], str]) -> None:
    """Do a button's work, and show the message that it returns, or a sentence on what went wrong."""
    with redirect_stderr(io.StringIO()):  # xlwings would show anything on standard error as a failure.
        try:
            with _only_press(app):
                message = _outcome(app, work)
        except Refusal as refusal:
            message = str(refusal)
        except OSError as error:
            message = _apology(error)
        if message:
            with suppress(Exception):  # On a Mac, a box that is left open for long ends in a time-out.
                _in_front(app).alert(message, TITLE, mode="info")


def status_bar(app: Any) -> Callable[[str], None]:
    """Return a function that shows a line of progress."""

    def progress(text: str) -> None:
        with suppress(Exception):  # On a Mac the planner can be typing in a cell, and Excel then refuses.
            app.status_bar = f"{TITLE}: {text}"

    return progress


@contextmanager
def _only_press(app: Any) -> Iterator[None]:
    """Refuse while another button is at work in this Excel. The system frees the lock even if Python is killed."""
    with Path(tempfile.gettempdir(), f"multicut-{app.pid}.lock").open("ab") as file:
        try:
            _lock(file)
        except OSError:
            raise Refusal(STILL_WORKING) from None
        try:
            yield
        finally:
            with suppress(Exception):
                app.status_bar = False


def _lock(file: IO[bytes]) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _outcome(app: Any, work: Callable[[], str]) -> str:
    with blocks.minding_edits() as seen:
        try:
            return work()
        except Refusal as refusal:
            return str(refusal)
        except Exception as error:
            closed = _closed(app, (place.book for place in seen))
            if closed:
                return f"{closed[0]} was closed before Multicut had finished. Open it, and press the button again."
            return _apology(error)


def _closed(app: Any, names: Iterable[str]) -> list[str]:
    """Return those of these workbooks that are no longer open."""
    with suppress(Exception):
        return sorted(set(names) - {book.name for book in app.books})
    return []


def _in_front(app: Any) -> Any:
    """Return Excel by the window that is now in front.

    A box belongs to the window that its `App` was made from, and would lie behind a workbook that was opened since.
    """
    with suppress(Exception):  # There may be no workbook.
        return app.books.active.app
    return app


def _apology(error: Exception) -> str:
    text = 'Multicut could not finish. Try again; if it fails again, run "multicut doctor" in a terminal.'
    log = Path(tempfile.gettempdir(), "multicut-error.txt")
    try:
        log.write_text("".join(traceback.format_exception(error)), encoding="utf-8")
    except OSError:
        return text
    return f"{text}\n\nThe details, for a bug report, are in {log}"
