"""Fortnights in which something goes wrong each day. Each morning the book must equal a simple ledger.

The ledger shares no code with the book. It reports a shipment only where a planner would have to: where it is early,
in part or withheld, where the line has a tolerance, or where there is too little for all the lines that are due.
"""

import math
import random
from dataclasses import dataclass, field
from datetime import date, timedelta

import pandas as pd
import pytest

import multicut_xl as mc
from multicut_xl.inputs import table_rows
from tests.book.mill import imported, table

pytestmark = pytest.mark.usefixtures("quick_solver")

SIZES = {"A": (1380, 1000), "B": (690, 500), "C": (920, 250)}
ROLLS = (2800, 2100)
ONE_MACHINE = {"slitters": 7, "cutters": 3, "speed": 20, "hours": 8}
MACHINES = table(
    "machine,max_roll_width,min_width,max_trim,speed", ("East", None, 700, 800, 20), ("West", 2100, None, None, 15)
)


@dataclass
class Line:
    item: str
    due: date
    quantity: int
    underrun: float
    shipped: int = 0

    @property
    def open(self):
        return self.quantity - self.shipped

    @property
    def least(self):
        return math.ceil(round(self.quantity * (1 - self.underrun), 6)) - self.shipped


@dataclass
class Ledger:
    dice: random.Random
    spoilage: float
    today: date = date(2031, 3, 3)
    stock: dict = field(default_factory=lambda: dict.fromkeys(SIZES, 0))
    paper: dict = field(default_factory=lambda: dict.fromkeys(ROLLS, 90_000))
    lines: dict = field(default_factory=dict)
    orders_taken: int = 0

    def take_order(self):
        self.orders_taken += 1
        due = self.today + timedelta(self.dice.randrange(7))
        line = Line(self.dice.choice("ABC"), due, self.dice.randrange(400, 4000), self.dice.choice([0, 0, 0.05]))
        self.lines[f"N{self.orders_taken}"] = line

    def ship(self, order, pieces):
        line = self.lines[order]
        self.stock[line.item] -= pieces
        line.shipped += pieces
        if line.least <= 0:
            del self.lines[order]

    def work(self, runs):
        """Run the day's runs, with mishaps. Return the reports on them."""
        reports = {}
        if runs and self.dice.random() < 0.4:
            stopped = self.dice.choice(runs)
            stopped["length"] = round(stopped["length"] * self.dice.choice([0, 0.3, 0.8]))
            for lane in stopped["lanes"]:
                lane["cuts"] = min(lane["cuts"], stopped["length"] * 1000 // SIZES[lane["item"]][1])
            reports["ran"] = pd.DataFrame(
                [run | lane | {"run": n} for n, run in enumerate(runs) for lane in run["lanes"]]
            )
            reports["ran"] = reports["ran"].drop(columns=["start", "end"], errors="ignore")
        cut = dict.fromkeys(SIZES, 0)
        for run in runs:
            self.paper[run["roll_width"]] -= run["length"]
            for lane in run["lanes"]:
                cut[lane["item"]] += lane["lanes"] * lane["cuts"]
        good = {item: math.ceil(round(pieces * (1 - self.spoilage), 6)) for item, pieces in cut.items()}
        if self.dice.random() < 0.4:
            spoilt = self.dice.choice("ABC")
            good[spoilt] = int(good[spoilt] * self.dice.uniform(0.7, 1))
            reports["actuals"] = table("item,made", (spoilt, good[spoilt]))
        for item, pieces in good.items():
            self.stock[item] += pieces
        return reports

    def load_trucks(self):
        """Ship what is due before the next working day, and now and then something else. Return the report."""
        self.today += timedelta(3 if self.today.weekday() == 4 else 1)
        reported = {}
        if self.lines and self.dice.random() < 0.5:
            order = self.dice.choice(list(self.lines))
            line = self.lines[order]
            reported[order] = (line.item, int(min(line.open, self.stock[line.item]) * self.dice.choice([0, 0.5, 1])))
            self.ship(order, reported[order][1])
        for item in SIZES:
            due = {order: line for order, line in self.lines.items() if line.item == item and line.due < self.today}
            due = {order: line for order, line in due.items() if order not in reported}
            is_short = sum(line.open for line in due.values()) > self.stock[item]
            for order, line in due.items():
                pieces = min(line.open, self.stock[item]) if self.stock[item] >= line.least else 0
                if line.underrun or (is_short and len(due) > 1):
                    reported[order] = (item, pieces)
                self.ship(order, pieces)
        return table("order,item,quantity", *((order, *what) for order, what in reported.items()))

    def overnight(self):
        """Take new orders, and let a line move, go or ship unreported. Return the morning's exports."""
        exports = {}
        order = self.dice.choice(list(self.lines)) if self.lines else None
        mishap = self.dice.choice(["moved", "cancelled", "collected", "counted"])
        if order and mishap == "moved":
            self.lines[order].due = self.today + timedelta(self.dice.randrange(5))
        elif order and mishap == "collected":
            line = self.lines[order]
            self.ship(order, min(line.least - 1, self.stock[line.item]))
        else:
            if order and mishap == "cancelled":
                del self.lines[order]
            self.stock[self.dice.choice("ABC")] += self.dice.randrange(50)
            self.paper[self.dice.choice(ROLLS)] -= self.dice.randrange(200)
            exports = {"count": table("item,stock", *self.stock.items()), "paper": self.rolls()}
        self.take_order()
        self.take_order()
        return exports | {"lines": self.order_lines()}

    def order_lines(self):
        rows = [(order, *vars(line).values()) for order, line in self.lines.items()]
        return table("order,item,due,quantity,underrun,shipped", *rows)

    def rolls(self):
        return table("width,available", *self.paper.items())


def a_run_for_each_line(book, ledger):
    """Plan without the solver: each line that is due within two days gets what it lacks today."""
    runs = []
    free = dict(ledger.stock)
    for line in sorted(ledger.lines.values(), key=lambda line: line.due):
        free[line.item] -= line.open
        if free[line.item] < 0 and line.due <= ledger.today + timedelta(2):
            width, length = SIZES[line.item]
            roll = ledger.dice.choice(ROLLS)
            machine = {}
            if book._problem.machines_table:
                roll = 2100 if line.item == "B" else 2800
                machine = {"machine": "West" if line.item == "B" else "East"}
            lanes = roll // width
            cuts = math.ceil(-free[line.item] / lanes / (1 - ledger.spoilage))
            free[line.item] = 0
            run = {"period": str(ledger.today), "roll_width": roll, "length": math.ceil(cuts * length / 1000)}
            runs.append(run | machine | {"lanes": [{"item": line.item, "lanes": lanes, "cuts": cuts}]})
    return {"runs": runs}


def the_solvers_plan(book, ledger):
    return mc.plan(book).to_dict()


def assert_agrees(book, ledger):
    problem = book._problem
    assert problem.periods[0] == str(ledger.today)
    assert {item.name: item.stock for item in problem.items} == ledger.stock
    assert {lot.width: lot.available for lot in problem.rolls_table} == pytest.approx(ledger.paper)
    lines = {line.order: (line.due, line.open_pieces) for line in problem.lines + problem.lines_due_later}
    assert lines == {order: (str(line.due), line.open) for order, line in ledger.lines.items()}


def live_through(days, seed, planner, folder, **mill):
    ledger = Ledger(random.Random(seed), spoilage=0.013 if seed % 2 else 0)
    for _ in range(6):
        ledger.take_order()
    items = table("item,width,length", *((name, *size) for name, size in SIZES.items()))
    book = mc.read(
        items, orders=ledger.order_lines(), rolls=ledger.rolls(), start_date=str(ledger.today), working_days="Mon-Fri",
        spoilage=ledger.spoilage, preset="mill", **ONE_MACHINE, **mill,
    )  # fmt: skip
    for _ in range(days):
        plan = planner(book, ledger)
        book = mc.read(book, previous=plan)
        reports = ledger.work([run for run in plan["runs"] if run["period"] == str(ledger.today)])
        book = mc.close(book, **reports, shipments=ledger.load_trucks())
        assert_agrees(book, ledger)

        exports = ledger.overnight()
        _, book = imported(book, folder, **exports)
        assert_agrees(book, ledger)
    again, twice = imported(book, folder, **exports)
    assert table_rows(twice._problem) == table_rows(book._problem)
    assert not any(again.line_changes)


@pytest.mark.parametrize(("seed", "machines"), [(0, None), (1, None), (2, MACHINES), (3, MACHINES)])
def test_each_morning_the_book_equals_the_ledger(seed, machines, tmp_path):
    live_through(10, seed, a_run_for_each_line, tmp_path, machines=machines)


def test_so_it_does_with_the_solvers_plans_for_two_machines_with_limits(tmp_path):
    live_through(3, 1, the_solvers_plan, tmp_path, machines=MACHINES, gap=0.2)
