"""The generator of order lists, and the tables that are made from them."""

import numpy as np
import pytest

from benchmarks import paper, published
from benchmarks.orders import class_books, csv_text, order_book
from multicut_xl.inputs import read_file
from tests.books import book


def test_generated_orders_have_the_papers_means_and_spreads():
    orders = order_book(100_000)
    for values, mean, spread in (
        (orders.item_widths, 754, 350),
        (orders.item_lengths, 1474, 512),
        (orders.demand, 455, 711),
    ):
        assert values.mean() == pytest.approx(mean, rel=0.02)
        assert values.std() == pytest.approx(spread, rel=0.06)
        assert np.median(values) < mean
    assert orders.item_widths.max() <= 2800
    assert orders.demand.min() >= 1


def test_a_seed_gives_the_same_orders_and_they_read_back(tmp_path):
    (tmp_path / "week.csv").write_text(csv_text(order_book(20, 7, seed=4)))
    read = read_file(tmp_path / "week.csv", {"roll_width": 2800, "slitters": 7, "cutters": 3})
    again = order_book(20, 7, 4)
    assert read.items == again.items
    assert np.array_equal(read.demand, again.demand)
    assert order_book(20, 7, seed=5).items != again.items


def test_the_five_classes_span_11_to_60_items():
    assert [len(orders.items) for n in range(1, 6) for orders in class_books(n, 10, 1)] == list(range(11, 61))


@pytest.mark.parametrize("table", [published.TABLE_1, published.TABLE_2, published.TABLE_3])
def test_the_published_classes_average_to_the_published_mean(table):
    for name, mean in table["Mean"].items():
        rounding = 0.1 if name.endswith(("time", "patterns")) else 0.011
        assert np.mean([table[f"Class {n}"][name] for n in range(1, 6)]) == pytest.approx(mean, abs=rounding)


def test_tables_1_and_2_set_our_figures_beside_the_papers():
    # Together the two take 10 m, and apart 15 m.
    figures = paper.day_figures(book([(600, 1000), (400, 500)], [10, 20], roll_width=1000, slitters=2), time_limit=30)
    results = {"Mean": [figures]}
    assert "| 66.7 (86.7) | 66.7 (86.4) | 66.7 (83.8) | 66.7 (83.4) | 66.7 |" in paper.table_1(results)
    assert "| Mean | 100.00 (100.52) |" in paper.table_2(results)


def test_table_3_averages_each_class_and_divides_the_means():
    def figures(problem):
        costs = {
            "nominal": 2 * len(problem.items),
            "box": 100,
            "budget": len(problem.items),
            "expected": 9,
            "tuned": 10,
        }
        return {f"{s} {name}": costs[s] for s in costs for name in ("objective", "realised", "gap", "time")}

    table = paper.table_3(paper.by_class(figures, lists=2, periods=7, seed=0))  # Class 1 has 13 and 18 items.
    assert "| Class 1 | 31.0 (77.9) | 100.0 (83.6) | 15.5 (65.6) | 9.0 |" in table
    assert "| `budget` over `nominal` | 0.50 (0.83) | 0.50 to 0.50 |" in table
    assert "| `expected` over `budget` at gamma 0.3 | 0.90 | 0.90 to 0.90 |" in table
