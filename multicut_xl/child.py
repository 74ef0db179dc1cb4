"""The solver runs in child processes, which answer on a pipe and end with the process that started them.

This module imports nothing heavy, so that a command can start a child before it loads anything else.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from typing import Any

# With -P, and the parent's own path, a stray numpy.py in the current folder is not imported.
WORKER = [sys.executable, "-P", "-m", "multicut_xl.solve.worker"]
Message = tuple[str, Any]  # The kind of a message, and its content.

_started_ahead: list[subprocess.Popen[bytes]] = []


def start_solver_ahead() -> None:
    """Start a child process that loads the solver while the input is read. The next `SolverProcess` uses it."""
    with contextlib.suppress(OSError):  # `SolverProcess` will try again, and report the failure.
        _started_ahead.append(_start_process())


def end_unused_solver() -> None:
    """End a process that was started ahead, but never used, for example because the input was refused."""
    while _started_ahead:
        with _started_ahead.pop() as process:  # Leaving this block closes its pipes, and waits for it.
            process.kill()


class SolverProcess:
    """This is a child process that runs the solver. It puts what it has to say in `messages`.

    The first ("end", what went wrong) is the last message that counts. The process ends when its standard input
    closes.
    """

    def __init__(self) -> None:
        self.messages: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._commands: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._process: subprocess.Popen[bytes] | None = None
        try:
            self._process = _started_ahead.pop() if _started_ahead else _start_process()
        except OSError as error:
            self.messages.put(("end", f"it could not be started: {error}"))
            return
        # The pipes are served in threads, so that a child that hangs holds nobody up.
        threading.Thread(target=self._write_commands, args=[self._process.stdin], daemon=True).start()
        threading.Thread(target=self._read_messages, args=[self._process.stdout], daemon=True).start()

    def send(self, kind: str, content: object) -> None:
        """Queue a command for the child, without waiting for the child to read it."""
        self._commands.put(pickle.dumps((kind, content)))

    def close(self) -> None:
        """End the child's process, whatever it is doing."""
        self._commands.put(None)
        if self._process:
            self._process.kill()
            self._process.wait()

    def _write_commands(self, pipe: Any) -> None:
        """Write each queued command to the child's standard input, until `close` queues None or the child has gone."""
        with contextlib.suppress(OSError), pipe:
            while True:
                command = self._commands.get()
                if command is None:
                    return
                pipe.write(command)
                pipe.flush()

    def _read_messages(self, pipe: Any) -> None:
        """Queue each message from the child's standard output, and an "end" message when the child has gone."""
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError), pipe:
            while True:
                self.messages.put(pickle.load(pipe))
        self.messages.put(("end", "its process ended unexpectedly"))


def _start_process() -> subprocess.Popen[bytes]:
    """Start a worker that has no window, and finds its modules where this process does."""
    environment = dict(os.environ)
    environment["PYTHONPATH"] = os.pathsep.join(path or "." for path in sys.path)
    # The idle threads of numpy's libraries would spin, and slow the busy one.
    environment["OPENBLAS_NUM_THREADS"] = "1"
    environment["OMP_NUM_THREADS"] = "1"
    return subprocess.Popen(
        WORKER,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
