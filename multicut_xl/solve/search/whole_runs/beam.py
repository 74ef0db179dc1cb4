"""A beam search covers the needs one whole run at a time, and keeps the partial plans that promise most.

The needs are what the runs that were released from a plan made, and a lot is the part of an item's need that falls due
in one period. An item is open while some of its need is left. A site is a mount in a period, and a mount is a roll on
a machine. Costs here are net of what the pieces made are worth, so only their differences mean anything.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.charges import RunLengths, Slot
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.whole_runs.figures import MountRules, RunFigures
from multicut_xl.solve.search.whole_runs.needs import Needs
from multicut_xl.solve.search.whole_runs.sampling import Sampler, Samples
from multicut_xl.solve.search.whole_runs.sites import Sites
from multicut_xl.solve.search.whole_runs.valuation import Valuation

RUN_COUNT_NOISE = 1e-9  # Lanes that fill exactly two rolls must not count as needing three.
KEY_DIGITS = 6  # Two keys that agree to so many decimals are the same.


class Level(NamedTuple):
    """These partial plans all have the same number of runs. Each is a plan of the level before, and one more run."""

    made: Floats  # Plans by items: the pieces of all its runs.
    loads: Floats  # Plans by sites: the web length of all its runs, with that lost to their set-ups.
    cost: Floats  # By plan: of all its runs.
    parent: Ints  # By plan: the row of the level before that it continues.
    site: Ints  # By plan: of its last run.
    length: Floats  # By plan: of its last run.
    lanes: Floats  # Plans by items: of its last run.

    def take(self, rows: Ints) -> Level:
        """Return the plans in these rows."""
        return Level._make(field[rows] for field in self)


class Beam:
    """This is one search for runs that cover the `needs` on these `sites`. `steps` counts its effort."""

    def __init__(self, rules: MountRules, needs: Needs, sites: Sites, rng: np.random.Generator) -> None:
        """Set up the valuing and the drawing of runs, and draw this search's own weights."""
        self.model = needs.model
        self.needs = needs
        self.sites = sites
        self.valuation = Valuation(needs, sites)
        self.figures = RunFigures(rules, needs, sites, self.valuation, rng)
        self.sampler = Sampler(self.figures, needs, sites, self.valuation, rng)
        self.least_setup_cost = sites.setup_cost.min()
        self.setup_web = self.model.mounts.web_lost_to_setup[
            sites.mount
        ]  # By site: what could be run during one set-up.
        self.excess_web_cost = tuning.EXCESS_WEB_COST * sites.web_cost.max()  # For a unit of web length beyond a limit.
        # The estimate of what a plan has still to pay is rough, so each search weighs its parts differently.
        self.open_lot_weight = rng.uniform(0, tuning.LOT_SHARE)
        self.paper_left_weight = rng.uniform(0, tuning.PAPER_LEFT_WEIGHT)
        # These random weights let `_keys` tell partial plans apart.
        self.item_keys = rng.random(len(needs.items))
        self.site_keys = rng.random(len(sites))
        self.weeks = max(1, self.model.period_count / tuning.BEAM_PERIODS)  # A longer horizon makes each step slower.
        self.steps = tuning.BEAM_START_STEPS * self.weeks**2

    def cost_of(self, released: Mapping[Slot, float]) -> float:
        """Return the cost of the released runs, worked out as that of new runs is, so that the two can be compared."""
        sites = self.sites
        periods_and_mounts = zip(sites.period.tolist(), sites.mount.tolist(), strict=True)
        site_numbers = {site: number for number, site in enumerate(periods_and_mounts)}
        vacated_sites = sorted({(period, mount) for period, mount, _ in released})
        cost = sum(sites.roll_change_cost[site_numbers[site]] for site in vacated_sites)
        for (period, mount, pattern), length in sorted(released.items()):
            site = site_numbers[period, mount]
            cost += (
                sites.web_cost[site] * length + sites.setup_cost[site] + self.model.charges.split_cost * len(pattern)
            )
        return float(cost + self._cost_of_released_pieces(released))

    def _cost_of_released_pieces(self, released: Mapping[Slot, float]) -> float:
        """Return the cost of the stock that these runs make, less the worth of their pieces.

        The runs are gone through by period. Each lane stops when more of its item would be of no use.
        """
        needs = self.needs
        column_of_item = {item: column for column, item in enumerate(needs.items.tolist())}
        made = np.zeros(len(needs.items))
        lane_records = []
        for (period, _, pattern), length in sorted(released.items()):
            for item, lanes in pattern:
                if item not in column_of_item:  # None of it is needed.
                    continue
                column = column_of_item[item]
                before = made[column]
                if_never_stopped = before + np.ceil(lanes * length / needs.cut_lengths[column])
                useful = min(if_never_stopped, self.valuation.most_useful[period, column])
                made[column] = max(before, useful)
                lane_records.append((period, column, before, made[column]))
        periods, columns, befores, afters = np.array(lane_records).T
        return self.valuation.cost_of_making(periods.astype(int), columns.astype(int), befores, afters).sum()

    def plans(self, cost_limit: float, sample_count: int, most_runs: int) -> list[RunLengths]:
        """Return a few complete plans that cost less than the limit, cheapest first.

        Each level draws `sample_count` ways to add a run. It notes the plans that this completes, and goes on with the
        most promising of the others.
        """
        levels = [self._empty_plan()]
        found: list[tuple[float, RunLengths]] = []
        for _ in range(most_runs):
            children = self._children(levels[-1], sample_count)
            is_open = (children.made < self.needs.total).astype(float)  # Plans by items: 1 or 0.
            open_count = is_open.sum(axis=1)
            fewest_runs = self._fewest_runs_to_come(is_open, open_count)
            least_cost = (
                children.cost + self.least_setup_cost * fewest_runs + self.model.charges.split_cost * open_count
            )
            is_hopeful = least_cost < cost_limit

            complete = np.flatnonzero(is_hopeful & (open_count == 0))
            costs = children.cost[complete]
            best_complete = complete[_best_distinct(costs, keys=costs, count=tuning.BEAM_PLANS)]  # Rows of `children`.
            for row in best_complete:
                found.append((children.cost[row], self._runs_of([*levels, children], row)))
                # From now on, only plans that are at worst a little dearer than this one are of interest.
                cost_limit = min(cost_limit, children.cost[row] + tuning.RUNNER_UP * self.least_setup_cost)

            incomplete = np.flatnonzero(is_hopeful & (open_count > 0))
            candidates = children.take(incomplete)
            scores = candidates.cost + self._still_to_pay(candidates, is_open[incomplete], fewest_runs[incomplete])
            beam_width = sample_count // tuning.SAMPLES_PER_PLAN
            best = _best_distinct(scores, self._keys(candidates), beam_width)  # Rows of `candidates`.
            levels.append(candidates.take(best))
            if not len(best):
                break
        # Count the work. `places_weighed` is how often an item was considered for a place in a run's pattern.
        self.steps += tuning.BEAM_LEVEL_STEPS * len(levels) + self.sampler.places_weighed / tuning.PLACES_PER_STEP
        found.sort(key=lambda cost_and_plan: cost_and_plan[0])
        return [plan for _, plan in found]

    def _empty_plan(self) -> Level:
        """Return the first level: one plan with no runs. Its parent and its last run are never read."""
        return Level(
            made=np.zeros((1, len(self.needs.items))),
            loads=np.zeros((1, len(self.sites))),
            cost=np.zeros(1),
            parent=np.zeros(1, dtype=int),
            site=np.zeros(1, dtype=int),
            length=np.zeros(1),
            lanes=np.zeros((1, len(self.needs.items))),
        )

    def _children(self, level: Level, most_children: int) -> Level:
        """Return plans that each add one random run to a plan of this level. An invalid one has an infinite cost."""
        sites = self.sites
        plan_count, item_count = level.made.shape
        child_count = min(most_children, tuning.SAMPLES_PER_ITEM * plan_count * item_count)
        parents = np.arange(child_count) % plan_count  # The plans take turns.
        room = sites.room(level.loads)  # Plans by sites.
        roll_change_cost = np.where(level.loads > 0, 0, sites.roll_change_cost)  # Only a site's first run pays it.
        runs = self.sampler.draw(parents, level.made, room, roll_change_cost)
        self.steps += runs.made.size * self.weeks * tuning.PLACES_PER_SAMPLE / tuning.PLACES_PER_STEP

        load = runs.length + self.setup_web[runs.site]
        excess_web = (load - room[parents, runs.site]).clip(0)
        cost = level.cost[parents] + sites.web_cost[runs.site] * runs.length
        cost += sites.setup_cost[runs.site]
        cost += roll_change_cost[parents, runs.site]
        cost += self.excess_web_cost * excess_web
        cost += self._cost_of_lanes(runs, level.made[parents])
        cost[~runs.is_valid] = np.inf
        loads = level.loads[parents]
        loads[np.arange(child_count), runs.site] += load
        return Level(runs.made, loads, cost, parents, runs.site, runs.length, runs.lanes)

    def _cost_of_lanes(self, runs: Samples, made_before: Floats) -> Floats:
        """Return each run's splits and stock, less the worth of its pieces. `made_before` is runs by items."""
        # These have an entry for each item of each run.
        run, item = runs.lanes.nonzero()
        period = self.sites.period[runs.site[run]]
        costs = self.valuation.cost_of_making(period, item, made_before[run, item], runs.made[run, item])
        cost_by_run = np.bincount(run, weights=costs + self.model.charges.split_cost, minlength=len(made_before))
        return cost_by_run.astype(float)

    def _fewest_runs_to_come(self, is_open: Floats, open_count: Floats) -> Floats:
        """Return how many more runs each plan needs at least: a run holds only so many items, and so much width."""
        by_places = open_count / self.model.pattern_space.max_items
        by_width = is_open @ self.figures.least_lane_share
        return np.ceil(np.maximum(by_places, by_width) - RUN_COUNT_NOISE)

    def _keys(self, level: Level) -> Floats:
        """Return a number for each plan, which two plans share if they make the same pieces and use the same sites.

        It is a sum with random weights, so other plans all but never share it.
        """
        is_site_used = level.loads > 0
        return level.made @ self.item_keys + is_site_used @ self.site_keys

    def _still_to_pay(self, level: Level, is_open: Floats, fewest_runs: Floats) -> Floats:
        """Estimate what the rest of each plan will cost, beyond the paper in its pieces, which its cost has already.

        Each open item must be in another run, and so may each of its open lots. `is_open` is plans by items.
        """
        needs = self.needs
        # By item: its share of one more run's set-up, and a split.
        cost_of_another_run = self.figures.finish_worth + self.model.charges.split_cost
        cost = is_open @ cost_of_another_run + tuning.LEAST_RUNS_SHARE * self.least_setup_cost * fewest_runs
        # Paper that is left counts as a little dearer, so that long runs come first.
        paper_left = (needs.total - level.made).clip(0) @ self.valuation.piece_price
        cost += self.paper_left_weight * paper_left
        if self.model.period_count > 1:
            # `to_date` is periods by items, and `made` is plans by items.
            short_to_date = (needs.to_date - level.made[:, None, :]).clip(0)  # Plans by periods by items.
            is_open_lot = (short_to_date > 0) & (needs.lots > 0)
            cost += self.open_lot_weight * (is_open_lot.sum(axis=1) @ cost_of_another_run)
            cost += self.excess_web_cost * self._web_lacking(level, short_to_date)
        return cost

    def _web_lacking(self, level: Level, short_to_date: Floats) -> Floats:
        """Return the most web length that each plan will lack in any period, for the pieces that are due by then.

        Hours or paper that went to later needs are no longer there for earlier ones. `short_to_date` is the pieces, as
        plans by periods by items.
        """
        web_per_piece = self.needs.cut_lengths * self.figures.least_lane_share
        web_needed = short_to_date @ web_per_piece  # Plans by periods.
        web_used = level.loads.sum(axis=1)[:, None]
        beyond_limits = web_used + web_needed - self.sites.web_to_date
        lacking = np.minimum(beyond_limits, web_needed)  # A plan cannot lack more than it still needs.
        return lacking.max(axis=1).clip(0)

    def _runs_of(self, levels: list[Level], row: int) -> RunLengths:
        """Return the runs of the plan in this row of the last level, by going back from parent to parent."""
        lengths: RunLengths = {}
        for level in reversed(levels[1:]):  # The first level has no run.
            columns = np.flatnonzero(level.lanes[row])
            items = self.needs.items[columns].tolist()
            lanes = level.lanes[row, columns].astype(int).tolist()
            # `needs.items` ascends, so the pattern is sorted by item, as every pattern must be.
            pattern = tuple(zip(items, lanes, strict=True))
            site = level.site[row]
            slot = int(self.sites.period[site]), int(self.sites.mount[site]), pattern
            lengths[slot] = lengths.get(slot, 0.0) + float(level.length[row])
            row = level.parent[row]
        return lengths


def _best_distinct(scores: Floats, keys: Floats, count: int) -> Ints:
    """Return the rows of the `count` lowest scores, lowest first. Of rows with the same key, only the best counts."""
    lowest_first = scores.argsort(kind="stable")
    _, first_of_each_key = np.unique(keys[lowest_first].round(KEY_DIGITS), return_index=True)
    return lowest_first[np.sort(first_of_each_key)[:count]]
