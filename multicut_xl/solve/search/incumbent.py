"""The incumbent is the best plan that a search has found so far. It is kept with the best lower bound.

A slot is a run without its length: a period, a roll on a machine, and a pattern.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from multicut_xl.runs import Run
from multicut_xl.solve.model.noise import COST_NOISE
from multicut_xl.solve.model.objective import Model

Send = Callable[[str, Any], None]  # It takes the kind of a message, and its content.


class Incumbent:
    """This keeps a search's best `runs`, their `cost` and the best `bound`, and tells `send` of each improvement."""

    def __init__(self, model: Model, cost_of: Callable[[Sequence[Run]], float], bound: float, send: Send) -> None:
        self.model = model
        self.send = send
        self.runs: list[Run] = []
        self.cost = np.inf
        self.bound = bound
        self._cost_of = cost_of
        self._least_cost_without_new_runs = np.inf  # Of the plans so far that add no run to the previous plan.

    def keep_if_best(self, runs: list[Run]) -> None:
        """Keep and report this plan if it is the cheapest so far.

        If changing the previous plan has a cost, a plan that adds runs to it must also beat every plan that adds none.
        It must win by the optimality gap (the setting `gap`), as a smaller gain is not worth a change.
        """
        model = self.model
        cost = self._cost_of(runs)
        if model.charges.plan_change_cost:
            if not self._has_new_runs(runs):
                self._least_cost_without_new_runs = min(self._least_cost_without_new_runs, cost)
            elif cost > self._least_cost_without_new_runs * (1 - model.problem.settings.gap):
                return
        if cost < self.cost - COST_NOISE:
            self.cost = cost
            self.runs = runs
            self.send("runs", (cost, runs))

    def raise_bound(self, bound: float) -> None:
        """Keep and report this lower bound if it is the highest so far."""
        if bound > self.bound:
            self.bound = bound
            self.send("bound", bound)

    def is_within_gap(self, gap_share: float = 1.0) -> bool:
        """Return whether the best plan's gap to the bound is at most `gap_share` times the setting `gap`."""
        if not np.isfinite(self.bound):
            return False
        allowed_excess = (gap_share * self.model.problem.settings.gap + COST_NOISE) * abs(self.bound)
        return self.cost - self.bound <= allowed_excess

    def _has_new_runs(self, runs: list[Run]) -> bool:
        """Return whether some of these runs are neither fixed nor in the previous plan."""
        slots = {self.model.slot_of(run) for run in runs}
        return not slots <= self.model.charges.fixed_or_previous_slots
