"""An order line ships once, so its true cost is not convex. This module runs the search in rounds that approximate it.

A promise says when a line ships, and with how many pieces. A steered model has convex cost curves, which put a penalty
on each piece that a promised line lacks. Each round searches such a model, and its plans are judged by their true cost.
The model as given is pooled: it adds up each item's lines. It never costs too much, so it gives the lower bound.

A plan's output is what it makes and ships. A line's late charge is what it pays for each period in which it is late.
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
from multicut_xl.solve.promising.adjusting import LengthAdjuster
from multicut_xl.solve.promising.few_pieces import best_for_lines_of_few_pieces
from multicut_xl.solve.search.incumbent import Incumbent, Send
from multicut_xl.solve.search.steps import Search

# Shares of the search's usual effort.
EARLY_EFFORT_SHARE = 0.25  # Of each round before the main one.
EXTRA_EFFORT_SHARE = 0.15  # Of each round after the main one.
MOST_EXTRA_ROUNDS = 3
# A line whose late charge is below so many runs of its own may be better late, however idle the mill is.
RUNS_TO_BE_ON_TIME = 2


def search_for(model: Model, bound: float, send: Send, use_helper_process: bool = False) -> Search | OrderLineSearch:
    """Return the search that suits the model. It starts from this lower `bound`, and tells `send` of its progress."""
    if model.curves_give_true_cost:  # No steering is needed.
        return Search(model, bound, send, use_helper_process)
    return OrderLineSearch(model, bound, send, use_helper_process)


class OrderLineSearch(Incumbent):
    """This searches for the plan of least true cost. Each round that finds a better one updates `runs` and `cost`."""

    def __init__(self, model: Model, bound: float, send: Send, use_helper_process: bool) -> None:
        super().__init__(model, model.true_cost, bound, send)
        self.use_helper_process = use_helper_process
        self._adjusted_plans: set[frozenset[Run]] = set()

    def run(self, pattern_hints: Sequence[Run] = (), quick: bool = False) -> None:
        """Find a first plan and a bound with the pooled model, and then search in steered rounds.

        The patterns of the `pattern_hints` are tried first. `quick` stops after the first, rough rounds.
        """
        model = self.model
        has_previous_plan = bool(model.problem.previous_named_runs)
        if has_previous_plan:
            self.keep_if_best(runnable_previous_runs(model))
        pooled = Search(model, self.bound, send=self._receive_from_pooled)  # Its plans and bounds become this one's.
        pooled.try_previous_and_heuristic_plans()
        if not pooled.has_anything_to_plan:
            return
        # A bound that counts set-ups is tighter, but too slow for a quick search.
        relaxed = pooled.solve_relaxation(pattern_hints, add_setups_to_bound=not quick)
        if has_previous_plan:  # Its runs may need only new lengths to come within the gap.
            self._try_other_lengths(self.runs)
        self._run_rough_rounds()
        if not quick:
            self._run_main_rounds(relaxed)
            self._try_all_ways_if_pieces_are_few(pooled, relaxed)

    def _run_rough_rounds(self) -> None:
        """Find a first steered plan at little effort. The main rounds start from its promises."""
        self._search_round(self._model_as_ordered(), quick=True)
        if self._total_late_cost() > 0:
            self._search_round(self._catch_up_model(), quick=True)

    def _try_all_ways_if_pieces_are_few(self, pooled: Search, relaxed: RelaxedSolution) -> None:
        """If the lines have so few pieces that every way to make them can be listed, let CBC choose among those ways.

        CBC's patterns are picked by their reduced costs, so the pooled relaxation must have reached its optimum.
        """
        if pooled.is_relaxation_optimal and not self.is_within_gap():
            self.keep_if_best(best_for_lines_of_few_pieces(self.model, relaxed, pooled.allowed_patterns, self.cost))

    def _run_main_rounds(self, relaxed: RelaxedSolution) -> None:
        """Spend the usual effort, mostly on one round that helps the late lines. Then run any extra rounds that pay.

        If changing the previous plan has a cost, the search may stop after a short round.
        """
        model = self.model
        cost_before = self.cost
        effort_left = 1.0
        if self._total_late_cost() > 0 or self._may_some_line_be_better_late():
            # A short round that favours no line lets other lines become the late ones.
            self._search_round(self._model_as_ordered(), EARLY_EFFORT_SHARE)
            effort_left -= EARLY_EFFORT_SHARE
        must_stay_near_previous_plan = model.charges.plan_change_cost > 0
        if must_stay_near_previous_plan:
            # A gain within the optimality gap is not worth a change of plan.
            self._search_round(self._catch_up_model(), EARLY_EFFORT_SHARE)
            effort_left -= EARLY_EFFORT_SHARE
            gain = cost_before - self.cost
            if gain <= model.problem.settings.gap * abs(self.cost):
                return
        self._search_round(self._catch_up_model(), effort_left)
        self._run_extra_rounds(relaxed)

    def _may_some_line_be_better_late(self) -> bool:
        """Return whether being late may cost some line less than the extra runs that would put it on time."""
        lines = self.model.problem.line_arrays  # Each of its arrays is by line.
        cost_of_runs = RUNS_TO_BE_ON_TIME * self.model.one_piece_run_cost[lines.item]
        has_late_charge = lines.late_cost_per_period > 0  # Without one, no round pushes the line to be on time anyway.
        is_cheaper_late = lines.late_cost_per_period < cost_of_runs
        return bool((has_late_charge & is_cheaper_late).any())

    def _run_extra_rounds(self, relaxed: RelaxedSolution) -> None:
        """Run more rounds while they lower the late charges. Stop once they are as low as the relaxation's."""
        # Items by periods. It is rounded up, so that a missing fraction of a piece does not make a line late.
        relaxed_to_date = np.ceil(relaxed.pieces_by_period.cumsum(axis=1))
        relaxed_output = self.model.output_of_pieces(relaxed_to_date)
        relaxed_late_cost = self._late_cost_of(Promises.kept_by(relaxed_output))
        for _ in range(MOST_EXTRA_ROUNDS):
            late_cost_before = self._total_late_cost()
            if late_cost_before <= relaxed_late_cost:
                break
            self._search_round(self._catch_up_model(), EXTRA_EFFORT_SHARE)
            if self._total_late_cost() >= late_cost_before:
                break

    def _model_as_ordered(self) -> Model:
        """Return a model in which each line is promised as ordered, with its late charge spread over all its pieces."""
        problem = self.model.problem
        return steered_model(self.model, Promises.as_ordered(problem), late_charge_per_piece(problem))

    def _catch_up_model(self) -> Model:
        """Return a model that promises each line for the period in which the best plan ships it.

        A late line also gets a penalty that pushes it to catch up: its late charge, spread over the pieces it lacks.
        """
        output = self.model.output_of_runs(self.runs)
        # A line that ships short is promised all that it ordered, so that the round tries to fill it.
        promises = Promises.kept_by(output).with_no_underruns(self.model.problem)
        return steered_model(self.model, promises, catch_up_penalties(self.model, output))

    def _search_round(self, steered: Model, effort_share: float = 1, quick: bool = False) -> None:
        """Search the `steered` model from the best plan so far, with this share of the usual effort.

        Any better plan is kept. Do nothing if the best plan is within the gap already.
        `quick` stops at the first plan that rounding gives.
        """
        if self.is_within_gap():
            return
        first_bound = lower_bound(steered, trim_free_duals(steered))  # It takes no solve: it supposes no trim.
        search = Search(steered, first_bound, self._receive_from_steered, self.use_helper_process)
        search.run(pattern_hints=self.runs, quick=quick, given_plan=self.runs, effort_share=effort_share)
        self._try_other_lengths(search.runs)

    def _try_other_lengths(self, runs: list[Run]) -> None:
        """Try plans in which these runs have other lengths, so as to complete more lines in time.

        A plan that beats the best so far is kept. The runs are noted, so that a second call with them does nothing.
        """
        plan = frozenset(runs)
        if plan in self._adjusted_plans:
            return
        if self.model.cost_by_curves(runs) == np.inf:  # The runs exceed some limit.
            return
        self._adjusted_plans.add(plan)
        for adjusted_runs in LengthAdjuster(self.model, runs).plans():
            self.keep_if_best(adjusted_runs)

    def _total_late_cost(self) -> float:
        """Return the late charges of the best plan so far."""
        output = self.model.output_of_runs(self.runs)
        return self._late_cost_of(Promises.kept_by(output))

    def _late_cost_of(self, promises: Promises) -> float:
        """Return what the lines pay for being late if they ship as promised."""
        problem = self.model.problem
        periods_late = promises.is_late(problem).sum(axis=1)  # By line.
        return float(problem.line_arrays.late_cost_per_period @ periods_late)

    def _receive_from_steered(self, kind: str, content: Any) -> None:
        """Take a message from a steered search: judge its plans by their true cost, and pass on news such as its stage.

        Its bounds and its dual values of paper are dropped, because they hold only for the steered model.
        """
        if kind == "runs":
            _, runs = content
            self.keep_if_best(runs)
        elif kind not in ("bound", "paper"):
            self.send(kind, content)

    def _receive_from_pooled(self, kind: str, content: Any) -> None:
        """Take a message from the pooled search, whose bound and dual values of paper do hold for the true cost."""
        if kind == "runs":
            _, runs = content
            self.keep_if_best(runs)
        elif kind == "bound":
            self.raise_bound(content)
        else:
            self.send(kind, content)
