"""What the command line shows: text that is safe on any console, and progress."""

from __future__ import annotations

import io
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def prepare() -> None:
    """Make a letter that the console's code page lacks show as an escape, and not end the program."""
    # Under pythonw, or after `2>&-`, a stream is None. `print` would send notes to standard output, into the JSON.
    sys.stdout = sys.stdout or io.StringIO()
    sys.stderr = sys.stderr or io.StringIO()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(*lines: str) -> None:
    for line in lines:
        print(_plain(line), flush=True)


def complain(*lines: str) -> None:
    for line in lines:
        print(_plain(line), file=sys.stderr)


def note(*notes: str) -> None:
    complain(*(f"Note: {text}" for text in notes))


def _plain(line: str) -> str:
    """Blank out control characters, which a terminal obeys and an item's name may hold."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line)


@contextmanager
def progress(wanted: bool) -> Iterator[Callable[[str], None]]:
    """Show a line that is rewritten as the work goes on, and is gone afterwards. Logs and pipes get none."""
    if not (wanted and sys.stderr.isatty()):
        yield lambda text: None
        return
    from tqdm import tqdm

    with tqdm(bar_format="{elapsed} {desc}", leave=False, dynamic_ncols=True) as line:
        yield line.set_description_str
