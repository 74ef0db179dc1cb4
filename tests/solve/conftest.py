import pytest

from multicut_xl.solve.search import tuning


@pytest.fixture
def brief(monkeypatch):
    """Take every step of the search, but little of each."""
    efforts = {"ANNEALING_STEPS": 200, "HELPER_STEPS": 0, "STEPS_PER_SECOND": 10, "DIVE_WORK": 50, "NODES": 3}
    for name, effort in efforts.items():
        monkeypatch.setattr(tuning, name, effort)
