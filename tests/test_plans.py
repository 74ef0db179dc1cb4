"""A plan's own figures, against arithmetic."""

import pytest

from multicut_xl.plans import Plan
from multicut_xl.problem import Item
from tests.books import book
from tests.solve.oracle import run_of

ITEMS = [Item("A", 1000, 2000, stock=5), Item("B", 600, 1500, backlog=2)]
RUNS = run_of(0, 20, (0, 2, 10), (1, 1, 12)), run_of(1, 6, (1, 3, 4), roll=2100.0)


def plan(**settings):
    settings = {"stance": "nominal", "roll_width": [2800, 2100], "edge_trim": 40.0} | settings
    return Plan(book(ITEMS, [[15, 12], [13, 8]], **settings), "plan", RUNS)


def test_stock_and_backlog_carry_from_period_to_period():
    assert plan().net_stock.tolist() == [[10, -2], [-3, 1]]
    assert plan().pieces_short_at_end.tolist() == [2, 0]


def test_the_cost_is_the_sum_of_its_parts():
    costs = plan(paper_cost=[1, 2], setup_cost=7.0, shortfall_cost=3.0, balance_cost=0.1).costs
    expected = {"paper": 20 + 2 * 6 * 0.75, "setups": 14, "holding": 11, "backlog": 25, "risk": 0, "shortfall": 6}
    assert costs == pytest.approx(expected | {"balance": 1.4})


@pytest.mark.parametrize(("balance_cost", "blank"), [(0.7, 0), (0.8, 14)])
def test_blank_paper_runs_only_when_it_is_cheaper_than_an_uneven_load(balance_cost, blank):
    assert plan(balance_cost=balance_cost).blank_paper_length.tolist() == [0, blank]


def test_all_the_paper_is_either_sheets_or_waste_of_a_named_cause():
    expected = {"product": 20 * 2000 + 24 * 900, "edge_trim": 26 * 40, "side_trim": 20 * 160 + 6 * 260}
    assert plan().paper_areas == pytest.approx(expected | {"idle_lanes": 2 * 600, "blank": 0})


def test_a_knife_moves_when_the_run_before_had_none_in_its_place():
    runs = RUNS[0], run_of(0, 3, (0, 1, 1), (1, 2, 2))
    assert Plan(plan().problem, "plan", runs).knife_moves == ((1020, 2020, 2620), (1620, 2220))
