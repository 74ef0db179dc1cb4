"""The incumbent is the best plan that a search has found so far. It is kept with the best bound."""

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
        self._cost_without_new_runs = np.inf  # The least of any plan that adds no run to the previous one.

    def offer(self, runs: list[Run]) -> None:
        """Keep this plan if it is the best. One that adds runs to the previous plan must save more than the `gap`."""
        model = self.model
        cost = self._cost_of(runs)
        if model.charges.plan_change_cost and not self._adds_runs(runs):
            self._cost_without_new_runs = min(self._cost_without_new_runs, cost)
        elif cost > self._cost_without_new_runs * (1 - model.problem.settings.gap):
            return
        if cost < self.cost - COST_NOISE:
            self.cost = cost
            self.runs = runs
            self.send("runs", (cost, runs))

    def prove(self, bound: float) -> None:
        """Keep this lower bound if it is the highest."""
        if bound > self.bound:
            self.bound = bound
            self.send("bound", bound)

    def is_within_gap(self, share: float = 1.0) -> bool:
        """Return whether there is a bound, and the best plan is within this share of the setting `gap` of it."""
        if not np.isfinite(self.bound):
            return False
        allowed_excess = (share * self.model.problem.settings.gap + COST_NOISE) * abs(self.bound)
        return self.cost - self.bound <= allowed_excess

    def _adds_runs(self, runs: list[Run]) -> bool:
        """Return whether some of these runs are neither fixed nor in the previous plan."""
        slots = {self.model.slot_of(run) for run in runs}
        return not slots <= self.model.charges.fixed_or_previous_slots
