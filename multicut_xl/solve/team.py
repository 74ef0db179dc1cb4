"""A team shares tasks between this process and a helper, so that the search uses two cores."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from multicut_xl.child import SolverProcess

Task = TypeVar("Task")
Result = TypeVar("Result")


class Team:
    """A team is this process and, if one is asked for and there is a second core, a helper process.

    Results never depend on which of the two does a task.
    """

    def __init__(self, use_helper_process: bool = False) -> None:
        has_second_core = (os.cpu_count() or 1) > 1
        self._helper = SolverProcess() if use_helper_process and has_second_core else None
        self._work_sent: object = None

    def map(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
        """Return what `work` makes of each task. Whichever process is free takes the next task.

        The helper is sent the `work` only once for calls in a row that use it. If the helper fails, it is ended
        for good, and its task is done here.
        """
        helper = self._helper
        if not helper or len(tasks) <= 1:
            return [work(task) for task in tasks]
        if self._work_sent is not work:
            helper.send("work", work)
            self._work_sent = work

        waiting = deque(enumerate(tasks))
        results: dict[int, Result] = {}
        thread = threading.Thread(target=self._delegate, args=[helper, waiting, results], daemon=True)
        thread.start()
        for number, task in _taken_from(waiting):
            results[number] = work(task)
        thread.join()
        for number, task in enumerate(tasks):
            if number not in results:  # The helper failed on it.
                results[number] = work(task)
        return [results[number] for number in range(len(tasks))]

    def close(self) -> None:
        """End the helper. The team then works in this process alone."""
        helper = self._helper
        self._helper = None
        if helper:
            helper.close()

    def _delegate(self, helper: SolverProcess, waiting: deque[tuple[int, Task]], results: dict[int, Any]) -> None:
        """Give the helper one waiting task after another, and file each result under its task's number.

        Any message but a result means that the helper has failed. It is then ended, and its task gets no result.
        """
        for number, task in _taken_from(waiting):
            helper.send("task", task)
            kind, content = helper.messages.get()
            if kind != "result":
                self.close()
                return
            results[number] = content


def _taken_from(waiting: deque[tuple[int, Task]]) -> Iterator[tuple[int, Task]]:
    """Take numbered tasks off the queue until it is empty. Another thread may be taking some too."""
    while True:
        try:
            yield waiting.popleft()
        except IndexError:
            return
