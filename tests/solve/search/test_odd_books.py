"""Odd but ordinary books, each with its answer by arithmetic."""

import pytest

from multicut_xl.problem import Item
from multicut_xl.solve import solve
from tests.books import book
from tests.solve.oracle import assert_valid, searched

BOOKS = {
    "one item": (book([(700, 1000)], [40]), 10),
    "no demand": (book([(700, 1000), (900, 800)], [[0, 0], [0, 0]]), 0),
    "stock covers everything": (book([Item("A", 700, 1000, stock=90)], [[40, 30]]), 0),
    "as wide as the roll": (book([(2800, 1500), (1400, 1000)], [10, 8]), 15 + 4),
    "one beside ten million": (book([(1300, 1000), (200, 700)], [10_000_000, 1]), 5_000_000),
    "thousandths of an inch": (book([(33.333, 12), (33.335, 12)], [6, 2], roll_width=100, unit="in"), 2 + 1),
    "one cutter": (book([(1500, 1000), (1300, 1000)], [10, 10], cutters=1), 10 + 5),
    "forty slitters": (book([(70, 1000), (69, 500)], [400, 800], slitters=40), 10 + 10),
}


@pytest.mark.parametrize("name", BOOKS)
@pytest.mark.parametrize("job", ["plan", "cut"])
def test_an_odd_book_takes_the_least_paper(name, job):
    problem, length = BOOKS[name]
    plan = searched(problem.with_settings(stance="nominal"), job)
    assert_valid(plan)
    assert not plan.pieces_short_at_end.any()
    assert plan.length_by_period.sum() == pytest.approx(length)


@pytest.mark.parametrize(
    "free", [{"paper_cost": 0}, {"holding_cost": 0.0}, {"paper_cost": 0, "holding_cost": 0.0}], ids=str
)
def test_what_is_free_is_not_wasted_and_the_orders_still_ship(free):
    plan = searched(book([(1400, 1000), (700, 500)], [[20, 20], [40, 40]], stance="nominal", **free), "plan")
    assert_valid(plan)
    assert plan.net_stock.min() >= 0
    assert not plan.net_stock[:, -1].any()
    assert plan.length_by_period.sum() == pytest.approx(30)


@pytest.mark.parametrize("job", ["plan", "cut"])
def test_with_no_costs_at_all_the_orders_are_still_made(job):
    plan = solve(book([(1400, 1000)], [[20, 20]], paper_cost=0, holding_cost=0.0, backlog_cost=0.0), job)
    assert_valid(plan)
    assert (plan.objective, plan.length_by_period.sum(), plan.pieces_short_at_end.sum()) == (0, 20, 0)
