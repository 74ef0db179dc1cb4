"""In a virtual environment on Windows, python.exe is only a launcher, and a solver is that process's child."""

import sys
import time

import psutil

from multicut_xl import child
from multicut_xl.solve import solve
from tests.books import random_book


def test_the_deadline_ends_a_hung_solver_and_its_hung_helper(monkeypatch, tmp_path):
    hang = f"import os, time; os.mkdir(os.path.join({str(tmp_path)!r}, str(os.getpid()))); time.sleep(300)"
    both = "import os; os.cpu_count = lambda: 2; from multicut_xl.solve.team import Team"
    both += f"; Team(True).map(exec, [{hang!r}] * 2)"
    monkeypatch.setattr(child, "WORKER", [sys.executable, "-c", both])
    monotonic = time.monotonic
    skipped = [0]
    started = set()
    monkeypatch.setattr(time, "monotonic", lambda: monotonic() + skipped[0])

    def run_the_clock_out(text):
        marks = list(tmp_path.iterdir())
        if len(marks) == 2 and not started:
            started.update(psutil.Process(int(mark.name)) for mark in marks)
            skipped[0] = 200

    plan = solve(random_book(1, 12, 4, time_limit=200), "plan", progress=run_the_clock_out)
    assert started
    assert not staying(started)
    assert "time limit" in plan.solver_warnings[0]


def staying(processes):
    """Those that do not end of themselves; they are ended here. What a launcher started outlives it by a moment."""
    for _ in range(600):
        alive = [process for process in processes if is_alive(process)]
        if not alive:
            break
        time.sleep(0.1)
    for process in alive:
        process.kill()
    return alive


def is_alive(process):
    """An orphan that has ended stays listed until somebody collects it."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
