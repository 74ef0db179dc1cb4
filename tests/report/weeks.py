"""Plans made by hand, small enough to work out on paper."""

from dataclasses import replace

import numpy as np

from multicut_xl.machines import MachineRow
from multicut_xl.plans import Plan
from multicut_xl.problem import Item, OrderLine
from multicut_xl.rolls import RollLot
from multicut_xl.runs import LaneGroup, NamedRun, Run
from multicut_xl.settings import STANCES
from multicut_xl.studies.compare import OUT_OF_SAMPLE_DEVIATIONS, SWEEP_GAMMAS, Comparison, SimulatedPlan
from multicut_xl.studies.simulate import Simulation
from tests.books import book

AWKWARD = ["=1+1", "00123", "<b>&amp;", "two\nlines", "3-4", "<r>x</r>", "{=A1}", "https://example.com", "Größe 紙"]


def week(names=("A", "B", "C"), periods=("Mon", "Tue", "Wed"), grades=("Board", "Kraft"), **settings):
    """Tuesday is full and Wednesday closed.

    item   size         made      forecast       stock at the end of each day
    A      1000 x 2000  200, 100  200, 100, 0    0, 0, 0
    B      600 x 1000   150, 100  100, 150, 50   50, 0, -50
    C      900 x 500    400, 0    300, 50, 0     100, 50, 50
    """
    sizes = (1000, 2000, grades[0], 200), (600, 1000, grades[0], 200), (900, 500, grades[1], 100)
    items = [Item(name, *size) for name, size in zip(names, sizes, strict=True)]
    usual = {"roll_width": (2800, 2100), "edge_trim": 20, "capacity": (400, 100, 0), "paper_cost": 2, "setup_cost": 10}
    demand = [[200, 100, 0], [100, 150, 50], [300, 50, 0]]
    problem = replace(book(items, demand, **(usual | {"stance": "nominal"} | settings)), periods=periods)
    runs = (
        Run(0, 2100, 100, (LaneGroup(2, 2, 200),)),
        Run(0, 2800, 200, (LaneGroup(0, 2, 100), LaneGroup(1, 1, 150))),
        Run(1, 2800, 100, (LaneGroup(1, 1, 100), LaneGroup(0, 2, 50))),
    )
    return Plan(problem, "plan", runs, lower_bound=1216)


def changed(plan, **changes):
    """The same runs for a problem with other tables."""
    return replace(plan, problem=replace(plan.problem, **changes))


def mill_week(orders=("4711", "4712", "4713"), customers=("Northfold", "Bluebox"), **settings):
    """`week` with B's demand as order lines, rolls in stock, a clock, a fixed first run and a previous plan.

    Board's 250 m come in reels of 100 m, and more can be bought. The previous plan made all of B on Monday.
    """
    clock = {"speed": 2, "hours": (8, 1.5, 0), "setup_minutes": 10, "roll_change_minutes": 20}
    plan = week(**(clock | settings))
    lines = zip((100, 150, 50), orders, (*customers, ""), strict=True)
    before = ("Mon", 2800, 180, (("B", 1, 150), ("A", 2, 90))), ("Mon", 2800, 40, (("B", 4, 40),))
    return changed(
        plan,
        lines=tuple(
            OrderLine(1, t, pieces, "", *names, is_on_top_of_forecast=False) for t, (pieces, *names) in enumerate(lines)
        ),
        rolls_table=(
            RollLot("Board", 2800, 2, 250, reel_length=100),
            RollLot("Board", 2800),
            RollLot("Kraft", 2100, 1, 400),
        ),
        fixed_runs=plan.runs[:1],
        previous_named_runs=tuple(NamedRun(*run) for run in before),
    )


def single(demand, made, job="plan", size=(1400, 1000), lower_bound=0.0, **settings):
    """One item on one lane, with a run in each period that makes any."""
    problem = book([size], [demand], **({"stance": "nominal"} | settings))
    roll = max(problem.settings.roll_width)
    web = float(problem.cut_lengths[0])
    runs = tuple(Run(t, roll, pieces * web, (LaneGroup(0, 1, pieces),)) for t, pieces in enumerate(made) if pieces)
    return Plan(problem, job, runs, lower_bound)


def ordered(lines, made, forecast=None, item=(), **settings):
    """`single` with order lines. Each is an `OrderLine`, or its period, its quantity and what else it has."""
    plan = single(forecast or [0] * len(made), made, size=Item("A", 1400, 1000, **dict(item)), **settings)
    return changed(plan, lines=tuple(line if isinstance(line, OrderLine) else OrderLine(0, *line) for line in lines))


def two_machines(names=("East", "West"), **settings):
    """Two days on a fast machine and a slow one, which starts an hour later and trims its edges.

    machine  speed  hours  day 1                day 2
    East     2      8, 8   A: 300 m             A: 100 m
    West     1      4, 4   B: 150 m, A: 50 m    none

    A is two lanes and B one. Every sheet is 1 m long, the reels are 200 m, and a set-up takes 10 minutes.
    """
    rows = (
        MachineRow(names[0], {"speed": 2, "hours": (8,)}),
        MachineRow(names[1], {"speed": 1, "hours": (4,), "start_time": "07:00", "edge_trim": 40}),
    )
    lines = OrderLine(0, 0, 700, order="4711"), OrderLine(0, 1, 200, order="4712"), OrderLine(1, 0, 150, order="4713")
    lots = [RollLot("", 2800, 1, reel_length=200)]
    problem = book([Item("A", 1300, 1000), Item("B", 2700, 1000)], [[0, 0]] * 2, lines=lines, lots=lots, **settings)
    problem = replace(problem.with_settings(setup_minutes=10), machines_table=rows)
    runs = (
        Run(0, 2800, 300, (LaneGroup(0, 2, 300),), 0),
        Run(0, 2800, 150, (LaneGroup(1, 1, 150),), 1),
        Run(0, 2800, 50, (LaneGroup(0, 2, 50),), 1),
        Run(1, 2800, 100, (LaneGroup(0, 2, 100),), 0),
    )
    return Plan(problem, "plan", runs)


def comparison(means, best_gamma=0.3, at_best_gamma=1000, calibration=None, **settings):
    """The stances cost `means`, each 100 more or less, and a gamma costs more the further it is from the best."""
    plan = week(**({"stance": "budget"} | settings))

    def contender(mean, fill_rate):
        costs = {"paper": 750, "setups": 30, "holding": mean - 800, "backlog": 15, "shortfall": 2, "balance": 3}
        return SimulatedPlan(plan, Simulation(np.array([mean - 100.0, mean + 100.0]), costs, fill_rate))

    means = (*means, max(means))
    stances = dict(zip(STANCES, map(contender, means, (0.8, 0.9, 0.99, 0.95, 0.97)), strict=True))
    sweep = {gamma: contender(round(at_best_gamma + 1000 * abs(gamma - best_gamma)), 0.85) for gamma in SWEEP_GAMMAS}
    normal = {
        sd: {name: mean + 1000 * sd for name, mean in zip(STANCES, means, strict=True)}
        for sd in OUT_OF_SAMPLE_DEVIATIONS
    }
    return Comparison(plan.problem, stances, sweep, normal, calibration)
