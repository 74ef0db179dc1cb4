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
LEAST_LATE_METRES = 1000.0
LATE_RUNS = 3.0  # A late line costs at least as much as so many shortest runs, each with its set-up and roll change.
METRES_IN_A_FOOT = 0.3048
METRES_LIKE_A_SET = 120.0  # A winder's list counts sets, and a set-up on a winder costs about half of one.

PRESET_COSTS = (*PAPER_SHARES, *WEB_METRES, "late_cost")


def with_preset(problem: Problem, given: Collection[str]) -> Problem:
    """Fill in each cost that is not among the `given` settings, if the preset is `mill`.

    The three costs of a piece differ by item, and `settings` gets those of a typical piece, for show.
    """
    if problem.settings.preset != "mill":
        return problem
    web_price = float(problem.paper.price.mean())
    metre = web_price * _web_in_a_metre(problem)
    typical_piece = float(np.median(problem.piece_paper))
    costs = {name: share * typical_piece for name, share in PAPER_SHARES.items()}
    costs |= {name: metres * metre for name, metres in WEB_METRES.items()}
    costs = {name: _rounded(cost) for name, cost in costs.items() if name not in given}
    if "late_cost" not in given:
        machines = problem.with_settings(**costs).machines
        dearest_run = max(one.setup_cost + one.roll_change_cost + one.min_run * web_price for one in machines)
        costs["late_cost"] = _rounded(max(LEAST_LATE_METRES * metre, LATE_RUNS * dearest_run))
    return replace(
        problem.with_settings(**costs),
        from_preset=frozenset(costs),
        paper_shares={name: share for name, share in PAPER_SHARES.items() if name in costs},
    )


def _web_in_a_metre(problem: Problem) -> float:
    """Return how many of the plan's units of web length count as a metre."""
    if problem.winder and not any(item.reel_length for item in problem.items):
        return 1 / METRES_LIKE_A_SET
    return 1 / METRES_IN_A_FOOT if problem.settings.web_unit == "ft" else 1.0


def _rounded(cost: float) -> float:
    """Keep three figures, as a planner would type them."""
    return float(f"{cost:.3g}")
