"""Problems that hold a search to promises: every line keeps its day, and the plan moves no more than it must.

They only steer. The runs that they lead to are judged, and costed, in the planner's own problem.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.plans import Plan
from multicut_xl.problem import OrderLine, Problem

# A new run must save this share of the plan's cost. That is more than a second search finds by luck with one run.
STEADINESS = 0.002
MARGIN = 10  # A period of lateness costs more than the whole plan, and so many times what the asked lines could add.


def with_lines(problem: Problem, changed: Mapping[int, OrderLine]) -> Problem:
    """Return the problem with other lines in place of some of its own, by their number."""
    forecast = problem.forecast.copy()
    lines = list(problem.lines)
    for number, line in changed.items():
        old = lines[number]
        if not old.beside and old.period >= 0:
            forecast[old.item, old.period] -= old.open
        lines[number] = replace(line, beside=True)
    tables = {**problem.tables, "deviations": problem.deviation}
    return replace(problem, lines=tuple(lines), forecast=forecast.clip(0), tables=tables)


def due_in(problem: Problem, periods: Mapping[int, int]) -> Problem:
    """Return the problem with these lines due in these periods."""
    lines = problem.lines
    moved = {
        number: replace(lines[number], period=period, due=problem.periods[period])
        for number, period in periods.items()
        if period != lines[number].period
    }
    return with_lines(problem, moved)


def without_lines(problem: Problem, numbers: Iterable[int]) -> Problem:
    """Return the problem with these lines wanting nothing. Every line keeps its number."""
    return with_lines(problem, {number: replace(problem.lines[number], quantity=0.0) for number in numbers})


def starting_from(problem: Problem, plan: Plan) -> Problem:
    return replace(problem, previous=plan.named_runs)


def steered(
    problem: Problem,
    start: Plan,
    before: Plan,
    asked: Sequence[int],
    promised: Iterable[int] = (),
    insist: bool = False,
) -> Problem:
    """Price lateness so steeply that the `asked` lines ship as soon as they can, and nothing is later than `before`.

    The `promised` lines keep their days too. Where not all can be had, the asked lines give way, unless the planner
    would `insist` on them. The search begins at the plan `start`.
    """
    spent = start.costs["paper"] + start.costs["setups"]
    steep = spent + MARGIN * sum(_most_that_it_costs(problem, problem.lines[number]) for number in asked)
    steeper = steep * (len(problem.periods) + 1)
    kept_charge = steep if insist else steeper
    asked_charge = steeper if insist else steep

    kept = {number: line for number, line in _lines_as_served(before) if number not in asked}
    problem = with_lines(problem, kept)
    lines = list(problem.lines)
    for number in (*kept, *promised, *asked):
        charge = asked_charge if number in asked else kept_charge
        lines[number] = replace(lines[number], late_cost=charge / lines[number].priority)
    lines += _forecast_as_lines(before, kept_charge)
    problem = replace(starting_from(problem, start), lines=tuple(lines))
    return problem.with_settings(change_cost=max(problem.settings.change_cost, STEADINESS * spent))


def _lines_as_served(plan: Plan) -> Iterator[tuple[int, OrderLine]]:
    """Yield each line as due when the plan ships it. One that it never completes wants its pieces by the end."""
    periods = plan.problem.periods
    for number, (line, shipment) in enumerate(zip(plan.problem.lines, plan.shipping.shipments, strict=True)):
        if line.done_shipment or not line.open:
            continue
        if shipment.ships is None:
            part = replace(line, quantity=shipment.pieces, shipped=0.0, underrun=0.0, overrun=0.0)
            yield number, replace(part, period=len(periods) - 1, due=periods[-1])
        elif shipment.ships > line.period:
            yield number, replace(line, period=shipment.ships, due=periods[shipment.ships])
        else:
            yield number, line


def _most_that_it_costs(problem: Problem, line: OrderLine) -> float:
    """Return the cost of the line's paper, of holding it all week, and of a shortest run of its own."""
    each_piece = problem.piece_paper[line.item] + problem.holding_cost[line.item].sum()
    price = problem.paper.price.max()
    run = max(one.setup_cost + one.roll_change_cost + one.min_run * price for one in problem.machines)
    return float(line.open * each_piece + run + problem.settings.change_cost + 1)


def forecast_owed(plan: Plan) -> Floats:
    """Return the forecast that is not met, beyond its underrun, as items by periods and to date."""
    problem = plan.problem
    shipped = np.zeros(plan.made.shape)
    for line, shipment in zip(problem.lines, plan.shipping.shipments, strict=True):
        if shipment.ships is not None:
            shipped[line.item, shipment.ships] += shipment.pieces
    left_for_forecast = problem.stock[:, None] + (plan.made - shipped).cumsum(axis=1)
    return (problem.forecast_to_date - problem.forecast_under - left_for_forecast).clip(0)


def _forecast_as_lines(plan: Plan, late_cost: float) -> Iterator[OrderLine]:
    """Yield the forecast that the plan covers in each period, as lines that are part of that forecast."""
    problem = plan.problem
    covered = problem.forecast_to_date - problem.forecast_under - forecast_owed(plan)
    covered = np.maximum.accumulate(np.floor(covered + 1e-6).clip(0), axis=1)
    in_period = np.diff(covered, axis=1, prepend=0)
    for item, period in np.argwhere(in_period > 0).tolist():
        pieces = float(in_period[item, period])
        yield OrderLine(item, period, pieces, beside=False, overrun=0.0, underrun=0.0, late_cost=late_cost)
