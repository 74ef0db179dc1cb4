"""The preset `mill` fills in the costs that the planner does not give, from the price of the paper."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from multicut_xl.problem import Problem

# These costs are multiples of a piece's paper cost. docs/costs.md works them out for a board mill.
PAPER_COST_MULTIPLES = {"holding_cost": 0.001, "backlog_cost": 0.2, "shortfall_cost": 5.0}
# These cost as much as so many metres of web.
WEB_METRES = {"setup_cost": 60.0, "change_cost": 60.0, "roll_change_cost": 140.0, "split_cost": 20.0}
# A late line costs the most of these three. The last keeps the number of late lines low where not all can be on time:
# with less, the plan would rather drop many small lines that fill the width badly than one large one.
LATE_METRES = 1000.0
LATE_RUNS = 3.0  # Shortest runs, each with its set-up and roll change.
LATE_LINES = 3.0  # Times the paper cost of the average order line.
METRES_IN_A_FOOT = 0.3048
# On a winder, a set-up should cost as much as half a reel's length of web. A set-up is 60 metres, so a reel is 120.
PRESET_METRES_IN_A_REEL = 120.0

PRESET_COSTS = (*PAPER_COST_MULTIPLES, *WEB_METRES, "late_cost")


def with_preset_costs(problem: Problem, given: Collection[str]) -> Problem:
    """If the preset is `mill`, return the problem with the preset's costs, except for those that are in `given`.

    `given` names the settings that the planner gave. Holding, backlog and shortfall costs differ by item, so `settings`
    gets those of a typical piece, only for display.
    """
    if problem.settings.preset != "mill":
        return problem
    costs = _costs_not_given(problem, given)
    # The problem records which costs are the preset's, and the multiples from which it works out each item's own.
    return replace(
        problem.with_settings(**costs),
        preset_cost_names=frozenset(costs),
        preset_piece_cost_multiples={name: factor for name, factor in PAPER_COST_MULTIPLES.items() if name in costs},
    )


def _costs_not_given(problem: Problem, given: Collection[str]) -> dict[str, float]:
    """Return, by name, the preset's figure for each of the `PRESET_COSTS` that is not in `given`."""
    mean_price = float(problem.paper.price_per_length.mean())  # For a unit of web, over all rolls and periods.
    metre_price = mean_price * _web_per_preset_metre(problem)
    typical_piece_paper_cost = float(np.median(problem.piece_paper_cost))
    costs = {name: factor * typical_piece_paper_cost for name, factor in PAPER_COST_MULTIPLES.items()}
    costs |= {name: metres * metre_price for name, metres in WEB_METRES.items()}
    costs = {name: _three_figures(cost) for name, cost in costs.items() if name not in given}
    if "late_cost" not in given:
        costs["late_cost"] = _late_cost(problem, metre_price, costs)
    return costs


def _late_cost(problem: Problem, metre_price: float, other_costs: Mapping[str, float]) -> float:
    """Return the preset's cost of a line being a period late. `other_costs` are those that the preset has chosen."""
    # It is the highest of three costs: so many metres of web, so many shortest runs, and so many average lines' paper.
    by_metres = LATE_METRES * metre_price
    by_runs = LATE_RUNS * problem.with_settings(**other_costs).shortest_run_cost
    by_lines = LATE_LINES * _average_line_paper_cost(problem)
    return _three_figures(max(by_metres, by_runs, by_lines))


def _web_per_preset_metre(problem: Problem) -> float:
    """Return the web length, in the plan's unit, that one "metre" of `WEB_METRES` and `LATE_METRES` stands for.

    That is usually a real metre. But on a winder that makes whole reels, the costs grow with the length of a reel, so
    a "metre" is a fixed fraction of the typical reel.
    """
    # With a `reel_length` of 1, a piece is one metre or foot of web, and not a whole reel.
    is_ordered_by_length = all(item.reel_length == 1 for item in problem.items)
    if problem.is_winder and not is_ordered_by_length:
        typical_reel_length = float(np.median(problem.cut_lengths))
        return typical_reel_length / PRESET_METRES_IN_A_REEL
    if problem.settings.web_unit == "ft":
        return 1 / METRES_IN_A_FOOT
    return 1.0


def _average_line_paper_cost(problem: Problem) -> float:
    """Return what the paper of an order line costs on average, or 0 if there are no lines."""
    if not problem.lines:
        return 0.0
    item_by_line = problem.line_arrays.item
    paper_cost_by_line = problem.line_arrays.wanted_pieces * problem.piece_paper_cost[item_by_line]
    return float(paper_cost_by_line.mean())


def _three_figures(cost: float) -> float:
    """Round a cost to three significant figures, as a planner would type it: 1234.5 becomes 1230."""
    return float(f"{cost:.3g}")
