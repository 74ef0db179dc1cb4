"""The integer program on CBC: the paper's (1)-(5) and (32)-(42) with a mill's rules."""

from __future__ import annotations

import gc
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

import mip
import numpy as np
from mip.cbc import cbc_set_parameter

from multicut_xl.runs import Lane, Run
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model


def _new_program() -> mip.Model:
    # Unless it is named, python-mip takes Gurobi where it finds one.
    program = mip.Model(solver_name=mip.CBC)
    program.verbose, program.threads = 0, 1
    return program


# cffi binds a function at its first use, under a lock. If that first use is the garbage collector's, freeing a program
# while cffi holds the lock for something else, the process hangs for good. So free one now.
_new_program()
gc.collect()


def branch(model: Model, slots: Iterable[Slot], cutoff: float, nodes: int) -> tuple[list[Run], float]:
    """The best runs found in these slots that cost less than `cutoff`, if any, and a cost that no such runs can beat.

    A limit on nodes, unlike one on time, gives the same plan every time.
    """
    program = _Program(model, slots)
    solver = program.solver
    # Stopped at a gap, CBC gives its plan's cost as its bound, which is then untrue.
    solver.max_mip_gap, solver.cut_passes = 0, 5
    if cutoff < np.inf:
        solver.cutoff = cutoff - program.constant
    for heuristics in "heuristicsOnOff", "VndVariableNeighborhoodSearch":  # Their searches ignore `nodes`.
        cbc_set_parameter(solver.solver, heuristics, "off")
    status = solver.optimize(max_nodes=nodes)
    if status in (mip.OptimizationStatus.INFEASIBLE, mip.OptimizationStatus.INT_INFEASIBLE):
        return [], cutoff
    if not solver.num_solutions:
        return [], -np.inf
    runs = (
        model.run(period, roll, (Lane(*lane, round(var.x)) for lane, var in zip(pattern, cuts, strict=True)))
        for (period, roll, pattern), cuts in program.cuts.items()
    )
    return list(filter(None, runs)), min(cutoff, float(solver.objective_bound + program.constant))


class _Program:
    """`constant` is what the objective leaves out."""

    def __init__(self, model: Model, slots: Iterable[Slot]) -> None:
        self.model, self.solver = model, _new_program()
        settings, fixed = model.problem.settings, model.charges.fixed
        lanes = [item for slot in fixed for item, _ in slot[2]]
        self.constant = model.constant + model.idle_costs.sum() + settings.setup_cost * len(fixed)
        self.constant += settings.split_cost * (len(lanes) - len(set(lanes)))
        self.useful = (model.curves.kinks * (model.curves.under > 0)).max(axis=(1, 2)).clip(0)
        self.cuts: dict[Slot, list[mip.Var]] = {}
        self.lengths: dict[Slot, mip.LinExpr] = {}
        self.running: dict[Slot, mip.Var] = {}
        for slot in slots:
            self._add_run(slot)
        self._add_stock()
        self._add_limits(self._add_roll_changes())
        # An item's first run is no split.
        for item in sorted(model.machine.grade_of.keys() - set(lanes)) if settings.split_cost else ():
            runs = mip.xsum(var for slot, var in self.running.items() if item in dict(slot[2]))
            self.solver += self.solver.add_var(ub=1, obj=-settings.split_cost) <= runs

    def _add_run(self, slot: Slot) -> None:
        """Each lane's cuts, within the run's length: (3) and (35)."""
        model, solver, (period, roll, pattern) = self.model, self.solver, slot
        each, price = [float(model.lengths[item]) for item, _ in pattern], model.price[roll, period]
        most = [max(1, np.ceil(self.useful[item] / lanes)) for item, lanes in pattern]
        if model.counts_sets and not model.min_run:
            # Spare pieces cost nothing, so lanes of one length are cut together, and one number says it all.
            cuts = [solver.add_var(ub=max(most), obj=price * each[0], var_type=mip.INTEGER)] * len(pattern)
            length = each[0] * cuts[0]
        else:
            length = solver.add_var(obj=price)
            cuts = [solver.add_var(ub=top, var_type=mip.INTEGER) for top in most]
            for var, sheet in zip(cuts, each, strict=True):
                solver += sheet * var <= length
        if model.charges.any or model.min_run:
            self.running[slot] = running = solver.add_var(obj=model.charges.of_one(slot), var_type=mip.BINARY)
            for var in dict.fromkeys(cuts):
                solver += var <= var.ub * running
                if model.problem.settings.split_cost or model.charges.new:  # These depend on which lanes are cut.
                    solver += var >= running
            if model.min_run:
                solver += length >= model.min_run * running
        self.cuts[slot], self.lengths[slot] = cuts, length

    def _add_stock(self) -> None:
        """Each item's curves, on what is made of it: (33) and (34). A `cut` must cover the orders."""
        model, solver = self.model, self.solver
        made, to_date = defaultdict(list), defaultdict(list)
        for (period, _, pattern), cuts in self.cuts.items():
            for (item, lanes), var in zip(pattern, cuts, strict=True):
                made[item, period].append(lanes * var)
        if model.job == "cut" and not model.problem.tolerant.any():
            self.constant -= model.idle_costs.sum()
        else:
            for item, stage, size, slope in zip(*(part.tolist() for part in model.pieces[:4]), strict=True):
                to_date[item, stage].append(solver.add_var(ub=min(size, mip.INF), obj=slope))
        for item in model.machine.grade_of:
            for stage, period in enumerate(model.open_periods):
                today = mip.xsum(made[item, period])
                if model.least[item]:
                    solver += today >= model.least[item]
                if to_date[item, stage]:
                    solver += mip.xsum(to_date[item, stage]) == today + mip.xsum(to_date[item, stage - 1])
        for (item, _), unmade in to_date.items():
            for var in unmade if item not in model.machine.grade_of else ():
                var.ub = 0

    def _add_roll_changes(self) -> list[mip.LinExpr]:
        """Each period's changes: one for each roll that it uses, but for the one that it starts on and then leaves."""
        model, solver = self.model, self.solver
        if not model.charges.heeds_rolls:
            return [mip.xsum([])] * model.periods
        rolls, changes = range(len(model.price)), []
        mounted: list[mip.Var | int] = [int(roll == model.charges.mounted) for roll in rolls]
        for period in range(model.periods):
            today = []
            if fixed := [roll for t, roll, _ in model.charges.fixed if t == period]:
                today = [1 - mounted[fixed[0]], sum(before != after for before, after in pairwise(fixed))]
                mounted = [int(roll == fixed[-1]) for roll in rolls]
            fresh, ends = ([solver.add_var(var_type=mip.BINARY) for _ in rolls] for _ in range(2))
            solver += mip.xsum(ends) <= 1
            for roll in rolls:
                solver += ends[roll] <= fresh[roll] + mounted[roll]
                for other in set(rolls) - {roll}:
                    solver += ends[roll] + fresh[other] <= 1 + fresh[roll]
            for (t, roll, _), running in self.running.items():
                if t == period:
                    solver += running <= fresh[roll] + mounted[roll]
            changes.append(solver.add_var(obj=model.problem.settings.roll_change_cost))
            solver += changes[-1] == mip.xsum([*today, *fresh])
            mounted = ends
        return changes

    def _add_limits(self, changes: list[mip.LinExpr]) -> None:
        """Paper that has arrived; each period's capacity and hours; and the charge for uneven load: (36) and (37)."""
        model, solver, problem = self.model, self.solver, self.model.problem
        for roll, period in zip(*np.isfinite(model.supply).nonzero(), strict=True):
            if used := [length for (t, r, _), length in self.lengths.items() if r == roll and t <= period]:
                solver += mip.xsum(used) <= model.supply[roll, period]
        if model.job == "cut":
            return
        settings, busiest, quietest = (
            problem.settings,
            solver.add_var(obj=model.balance),
            solver.add_var(obj=-model.balance),
        )
        for period in np.flatnonzero(problem.is_open).tolist():
            blank, over = solver.add_var(obj=model.price[:, period].min()), model.overdrawn[period]
            load = mip.xsum(
                [blank, model.kept_load[period], *(y for slot, y in self.lengths.items() if slot[0] == period)]
            )
            solver += load <= busiest
            solver += load >= quietest
            if problem.capacity[period] < np.inf:
                solver += load <= problem.capacity[period] + over
            if problem.minutes[0][period] < np.inf:
                runs = mip.xsum(var for slot, var in self.running.items() if slot[0] == period)
                runs += sum(run.period == period for run in model.kept)
                stops = settings.setup_minutes * runs + settings.roll_change_minutes * changes[period]
                solver += load + settings.speed * stops <= problem.minutes[0][period] * settings.speed + over
