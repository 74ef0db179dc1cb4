"""A beam search that covers the needs one whole run at a time, and keeps the partial plans that promise most."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.whole_runs.filling import MountRules, Terms
from multicut_xl.solve.search.whole_runs.needs import Needs
from multicut_xl.solve.search.whole_runs.sampling import Sampler, Samples
from multicut_xl.solve.search.whole_runs.sites import Sites


class Level(NamedTuple):
    """Partial plans with the same number of runs, one to a row.

    Each has what it has `made` of each item, its `loads` on the sites and its `cost` so far. It is its `parent`, which
    is a row of the level before, and one more run.
    """

    made: Floats
    loads: Floats
    cost: Floats
    parent: Ints
    site: Ints
    length: Floats
    lanes: Floats

    def take(self, rows: Ints) -> Level:
        return Level._make(column[rows] for column in self)


class Beam:
    """One search. `work` counts its steps."""

    def __init__(self, rules: MountRules, needs: Needs, sites: Sites, rng: np.random.Generator) -> None:
        needs.price_on(sites)
        self.model = needs.model
        self.needs = needs
        self.sites = sites
        self.terms = Terms(rules, needs, sites, rng)
        self.sampler = Sampler(self.terms, needs, sites, rng)
        self.setup_cost = sites.setup_cost.min()
        self.setup_web = self.model.mounts.setup_web[sites.mount]
        self.overrun_cost = tuning.OVERRUN_COST * sites.web_cost.max()
        # The estimate of what is left is rough, so each search takes its own view of it.
        self.lot_share = rng.uniform(0, tuning.LOT_SHARE)
        self.haste = rng.uniform(0, tuning.HASTE)
        self.item_keys = rng.random(len(needs.items))
        self.site_keys = rng.random(len(sites))
        self.weeks = max(1, self.model.periods / tuning.BEAM_PERIODS)
        self.work = tuning.BEAM_START_STEPS * self.weeks**2

    def cost_of(self, lengths: Mapping[Slot, float]) -> float:
        """Return the cost of the released runs, by the measure that the search uses for new ones."""
        needs = self.needs
        sites = self.sites
        numbers = {site: n for n, site in enumerate(zip(sites.period.tolist(), sites.mount.tolist(), strict=True))}
        columns = {item: n for n, item in enumerate(needs.items.tolist())}
        cost = sum(sites.roll_change_cost[numbers[site]] for site in sorted({slot[:2] for slot in lengths}))
        made = np.zeros(len(columns))
        steps = []
        for (period, mount, pattern), length in sorted(lengths.items()):
            site = numbers[period, mount]
            cost += sites.web_cost[site] * length + sites.setup_cost[site] + self.model.charges.split * len(pattern)
            for column, lanes in ((columns[item], lanes) for item, lanes in pattern if item in columns):
                before = made[column]
                after = before + np.ceil(lanes * length / needs.lengths[column])
                made[column] = max(before, min(after, needs.most[period, column]))
                steps.append((period, column, before, made[column]))
        periods, items, befores, afters = np.array(steps).T
        return float(cost + needs.cost_of_making(periods.astype(int), items.astype(int), befores, afters).sum())

    def plans(self, limit: float, samples: int, most_runs: int) -> list[dict[Slot, float]]:
        """Return the few cheapest plans that were found below this `limit`, drawing so many `samples` for each run."""
        levels = [self._empty_plan()]
        found: list[tuple[float, dict[Slot, float]]] = []
        while len(levels[-1].cost) and len(levels) <= most_runs:
            children = self._children(levels[-1], samples)
            is_open = (children.made < self.needs.total).astype(float)
            open_items = is_open.sum(axis=1)
            least_runs = np.maximum(open_items / self.model.patterns.places, is_open @ self.terms.width_share)
            least_runs = np.ceil(least_runs - 1e-9)
            is_hopeful = children.cost + self.setup_cost * least_runs + self.model.charges.split * open_items < limit

            done = np.flatnonzero(is_hopeful & (open_items == 0))
            for row in done[_best_distinct(children.cost[done], children.cost[done], tuning.BEAM_PLANS)]:
                found.append((children.cost[row], self._plan([*levels, children], row)))
                limit = min(limit, children.cost[row] + tuning.RUNNER_UP * self.setup_cost)

            rows = np.flatnonzero(is_hopeful & (open_items > 0))
            going_on = children.take(rows)
            scores = going_on.cost + self._still_to_pay(going_on, is_open[rows], least_runs[rows])
            keys = going_on.made @ self.item_keys + (going_on.loads > 0) @ self.site_keys
            levels.append(going_on.take(_best_distinct(scores, keys, samples // tuning.SAMPLES_PER_PLAN)))
        self.work += tuning.BEAM_LEVEL_STEPS * len(levels) + self.sampler.places_weighed / tuning.PLACES_PER_STEP
        found.sort(key=lambda entry: entry[0])
        return [plan for _, plan in found]

    def _empty_plan(self) -> Level:
        by_item = np.zeros((1, len(self.needs.items)))
        by_site = np.zeros((1, len(self.sites)))
        zero = np.zeros(1)
        none = np.zeros(1, dtype=int)
        return Level(made=by_item, loads=by_site, cost=zero, parent=none, site=none, length=zero, lanes=by_item)

    def _children(self, level: Level, samples: int) -> Level:
        """Return partial plans that have one run more than these."""
        sites = self.sites
        samples = min(samples, tuning.SAMPLES_PER_ITEM * level.made.size)
        parents = np.arange(samples) % len(level.cost)
        room = sites.room(level.loads)
        change_cost = np.where(level.loads > 0, 0, sites.roll_change_cost)
        runs = self.sampler.draw(parents, level.made, room, change_cost)
        self.work += runs.made.size * self.weeks * tuning.PLACES_PER_SAMPLE / tuning.PLACES_PER_STEP

        load = runs.length + self.setup_web[runs.site]
        cost = (
            level.cost[parents]
            + sites.web_cost[runs.site] * runs.length
            + sites.setup_cost[runs.site]
            + change_cost[parents, runs.site]
            + self.overrun_cost * (load - room[parents, runs.site]).clip(0)
            + self._cost_of_lanes(runs, level.made[parents])
        )
        loads = level.loads[parents]
        loads[np.arange(samples), runs.site] += load
        return Level(runs.made, loads, np.where(runs.valid, cost, np.inf), parents, runs.site, runs.length, runs.lanes)

    def _cost_of_lanes(self, runs: Samples, before: Floats) -> Floats:
        """Return each run's splits and stock, less the worth of its pieces."""
        rows, items = runs.lanes.nonzero()
        periods = self.sites.period[runs.site[rows]]
        costs = self.needs.cost_of_making(periods, items, before[rows, items], runs.made[rows, items])
        return np.bincount(rows, costs + self.model.charges.split, len(before)).astype(float)

    def _still_to_pay(self, level: Level, is_open: Floats, least_runs: Floats) -> Floats:
        """Estimate what the rest of each plan will cost, beyond the paper in its pieces."""
        needs = self.needs
        visit_cost = self.terms.finish_worth + self.model.charges.split
        cost = is_open @ visit_cost + tuning.LEAST_RUNS_SHARE * self.setup_cost * least_runs
        cost += self.haste * ((needs.total - level.made).clip(0) @ needs.price)
        if self.model.periods > 1:
            missing = (needs.to_date - level.made[:, None, :]).clip(0)
            open_lots = ((missing > 0) & (needs.lots > 0)).sum(axis=1)
            cost += self.lot_share * (open_lots @ visit_cost)
            # Hours or paper that went to later needs may be lacking for earlier ones.
            web_needed = missing @ (needs.lengths * self.terms.width_share)
            lacking = level.loads.sum(axis=1)[:, None] + web_needed - self.sites.web_to_date
            cost += self.overrun_cost * np.minimum(lacking, web_needed).max(axis=1).clip(0)
        return cost

    def _plan(self, levels: list[Level], row: int) -> dict[Slot, float]:
        """Return the runs of this row of the last level."""
        lengths: dict[Slot, float] = {}
        for level in reversed(levels[1:]):
            columns = level.lanes[row].nonzero()[0]
            lanes = level.lanes[row, columns].astype(int)
            pattern = tuple(zip(self.needs.items[columns].tolist(), lanes.tolist(), strict=True))
            site = level.site[row]
            slot = int(self.sites.period[site]), int(self.sites.mount[site]), pattern
            lengths[slot] = lengths.get(slot, 0.0) + float(level.length[row])
            row = level.parent[row]
        return lengths


def _best_distinct(scores: Floats, keys: Floats, count: int) -> Ints:
    """Return the rows of the lowest scores, with only one row for each key."""
    order = scores.argsort(kind="stable")
    _, first = np.unique(keys[order].round(6), return_index=True)
    return order[np.sort(first)[:count]]
