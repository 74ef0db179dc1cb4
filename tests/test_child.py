"""A child process that was started ahead serves the next solve."""

import subprocess

from multicut_xl import child
from multicut_xl.solve import solve
from tests.books import book


def test_a_solve_uses_the_process_that_was_started_ahead_and_ends_it(monkeypatch):
    started = []
    start_process = subprocess.Popen

    def start_and_note(*arguments, **options):
        started.append(start_process(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", start_and_note)
    child.start_ahead()
    plan = solve(book([(1400, 1000)], [10]), "cut")
    assert plan.warnings == ()
    assert len(started) == 1
    assert started[0].poll() is not None


def test_a_process_that_was_started_ahead_ends_by_itself_if_it_gets_no_order():
    child.start_ahead()
    process = child._started_ahead.pop()
    process.communicate(timeout=120)  # This closes its standard input, as the end of its parent does.
    assert process.returncode is not None


def test_a_process_that_cannot_be_started_ahead_is_reported_by_the_solve(monkeypatch, tmp_path):
    monkeypatch.setattr(child, "WORKER", [str(tmp_path / "no-python")])
    child.start_ahead()
    plan = solve(book([(1400, 1000)], [10]), "cut")
    assert "could not be started" in plan.warnings[0]
