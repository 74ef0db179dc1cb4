"""The running order."""

import math
from itertools import groupby, permutations, product

from multicut_xl.plans import Plan
from multicut_xl.problem import Item
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.heuristics import heuristic_plan
from multicut_xl.solve.sequence import running_order
from tests.books import book, random_book
from tests.solve.oracle import run_of


def moves(problem, runs):
    return sum(map(len, Plan(problem, "plan", tuple(runs)).knife_moves))


def test_a_few_runs_get_the_order_and_layouts_that_move_fewest_knives():
    problem = book([(500, 9), (700, 9), (900, 9), (350, 9)], [1] * 4)
    lanes = [((0, 2, 1), (1, 1, 1)), ((2, 1, 1), (3, 2, 1)), ((1, 2, 1), (2, 1, 1)), ((0, 3, 1), (3, 1, 1))]
    runs = [run_of(0, 9, *pattern) for pattern in lanes]
    layouts = [[run._replace(lane_groups=layout) for layout in permutations(run.lane_groups)] for run in runs]
    fewest = min(moves(problem, order) for chosen in product(*layouts) for order in permutations(chosen))
    assert moves(problem, running_order(Model.of(problem, "plan"), runs, math.inf)) == fewest < moves(problem, runs)


def test_runs_are_grouped_by_grade_and_roll_and_a_day_starts_on_the_last_days_roll():
    problem = book([Item("A", 500, 9, "kraft"), Item("B", 700, 9, "liner")], [[1, 1]] * 2, roll_width=[2800, 2000])
    runs = [
        run_of(period, 9, (item, lanes, 1), roll=roll)
        for lanes, period, item, roll in product([1, 2], [1, 0], [0, 1], [2800, 2000])
    ]
    ordered = running_order(Model.of(problem, "plan"), runs, math.inf)
    stocks = [key for key, _ in groupby((run.lane_groups[0].item, run.roll_width) for run in ordered)]
    assert [run.period for run in ordered] == [0] * 8 + [1] * 8
    assert [item for item, _ in stocks] == [0, 0, 1, 1, 1, 0, 0]


def test_ordering_changes_no_run_even_when_time_is_up():
    problem = random_book(4, 30)
    runs = heuristic_plan(problem, "knapsack").runs
    for deadline in math.inf, -math.inf:
        ordered = running_order(Model.of(problem, "plan"), runs, deadline)
        assert sorted(run._replace(lane_groups=tuple(sorted(run.lane_groups))) for run in ordered) == sorted(runs)
