import gc
from datetime import date

import pytest

from multicut_xl.inputs.assembly import rolls, week_checks
from tests.solving import solve_at_home


class _NewYear(date):
    @classmethod
    def today(cls):
        return date(2026, 1, 1)


def pytest_collection_finish():
    """Spare the collector the libraries and the collected tests, which it would walk again and again."""
    gc.freeze()


@pytest.fixture(autouse=True)
def before_every_plan_starts(monkeypatch):
    """A plan that starts in the past gets a note, which the tests' dates must not grow into."""
    for module in (week_checks, rolls):
        monkeypatch.setattr(module, "date", _NewYear)


@pytest.fixture(scope="module")
def quick_solver():
    """For a module whose tests need some valid plan of a small book, and no solver's process."""
    with pytest.MonkeyPatch.context() as monkeypatch:
        solve_at_home(monkeypatch)
        yield
