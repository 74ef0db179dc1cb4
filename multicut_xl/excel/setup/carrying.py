"""Next week's problem: what this week's done periods leave, and what is still to come."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.excel.live.entries import lines_apart
from multicut_xl.excel.setup.next_periods import history_dates, rolled_on
from multicut_xl.plans import Plan
from multicut_xl.problem import Observation, OrderLine, Problem
from multicut_xl.report.facts.deliveries import Delivery, allotted
from multicut_xl.report.facts.wording import count
from multicut_xl.rolls import Lot
from multicut_xl.tables import BY_PERIOD


def carried_over(problem: Problem, today: date) -> Problem:
    """It has as many periods, and no forecast in the new ones. Its `warnings` say what was carried."""
    problem = lines_apart(problem)
    done, size = _periods_over(problem), len(problem.periods)
    problem = problem.with_settings(done_periods=done)
    calendar, like = rolled_on(problem, done)
    net = (problem.already_made.sum(axis=1) - problem.needed_to_date[:, done - 1]).round(6)
    fell_due = [one for one in allotted(Plan(problem, "plan", ())) if one.line.period < done]
    # A tolerance is settled at the end of the plan. Carried over, the last few sheets would get a run of their own.
    waived = _within_underrun(problem, fell_due, (-net).clip(0)) * (done == size)
    overdue, backlog = _overdue(fell_due, (-net).clip(0) - waived)
    own = zip(problem.items, net.clip(0).tolist(), backlog.round(6).tolist(), strict=True)
    varying = {name: values for name in BY_PERIOD if len(values := getattr(problem.settings, name)) > 1}
    history = _observations(problem, today)
    following = replace(
        problem.with_settings(
            done_periods=0,
            start_date=str(calendar.start or ""),
            **{name: tuple(values[t] for t in like) for name, values in varying.items()},
        ),
        items=tuple(replace(item, stock=stock, backlog=owed) for item, stock, owed in own),
        periods=calendar.labels,
        forecast=_shifted(problem.forecast, done, 0),
        tables={
            name: {"deviations": _shifted(table, done, np.nan), "budgets": table}.get(name, table[:, like])
            for name, table in problem.tables.items()
        },
        history=problem.history + history,
        lots=tuple(_paper_left(problem)),
        lines=(*overdue, *(replace(one, period=one.period - done) for one in problem.lines if one.period >= done)),
        fixed_runs=tuple(run._replace(period=run.period - done) for run in problem.kept_runs),
        actuals=tuple(replace(one, period=one.period - done) for one in problem.actuals if one.period >= done),
        previous=None,
    )
    over = sum(max(0.0, one.over) for one in fell_due)
    return replace(following, warnings=tuple(_notes(following, done, waived.sum(), over, history)))


def _periods_over(problem: Problem) -> int:
    """Nobody needs to close a week's last days if the mill is shut and nothing is due."""
    idle = not problem.is_open.any() and not problem.kept_runs and not problem.demand[:, problem.done :].any()
    return len(problem.periods) if idle else problem.done


def _shifted(table: Floats, done: int, unknown: float) -> Floats:
    return np.pad(table[:, done:], ((0, 0), (0, done)), constant_values=unknown)


def _within_underrun(problem: Problem, fell_due: list[Delivery], owed: Floats) -> Floats:
    """By item. Where one is short beyond its underrun, the lines that shipped complete are settled all the same."""
    accepted = np.zeros_like(owed)
    for delivery in fell_due:
        if delivery.ready is not None:
            accepted[delivery.line.item] += max(0.0, -delivery.over)
    return np.where(owed <= problem.allowed_under[:, -1] + 1e-6, owed, np.minimum(owed, accepted))


def _overdue(fell_due: list[Delivery], owed: Floats) -> tuple[list[OrderLine], Floats]:
    """The lines that were due and are not complete, for what each lacks; and the rest of what is `owed`, by item."""
    lines, owed = [], owed.copy()
    for delivery in fell_due:
        line = delivery.line
        lacking = round(min(delivery.quantity - delivery.delivered, float(owed[line.item])), 6)
        if delivery.ready is None and lacking > 0:
            owed[line.item] -= lacking
            lines.append(replace(line, period=-1, quantity=lacking))
    return lines, owed


def _paper_left(problem: Problem) -> Iterator[Lot]:
    """Each period takes the oldest paper that is there, then what can be bought, and only then a later delivery."""
    lots, done = problem.lots, problem.done
    left = [lot.available for lot in lots]
    own = {roll: [n for n, lot in enumerate(lots) if lot.roll == roll] for roll in problem.paper.rolls}
    for run in problem.done_runs:
        wanted, numbers = run.length, own[problem.paper.rolls[problem.roll_of(run)]]
        for *_, n in sorted((lots[n].period > run.period, left[n] == math.inf, lots[n].period, n) for n in numbers):
            taken = min(wanted, left[n])
            left[n], wanted = round(left[n] - taken, 6), wanted - taken
    for n, lot in enumerate(lots):
        # A row that is used up goes, but a roll keeps one, and what any of its rows said of it.
        numbers = own[lot.roll]
        if left[n] or (n == numbers[0] and not any(left[other] for other in numbers)):
            rows = [vars(lots[other]) for other in (n, *numbers)]
            facts: dict[str, Any] = {
                name: next((row[name] for row in rows if row[name] is not None), None)
                for name in ("price", "price_weight", "grammage", "reel_length")
            }
            yield replace(lot, available=left[n], period=max(0, lot.period - done), **facts)


def _observations(problem: Problem, today: date) -> tuple[Observation, ...]:
    """Order lines are not forecasts, so they count on neither side."""
    forecast, known = problem.forecast, {(past.date, past.item) for past in problem.history}
    actual = (problem.demand - replace(problem, actuals=()).demand + forecast).clip(0).round(6)
    return tuple(
        Observation(day, item.name, float(forecast[n, t]), float(actual[n, t]))
        for t, day in enumerate(history_dates(problem, problem.done, today))
        for n, item in enumerate(problem.items)
        if (forecast[n, t] or actual[n, t]) and (day, item.name) not in known
    )


def _notes(problem: Problem, new: int, waived: float, over: float, history: tuple[Observation, ...]) -> Iterator[str]:
    stock = count(sum(item.stock for item in problem.items), "piece")
    lines = count(len(problem.lines + problem.later_lines), "open order line")
    paper = ", and the paper that is left" * bool(problem.lots)
    yield f"Carried over: {stock} in stock, {problem.backlog.sum():,.0f} overdue, {lines}{paper}."
    span = " to ".join(dict.fromkeys((problem.periods[-new], problem.periods[-1])))
    yield f"Enter the forecast and the orders for {span}."
    if waived:
        yield f"{waived:,.0f} pieces that were short within the underrun are settled, and no longer owed."
    if over >= 0.5:
        yield (
            f"The stock includes {count(over, 'piece')} that Deliveries gives to customers beyond their orders. "
            "Take any that have shipped off the stock on Items."
        )
    if history:
        yield f"Past demand gains {count(len(history), 'row')}, dated from {history[0].date}."
