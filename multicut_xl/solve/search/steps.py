"""A search goes through these stages, and keeps the best plan and the best lower bound that any of them finds.

1. A heuristic gives a first plan.
2. Column generation solves the linear relaxation, which has fractions of cuts and no charges. Charges are a run's costs
   apart from its paper, such as its set-up.
3. The relaxation's runs are rounded to whole cuts. A small `cut` job (Cut orders) is solved exactly.
4. Where runs have charges or a minimum length (`wants_few_runs`), simulated annealing chooses the runs.
5. Where runs are cheap, a dive fixes one run of whole cuts at a time, and solves the relaxation of the rest.
6. Where few patterns could improve the plan, CBC solves the whole integer program.

Effort is counted in work done, so the same input gives the same plan on any computer, unless time runs short. A mount
is a roll on a machine. A slot is a run without its length: a period, a mount and a pattern.
"""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import closing

import numpy as np

from multicut_xl.runs import Run
from multicut_xl.solve.model.bound import Duals, lower_bound, paper_cost_step, trim_free_duals
from multicut_xl.solve.model.methods import allowed_patterns
from multicut_xl.solve.model.noise import LEAST_GAIN_SHARE
from multicut_xl.solve.model.objective import UNCOVERED_PENALTY, Model
from multicut_xl.solve.model.start import heuristic_runs, runnable_previous_runs
from multicut_xl.solve.patterns.catalogue import MountedPattern
from multicut_xl.solve.patterns.heuristics import covering_runs, machine_rolls_widest_first
from multicut_xl.solve.programs.relaxation import Relaxation, RelaxedSolution
from multicut_xl.solve.programs.visits import setup_bound
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.passes import PlanAnnealing
from multicut_xl.solve.search.annealing.schedule import Pass, PassSchedule, schedule_for
from multicut_xl.solve.search.dive.diving import Dive
from multicut_xl.solve.search.dive.rediving import dive_through_periods, redive
from multicut_xl.solve.search.effort import Effort
from multicut_xl.solve.search.exact.few_pieces import best_of_few_pieces
from multicut_xl.solve.search.exact.few_runs import FewRuns, suits_few_runs
from multicut_xl.solve.search.exact.reduced_cost_fixing import slots_that_could_improve
from multicut_xl.solve.search.incumbent import Incumbent, Send
from multicut_xl.solve.search.rounding import rounded_runs, with_best_nearby_lengths
from multicut_xl.solve.team import Team

WIDEST_ITEM_FIRST = "width"  # The heuristic that fills each pattern with the widest items that fit.
NEARLY_ONE = 0.999  # A factor that leaves room for rounding errors.


class Search(Incumbent):
    """This searches for the cheapest plan, with stock and backlog costed by the model's convex curves."""

    def __init__(self, model: Model, bound: float, send: Send, use_helper_process: bool = False) -> None:
        """Start from a known lower `bound`. `send` is told of each stage, and of each better plan and bound."""
        super().__init__(model, model.cost_by_curves, bound, send)
        self.use_helper_process = use_helper_process
        self.settings = model.problem.settings
        self.allowed_patterns = allowed_patterns(model)  # None, unless the setting `method` limits them.
        self.effort = Effort(model)
        self.has_anything_to_plan = self.effort.problem_size > 0  # It takes an item to make, and a period to run in.
        self.is_relaxation_optimal = False
        self._halfway_time = time.monotonic() + self.settings.time_limit / 2
        self._cost_at_last_branching: float | None = None

    def run(
        self,
        pattern_hints: Sequence[Run] = (),
        quick: bool = False,
        given_plan: Sequence[Run] = (),
        effort_share: float = 1,
    ) -> None:
        """Go through all the stages with this share of the usual effort, starting from the `given_plan` if any.

        The patterns of the `pattern_hints` are tried first. `quick` stops at the first plan that rounding gives.
        """
        self.effort = Effort(self.model, effort_share)
        self.try_previous_and_heuristic_plans()
        if given_plan:
            self.keep_if_best(with_best_nearby_lengths(self.model, list(given_plan)))
        if not self.has_anything_to_plan or self.is_within_gap():
            return
        if quick:
            self._run_first_stages(pattern_hints, given_plan)
        else:
            self._run_all_stages(pattern_hints, given_plan)

    def _run_first_stages(self, pattern_hints: Sequence[Run], given_plan: Sequence[Run]) -> None:
        """Solve the relaxation and round it to a plan. If few runs are wanted, also try a first plan with few."""
        relaxed = self.solve_relaxation(pattern_hints)
        self._round_and_try_exact_methods(relaxed)
        if self.effort.wants_few_runs and not self.is_within_gap():
            self._try_plan_with_few_runs(relaxed, given_plan)

    def _run_all_stages(self, pattern_hints: Sequence[Run], given_plan: Sequence[Run]) -> None:
        """Solve the relaxation, round it, anneal, dive, and branch."""
        uses_helper = self.use_helper_process and self.effort.deserves_helper_process
        with closing(Team(uses_helper)) as team:  # The helper process starts up while the relaxation is solved.
            # To count set-ups in the lower bound is slow, and a caller that gives a plan has a bound already.
            relaxed = self.solve_relaxation(pattern_hints, add_setups_to_bound=not given_plan)
            self._round_and_try_exact_methods(relaxed)
            if self.effort.wants_few_runs and not self.is_within_gap():
                annealing = self._prepare_annealing(relaxed, given_plan, team)
                starting_runs = annealing.best_fractional_runs()
                self._try_rounding(starting_runs)  # They give a plan, in case time runs out while annealing.
                # A given or previous plan is nearly right already, so extra passes would gain little.
                has_good_start = bool(given_plan) or self.effort.starts_from_previous_plan
                self._anneal(annealing, allow_extra_passes=not has_good_start)
        self._dive(relaxed)
        self._branch_and_bound(relaxed)

    def rough_plan(self, pattern_hints: Sequence[Run]) -> list[Run]:
        """Return a plan in a fraction of the time, for simulations. The patterns of the hints are tried first."""
        self.try_previous_and_heuristic_plans()
        if not self.has_anything_to_plan:
            return self.runs
        relaxed = self.solve_relaxation(pattern_hints)
        if self.effort.wants_few_runs:  # Plain rounding would leave too many runs.
            self._try_plan_with_few_runs(relaxed, given_plan=())
        else:
            self.keep_if_best(rounded_runs(self.model, relaxed))
        return self.runs

    # The stages

    def try_previous_and_heuristic_plans(self) -> None:
        """Try the plans that take no time: the heuristic's, and first the previous plan if changing that has a cost."""
        model = self.model
        if model.charges.plan_change_cost:
            self.keep_if_best(with_best_nearby_lengths(model, runnable_previous_runs(model)))
        self.keep_if_best(heuristic_runs(model, WIDEST_ITEM_FIRST))

    def solve_relaxation(self, pattern_hints: Sequence[Run], add_setups_to_bound: bool = False) -> RelaxedSolution:
        """Solve the relaxation, and raise the bound by it. To count set-ups in the bound as well takes longer.

        This also sets `is_relaxation_optimal`, and sends the dual values of paper.
        """
        self.send("stage", "Finding patterns")
        model = self.model
        relaxed, feasible_duals = self._generate_columns_and_raise_bound(self._first_relaxation(pattern_hints))
        self.send("paper", relaxed.duals.paper_supply)  # The report tells the planner what more paper would be worth.
        if add_setups_to_bound and model.mounts.setup_cost.any() and self._has_half_the_time_left():
            pieces_by_item = relaxed.pieces_by_period.sum(axis=1)
            self.raise_bound(setup_bound(model, feasible_duals, pieces_by_item))
        return relaxed

    def _generate_columns_and_raise_bound(self, relaxation: Relaxation) -> tuple[RelaxedSolution, Duals]:
        """Run column generation, raise the bound by each round, and set `is_relaxation_optimal` if it gets to its end.

        A round's dual values give a bound once they are scaled down to be feasible for every pattern. Return the last
        solution and some feasible duals. If the optimum is reached, those are its own. After an early stop, they are
        from the last round that matched or raised the search's bound, and are trim-free if no round did.
        """
        best_duals = trim_free_duals(self.model)  # These value a piece at just the paper in it, so they are feasible.
        for rounds_done, (relaxed, feasible_duals) in enumerate(relaxation.generate_columns(self.allowed_patterns)):
            bound = lower_bound(self.model, feasible_duals)
            if bound >= self.bound:
                best_duals = feasible_duals
                self.raise_bound(bound)
            is_near_optimum = relaxed.cost <= self.bound * (1 + self.settings.gap)
            # Only a large problem stops here. A small one goes on to the optimum, which the exact methods need.
            if self.effort.is_large and (is_near_optimum or rounds_done >= self.effort.pricing_rounds_if_large):
                return relaxed, best_duals
            if not self._has_half_the_time_left():
                self.send("hurried", None)  # The planner is warned that the time limit cut the search short.
                return relaxed, best_duals
        self.is_relaxation_optimal = True
        return relaxed, feasible_duals  # No earlier round is needed, because these come from the optimum itself.

    def _round_and_try_exact_methods(self, relaxed: RelaxedSolution) -> None:
        """Round the relaxation to a plan, if that is of use. Then try to solve a small `cut` job exactly."""
        # The rounded plan has very many runs, which is dear if runs have charges or a minimum length.
        is_rounded_plan_poor = self.effort.wants_few_runs
        needs_plan_to_beat = self.model.is_cut_job  # Its exact methods start from one.
        if is_rounded_plan_poor and not needs_plan_to_beat:
            return
        self._try_rounding(relaxed)
        self._solve_small_cut_job(relaxed)

    def _try_rounding(self, relaxed: RelaxedSolution) -> None:
        """Round these runs to whole cuts, move each run to its best nearby length, and keep the plan if it is best."""
        self.send("stage", "Rounding")
        # If there are few runs, round up, because an item may have no later run to make up for the pieces it loses.
        runs = rounded_runs(self.model, relaxed, round_up=self.effort.wants_few_runs)
        runs = with_best_nearby_lengths(self.model, runs)
        if _leaves_orders_short(self.model.cost_by_curves(runs)):  # A roll ran out, and another must finish the orders.
            runs = heuristic_runs(self.model, WIDEST_ITEM_FIRST, first_runs=runs)
        self.keep_if_best(runs)

    def _solve_small_cut_job(self, relaxed: RelaxedSolution) -> None:
        """Try dynamic programming if there are few pieces, or else enumeration if there can be only few runs.

        Each method declines all but a small `cut` job. A proved optimum also becomes the bound.
        """
        is_optimal_with_free_patterns = self.is_relaxation_optimal and not self.allowed_patterns  # Both need that.
        has_plan_to_beat = self.cost < np.inf and not _leaves_orders_short(self.cost)
        is_proved_optimal = self.is_within_gap(gap_share=0)
        if not is_optimal_with_free_patterns or not has_plan_to_beat or is_proved_optimal:
            return
        runs = best_of_few_pieces(self.model, relaxed, self.cost)
        if runs is not None:  # The method did not decline, so no plan can be cheaper than its runs.
            self.keep_if_best(runs)
            self.raise_bound(self.cost)
        elif suits_few_runs(self.model):
            few_runs = FewRuns(self.model)
            for runs in few_runs.ever_cheaper_plans(self.cost, least_paper_cost=relaxed.cost):
                self.keep_if_best(runs)
            if few_runs.has_proved_optimum:
                self.raise_bound(self.cost)

    def _try_plan_with_few_runs(self, relaxed: RelaxedSolution, given_plan: Sequence[Run]) -> None:
        """Round and try the few runs from which annealing would start, but do not anneal them."""
        only_this_process = Team(use_helper_process=False)
        annealing = self._prepare_annealing(relaxed, given_plan, only_this_process)
        self._try_rounding(annealing.best_fractional_runs())

    def _prepare_annealing(self, relaxed: RelaxedSolution, given_plan: Sequence[Run], team: Team) -> PlanAnnealing:
        """Return an annealing that has chosen its first few runs. The `team` is the processes that do its work."""
        self.send("stage", "Choosing the runs")
        model = self.model
        if not given_plan and self.effort.starts_from_previous_plan:
            given_plan = runnable_previous_runs(model)
        given_runs = {model.slot_of(run): run.length for run in given_plan}
        return PlanAnnealing(model, relaxed, self.allowed_patterns, given_runs, team)

    def _anneal(self, annealing: PlanAnnealing, allow_extra_passes: bool) -> None:
        """Make the planned passes, each of which cools once. Then make any extra ones while the gap is wide."""
        self.send("stage", "Choosing the runs")  # The schedule may do slow work before it yields its first pass.
        schedule = schedule_for(annealing, self.effort)
        for planned_pass in schedule.planned_passes():
            self._make_pass(schedule, planned_pass)
            if self.is_within_gap():
                return
        if not allow_extra_passes:
            return
        while schedule.allows_extra_pass():
            is_gap_wide = self.cost - self.bound > tuning.WIDE_GAP * abs(self.cost)
            if not is_gap_wide or self.is_within_gap():
                return
            self._make_pass(schedule, schedule.extra_pass())

    def _dive(self, relaxed: RelaxedSolution) -> None:
        """Dive once through all the periods, and then redive: take out a few wasteful runs, and dive for their pieces.

        In plain cutting stock, CBC gets a try between the two.
        """
        if not self.effort.allows_dive(self.runs):
            return
        # A quick dive costs little, so it is skipped only if the plan is within a fraction of the setting `gap`.
        gap_share = tuning.GAP_SHARE_BEFORE_A_QUICK_DIVE if self.effort.is_dive_quick else 1
        if self.is_within_gap(gap_share):
            return
        self.send("stage", "Fitting the runs to whole sheets")
        dive = Dive(self.model, relaxed, self.allowed_patterns)
        for runs in dive_through_periods(dive, self.runs):
            self.keep_if_best(runs)
        if self.model.is_single_length_cut_job:  # This is plain cutting stock, which CBC often settles at once.
            self._branch_and_bound(relaxed)
        for budget in self.effort.redive_budgets():
            self._try_until_within_gap(redive(dive, self.runs, budget.most_work), budget.gap_share)

    def _branch_and_bound(self, relaxed: RelaxedSolution) -> None:
        """Hand CBC all the slots that could better the plan, if they are few. Keep any better plan and bound.

        Those slots are picked by their reduced costs, which takes a relaxation that reached its optimum.
        """
        was_tried = self._cost_at_last_branching == self.cost  # `_dive` may have called this for the same plan.
        if self.is_within_gap() or not self.is_relaxation_optimal or was_tried:
            return
        self._cost_at_last_branching = self.cost
        cutoff = self.cost - self._least_gain()
        slots = slots_that_could_improve(self.model, relaxed, self.allowed_patterns, cutoff)
        if slots is None:
            return
        from multicut_xl.solve.programs.integer import solve_integer_program  # It is slow to load, and seldom needed.

        self.send("stage", "Proving")
        runs, bound = solve_integer_program(self.model, slots, cutoff, self.effort.most_nodes)
        self.keep_if_best(runs)
        # The method "all-patterns" also sets `allowed_patterns`, but its list is complete.
        were_patterns_left_out = self.settings.method == "heuristic-patterns"
        if were_patterns_left_out:  # CBC's bound then holds only for the patterns that it was given.
            return
        is_plan_optimal = bound >= cutoff
        self.raise_bound(self.cost if is_plan_optimal else min(bound, self.cost))

    # What the stages need

    def _first_relaxation(self, pattern_hints: Sequence[Run]) -> Relaxation:
        """Return a relaxation that has the best plan's runs and, unless the patterns are limited, some likely ones."""
        model = self.model
        relaxation = Relaxation(model)
        relaxation.add_slots(model.slot_of(run) for run in self.runs)
        if self.allowed_patterns:  # The likely patterns might not be among them.
            return relaxation
        likely = [(mount, pattern) for _, mount, pattern in map(model.slot_of, pattern_hints)]
        if self.effort.is_large:  # Column generation is slow there, so it gets a head start.
            likely += self._knapsack_patterns()
        slots = []
        for mount, pattern in dict.fromkeys(likely):
            if model.pattern_space.allows(mount, pattern):
                slots += [(period, mount, pattern) for period in model.runnable_periods]
        relaxation.add_slots(slots)
        return relaxation

    def _knapsack_patterns(self) -> list[MountedPattern]:
        """Return the patterns with which the knapsack heuristic makes the best plan's pieces, as far as time allows."""
        model = self.model
        pieces_by_item = model.pieces_cut_to_date(self.runs)[:, -1].astype(np.int64)
        widest = machine_rolls_widest_first(model.pattern_space)[0]  # One machine is enough for a head start.
        patterns = []
        for run in covering_runs(model.problem, widest.rules, pieces_by_item, "knapsack"):
            if not self._has_half_the_time_left():
                break
            pattern = tuple((group.item, group.lane_count) for group in run.lane_groups)
            patterns.append((model.mounts.mount_of(widest.machine, run.roll), pattern))
        return patterns

    def _make_pass(self, schedule: PassSchedule, one_pass: Pass) -> None:
        """Make one pass of annealing, and try its best runs as a plan."""
        self.send("stage", "Choosing the runs")
        schedule.make_pass(one_pass)
        self._try_rounding(schedule.annealing.best_fractional_runs())

    def _least_gain(self) -> float:
        """Return the least by which a better plan must be cheaper.

        Where plans pay for nothing but paper, all their costs may have a common divisor. No gain is smaller than that.
        """
        model = self.model
        has_overrun_or_underrun = model.problem.has_quantity_tolerance.any()  # Those have a credit or a cost.
        pays_only_for_paper = not model.charges.has_any and not has_overrun_or_underrun
        common_divisor = paper_cost_step(model) if pays_only_for_paper else 0.0  # It is 0 if none is known.
        if common_divisor:
            return NEARLY_ONE * common_divisor
        return LEAST_GAIN_SHARE * abs(self.cost)

    def _try_until_within_gap(self, plans: Iterator[list[Run]], gap_share: float) -> None:
        """Try one plan after another, until they run out or the best is within this share of the setting `gap`."""
        while not self.is_within_gap(gap_share):
            runs = next(plans, None)
            if runs is None:
                return
            self.keep_if_best(runs)

    def _has_half_the_time_left(self) -> bool:
        """Return whether half of the time limit is still left, which is kept for the stages after the relaxation."""
        return time.monotonic() < self._halfway_time


def _leaves_orders_short(cost: float) -> bool:
    """Return whether this cost holds the `cut` job's penalty for a short order, which dwarfs all other costs."""
    is_near_penalty_or_above = cost > UNCOVERED_PENALTY / 2  # Any threshold between real costs and the penalty will do.
    has_plan = cost < np.inf
    return is_near_penalty_or_above and has_plan
