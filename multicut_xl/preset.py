"""A mill's costs where the planner gives none, each worked out from the price of the paper."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from multicut_xl.problem import Problem

# These costs are multiples of the paper in each item's piece. docs/costs.md works them out for a board mill.
PAPER_SHARES = {"holding_cost": 0.001, "backlog_cost": 0.2, "shortfall_cost": 5.0}
# These cost as much as so many metres of web.
WEB_METRES = {"setup_cost": 60.0, "change_cost": 60.0, "roll_change_cost": 140.0, "split_cost": 20.0}
# A late line costs the most of these three. The last keeps the number of late lines low where not all can be on time:
# with less, the plan would rather drop many small lines that fill the width badly than one large one.
LATE_METRES = 1000.0
LATE_RUNS = 3.0  # Shortest runs, each with its set-up and roll change.
LATE_LINES = 3.0  # Times the paper in the book's average line.
METRES_IN_A_FOOT = 0.3048
METRES_LIKE_A_SET = 120.0  # On a winder a set-up costs about half of a set, however long its reels are.

PRESET_COSTS = (*PAPER_SHARES, *WEB_METRES, "late_cost")


def with_preset(problem: Problem, given: Collection[str]) -> Problem:
    """Fill in each cost that is not among the `given` settings, if the preset is `mill`.

    The three costs of a piece differ by item, and `settings` gets those of a typical piece, for show.
    """
    if problem.settings.preset != "mill":
        return problem
    metre = float(problem.paper.price.mean()) * _web_in_a_metre(problem)
    typical_piece = float(np.median(problem.piece_paper))
    costs = {name: share * typical_piece for name, share in PAPER_SHARES.items()}
    costs |= {name: metres * metre for name, metres in WEB_METRES.items()}
    costs = {name: _rounded(cost) for name, cost in costs.items() if name not in given}
    if "late_cost" not in given:
        dearest_run = problem.with_settings(**costs).dearest_run
        late_costs = LATE_METRES * metre, LATE_RUNS * dearest_run, LATE_LINES * _average_line(problem)
        costs["late_cost"] = _rounded(max(late_costs))
    return replace(
        problem.with_settings(**costs),
        from_preset=frozenset(costs),
        paper_shares={name: share for name, share in PAPER_SHARES.items() if name in costs},
    )


def _web_in_a_metre(problem: Problem) -> float:
    """Return how many of the plan's units of web length count as a metre."""
    by_the_metre = all(item.reel_length == 1 for item in problem.items)
    if problem.winder and not by_the_metre:
        return float(np.median(problem.web_length)) / METRES_LIKE_A_SET
    return 1 / METRES_IN_A_FOOT if problem.settings.web_unit == "ft" else 1.0


def _average_line(problem: Problem) -> float:
    """Return what the paper of an order line costs on average, or 0 if there are none."""
    terms = problem.terms
    return float(np.mean(terms.wanted * problem.piece_paper[terms.item])) if problem.lines else 0.0


def _rounded(cost: float) -> float:
    """Keep three figures, as a planner would type them."""
    return float(f"{cost:.3g}")
