"""Order books for tests, built without the reader."""

import numpy as np

from multicut_xl.problem import Item, Problem
from multicut_xl.settings import Settings

MILL = "lots", "lines", "fixed_runs", "actuals", "previous"  # Keywords that are no settings.
FIELDS = {"lots": "rolls_table", "previous": "previous_named_runs"}  # A `Problem` has longer names for two of them.


def book(sizes, demand, tables=None, **settings):
    """`sizes` holds Items or (width, length) pairs; `demand` holds one number, or one row, for each."""
    items = [size if isinstance(size, Item) else Item(f"S{n + 1}", *size) for n, size in enumerate(sizes)]
    demand = np.array(demand, dtype=float).reshape(len(items), -1)
    mill = {name: settings.pop(name) for name in MILL if name in settings}
    if "lots" in mill:
        settings["roll_width"] = sorted({lot.width for lot in mill["lots"]})
    settings = {"roll_width": 2800, "slitters": 7, "cutters": 3} | settings
    for name in {"roll_width", "capacity", "paper_cost", "hours"} & set(settings):
        settings[name] = tuple(np.atleast_1d(settings[name]).astype(float).tolist())
    periods = tuple(f"Day {t + 1}" for t in range(demand.shape[1]))
    mill = {FIELDS.get(name, name): value for name, value in mill.items()}
    tables = {name: np.array(table, dtype=float) for name, table in (tables or {}).items()}
    return Problem(
        Settings(**settings), tuple(items), periods, demand, tables, **{name: tuple(v) for name, v in mill.items()}
    )


def random_book(seed, items, periods=1, **settings):
    rng = np.random.default_rng(seed)
    sizes = zip(rng.integers(250, 1500, items).tolist(), rng.integers(600, 2400, items).tolist(), strict=True)
    return book(list(sizes), rng.integers(0, 400, (items, periods)), **settings)
