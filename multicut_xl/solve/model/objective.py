"""One model serves every job and rule: a curve on each item's production, prices, limits, and charges on the runs.

A curve gives an item's cost of stock, backlog and the like in a period, by its pieces made to date. It is convex, and a
kink is a number of pieces at which its slope changes. A mount is a roll on a machine. A slot is a run without its
length: a period, a mount and a pattern. Stops are the minutes of set-ups and roll changes, and room is web length that
may still be run.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.blank_paper import blank_lengths
from multicut_xl.horizons import Horizon, JobName
from multicut_xl.output import Output
from multicut_xl.plans import runs_free_of_change_cost
from multicut_xl.problem import Problem
from multicut_xl.rolls import Roll
from multicut_xl.runs import LaneGroup, Run, RunIdentity
from multicut_xl.solve.model.charges import Charges, Slot
from multicut_xl.solve.model.curves import cut_job_curves, least_pieces_to_cut, plan_job_curves
from multicut_xl.solve.model.mounts import Mounts
from multicut_xl.solve.model.noise import CUT_NOISE, LENGTH_NOISE
from multicut_xl.solve.model.segments import Segments
from multicut_xl.solve.patterns.plant import PatternSpace
from multicut_xl.stances import StockCostCurves

UNCOVERED = 1e13  # Added to a `cut` that leaves an order short, so that any other is cheaper.
# In a `cut`, a missing piece costs so many times a run of its own. Where paper is limited, making it may also push
# other pieces onto dearer rolls.
MISSING_FACTOR = 2
MISSING_FACTOR_WHERE_LIMITED = 50
FREE_PAPER_SHARE = 1e-6  # In a `cut`, free paper costs this share of a set-up, or else of the dearest paper.


@dataclass(frozen=True, eq=False)
class Model:
    """This costs the new runs, which are still to be chosen. The planner's `kept_runs` stay as they are given.

    `price` is for a unit of web length, as mounts by periods. `supply` is rolls by periods: the web length that new
    runs may have taken by the end of each period. A `cut` is one period, in which a missing piece costs more than
    making it. Pieces are cut ones, good or spoilt.
    """

    problem: Problem
    job: JobName
    horizon: Horizon
    pattern_space: PatternSpace
    mounts: Mounts
    cost_curves: StockCostCurves
    web_price: Floats
    paper_supply_to_date: Floats
    charges: Charges

    @classmethod
    def of(cls, problem: Problem, job: JobName) -> Model:
        """Return the model of this problem, for a week's `plan` or for a `cut`."""
        horizon = Horizon.of(problem, job)
        mounts = Mounts.of(problem, horizon)
        # New runs may have the paper that has arrived, less what the done and the fixed runs take.
        used_by_given_runs = horizon.sum_periods_if_cut_job(
            problem.web_length_used_by(problem.done_runs + horizon.fixed_runs_to_come)
        )
        paper_left = horizon.arrived_length - used_by_given_runs.cumsum(axis=1)
        supply = least_from_each_period_on(paper_left).clip(0)
        if horizon.is_plan_job:
            roll_price = problem.paper.price_per_length
            curves = plan_job_curves(problem)
        else:
            roll_price = _cut_price(problem, mounts)
            factor = MISSING_FACTOR if np.isinf(supply).all() else MISSING_FACTOR_WHERE_LIMITED
            curves = cut_job_curves(problem, missing_cost=factor * _run_of_one_piece(problem, mounts, roll_price))
        # Only an item with a kink above 0 pieces gains by being made.
        wanted_items = np.flatnonzero(curves.breakpoints.max(axis=(1, 2)) > 0)
        patterns = PatternSpace.of(problem, wanted_items)
        charges = _charges(problem, mounts, horizon)
        return cls(problem, job, horizon, patterns, mounts, curves, roll_price[mounts.roll_of], supply, charges)

    # The figures

    @property
    def cut_lengths(self) -> Floats:
        """Return the web length of one cut of each item."""
        return self.problem.cut_lengths

    @property
    def period_count(self) -> int:
        """Return the number of periods, which is 1 in a `cut`."""
        return self.web_price.shape[1]

    @property
    def item_count(self) -> int:
        """Return the number of items, whether or not they can be made."""
        return len(self.problem.items)

    @property
    def machine_count(self) -> int:
        """Return the number of machines."""
        return len(self.problem.machines)

    @cached_property
    def makeable_items(self) -> list[int]:
        """Return the items that may be in a pattern."""
        return list(self.pattern_space.grade_of_makeable_item)

    @property
    def fixed_runs_to_come(self) -> tuple[Run, ...]:
        """Return the planner's fixed runs that are still to come."""
        return self.horizon.fixed_runs_to_come

    @property
    def is_cut_job(self) -> bool:
        """Return whether every order must be covered, as in a `cut`. Spare pieces then cost nothing."""
        return not self.horizon.is_plan_job

    @property
    def uneven_load_cost(self) -> float:
        """Return the cost of a unit of uneven load, or 0 where there is no load to level."""
        return self.horizon.uneven_load_cost

    @cached_property
    def fixed_runs_paper_cost(self) -> float:
        """Return the cost of the kept runs' paper, which no choice of new runs changes."""
        return float((self.web_used(self.fixed_runs_to_come) * self.web_price).sum())

    @cached_property
    def costs_if_none_made(self) -> Floats:
        """Return what each item costs if no more of it is made."""
        nothing_made = np.zeros(self.cost_curves.base_cost.shape)
        return self.cost_curves.cost(nothing_made).sum(axis=1)

    @cached_property
    def segments(self) -> Segments:
        """Return the curves as straight segments, for the linear and the integer programs."""
        return Segments.of(self.cost_curves, self.runnable_periods)

    @cached_property
    def required_pieces(self) -> Floats:
        """Return the pieces of each item that a plan must make. Only a `cut` must make any."""
        return least_pieces_to_cut(self.problem) if self.is_cut_job else np.zeros(len(self.cut_lengths))

    @cached_property
    def most_useful_pieces(self) -> Floats:
        """Return the most pieces of each item that are of use: its highest kink below which a missing piece costs."""
        costs_to_lack = self.cost_curves.cost_per_piece_below > 0
        return (self.cost_curves.breakpoints * costs_to_lack).max(axis=(1, 2)).clip(0)

    @cached_property
    def one_piece_run_cost(self) -> Floats:
        """Return the most that it can cost to cut one piece of each item in a run of its own."""
        return _run_of_one_piece(self.problem, self.mounts, self.web_price)

    @cached_property
    def curves_give_true_cost(self) -> bool:
        """Return whether the curves, which add up each item's order lines, give the true cost to within a piece.

        They do in a `cut`, and in a week where no line has a tolerance, a late cost, or a higher priority than others
        of its item.
        """
        if self.is_cut_job:
            return True
        terms = self.problem.line_arrays
        has_tolerance = terms.most_accepted > terms.fewest_accepted
        has_late_cost = terms.late_cost_per_period > 0
        has_higher_priority = terms.priority > self.problem.lowest_priority[terms.item]
        return not (has_tolerance | has_late_cost | has_higher_priority).any()

    @cached_property
    def has_unlimited_paper(self) -> bool:
        """Return whether every roll has as much paper as any plan could want."""
        return bool(np.isinf(self.paper_supply_to_date).all())

    @cached_property
    def may_choose_any_roll(self) -> bool:
        """Return whether a run may simply go on its machine's cheapest roll that holds it."""
        has_change_cost = self.charges.plan_change_cost > 0  # On another roll, a previous run would be a new one.
        return self.has_unlimited_paper and not self.charges.roll_changes_matter and not has_change_cost

    @cached_property
    def charges_depend_on_lanes(self) -> bool:
        """Return whether a `split_cost` or a `change_cost` makes a run's charges depend on which lanes it has."""
        return self.charges.split_cost > 0 or self.charges.plan_change_cost > 0

    @cached_property
    def is_single_length_cut_job(self) -> bool:
        """Return whether this is the classic cutting stock problem: orders to cover, all of one length."""
        cut_lengths = {
            self.cut_lengths[item] for item in self.pattern_space.grade_of_makeable_item
        }  # Of the items that may be cut.
        return self.is_cut_job and len(cut_lengths) == 1

    # The limits

    @cached_property
    def fixed_runs_web(self) -> Floats:
        """Return the web length of the kept runs, as machines by periods."""
        return self.mounts.sum_by_machine(self.web_used(self.fixed_runs_to_come))

    @cached_property
    def fixed_runs_stop_minutes(self) -> Floats:
        """Return the minutes of the kept runs' set-ups and roll changes, as machines by periods."""
        return self.charges.of_runs([]).stop_minutes

    def web_within_hours(self, stops: Floats) -> Floats:
        """Return the web length that the hours leave for new runs after these minutes of stops; negative if none.

        Both are machines by periods.
        """
        return self.horizon.length_within_hours(stops) - self.fixed_runs_web

    @cached_property
    def capacity_left(self) -> Floats:
        """Return the web length that the setting `capacity` leaves for new runs in each period."""
        return self.horizon.capacity - self.fixed_runs_web.sum(axis=0)

    def machine_web_limits(self, stops: Floats) -> Floats:
        """Return each machine's `clock_room` after these stops, or the period's `capacity_left` if that is less."""
        return np.minimum(self.web_within_hours(stops), self.capacity_left)

    @cached_property
    def loosest_machine_web_limits(self) -> Floats:
        """Return the `room` at best: if new runs had no stops, and even saved the fixed runs a roll change."""
        change_minutes = np.array([[machine.roll_change_minutes] for machine in self.problem.machines])
        has_fixed_runs = self.fixed_runs_web > 0
        stops = self.fixed_runs_stop_minutes - change_minutes * has_fixed_runs
        return self.machine_web_limits(stops.clip(0)).clip(0)

    @cached_property
    def binding_capacity(self) -> Floats:
        """Return the web length that the machines share in each period; infinite where they could not use it all."""
        capacity_left = self.capacity_left.clip(0)
        can_bind = capacity_left < self.loosest_machine_web_limits.sum(axis=0)
        return np.where(can_bind, capacity_left, np.inf)

    @cached_property
    def fixed_runs_overload(self) -> Floats:
        """Return the web length by which the kept runs alone exceed each machine's room. They are kept even so."""
        return (-self.machine_web_limits(self.fixed_runs_stop_minutes)).clip(0)

    @cached_property
    def has_time_for_run(self) -> Bools:
        """Return whether there is room for a run, as mounts by periods."""
        room = self.loosest_machine_web_limits[self.mounts.machine_of]
        return (room > 0) & (room >= self.mounts.min_run_length[:, None])

    @cached_property
    def runnable_periods(self) -> list[int]:
        """Return the periods with room for a run."""
        return np.flatnonzero(self.has_time_for_run.any(axis=0)).tolist()

    @cached_property
    def limit_indices_by_mount(self) -> Ints:
        """Return, for each mount, the entries of `Limits.left_in` that it draws on: paper, machine and capacity."""
        mounts = self.mounts
        paper_limit = mounts.roll_of
        machine_limit = mounts.roll_count + mounts.machine_of
        capacity_limit = np.full(len(mounts), mounts.roll_count + len(mounts.machines))
        return np.column_stack([paper_limit, machine_limit, capacity_limit])

    # The runs

    def mount_of(self, run: Run) -> int:
        """Return the number of the run's mount, which is its roll on its machine."""
        grade = self.problem.items[run.lane_groups[0].item].grade
        roll = self._roll_numbers[grade, run.roll_width]
        return run.machine * self.mounts.roll_count + roll

    def slot_of(self, run: Run) -> Slot:
        """Return the run's period, mount and pattern: all that there is to it but its length and its cuts."""
        pattern = tuple(sorted((item, lanes) for item, lanes, _ in run.lane_groups))
        return run.period, self.mount_of(run), pattern

    def build_run(self, period: int, mount: int, lanes: Iterable[LaneGroup]) -> Run | None:
        """Return the shortest run that makes these cuts, on a cheaper roll where any will do.

        A lane with no cuts stays, with one cut, only where the limit on trim needs it. The result is None if the lanes
        make nothing, or leave too much trim even so.
        """
        machine, roll = divmod(int(mount), self.mounts.roll_count)
        rules = self.pattern_space.rules_by_machine[machine]
        needed = rules.without_needless_idle_lanes(roll, sorted(lanes))
        if not any(lane.cuts_per_lane > 0 for lane in needed):
            return None
        if self.may_choose_any_roll:
            family = rules.family_of_item[needed[0].item]
            if len(family.rolls) > 1:
                holding_rolls = rules.rolls_that_hold(needed)
                roll = min(holding_rolls, key=lambda option: self.web_price[option, period], default=roll)
        if rules.max_unused_ticks is not None:  # The machine has a limit on trim.
            if not rules.is_within_trim(roll, needed):
                return None
            needed = tuple(lane._replace(cuts_per_lane=max(1, lane.cuts_per_lane)) for lane in needed)
        longest_lane = max(lane.cuts_per_lane * float(self.cut_lengths[lane.item]) for lane in needed)
        length = max(self.problem.machines[machine].min_run, longest_lane)
        return Run(period, self.problem.paper.rolls[roll].width, length, needed, machine)

    def with_lanes_if_runnable(self, run: Run, lanes: Iterable[LaneGroup]) -> Run:
        """Return a run of these lanes in this run's period and on its mount, or the run itself if they make none."""
        changed = self.build_run(run.period, self.mount_of(run), lanes)
        return run if changed is None else changed

    def lane_shortened_to(self, lane: LaneGroup, web_length: float) -> LaneGroup:
        """Return the lane with no more cuts than fit in this web length."""
        cuts_that_fit = web_length / self.cut_lengths[lane.item] + CUT_NOISE
        return lane._replace(cuts_per_lane=int(min(lane.cuts_per_lane, cuts_that_fit)))

    def one_run_per_slot(self, runs: Iterable[Run]) -> list[Run]:
        """Join the runs that share a slot by adding up their cuts. A joined run is never longer than its parts."""
        run_by_slot: dict[Slot, Run] = {}
        for run in runs:
            slot = self.slot_of(run)
            if slot in run_by_slot:
                pairs = zip(sorted(run_by_slot[slot].lane_groups), sorted(run.lane_groups), strict=True)
                lanes = [
                    earlier._replace(cuts_per_lane=earlier.cuts_per_lane + later.cuts_per_lane)
                    for earlier, later in pairs
                ]
                run = self.with_lanes_if_runnable(run, lanes)
            run_by_slot[slot] = run
        return list(run_by_slot.values())

    def pieces_cut_to_date(self, runs: Iterable[Run]) -> Floats:
        """Return the pieces that the runs have cut by the end of each period, as items by periods."""
        return self.problem.pieces_cut_by(runs)[:, : self.period_count].cumsum(axis=1)

    def web_used(self, runs: Sequence[Run]) -> Floats:
        """Return the runs' web length, as mounts by periods."""
        # Each run's cell is numbered as if the result were flat, so that one call adds up all the lengths.
        cells = [self.mount_of(run) * self.period_count + run.period for run in runs]
        lengths = [run.length for run in runs]
        used = np.bincount(np.array(cells, dtype=int), weights=lengths, minlength=self.web_price.size)
        return used.reshape(self.web_price.shape).astype(float)

    # The costs

    def paper_and_setup_cost(self, run: Run) -> float:
        """Return the cost of the run's paper and its set-up."""
        mount = self.mount_of(run)
        return float(self.mounts.setup_cost[mount] + self.web_price[mount, run.period] * run.length)

    def levelling_cost(self, load: Floats, room: Floats) -> Floats:
        """Return the cost of the blank paper that is run to raise the quietest periods, and of the unevenness left.

        `load` is the web length of the new runs on all machines together, and `room` is the most that it could be.
        Their last axis is the periods.
        """
        kept_load = self.fixed_runs_web.sum(axis=0)
        whole_load = load + kept_load
        blank = blank_lengths(self.problem, whole_load, room + kept_load)
        open_loads = (whole_load + blank)[..., self.problem.is_period_open]
        unevenness = open_loads.max(axis=-1) - open_loads.min(axis=-1)
        cheapest_price = self.web_price.min(axis=0)
        return blank @ cheapest_price + self.uneven_load_cost * unevenness

    def cost_by_curves(self, runs: Sequence[Run]) -> float:
        """Return the cost by the curves; infinite for runs that take more paper, capacity or hours than there are."""
        used = self.web_used(runs)
        charged_slots = [self.slot_of(run) for run in runs] if self.charges.has_any else []
        charges, stops = self.charges.of_runs(charged_slots)
        room = self.machine_web_limits(stops)
        if not self.is_within_limits(used, room):
            return np.inf
        if self.uneven_load_cost:
            period_room = np.minimum(room.sum(axis=0), self.capacity_left)
            charges += float(self.levelling_cost(used.sum(axis=0), period_room))
        made = self.pieces_cut_to_date(runs)
        if not self.covers_orders(made):
            charges += UNCOVERED
        stock_cost = self.cost_curves.cost(made).sum()
        paper_cost = (used * self.web_price).sum()
        return float(stock_cost + paper_cost + charges + self.fixed_runs_paper_cost)

    def true_cost(self, runs: Sequence[Run]) -> float:
        """Return the cost as `Plan.objective` has it: as `cost` does, but by whole shipments and not by the curves."""
        cost = self.cost_by_curves(runs)
        if not self.problem.lines or cost == np.inf:
            return cost
        made = self.pieces_cut_to_date(runs)
        cost_by_curves = float(self.cost_curves.cost(made).sum())
        cost_by_shipments = float(sum(self.output_of_pieces(made).costs.values()))
        return cost - cost_by_curves + cost_by_shipments

    def output_of_runs(self, runs: Sequence[Run]) -> Output:
        """Return what the plan makes and ships with these new runs."""
        return self.output_of_pieces(self.pieces_cut_to_date(runs))

    def output_of_pieces(self, cut_to_date: Floats) -> Output:
        """Return what the plan makes and ships if its new runs cut so many pieces to date."""
        good_to_date = cut_to_date * self.problem.unspoilt_share[:, None] + self._made_already
        return Output(self.problem, self.job, np.diff(good_to_date, prepend=0))

    def covers_orders(self, made_to_date: Floats) -> bool:
        """Return whether these pieces are all that a `cut` must make. For a week, any are enough."""
        return bool((made_to_date[:, 0] >= self.required_pieces).all())

    def is_within_limits(self, used: Floats, room: Floats) -> bool:
        """Return whether this web length, as mounts by periods, is within the `room`, the capacity and the paper."""
        within_room = self.mounts.sum_by_machine(used) <= room + self.fixed_runs_overload + LENGTH_NOISE
        within_capacity = used.sum(axis=0) <= self.binding_capacity + LENGTH_NOISE
        within_supply = self.mounts.sum_by_roll(used).cumsum(axis=1) <= self.paper_supply_to_date + LENGTH_NOISE
        return bool(within_room.all() and within_capacity.all() and within_supply.all())

    @cached_property
    def _made_already(self) -> Floats:
        """Return the good pieces to date that need no new run."""
        made = self.problem.made_in_done_periods + self.problem.good_pieces_made_by(self.fixed_runs_to_come)
        return self.horizon.sum_periods_if_cut_job(made).cumsum(axis=1)

    @cached_property
    def _roll_numbers(self) -> dict[tuple[str, float], int]:
        """Return each roll's number by its grade and width, and by its width as typed in a fixed run."""
        problem = self.problem
        numbers = {(roll.grade, roll.width): number for number, roll in enumerate(problem.paper.rolls)}
        for run in problem.fixed_runs:
            grade = problem.items[run.lane_groups[0].item].grade
            numbers[grade, run.roll_width] = problem.roll_index_of(run)
        return numbers


def least_from_each_period_on(paper_left: Floats) -> Floats:
    """Return the paper that each period may still use: the least that is left in it or in any later period.

    The last axis is the periods. If 5, 2 and 9 are left, then 2, 2 and 9 may be used.
    """
    last_period_first = paper_left[..., ::-1]
    return np.minimum.accumulate(last_period_first, axis=-1)[..., ::-1]


def slot_if_roll_exists(problem: Problem, mounts: Mounts, run: RunIdentity) -> Slot | None:
    """Return the slot of a run from another plan, or None if there is no longer such a roll."""
    first_item, _ = run.pattern[0]
    grade = problem.items[first_item].grade
    roll = problem.paper.index_of_roll.get(Roll(grade, run.roll_width))
    if roll is None:
        return None
    return run.period, mounts.mount_of(run.machine, roll), run.pattern


def _charges(problem: Problem, mounts: Mounts, horizon: Horizon) -> Charges:
    """Return what runs are charged beyond their paper, given the fixed runs and the previous plan."""

    def slots_of(runs: Iterable[RunIdentity]) -> list[Slot]:
        """Return the slots of those runs whose roll is still there."""
        slots = [slot_if_roll_exists(problem, mounts, run) for run in runs]
        return [slot for slot in slots if slot is not None]

    machines = range(len(problem.machines))
    known_runs = problem.previous_runs + problem.fixed_runs
    return Charges(
        mounts,
        period_count=len(horizon.period_labels),
        starting_rolls=tuple(problem.mounted_roll_indexes.get(machine) for machine in machines),
        fixed_slots=tuple(slots_of(run.identity for run in horizon.fixed_runs_to_come)),
        fixed_or_previous_slots=frozenset(slots_of(run.identity for run in known_runs)),
        slots_free_of_change_cost=frozenset(slots_of(runs_free_of_change_cost(problem))),
        plan_change_cost=0.0 if problem.previous_named_runs is None else problem.settings.change_cost,
        split_cost=problem.settings.split_cost,
    )


def _cut_price(problem: Problem, mounts: Mounts) -> Floats:
    """Return each roll's price for a `cut`. Free paper gets a token price by its width, so that it is not wasted.

    Such a price would make the lower bound untrue, so `solve` then drops the bound.
    """
    paper = problem.paper
    price = paper.price_per_length[:, :1]
    if price.all():  # No paper is free.
        return price
    if mounts.setup_cost.any():
        token_price = FREE_PAPER_SHARE * mounts.setup_cost.max()
    elif price.any():
        token_price = FREE_PAPER_SHARE * price.max()
    else:  # There is no other cost for it to be small beside.
        token_price = 1.0
    token_by_roll = token_price * paper.roll_widths[:, None] / paper.roll_widths.max()
    return np.where(price > 0, price, token_by_roll)


def _run_of_one_piece(problem: Problem, mounts: Mounts, price: Floats) -> Floats:
    """Return the most that it can cost to cut one piece of each item in a run of its own, at these prices."""
    settings = problem.settings
    dearest_stop = (mounts.setup_cost + mounts.roll_change_cost).max()
    charges = dearest_stop + settings.split_cost + settings.change_cost
    length = problem.cut_lengths
    if any(machine.max_trim is not None for machine in problem.machines):
        # The run may need other items to fill its width. Each is a split, and may have the longest cut of all.
        charges += settings.split_cost * max(machine.slitters for machine in problem.machines)
        length = np.full(len(length), length.max())
    return price.max() * (length + mounts.min_run_length.max()) + charges
