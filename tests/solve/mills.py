"""Random books under random mixes of a mill's rules."""

from dataclasses import replace

import numpy as np

from multicut_xl.machines import MachineRow
from multicut_xl.problem import Actual, Item, OrderLine
from multicut_xl.rolls import RollLot
from multicut_xl.runs import NamedRun
from tests.books import book
from tests.solve.oracle import fits, run_of


def chooser(rng):
    def sometimes(value, otherwise=0.0):
        return value if rng.random() < 0.45 else otherwise

    return sometimes


def any_mill(seed, count, periods, scale):
    """Return a forecast of up to `scale` pieces a period, on one machine, with every rule on or off at random."""
    rng = np.random.default_rng(seed)
    sometimes = chooser(rng)
    grades = sometimes("AB", "A")
    lengths = rng.choice([10.0, 14.0, 23.0], count).tolist()
    items = [Item(f"S{n}", int(rng.integers(22, 52)), lengths[n], grades[n % len(grades)]) for n in range(count)]
    web = 12.0 * scale
    lots = [
        RollLot(grade, width, sometimes(rng.uniform(0.3, 1), None), sometimes(web * rng.uniform(0.5, 3), np.inf), when)
        for grade in grades
        for width, when in [(80, 0), *sometimes([(55, int(rng.integers(periods)))], [])]
    ]
    done = sometimes(1, 0) if periods > 1 else 0
    fixed = [run_of(t, 2 * lengths[0], (0, 1, 2), roll=80) for t in sometimes(sorted({0, done}), [])]
    lots += [RollLot(items[0].grade, 80, None, sum(run.length for run in fixed))]
    previous = [NamedRun("Day 1" if periods < 2 else "Day 2", 80, web, ((items[-1].name, 1, 2),))]
    clock = {"speed": web / 30, "hours": 1 + 2 / scale, "setup_minutes": 6.0, "roll_change_minutes": sometimes(20.0)}
    return book(
        items,
        rng.integers(0, scale + 1, (count, periods)),
        unit="m", slitters=int(rng.integers(1, 3 + count // 3)), cutters=int(rng.integers(1, 3)), gap=0.0,
        lots=lots, fixed_runs=fixed, done_periods=done, actuals=sometimes([Actual(0, 0, 1, 2)], []),
        share_cutters=sometimes("yes", "no"), blade_width=sometimes(1.5), min_run=sometimes(web / 2),
        setup_cost=sometimes(9.0), roll_change_cost=sometimes(13.0), split_cost=sometimes(4.0),
        overrun=sometimes(0.5), underrun=sometimes(0.34), shortfall_cost=sometimes(30.0), backlog_cost=14.0,
        balance_cost=sometimes(0.4) * (scale > 9), stance=str(rng.choice(["nominal", "budget", "distribution-free"])),
        **sometimes(clock, {}), **sometimes({"previous": previous, "change_cost": 7.0}, {}),
    )  # fmt: skip


def with_machines(problem, seed, count, scale):
    """Return the book on so many machines, each with limits and figures of its own at random."""
    rng = np.random.default_rng([seed, 1])
    sometimes = chooser(rng)
    web = 12.0 * scale
    rows = []
    for number in range(count):
        hours = tuple(rng.choice([0.0, 1.0, 1.0, 1.5], len(problem.periods)).tolist())
        figures = {
            "slitters": int(rng.integers(1, 4)), "cutters": int(rng.integers(1, 3)), "share_cutters": "yes",
            "edge_trim": 2.0, "blade_width": 1.0, "min_run": web / 3, "max_trim": float(rng.integers(12, 40)),
            "setup_cost": float(rng.integers(0, 15)), "roll_change_cost": float(rng.integers(0, 20)),
        }  # fmt: skip
        own = {name: value for name, value in figures.items() if sometimes(True)}
        own |= sometimes({"speed": web / rng.uniform(20, 60), "hours": hours, "setup_minutes": 4.0}, {})
        if number:  # The first machine takes every size, so that each item has one.
            limits = {"max_roll_width": 60.0, "min_width": 30.0, "min_length": 12.0, "max_length": 20.0}
            own |= {name: value for name, value in limits.items() if rng.random() < 0.25}
        rows.append(MachineRow(f"M{number}", own))
    items = tuple(replace(item, machines=("M0",)) if rng.random() < 0.2 else item for item in problem.items)
    previous = problem.previous_named_runs and tuple(
        run._replace(machine=rows[-1].name) for run in problem.previous_named_runs
    )
    problem = replace(problem, items=items, machines_table=tuple(rows), previous_named_runs=previous)
    return replace(problem, fixed_runs=tuple(run for run in problem.fixed_runs if _may_be_fixed(problem, run)))


def _may_be_fixed(problem, run):
    machine = problem.machines[run.machine]
    minutes = machine.setup_minutes + machine.roll_change_minutes + run.length / (machine.speed or np.inf)
    in_time = minutes < problem.working_minutes[run.machine, run.period]
    return in_time and fits(problem, [lane[:2] for lane in run.lane_groups], run.roll_width, run.machine)


def with_lines(problem, seed, count, scale):
    """Return the book with so many order lines in place of its forecast, or beside a little of it.

    Lines have tolerances, priorities, late costs and part shipments at random, and items have spoilage and filler.
    """
    rng = np.random.default_rng([seed, 2])
    sometimes = chooser(rng)
    lines = []
    for _ in range(count):
        wanted = int(rng.integers(1, scale + 1))
        shipped = sometimes(int(rng.integers(0, wanted // 2 + 2)), 0)
        terms = {
            "overrun": sometimes(rng.choice([0.1, 0.5]), None), "underrun": sometimes(rng.choice([0.1, 0.34]), None),
            "priority": sometimes(3.0, 1.0), "late_cost": sometimes(rng.uniform(0, 30 * scale), None),
        }  # fmt: skip
        item = int(rng.integers(len(problem.items)))
        period = int(rng.integers(-1, len(problem.periods)))
        lines.append(OrderLine(item, period, wanted + shipped, shipped=shipped, **terms))
    items = tuple(
        replace(item, spoilage=sometimes(0.2, None), filler=sometimes(scale // 2), stock=sometimes(scale // 2))
        for item in problem.items
    )
    forecast = problem.forecast * (rng.random((len(items), 1)) < 0.2)
    problem = replace(problem, items=items, forecast=forecast, lines=tuple(lines), fixed_runs=(), actuals=())
    return problem.with_settings(late_cost=sometimes(40.0 * scale), done_periods=0, backlog_cost=sometimes(14.0, 1.0))
