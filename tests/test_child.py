"""A child process that was started ahead serves the next solve."""

import subprocess
import sys

import pytest

from multicut_xl import child, cli
from multicut_xl.solve import solve
from tests.books import book


@pytest.fixture
def started(monkeypatch):
    """Lists the processes that are started during the test."""
    processes = []
    start_process = subprocess.Popen

    def start_and_note(*arguments, **options):
        processes.append(start_process(*arguments, **options))
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", start_and_note)
    return processes


def test_a_solve_uses_the_process_that_was_started_ahead_and_ends_it(started):
    child.start_solver_ahead()
    plan = solve(book([(1400, 1000)], [10]), "cut")
    assert plan.solver_warnings == ()
    assert len(started) == 1
    assert started[0].poll() is not None


def test_a_command_whose_input_is_refused_ends_the_process_that_it_started_ahead(started, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "argv", ["multicut", "plan", str(tmp_path / "missing.csv")])
    assert cli.main() == cli.REFUSED
    assert len(started) == 1
    assert started[0].poll() is not None


def test_a_process_that_cannot_be_started_ahead_is_reported_by_the_solve(monkeypatch, tmp_path):
    monkeypatch.setattr(child, "WORKER", [str(tmp_path / "no-python")])
    child.start_solver_ahead()
    plan = solve(book([(1400, 1000)], [10]), "cut")
    assert "could not be started" in plan.solver_warnings[0]
