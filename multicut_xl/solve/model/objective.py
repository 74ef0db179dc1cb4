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
from multicut_xl.clock import blank_lengths
from multicut_xl.horizons import Horizon, Job
from multicut_xl.output import Output
from multicut_xl.plans import runs_free_of_change_cost
from multicut_xl.problem import Problem
from multicut_xl.rolls import Roll
from multicut_xl.runs import Identity, Lane, Run
from multicut_xl.solve.model.charges import Charges, Slot
from multicut_xl.solve.model.curves import least_orders, order_curves, week_curves
from multicut_xl.solve.model.mounts import Mounts
from multicut_xl.solve.model.noise import CUT_NOISE, LENGTH_NOISE
from multicut_xl.solve.model.segments import Segments
from multicut_xl.solve.patterns.plant import Patterns
from multicut_xl.stances import Curves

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
    job: Job
    horizon: Horizon
    patterns: Patterns
    mounts: Mounts
    curves: Curves
    price: Floats
    supply: Floats
    charges: Charges

    @classmethod
    def of(cls, problem: Problem, job: Job) -> Model:
        """Return the model of this problem, for a week's `plan` or for a `cut`."""
        horizon = Horizon.of(problem, job)
        mounts = Mounts.of(problem, horizon)
        # New runs may have the paper that has arrived, less what the done and the fixed runs take.
        used_by_given_runs = horizon.folded(problem.used_by(problem.done_runs + horizon.kept_runs))
        paper_left = horizon.arrived - used_by_given_runs.cumsum(axis=1)
        supply = usable_paper(paper_left).clip(0)
        if horizon.has_days:
            roll_price = problem.paper.price
            curves = week_curves(problem)
        else:
            roll_price = _cut_price(problem, mounts)
            factor = MISSING_FACTOR if np.isinf(supply).all() else MISSING_FACTOR_WHERE_LIMITED
            curves = order_curves(problem, missing_cost=factor * _run_of_one_piece(problem, mounts, roll_price))
        # Only an item with a kink above 0 pieces gains by being made.
        wanted_items = np.flatnonzero(curves.kinks.max(axis=(1, 2)) > 0)
        patterns = Patterns.of(problem, wanted_items)
        charges = _charges(problem, mounts, horizon)
        return cls(problem, job, horizon, patterns, mounts, curves, roll_price[mounts.roll], supply, charges)

    # The figures

    @property
    def lengths(self) -> Floats:
        """Return the web length of one cut of each item."""
        return self.problem.web_length

    @property
    def periods(self) -> int:
        """Return the number of periods, which is 1 in a `cut`."""
        return self.price.shape[1]

    @property
    def kept_runs(self) -> tuple[Run, ...]:
        """Return the planner's fixed runs that are still to come."""
        return self.horizon.kept_runs

    @property
    def must_cover(self) -> bool:
        """Return whether every order must be covered, as in a `cut`. Spare pieces then cost nothing."""
        return not self.horizon.has_days

    @property
    def balance_cost(self) -> float:
        """Return the cost of a unit of uneven load, or 0 where there is no load to level."""
        return self.horizon.balance_cost

    @cached_property
    def kept_paper_cost(self) -> float:
        """Return the cost of the kept runs' paper, which no choice of new runs changes."""
        return float((self.used(self.kept_runs) * self.price).sum())

    @cached_property
    def idle_costs(self) -> Floats:
        """Return what each item costs if no more of it is made."""
        nothing_made = np.zeros(self.curves.floor.shape)
        return self.curves.cost(nothing_made).sum(axis=1)

    @cached_property
    def segments(self) -> Segments:
        """Return the curves as straight segments, for the linear and the integer programs."""
        return Segments.of(self.curves, self.open_periods)

    @cached_property
    def least_pieces(self) -> Floats:
        """Return the pieces of each item that a plan must make. Only a `cut` must make any."""
        return least_orders(self.problem) if self.must_cover else np.zeros(len(self.lengths))

    @cached_property
    def useful_pieces(self) -> Floats:
        """Return the most pieces of each item that are of use: its highest kink below which a missing piece costs."""
        costs_to_lack = self.curves.under > 0
        return (self.curves.kinks * costs_to_lack).max(axis=(1, 2)).clip(0)

    @cached_property
    def run_of_one_piece(self) -> Floats:
        """Return the most that it can cost to cut one piece of each item in a run of its own."""
        return _run_of_one_piece(self.problem, self.mounts, self.price)

    @cached_property
    def is_exact(self) -> bool:
        """Return whether the curves, which add up each item's order lines, give the true cost to within a piece.

        They do in a `cut`, and in a week where no line has a tolerance, a late cost, or a higher priority than others
        of its item.
        """
        if self.must_cover:
            return True
        terms = self.problem.terms
        has_tolerance = terms.most > terms.least
        has_late_cost = terms.late_charge > 0
        has_higher_priority = terms.priority > self.problem.priority[terms.item]
        return not (has_tolerance | has_late_cost | has_higher_priority).any()

    @cached_property
    def has_unlimited_paper(self) -> bool:
        """Return whether every roll has as much paper as any plan could want."""
        return bool(np.isinf(self.supply).all())

    @cached_property
    def may_choose_any_roll(self) -> bool:
        """Return whether a run may simply go on its machine's cheapest roll that holds it."""
        has_change_cost = self.charges.change_cost > 0  # On another roll, a previous run would be a new one.
        return self.has_unlimited_paper and not self.charges.heeds_rolls and not has_change_cost

    @cached_property
    def charges_depend_on_lanes(self) -> bool:
        """Return whether a `split_cost` or a `change_cost` makes a run's charges depend on which lanes it has."""
        return self.charges.split_cost > 0 or self.charges.change_cost > 0

    @cached_property
    def is_cut_of_one_length(self) -> bool:
        """Return whether this is the classic cutting stock problem: orders to cover, all of one length."""
        cut_lengths = {self.lengths[item] for item in self.patterns.grade_of}  # Of the items that may be cut.
        return self.must_cover and len(cut_lengths) == 1

    # The limits

    @cached_property
    def kept_load(self) -> Floats:
        """Return the web length of the kept runs, as machines by periods."""
        return self.mounts.by_machine(self.used(self.kept_runs))

    @cached_property
    def fixed_stops(self) -> Floats:
        """Return the minutes of the kept runs' set-ups and roll changes, as machines by periods."""
        return self.charges.of([]).stops

    def clock_room(self, stops: Floats) -> Floats:
        """Return the web length that the hours leave for new runs after these minutes of stops; negative if none.

        Both are machines by periods.
        """
        return self.horizon.clock_room(stops) - self.kept_load

    @cached_property
    def capacity_left(self) -> Floats:
        """Return the web length that the setting `capacity` leaves for new runs in each period."""
        return self.horizon.capacity - self.kept_load.sum(axis=0)

    def room(self, stops: Floats) -> Floats:
        """Return each machine's `clock_room` after these stops, or the period's `capacity_left` if that is less."""
        return np.minimum(self.clock_room(stops), self.capacity_left)

    @cached_property
    def most_room(self) -> Floats:
        """Return the `room` at best: if new runs had no stops, and even saved the fixed runs a roll change."""
        change_minutes = np.array([[machine.roll_change_minutes] for machine in self.problem.machines])
        has_fixed_runs = self.kept_load > 0
        stops = self.fixed_stops - change_minutes * has_fixed_runs
        return self.room(stops.clip(0)).clip(0)

    @cached_property
    def capacity(self) -> Floats:
        """Return the web length that the machines share in each period; infinite where they could not use it all."""
        capacity_left = self.capacity_left.clip(0)
        can_bind = capacity_left < self.most_room.sum(axis=0)
        return np.where(can_bind, capacity_left, np.inf)

    @cached_property
    def fixed_excess(self) -> Floats:
        """Return the web length by which the kept runs alone exceed each machine's room. They are kept even so."""
        return (-self.room(self.fixed_stops)).clip(0)

    @cached_property
    def usable(self) -> Bools:
        """Return whether there is room for a run, as mounts by periods."""
        room = self.most_room[self.mounts.machine]
        return (room > 0) & (room >= self.mounts.min_run[:, None])

    @cached_property
    def open_periods(self) -> list[int]:
        """Return the periods with room for a run."""
        return np.flatnonzero(self.usable.any(axis=0)).tolist()

    @cached_property
    def limit_numbers(self) -> Ints:
        """Return, for each mount, the entries of `Limits.left_in` that it draws on: paper, machine and capacity."""
        mounts = self.mounts
        paper_limit = mounts.roll
        machine_limit = mounts.roll_count + mounts.machine
        capacity_limit = np.full(len(mounts), mounts.roll_count + len(mounts.machines))
        return np.column_stack([paper_limit, machine_limit, capacity_limit])

    # The runs

    def mount(self, run: Run) -> int:
        """Return the number of the run's mount, which is its roll on its machine."""
        grade = self.problem.items[run.lanes[0].item].grade
        roll = self._roll_numbers[grade, run.roll_width]
        return run.machine * self.mounts.roll_count + roll

    def slot(self, run: Run) -> Slot:
        """Return the run's period, mount and pattern: all that there is to it but its length and its cuts."""
        pattern = tuple(sorted((item, lanes) for item, lanes, _ in run.lanes))
        return run.period, self.mount(run), pattern

    def run(self, period: int, mount: int, lanes: Iterable[Lane]) -> Run | None:
        """Return the shortest run that makes these cuts, on a cheaper roll where any will do.

        A lane with no cuts stays, with one cut, only where the limit on trim needs it. The result is None if the lanes
        make nothing, or leave too much trim even so.
        """
        machine, roll = divmod(int(mount), self.mounts.roll_count)
        rules = self.patterns.machines[machine]
        needed = rules.needed_lanes(roll, sorted(lanes))
        if not any(lane.cuts > 0 for lane in needed):
            return None
        if self.may_choose_any_roll:
            family = rules.family_of[needed[0].item]
            if len(family.rolls) > 1:
                holding_rolls = rules.rolls_for(needed)
                roll = min(holding_rolls, key=lambda option: self.price[option, period], default=roll)
        if rules.max_unused is not None:  # The machine has a limit on trim.
            if not rules.within_trim(roll, needed):
                return None
            needed = tuple(lane._replace(cuts=max(1, lane.cuts)) for lane in needed)
        longest_lane = max(lane.cuts * float(self.lengths[lane.item]) for lane in needed)
        length = max(self.problem.machines[machine].min_run, longest_lane)
        return Run(period, self.problem.paper.rolls[roll].width, length, needed, machine)

    def with_lanes(self, run: Run, lanes: Iterable[Lane]) -> Run:
        """Return a run of these lanes in this run's period and on its mount, or the run itself if they make none."""
        changed = self.run(run.period, self.mount(run), lanes)
        return run if changed is None else changed

    def lane_within(self, lane: Lane, web_length: float) -> Lane:
        """Return the lane with no more cuts than fit in this web length."""
        cuts_that_fit = web_length / self.lengths[lane.item] + CUT_NOISE
        return lane._replace(cuts=int(min(lane.cuts, cuts_that_fit)))

    def one_run_per_slot(self, runs: Iterable[Run]) -> list[Run]:
        """Join the runs that share a slot by adding up their cuts. A joined run is never longer than its parts."""
        run_by_slot: dict[Slot, Run] = {}
        for run in runs:
            slot = self.slot(run)
            if slot in run_by_slot:
                pairs = zip(sorted(run_by_slot[slot].lanes), sorted(run.lanes), strict=True)
                lanes = [earlier._replace(cuts=earlier.cuts + later.cuts) for earlier, later in pairs]
                run = self.with_lanes(run, lanes)
            run_by_slot[slot] = run
        return list(run_by_slot.values())

    def made_to_date(self, runs: Iterable[Run]) -> Floats:
        """Return the pieces that the runs have cut by the end of each period, as items by periods."""
        return self.problem.cut_by(runs)[:, : self.periods].cumsum(axis=1)

    def used(self, runs: Sequence[Run]) -> Floats:
        """Return the runs' web length, as mounts by periods."""
        # Each run's cell is numbered as if the result were flat, so that one call adds up all the lengths.
        cells = [self.mount(run) * self.periods + run.period for run in runs]
        lengths = [run.length for run in runs]
        used = np.bincount(np.array(cells, dtype=int), weights=lengths, minlength=self.price.size)
        return used.reshape(self.price.shape).astype(float)

    # The costs

    def run_cost(self, run: Run) -> float:
        """Return the cost of the run's paper and its set-up."""
        mount = self.mount(run)
        return float(self.mounts.setup_cost[mount] + self.price[mount, run.period] * run.length)

    def levelling_cost(self, load: Floats, room: Floats) -> Floats:
        """Return the cost of the blank paper that is run to raise the quietest periods, and of the unevenness left.

        `load` is the web length of the new runs on all machines together, and `room` is the most that it could be.
        Their last axis is the periods.
        """
        kept_load = self.kept_load.sum(axis=0)
        whole_load = load + kept_load
        blank = blank_lengths(self.problem, whole_load, room + kept_load)
        open_loads = (whole_load + blank)[..., self.problem.is_open]
        unevenness = open_loads.max(axis=-1) - open_loads.min(axis=-1)
        cheapest_price = self.price.min(axis=0)
        return blank @ cheapest_price + self.balance_cost * unevenness

    def cost(self, runs: Sequence[Run]) -> float:
        """Return the cost by the curves; infinite for runs that take more paper, capacity or hours than there are."""
        used = self.used(runs)
        charged_slots = [self.slot(run) for run in runs] if self.charges.any else []
        charges, stops = self.charges.of(charged_slots)
        room = self.room(stops)
        if not self.fits(used, room):
            return np.inf
        if self.balance_cost:
            period_room = np.minimum(room.sum(axis=0), self.capacity_left)
            charges += float(self.levelling_cost(used.sum(axis=0), period_room))
        made = self.made_to_date(runs)
        if not self.covers_orders(made):
            charges += UNCOVERED
        stock_cost = self.curves.cost(made).sum()
        paper_cost = (used * self.price).sum()
        return float(stock_cost + paper_cost + charges + self.kept_paper_cost)

    def true_cost(self, runs: Sequence[Run]) -> float:
        """Return the cost as `Plan.objective` has it: as `cost` does, but by whole shipments and not by the curves."""
        cost = self.cost(runs)
        if not self.problem.lines or cost == np.inf:
            return cost
        made = self.made_to_date(runs)
        cost_by_curves = float(self.curves.cost(made).sum())
        cost_by_shipments = float(sum(self.output_of(made).costs.values()))
        return cost - cost_by_curves + cost_by_shipments

    def output(self, runs: Sequence[Run]) -> Output:
        """Return what the plan makes and ships with these new runs."""
        return self.output_of(self.made_to_date(runs))

    def output_of(self, cut_to_date: Floats) -> Output:
        """Return what the plan makes and ships if its new runs cut so many pieces to date."""
        good_to_date = cut_to_date * self.problem.good_share[:, None] + self._made_already
        return Output(self.problem, self.job, np.diff(good_to_date, prepend=0))

    def covers_orders(self, made_to_date: Floats) -> bool:
        """Return whether these pieces are all that a `cut` must make. For a week, any are enough."""
        return bool((made_to_date[:, 0] >= self.least_pieces).all())

    def fits(self, used: Floats, room: Floats) -> bool:
        """Return whether this web length, as mounts by periods, is within the `room`, the capacity and the paper."""
        within_room = self.mounts.by_machine(used) <= room + self.fixed_excess + LENGTH_NOISE
        within_capacity = used.sum(axis=0) <= self.capacity + LENGTH_NOISE
        within_supply = self.mounts.by_roll(used).cumsum(axis=1) <= self.supply + LENGTH_NOISE
        return bool(within_room.all() and within_capacity.all() and within_supply.all())

    @cached_property
    def _made_already(self) -> Floats:
        """Return the good pieces to date that need no new run."""
        made = self.problem.already_made + self.problem.made_by(self.kept_runs)
        return self.horizon.folded(made).cumsum(axis=1)

    @cached_property
    def _roll_numbers(self) -> dict[tuple[str, float], int]:
        """Return each roll's number by its grade and width, and by its width as typed in a fixed run."""
        problem = self.problem
        numbers = {(roll.grade, roll.width): number for number, roll in enumerate(problem.paper.rolls)}
        for run in problem.fixed_runs:
            grade = problem.items[run.lanes[0].item].grade
            numbers[grade, run.roll_width] = problem.roll_of(run)
        return numbers


def usable_paper(paper_left: Floats) -> Floats:
    """Return the paper that each period may still use: the least that is left in it or in any later period.

    The last axis is the periods. If 5, 2 and 9 are left, then 2, 2 and 9 may be used.
    """
    last_period_first = paper_left[..., ::-1]
    return np.minimum.accumulate(last_period_first, axis=-1)[..., ::-1]


def slot_if_any(problem: Problem, mounts: Mounts, run: Identity) -> Slot | None:
    """Return the slot of a run from another plan, or None if there is no longer such a roll."""
    first_item, _ = run.pattern[0]
    grade = problem.items[first_item].grade
    roll = problem.paper.index.get(Roll(grade, run.roll_width))
    if roll is None:
        return None
    return run.period, mounts.number(run.machine, roll), run.pattern


def _charges(problem: Problem, mounts: Mounts, horizon: Horizon) -> Charges:
    """Return what runs are charged beyond their paper, given the fixed runs and the previous plan."""

    def slots_of(runs: Iterable[Identity]) -> list[Slot]:
        """Return the slots of those runs whose roll is still there."""
        slots = [slot_if_any(problem, mounts, run) for run in runs]
        return [slot for slot in slots if slot is not None]

    machines = range(len(problem.machines))
    known_runs = problem.previous_runs + problem.fixed_runs
    return Charges(
        mounts,
        periods=len(horizon.labels),
        mounted=tuple(problem.mounted.get(machine) for machine in machines),
        fixed=tuple(slots_of(run.identity for run in horizon.kept_runs)),
        known=frozenset(slots_of(run.identity for run in known_runs)),
        free=frozenset(slots_of(runs_free_of_change_cost(problem))),
        change_cost=0.0 if problem.previous is None else problem.settings.change_cost,
        split_cost=problem.settings.split_cost,
    )


def _cut_price(problem: Problem, mounts: Mounts) -> Floats:
    """Return each roll's price for a `cut`. Free paper gets a token price by its width, so that it is not wasted.

    Such a price would make the lower bound untrue, so `solve` then drops the bound.
    """
    paper = problem.paper
    price = paper.price[:, :1]
    if price.all():  # No paper is free.
        return price
    if mounts.setup_cost.any():
        token_price = FREE_PAPER_SHARE * mounts.setup_cost.max()
    elif price.any():
        token_price = FREE_PAPER_SHARE * price.max()
    else:  # There is no other cost for it to be small beside.
        token_price = 1.0
    token_by_roll = token_price * paper.widths[:, None] / paper.widths.max()
    return np.where(price > 0, price, token_by_roll)


def _run_of_one_piece(problem: Problem, mounts: Mounts, price: Floats) -> Floats:
    """Return the most that it can cost to cut one piece of each item in a run of its own, at these prices."""
    settings = problem.settings
    dearest_stop = (mounts.setup_cost + mounts.roll_change_cost).max()
    charges = dearest_stop + settings.split_cost + settings.change_cost
    length = problem.web_length
    if any(machine.max_trim is not None for machine in problem.machines):
        # The run may need other items to fill its width. Each is a split, and may have the longest cut of all.
        charges += settings.split_cost * max(machine.slitters for machine in problem.machines)
        length = np.full(len(length), length.max())
    return price.max() * (length + mounts.min_run.max()) + charges
