"""Processes that answer on a pipe, and that end with the one that started them."""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

# -P and the parent's own path: a stray numpy.py in the current folder must not be imported.
WORKER = [sys.executable, "-P", "-m", "multicut_xl.solve.worker"]
Message = tuple[str, Any]
Task = TypeVar("Task")
Result = TypeVar("Result")


class Child:
    """A worker. The last of its `messages` is ("end", what went wrong). It ends when its standard input closes."""

    def __init__(self) -> None:
        self.messages: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._orders: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        threads = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}  # Idle threads spin, and slow the busy one.
        self._process: subprocess.Popen[bytes] | None = None
        try:
            self._process = subprocess.Popen(
                WORKER,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | threads | {"PYTHONPATH": os.pathsep.join(path or "." for path in sys.path)},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            self.messages.put(("end", f"it could not be started: {error}"))
            return
        # In threads, so that a child that hangs holds nobody up.
        threading.Thread(target=self._speak, args=[self._process.stdin], daemon=True).start()
        threading.Thread(target=self._listen, args=[self._process.stdout], daemon=True).start()

    def send(self, kind: str, content: object) -> None:
        self._orders.put(pickle.dumps((kind, content)))

    def close(self) -> None:
        self._orders.put(None)
        if self._process:
            self._process.kill()
            self._process.wait()

    def _speak(self, pipe: Any) -> None:
        with contextlib.suppress(OSError), pipe:
            for order in iter(self._orders.get, None):
                pipe.write(order)
                pipe.flush()

    def _listen(self, pipe: Any) -> None:
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError), pipe:
            while True:
                self.messages.put(pickle.load(pipe))
        self.messages.put(("end", "its process ended unexpectedly"))


class Team:
    """This process and, with a second core, one more. Results never depend on which of them does a task."""

    def __init__(self, helped: bool = False) -> None:
        self._helper = Child() if helped and (os.cpu_count() or 1) > 1 else None
        self._shared: object = None

    def map(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
        """Do the tasks. `work` is sent once, however often it is used. If the helper fails, its task is done here."""
        waiting = deque(range(len(tasks)))
        results: dict[int, Result] = {}
        helper = self._helper if len(tasks) > 1 else None
        if helper and self._shared is not work:
            helper.send("work", work)
            self._shared = work

        def following() -> Iterator[int]:
            with contextlib.suppress(IndexError):
                while True:
                    yield waiting.popleft()

        def delegate() -> None:
            if not helper:
                return
            for n in following():
                helper.send("task", tasks[n])
                kind, content = helper.messages.get()
                if kind != "result":
                    self.close()
                    return
                results[n] = content

        thread = threading.Thread(target=delegate, daemon=True)
        thread.start()
        for n in following():
            results[n] = work(tasks[n])
        thread.join()
        return [results[n] if n in results else work(task) for n, task in enumerate(tasks)]

    def close(self) -> None:
        helper = self._helper
        self._helper = None
        if helper:
            helper.close()
