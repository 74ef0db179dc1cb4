"""A small mill for the tests of closing and importing. A metre of its roll makes two sheets of A, or four of B."""

from pathlib import Path

import pandas as pd

import multicut_xl as mc
from multicut_xl.book.importing import import_exports

MON, TUE, WED, THU, FRI, SAT, SUN, NEXT_MON = (f"2031-03-{day:02}" for day in range(3, 11))
WEEK = [MON, TUE, WED, THU, FRI]
MACHINE = {"slitters": 7, "cutters": 3, "stance": "nominal", "holding_cost": 0.01, "shortfall_cost": 50}
WIDTHS = {"A": 1400, "B": 700}


def table(header, *rows):
    return pd.DataFrame(list(rows), columns=header.split(","))


def lines(*rows, more=""):
    """Each row is an order, an item, a due date and a quantity, and then the columns in `more`."""
    return table(",".join(filter(None, ["order,item,due,quantity", more])), *rows)


def runs(*rows):
    """Each row is a period, an item and a length. The item fills the roll."""
    filled = [(day, n, 2800, length, item, 2800 // WIDTHS[item]) for n, (day, item, length) in enumerate(rows, 1)]
    return table("period,run,roll_width,length,item,lanes", *filled)


def plan_of(*rows):
    """Return a plan's record, from rows as for `runs`."""

    def run(period, item, length):
        lanes = [{"item": item, "lanes": 2800 // WIDTHS[item], "cuts": length}]
        return {"period": period, "roll_width": 2800, "length": length, "lanes": lanes}

    return {"runs": [run(*row) for row in rows]}


def book(orders=None, *, periods=WEEK, forecast=None, stock=(0, 0), plan=(), **settings):
    """Return a book of the items A and B. The `forecast` is A's, and `plan` has rows as for `runs`."""
    items = pd.DataFrame({"item": list(WIDTHS), "width": list(WIDTHS.values()), "length": 1000, "stock": stock})
    demand = table(",".join(["item", *periods]), ["A", *(forecast or [0] * len(periods))], ["B"] + [0] * len(periods))
    if "rolls" not in settings:
        settings["roll_width"] = 2800
    previous = None if plan is None else plan_of(*plan)
    return mc.read(items, demand, orders=orders, previous=previous, **MACHINE | settings)


def stock_of(orders):
    return {item.name: item.stock for item in orders._problem.items if item.stock}


def open_lines(orders):
    """Return each open line's order and pieces."""
    problem = orders._problem
    return [(line.order, line.open_pieces) for line in problem.lines + problem.lines_due_later]


def pieces_cut(plan):
    return plan.lanes["pieces"].sum()


def imported(orders, folder, settings=None, **exports):
    """Return what taking in the frames gives, and the new book. Each keyword is only a file's name."""
    paths = [Path(folder, f"{name}.csv") for name in exports]
    for path, export in zip(paths, exports.values(), strict=True):
        export.to_csv(path, index=False)
    taken = import_exports(orders._problem, paths, settings)
    return taken, type(orders)(taken.problem, ())
