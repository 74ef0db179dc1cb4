"""Build problems that steer a search, so that every line keeps its day, and the plan moves no more than it must.

Their prices are not real. The runs that they lead to are judged, and costed, in the planner's own problem.

An order line either `is_on_top_of_forecast`, or is a part of the forecast and already counted in it. The *hurried*
lines are those that a search is trying to fit in. The *promised* lines have been given a day by an earlier search. Both
are passed by index.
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
_CHANGE_COST_SHARE = 0.002
# A period of lateness costs as much as the whole plan, and so many times what the hurried lines could add to that.
_LATENESS_FACTOR = 10


def _with_lines_replaced(problem: Problem, new_lines: Mapping[int, OrderLine]) -> Problem:
    """Put the `new_lines`, which are by index, in the place of the problem's own.

    A new line may have other pieces or another period, so it cannot remain a part of the forecast. The old line's
    pieces are taken out of the forecast, and the new line adds to it instead.
    """
    forecast = problem.forecast.copy()
    lines = list(problem.lines)
    for index, line in new_lines.items():
        old = lines[index]
        is_overdue = old.period < 0  # Such a line is in no period's forecast.
        if not old.is_on_top_of_forecast and not is_overdue:
            forecast[old.item, old.period] -= old.open_pieces
        lines[index] = replace(line, is_on_top_of_forecast=True)
    # The safety stock must not shrink with the forecast. It follows from the deviation, which is usually a share of the
    # forecast. So pin the deviation at its present number of pieces, in the table `deviations`.
    tables = {**problem.item_period_tables, "deviations": problem.demand_deviation}
    return replace(problem, lines=tuple(lines), forecast=forecast.clip(0), item_period_tables=tables)


def with_lines_due_in(problem: Problem, periods: Mapping[int, int]) -> Problem:
    """Return the problem with some lines due in other periods. `periods` maps a line's index to its period."""
    lines = problem.lines
    moved = {
        index: replace(lines[index], period=period, due=problem.periods[period])
        for index, period in periods.items()
        if period != lines[index].period
    }
    return _with_lines_replaced(problem, moved)


def with_lines_emptied(problem: Problem, line_indexes: Iterable[int]) -> Problem:
    """Return the problem with these lines wanting nothing. Every line keeps its index."""
    emptied = {index: replace(problem.lines[index], quantity=0.0) for index in line_indexes}
    return _with_lines_replaced(problem, emptied)


def with_previous_plan(problem: Problem, plan: Plan) -> Problem:
    """Return the problem with this plan as its previous one, so that a search begins at that plan's runs."""
    return replace(problem, previous_named_runs=plan.named_runs)


def with_steep_lateness(
    problem: Problem,
    *,
    start_plan: Plan,
    reference_plan: Plan,
    hurried_lines: Sequence[int] = (),
    promised_lines: Iterable[int] = (),
    insist: bool = False,
) -> Problem:
    """Return a problem in which lateness is very dear, and whose search begins at the runs of the `start_plan`.

    The `promised_lines`, which the `reference_plan` lacks, and the `hurried_lines` are late after their due periods.
    Any other demand is late if it ships later than in the `reference_plan`.

    The hurried lines pay less for lateness than the rest, so they give way. With `insist` they pay more, and go first.
    """
    money_spent = start_plan.costs["paper"] + start_plan.costs["setups"]
    steep, steeper = _late_costs(problem, money_spent, hurried_lines)
    hurried_late_cost, other_late_cost = (steeper, steep) if insist else (steep, steeper)

    held = _with_demand_held_to_plan(problem, reference_plan, other_late_cost, except_lines=hurried_lines)
    held = _with_late_cost(held, promised_lines, other_late_cost)
    held = _with_late_cost(held, hurried_lines, hurried_late_cost)

    # A price on changes keeps the search from replacing runs for a trifle.
    change_cost = max(problem.settings.change_cost, _CHANGE_COST_SHARE * money_spent)
    return with_previous_plan(held, start_plan).with_settings(change_cost=change_cost)


def _with_demand_held_to_plan(problem: Problem, plan: Plan, late_cost: float, except_lines: Sequence[int]) -> Problem:
    """Make the lines and the forecast pay `late_cost` for each period that they ship later than in the `plan`."""
    held_lines = {index: line for index, line in _lines_due_as_shipped(plan) if index not in except_lines}
    problem = _with_lines_replaced(problem, held_lines)
    problem = _with_late_cost(problem, held_lines.keys(), late_cost)
    return replace(problem, lines=(*problem.lines, *_forecast_as_lines(plan, late_cost)))


def _with_late_cost(problem: Problem, line_indexes: Iterable[int], late_cost: float) -> Problem:
    """Make each of these lines pay `late_cost` for a period of lateness, whatever its priority."""
    lines = list(problem.lines)
    for index in line_indexes:
        line = lines[index]
        lines[index] = replace(line, late_cost=late_cost / line.priority)  # A plan multiplies it by the priority.
    return replace(problem, lines=tuple(lines))


def _late_costs(problem: Problem, money_spent: float, hurried_lines: Sequence[int]) -> tuple[float, float]:
    """Return a steep and a steeper cost for a period of lateness. Either outweighs any saving in the plan.

    `money_spent` is what the plan costs without the `hurried_lines`.
    """
    cost_of_hurried_lines = sum(_most_that_line_costs(problem, problem.lines[index]) for index in hurried_lines)
    steep = money_spent + _LATENESS_FACTOR * cost_of_hurried_lines
    steeper = steep * (len(problem.periods) + 1)  # One period at this costs more than every period at `steep`.
    return steep, steeper


def _lines_due_as_shipped(plan: Plan) -> Iterator[tuple[int, OrderLine]]:
    """Yield each line that is still to ship, with its index. A late line is made due when the plan ships it.

    A line that the plan never completes is cut down to the pieces that it has by the end, and is due then.
    """
    periods = plan.problem.periods
    for index, (line, shipment) in enumerate(zip(plan.problem.lines, plan.shipping.shipments, strict=True)):
        if line.shipment_in_done_period or not line.open_pieces:
            continue
        if shipment.ship_period is None:
            # It wants exactly these pieces: none count as shipped earlier, and there is no tolerance.
            cut_down = replace(line, quantity=shipment.pieces, shipped=0.0, underrun=0.0, overrun=0.0)
            yield index, replace(cut_down, period=len(periods) - 1, due=periods[-1])
        elif shipment.ship_period > line.period:
            yield index, replace(line, period=shipment.ship_period, due=periods[shipment.ship_period])
        else:  # It ships when it is due.
            yield index, line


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
    # `forecast_to_date` leaves out every order line, so no line counts twice.
    least_of_forecast = problem.forecast_to_date - problem.forecast_underrun_to_date
    return (least_of_forecast - left_for_forecast).clip(0)


def _forecast_as_lines(plan: Plan, late_cost: float) -> Iterator[OrderLine]:
    """Yield an order line for the pieces of the forecast that the plan supplies, for each item and period.

    Only a line can have a `late_cost`, so this is how a search is charged for making the forecast later. The lines are
    a part of the forecast, and so add no demand.
    """
    problem = plan.problem
    # These are pieces to date, as items by periods.
    covered = problem.forecast_to_date - problem.forecast_underrun_to_date - forecast_backlog(plan)
    whole_pieces = np.floor(covered + PIECE_EPSILON).clip(0)
    never_falling = np.maximum.accumulate(whole_pieces, axis=1)  # A fall would make a line of negative pieces.
    in_period = np.diff(never_falling, axis=1, prepend=0)
    for item, period in np.argwhere(in_period > 0).tolist():
        pieces = float(in_period[item, period])
        yield OrderLine(
            item, period, pieces, is_on_top_of_forecast=False, overrun=0.0, underrun=0.0, late_cost=late_cost
        )
