"""Solves side by side. Each has a child process, so threads are enough to use two cores."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import TypeVar

Progress = Callable[[str], None]
Result = TypeVar("Result")


def two_at_a_time(tasks: Sequence[Callable[..., Result]], tell: Callable[[int], None]) -> list[Result]:
    """Run the tasks, and `tell` how many are done from this thread.

    Each task takes a `progress` function, through which it is ended if another task, or `tell`, raises an exception.
    """
    abandoned = Event()

    def check_in(text: str) -> None:
        if abandoned.is_set():
            raise InterruptedError

    pool = ThreadPoolExecutor(2)
    try:
        futures = [pool.submit(task, progress=check_in) for task in tasks]
        waiting = set(futures)
        while waiting:
            tell(len(futures) - len(waiting))
            done, waiting = wait(waiting, timeout=0.25, return_when="FIRST_COMPLETED")
            for future in done:
                future.result()
        return [future.result() for future in futures]
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)
