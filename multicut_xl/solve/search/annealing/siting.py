"""Siting chooses which rolls to mount in which periods. A site is a mount in a period.

Annealing the runs seldom gets rid of a site, since all the runs on it would have to go at once. So the sites are chosen
first, while patterns still come and go freely.
"""

from __future__ import annotations

import random
from itertools import product
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools
from multicut_xl.solve.model.bound import Duals
from multicut_xl.solve.model.charges import MountPeriod, RunLengths
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.programs.linear import CLP_INFINITY
from multicut_xl.solve.programs.relaxation import Basis, Relaxation
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.annealing.evaluation import machine_loads, solve_steps
from multicut_xl.solve.search.annealing.parts import Parts
from multicut_xl.solve.search.annealing.scaling import SpreadRelaxation, scaled_lengths


class SiteSet(NamedTuple):
    """This holds one grade's sites, what they cost, and the relaxation's runs on them."""

    cost: float
    sites: frozenset[MountPeriod]
    lengths: RunLengths
    basis: Basis


def roll_change_worth(model: Model, prices: Duals) -> float:
    """Return about what it saves to do without one roll change, in money and in scarce hours."""
    # The rent is what the machines' time is worth, for a unit of the web length that could be run in it.
    rent = prices.machine_time.clip(0).mean()
    return float(model.mounts.roll_change_cost.mean() + model.mounts.web_lost_to_roll_change.mean() * rent)


class Siting:
    """This is work for a `Team`. Given a seed, it chooses all the sites in so many `steps`, and returns runs on them.

    It starts from the sites of the `first` runs. `change_worth` is the `roll_change_worth`.
    """

    def __init__(self, parts: Parts, first: RunLengths, steps: float, change_worth: float) -> None:
        self.parts = parts
        self.model = parts.model
        self.first = first
        self.steps = steps
        self.change_worth = change_worth
        # The set-ups are taken to need as many minutes as those of the first runs.
        charges = self.model.charges
        first_sites = {(period, mount) for period, mount, _ in first}
        self.setup_minutes = charges.of_runs(first).stop_minutes - charges.of_roll_changes(first_sites).stop_minutes

    def __call__(self, seed: int) -> RunLengths:
        """Anneal the sites of one grade after another, and return the runs that slope scaling finds on them."""
        parts = self.parts
        rng = random.Random(seed)
        lengths = self.first
        sites = frozenset((period, mount) for period, mount, _ in lengths)
        for _ in range(tuning.SITING_SWEEPS):
            for grade in rng.sample(parts.whole, len(parts.whole)):
                search = _GradeSiting(self, grade, lengths, sites, rng)
                share = parts.item_count((grade,)) / parts.item_count(parts.whole)
                best = search.anneal(share * self.steps / tuning.SITING_SWEEPS)
                sites = search.other_sites | best.sites
                lengths = search.other_lengths | best.lengths
        is_open = _marked(self.model, sites)
        return scaled_lengths(self.model, lengths, parts.pool(parts.whole), parts.remaining, is_open)


class _GradeSiting:
    """This anneals the sites of one grade, beside the other grades' sites and runs. `work` counts its steps.

    A set of sites costs its roll changes, plus the relaxation on those sites with the other charges spread by length.
    """

    def __init__(
        self, siting: Siting, grade: int, lengths: RunLengths, sites: frozenset[MountPeriod], rng: random.Random
    ):
        """Part the grade's `sites` and `lengths` from the other grades', and set up a relaxation on its own runs."""
        model = siting.model
        parts = siting.parts
        self.model = model
        self.siting = siting
        self.rng = rng
        self.work = 0.0
        self.possible = _possible_sites(model, grade)
        self.first_sites = sites.intersection(self.possible)
        self.other_sites = sites - self.first_sites
        own_lengths, self.other_lengths = parts.split((grade,), lengths)
        self.relaxation = Relaxation(model, parts.items((grade,)), machine_loads(model, self.other_lengths))
        self.scaled = SpreadRelaxation(self.relaxation, parts.pool((grade,)), parts.remaining, tuning.LIKELY_LENGTH)
        self.scaled.spread({slot: self.scaled.first_end(slot) for slot in own_lengths})

    def anneal(self, steps: float) -> SiteSet:
        """Return the cheapest sites that were found in so many steps, as the temperature falls to zero."""
        current = self._evaluate(self.first_sites, np.inf, tuning.FIRST_SITING_ROUNDS)
        best = current
        known_costs = {current.sites: current.cost}
        while self.work < steps and current.sites:
            self.work += tuning.SITING_MOVE_STEPS
            temperature = tuning.SITING_TEMPERATURE * self.siting.change_worth * (1 - self.work / steps)
            threshold = current.cost + temperature * self.rng.expovariate(1)
            sites = self._neighbour(current)
            if sites == current.sites or known_costs.get(sites, -np.inf) >= threshold:
                continue
            tried = self._evaluate(sites, threshold, tuning.SITING_ROUNDS)
            known_costs[sites] = tried.cost
            if tried.cost >= threshold:
                self.relaxation.start_from(current.basis)
                continue
            current = tried
            if current.cost < best.cost:
                best = current
        return best

    def _neighbour(self, current: SiteSet) -> frozenset[MountPeriod]:
        """Return the sites with one closed, one opened, or one exchanged for another that is near in time."""
        loads = dict.fromkeys(sorted(current.sites), 0.0)
        for (period, mount, _), length in current.lengths.items():
            loads[period, mount] += length
        # Of two sites that are drawn, the one that runs less is closed.
        closing = min(self.rng.choices(list(loads), k=2), key=lambda site: loads[site])
        closing_period, _ = closing
        closed = [site for site in self.possible if site not in current.sites]
        near = [(period, mount) for period, mount in closed if abs(period - closing_period) <= 1]

        draw = self.rng.random()
        if draw < tuning.OPEN_CHANCE and closed:
            return current.sites | {self.rng.choice(closed)}
        rest = current.sites - {closing}
        if draw < tuning.OPEN_CHANCE + tuning.EXCHANGE_CHANCE and near:
            return rest | {self.rng.choice(near)}
        return rest

    def _evaluate(self, sites: frozenset[MountPeriod], threshold: float, most_rounds: int) -> SiteSet:
        """Price these sites by column generation, which ends early if the cost is far above the `threshold`."""
        model = self.model
        relaxation = self.relaxation
        is_open = _marked(model, sites)
        changes = model.charges.of_roll_changes(sites | self.other_sites)
        relaxation.set_machine_web_limits(model.machine_web_limits(changes.stop_minutes + self.siting.setup_minutes))
        # Only the slots on these sites may be run. `slots` is in the order of their columns, which start at `first`.
        relaxation.program.column_upper[relaxation.first_slot_column :] = [
            CLP_INFINITY if (period, mount) in sites else 0.0 for period, mount, _ in relaxation.column_of_slot
        ]

        hopeless = threshold + tuning.SITING_HOPE * self.siting.change_worth
        cost = self._solve() + changes.money
        for _ in range(most_rounds):
            if not self.scaled.add_profitable(is_open):
                break
            cost = self._solve() + changes.money
            if cost > hopeless:
                break
        return SiteSet(cost, sites, relaxation.run_lengths(), relaxation.basis())

    def _solve(self) -> float:
        """Return the cost of the relaxation as it stands, and count the work."""
        self.work += tuning.SITING_SOLVES * solve_steps(self.relaxation)
        return self.relaxation.solve_for_cost()


def _possible_sites(model: Model, grade: int) -> list[MountPeriod]:
    """Return the sites of this grade that have both room and paper."""
    has_paper = model.paper_supply_to_date[model.mounts.roll_of] > 0
    is_possible = model.has_time_for_run & has_paper
    sites = product(model.runnable_periods, model.pattern_space.grades[grade].mounts)
    return [(period, mount) for period, mount in sites if is_possible[mount, period]]


def _marked(model: Model, sites: frozenset[MountPeriod]) -> Bools:
    """Return an array of mounts by periods that is true at these sites."""
    is_open = np.zeros(model.web_price.shape, dtype=bool)
    for period, mount in sites:
        is_open[mount, period] = True
    return is_open
