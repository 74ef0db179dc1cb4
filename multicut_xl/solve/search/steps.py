"""These are the steps of a solve. Each offers its plans and bounds to the incumbent as it goes.

Effort is counted in steps, never in seconds, so that the same input gives the same plan on any machine.
"""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import closing

import numpy as np

from multicut_xl.runs import Run
from multicut_xl.solve.model.bound import lower_bound, paper_cost_step, trim_free_duals
from multicut_xl.solve.model.methods import allowed_patterns
from multicut_xl.solve.model.noise import LEAST_GAIN_SHARE
from multicut_xl.solve.model.objective import UNCOVERED, Model
from multicut_xl.solve.model.start import heuristic_runs, runnable_previous_runs
from multicut_xl.solve.patterns.catalogue import MountedPattern
from multicut_xl.solve.patterns.heuristics import covering_runs, machine_rolls_widest_first
from multicut_xl.solve.programs.relaxation import Relaxation, RelaxedSolution
from multicut_xl.solve.programs.visits import setup_bound
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.passes import Passes
from multicut_xl.solve.search.annealing.schedule import Pass, Schedule
from multicut_xl.solve.search.dive.diving import Dive
from multicut_xl.solve.search.dive.rediving import dive_through, redive
from multicut_xl.solve.search.effort import Effort
from multicut_xl.solve.search.exact.few_pieces import best_of_few_pieces
from multicut_xl.solve.search.exact.few_runs import FewRuns, has_few_runs
from multicut_xl.solve.search.exact.hopeful import hopeful_slots
from multicut_xl.solve.search.incumbent import Incumbent, Send
from multicut_xl.solve.search.rounding import descend, rounded
from multicut_xl.solve.team import Team

NEARLY_ALL = 0.999  # Of a whole step of cost, so that a rounding error does not hide a plan that is one step cheaper.


class Search(Incumbent):
    """This searches for the cheapest plan by the model's curves. `helped` allows a second process.

    `among` holds the only patterns that may be used, where the setting `method` limits them.
    """

    def __init__(self, model: Model, bound: float, send: Send, helped: bool = False) -> None:
        super().__init__(model, model.cost_by_curves, bound, send)
        self.helped = helped
        self.settings = model.problem.settings
        self.among = allowed_patterns(model)
        self.effort = Effort(model)
        self.size = self.effort.size  # It is 0 if there is nothing to make, or no period to make it in.
        self.optimal = False  # Whether the relaxation reached its optimum.
        self._halfway = time.monotonic() + self.settings.time_limit / 2
        self._branched_cost: float | None = None  # The cost of the last plan that CBC was given.

    def run(self, hints: Sequence[Run] = (), quick: bool = False, start: Sequence[Run] = (), effort: float = 1) -> None:
        """Search with this share of the usual `effort`, going on from `start` if that valid plan is given.

        The patterns of `hints` are worth trying first. `quick` stops at the first plan that rounding gives.
        """
        self.effort = Effort(self.model, effort)
        self.start()
        if start:
            self.offer(descend(self.model, list(start)))
        if not self.size or self.is_within_gap():
            return
        uses_helper = self.helped and not quick and self.effort.deserves_helper
        with closing(Team(uses_helper)) as team:
            relaxed = self.relax(hints, tight=not quick and not start)
            # In a week with charges, the relaxation has far too many runs to be worth rounding as it is.
            if self.model.is_cut_job or not self.effort.is_charged:
                self.round(relaxed)
                self.solve_exactly(relaxed)
            if self.effort.is_charged and not self.is_within_gap():
                annealing = self.choose_runs(relaxed, start, team)
                if not quick:
                    # A search that improves a plan that was searched for before makes only its planned passes.
                    is_first_search = not start and not self.model.charges.plan_change_cost
                    self.anneal(annealing, may_go_on=is_first_search)
        if not quick:
            self.dive(relaxed)
            self.branch(relaxed)

    def sketch(self, hints: Sequence[Run]) -> list[Run]:
        """Return a plan in a fraction of the time, for simulations."""
        self.start()
        if not self.size:
            return self.runs
        relaxed = self.relax(hints)
        if self.effort.is_charged:
            self.choose_runs(relaxed, start=(), team=Team())
        else:
            self.offer(rounded(self.model, relaxed))
        return self.runs

    # The steps

    def start(self) -> None:
        """Offer the plans that take no time: the previous plan, where changes cost, and the heuristic's."""
        if self.model.charges.plan_change_cost:
            self.offer(descend(self.model, runnable_previous_runs(self.model)))
        self.offer(heuristic_runs(self.model, "width"))

    def relax(self, hints: Sequence[Run], tight: bool = False) -> RelaxedSolution:
        """Solve the relaxation by column generation, and prove its bound; with `tight`, one that counts set-ups too.

        A large relaxation stops near its optimum, and any stops when time is short.
        """
        self.send("stage", "Finding patterns")
        model = self.model
        relaxation = self._first_relaxation(hints)
        best_prices = trim_free_duals(model)
        for rounds_done, (relaxed, prices) in enumerate(relaxation.generate_columns(self.among)):
            bound = lower_bound(model, prices)
            if bound >= self.bound:
                best_prices = prices
                self.prove(bound)
            is_near_optimum = relaxed.cost <= self.bound * (1 + self.settings.gap)
            if self.effort.is_large and (is_near_optimum or rounds_done >= self.effort.pricing_rounds):
                break
            if not self._has_time():
                self.send("hurried", None)
                break
        else:  # No pattern is left that would lower the cost.
            self.optimal = True
            best_prices = prices
        self.send("paper", relaxed.duals.paper_supply)
        if tight and model.mounts.setup_cost.any() and self._has_time():
            self.prove(setup_bound(model, best_prices, relaxed.pieces_by_period.sum(axis=1)))
        return relaxed

    def round(self, relaxed: RelaxedSolution) -> None:
        """Offer these runs with whole cuts, each then moved to its best nearby length."""
        self.send("stage", "Rounding")
        whole_runs = rounded(self.model, relaxed, up=self.effort.is_charged)
        runs = descend(self.model, whole_runs)
        if _leaves_orders_short(self.model.cost_by_curves(runs)):  # A roll ran out, and another must finish the orders.
            runs = heuristic_runs(self.model, "width", first_runs=runs)
        self.offer(runs)

    def solve_exactly(self, relaxed: RelaxedSolution) -> None:
        """Find and prove the optimum of a `cut` that has few pieces or few runs. Any other is left as it is."""
        knows_all_patterns = self.optimal and not self.among
        has_covering_plan = self.cost < np.inf and not _leaves_orders_short(self.cost)
        if not knows_all_patterns or not has_covering_plan or self.is_within_gap(share=0):
            return
        runs = best_of_few_pieces(self.model, relaxed, self.cost)
        if runs is not None:
            self.offer(runs)
            self.prove(self.cost)
        elif has_few_runs(self.model):
            few_runs = FewRuns(self.model)
            for runs in few_runs.plans(self.cost, relaxed.cost):
                self.offer(runs)
            if few_runs.proved:
                self.prove(self.cost)

    def choose_runs(self, relaxed: RelaxedSolution, start: Sequence[Run], team: Team) -> Passes:
        """Offer a first plan with few runs, and return the annealing that can go on from it."""
        self.send("stage", "Choosing the runs")
        model = self.model
        if not start and model.charges.plan_change_cost:
            start = runnable_previous_runs(model)
        given = {model.slot_of(run): run.length for run in start}
        annealing = Passes(model, relaxed, self.among, given, team)
        self.round(annealing.to_round())
        return annealing

    def anneal(self, annealing: Passes, may_go_on: bool) -> None:
        """Make the planned passes. If the search `may_go_on`, make more while the gap is wide and plans improve."""
        self.send("stage", "Choosing the runs")  # Choosing the sites comes before the first pass.
        schedule = Schedule(annealing, self.effort)
        for planned_pass in schedule.planned():
            self._make_pass(schedule, planned_pass)
            if self.is_within_gap():
                return
        if not may_go_on:
            return
        for further_pass in schedule.further():
            is_gap_wide = self.cost - self.bound > tuning.WIDE_GAP * abs(self.cost)
            if not is_gap_wide or self.is_within_gap():
                return
            self._make_pass(schedule, further_pass)

    def dive(self, relaxed: RelaxedSolution) -> None:
        """Fit the runs to whole sheets, where those lose more than the charges cost and a planner can wait for it."""
        model = self.model
        if not self.effort.allows_dive(self.runs):
            return
        # Rounding that only just meets the gap is still worth one quick dive, which mostly halves what is left.
        gap_share = tuning.GAP_BEFORE_A_QUICK_DIVE if self.effort.dives_quickly else 1
        if self.is_within_gap(gap_share):
            return
        self.send("stage", "Fitting the runs to whole sheets")
        dive = Dive(model, relaxed, self.among)
        for runs in dive_through(dive, self.runs):
            self.offer(runs)
        if (
            model.is_single_length_cut_job
        ):  # Only a plan with a whole set fewer is better, which CBC is quick to settle.
            self.branch(relaxed)
        for stage in self.effort.redives():
            self._offer_until(redive(dive, self.runs, stage.fixings), stage.gap_share)

    def branch(self, relaxed: RelaxedSolution) -> None:
        """Hand CBC all the patterns that could better the plan, in all periods, if they are few."""
        model = self.model
        was_tried = self._branched_cost == self.cost
        if self.is_within_gap() or not self.optimal or was_tried:
            return
        self._branched_cost = self.cost
        cutoff = self.cost - self._least_gain()
        slots = hopeful_slots(model, relaxed, self.among, cutoff)
        if slots is None:
            return
        from multicut_xl.solve.programs.integer import solve_integer_program  # It is slow to load, and seldom needed.

        self.send("stage", "Proving")
        runs, bound = solve_integer_program(model, slots, cutoff, self.effort.nodes)
        self.offer(runs)
        if self.settings.method == "heuristic-patterns":  # A bound on some of the patterns is no bound.
            return
        is_optimal = bound >= cutoff
        self.prove(self.cost if is_optimal else min(bound, self.cost))

    # What the steps need

    def _first_relaxation(self, hints: Sequence[Run]) -> Relaxation:
        """Return a relaxation that has the best plan's runs, and some likely patterns in every open period."""
        model = self.model
        relaxation = Relaxation(model)
        relaxation.add_slots(model.slot_of(run) for run in self.runs)
        if self.among:
            return relaxation
        likely = [(mount, pattern) for _, mount, pattern in map(model.slot_of, hints)]
        if self.effort.is_large:  # Pricing is slow there, so it gets a head start.
            likely += self._knapsack_patterns()
        allowed = [placed for placed in dict.fromkeys(likely) if model.pattern_space.allows(*placed)]
        relaxation.add_slots(
            (period, mount, pattern) for mount, pattern in allowed for period in model.runnable_periods
        )
        return relaxation

    def _knapsack_patterns(self) -> list[MountedPattern]:
        """Return the patterns with which the knapsack heuristic makes the best plan's pieces, as far as time allows."""
        model = self.model
        pieces = model.pieces_cut_to_date(self.runs)[:, -1].astype(np.int64)
        patterns = []
        for machine, rules in machine_rolls_widest_first(model.pattern_space)[
            :1
        ]:  # One machine's patterns are enough for a head start.
            for roll, _, lanes in covering_runs(model.problem, rules, pieces, "knapsack"):
                if not self._has_time():
                    break
                pattern = tuple((item, count) for item, count, _ in lanes)
                patterns.append((model.mounts.mount_of(machine, roll), pattern))
        return patterns

    def _make_pass(self, schedule: Schedule, one_pass: Pass) -> None:
        """Make one pass of annealing, and offer its best runs."""
        self.send("stage", "Choosing the runs")
        schedule.make(one_pass)
        self.round(schedule.annealing.to_round())

    def _least_gain(self) -> float:
        """Return the least by which a better plan must be cheaper. Where only paper costs, that may be a whole set."""
        model = self.model
        only_paper_costs = not model.charges.has_any and not model.problem.has_quantity_tolerance.any()
        step = paper_cost_step(model) if only_paper_costs else 0.0
        if step:
            return NEARLY_ALL * step
        return LEAST_GAIN_SHARE * abs(self.cost)

    def _offer_until(self, plans: Iterator[list[Run]], gap_share: float) -> None:
        """Offer one plan after another, until they run out or the best is within this share of the gap."""
        while not self.is_within_gap(gap_share):
            runs = next(plans, None)
            if runs is None:
                return
            self.offer(runs)

    def _has_time(self) -> bool:
        """Return whether half of the time limit is still left, for rounding."""
        return time.monotonic() < self._halfway


def _leaves_orders_short(cost: float) -> bool:
    """Return whether the cost of a `cut` holds the penalty for a short order, which dwarfs all other costs."""
    return UNCOVERED / 2 < cost < np.inf
