"""The steps of a solve, each reporting its better plans and bounds as it goes.

Effort is counted in steps, never in seconds, so that the same input gives the same plan on any machine.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from itertools import takewhile

import numpy as np

from multicut_xl.runs import Run
from multicut_xl.solve.model.bound import area_prices, lower_bound, whole_step
from multicut_xl.solve.model.methods import allowed_patterns
from multicut_xl.solve.model.objective import UNCOVERED, Model
from multicut_xl.solve.model.start import heuristic_runs, previous_runs
from multicut_xl.solve.patterns.heuristics import cover, passes
from multicut_xl.solve.programs.relaxation import Relaxation, Relaxed
from multicut_xl.solve.programs.visits import setup_bound
from multicut_xl.solve.search.choosing import choices
from multicut_xl.solve.search.descent import descend, rounded
from multicut_xl.solve.search.dive import Dive
from multicut_xl.solve.search.few_pieces import best_of_few_pieces
from multicut_xl.solve.search.few_runs import FewRuns
from multicut_xl.solve.search.rediving import dive_through, redive
from multicut_xl.solve.search.whole import hopeful_slots
from multicut_xl.solve.team import Team

# Effort at the default time limit; a longer limit buys more in proportion.
SOLVES = 3600  # Of the search for which runs to set up. Roll changes and splits leave more to choose, and get more.
STEPS = 550  # Of all dives together. Three times as many where a plan can only gain by a whole set.
NODES = 300  # Of CBC on the whole program. Ten times as many for sets, where they are cheap, or a gap of 0.
ROUNDS = 16  # Of column generation for a large book.
LARGE = 4000  # Items times periods from which a dive would take longer than a planner waits.


class Search:
    """`helped` allows a second process."""

    def __init__(self, model: Model, bound: float, send: Callable[[str, object], None], helped: bool = False) -> None:
        self.model, self.send, self.settings, self.helped = model, send, model.problem.settings, helped
        self.runs: list[Run] = []
        self.cost, self.steady, self.bound = np.inf, np.inf, bound  # `steady` is the least cost with no new run.
        self.halfway = time.monotonic() + self.settings.time_limit / 2
        self.effort = max(1, self.settings.time_limit / 60)
        self.among = allowed_patterns(model)
        self.items = len(model.patterns.grade_of)
        self.size = self.items * len(model.open_periods) * max(1, self.items / 100)  # More items slow each solve too.
        self.charged = bool(model.charges.any or model.mounts.min_run.any())
        self.branched = np.nan  # The cost of the last plan that CBC was given.
        self.begun: list[Run] = []
        self.optimal = False  # Whether the relaxation reached its optimum.

    def run(self, hints: Sequence[Run] = (), quick: bool = False, start: Sequence[Run] = (), effort: float = 1) -> None:
        """The patterns of `hints` are worth trying first. `quick` stops at the first plan that rounding gives.

        The search goes on from `start`, which is a valid plan, with this share of its usual `effort`.
        """
        self.start()
        self.begun = list(start)
        self.effort *= effort
        if start:
            self.offer(descend(self.model, self.begun))
        if not self.size or self.within():
            return
        with closing(Team(self.helped and self.charged and not quick and self.items > 8)) as team:
            relaxed = self.relax(hints, tight=not quick and not start)
            if not self.charged or self.model.job == "cut":
                self.round(relaxed)
                self.solve_exactly(relaxed)
            if self.charged and not self.within():
                self.choose(relaxed, 0 if quick else self.effort, team)
        if not quick:
            self.dive(relaxed)
            self.branch(relaxed)

    def sketch(self, hints: Sequence[Run]) -> list[Run]:
        """A plan in a fraction of the time, for simulations."""
        self.start()
        if self.size and self.charged:
            self.choose(self.relax(hints), 0, Team())
        elif self.size:
            self.offer(rounded(self.model, self.relax(hints)))
        return self.runs

    def start(self) -> None:
        if self.model.charges.new:
            self.offer(descend(self.model, previous_runs(self.model)))
        self.offer(heuristic_runs(self.model, "width"))

    def relax(self, hints: Sequence[Run], tight: bool = False) -> Relaxed:
        """A large relaxation stops near its optimum, or when time is short. `tight` is for the bound."""
        self.send("stage", "Finding patterns")
        model, relaxation = self.model, Relaxation(self.model)
        patterns = dict.fromkeys(model.slot(run)[1:] for run in hints if not self.among)
        if self.size > LARGE and not self.among:
            # Column generation takes long to find patterns without trim for so many items; the knapsack rule does not.
            pieces = model.made_to_date(self.runs)[:, -1].astype(np.int64)
            for machine, rules in passes(model.patterns)[:1]:
                runs = takewhile(lambda _: self.early(), cover(model.problem, rules, pieces, "knapsack"))
                found = ((roll, tuple(lane[:2] for lane in lanes)) for roll, _, lanes in runs)
                patterns |= dict.fromkeys((model.mounts.number(machine, roll), pattern) for roll, pattern in found)
        relaxation.add(map(model.slot, self.runs))
        relaxation.add(
            (t, *placed) for placed in patterns if model.patterns.allows(*placed) for t in model.open_periods
        )
        best = area_prices(model)
        rounds = ROUNDS * self.effort * (LARGE / self.size) ** 0.5
        for done, (relaxed, prices) in enumerate(relaxation.generate(self.among)):
            if (bound := lower_bound(model, prices)) >= self.bound:
                best = prices
                self.prove(bound)
            if self.size > LARGE and (done >= rounds or relaxed.cost <= self.bound * (1 + self.settings.gap)):
                break
            if not self.early():
                self.send("hurried", None)
                break
        else:
            self.optimal = True
        self.send("paper", relaxed.prices.paper)
        if model.mounts.setup_cost.any() and tight and self.early():
            self.prove(setup_bound(model, prices if self.optimal else best, relaxed.made.sum(axis=1)))
        return relaxed

    def round(self, relaxed: Relaxed) -> None:
        self.send("stage", "Rounding")
        runs = descend(self.model, rounded(self.model, relaxed, up=self.charged))
        if UNCOVERED / 2 < self.model.cost(runs) < np.inf:  # A roll ran out, and another must finish the orders.
            runs = heuristic_runs(self.model, "width", begun=runs)
        self.offer(runs)

    def solve_exactly(self, relaxed: Relaxed) -> None:
        if not self.optimal or self.among or self.within(0) or self.cost > UNCOVERED / 2:
            return
        if (runs := best_of_few_pieces(self.model, relaxed, self.cost)) is not None:
            self.offer(runs)
            self.prove(self.cost)
            return
        few = FewRuns(self.model)
        for runs in few.plans(self.cost, relaxed.cost):
            self.offer(runs)
        self.prove(self.cost if few.proved else self.bound)

    def choose(self, relaxed: Relaxed, effort: float, team: Team) -> None:
        self.send("stage", "Choosing the runs")
        model = self.model
        previous = {model.slot(run): run.length for run in previous_runs(model)} if model.charges.new else {}
        work = effort * SOLVES * min(1, self.items / 20) ** 2 * max(1, self.items / 150) ** 0.2
        if model.charges.heeds_rolls or self.settings.split_cost:
            work *= 1.3 if previous else min(3.5, max(1, self.items / 8))
        elif len(model.patterns.grades) == 1:  # Its two walks cover the same ground.
            work *= 1.5
        previous = {model.slot(run): run.length for run in self.begun} or previous
        for choice in choices(model, relaxed, self.among, previous, work, team):
            self.round(choice)

    def dive(self, relaxed: Relaxed) -> None:
        """It pays where whole sheets lose more than the charges cost, and a planner can wait for it."""
        model, sheet = self.model, self.model.lengths.mean()
        work = self.size * (2 if model.patterns.listed else 8) / self.effort
        charges = model.charges.of([*map(model.slot, self.runs)])[0] / max(1, len(self.runs))
        if work > LARGE or (
            model.job == "plan" and max(charges / (model.price.mean() or 1), model.mounts.min_run.min()) > 5 * sheet
        ):
            return
        # Rounding that only just meets the gap is still worth one dive, which mostly halves what is left.
        if self.within(0.25 if work < LARGE / 4 else 1):
            return
        self.send("stage", "Fitting the runs to whole sheets")
        dive, steps = Dive(model, relaxed, self.among), STEPS * self.effort * (3 if model.counts_sets else 1)
        for runs in dive_through(dive, self.runs):
            self.offer(runs)
        if model.counts_sets:  # Where only a plan without trim is better, few patterns are left, and CBC is quick.
            self.branch(relaxed)
        self.take(redive(dive, self.runs, steps * min(1, self.items / 10)), share=0.85)
        if not self.charged and self.items >= 10:
            # Small orders lose most to whole sheets, and a book of few items has the time to win it back.
            self.take(redive(dive, self.runs, steps * min(5, 100 / self.items)), share=2)

    def branch(self, relaxed: Relaxed) -> None:
        """Hand CBC all the slots that could better the plan, if they are few."""
        model = self.model
        whole = not (model.charges.any or model.problem.tolerant.any())
        cutoff = self.cost - (0.999 * whole * whole_step(model) or 1e-7 * abs(self.cost))
        if self.within() or not self.optimal or self.branched == self.cost:
            return
        self.branched = self.cost
        if (slots := hopeful_slots(model, relaxed, self.among, cutoff)) is None:
            return
        from multicut_xl.solve.programs.integer import branch  # Slow to load, and seldom needed.

        self.send("stage", "Proving")
        nodes = int(NODES * self.effort * (10 if model.counts_sets or not self.settings.gap else 1))
        runs, bound = branch(model, slots, cutoff, nodes)
        self.offer(runs)
        if self.settings.method != "heuristic-patterns":
            self.prove(min(bound, self.cost) if bound < cutoff else self.cost)

    def take(self, plans: Iterable[list[Run]], share: float = 1.0) -> None:
        """Offer these plans until one is `within` that share of the gap."""
        plans = iter(plans)
        while not self.within(share) and (runs := next(plans, None)) is not None:
            self.offer(runs)

    def offer(self, runs: list[Run]) -> None:
        """A plan that adds runs to the previous one must save more than the `gap` that is good enough."""
        cost, charges = self.model.cost(runs), self.model.charges
        if charges.new and charges.known.issuperset(map(self.model.slot, runs)):
            self.steady = min(self.steady, cost)
        elif cost > self.steady * (1 - self.settings.gap):
            return
        if cost < self.cost - 1e-9:
            self.cost, self.runs = cost, runs
            self.send("runs", (cost, runs))

    def prove(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self.send("bound", bound)

    def early(self) -> bool:
        """Whether half of the time limit is still left, for rounding."""
        return time.monotonic() < self.halfway

    def within(self, share: float = 1.0) -> bool:
        """Whether the plan is within this share of the `gap` setting."""
        return self.cost - self.bound <= (share * self.settings.gap + 1e-9) * abs(self.bound) < np.inf
