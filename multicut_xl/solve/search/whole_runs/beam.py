"""A beam search builds runs for the pieces that a plan needs after some of its runs were released (taken out).

It starts from an empty partial plan. At each level it draws many ways to add one run to the partial plans so far, and
goes on with the few that promise the lowest cost. An item is open while some of its need is left.

A mount-period is a roll on a machine in one period. The split cost is paid for each run that an item is in. A plan's
cost here is net of what its pieces are worth, so only differences between costs mean anything.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.solve.model.charges import RunLengths, Slot
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.whole_runs.mount_periods import MountPeriods
from multicut_xl.solve.search.whole_runs.needs import Needs
from multicut_xl.solve.search.whole_runs.run_tables import MountRules, RunTables
from multicut_xl.solve.search.whole_runs.sampling import Sampler, Samples
from multicut_xl.solve.search.whole_runs.valuation import Valuation

RUN_COUNT_NOISE = 1e-9  # Lanes that fill exactly two rolls must not count as needing three.
KEY_DIGITS = 6  # Two keys that agree to so many decimals are the same.


class Level(NamedTuple):
    """These partial plans all have the same number of runs. Each is a plan of the level before, plus one more run."""

    made: Floats  # Plans by items: the pieces of all its runs.
    web_used: Floats  # Plans by mount-periods: the web length of all its runs, with that lost to their set-ups.
    cost: Floats  # By plan: of all its runs.
    parent: Ints  # By plan: the row of the level before that it continues.
    mount_period: Ints  # By plan: of its last run.
    length: Floats  # By plan: of its last run.
    lanes: Floats  # Plans by items: of its last run.

    def take(self, rows: Ints) -> Level:
        """Return the plans in these rows."""
        return Level._make(field[rows] for field in self)


class _Outlook(NamedTuple):
    """This is what each partial plan of a level has still to do."""

    is_open: Floats  # Plans by items: 1 or 0.
    open_count: Floats  # By plan.
    fewest_runs: Floats  # By plan: so many more runs at least.


class _CompletePlan(NamedTuple):
    """These runs meet all the needs, at this cost."""

    cost: float
    runs: RunLengths


class Beam:
    """This is one search for runs that meet the `needs`. `steps_used` counts its work, in about milliseconds."""

    def __init__(self, rules: MountRules, needs: Needs, mount_periods: MountPeriods, rng: np.random.Generator) -> None:
        """Build the tables that value and draw runs, note the prices, draw the weights, and count this as work."""
        self.model = needs.model
        self.needs = needs
        self.mount_periods = mount_periods
        self.valuation = Valuation(needs, mount_periods)
        self.tables = RunTables(rules, needs, mount_periods, self.valuation, rng)
        self.sampler = Sampler(self.tables, needs, mount_periods, self.valuation, rng)

        self.split_cost = self.model.charges.split_cost
        self.least_setup_cost = mount_periods.setup_cost.min()
        # By mount-period: the web length that could be run in the time of one set-up.
        self.web_lost_to_setup = self.model.mounts.web_lost_to_setup[mount_periods.mount]
        # A plan may exceed the hours, capacity or paper at this price, because other runs can be shortened to fit.
        self.cost_per_excess_web = tuning.EXCESS_WEB_COST_SHARE * mount_periods.cost_per_web_length.max()

        # These weigh a partial plan's late pieces and its uncut paper. No weight is always best, so they are drawn.
        self.shortage_weight = rng.uniform(0, tuning.MOST_SHORTAGE_WEIGHT)
        self.uncut_paper_weight = rng.uniform(0, tuning.MOST_UNCUT_PAPER_WEIGHT)
        # These random weights give each partial plan a hash, by which duplicates are found.
        self.item_hash_weights = rng.random(len(needs.items))
        self.mount_period_hash_weights = rng.random(len(mount_periods))

        # Work is counted in steps. Beyond `BEAM_PERIODS` periods, all work takes longer in proportion.
        self.horizon_slowness = max(1, self.model.period_count / tuning.BEAM_PERIODS)
        # Building the tables takes work that grows with the square of the number of periods.
        self.steps_used = tuning.BEAM_START_STEPS * self.horizon_slowness**2

    def cost_of_released(self, released: Mapping[Slot, float]) -> float:
        """Return the cost of the released runs, worked out as that of new runs is, so that the two can be compared."""
        mount_periods = self.mount_periods
        periods_and_mounts = zip(mount_periods.period.tolist(), mount_periods.mount.tolist(), strict=True)
        index_of = {period_and_mount: index for index, period_and_mount in enumerate(periods_and_mounts)}
        vacated = sorted({(period, mount) for period, mount, _ in released})
        cost = sum(mount_periods.roll_change_cost[index_of[period, mount]] for period, mount in vacated)
        for (period, mount, pattern), length in sorted(released.items()):
            index = index_of[period, mount]
            paper_cost = mount_periods.cost_per_web_length[index] * length
            cost += paper_cost + mount_periods.setup_cost[index] + self.split_cost * len(pattern)
        return float(cost + self._cost_of_released_pieces(released))

    def _cost_of_released_pieces(self, released: Mapping[Slot, float]) -> float:
        """Return the cost of holding the pieces that these runs make, less what those pieces are worth.

        The runs are gone through by period. Each lane stops when more of its item would be of no use.
        """
        needs = self.needs
        column_of_item = {item: column for column, item in enumerate(needs.items.tolist())}
        made = np.zeros(len(needs.items))
        periods, columns, befores, afters = [], [], [], []  # Each gets an entry for every item of every run.
        for (period, _, pattern), length in sorted(released.items()):
            for item, lanes in pattern:
                if item not in column_of_item:  # None of it is needed.
                    continue
                column = column_of_item[item]
                before = made[column]
                # Round up to whole pieces, as the needs were.
                if_never_stopped = before + np.ceil(lanes * length / needs.cut_lengths[column])
                most_useful_to_date = self.valuation.max_useful_total[period, column]
                useful = min(if_never_stopped, most_useful_to_date)
                made[column] = max(before, useful)  # Earlier runs may already have passed this period's limit.
                periods.append(period)
                columns.append(column)
                befores.append(before)
                afters.append(made[column])
        # The lists are never empty, because the needs were worked out from these very runs.
        costs = self.valuation.cost_of_making(np.array(periods), np.array(columns), np.array(befores), np.array(afters))
        return costs.sum()

    def plans(self, cost_limit: float, samples_per_level: int, most_runs: int) -> list[RunLengths]:
        """Return complete plans that cost less than the limit, cheapest first. Each level gives its best few.

        This adds to `steps_used`.
        """
        beam_width = samples_per_level // tuning.SAMPLES_PER_PLAN
        levels = [self._empty_plan()]
        complete_plans: list[_CompletePlan] = []
        for _ in range(most_runs):
            children = self._draw_children(levels[-1], samples_per_level)
            outlook = self._outlook(children)
            may_beat_limit = self._least_final_cost(children, outlook) < cost_limit
            is_complete = outlook.open_count == 0

            for plan in self._cheapest_plans([*levels, children], may_beat_limit & is_complete):
                complete_plans.append(plan)
                # From now on, only plans that are at worst a little dearer than this one are of interest.
                cost_limit = min(cost_limit, plan.cost + tuning.RUNNER_UP_SETUP_SHARE * self.least_setup_cost)

            survivors = self._most_promising(children, outlook, may_beat_limit & ~is_complete, beam_width)
            levels.append(survivors)
            if not len(survivors.cost):
                break
        self._count_work_of_levels(len(levels))
        return [plan.runs for plan in sorted(complete_plans, key=lambda plan: plan.cost)]

    def _empty_plan(self) -> Level:
        """Return the first level: one plan with no runs. Its parent and its last run are never read."""
        return Level(
            made=np.zeros((1, len(self.needs.items))),
            web_used=np.zeros((1, len(self.mount_periods))),
            cost=np.zeros(1),
            parent=np.zeros(1, dtype=int),
            mount_period=np.zeros(1, dtype=int),
            length=np.zeros(1),
            lanes=np.zeros((1, len(self.needs.items))),
        )

    def _draw_children(self, level: Level, most_children: int) -> Level:
        """Return plans that each add one random run to a plan of this level. An invalid plan's cost is infinite.

        This adds to `steps_used`.
        """
        mount_periods = self.mount_periods
        plan_count, item_count = level.made.shape
        child_count = min(most_children, tuning.SAMPLES_PER_ITEM * plan_count * item_count)
        parents = np.arange(child_count) % plan_count  # The plans take turns.
        # These arrays are plans by mount-periods. Only the first run on a mount-period pays for its roll change.
        web_left = mount_periods.web_left_after(level.web_used)
        roll_change_cost = np.where(level.web_used > 0, 0, mount_periods.roll_change_cost)
        runs = self.sampler.draw(parents, level.made, web_left, roll_change_cost)
        self._count_work_of_drawing(child_count, item_count)

        web_of_run = runs.length + self.web_lost_to_setup[runs.mount_period]
        excess_web = (web_of_run - web_left[parents, runs.mount_period]).clip(0)
        cost = level.cost[parents] + mount_periods.cost_per_web_length[runs.mount_period] * runs.length
        cost += mount_periods.setup_cost[runs.mount_period]
        cost += roll_change_cost[parents, runs.mount_period]
        cost += self.cost_per_excess_web * excess_web
        cost += self._cost_of_lanes(runs, made_before=level.made[parents])
        cost[~runs.is_valid] = np.inf
        web_used = level.web_used[parents]
        web_used[np.arange(child_count), runs.mount_period] += web_of_run
        return Level(runs.made_after, web_used, cost, parents, runs.mount_period, runs.length, runs.lanes)

    def _cost_of_lanes(self, runs: Samples, made_before: Floats) -> Floats:
        """Return, for each run, its split costs and the cost of holding its pieces, less what those are worth.

        `made_before` is runs by items: the pieces that the plan had without the run.
        """
        # These have an entry for each item of each run.
        run, item = runs.lanes.nonzero()
        period = self.mount_periods.period[runs.mount_period[run]]
        costs = self.valuation.cost_of_making(period, item, made_before[run, item], runs.made_after[run, item])
        cost_by_run = np.bincount(run, weights=costs + self.split_cost, minlength=len(made_before))
        return cost_by_run.astype(float)

    def _outlook(self, level: Level) -> _Outlook:
        """Return each plan's open items, and the fewest runs that could hold one lane of each of them."""
        is_open = (level.made < self.needs.total_pieces).astype(float)
        open_count = is_open.sum(axis=1)
        runs_for_the_items = open_count / self.model.pattern_space.max_items
        runs_for_the_width = is_open @ self.tables.lane_share_of_widest_roll
        fewest_runs = np.ceil(np.maximum(runs_for_the_items, runs_for_the_width) - RUN_COUNT_NOISE)
        return _Outlook(is_open, open_count, fewest_runs)

    def _least_final_cost(self, level: Level, outlook: _Outlook) -> Floats:
        """Return each plan's cost, plus a set-up for each run that must follow and a split cost for each open item.

        What later runs gain or lose on their pieces is left out.
        """
        return level.cost + self.least_setup_cost * outlook.fewest_runs + self.split_cost * outlook.open_count

    def _cheapest_plans(self, levels: list[Level], is_eligible: Bools) -> list[_CompletePlan]:
        """Return the few cheapest of the last level's eligible plans. Two of equal cost count as the same plan."""
        rows = np.flatnonzero(is_eligible)
        costs = levels[-1].cost
        cheapest_rows = rows[_best_distinct(costs[rows], keys=costs[rows], count=tuning.BEAM_PLAN_COUNT)]
        return [_CompletePlan(costs[row], self._runs_of(levels, row)) for row in cheapest_rows]

    def _most_promising(self, level: Level, outlook: _Outlook, is_eligible: Bools, count: int) -> Level:
        """Return the `count` different eligible plans whose cost so far, plus an estimate of the rest, is least."""
        rows = np.flatnonzero(is_eligible)
        eligible = level.take(rows)
        scores = eligible.cost + self._cost_to_come(eligible, outlook.is_open[rows], outlook.fewest_runs[rows])
        return eligible.take(_best_distinct(scores, self._hashes(eligible), count))

    def _hashes(self, level: Level) -> Floats:
        """Return a number for each plan, which two plans share if they have the same pieces and mount-periods.

        It is a sum with random weights, so other plans all but never share it.
        """
        is_used = level.web_used > 0
        return level.made @ self.item_hash_weights + is_used @ self.mount_period_hash_weights

    def _cost_to_come(self, level: Level, is_open: Floats, fewest_runs: Floats) -> Floats:
        """Estimate each plan's remaining set-ups and split costs, and add penalties for uncut paper and late pieces.

        `is_open` is plans by items, and marks the unfinished items. `fewest_runs` is the runs still needed, by plan.
        """
        needs = self.needs
        # By item: an open item must be in another run, and there pays its share of the set-up, and a split cost.
        cost_of_another_run = self.tables.setup_cost_share_by_item + self.split_cost
        # The items' shares pay for a whole set-up only if a run is full, so a little is added for each run.
        allowance_for_runs_not_full = tuning.EXTRA_SETUP_SHARE * self.least_setup_cost * fewest_runs
        cost = is_open @ cost_of_another_run + allowance_for_runs_not_full
        # A small charge on uncut paper favours the plans that have cut most.
        uncut_paper_cost = (needs.total_pieces - level.made).clip(0) @ self.valuation.paper_cost_per_piece
        cost += self.uncut_paper_weight * uncut_paper_cost
        if self.model.period_count > 1:
            due_to_date = needs.pieces_to_date  # Periods by items.
            short_to_date = (due_to_date - level.made[:, None, :]).clip(0)  # Plans by periods by items.
            # An item may need a run for each period in which it is short. This comes on top of the one run above.
            is_short_in_period = (short_to_date > 0) & (needs.pieces_due_in_period > 0)
            cost += self.shortage_weight * (is_short_in_period.sum(axis=1) @ cost_of_another_run)
            # The pieces that are short may not fit within the limits on web length by the time they are due.
            cost += self.cost_per_excess_web * self._web_lacking(level, short_to_date)
        return cost

    def _web_lacking(self, level: Level, short_to_date: Floats) -> Floats:
        """Return the most web length that each plan will lack in any period, for the pieces that are due by then.

        `short_to_date` is those pieces, as plans by periods by items.
        """
        web_per_piece = self.needs.cut_lengths * self.tables.lane_share_of_widest_roll
        web_needed = short_to_date @ web_per_piece  # Plans by periods.
        # The sampler never puts a run after the first period with an unmet need. So all the web used so far falls in
        # or before any period that is still short.
        web_used = level.web_used.sum(axis=1)[:, None]
        beyond_limits = web_used + web_needed - self.mount_periods.web_available_to_date
        lacking = np.minimum(beyond_limits, web_needed)  # A plan cannot lack more than it still needs.
        return lacking.max(axis=1).clip(0)

    def _runs_of(self, levels: list[Level], row: int) -> RunLengths:
        """Return the runs of the plan in this row of the last level, by going back from parent to parent."""
        run_lengths: RunLengths = {}
        for level in reversed(levels[1:]):  # The first level has no run.
            columns = np.flatnonzero(level.lanes[row])
            items = self.needs.items[columns].tolist()
            lanes = level.lanes[row, columns].astype(int).tolist()
            # `needs.items` ascends, so the pattern is sorted by item, as every pattern must be.
            pattern = tuple(zip(items, lanes, strict=True))
            index = level.mount_period[row]
            slot = int(self.mount_periods.period[index]), int(self.mount_periods.mount[index]), pattern
            run_lengths[slot] = run_lengths.get(slot, 0.0) + float(level.length[row])
            row = level.parent[row]
        return run_lengths

    def _count_work_of_drawing(self, run_count: int, item_count: int) -> None:
        """Add the work of drawing and costing these runs, which is in proportion to their arrays' cells."""
        cells = run_count * item_count * self.horizon_slowness * tuning.CELLS_PER_SAMPLED_ITEM
        self.steps_used += cells / tuning.CELLS_PER_STEP

    def _count_work_of_levels(self, level_count: int) -> None:
        """Add the fixed work of each level, and that of filling all the drawn runs with items."""
        self.steps_used += tuning.BEAM_LEVEL_STEPS * level_count + self.sampler.filling_work / tuning.CELLS_PER_STEP


def _best_distinct(scores: Floats, keys: Floats, count: int) -> Ints:
    """Return the rows of the `count` lowest scores, lowest first. Of rows with the same key, only the best counts."""
    lowest_first = scores.argsort(kind="stable")
    _, first_of_each_key = np.unique(keys[lowest_first].round(KEY_DIGITS), return_index=True)
    return lowest_first[np.sort(first_of_each_key)[:count]]
