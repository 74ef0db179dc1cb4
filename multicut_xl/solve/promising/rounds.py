"""Rounds of the search, each steered by the promises of the best plan so far, and each judged by its true cost."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from multicut_xl.runs import Run
from multicut_xl.solve.model.bound import area_prices, lower_bound
from multicut_xl.solve.model.lateness import even_prices
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.model.promises import Promises, pressing_prices, steered
from multicut_xl.solve.model.start import previous_runs
from multicut_xl.solve.programs.relaxation import Relaxed
from multicut_xl.solve.promising.few_pieces import best_of_few_pieces
from multicut_xl.solve.promising.settling import Settling
from multicut_xl.solve.search.steps import Search

Send = Callable[[str, Any], None]
# Shares of the search's usual effort.
FIRST_EFFORT = 0.25  # Of each round before the main one.
LAST_EFFORT = 0.15  # Of each round after the main one.
LAST_ROUNDS = 3
CHEAP = 2  # A line whose late charge is below so many runs of its own may be better late, however idle the mill is.


def search_for(model: Model, bound: float, send: Send, helped: bool = False) -> Search | LineSearch:
    """Return the search that suits the model. `helped` allows a second process."""
    return Search(model, bound, send, helped) if model.is_exact else LineSearch(model, bound, send, helped)


class LineSearch:
    """Like `Search`, it keeps its best `runs` and `bound`, and sends them as they get better."""

    def __init__(self, model: Model, bound: float, send: Send, helped: bool) -> None:
        self.model = model
        self.send = send
        self.helped = helped
        self.bound = bound
        self.runs: list[Run] = []
        self.cost = np.inf
        self.steady = np.inf  # The least cost with no run that the previous plan lacks.
        self.settled: set[frozenset[Run]] = set()

    def run(self, hints: Sequence[Run] = (), quick: bool = False) -> None:
        """Search for a plan.

        The patterns of `hints` are worth trying first. `quick` stops at the first plans that rounding gives.
        """
        model = self.model
        if model.problem.previous:
            self._offer(previous_runs(model))
        pooled = Search(model, self.bound, self._hear_with_bounds)
        pooled.start()
        if not pooled.size:
            return
        relaxed = pooled.relax(hints, tight=not quick)
        if model.problem.previous:
            self._settle(self.runs)
        self._round(self._even(), effort=0)
        if self._late_charges():
            self._round(self._pressing(), effort=0)
        if not quick:
            self._improve(relaxed)
        if not quick and pooled.optimal and not self._is_good_enough():
            self._offer(best_of_few_pieces(model, relaxed, pooled.among, self.cost))

    def _improve(self, relaxed: Relaxed) -> None:
        """Spend the search's usual effort. Where not all lines should be on time, let them first compete afresh."""
        model = self.model
        terms = model.problem.terms
        is_cheap = (terms.late_charge > 0) & (terms.late_charge < CHEAP * model.run_of_one_piece[terms.item])
        before = self.cost
        effort_left = 1.0
        if self._late_charges() or is_cheap.any():
            self._round(self._even(), FIRST_EFFORT)
            effort_left -= FIRST_EFFORT
        if model.charges.new:  # A previous plan has mostly been searched for already.
            self._round(self._pressing(), FIRST_EFFORT)
            effort_left -= FIRST_EFFORT
            if before - self.cost <= model.problem.settings.gap * abs(self.cost):
                return
        self._round(self._pressing(), effort_left)
        self._press_further(relaxed)

    def _press_further(self, relaxed: Relaxed) -> None:
        """Run more rounds while they help, and lines are late that the relaxation has on time."""
        model = self.model
        best_case = Promises.kept_by(model.output_of(np.ceil(relaxed.made.cumsum(axis=1))))
        for _ in range(LAST_ROUNDS):
            before = self._late_charges()
            if before <= self._late_charges(best_case):
                break
            self._round(self._pressing(), LAST_EFFORT)
            if self._late_charges() >= before:
                break

    def _even(self) -> Model:
        """Return a model in which every line is due as ordered, and pays its late charge piece by piece."""
        problem = self.model.problem
        return steered(self.model, Promises.as_ordered(problem), even_prices(problem))

    def _pressing(self) -> Model:
        """Return a model that keeps the best plan's promises, and presses for the pieces that its late lines lack."""
        output = self.model.output(self.runs)
        promises = Promises.kept_by(output).in_full(self.model.problem)
        return steered(self.model, promises, pressing_prices(self.model, output))

    def _round(self, steering: Model, effort: float) -> None:
        """Search from the best plan so far. With no effort, stop at the first plan that rounding gives."""
        if self._is_good_enough():
            return
        search = Search(steering, lower_bound(steering, area_prices(steering)), self._hear, self.helped)
        search.run(self.runs, quick=not effort, start=self.runs, effort=effort or 1)
        self._settle(search.runs)

    def _settle(self, runs: list[Run]) -> None:
        if frozenset(runs) in self.settled or self.model.cost(runs) == np.inf:
            return
        self.settled.add(frozenset(runs))
        for plan in Settling(self.model, runs).plans():
            self._offer(plan)

    def _late_charges(self, promises: Promises | None = None) -> float:
        """Return the late charges of these promises, or of the best plan."""
        problem = self.model.problem
        if promises is None:
            promises = Promises.kept_by(self.model.output(self.runs))
        return float(problem.terms.late_charge @ promises.late(problem).sum(axis=1))

    def _hear(self, kind: str, content: Any) -> None:
        """Take a message from a steered search, whose costs and bounds are not true."""
        if kind == "runs":
            _, runs = content
            self._offer(runs)
        elif kind not in ("bound", "paper"):
            self.send(kind, content)

    def _hear_with_bounds(self, kind: str, content: Any) -> None:
        """Take a message from the pooled search, whose bound and prices of paper do hold for the true cost."""
        if kind == "bound":
            self.bound = content
        if kind in ("bound", "paper"):
            self.send(kind, content)
        else:
            self._hear(kind, content)

    def _offer(self, runs: list[Run]) -> None:
        """Keep these runs if they are the cheapest. New runs must save more than the `gap` that is good enough."""
        model = self.model
        cost = model.true_cost(runs)
        if model.charges.new and model.charges.known.issuperset(map(model.slot, runs)):
            self.steady = min(self.steady, cost)
        elif cost > self.steady * (1 - model.problem.settings.gap):
            return
        if cost < self.cost - 1e-9:
            self.cost = cost
            self.runs = runs
            self.send("runs", (cost, runs))

    def _is_good_enough(self) -> bool:
        return self.cost - self.bound <= (self.model.problem.settings.gap + 1e-9) * abs(self.bound) < np.inf
