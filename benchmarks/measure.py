"""A whole process's time and memory, and tables of figures as Markdown."""

from __future__ import annotations

import contextlib
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import psutil


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    status: int


def measure(module: str, *arguments: object, patience: float = 3600) -> Measured:
    """Run `python -m module`. Its memory is the peak of its processes' sum, sampled 50 times a second."""
    start = time.perf_counter()
    peak = 0
    command = [sys.executable, "-m", module, *map(str, arguments)]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with contextlib.suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            if time.perf_counter() - start > patience:
                process.kill()
        time.sleep(0.02)
    return Measured(time.perf_counter() - start, peak / 1e6, process.returncode)


def set_flags(settings: dict[str, Any]) -> list[str]:
    return [f"--set={name}={value}" for name, value in settings.items()]


def markdown(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return f"### {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)
