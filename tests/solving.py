"""A solver for tests that are about something else: it searches briefly, and in the test's own process."""

import queue
import threading

from multicut_xl.solve import supervisor, team, worker
from multicut_xl.solve.search import tuning

BRIEF = {"ANNEALING_STEPS": 200, "HELPER_STEPS": 10**9, "STEPS_PER_SECOND": 10, "DIVE_WORK": 50, "NODES": 3}
_ONE_AT_A_TIME = threading.Lock()


class ChildAtHome:
    """Does a worker's solve as soon as it is sent. Starting a process takes longer than a small search does."""

    def __init__(self):
        self.messages = queue.SimpleQueue()

    def send(self, kind, content):
        job = {"solve": worker._solve, "replan": worker._replan}[kind]
        with _ONE_AT_A_TIME:
            job(_Pipes(self.messages), *content)
        self.messages.put(("end", ""))

    def close(self):
        pass


class _Pipes:
    def __init__(self, messages):
        self.messages = messages

    def send(self, kind, content):
        self.messages.put((kind, content))

    def listen(self):
        pass


def solve_at_home(monkeypatch):
    monkeypatch.setattr(supervisor, "SolverProcess", ChildAtHome)
    monkeypatch.setattr(worker, "Team", lambda use_helper_process: team.Team())
    for name, effort in BRIEF.items():
        monkeypatch.setattr(tuning, name, effort)
