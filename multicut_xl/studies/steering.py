"""Build problems that steer a search, so that every line keeps its day, and the plan moves no more than it must.

Their prices are not real. The runs that they lead to are judged, and costed, in the planner's own problem.

An order line either stands `beside` the forecast, and adds to it, or is a part of the forecast and counted in it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.plans import Plan
from multicut_xl.problem import OrderLine, Problem
from multicut_xl.problem.lines import PIECE_EPSILON

# A new run must save this share of the plan's cost. That is more than a second search finds by luck with one run.
STEADINESS = 0.002
# A period of lateness costs as much as the whole plan, and so many times what the asked lines could add to that.
MARGIN = 10


def with_lines(problem: Problem, changed: Mapping[int, OrderLine]) -> Problem:
    """Return the problem with other lines in place of some of its own, by their number.

    A changed line that was part of the forecast is taken out of it, and now stands beside it. The present deviations go
    into a table, in pieces: as shares, they would shrink with the forecast.
    """
    forecast = problem.forecast.copy()
    lines = list(problem.lines)
    for number, line in changed.items():
        old = lines[number]
        is_in_forecast = (
            not old.adds_to_forecast and old.period >= 0
        )  # An overdue line, with period -1, is in no forecast.
        if is_in_forecast:
            forecast[old.item, old.period] -= old.open_pieces
        lines[number] = replace(line, adds_to_forecast=True)
    tables = {**problem.item_period_tables, "deviations": problem.demand_deviation}
    return replace(problem, lines=tuple(lines), forecast=forecast.clip(0), item_period_tables=tables)


def with_lines_due_in(problem: Problem, periods: Mapping[int, int]) -> Problem:
    """Return the problem with some lines due in other periods. `periods` maps a line's number to its period."""
    lines = problem.lines
    moved = {
        number: replace(lines[number], period=period, due=problem.periods[period])
        for number, period in periods.items()
        if period != lines[number].period
    }
    return with_lines(problem, moved)


def with_lines_emptied(problem: Problem, numbers: Iterable[int]) -> Problem:
    """Return the problem with these lines wanting nothing. Every line keeps its number."""
    emptied = {number: replace(problem.lines[number], quantity=0.0) for number in numbers}
    return with_lines(problem, emptied)


def with_previous_plan(problem: Problem, plan: Plan) -> Problem:
    """Return the problem with this plan as its previous one, so that a search begins at that plan's runs."""
    return replace(problem, previous_named_runs=plan.named_runs)


def with_steep_lateness(
    problem: Problem,
    start: Plan,
    before: Plan,
    asked: Sequence[int],
    promised: Iterable[int] = (),
    insist: bool = False,
) -> Problem:
    """Price lateness so steeply that the `asked` lines ship as soon as they can, and nothing is later than `before`.

    The `promised` lines keep their days too. Where not all can be had, the asked lines give way, unless the planner
    would `insist` on them. Lines are given by number. The search begins at the plan `start`.
    """
    # There are two charges for a period of lateness. Either outweighs any saving, and the steeper outweighs the other.
    money_spent = start.costs["paper"] + start.costs["setups"]
    cost_of_asked = sum(_most_that_line_costs(problem, problem.lines[number]) for number in asked)
    steep = money_spent + MARGIN * cost_of_asked
    steeper = steep * (len(problem.periods) + 1)  # One period at this costs more than every period at `steep`.
    kept_charge = steep if insist else steeper
    asked_charge = steeper if insist else steep

    # Each of the book's lines is made due when `before` ships it, so that it pays its charge only if it gets later.
    kept = {number: line for number, line in _lines_due_as_shipped(before) if number not in asked}
    problem = with_lines(problem, kept)
    lines = list(problem.lines)
    for number in (*kept, *promised, *asked):
        charge = asked_charge if number in asked else kept_charge
        line = lines[number]
        lines[number] = replace(line, late_cost=charge / line.priority)  # The plan multiplies it by the priority.
    lines += _forecast_as_lines(before, kept_charge)
    problem = replace(with_previous_plan(problem, start), lines=tuple(lines))
    # A price on changes keeps the search from replacing runs for a trifle.
    change_cost = max(problem.settings.change_cost, STEADINESS * money_spent)
    return problem.with_settings(change_cost=change_cost)


def _lines_due_as_shipped(plan: Plan) -> Iterator[tuple[int, OrderLine]]:
    """Yield each open line with its number, made due in the period in which the plan ships it.

    A line that the plan never completes is cut down to the pieces that it has by the end, and is due then.
    """
    periods = plan.problem.periods
    for number, (line, shipment) in enumerate(zip(plan.problem.lines, plan.shipping.shipments, strict=True)):
        if line.shipment_in_done_period or not line.open_pieces:
            continue
        if shipment.ship_period is None:
            cut_down = replace(line, quantity=shipment.pieces, shipped=0.0, underrun=0.0, overrun=0.0)
            yield number, replace(cut_down, period=len(periods) - 1, due=periods[-1])
        elif shipment.ship_period > line.period:
            yield number, replace(line, period=shipment.ship_period, due=periods[shipment.ship_period])
        else:
            yield number, line


def _most_that_line_costs(problem: Problem, line: OrderLine) -> float:
    """Return a generous cost for making a line: its paper, holding it in every period, and a new run of its own.

    That run is the shortest allowed, on the dearest paper and machine, and pays the `change_cost`.
    """
    cost_of_a_piece = problem.piece_paper_cost[line.item] + problem.holding_cost[line.item].sum()
    highest_price = problem.paper.price_per_length.max()
    cost_of_a_run = max(machine.shortest_run_cost(highest_price) for machine in problem.machines)
    cost = line.open_pieces * cost_of_a_piece + cost_of_a_run + problem.settings.change_cost
    return float(cost + 1)  # It must be above 0, even where everything is free.


def forecast_backlog(plan: Plan) -> Floats:
    """Return the pieces of the forecast that are still owed at the end of each period, as items by periods.

    The forecast gets what the shipped lines leave, and may fall short by its underrun before anything is owed.
    """
    problem = plan.problem
    shipped = np.zeros(plan.pieces_made.shape)
    for line, shipment in zip(problem.lines, plan.shipping.shipments, strict=True):
        if shipment.ship_period is not None:
            shipped[line.item, shipment.ship_period] += shipment.pieces
    left_for_forecast = problem.opening_stock[:, None] + (plan.pieces_made - shipped).cumsum(axis=1)
    least_of_forecast = problem.forecast_to_date - problem.forecast_underrun_to_date
    return (least_of_forecast - left_for_forecast).clip(0)


def _forecast_as_lines(plan: Plan, late_cost: float) -> Iterator[OrderLine]:
    """Yield an order line for the pieces of the forecast that the plan supplies, for each item and period.

    Only a line can have a `late_cost`, so this is how a search is charged for making the forecast later. The lines are
    a part of the forecast, and so add no demand.
    """
    problem = plan.problem
    covered = (
        problem.forecast_to_date - problem.forecast_underrun_to_date - forecast_backlog(plan)
    )  # Items by periods, to date.
    whole_pieces = np.floor(covered + PIECE_EPSILON).clip(0)
    never_falling = np.maximum.accumulate(whole_pieces, axis=1)  # A fall would make a line of negative pieces.
    in_period = np.diff(never_falling, axis=1, prepend=0)
    for item, period in np.argwhere(in_period > 0).tolist():
        pieces = float(in_period[item, period])
        yield OrderLine(item, period, pieces, adds_to_forecast=False, overrun=0.0, underrun=0.0, late_cost=late_cost)
