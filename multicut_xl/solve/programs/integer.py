"""This module gives CBC the integer program, with a mill's rules.

Numbers in brackets are equations of the study (the research article behind the model): (1)-(5) and (32)-(42).

A slot is a run without its length: a period, a mount and a pattern. A mount is a roll on a machine. Fixed runs are the
planner's own, and the program chooses the new ones. Charges are what a run costs whatever its length, in money or
in minutes, such as its set-up. One of them is for splits: each of an item's runs after its first is a split. The `plan`
job plans period by period. The `cut` job has one period, in which it must cover all the orders. A stage is a period in
which runs can be made, with the periods after it in which none can.
"""

from __future__ import annotations

import gc
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

import mip
import numpy as np
from mip.cbc import cbc_set_parameter

from multicut_xl.arrays import Floats, Ints
from multicut_xl.runs import LaneGroup, Run
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model

CUTTING_PLANE_ROUNDS = 5
CUTOFF_BLUR = 2e-5  # A share of the cutoff. CBC may wrongly reject answers within about half of this below it.
Flags = list["mip.Var | int"]  # For each roll, a binary variable, or 0 or 1 where the answer is known.


def _new_solver() -> mip.Model:
    """Return an empty program for CBC, which is silent and uses one thread."""
    # Unless it is named, python-mip takes Gurobi where it finds one.
    solver = mip.Model(solver_name=mip.CBC)
    solver.verbose = 0
    solver.threads = 1
    return solver


# cffi binds a function at its first use, under a lock. If that first use is the garbage collector's, freeing a program
# while cffi holds the lock for something else, the process hangs for good. So free one now.
_new_solver()
gc.collect()


class WaysToMake(NamedTuple):
    """These are all the ways to make an item, each with its cost. A way is the pieces to date in each period."""

    to_date: Ints  # Ways by runnable periods.
    costs: Floats


def solve_integer_program(
    model: Model, slots: Iterable[Slot], cutoff: float, nodes: int, ways: Mapping[int, WaysToMake] | None = None
) -> tuple[list[Run], float]:
    """Return the best runs in these slots that cost up to about `cutoff`, and a cost that no such runs can beat.

    Branch and bound stops after so many `nodes`, which unlike a limit on time gives the same plan every time. If each
    item's `ways` to be made are given, their costs replace the model's curves. If no runs are found, the list is empty.
    """
    program = _Program(model, slots, ways)
    solver = program.solver
    solver.max_mip_gap = 0  # Stopped at a gap, CBC gives its plan's cost as its bound, which is then untrue.
    solver.cut_passes = CUTTING_PLANE_ROUNDS
    if cutoff < np.inf:
        objective_cutoff = cutoff - program.constant
        # CBC also rejects answers that are just below its cutoff, so raise the cutoff by a hair.
        solver.cutoff = objective_cutoff + CUTOFF_BLUR * abs(objective_cutoff)
    # CBC's heuristics make searches of their own, which ignore `nodes`.
    cbc_set_parameter(solver.solver, "heuristicsOnOff", "off")
    cbc_set_parameter(solver.solver, "VndVariableNeighborhoodSearch", "off")
    status = solver.optimize(max_nodes=nodes)
    if status in (mip.OptimizationStatus.INFEASIBLE, mip.OptimizationStatus.INT_INFEASIBLE):
        return [], cutoff  # It is proved that nothing is cheaper.
    if not solver.num_solutions:
        return [], -np.inf  # The nodes ran out with nothing found, and nothing proved.
    bound = float(solver.objective_bound + program.constant)
    return program.runs(), min(cutoff, bound)


class _Program:
    """For each slot, the program has the `cuts` of each lane, the run's length, and whether it `is_running` at all.

    `constant` is the cost that the objective leaves out.
    """

    def __init__(self, model: Model, slots: Iterable[Slot], ways: Mapping[int, WaysToMake] | None) -> None:
        """Build the whole program: the runs, the cost of what they make, the roll changes, and the limits."""
        self.model = model
        self.solver = _new_solver()
        fixed_runs_setup_cost = sum(model.mounts.setup_cost[mount] for _, mount, _ in model.charges.fixed_slots)
        self.constant = model.fixed_runs_paper_cost + fixed_runs_setup_cost
        self.pieces: dict[tuple[int, int], list[mip.LinExpr]] = defaultdict(list)  # By item and period.
        self.cuts: dict[Slot, list[mip.Var]] = {}
        self.run_lengths: dict[Slot, mip.LinExpr] = {}
        self.is_running: dict[Slot, mip.Var] = {}  # Only for the slots where that matters.
        for slot in slots:
            self._add_run(slot)
        if ways is None:
            self._add_stock()
        else:
            self._add_ways(ways)
        roll_changes = [self._add_roll_changes(machine) for machine in range(model.machine_count)]
        self._add_paper_limits()
        if model.horizon.is_plan_job:
            self._add_loads(roll_changes)
        if model.charges.split_cost:
            self.constant += _fixed_runs_split_cost(model)
            self._add_split_refunds()

    def runs(self) -> list[Run]:
        """Return the runs of the best answer."""
        runs = []
        for (period, mount, pattern), lane_cuts in self.cuts.items():
            lane_groups = []
            for (item, lane_count), cuts in zip(pattern, lane_cuts, strict=True):
                lane_groups.append(LaneGroup(item, lane_count, round(cuts.x)))
            run = self.model.build_run(period, mount, lane_groups)
            if run is not None:  # It is None for a slot that makes nothing.
                runs.append(run)
        return runs

    def _add_run(self, slot: Slot) -> None:
        """Add the slot's length, each lane's cuts within that length, and the pieces that they make: (3) and (35).

        Also add whether the slot is run at all, where that matters.
        """
        model = self.model
        solver = self.solver
        period, mount, pattern = slot
        price = model.web_price[mount, period]
        cut_lengths = [float(model.cut_lengths[item]) for item, _ in pattern]
        # Even an item with no useful pieces is allowed 1 cut, since a run may be required to cut every lane.
        most_cuts = [max(1, np.ceil(model.most_useful_pieces[item] / lanes)) for item, lanes in pattern]
        if model.is_single_length_cut_job and not model.mounts.min_run_length[mount]:
            # All items have one length, spare pieces cost nothing, and no run is padded to a shortest length. So every
            # lane may as well get the same number of cuts, called the run's sets, and that number gives the length.
            set_length = cut_lengths[0]
            sets = solver.add_var(ub=max(most_cuts), obj=price * set_length, var_type=mip.INTEGER)
            lane_cuts = [sets] * len(pattern)
            length = set_length * sets
        else:
            length = solver.add_var(obj=price)
            lane_cuts = [solver.add_var(ub=most, var_type=mip.INTEGER) for most in most_cuts]
            for cuts, cut_length in zip(lane_cuts, cut_lengths, strict=True):
                # A lane's cuts fit within the run's length.
                solver += cut_length * cuts <= length
        self.cuts[slot] = lane_cuts
        self.run_lengths[slot] = length
        for (item, lanes), cuts in zip(pattern, lane_cuts, strict=True):
            self.pieces[item, period].append(lanes * cuts)
        self._add_is_running(slot)

    def _add_is_running(self, slot: Slot) -> None:
        """Add a binary variable for whether the slot is run at all, if a charge or a rule depends on that."""
        model = self.model
        solver = self.solver
        _, mount, _ = slot
        min_run = model.mounts.min_run_length[mount]
        # A lane with no cuts is dropped from its run. Forbid that where it would change the charges or the trim.
        must_cut_every_lane = model.charges_depend_on_lanes or model.pattern_space.mount_has_trim_limit[mount]
        if not (model.charges.has_any or min_run or must_cut_every_lane):
            return
        is_running = solver.add_var(obj=model.charges.cost_of_one_run(slot), var_type=mip.BINARY)
        for cuts in dict.fromkeys(self.cuts[slot]):  # Lanes that are cut as sets share one variable.
            # A lane is cut only if its run is made.
            solver += cuts <= cuts.ub * is_running
            if must_cut_every_lane:
                # A run that is made cuts each of its lanes at least once.
                solver += cuts >= is_running
        if min_run:
            # A run that is made is no shorter than the machine's shortest run.
            solver += self.run_lengths[slot] >= min_run * is_running
        self.is_running[slot] = is_running

    def _add_stock(self) -> None:
        """Tie each item's cost of stock to what the runs make of it, and cover the `cut` job's orders: (33), (34)."""
        model = self.model
        solver = self.solver
        segments = self._add_segments()
        for item in model.makeable_items:
            pieces_to_cover = model.required_pieces[item]  # It is 0 unless the job is `cut`.
            for stage, period in enumerate(model.runnable_periods):
                made = mip.xsum(self.pieces[item, period])
                if pieces_to_cover:
                    # The runs make at least the pieces that the order needs.
                    solver += made >= pieces_to_cover
                if segments[item, stage]:  # A `cut` job with no tolerances has none, because its stock is free.
                    made_before = mip.xsum(segments[item, stage - 1])  # There are none before the first stage.
                    # Production to date is what this period's runs make, plus what was made before.
                    solver += mip.xsum(segments[item, stage]) == made + made_before

    def _add_segments(self) -> defaultdict[tuple[int, int], list[mip.Var]]:
        """Add a variable for each straight segment of each cost curve, and return those by item and stage.

        A curve gives an item's cost by its pieces made to date, which is the sum of the curve's variables. It is
        convex, so its segments fill in their own order. Its cost at 0 pieces goes into `constant`.
        """
        model = self.model
        variables: defaultdict[tuple[int, int], list[mip.Var]] = defaultdict(list)
        # Once the `cut` job's orders are covered, its curves cost nothing, but for underruns and overruns.
        if model.is_cut_job and not model.problem.has_quantity_tolerance.any():
            return variables
        self.constant += model.costs_if_none_made.sum()
        segments = model.segments
        makeable_items = set(model.makeable_items)
        for number, item in enumerate(segments.item.tolist()):
            # No run is tied to the segments of an item that cannot be made, so they must be held at 0.
            size = segments.size[number] if item in makeable_items else 0
            stage = int(segments.stage[number])
            variables[item, stage].append(self.solver.add_var(ub=size, obj=segments.slope[number]))
        return variables

    def _add_ways(self, ways: Mapping[int, WaysToMake]) -> None:
        """Let each item be made in just one of its ways."""
        solver = self.solver
        for item, item_ways in ways.items():
            is_chosen = [solver.add_var(obj=cost, var_type=mip.BINARY) for cost in item_ways.costs.tolist()]
            # The item is made in exactly one of its ways.
            solver += mip.xsum(is_chosen) == 1
            pieces = np.diff(item_ways.to_date, prepend=0).T.tolist()  # Runnable periods by ways.
            for period, pieces_by_way in zip(self.model.runnable_periods, pieces, strict=True):
                wanted = mip.xsum(count * chosen for count, chosen in zip(pieces_by_way, is_chosen, strict=True))
                # The period's runs make just the pieces that the chosen way has in this period.
                solver += mip.xsum(self.pieces[item, period]) == wanted

    def _add_roll_changes(self, machine: int) -> list[mip.LinExpr]:
        """Add and return, by period, a variable that counts the machine's roll changes: one for each roll put on."""
        model = self.model
        if not model.charges.roll_changes_matter:  # Roll changes cost neither money nor time, so they count as none.
            return [mip.xsum([])] * model.period_count
        # By roll, this says which one is on the machine. It is updated as the loop moves through time.
        is_mounted = self._flags_for(model.charges.starting_rolls[machine])
        changes_by_period = []
        for period in range(model.period_count):
            fixed_slots = self._slots_on(model.charges.fixed_slots, period, machine)
            fixed_rolls = [model.mounts.roll_of[mount] for _, mount, _ in fixed_slots]
            fixed_changes = []
            if fixed_rolls:  # The fixed runs come first, in their own order.
                changes_before_first_run = 1 - is_mounted[fixed_rolls[0]]
                changes_between_runs = sum(1 for before, after in pairwise(fixed_rolls) if before != after)
                fixed_changes = [changes_before_first_run, changes_between_runs]
                is_mounted = self._flags_for(fixed_rolls[-1])  # The new runs start from the last fixed run's roll.
            is_changed_to, is_last = self._add_mountings(period, machine, is_mounted)
            changes = self.solver.add_var(obj=model.problem.machines[machine].roll_change_cost)
            # The period's roll changes are those for its fixed runs, plus one for each roll changed to after them.
            self.solver += changes == mip.xsum([*fixed_changes, *is_changed_to])
            changes_by_period.append(changes)
            is_mounted = is_last  # The next period starts on the roll that this one ends on.
        return changes_by_period

    def _add_mountings(self, period: int, machine: int, is_mounted: Flags) -> tuple[Flags, Flags]:
        """Let a new run use only the roll that `is_mounted` at first, or one that the machine changes to in the period.

        Return, for each roll, whether the machine changes to it, and whether the period ends on it.
        """
        solver = self.solver
        rolls = range(self.model.mounts.roll_count)
        is_changed_to = [solver.add_var(var_type=mip.BINARY) for _ in rolls]
        is_last = [solver.add_var(var_type=mip.BINARY) for _ in rolls]
        # The period ends with at most one roll on the machine.
        solver += mip.xsum(is_last) <= 1
        for roll in rolls:
            # The period can end only on a roll that was changed to, or on the one that was mounted at first.
            solver += is_last[roll] <= is_changed_to[roll] + is_mounted[roll]
            for other in set(rolls) - {roll}:
                # After any change, the period ends on a roll that was changed to.
                solver += is_last[roll] + is_changed_to[other] <= 1 + is_changed_to[roll]
        for slot in self._slots_on(self.is_running, period, machine):
            _, mount, _ = slot
            roll = self.model.mounts.roll_of[mount]
            # A run needs its roll: one that was changed to, or the one that was mounted at first.
            solver += self.is_running[slot] <= is_changed_to[roll] + is_mounted[roll]
        return is_changed_to, is_last

    def _flags_for(self, mounted_roll: int | None) -> Flags:
        """Return a flag for each roll: 1 for the one that is mounted, and 0 for the others."""
        return [int(roll == mounted_roll) for roll in range(self.model.mounts.roll_count)]

    def _slots_on(self, slots: Iterable[Slot], period: int, machine: int) -> list[Slot]:
        """Return those of the slots that are in this period and on this machine."""
        own_slots = []
        for slot in slots:
            slot_period, mount, _ = slot
            if slot_period == period and self.model.mounts.machine_of[mount] == machine:
                own_slots.append(slot)
        return own_slots

    def _add_paper_limits(self) -> None:
        """Add the limits on paper. No more of a roll is run than has arrived."""
        model = self.model
        for roll, period in np.argwhere(np.isfinite(model.paper_supply_to_date)):
            lengths_to_date = []
            for (slot_period, mount, _), length in self.run_lengths.items():
                if slot_period <= period and model.mounts.roll_of[mount] == roll:
                    lengths_to_date.append(length)
            if lengths_to_date:
                # The runs up to this period take no more of the roll than has arrived by then.
                self.solver += mip.xsum(lengths_to_date) <= model.paper_supply_to_date[roll, period]

    def _add_loads(self, roll_changes: list[list[mip.LinExpr]]) -> None:
        """Add each period's hours and capacity, and the cost of uneven load: (36) and (37).

        A period's load is its web length on all the machines. `roll_changes` is by machine and period.
        """
        model = self.model
        solver = self.solver
        busiest = solver.add_var(obj=model.uneven_load_price)
        quietest = solver.add_var(obj=-model.uneven_load_price)
        for period in np.flatnonzero(model.problem.is_period_open).tolist():
            machine_loads = []
            for machine, changes in enumerate(roll_changes):
                machine_load = self._add_machine_load(period, machine)
                self._add_hours_limit(period, machine, machine_load, changes[period])
                machine_loads.append(machine_load)
            new_load = mip.xsum(machine_loads)
            load = new_load + model.fixed_runs_web[:, period].sum()  # Added up over the machines.
            # No open period runs more web than the busiest.
            solver += load <= busiest
            # No open period runs less web than the quietest.
            solver += load >= quietest
            if model.capacity_left[period] < np.inf:
                # The new runs and blank paper of all the machines fit in what is left of the period's capacity.
                solver += new_load <= max(0, model.capacity_left[period])

    def _add_machine_load(self, period: int, machine: int) -> mip.LinExpr:
        """Add a variable for a machine's blank paper, and return the web length of that and its new runs.

        Blank paper is run through uncut, from the cheapest roll, to make a quiet period's load more even.
        """
        model = self.model
        slots = self._slots_on(self.run_lengths, period, machine)
        blank = self.solver.add_var(obj=model.web_price[:, period].min())
        run_lengths = [self.run_lengths[slot] for slot in slots]
        return mip.xsum([blank, *run_lengths])

    def _add_hours_limit(self, period: int, machine: int, load: mip.LinExpr, roll_changes: mip.LinExpr) -> None:
        """Keep a machine within its hours. `load` is the web length of its new runs plus its blank (uncut) paper."""
        model = self.model
        minutes = model.problem.working_minutes[machine, period]
        if not model.problem.is_machine_working[machine, period]:
            # A machine that is not working gets no new runs and no blank paper.
            self.solver += load <= 0
        elif minutes < np.inf:
            speed = model.horizon.speeds[machine].item()  # In web length a minute.
            stop_minutes = self._stop_minutes(period, machine, roll_changes)
            # The fixed runs take their length off the hours. Where they alone exceed the hours, that excess is allowed.
            left_by_fixed_runs = minutes * speed - model.fixed_runs_web[machine, period]
            web_within_hours = left_by_fixed_runs + model.fixed_runs_overload[machine, period]
            # Running, set-ups and roll changes together fit in the machine's hours, all counted as web length.
            self.solver += load + speed * stop_minutes <= web_within_hours

    def _stop_minutes(self, period: int, machine: int, roll_changes: mip.LinExpr) -> mip.LinExpr:
        """Return the minutes of a machine's roll changes in a period, and of its set-ups for new and fixed runs."""
        model = self.model
        settings = model.problem.machines[machine]
        fixed_runs = [run for run in model.fixed_runs_to_come if run.period == period and run.machine == machine]
        setups = mip.xsum(self.is_running[slot] for slot in self._slots_on(self.is_running, period, machine))
        setups += len(fixed_runs)
        return settings.setup_minutes * setups + settings.roll_change_minutes * roll_changes

    def _add_split_refunds(self) -> None:
        """Refund one split to each item that is made, since every run is charged one for each of its items.

        An item in a fixed run has had its first run already, and gets nothing back.
        """
        model = self.model
        fixed_items = {item for _, _, pattern in model.charges.fixed_slots for item, _ in pattern}
        runs_by_item = defaultdict(list)
        for (_, _, pattern), is_running in self.is_running.items():
            for item, _ in pattern:
                runs_by_item[item].append(is_running)
        for item in sorted(set(model.makeable_items) - fixed_items):
            is_refunded = self.solver.add_var(ub=1, obj=-model.charges.split_cost)
            # An item gets its split back only if some run makes it.
            self.solver += is_refunded <= mip.xsum(runs_by_item[item])


def _fixed_runs_split_cost(model: Model) -> float:
    """Return the cost of the splits among the fixed runs alone."""
    appearances = [item for _, _, pattern in model.charges.fixed_slots for item, _ in pattern]
    split_count = len(appearances) - len(set(appearances))
    return model.charges.split_cost * split_count
