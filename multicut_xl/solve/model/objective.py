"""One model for every job and rule: a curve on each item's production, prices, limits, and charges on the runs."""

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
from multicut_xl.solve.model.pieces import Pieces
from multicut_xl.solve.patterns.plant import Patterns
from multicut_xl.stances import Curves

UNCOVERED = 1e13  # Added to a `cut` that leaves an order short, so that any other is cheaper.
HAIR = 1e-7  # Of web length: what arithmetic with fractions may add.
# In a `cut`, a missing piece costs so many times a run of its own. Where paper is limited, making it may also push
# other pieces onto dearer rolls.
MISSING = 2
MISSING_WHERE_LIMITED = 50


@dataclass(frozen=True, eq=False)
class Model:
    """The runs that are still to be chosen. Those of the planner's own that are to come are `kept`, and cost as given.

    `price` is mounts by periods. `supply` is rolls by periods: the web length that may have been run by the end of each
    period. `cut` is one period in which a missing piece costs more than making it. Pieces are cut ones, good or spoilt.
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
        horizon = Horizon.of(problem, job)
        mounts = Mounts.of(problem, horizon)
        used = horizon.folded(problem.used_by(problem.done_runs + horizon.kept_runs)).cumsum(axis=1)
        supply = np.minimum.accumulate((horizon.arrived - used)[:, ::-1], axis=1)[:, ::-1].clip(0)
        if horizon.has_days:
            price = problem.paper.price
            curves = week_curves(problem)
        else:
            price = _cut_price(problem, mounts)
            times = MISSING if np.isinf(supply).all() else MISSING_WHERE_LIMITED
            curves = order_curves(problem, times * _run_of_one_piece(problem, mounts, price))
        patterns = Patterns.of(problem, np.flatnonzero(curves.kinks.max(axis=(1, 2)) > 0))
        charges = _charges(problem, mounts, horizon)
        return cls(problem, job, horizon, patterns, mounts, curves, price[mounts.roll], supply, charges)

    # The figures

    @property
    def lengths(self) -> Floats:
        """Return the web length of one cut of each item."""
        return self.problem.web_length

    @property
    def periods(self) -> int:
        return self.price.shape[1]

    @property
    def kept(self) -> tuple[Run, ...]:
        return self.horizon.kept_runs

    @property
    def must_cover(self) -> bool:
        """Return whether every order must be covered, as in a `cut`. Spare pieces then cost nothing."""
        return not self.horizon.has_days

    @property
    def balance(self) -> float:
        """Return the cost of uneven load, where there is a load to level."""
        return self.horizon.balance_cost

    @cached_property
    def constant(self) -> float:
        """Return the cost of the kept runs' paper."""
        return float((self.used(self.kept) * self.price).sum())

    @cached_property
    def idle_costs(self) -> Floats:
        """Return what each item costs if no more of it is made."""
        return self.curves.cost(np.zeros(self.curves.floor.shape)).sum(axis=1)

    @cached_property
    def pieces(self) -> Pieces:
        return Pieces.of(self.curves, self.open_periods)

    @cached_property
    def least(self) -> Floats:
        """Return the pieces of each item that a plan must make."""
        return least_orders(self.problem) if self.must_cover else np.zeros(len(self.lengths))

    @cached_property
    def useful(self) -> Floats:
        """Return the pieces of each item beyond which more can only cost."""
        return (self.curves.kinks * (self.curves.under > 0)).max(axis=(1, 2)).clip(0)

    @cached_property
    def run_of_one_piece(self) -> Floats:
        """Return the most that it can cost to cut one piece of each item in a run of its own."""
        return _run_of_one_piece(self.problem, self.mounts, self.price)

    @cached_property
    def is_exact(self) -> bool:
        """Return whether the pooled curves give the true cost, to within a piece.

        They do in a `cut`, and in a week where no line has a tolerance, a late cost or a higher priority.
        """
        terms = self.problem.terms
        outranks = terms.priority > self.problem.priority[terms.item]
        return self.must_cover or not ((terms.most > terms.least) | (terms.late_charge > 0) | outranks).any()

    @cached_property
    def any_roll(self) -> bool:
        """Return whether a run may simply go on its machine's cheapest roll that holds it."""
        return bool(np.isinf(self.supply).all()) and not self.charges.heeds_rolls and not self.charges.new

    @cached_property
    def counts_sets(self) -> bool:
        """Return whether this is the classic cutting stock problem: orders to cover, all of one length."""
        return self.must_cover and len(set(self.lengths[list(self.patterns.grade_of)])) == 1

    # The limits

    @cached_property
    def kept_load(self) -> Floats:
        """Return the web length of the kept runs, as machines by periods."""
        return self.mounts.by_machine(self.used(self.kept))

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
        """Return the `clock_room`, where no machine has more than the period's capacity."""
        return np.minimum(self.clock_room(stops), self.capacity_left)

    @cached_property
    def most_room(self) -> Floats:
        """Return the `room` if new runs took no minutes, and saved the fixed runs a roll change."""
        change_minutes = np.array([[machine.roll_change_minutes] for machine in self.problem.machines])
        stops = self.charges.of([]).stops - change_minutes * (self.kept_load > 0)
        return self.room(stops.clip(0)).clip(0)

    @cached_property
    def capacity(self) -> Floats:
        """Return the web length that the machines share in each period; infinite where their own `room` says it all."""
        left = self.capacity_left.clip(0)
        return np.where(left < self.most_room.sum(axis=0), left, np.inf)

    @cached_property
    def overdrawn(self) -> Floats:
        """Return by how much the fixed runs alone overrun each machine's `room`. They are kept even so."""
        return (-self.room(self.charges.of([]).stops)).clip(0)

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
        """Return, for each mount, the three entries of `Limits.left` that it draws on."""
        mounts = self.mounts
        capacity = np.full(len(mounts), mounts.roll_count + len(mounts.machines))
        return np.column_stack([mounts.roll, mounts.roll_count + mounts.machine, capacity])

    # The runs

    def mount(self, run: Run) -> int:
        roll = self._rolls[self.problem.items[run.lanes[0].item].grade, run.roll_width]
        return run.machine * self.mounts.roll_count + roll

    def slot(self, run: Run) -> Slot:
        return run.period, self.mount(run), tuple(sorted((item, lanes) for item, lanes, _ in run.lanes))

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
        if self.any_roll and len(rules.family_of[needed[0].item].rolls) > 1:
            roll = min(rules.rolls_for(needed), key=lambda roll: self.price[roll, period], default=roll)
        if rules.max_unused is not None:
            if not rules.within_trim(roll, needed):
                return None
            needed = tuple(lane._replace(cuts=max(1, lane.cuts)) for lane in needed)
        longest = max(lane.cuts * float(self.lengths[lane.item]) for lane in needed)
        length = max(self.problem.machines[machine].min_run, longest)
        return Run(period, self.problem.paper.rolls[roll].width, length, needed, machine)

    def merged(self, runs: Iterable[Run]) -> list[Run]:
        """Return one run for each slot, which is never longer than its parts."""
        found: dict[Slot, Run] = {}
        for run in runs:
            slot = self.slot(run)
            if slot in found:
                pairs = zip(sorted(found[slot].lanes), sorted(run.lanes), strict=True)
                lanes = (one._replace(cuts=one.cuts + other.cuts) for one, other in pairs)
                run = self.run(run.period, self.mount(run), lanes) or run
            found[slot] = run
        return list(found.values())

    def made_to_date(self, runs: Iterable[Run]) -> Floats:
        """Return the pieces that the runs cut, as items by periods."""
        return self.problem.cut_by(runs)[:, : self.periods].cumsum(axis=1)

    def used(self, runs: Sequence[Run]) -> Floats:
        """Return the runs' web length, as mounts by periods."""
        cells = np.array([self.mount(run) * self.periods + run.period for run in runs], dtype=int)
        used = np.bincount(cells, [run.length for run in runs], self.price.size)
        return used.reshape(self.price.shape).astype(float)

    # The costs

    def run_cost(self, run: Run) -> float:
        """Return the run's paper and set-up."""
        mount = self.mount(run)
        return float(self.mounts.setup_cost[mount] + self.price[mount, run.period] * run.length)

    def levelling_cost(self, load: Floats, room: Floats) -> Floats:
        """Return the cost of blank paper, and of the unevenness that it leaves.

        `load` and `room` are those of the new runs on all machines together. Their last axis is the periods.
        """
        kept = self.kept_load.sum(axis=0)
        load = load + kept
        blank = blank_lengths(self.problem, load, room + kept)
        unevenness = np.ptp((load + blank)[..., self.problem.is_open], axis=-1)
        return blank @ self.price.min(axis=0) + self.balance * unevenness

    def cost(self, runs: Sequence[Run]) -> float:
        """Return the cost by the curves; infinite for runs that take more paper, capacity or hours than there are."""
        used = self.used(runs)
        money, stops = self.charges.of([self.slot(run) for run in runs] if self.charges.any else [])
        room = self.room(stops)
        if not self.fits(used, room):
            return np.inf
        if self.balance:
            period_room = np.minimum(room.sum(axis=0), self.capacity_left)
            money += float(self.levelling_cost(used.sum(axis=0), period_room))
        made = self.made_to_date(runs)
        if (made[:, 0] < self.least).any():
            money += UNCOVERED
        return float(self.curves.cost(made).sum() + (used * self.price).sum() + money + self.constant)

    def true_cost(self, runs: Sequence[Run]) -> float:
        """Return the `cost` with that of the whole shipments in place of the curves, as `Plan.objective` has it."""
        cost = self.cost(runs)
        if not self.problem.lines or cost == np.inf:
            return cost
        cut = self.made_to_date(runs)
        return cost - float(self.curves.cost(cut).sum()) + float(sum(self.output_of(cut).costs.values()))

    def output(self, runs: Sequence[Run]) -> Output:
        """Return what the plan makes and ships with these new runs."""
        return self.output_of(self.made_to_date(runs))

    def output_of(self, cut_to_date: Floats) -> Output:
        """Return what the plan makes and ships if its new runs cut so many pieces to date."""
        good = cut_to_date * self.problem.good_share[:, None] + self._made_already
        return Output(self.problem, self.job, np.diff(good, prepend=0))

    def fits(self, used: Floats, room: Floats) -> bool:
        """Return whether this web length, as mounts by periods, is within the `room`, the capacity and the paper."""
        return bool(
            (self.mounts.by_machine(used) <= room + self.overdrawn + HAIR).all()
            and (used.sum(axis=0) <= self.capacity + HAIR).all()
            and (self.mounts.by_roll(used).cumsum(axis=1) <= self.supply + HAIR).all()
        )

    @cached_property
    def _made_already(self) -> Floats:
        """Return the good pieces to date that need no new run."""
        made = self.problem.already_made + self.problem.made_by(self.kept)
        return self.horizon.folded(made).cumsum(axis=1)

    @cached_property
    def _rolls(self) -> dict[tuple[str, float], int]:
        """Return each roll's number by its grade and width, and by its width as typed in a fixed run."""
        problem = self.problem
        numbers = {(grade, width): n for n, (grade, width) in enumerate(problem.paper.rolls)}
        for run in problem.fixed_runs:
            numbers[problem.items[run.lanes[0].item].grade, run.roll_width] = problem.roll_of(run)
        return numbers


def slot_if_any(problem: Problem, mounts: Mounts, run: Identity) -> Slot | None:
    """Return the slot of a run from another plan, or None if there is no longer such a roll."""
    first_item, _ = run.pattern[0]
    roll = problem.paper.index.get(Roll(problem.items[first_item].grade, run.roll_width))
    return None if roll is None else (run.period, mounts.number(run.machine, roll), run.pattern)


def _charges(problem: Problem, mounts: Mounts, horizon: Horizon) -> Charges:
    def slots(runs: Iterable[Identity]) -> Iterable[Slot]:
        return filter(None, (slot_if_any(problem, mounts, run) for run in runs))

    return Charges(
        mounts,
        len(horizon.labels),
        mounted=tuple(problem.mounted.get(machine) for machine in range(len(problem.machines))),
        fixed=tuple(slots(run.identity for run in horizon.kept_runs)),
        known=frozenset(slots(run.identity for run in problem.previous_runs + problem.fixed_runs)),
        free=frozenset(slots(runs_free_of_change_cost(problem))),
        new=0.0 if problem.previous is None else problem.settings.change_cost,
        split=problem.settings.split_cost,
    )


def _cut_price(problem: Problem, mounts: Mounts) -> Floats:
    """Return each roll's price for a `cut`, in which free paper is still not to be wasted.

    `solve` drops the bound, which the tiny price of such paper would make untrue.
    """
    paper = problem.paper
    price = paper.price[:, :1]
    if price.all():
        return price
    tiny = 1e-6 * (mounts.setup_cost.max() or price.max()) or 1.0
    return np.where(price > 0, price, tiny * paper.widths[:, None] / paper.widths.max())


def _run_of_one_piece(problem: Problem, mounts: Mounts, price: Floats) -> Floats:
    """Return the most that it can cost to cut one piece of each item in a run of its own."""
    settings = problem.settings
    charges = (mounts.setup_cost + mounts.roll_change_cost).max() + settings.split_cost + settings.change_cost
    length = problem.web_length
    if any(machine.max_trim is not None for machine in problem.machines):  # It may need lanes of other items.
        charges += settings.split_cost * max(machine.slitters for machine in problem.machines)
        length = np.full(len(length), length.max())
    return price.max() * (length + mounts.min_run.max()) + charges
