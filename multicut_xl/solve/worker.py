"""A child process: orders on standard input, messages on standard output."""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import threading
from typing import Any

import numpy.random  # noqa: F401  # See `main`.

from multicut_xl.arrays import Floats
from multicut_xl.plans import Job
from multicut_xl.problem import Problem
from multicut_xl.runs import Run
from multicut_xl.solve.model.bound import area_prices, lower_bound
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.team import Message, Team


class _Pipes:
    """The pipes to the parent. Once it listens, the process ends as soon as the parent has gone."""

    def __init__(self) -> None:
        # CBC prints to standard output whatever it is told, so the messages get a copy of their own. So do the orders:
        # on Windows, loading a library blocks while another thread reads the real standard input.
        self.inward = os.fdopen(os.dup(0), "rb")
        self.outward = os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        self.orders: queue.SimpleQueue[Message] = queue.SimpleQueue()

    def send(self, kind: str, content: object) -> None:
        pickle.dump((kind, content), self.outward)
        self.outward.flush()

    def listen(self) -> None:
        threading.Thread(target=self._read_orders, daemon=True).start()

    def _read_orders(self) -> None:
        with contextlib.suppress(Exception):
            while True:
                self.orders.put(pickle.load(self.inward))
        os._exit(1)


def main() -> None:
    """Do what the first order says. Each job loads the solver's libraries before it starts to listen for more."""
    pipes = _Pipes()
    kind, content = pickle.load(pipes.inward)
    try:
        if kind == "solve":
            _solve(pipes, *content)
        elif kind == "replan":
            _replan(pipes, *content)
        else:
            _help(pipes, content)
    except Exception as error:
        pipes.send("end", f"{type(error).__name__}: {error}")
    else:
        pipes.send("end", "")


def _solve(pipes: _Pipes, problem: Problem, job: Job, hints: list[Run], quick: bool) -> None:
    model = Model.of(problem, job)
    bound = lower_bound(model, area_prices(model))
    pipes.send("bound", bound)
    from multicut_xl.solve.promising.rounds import search_for  # After the first bound, as Clp may fail to load.

    pipes.listen()
    search_for(model, bound, pipes.send, helped=True).run(hints, quick)


def _replan(pipes: _Pipes, problem: Problem, runs: tuple[Run, ...], demands: Floats) -> None:
    from multicut_xl.solve.search.replanning import replan_all

    pipes.listen()
    pipes.send("result", replan_all(Team(helped=True), problem, runs, demands))


def _help(pipes: _Pipes, work: Any) -> None:
    """Do tasks for a `Team` until the parent has gone. Unpickling the `work` has loaded the solver."""
    pipes.listen()
    while True:
        kind, content = pipes.orders.get()
        if kind == "work":
            work = content
        else:
            pipes.send("result", work(content))


if __name__ == "__main__":
    main()
