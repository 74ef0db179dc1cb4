"""A plan: runs in running order. It works out its own stock, waste and cost."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, combinations
from typing import Any

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.book.shipping import Shipping
from multicut_xl.clock import blank_lengths
from multicut_xl.horizons import Horizon
from multicut_xl.horizons import Job as Job
from multicut_xl.output import Output
from multicut_xl.problem import Problem
from multicut_xl.runs import Identity, NamedRun, Run

# These parts of a plan's costs are prices that steer the search. The other parts are money that the mill spends.
LATENESS = ("late", "backlog", "shortfall")
STEERING = (*LATENESS, "risk", "tolerance", "changes")
MOST_ITEMS_GONE = 2  # A previous run that loses more items than this is a new one.


@dataclass(frozen=True, eq=False)
class Plan:
    """The runs that answer a problem, and all that follows from them.

    `runs` are those of the periods to come, by period and then by machine, with each one's fixed runs first. Arrays by
    period cover the done periods too, and have one period for `cut`. `warnings` come from the solve: it was cut short,
    CBC failed. `paper_worth` is rolls by periods: what one more unit of web length, there from that period on, would
    save beyond its price, at the relaxation's prices.
    """

    problem: Problem
    job: Job
    runs: tuple[Run, ...]
    lower_bound: float = 0.0
    warnings: tuple[str, ...] = ()
    paper_worth: Floats | None = None

    @cached_property
    def horizon(self) -> Horizon:
        return Horizon.of(self.problem, self.job)

    @property
    def period_count(self) -> int:
        return len(self.horizon.labels)

    @cached_property
    def made(self) -> Floats:
        """Return the good pieces by item and period, with what the done periods made."""
        return self.horizon.folded(self.problem.made_by(self.runs) + self.problem.already_made)

    @cached_property
    def used(self) -> Floats:
        """Return the web length by roll and period, with what the done periods used. Blank paper is not counted."""
        return self.horizon.folded(self.problem.used_by(self.problem.done_runs + self.runs))

    @cached_property
    def left(self) -> Floats:
        """Return the web length left of each roll at the end of each period. It is infinite without a limit."""
        return self.horizon.arrived - self.used.cumsum(axis=1)

    @cached_property
    def output(self) -> Output:
        return Output(self.problem, self.job, self.made)

    @property
    def shipping(self) -> Shipping:
        return self.output.shipping

    @property
    def net(self) -> Floats:
        return self.output.net

    @property
    def owed(self) -> Floats:
        return self.output.owed

    @property
    def short(self) -> Floats:
        return self.output.short

    @cached_property
    def is_fixed(self) -> Bools:
        """Return, for each run, whether it is the planner's own."""
        waiting = Counter((run.period, run.machine) for run in self.horizon.kept_runs)
        fixed = np.zeros(len(self.runs), dtype=bool)
        for n, run in enumerate(self.runs):
            fixed[n] = waiting[run.period, run.machine] > 0
            waiting[run.period, run.machine] -= 1
        return fixed

    @cached_property
    def is_new(self) -> Bools:
        """Return, for each run, whether there is a previous plan, and it is neither in that nor fixed."""
        problem = self.problem
        known = {run.identity for run in problem.previous_runs + problem.fixed_runs}
        return np.array([problem.previous is not None and run.identity not in known for run in self.runs], dtype=bool)

    @cached_property
    def roll_changes(self) -> Bools:
        """Return, for each run, whether its roll has to be mounted first."""
        problem = self.problem
        mounted = dict(problem.mounted)
        changes = []
        for run in self.runs:
            roll = problem.roll_of(run)
            changes.append(mounted.get(run.machine) != roll)
            mounted[run.machine] = roll
        return np.array(changes, dtype=bool)

    @cached_property
    def splits(self) -> int:
        """Count the runs that each item is in beyond its first, over all items."""
        items = [lane.item for run in self.runs for lane in run.lanes]
        return len(items) - len(set(items))

    @cached_property
    def stops(self) -> Floats:
        """Return, for each run, the minutes of its set-up and roll change."""
        return self._per_run("setup_minutes") + self._per_run("roll_change_minutes") * self.roll_changes

    @cached_property
    def times(self) -> tuple[tuple[float, float], ...]:
        """Return, for each run, its start and end in minutes since its period began, stops included.

        It is empty unless every machine has a speed.
        """
        if not all(machine.speed for machine in self.problem.machines):
            return ()
        clocks: defaultdict[tuple[int, int], float] = defaultdict(float)
        times = []
        for run, stop, running in zip(self.runs, self.stops.tolist(), self._running.tolist(), strict=True):
            start = clocks[run.machine, run.period]
            end = start + stop + running
            clocks[run.machine, run.period] = end
            times.append((start, end))
        return tuple(times)

    @cached_property
    def machine_minutes(self) -> Floats:
        """Return the minutes that runs and their stops take, as machines by periods.

        Running takes none without a speed.
        """
        return self._by_machine(self.stops + self._running)

    @cached_property
    def machine_load(self) -> Floats:
        """Return the web length of the runs, as machines by periods."""
        return self._by_machine(self._lengths)

    @cached_property
    def room(self) -> Floats:
        """Return the most web length in each period, by its capacity and by the hours that this plan's stops leave."""
        by_clock = self.horizon.clock_room(self._by_machine(self.stops))
        return np.minimum(self.horizon.capacity, by_clock.sum(axis=0))

    @cached_property
    def load(self) -> Floats:
        """Return the web length of each period's runs, without blank paper."""
        return self.machine_load.sum(axis=0)

    @cached_property
    def blank(self) -> Floats:
        """Return the paper run through in each period only to level the load."""
        if not self.horizon.balance_cost:
            return np.zeros(self.period_count)
        return blank_lengths(self.problem, self.load, self.room)

    @cached_property
    def costs(self) -> dict[str, float]:
        """Return the objective by part.

        `holding` and `backlog` are at the forecast; `risk` is what the stance adds to them for uncertain demand.
        `roll_changes`, `splits`, `changes`, `tolerance` and `late` are there only where their settings are in use.
        """
        costs = self._running_costs() | self.output.costs
        if self.horizon.has_days:
            loads = (self.load + self.blank)[self.horizon.is_open]
            costs["balance"] = self.horizon.balance_cost * np.ptp(loads) if len(loads) else 0
        return {part: float(cost) for part, cost in costs.items()}

    @property
    def objective(self) -> float:
        return sum(self.costs.values())

    @property
    def lateness_cost(self) -> float:
        """The part of the objective that prices late lines, late pieces and pieces that end short."""
        return sum(self.costs.get(part, 0.0) for part in LATENESS)

    @property
    def named_runs(self) -> tuple[NamedRun, ...]:
        """The runs of a weekly plan, as another problem takes them for its `previous`."""
        return tuple(self.problem.named(run) for run in self.runs)

    @property
    def gap(self) -> float:
        """Return the most that any other plan could save, as a share of this one's cost."""
        return max(0.0, 1 - self.lower_bound / self.objective) if self.objective > 0 else 0.0

    @cached_property
    def areas(self) -> dict[str, float]:
        """Return where the paper goes, as web length times width.

        `product` is sheets; the rest is waste: the fixed `edge_trim`, the `side_trim` that a pattern leaves
        or its blades take, `idle_lanes` that stop before their run ends, and `blank` paper.
        """
        problem = self.problem
        rolls = sum(run.length * run.roll_width for run in self.runs)
        lanes = sum(run.length * lane.lanes * problem.width[lane.item] for run in self.runs for lane in run.lanes)
        product = problem.cut_by(self.runs).sum(axis=1) @ (problem.width * problem.web_length)
        edges = self._per_run("edge_trim") @ self._lengths
        areas = {
            "product": product,
            "edge_trim": edges,
            "side_trim": rolls - lanes - edges,
            "idle_lanes": lanes - product,
            "blank": self.blank.sum() * problem.paper.widths[problem.paper.cheapest],
        }
        return {cause: max(0.0, float(area)) for cause, area in areas.items()}

    @cached_property
    def knife_moves(self) -> tuple[tuple[float, ...], ...]:
        """Return, for each run, the knife positions that its machine's run before did not have.

        A first run sets them all.
        """
        standing: dict[int, tuple[float, ...]] = {}
        moves = []
        for run in self.runs:
            knives = knife_positions(self.problem, run)
            moves.append(tuple(at for at in knives if at not in standing.get(run.machine, ())))
            standing[run.machine] = knives
        return tuple(moves)

    def _running_costs(self) -> dict[str, Any]:
        """Return the cost of the paper, and the charges for the runs."""
        problem = self.problem
        settings = problem.settings
        price = problem.paper.price[:, : self.period_count]
        paper = sum(run.length * price[problem.roll_of(run), run.period] for run in self.runs)
        costs = {"paper": paper + self.blank @ price.min(axis=0), "setups": self._per_run("setup_cost").sum()}
        if any(machine.roll_change_cost for machine in problem.machines):
            costs["roll_changes"] = self._per_run("roll_change_cost") @ self.roll_changes
        if settings.split_cost:
            costs["splits"] = settings.split_cost * self.splits
        if settings.change_cost:
            costs["changes"] = settings.change_cost * self._charged_changes()
        return costs

    @cached_property
    def _lengths(self) -> Floats:
        return np.array([run.length for run in self.runs], dtype=float)

    @cached_property
    def _running(self) -> Floats:
        """Return, for each run, the minutes that its length takes."""
        speeds = [self.problem.machines[run.machine].speed or np.inf for run in self.runs]
        return self._lengths / np.array(speeds)

    def _charged_changes(self) -> int:
        free = runs_free_of_change_cost(self.problem)
        return sum(is_new and run.identity not in free for run, is_new in zip(self.runs, self.is_new, strict=True))

    def _per_run(self, name: str) -> Floats:
        """Return, for each run, this figure of its machine."""
        return np.array([getattr(self.problem.machines[run.machine], name) for run in self.runs], dtype=float)

    def _by_machine(self, by_run: Floats) -> Floats:
        """Add up a value of each run, as machines by periods."""
        totals = np.zeros((len(self.problem.machines), self.period_count))
        for run, value in zip(self.runs, by_run.tolist(), strict=True):
            totals[run.machine, run.period] += value
        return totals


def runs_free_of_change_cost(problem: Problem) -> set[Identity]:
    """Return the runs that cost no `change_cost`: the fixed ones, and those of the previous plan.

    With order lines or the preset's change cost, so do previous runs less some of their items. Otherwise the cheapest
    answer to a cancelled order would be to keep its lane, and cut one sheet that nobody wants.
    """
    free = {run.identity for run in problem.previous_runs + problem.fixed_runs}
    if problem.lines or "change_cost" in problem.from_preset:
        for whole in {run.identity for run in problem.previous_runs}:
            for gone in range(1, min(MOST_ITEMS_GONE + 1, len(whole.pattern))):
                rests = combinations(whole.pattern, len(whole.pattern) - gone)
                free.update(whole._replace(pattern=rest) for rest in rests)
    return free


def knife_positions(problem: Problem, run: Run) -> tuple[float, ...]:
    """Return where each lane ends, from the roll's left edge. The first lane starts half the edge trim in."""
    machine = problem.machines[run.machine]
    widths = (problem.items[lane.item].width + machine.blade_width for lane in run.lanes for _ in range(lane.lanes))
    return tuple(round(at - machine.blade_width + machine.edge_trim / 2, 6) for at in accumulate(widths))
