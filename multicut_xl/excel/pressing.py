"""Two things hold for every press of a button: only one works at a time, and the planner always gets an answer.

A button refuses by raising `Refusal`, whose text is for the planner.
"""

from __future__ import annotations

import io
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from pathlib import Path
from typing import IO, Any

import xlwings

from multicut_xl.excel.live import blocks
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.other_excels import is_mac, stop_xlwings_closing_other_excels

TITLE = "Multicut"
STILL_WORKING = "Multicut is still working on the last button. Wait for its results, or answer its question."
UNREACHABLE = "Multicut could not reach the workbook. Close any box that Excel shows, and try again."


def calling_workbook() -> Any:
    """Return the workbook whose own macro started Python. If it cannot be reached, tell the planner and exit."""
    stop_xlwings_closing_other_excels()
    with suppress(Exception), redirect_stderr(io.StringIO()):  # xlwings would show standard error as a failure.
        return xlwings.Book.caller()
    if is_mac():  # Only a Mac needs a dialog. On Windows, xlwings' add-in shows the text that Python exits with.
        with suppress(Exception):
            work_and_show_message(xlwings.apps.active, lambda: UNREACHABLE)
    sys.exit(UNREACHABLE)


def work_and_show_message(app: Any, work: Callable[[], str]) -> None:
    """Do a button's work, and show in a dialog any message that it returns, or a sentence on what went wrong."""
    with redirect_stderr(io.StringIO()):  # xlwings would show anything on standard error as a failure.
        try:
            with _one_button_at_a_time(app):
                message = _work_and_get_message(app, work)
        except Refusal as refusal:  # Another button is at work.
            message = str(refusal)
        except OSError as error:  # The lock's file cannot be opened.
            message = _log_and_apologise(error)
        if message:
            with suppress(Exception):  # On a Mac, a dialog that is left open for long ends in a time-out.
                _app_of_front_window(app).alert(message, TITLE, mode="info")


def status_bar_reporter(app: Any) -> Callable[[str], None]:
    """Return a function that shows a line of progress in Excel's status bar."""

    def progress(text: str) -> None:
        """Show the text in the status bar, if Excel will take it."""
        with suppress(Exception):  # On a Mac the planner can be typing in a cell, and Excel then refuses.
            app.status_bar = f"{TITLE}: {text}"

    return progress


@contextmanager
def _one_button_at_a_time(app: Any) -> Iterator[None]:
    """Hold this Excel's lock while a button works, or refuse if another button has it. Then clear the status bar.

    The lock is on a file, so the system frees it even if Python is killed.
    """
    lock_path = Path(tempfile.gettempdir(), f"multicut-{app.pid}.lock")
    with lock_path.open("ab") as file:
        try:
            _lock_without_waiting(file)
        except OSError:
            raise Refusal(STILL_WORKING) from None
        try:
            yield
        finally:
            with suppress(Exception):
                app.status_bar = False  # This gives the bar back to Excel.


def _lock_without_waiting(file: IO[bytes]) -> None:
    """Lock the open file until it is closed, or raise `OSError` at once if it is locked already."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _work_and_get_message(app: Any, work: Callable[[], str]) -> str:
    """Do the work, and return its message for the planner. If it refuses or fails, return a sentence on why."""
    # The record lets a write refuse to overwrite cells that the planner has edited since they were read.
    with blocks.new_record_of_reads() as places_read:
        try:
            return work()
        except Refusal as refusal:
            return str(refusal)
        except Exception as error:
            # The planner may have caused the failure, by closing a workbook that the button had read.
            closed_names = _closed_workbooks(app, {place.workbook_name for place in places_read})
            if closed_names:
                name = closed_names[0]
                return f"{name} was closed before Multicut had finished. Open it, and press the button again."
            return _log_and_apologise(error)


def _closed_workbooks(app: Any, workbook_names: set[str]) -> list[str]:
    """Return the names among `workbook_names` that are no longer open, in order, or none if Excel does not say."""
    with suppress(Exception):
        open_names = {workbook.name for workbook in app.books}
        return sorted(workbook_names - open_names)
    return []


def _app_of_front_window(app: Any) -> Any:
    """Return an xlwings `App` for the same Excel as `app`, but made from the window that is now in front.

    A dialog belongs to the window that its `App` was made from, and would lie behind a workbook opened since.
    """
    with suppress(Exception):  # There may be no workbook.
        return app.books.active.app
    return app


def _log_and_apologise(error: Exception) -> str:
    """Write the error's traceback to a file if possible, and return a message that says what to do and where it is."""
    message = 'Multicut could not finish. Try again; if it fails again, run "multicut doctor" in a terminal.'
    log_path = Path(tempfile.gettempdir(), "multicut-error.txt")
    details = "".join(traceback.format_exception(error))
    try:
        log_path.write_text(details, encoding="utf-8")
    except OSError:
        return message
    return f"{message}\n\nThe details, for a bug report, are in {log_path}"
