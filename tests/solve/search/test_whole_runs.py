"""Where set-ups are dear, the search finds the runs in which several items end together."""

import random

import numpy as np
import pytest

from benchmarks.simple_search import Order, SimpleSearch
from multicut_xl.problem import Item
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.model.start import heuristic_runs
from multicut_xl.solve.programs.relaxation import Relaxation
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.passes import PlanAnnealing
from multicut_xl.solve.search.steps import Search
from multicut_xl.solve.search.whole_runs.rebuilding import Rebuilder
from tests.books import book, random_book
from tests.solve.mills import any_mill, with_machines
from tests.solve.oracle import assert_valid, fits, searched

ROLL = 4000
MACHINE = {"roll_width": ROLL, "slitters": 5, "cutters": 5}
WEB_LENGTHS = 24, 36, 60, 84  # In metres. Each is a whole number of cuts of each length below.


def planted(seed, cut_lengths):
    """Return sizes and demand that four runs of five items each cover exactly, with no trim.

    No plan takes less paper. None has fewer runs either, as there are twenty items and five cutters.
    """
    rng = np.random.default_rng(seed)
    sizes = []
    demand = []
    for web_length in WEB_LENGTHS:
        widths = rng.integers(550, 900, 4).tolist()
        for width in [*widths, ROLL - sum(widths)]:
            length = int(rng.choice(cut_lengths))
            sizes.append((width, length))
            demand.append(web_length * 1000 // length)
    return sizes, demand


@pytest.mark.parametrize(
    ("cut_lengths", "setup_cost"), [([1000], 3.0), ([400, 500, 600], 30.0)], ids=["reels", "sheets"]
)
@pytest.mark.parametrize("job", ["cut", "plan"])
def test_planted_runs_are_found(job, cut_lengths, setup_cost, monkeypatch):
    monkeypatch.setattr(tuning, "STEPS_PER_SECOND", 10)
    sizes, demand = planted(0, cut_lengths)
    due_on_day_two = [[0, pieces] for pieces in demand]
    costs = {"setup_cost": setup_cost, "stance": "nominal", "holding_cost": 0.0, "shortfall_cost": 500.0}
    plan = searched(book(sizes, due_on_day_two, **MACHINE, **costs), job)
    assert_valid(plan)
    assert plan.objective == pytest.approx(sum(WEB_LENGTHS) + 4 * setup_cost)


def rebuilt(problem):
    """Return the beam's plans in place of all that the heuristic runs of one grade."""
    model = Model.of(problem, "plan")
    lengths = {model.slot_of(run): run.length for run in heuristic_runs(model, "width")}
    relaxation = Relaxation(model)
    *_, (relaxed, _) = relaxation.generate_columns()
    mounts = model.pattern_space.grades[0].mounts
    released = {slot: length for slot, length in lengths.items() if slot[1] in mounts}
    kept = {slot: length for slot, length in lengths.items() if slot not in released}
    plans, _ = Rebuilder(model, relaxed).rebuild(released, kept, {}, relaxed.duals, np.inf, np.random.default_rng(0))
    return model, plans


@pytest.mark.parametrize("seed", range(1, 9))  # Mill 0 needs idle lanes for its trim, which only the offers have.
def test_every_run_that_the_beam_builds_fits_its_machine(seed):
    problem = with_machines(any_mill(seed, 8, 3, 200), seed, 3, 200)
    model, plans = rebuilt(problem)
    assert plans
    for plan in plans:
        for (period, mount, pattern), length in plan.items():
            machine = model.mounts.machine_of[mount]
            assert fits(problem, pattern, problem.paper.rolls[model.mounts.roll_of[mount]].width, machine)
            assert all(problem.may_cut[machine, item] for item, _ in pattern)
            assert problem.working_minutes[machine, period] > 0
            assert length >= problem.machines[machine].min_run


def test_the_beam_keeps_reels_of_different_lengths_apart():
    items = [Item(f"R{n}", 900 + n, 1000 * (1 + n % 2), reel_length=1.0 + n % 2) for n in range(6)]
    _, plans = rebuilt(book(items, [10] * 6, setup_cost=5.0, stance="nominal", shortfall_cost=50.0, **MACHINE))
    patterns = [pattern for plan in plans for _, _, pattern in plan]
    assert {len({items[item].reel_length for item, _ in pattern}) for pattern in patterns} == {1}


def test_the_beam_makes_each_lot_by_its_day():
    problem = random_book(1, 8, 3, setup_cost=60.0, stance="nominal", holding_cost=0.01, shortfall_cost=50.0)
    _, (best, *_) = rebuilt(problem)
    made = np.zeros(problem.demand.shape)
    for (period, _, pattern), length in best.items():
        for item, lanes in pattern:
            made[item, period] += lanes * int(length / problem.cut_lengths[item] + 1e-6)
    assert (made.cumsum(axis=1) >= problem.demand.cumsum(axis=1)).all()


def passes_made(monkeypatch, gains, time_limit):
    """Return how many passes a list with a wide gap gets, if they gain so much each in turn."""
    made = []

    def run_pass(self, start, steps):
        cost_before = self.best.cost
        self.best = self.best._replace(cost=cost_before - gains[len(made)])
        made.append(steps)
        return cost_before

    monkeypatch.setattr(PlanAnnealing, "run_pass", run_pass)
    monkeypatch.setattr(tuning, "ANNEALING_STEPS", 400)
    monkeypatch.setattr(tuning, "FACTOR_FOR_ONE_GRADE", 1)
    monkeypatch.setattr(tuning, "STEPS_PER_SECOND", 80)
    model = Model.of(random_book(0, 20, setup_cost=200.0, time_limit=time_limit), "cut")
    Search(model, 0.0, lambda kind, content: None).run()
    return len(made)


def test_a_list_that_keeps_improving_gets_passes_in_proportion_to_its_time_limit(monkeypatch):
    assert passes_made(monkeypatch, [100] * 9, time_limit=15) == 3
    assert passes_made(monkeypatch, [100] * 9, time_limit=30) == 6


def test_a_list_that_has_stopped_improving_gives_the_time_back(monkeypatch):
    assert passes_made(monkeypatch, [100, 100, 0, 0, 0, 0], time_limit=30) == 2 + tuning.IDLE_PASSES_IF_ONE_DUE_PERIOD


def test_the_benchmarks_baseline_covers_the_orders_within_the_machine():
    sizes, demand = planted(1, [400, 500, 600])
    orders = [Order(width, length / 1000, pieces) for (width, length), pieces in zip(sizes, demand, strict=True)]
    runs = SimpleSearch(orders, ROLL, 5, 3, 30.0, random.Random(0)).best(seconds=0.05)
    for run in runs:
        assert fits(book(sizes, demand, **MACHINE | {"cutters": 3}), list(run.lanes.items()), ROLL)
    for number, order in enumerate(orders):
        cuts = [run.lanes.get(number, 0) * int(run.length / order.length + 1e-9) for run in runs]
        assert sum(cuts) >= order.pieces
