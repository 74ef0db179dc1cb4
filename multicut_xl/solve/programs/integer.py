"""The integer program on CBC: the study's (1)-(5) and (32)-(42) with a mill's rules."""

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
from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model

CUT_PASSES = 5
CUTOFF_BLUR = 2e-5  # CBC passes over answers that are below its cutoff by less than about half of this share.


def _new_program() -> mip.Model:
    # Unless it is named, python-mip takes Gurobi where it finds one.
    program = mip.Model(solver_name=mip.CBC)
    program.verbose = 0
    program.threads = 1
    return program


# cffi binds a function at its first use, under a lock. If that first use is the garbage collector's, freeing a program
# while cffi holds the lock for something else, the process hangs for good. So free one now.
_new_program()
gc.collect()


class Productions(NamedTuple):
    """Every way to make an item: its pieces `to_date`, as ways by open periods, and what each way `costs`."""

    to_date: Ints
    costs: Floats


def branch(
    model: Model, slots: Iterable[Slot], cutoff: float, nodes: int, ways: Mapping[int, Productions] | None = None
) -> tuple[list[Run], float]:
    """Return the best runs in these slots that cost up to about `cutoff`, and a cost that no such runs can beat.

    A limit on nodes, unlike one on time, gives the same plan every time. Items' `ways` replace the model's curves.
    """
    program = _Program(model, slots, ways)
    solver = program.solver
    solver.max_mip_gap = 0  # Stopped at a gap, CBC gives its plan's cost as its bound, which is then untrue.
    solver.cut_passes = CUT_PASSES
    if cutoff < np.inf:
        own_cutoff = cutoff - program.constant
        solver.cutoff = own_cutoff + CUTOFF_BLUR * abs(own_cutoff)
    for heuristics in "heuristicsOnOff", "VndVariableNeighborhoodSearch":  # Their searches ignore `nodes`.
        cbc_set_parameter(solver.solver, heuristics, "off")
    status = solver.optimize(max_nodes=nodes)
    if status in (mip.OptimizationStatus.INFEASIBLE, mip.OptimizationStatus.INT_INFEASIBLE):
        return [], cutoff
    if not solver.num_solutions:
        return [], -np.inf
    return program.runs(), min(cutoff, float(solver.objective_bound + program.constant))


class _Program:
    """For each slot, it has the `cuts` of each lane, the run's length, and whether it is `running` at all.

    `constant` is what the objective leaves out.
    """

    def __init__(self, model: Model, slots: Iterable[Slot], ways: Mapping[int, Productions] | None) -> None:
        self.model = model
        self.solver = _new_program()
        fixed_setups = sum(model.mounts.setup_cost[mount] for _, mount, _ in model.charges.fixed)
        self.constant = model.constant + fixed_setups
        self.made: dict[tuple[int, int], list[mip.LinExpr]] = defaultdict(list)  # By item and period.
        self.cuts: dict[Slot, list[mip.Var]] = {}
        self.lengths: dict[Slot, mip.LinExpr] = {}
        self.running: dict[Slot, mip.Var] = {}
        for slot in slots:
            self._add_run(slot)
        if ways is None:
            self._add_stock()
        else:
            self._add_ways(ways)
        changes = [self._add_roll_changes(machine) for machine in range(len(model.problem.machines))]
        self._add_paper()
        if model.horizon.has_days:
            self._add_loads(changes)
        if model.charges.split:
            self._add_first_runs()

    def runs(self) -> list[Run]:
        """Return the runs of the best answer."""
        runs = []
        for (period, mount, pattern), cuts in self.cuts.items():
            lanes = (Lane(item, count, round(var.x)) for (item, count), var in zip(pattern, cuts, strict=True))
            runs.append(self.model.run(period, mount, lanes))
        return list(filter(None, runs))

    def _add_run(self, slot: Slot) -> None:
        """Add each lane's cuts, within the run's length: (3) and (35)."""
        model = self.model
        solver = self.solver
        period, mount, pattern = slot
        price = model.price[mount, period]
        min_run = model.mounts.min_run[mount]
        sheets = [float(model.lengths[item]) for item, _ in pattern]
        most = [max(1, np.ceil(model.useful[item] / lanes)) for item, lanes in pattern]
        if model.counts_sets and not min_run:
            # Spare pieces cost nothing, so lanes of one length are cut together, and one number says it all.
            cuts = [solver.add_var(ub=max(most), obj=price * sheets[0], var_type=mip.INTEGER)] * len(pattern)
            length = sheets[0] * cuts[0]
        else:
            length = solver.add_var(obj=price)
            cuts = [solver.add_var(ub=top, var_type=mip.INTEGER) for top in most]
            for var, sheet in zip(cuts, sheets, strict=True):
                solver += sheet * var <= length
        # Splits, new runs and the trim depend on which lanes are cut, so there a run must cut all of its own.
        cuts_every_lane = model.charges.split or model.charges.new or model.patterns.trim_limited[mount]
        if model.charges.any or min_run or cuts_every_lane:
            running = solver.add_var(obj=model.charges.of_one(slot), var_type=mip.BINARY)
            for var in dict.fromkeys(cuts):
                solver += var <= var.ub * running
                if cuts_every_lane:
                    solver += var >= running
            if min_run:
                solver += length >= min_run * running
            self.running[slot] = running
        for (item, lanes), var in zip(pattern, cuts, strict=True):
            self.made[item, period].append(lanes * var)
        self.cuts[slot] = cuts
        self.lengths[slot] = length

    def _add_stock(self) -> None:
        """Add each item's curves, on what is made of it: (33) and (34). A `cut` must cover the orders."""
        model = self.model
        solver = self.solver
        to_date = defaultdict(list)
        if not model.must_cover or model.problem.tolerant.any():
            self.constant += model.idle_costs.sum()
            pieces = model.pieces
            for n, item in enumerate(pieces.item.tolist()):
                size = min(pieces.size[n], mip.INF) if item in model.patterns.grade_of else 0
                to_date[item, int(pieces.stage[n])].append(solver.add_var(ub=size, obj=pieces.slope[n]))
        for item in model.patterns.grade_of:
            for stage, period in enumerate(model.open_periods):
                today = mip.xsum(self.made[item, period])
                if model.least[item]:
                    solver += today >= model.least[item]
                if to_date[item, stage]:
                    solver += mip.xsum(to_date[item, stage]) == today + mip.xsum(to_date[item, stage - 1])

    def _add_ways(self, ways: Mapping[int, Productions]) -> None:
        """Let each item be made in just one of its ways."""
        for item, (to_date, costs) in ways.items():
            chosen = [self.solver.add_var(obj=cost, var_type=mip.BINARY) for cost in costs.tolist()]
            self.solver += mip.xsum(chosen) == 1
            for period, pieces in zip(self.model.open_periods, np.diff(to_date, prepend=0).T.tolist(), strict=True):
                wanted = mip.xsum(count * var for count, var in zip(pieces, chosen, strict=True))
                self.solver += mip.xsum(self.made[item, period]) == wanted

    def _add_roll_changes(self, machine: int) -> list[mip.LinExpr]:
        """Return the machine's changes in each period: one for each roll that it uses, but for the one it starts on."""
        model = self.model
        solver = self.solver
        if not model.charges.heeds_rolls:
            return [mip.xsum([])] * model.periods
        rolls = range(model.mounts.roll_count)
        roll_of = {model.mounts.number(machine, roll): roll for roll in rolls}
        mounted: list[mip.Var | int] = [int(roll == model.charges.mounted[machine]) for roll in rolls]
        changes = []
        for period in range(model.periods):
            today = []
            fixed = [roll_of[mount] for t, mount, _ in model.charges.fixed if t == period and mount in roll_of]
            if fixed:
                today = [1 - mounted[fixed[0]], sum(before != after for before, after in pairwise(fixed))]
                mounted = [int(roll == fixed[-1]) for roll in rolls]
            fresh = [solver.add_var(var_type=mip.BINARY) for _ in rolls]
            ends = [solver.add_var(var_type=mip.BINARY) for _ in rolls]
            solver += mip.xsum(ends) <= 1
            for roll in rolls:
                solver += ends[roll] <= fresh[roll] + mounted[roll]
                for other in set(rolls) - {roll}:  # After another roll, this one must be mounted afresh.
                    solver += ends[roll] + fresh[other] <= 1 + fresh[roll]
            for (t, mount, _), running in self.running.items():
                if t == period and mount in roll_of:
                    solver += running <= fresh[roll_of[mount]] + mounted[roll_of[mount]]
            changes.append(solver.add_var(obj=model.problem.machines[machine].roll_change_cost))
            solver += changes[-1] == mip.xsum([*today, *fresh])
            mounted = ends
        return changes

    def _add_paper(self) -> None:
        """Add the limits on paper. No more of a roll is run than has arrived."""
        model = self.model
        for roll, period in zip(*np.isfinite(model.supply).nonzero(), strict=True):
            lengths = self.lengths.items()
            used = [length for (t, mount, _), length in lengths if model.mounts.roll[mount] == roll and t <= period]
            if used:
                self.solver += mip.xsum(used) <= model.supply[roll, period]

    def _add_loads(self, changes: list[list[mip.LinExpr]]) -> None:
        """Add each period's capacity, and the charge for uneven load: (36) and (37)."""
        model = self.model
        solver = self.solver
        busiest = solver.add_var(obj=model.balance)
        quietest = solver.add_var(obj=-model.balance)
        for period in np.flatnonzero(model.problem.is_open).tolist():
            new = mip.xsum(self._add_hours(period, machine, own[period]) for machine, own in enumerate(changes))
            load = new + model.kept_load[:, period].sum()
            solver += load <= busiest
            solver += load >= quietest
            if model.capacity_left[period] < np.inf:
                solver += new <= max(0, model.capacity_left[period])

    def _add_hours(self, period: int, number: int, changes: mip.LinExpr) -> mip.LinExpr:
        """Keep a machine within its hours, and return the web length of its new runs and its blank paper."""
        model = self.model
        machine = model.problem.machines[number]
        slots = [slot for slot in self.lengths if slot[0] == period and model.mounts.machine[slot[1]] == number]
        blank = self.solver.add_var(obj=model.price[:, period].min())
        load = mip.xsum([blank, *(self.lengths[slot] for slot in slots)])
        minutes = model.problem.minutes[number, period]
        if not model.problem.working[number, period]:
            self.solver += load <= 0
        elif minutes < np.inf:
            speed = machine.speed or 1.0
            runs = mip.xsum(self.running[slot] for slot in slots if slot in self.running)
            runs += sum((run.period, run.machine) == (period, number) for run in model.kept)
            stops = machine.setup_minutes * runs + machine.roll_change_minutes * changes
            room = minutes * speed - model.kept_load[number, period] + model.overdrawn[number, period]
            self.solver += load + speed * stops <= room
        return load

    def _add_first_runs(self) -> None:
        """Give back the split that an item's first run has paid, since each run pays one for each of its items."""
        model = self.model
        fixed = [item for _, _, pattern in model.charges.fixed for item, _ in pattern]
        self.constant += model.charges.split * (len(fixed) - len(set(fixed)))
        for item in sorted(model.patterns.grade_of.keys() - set(fixed)):
            runs = mip.xsum(running for (_, _, pattern), running in self.running.items() if item in dict(pattern))
            self.solver += self.solver.add_var(ub=1, obj=-model.charges.split) <= runs
