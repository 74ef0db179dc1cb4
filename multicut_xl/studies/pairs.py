"""Run two solves side by side. Each has a child process, so threads are enough to use two cores."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import TypeVar

Progress = Callable[[str], None]
Result = TypeVar("Result")
_SECONDS_BETWEEN_REPORTS = 0.25


def no_progress(text: str) -> None:
    """Ignore a report of progress, for a caller that has asked for none."""


def two_at_a_time(tasks: Sequence[Callable[..., Result]], report_done: Callable[[int], None]) -> list[Result]:
    """Run the tasks, two at a time, and return their results in order.

    `report_done` is called often, on this thread, with the number that are done. Each task takes a `progress`
    function, through which it is ended if another task, or `report_done`, raises an exception.
    """
    abandoned = Event()

    def stop_if_abandoned(text: str) -> None:
        """Take a task's report of progress, and end the task if nobody waits for it any more."""
        if abandoned.is_set():
            raise InterruptedError

    pool = ThreadPoolExecutor(max_workers=2)
    try:
        futures = [pool.submit(task, progress=stop_if_abandoned) for task in tasks]
        waiting = set(futures)
        while waiting:
            report_done(len(futures) - len(waiting))
            done, waiting = wait(waiting, timeout=_SECONDS_BETWEEN_REPORTS, return_when="FIRST_COMPLETED")
            for future in done:
                future.result()  # This raises the task's exception at once, if it had one.
        return [future.result() for future in futures]
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)
