"""This module prints for the command line: text that is safe on any console, and progress."""

from __future__ import annotations

import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def prepare() -> None:
    """Make both output streams safe to print to. A letter that the console lacks then shows as an escape code."""
    # Under pythonw, or after `2>&-`, a stream is None. `print(file=None)` would mix errors into standard output.
    if sys.stdout is None:
        sys.stdout = io.StringIO()
    if sys.stderr is None:
        sys.stderr = io.StringIO()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def discard_output() -> None:
    """Send standard output nowhere from now on, so that Python's last flush does not fail on a closed pipe."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, sys.stdout.fileno())


def say(*lines: str) -> None:
    """Print the lines on standard output."""
    for line in lines:
        print(_without_control_characters(line), flush=True)


def complain(*lines: str) -> None:
    """Print the lines on standard error."""
    for line in lines:
        print(_without_control_characters(line), file=sys.stderr)


def note(*notes: str) -> None:
    """Print each text on standard error, after `Note:`."""
    for text in notes:
        complain(f"Note: {text}")


def _without_control_characters(line: str) -> str:
    """Return the line with a space for each control character. A terminal obeys those, and a name may hold one."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line)


@contextmanager
def progress(is_wanted: bool) -> Iterator[Callable[[str], None]]:
    """Yield a function that shows a line of progress, which replaces the last one and is gone at the end.

    The function does nothing unless progress `is_wanted` and standard error is a terminal, so logs and pipes get none.
    """
    if not (is_wanted and sys.stderr.isatty()):
        yield lambda text: None
        return
    from tqdm import tqdm

    with tqdm(bar_format="{elapsed} {desc}", leave=False, dynamic_ncols=True) as line:
        yield line.set_description_str
