"""This is the program of a child process. It reads commands on standard input, and answers on standard output."""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import threading
from typing import Any

import numpy.random  # noqa: F401  # numpy would load it on first use, which may be too late: see `main`.

from multicut_xl.arrays import Floats
from multicut_xl.child import Message
from multicut_xl.plans import JobName
from multicut_xl.problem import Problem
from multicut_xl.runs import Run
from multicut_xl.solve.model.bound import lower_bound, trim_free_duals
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.team import Team

STANDARD_INPUT = 0
STANDARD_OUTPUT = 1


class _Pipes:
    """These are the pipes to the parent. Once they listen, the process ends as soon as the parent has gone."""

    def __init__(self) -> None:
        """Keep private handles on both pipes, and point the standard input and output at the null device.

        CBC prints to standard output even when told not to, which would garble the messages. And on Windows, loading a
        library blocks while another thread reads the standard input.
        """
        self.inward = os.fdopen(os.dup(STANDARD_INPUT), "rb")
        self.outward = os.fdopen(os.dup(STANDARD_OUTPUT), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), STANDARD_INPUT)
        os.dup2(os.open(os.devnull, os.O_WRONLY), STANDARD_OUTPUT)
        self.commands: queue.SimpleQueue[Message] = queue.SimpleQueue()

    def send(self, kind: str, content: object) -> None:
        """Send the parent a message at once."""
        pickle.dump((kind, content), self.outward)
        self.outward.flush()

    def listen(self) -> None:
        """Start a thread that reads the parent's further commands."""
        threading.Thread(target=self._read_commands, daemon=True).start()

    def _read_commands(self) -> None:
        """Queue each command. When no more can be read, the parent has gone, so end the process even if CBC is busy."""
        with contextlib.suppress(Exception):
            while True:
                self.commands.put(pickle.load(self.inward))
        os._exit(1)


def main() -> None:
    """Do what the first command says, and then send an "end" message. Its text is empty, or names what went wrong.

    Each kind of command loads the solver's libraries before it starts to listen, since on Windows a thread that is
    reading can block the loading of a library.
    """
    pipes = _Pipes()
    kind, content = pickle.load(pipes.inward)
    try:
        if kind == "solve":
            _solve(pipes, *content)
        elif kind == "replan":
            _replan(pipes, *content)
        else:  # The kind is "work".
            _serve_as_helper(pipes, content)
    except Exception as error:
        pipes.send("end", f"{type(error).__name__}: {error}")
    else:
        pipes.send("end", "")


def _solve(pipes: _Pipes, problem: Problem, job: JobName, hints: list[Run], quick: bool) -> None:
    """Search for a plan, and send the parent each better plan and bound.

    The search also tries the patterns of the runs in `hints`. If `quick`, it skips its slow steps of improvement.
    """
    model = Model.of(problem, job)
    duals_if_no_trim = trim_free_duals(model)  # They value a piece at just its paper, so they need no solver.
    bound = lower_bound(model, duals_if_no_trim)
    pipes.send("bound", bound)
    # This import loads Clp. It comes only now, so that the parent has a bound even if that fails.
    from multicut_xl.solve.promising.rounds import search_for

    pipes.listen()
    search = search_for(model, bound, pipes.send, use_helper_process=True)
    search.run(hints, quick)  # It calls `pipes.send` with whatever it finds.


def _replan(pipes: _Pipes, problem: Problem, runs: tuple[Run, ...], demands: Floats) -> None:
    """Simulate the plan's periods for each outcome of demand, planning again after each, and send what was run.

    `runs` are those of the first plan, and `demands` is outcomes by items by periods.
    """
    from multicut_xl.solve.search.replanning import replan_all

    pipes.listen()
    team = Team(use_helper_process=True)  # This process shares the outcomes with a second one, to use two cores.
    pipes.send("result", replan_all(team, problem, runs, demands))


def _serve_as_helper(pipes: _Pipes, work: Any) -> None:
    """Call `work` on each task that the parent sends, and send back the result, until the parent has gone."""
    pipes.listen()  # This is safe now, since unpickling `work` has loaded the solver's libraries.
    while True:
        kind, content = pipes.commands.get()
        if kind == "work":  # Later tasks are for another function.
            work = content
        else:  # The kind is "task".
            pipes.send("result", work(content))


if __name__ == "__main__":
    main()
