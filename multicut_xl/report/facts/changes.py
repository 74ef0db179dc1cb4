"""This module finds what has changed since the previous plan, in the periods to come.

A `NamedRun` gives its period, machine and items by name, and a `Run` gives them by index. The `cut` job takes all
orders at once, so its named runs have no period. A fixed run is one that the planner locked or typed.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from multicut_xl.book.shipping import Shipment
from multicut_xl.plans import Plan
from multicut_xl.problem import OrderLine
from multicut_xl.runs import NamedRun

NOTABLE_SHARE = 0.01  # A smaller share of an item's pieces moves between machines only as run lengths are adjusted.


class MovedLine(NamedTuple):
    """A moved line has its shipment as the previous plan's runs would make it today, and as this plan's do."""

    line: OrderLine
    before: Shipment
    now: Shipment


class MovedWork(NamedTuple):
    """So many `pieces` of an item were to be cut on one machine, and are now on another."""

    item_name: str
    old_machine_name: str
    new_machine_name: str
    pieces: int


@dataclass(frozen=True)
class Changes:
    """These are the ways in which a plan differs from the previous one.

    Each of `plan.runs` is either kept or new, and a fixed run is never new. The `moved_lines` are ready in another
    period, or short by another amount.
    """

    kept_run_indexes: tuple[int, ...]
    new_run_indexes: tuple[int, ...]
    dropped_runs: tuple[NamedRun, ...]
    previous_length_by_run: dict[int, float]
    moved_lines: tuple[MovedLine, ...]
    moved_work: tuple[MovedWork, ...]


@lru_cache(maxsize=1)  # Several sheets and sentences ask for this.
def changes_since_previous_plan(plan: Plan) -> Changes | None:
    """Return how the plan differs from the previous one, or None if there is no previous plan."""
    problem = plan.problem
    if problem.previous_named_runs is None:
        return None
    periods_to_come = problem.periods[plan.horizon.done_period_count :]
    # The runs of the `cut` job have no period, and are all still to come.
    runs_before = [run for run in problem.previous_named_runs if run.period is None or run.period in periods_to_come]
    runs_now = [problem.as_named_run(run) for run in plan.runs]
    previous_lengths, dropped = _pair_runs(runs_before, runs_now, first_period_name=problem.periods[0])
    # The pairing does not say which runs are new, since a fixed run counts as kept even if it has no partner.
    return Changes(
        kept_run_indexes=tuple(index for index, is_new in enumerate(plan.is_run_new) if not is_new),
        new_run_indexes=tuple(index for index, is_new in enumerate(plan.is_run_new) if is_new),
        dropped_runs=tuple(dropped),
        previous_length_by_run=previous_lengths,
        moved_lines=tuple(_moved_lines(plan)),
        moved_work=tuple(_moved_work(runs_before, runs_now)),
    )


def _pair_runs(
    runs_before: list[NamedRun], runs_now: list[NamedRun], first_period_name: str
) -> tuple[dict[int, float], list[NamedRun]]:
    """Pair each previous run with a run of the same identity in this plan.

    Return each paired run's previous length, by its index in `runs_now`, and the previous runs with no partner.
    """
    unpaired_by_identity = defaultdict(list)
    for index, run in enumerate(runs_now):
        unpaired_by_identity[_identity(run, first_period_name)].append(index)
    previous_lengths = {}
    dropped = []
    for run in runs_before:
        unpaired = unpaired_by_identity[_identity(run, first_period_name)]
        if unpaired:
            index = unpaired.pop(0)
            previous_lengths[index] = run.length
        else:
            dropped.append(run)
    return previous_lengths, dropped


def _identity(run: NamedRun, first_period_name: str) -> tuple[object, ...]:
    """Return what makes a run the same run in another plan: its period, machine, roll width and pattern.

    The runs of the `cut` job have no period, and count as the first period's.
    """
    period = run.period if run.period else first_period_name
    pattern = sorted((item, lane_count) for item, lane_count, _cuts in run.lanes)
    roll_width = round(run.roll_width, 6)  # Rounding clears the noise of floating point.
    return period, run.machine, roll_width, tuple(pattern)


def _moved_lines(plan: Plan) -> Iterator[MovedLine]:
    """Yield the lines whose ready period or shortfall differs between the previous plan's runs and this plan's."""
    problem = plan.problem
    previous_runs_to_come = tuple(run for run in problem.previous_runs if run.period >= plan.horizon.done_period_count)
    previous_shipments = Plan(problem, plan.job, previous_runs_to_come).shipping.shipments
    for line, before, now in zip(problem.lines, previous_shipments, plan.shipping.shipments, strict=True):
        if before.ready_period != now.ready_period or round(before.pieces_short) != round(now.pieces_short):
            yield MovedLine(line, before, now)


def _moved_work(runs_before: Iterable[NamedRun], runs_now: Iterable[NamedRun]) -> Iterator[MovedWork]:
    """Yield the pieces that have moved from one machine to another.

    For each item, the machines that now cut fewer pieces are paired with those that now cut more.
    """
    pieces_before = _pieces_by_item_and_machine(runs_before)
    pieces_now = _pieces_by_item_and_machine(runs_now)
    for item in pieces_before:
        lost = pieces_before[item] - pieces_now[item]  # Subtracting counters keeps only the machines above 0.
        gained = pieces_now[item] - pieces_before[item]
        notable_pieces = NOTABLE_SHARE * pieces_before[item].total()
        for old_machine in lost:
            for new_machine in gained:
                pieces = min(lost[old_machine], gained[new_machine])
                lost[old_machine] -= pieces
                gained[new_machine] -= pieces
                # A plan that was made without a table of machines names none, so nothing can be said to have moved.
                both_have_names = old_machine != "" and new_machine != ""
                if both_have_names and pieces > notable_pieces:
                    yield MovedWork(item, old_machine, new_machine, int(pieces))


def _pieces_by_item_and_machine(runs: Iterable[NamedRun]) -> defaultdict[str, Counter[str]]:
    """Return the pieces that the runs cut, by the item's name and then by the machine's."""
    pieces: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for run in runs:
        for item, lane_count, cuts_per_lane in run.lanes:
            pieces[item][run.machine] += lane_count * cuts_per_lane
    return pieces
