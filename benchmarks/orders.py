"""Seeded order lists with the means and spreads that the study gives for its private data.

python -m benchmarks.orders 55 --periods 7 --seed 1 > week.csv
"""

from __future__ import annotations

import argparse
from typing import Any

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.problem import Item, Problem
from multicut_xl.settings import Settings

MACHINE: dict[str, Any] = {"roll_width": (2800.0,), "slitters": 7, "cutters": 3}
CLASSES = {1: (11, 20), 2: (21, 30), 3: (31, 40), 4: (41, 50), 5: (51, 60)}  # Fewest and most items.
WIDTH = (754, 350)  # Mean and standard deviation.
LENGTH = (1474, 512)  # Mean and standard deviation.
DEMAND = (455, 711)  # Mean and standard deviation.
DAY_TO_DAY = 0.3  # How much one item's forecast varies over the periods. The study does not say.


def order_book(items: int, periods: int = 1, seed: int = 0, **settings: Any) -> Problem:
    """Return a problem on the study's machine, unless `settings` differ. Its sizes do not depend on `periods`."""
    rng = np.random.default_rng([seed, items])
    widths = _skewed(rng, *WIDTH, items).clip(150, 2600).round().tolist()
    lengths = _skewed(rng, *LENGTH, items).round().tolist()
    # The items' levels and the days' swings together have the study's spread.
    level_spread = ((DEMAND[0] ** 2 + DEMAND[1] ** 2) / (1 + DAY_TO_DAY**2) - DEMAND[0] ** 2) ** 0.5
    demand = _skewed(rng, DEMAND[0], level_spread, items, 1) * _skewed(rng, 1, DAY_TO_DAY, items, periods)
    return Problem(
        Settings(**MACHINE | settings),
        tuple(Item(f"S{n + 1:03}", widths[n], lengths[n]) for n in range(items)),
        tuple(f"Day {t + 1}" for t in range(periods)),
        np.maximum(1, demand.round()),
    )


def class_books(number: int, lists: int, periods: int, seed: int = 0, **settings: Any) -> list[Problem]:
    """Return so many order books of one of the study's classes, with item counts spread evenly across it."""
    fewest, most = CLASSES[number]
    counts = [fewest + int((n + 0.5) * (most - fewest + 1) / lists) for n in range(lists)]
    return [order_book(count, periods, seed * 1000 + n, **settings) for n, count in enumerate(counts)]


def csv_text(problem: Problem) -> str:
    """Return the order book as a one-table file. It holds no settings."""
    lines = [",".join(["item", "width", "length", *problem.periods])]
    for item, demand in zip(problem.items, problem.demand, strict=True):
        lines.append(",".join([item.name, *(f"{value:.0f}" for value in (item.width, item.length, *demand))]))
    return "\n".join(lines) + "\n"


def _skewed(rng: np.random.Generator, mean: float, deviation: float, *shape: int) -> Floats:
    """Draw log-normal values with this mean and standard deviation."""
    variance = np.log1p((deviation / mean) ** 2)
    return rng.lognormal(np.log(mean) - variance / 2, variance**0.5, shape)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Print a synthetic order list as CSV.")
    parser.add_argument("items", type=int)
    parser.add_argument("--periods", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0)
    print(csv_text(order_book(**vars(parser.parse_args()))), end="")
