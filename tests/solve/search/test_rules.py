"""The shop floor's rules, each alone and all in combination."""

import numpy as np
import pytest

from multicut_xl.problem import Item
from multicut_xl.solve.patterns import rules as patterns
from tests.books import book, random_book
from tests.solve.oracle import assert_valid, searched


def any_book(seed):
    """Return a book in which every rule is on or off at random."""
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 9)
    periods = rng.integers(1, 5)

    def sometimes(value, otherwise=0.0):
        return value if rng.random() < 0.45 else otherwise

    grades = sometimes("AB", "A")
    digits = sometimes(1, 0) if seed % 4 else 0
    items = [
        Item(f"S{n}", round(rng.uniform(200, 1900), digits), round(rng.uniform(500, 2400), digits),
             grades[n % len(grades)], stock=sometimes(rng.integers(200)), backlog=sometimes(rng.integers(50)))
        for n in range(count)
    ]  # fmt: skip
    capacity = rng.choice([0, 30, 400, 2500], periods)
    capacity[rng.integers(periods)] = 900
    return book(
        items,
        rng.integers(0, 300, (count, periods)) * (rng.random((count, periods)) < 0.8) * sometimes(0.37, 1),
        roll_width=sometimes([2800, 2000, 1200], 2800),
        slitters=int(rng.integers(1, 9)),
        cutters=int(rng.integers(1, 5)),
        capacity=sometimes(capacity, []),
        paper_cost=sometimes(rng.uniform(0.2, 3, periods), 1),
        edge_trim=sometimes(30.5),
        min_run=sometimes(float(rng.choice([3, 120]))),
        setup_cost=sometimes(float(rng.choice([0.5, 80]))),
        shortfall_cost=sometimes(20.0),
        balance_cost=sometimes(float(rng.choice([0.3, 1000]))),
        firm_periods=sometimes(1, 0),
        stance=str(rng.choice(["nominal", "budget", "box", "expected"])),
        distribution=sometimes("normal", "uniform"),
        method=sometimes(str(rng.choice(["heuristic-patterns", "all-patterns"])), "auto"),
    )


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("job", ["plan", "cut"])
def test_any_mix_of_rules_gives_a_valid_plan_above_its_bound(seed, job, brief, monkeypatch):
    if seed % 4 == 0:
        monkeypatch.setattr(patterns, "MOST_LISTED", 0)  # As for a book with too many patterns to list.
    assert_valid(searched(any_book(seed), job))


def test_a_set_up_cost_trades_runs_for_stock():
    # One run of 40 pieces holds 30 + 20 + 10 for 0.1 each; every further run costs 50.
    plan = searched(book([(2800, 1000)], [[10] * 4], stance="nominal", holding_cost=0.1, setup_cost=50.0), "plan")
    assert [(run.period, run.length) for run in plan.runs] == [(0, 40)]
    assert plan.objective == pytest.approx(50 + 40 + 6)


def test_planning_for_set_ups_beats_paying_for_them_afterwards(brief):
    free = random_book(3, 10, 5, holding_cost=0.02, backlog_cost=0.5)
    careless = searched(free, "plan")
    careful = searched(free.with_settings(setup_cost=100.0), "plan")
    assert len(careful.runs) < len(careless.runs) / 2
    assert careful.objective < 0.9 * (careless.objective + 100 * len(careless.runs))


@pytest.mark.parametrize(("shortfall_cost", "short"), [(0.0, 10), (50.0, 0)])
def test_a_piece_dearer_than_its_backlog_is_made_only_if_a_shortfall_costs(shortfall_cost, short):
    problem = book([(2800, 9000)], [10], stance="nominal", shortfall_cost=shortfall_cost)
    assert searched(problem, "plan").pieces_short_at_end.tolist() == [short]


@pytest.mark.parametrize(("firm_periods", "made"), [(0, 120), (1, 100)])
def test_firm_orders_get_no_safety_stock(firm_periods, made):
    # The box's best is 30 * (5 - 1) / (5 + 1) over the forecast.
    assert (
        searched(book([(2800, 100)], [100], stance="box", firm_periods=firm_periods), "plan").pieces_made.sum() == made
    )


def test_a_run_goes_on_the_roll_that_wastes_least():
    plan = searched(book([(1000, 1000)], [10], roll_width=[2800, 2050], edge_trim=50.0), "cut")
    assert [(run.roll_width, run.length) for run in plan.runs] == [(2050, 5)]


@pytest.mark.parametrize(("grade", "length"), [("kraft", 10), ("liner", 20)])
def test_only_items_of_one_grade_share_a_pattern(grade, length):
    items = [Item("A", 1500, 1000, "kraft"), Item("B", 1200, 1000, grade)]
    assert searched(book(items, [10, 4 if grade == "kraft" else 20]), "cut").length_by_period.sum() == length


def test_a_closed_day_is_served_from_the_day_before_and_is_not_the_quietest():
    problem = book([(2800, 1000)], [[20, 10, 10]], stance="nominal", capacity=[50, 50, 0], balance_cost=1000.0)
    plan = searched(problem, "plan")
    assert plan.length_by_period.tolist() == [20, 20, 0]
    assert plan.objective == pytest.approx(40 + 10)


def test_short_capacity_still_gives_a_plan_that_uses_all_of_it():
    plan = searched(book([(2800, 1000)], [[30, 30]], stance="nominal", capacity=20), "plan")
    assert (plan.length_by_period.tolist(), plan.pieces_short_at_end.tolist()) == ([20, 20], [20])
