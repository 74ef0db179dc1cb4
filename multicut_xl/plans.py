"""A plan is a list of runs in running order. It works out its own stock, waste and cost.

The `plan` job works period by period, and the `cut` job has all the demand in one period. A "done" period is over. A
"fixed" run is one that the planner typed or locked, and every plan keeps. "Blank" paper is run through uncut, only to
even out the periods' loads. A run's "identity" is its period, machine, roll width and pattern, without its length.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.blank_paper import blank_lengths
from multicut_xl.book.shipping import Shipping
from multicut_xl.horizons import Horizon
from multicut_xl.horizons import JobName as JobName
from multicut_xl.output import Output
from multicut_xl.problem import Problem
from multicut_xl.runs import WIDTH_DECIMALS, NamedRun, Run, RunIdentity

# These parts of a plan's costs are prices that steer the search. The other parts are money that the mill spends.
LATENESS_COST_PARTS = ("late", "backlog", "shortfall")
STEERING_COST_PARTS = (*LATENESS_COST_PARTS, "risk", "tolerance", "changes")
MOST_ITEMS_GONE = 2  # A previous run that loses more items than this is a new one.


@dataclass(frozen=True, eq=False)
class Plan:
    """A plan holds the runs that answer a problem, and works out all that follows from them.

    `runs` are those of the periods to come, by period and then by machine, with each one's fixed runs first. Arrays by
    period cover the done periods too. No plan can cost less than `lower_bound`. `paper_shadow_prices` is rolls by
    periods: the solver's estimate of what one more unit of web, there from that period on, would save beyond its price.
    """

    problem: Problem
    job: JobName
    runs: tuple[Run, ...]
    lower_bound: float = 0.0
    solver_warnings: tuple[str, ...] = ()
    paper_shadow_prices: Floats | None = None

    @cached_property
    def horizon(self) -> Horizon:
        """Return the periods with their limits: the problem's own for the `plan` job, and one for the `cut` job."""
        return Horizon.of(self.problem, self.job)

    @property
    def period_count(self) -> int:
        return len(self.horizon.period_labels)

    @cached_property
    def pieces_made(self) -> Floats:
        """Return the good pieces by item and period, with what the done periods made."""
        pieces = self.problem.good_pieces_made_by(self.runs) + self.problem.made_in_done_periods
        return self.horizon.sum_periods_if_cut_job(pieces)

    @cached_property
    def web_length_used(self) -> Floats:
        """Return the web length by roll and period, with what the done periods used. Blank paper is not counted."""
        lengths = self.problem.web_length_used_by(self.problem.done_runs + self.runs)
        return self.horizon.sum_periods_if_cut_job(lengths)

    @cached_property
    def web_length_left(self) -> Floats:
        """Return the web length left of each roll at the end of each period. It is infinite without a limit."""
        return self.horizon.arrived_length_to_date - self.web_length_used.cumsum(axis=1)

    @cached_property
    def output(self) -> Output:
        """Return what becomes of the pieces that the plan makes: the stock, the backlog and the shipments."""
        return Output(self.problem, self.job, self.pieces_made)

    @property
    def shipping(self) -> Shipping:
        """Return when each order line ships, and with how many pieces."""
        return self.output.shipping

    @property
    def net_stock(self) -> Floats:
        """Return the stock (positive) or backlog (negative) as items by periods, if the forecast comes true."""
        return self.output.net_stock

    @property
    def backlog_pieces(self) -> Floats:
        """Return the pieces that are late beyond what customers tolerate, by item at the end of each period."""
        return self.output.backlog_pieces

    @property
    def pieces_short_at_end(self) -> Floats:
        """Return the pieces by which each item ends short of its demand, beyond what customers tolerate."""
        return self.output.pieces_short_at_end

    @cached_property
    def is_run_fixed(self) -> Bools:
        """Return, for each run, whether it is one of the planner's fixed runs.

        Fixed runs come first in their period on their machine. So if two are fixed there, they are the first two.
        """
        fixed_left = Counter((run.period, run.machine) for run in self.horizon.fixed_runs_to_come)
        is_fixed = []
        for run in self.runs:
            is_fixed.append(fixed_left[run.period, run.machine] > 0)
            fixed_left[run.period, run.machine] -= 1
        return np.array(is_fixed, dtype=bool)

    @cached_property
    def is_run_new(self) -> Bools:
        """Return, for each run, whether it is neither in the previous plan nor fixed.

        Without a previous plan, no run counts as new.
        """
        problem = self.problem
        if problem.previous_named_runs is None:
            return np.zeros(len(self.runs), dtype=bool)
        known = {run.identity for run in problem.previous_runs + problem.fixed_runs}
        return np.array([run.identity not in known for run in self.runs], dtype=bool)

    @cached_property
    def needs_roll_change(self) -> Bools:
        """Return, for each run, whether its roll has to be mounted first."""
        problem = self.problem
        roll_on_machine = dict(problem.mounted_roll_indexes)
        needs_change = []
        for run in self.runs:
            roll_index = problem.roll_index_of(run)
            needs_change.append(roll_on_machine.get(run.machine) != roll_index)
            roll_on_machine[run.machine] = roll_index
        return np.array(needs_change, dtype=bool)

    @cached_property
    def split_count(self) -> int:
        """Count the runs that each item is in beyond its first, over all items: an item in three runs adds 2."""
        items = [group.item for run in self.runs for group in run.lane_groups]
        return len(items) - len(set(items))

    @cached_property
    def stop_minutes(self) -> Floats:
        """Return, for each run, the minutes of its set-up and of its roll change, if it has one."""
        setup_minutes = self._machine_setting_by_run("setup_minutes")
        roll_change_minutes = self._machine_setting_by_run("roll_change_minutes")
        return setup_minutes + roll_change_minutes * self.needs_roll_change

    @cached_property
    def start_and_end_minutes(self) -> tuple[tuple[float, float], ...]:
        """Return, for each run, its start and end in minutes since its period began, stops included.

        The result is empty unless every machine has a speed.
        """
        if not all(machine.speed for machine in self.problem.machines):
            return ()
        busy_until: defaultdict[tuple[int, int], float] = defaultdict(float)
        stop_minutes = self.stop_minutes.tolist()
        running_minutes = self._running_minutes.tolist()
        times = []
        for run, stopped, running in zip(self.runs, stop_minutes, running_minutes, strict=True):
            start = busy_until[run.machine, run.period]
            end = start + stopped + running
            busy_until[run.machine, run.period] = end
            times.append((start, end))
        return tuple(times)

    @cached_property
    def busy_minutes(self) -> Floats:
        """Return the minutes that runs and their stops take, as machines by periods.

        On a machine with no speed, only the stops count.
        """
        return self._sum_by_machine_and_period(self.stop_minutes + self._running_minutes)

    @cached_property
    def length_by_machine_and_period(self) -> Floats:
        """Return the web length of the runs, as machines by periods."""
        return self._sum_by_machine_and_period(self._lengths)

    @cached_property
    def length_that_fits(self) -> Floats:
        """Return the most web length that fits in each period: within its capacity, and its hours less the stops."""
        stopped_minutes = self._sum_by_machine_and_period(self.stop_minutes)
        length_within_hours = self.horizon.length_within_hours(stopped_minutes).sum(axis=0)
        return np.minimum(self.horizon.capacity, length_within_hours)

    @cached_property
    def length_by_period(self) -> Floats:
        """Return the web length of each period's runs, without blank paper."""
        return self.length_by_machine_and_period.sum(axis=0)

    @cached_property
    def blank_paper_length(self) -> Floats:
        """Return the web length that is run through uncut in each period, only to even out the loads."""
        if not self.horizon.uneven_load_price:
            return np.zeros(self.period_count)
        return blank_lengths(self.problem, self.length_by_period, self.length_that_fits)

    @cached_property
    def costs(self) -> dict[str, float]:
        """Return the objective by part, such as `paper`, `setups` and `holding`.

        Only the `plan` job has several periods, and so a `balance`: the cost of loading them unevenly.
        """
        costs = {"paper": self._paper_cost()} | self._run_charges() | self.output.costs
        if self.horizon.is_plan_job:
            costs["balance"] = self._uneven_load_cost()
        return {part: float(cost) for part, cost in costs.items()}

    @property
    def objective(self) -> float:
        """Return the sum of all the costs, which the search makes as small as it can."""
        return sum(self.costs.values())

    @property
    def lateness_cost(self) -> float:
        """Return the part of the objective that prices late lines, late pieces and pieces that end short."""
        return sum(self.costs.get(part, 0.0) for part in LATENESS_COST_PARTS)

    @property
    def named_runs(self) -> tuple[NamedRun, ...]:
        """Return the runs with names in place of indexes, so that they can be another problem's previous plan."""
        return tuple(self.problem.as_named_run(run) for run in self.runs)

    @property
    def gap(self) -> float:
        """Return the most that any other plan could save, as a share of this one's cost."""
        if self.objective <= 0:
            return 0.0
        return max(0.0, 1 - self.lower_bound / self.objective)

    @cached_property
    def paper_areas(self) -> dict[str, float]:
        """Return where the paper goes, as web length times width.

        `product` is sheets; the rest is waste: the fixed `edge_trim`, the `side_trim` that a pattern leaves
        or its blades take, `idle_lanes` that stop before their run ends, and `blank` paper.
        """
        problem = self.problem
        # The rolls' area contains the lanes', which contains the sheets'. Side trim and idle lanes are the differences.
        roll_area = sum(run.length * run.roll_width for run in self.runs)
        lane_area = sum(
            run.length * group.lane_count * problem.item_widths[group.item]
            for run in self.runs
            for group in run.lane_groups
        )
        pieces_by_item = problem.pieces_cut_by(self.runs).sum(axis=1)
        sheet_area = pieces_by_item @ (problem.item_widths * problem.cut_lengths)
        edge_area = self._machine_setting_by_run("edge_trim") @ self._lengths
        # Blank paper comes from the cheapest roll.
        blank_roll_width = problem.paper.roll_widths[problem.paper.cheapest_roll_index]
        areas = {
            "product": sheet_area,
            "edge_trim": edge_area,
            "side_trim": roll_area - lane_area - edge_area,
            "idle_lanes": lane_area - sheet_area,
            "blank": self.blank_paper_length.sum() * blank_roll_width,
        }
        return {cause: max(0.0, float(area)) for cause, area in areas.items()}  # Rounding may leave one just below 0.

    @cached_property
    def knife_moves(self) -> tuple[tuple[float, ...], ...]:
        """Return, for each run, the knife positions that the run before it on the same machine did not have.

        A machine's first run has to set all its knives.
        """
        knives_by_machine: dict[int, tuple[float, ...]] = {}
        moves = []
        for run in self.runs:
            before = knives_by_machine.get(run.machine, ())
            knives = knife_positions(self.problem, run)
            moves.append(tuple(position for position in knives if position not in before))
            knives_by_machine[run.machine] = knives
        return tuple(moves)

    def _paper_cost(self) -> Any:
        """Return what the runs' paper costs, with the blank paper at the price of each period's cheapest roll."""
        problem = self.problem
        # The prices are rolls by periods. The `cut` job's one period has the prices of the problem's first.
        price = problem.paper.price_per_length[:, : self.period_count]
        costs_by_run = [run.length * price[problem.roll_index_of(run), run.period] for run in self.runs]
        return sum(costs_by_run) + self.blank_paper_length @ price.min(axis=0)

    def _run_charges(self) -> dict[str, Any]:
        """Return the cost of the set-ups, and of the roll changes, split orders and new runs if they have a price."""
        settings = self.problem.settings
        costs = {"setups": self._machine_setting_by_run("setup_cost").sum()}
        if any(machine.roll_change_cost for machine in self.problem.machines):
            costs["roll_changes"] = self._machine_setting_by_run("roll_change_cost") @ self.needs_roll_change
        if settings.split_cost:
            costs["splits"] = settings.split_cost * self.split_count
        if settings.change_cost:
            costs["changes"] = settings.change_cost * self._count_charged_new_runs()
        return costs

    def _uneven_load_cost(self) -> Any:
        """Return the cost of the gap in web length between the busiest and the quietest period that can have runs."""
        open_loads = (self.length_by_period + self.blank_paper_length)[self.horizon.is_period_open]
        if len(open_loads) == 0:
            return 0.0
        price_per_length = self.horizon.uneven_load_price
        return price_per_length * (open_loads.max() - open_loads.min())

    @cached_property
    def _lengths(self) -> Floats:
        """Return the web length of each run."""
        return np.array([run.length for run in self.runs], dtype=float)

    @cached_property
    def _running_minutes(self) -> Floats:
        """Return, for each run, the minutes that its length takes. On a machine with no speed, that is 0."""
        speeds = [self.problem.machines[run.machine].speed or np.inf for run in self.runs]
        return self._lengths / np.array(speeds)

    def _count_charged_new_runs(self) -> int:
        """Count the new runs that pay the `change_cost`, which is the price of changing the previous plan."""
        free_runs = runs_free_of_change_cost(self.problem)
        new_runs = [run for run, is_new in zip(self.runs, self.is_run_new, strict=True) if is_new]
        return sum(1 for run in new_runs if run.identity not in free_runs)

    def _machine_setting_by_run(self, name: str) -> Floats:
        """Return, for each run, the value that its machine has for the setting `name`."""
        return np.array([getattr(self.problem.machines[run.machine], name) for run in self.runs], dtype=float)

    def _sum_by_machine_and_period(self, by_run: Floats) -> Floats:
        """Add up `by_run`, which has a value for each run, as machines by periods."""
        totals = np.zeros((len(self.problem.machines), self.period_count))
        for run, value in zip(self.runs, by_run.tolist(), strict=True):
            totals[run.machine, run.period] += value
        return totals


def runs_free_of_change_cost(problem: Problem) -> set[RunIdentity]:
    """Return the runs that cost no `change_cost`: the fixed ones, and those of the previous plan.

    A previous run that has only dropped an item or two is usually free too. If it were charged, the cheapest answer to
    a cancelled order would be to keep its lane, and cut one sheet that nobody wants.
    """
    previous_runs = {run.identity for run in problem.previous_runs}
    free_runs = previous_runs | {run.identity for run in problem.fixed_runs}
    if _is_dropping_items_free(problem):
        for run in previous_runs:
            free_runs.update(_with_fewer_items(run))
    return free_runs


def _is_dropping_items_free(problem: Problem) -> bool:
    """Return whether a previous run may lose items without paying the `change_cost`.

    An item that is no longer wanted should not keep its lane just to avoid that cost. So dropping is free if there are
    order lines, which may be cancelled. With only forecasts, it is free if Multicut chose the cost, not the planner.
    """
    if problem.lines:
        return True
    is_cost_chosen_by_multicut = "change_cost" in problem.preset_cost_names
    return is_cost_chosen_by_multicut


def _with_fewer_items(run: RunIdentity) -> Iterator[RunIdentity]:
    """Yield each run that is left when this one loses up to `MOST_ITEMS_GONE` items, but not all of them."""
    item_count = len(run.pattern)
    fewest_kept = max(1, item_count - MOST_ITEMS_GONE)
    for kept_count in reversed(range(fewest_kept, item_count)):
        for pattern in combinations(run.pattern, kept_count):
            yield run._replace(pattern=pattern)


def knife_positions(problem: Problem, run: Run) -> tuple[float, ...]:
    """Return where each lane ends, from the roll's left edge. The first lane starts half the edge trim in."""
    machine = problem.machines[run.machine]
    left_edge = machine.edge_trim / 2
    positions = []
    width_taken = 0.0  # By the lanes so far, each with the blade after it.
    for group in run.lane_groups:
        for _ in range(group.lane_count):
            width_taken += problem.items[group.item].width + machine.blade_width
            lane_end = width_taken - machine.blade_width + left_edge
            positions.append(round(lane_end, WIDTH_DECIMALS))  # So two runs' knives compare equal, despite float noise.
    return tuple(positions)
