"""The search runs in rounds. Each is steered by the promises of the best plan so far, and judged by its true cost.

A promise says when an order line ships, and with how many pieces. A steered model has convex curves that reward keeping
some promises. The pooled model adds up each item's lines instead: it never costs too much, so it gives the bound. To
settle a plan is to give its runs other lengths.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from multicut_xl.runs import Run
from multicut_xl.solve.model.bound import lower_bound, trim_free_duals
from multicut_xl.solve.model.lateness import late_charge_per_piece
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.model.promises import Promises, catch_up_penalties, steered_model
from multicut_xl.solve.model.start import runnable_previous_runs
from multicut_xl.solve.programs.relaxation import RelaxedSolution
from multicut_xl.solve.promising.few_pieces import best_for_small_lines
from multicut_xl.solve.promising.settling import Settling
from multicut_xl.solve.search.incumbent import Incumbent, Send
from multicut_xl.solve.search.steps import Search

# Shares of the search's usual effort.
EARLY_EFFORT = 0.25  # Of each round before the main one.
LATE_EFFORT = 0.15  # Of each round after the main one.
MOST_LATE_ROUNDS = 3
# A line whose late charge is below so many runs of its own may be better late, however idle the mill is.
CHEAP_RUNS = 2


def search_for(model: Model, bound: float, send: Send, use_helper_process: bool = False) -> Search | LineSearch:
    """Return the search that suits the model, starting from this `bound`. `helped` allows a second process."""
    if model.curves_give_true_cost:  # Its convex curves give the true cost, so no steering is needed.
        return Search(model, bound, send, use_helper_process)
    return LineSearch(model, bound, send, use_helper_process)


class LineSearch(Incumbent):
    """This searches a book of order lines for the plan whose true cost, with whole shipments, is least."""

    def __init__(self, model: Model, bound: float, send: Send, helped: bool) -> None:
        super().__init__(model, model.true_cost, bound, send)
        self.helped = helped
        self._settled_plans: set[frozenset[Run]] = set()

    def run(self, hints: Sequence[Run] = (), quick: bool = False) -> None:
        """Prove a bound with each item's lines pooled, and then search for a plan in steered rounds.

        The patterns of `hints` are worth trying first. `quick` stops at the first plans that rounding gives.
        """
        model = self.model
        if model.problem.previous_named_runs:
            self.offer(runnable_previous_runs(model))
        pooled = Search(model, self.bound, self._receive_from_pooled)
        pooled.start()
        if not pooled.size:  # There is nothing to make, or no period to make it in.
            return
        relaxed = pooled.relax(hints, tight=not quick)  # A tight bound counts set-ups too, and takes longer.
        if model.problem.previous_named_runs:
            self._settle(self.runs)
        self._search_round(self._even_model(), quick=True)
        if self._late_charges() > 0:
            self._search_round(self._pressing_model(), quick=True)
        if quick:
            return
        self._improve(relaxed)
        # A tiny book can be solved exactly, but only from the prices of a relaxation that reached its optimum.
        if pooled.optimal and not self.is_within_gap():
            self.offer(best_for_small_lines(model, relaxed, pooled.among, self.cost))

    def _improve(self, relaxed: RelaxedSolution) -> None:
        """Spend the usual effort, mostly on a round that keeps the best plan's promises and presses for late lines.

        Where some lines are late, or may be better late, a short round comes first in which no line has a promise to
        protect it. That lets other lines be the late ones.
        """
        model = self.model
        cost_before = self.cost
        effort_left = 1.0
        if self._late_charges() > 0 or self._has_cheap_lines():
            self._search_round(self._even_model(), EARLY_EFFORT)
            effort_left -= EARLY_EFFORT
        has_change_cost = model.charges.plan_change_cost > 0
        if has_change_cost:  # The previous plan has mostly been searched for already, so go on only if a try gains.
            self._search_round(self._pressing_model(), EARLY_EFFORT)
            effort_left -= EARLY_EFFORT
            gain = cost_before - self.cost
            if gain <= model.problem.settings.gap * abs(self.cost):
                return
        self._search_round(self._pressing_model(), effort_left)
        self._press_further(relaxed)

    def _has_cheap_lines(self) -> bool:
        """Return whether some line's late charge is so small that it may not pay for the runs to be on time."""
        terms = self.model.problem.line_arrays
        cost_of_runs = CHEAP_RUNS * self.model.one_piece_run_cost[terms.item]
        is_cheap = (terms.late_cost_per_period > 0) & (terms.late_cost_per_period < cost_of_runs)
        return bool(is_cheap.any())

    def _press_further(self, relaxed: RelaxedSolution) -> None:
        """Run more rounds while they lower the late charges, and those are higher than the relaxation's."""
        relaxed_output = self.model.output_of_pieces(np.ceil(relaxed.pieces_by_period.cumsum(axis=1)))
        relaxed_charges = self._late_charges_of(Promises.kept_by(relaxed_output))
        for _ in range(MOST_LATE_ROUNDS):
            charges_before = self._late_charges()
            if charges_before <= relaxed_charges:
                break
            self._search_round(self._pressing_model(), LATE_EFFORT)
            if self._late_charges() >= charges_before:
                break

    def _even_model(self) -> Model:
        """Return a model in which every line is due as ordered, and pays its late charge piece by piece."""
        problem = self.model.problem
        return steered_model(self.model, Promises.as_ordered(problem), late_charge_per_piece(problem))

    def _pressing_model(self) -> Model:
        """Return a model that keeps the best plan's promises, and presses for the pieces that its late lines lack."""
        output = self.model.output_of_runs(self.runs)
        promises = Promises.kept_by(output).with_no_underruns(self.model.problem)
        return steered_model(self.model, promises, catch_up_penalties(self.model, output))

    def _search_round(self, steered: Model, effort: float = 1, quick: bool = False) -> None:
        """Search the `steered` model from the best plan so far, with this share of the usual effort.

        `quick` stops at the first plan that rounding gives.
        """
        if self.is_within_gap():
            return
        first_bound = lower_bound(steered, trim_free_duals(steered))
        search = Search(steered, first_bound, self._receive_from_steered, self.helped)
        search.run(self.runs, quick=quick, start=self.runs, effort=effort)
        self._settle(search.runs)

    def _settle(self, runs: list[Run]) -> None:
        """Offer plans in which these runs have other lengths, so as to complete more lines in time."""
        plan = frozenset(runs)
        if plan in self._settled_plans:
            return
        if self.model.cost_by_curves(runs) == np.inf:  # The runs exceed some limit.
            return
        self._settled_plans.add(plan)
        for settled_runs in Settling(self.model, runs).plans():
            self.offer(settled_runs)

    def _late_charges(self) -> float:
        """Return the late charges of the best plan so far."""
        output = self.model.output_of_runs(self.runs)
        return self._late_charges_of(Promises.kept_by(output))

    def _late_charges_of(self, promises: Promises) -> float:
        """Return what the lines pay for being late if they ship as promised."""
        problem = self.model.problem
        periods_late = promises.is_late(problem).sum(axis=1)  # By line.
        return float(problem.line_arrays.late_cost_per_period @ periods_late)

    def _receive_from_steered(self, kind: str, content: Any) -> None:
        """Take a message from a steered search: weigh its plans afresh, and pass on its news, such as its stage.

        Its bounds and its prices of paper are dropped, as they hold only for the steered model.
        """
        if kind == "runs":
            _, runs = content
            self.offer(runs)
        elif kind not in ("bound", "paper"):
            self.send(kind, content)

    def _receive_from_pooled(self, kind: str, content: Any) -> None:
        """Take a message from the pooled search, whose bound and prices of paper do hold for the true cost."""
        if kind == "runs":
            _, runs = content
            self.offer(runs)
        elif kind == "bound":
            self.prove(content)
        else:
            self.send(kind, content)
