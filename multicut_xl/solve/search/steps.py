"""The steps of a solve, each of which reports its better plans and bounds as it goes.

Effort is counted in steps, never in seconds, so that the same input gives the same plan on any machine.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from itertools import takewhile

import numpy as np

from multicut_xl.runs import Run
from multicut_xl.solve.model.bound import area_prices, lower_bound, whole_step
from multicut_xl.solve.model.methods import allowed_patterns
from multicut_xl.solve.model.objective import UNCOVERED, Model
from multicut_xl.solve.model.start import heuristic_runs, previous_runs
from multicut_xl.solve.patterns.catalogue import Placed
from multicut_xl.solve.patterns.heuristics import cover, passes
from multicut_xl.solve.programs.relaxation import Relaxation, Relaxed
from multicut_xl.solve.programs.visits import setup_bound
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.passes import Passes
from multicut_xl.solve.search.dive.diving import Dive
from multicut_xl.solve.search.dive.rediving import dive_through, redive
from multicut_xl.solve.search.effort import Effort
from multicut_xl.solve.search.exact.few_pieces import best_of_few_pieces
from multicut_xl.solve.search.exact.few_runs import FewRuns, has_few_runs
from multicut_xl.solve.search.exact.hopeful import hopeful_slots
from multicut_xl.solve.search.rounding import descend, rounded
from multicut_xl.solve.team import Team


def _leaves_orders_short(cost: float) -> bool:
    """Return whether the cost of a `cut` holds the penalty for a short order, which dwarfs all other costs."""
    return UNCOVERED / 2 < cost < np.inf


class Search:
    """Holds the best `runs` and `bound` so far, and tells `send` of each. `helped` allows a second process."""

    def __init__(self, model: Model, bound: float, send: Callable[[str, object], None], helped: bool = False) -> None:
        self.model = model
        self.send = send
        self.helped = helped
        self.settings = model.problem.settings
        self.runs: list[Run] = []
        self.cost = np.inf
        self.bound = bound
        self.among = allowed_patterns(model)
        self.effort = Effort(model)
        self.size = self.effort.size
        self.optimal = False  # Whether the relaxation reached its optimum.
        self._halfway = time.monotonic() + self.settings.time_limit / 2
        self._cost_without_new_runs = np.inf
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
        with closing(Team(self.helped and not quick and self.effort.deserves_helper)) as team:
            relaxed = self.relax(hints, tight=not quick and not start)
            if self.model.must_cover or not self.effort.is_charged:
                self.round(relaxed)
                self.solve_exactly(relaxed)
            if self.effort.is_charged and not self.is_within_gap():
                annealing = self.choose_runs(relaxed, start, team)
                if not quick:
                    self.anneal(annealing, may_go_on=not start)
        if not quick:
            self.dive(relaxed)
            self.branch(relaxed)

    def sketch(self, hints: Sequence[Run]) -> list[Run]:
        """Return a plan in a fraction of the time, for simulations."""
        self.start()
        if self.size and self.effort.is_charged:
            self.choose_runs(self.relax(hints), (), Team())
        elif self.size:
            self.offer(rounded(self.model, self.relax(hints)))
        return self.runs

    # The steps

    def start(self) -> None:
        """Offer the plans that take no time."""
        if self.model.charges.change_cost:
            self.offer(descend(self.model, previous_runs(self.model)))
        self.offer(heuristic_runs(self.model, "width"))

    def relax(self, hints: Sequence[Run], tight: bool = False) -> Relaxed:
        """Solve the relaxation by column generation, and prove its bound; with `tight`, one that counts set-ups too.

        A large relaxation stops near its optimum, and any stops when time is short.
        """
        self.send("stage", "Finding patterns")
        model = self.model
        relaxation = Relaxation(model)
        relaxation.add(model.slot(run) for run in self.runs)
        first_patterns = [placed for placed in self._first_patterns(hints) if model.patterns.allows(*placed)]
        relaxation.add((period, *placed) for placed in first_patterns for period in model.open_periods)
        best_prices = area_prices(model)
        for done, (relaxed, prices) in enumerate(relaxation.generate(self.among)):
            bound = lower_bound(model, prices)
            if bound >= self.bound:
                best_prices = prices
                self.prove(bound)
            is_near = relaxed.cost <= self.bound * (1 + self.settings.gap)
            if self.effort.is_large and (is_near or done >= self.effort.pricing_rounds):
                break
            if not self._has_time():
                self.send("hurried", None)
                break
        else:
            self.optimal = True
            best_prices = prices
        self.send("paper", relaxed.prices.paper)
        if tight and model.mounts.setup_cost.any() and self._has_time():
            self.prove(setup_bound(model, best_prices, relaxed.made.sum(axis=1)))
        return relaxed

    def round(self, relaxed: Relaxed) -> None:
        self.send("stage", "Rounding")
        runs = descend(self.model, rounded(self.model, relaxed, up=self.effort.is_charged))
        if _leaves_orders_short(self.model.cost(runs)):  # A roll ran out, and another must finish the orders.
            runs = heuristic_runs(self.model, "width", begun=runs)
        self.offer(runs)

    def solve_exactly(self, relaxed: Relaxed) -> None:
        """Find and prove the optimum of a small `cut`."""
        if not self.optimal or self.among or self.is_within_gap(0) or self.cost == np.inf:
            return
        if _leaves_orders_short(self.cost):
            return
        runs = best_of_few_pieces(self.model, relaxed, self.cost)
        if runs is not None:
            self.offer(runs)
            self.prove(self.cost)
        elif has_few_runs(self.model):
            few = FewRuns(self.model)
            for runs in few.plans(self.cost, relaxed.cost):
                self.offer(runs)
            if few.proved:
                self.prove(self.cost)

    def choose_runs(self, relaxed: Relaxed, start: Sequence[Run], team: Team) -> Passes:
        """Offer a first plan with few runs, and return the annealing that can go on from it."""
        self.send("stage", "Choosing the runs")
        model = self.model
        if not start and model.charges.change_cost:
            start = previous_runs(model)
        annealing = Passes(model, relaxed, self.among, {model.slot(run): run.length for run in start}, team)
        self.round(annealing.to_round())
        return annealing

    def anneal(self, annealing: Passes, may_go_on: bool) -> None:
        """Make the planned passes. Then make more, while the gap is wide, plans improve and the time limit allows."""
        schedule = self.effort.schedule(annealing.is_list)
        idle_passes = 0
        for done in range(schedule.most_passes if may_go_on else schedule.passes):
            is_planned = done < schedule.passes
            if not is_planned and (idle_passes >= schedule.patience or not self._is_gap_wide()):
                return
            self.send("stage", "Choosing the runs")
            gain = annealing.run_pass(schedule.steps, afresh=is_planned)
            self.round(annealing.to_round())
            idle_passes = 0 if gain > schedule.worthwhile_gain * abs(self.cost) else idle_passes + 1
            if self.is_within_gap():
                return

    def dive(self, relaxed: Relaxed) -> None:
        """Fit the runs to whole sheets, where those lose more than the charges cost and a planner can wait for it."""
        model = self.model
        if not self.effort.allows_dive(self.runs):
            return
        # Rounding that only just meets the gap is still worth one quick dive, which mostly halves what is left.
        if self.is_within_gap(tuning.GAP_BEFORE_A_QUICK_DIVE if self.effort.dives_quickly else 1):
            return
        self.send("stage", "Fitting the runs to whole sheets")
        dive = Dive(model, relaxed, self.among)
        for runs in dive_through(dive, self.runs):
            self.offer(runs)
        if (
            model.is_cut_of_one_length
        ):  # Where only a plan without trim is better, few patterns are left, and CBC is quick.
            self.branch(relaxed)
        for fixings, gap_share in self.effort.redives():
            self._offer_until(redive(dive, self.runs, fixings), gap_share)

    def branch(self, relaxed: Relaxed) -> None:
        """Hand CBC all the slots that could better the plan, if they are few."""
        model = self.model
        if self.is_within_gap() or not self.optimal or self._branched_cost == self.cost:
            return
        self._branched_cost = self.cost
        least_gain = 0.0
        if not model.charges.any and not model.problem.tolerant.any():
            least_gain = 0.999 * whole_step(model)
        cutoff = self.cost - (least_gain or 1e-7 * abs(self.cost))
        slots = hopeful_slots(model, relaxed, self.among, cutoff)
        if slots is None:
            return
        from multicut_xl.solve.programs.integer import branch  # It is slow to load, and seldom needed.

        self.send("stage", "Proving")
        runs, bound = branch(model, slots, cutoff, self.effort.nodes)
        self.offer(runs)
        if self.settings.method != "heuristic-patterns":
            self.prove(min(bound, self.cost) if bound < cutoff else self.cost)

    # The best so far

    def offer(self, runs: list[Run]) -> None:
        """Keep this plan if it is the best. One that adds runs to the previous plan must save more than the `gap`."""
        cost = self.model.cost(runs)
        charges = self.model.charges
        if charges.change_cost and charges.known.issuperset(self.model.slot(run) for run in runs):
            self._cost_without_new_runs = min(self._cost_without_new_runs, cost)
        elif cost > self._cost_without_new_runs * (1 - self.settings.gap):
            return
        if cost < self.cost - 1e-9:
            self.cost = cost
            self.runs = runs
            self.send("runs", (cost, runs))

    def prove(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self.send("bound", bound)

    def is_within_gap(self, share: float = 1.0) -> bool:
        """Return whether the plan is within this share of the `gap` setting."""
        return self.cost - self.bound <= (share * self.settings.gap + 1e-9) * abs(self.bound) < np.inf

    def _is_gap_wide(self) -> bool:
        return self.cost - self.bound > tuning.WIDE_GAP * abs(self.cost)

    def _offer_until(self, plans: Iterator[list[Run]], gap_share: float) -> None:
        while not self.is_within_gap(gap_share):
            runs = next(plans, None)
            if runs is None:
                return
            self.offer(runs)

    def _has_time(self) -> bool:
        """Return whether half of the time limit is still left, for rounding."""
        return time.monotonic() < self._halfway

    def _first_patterns(self, hints: Sequence[Run]) -> list[Placed]:
        """Return the patterns of the hints. A large book also gets the knapsack rule's, as pricing is slow."""
        model = self.model
        if self.among:
            return []
        found = [(mount, pattern) for _, mount, pattern in map(model.slot, hints)]
        if self.effort.is_large:
            pieces = model.made_to_date(self.runs)[:, -1].astype(np.int64)
            for machine, rules in passes(model.patterns)[:1]:
                runs = cover(model.problem, rules, pieces, "knapsack")
                for roll, _, lanes in takewhile(lambda _: self._has_time(), runs):
                    pattern = tuple((item, count) for item, count, _ in lanes)
                    found.append((model.mounts.number(machine, roll), pattern))
        return list(dict.fromkeys(found))
