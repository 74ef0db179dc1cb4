"""What has changed since the previous plan, in the periods to come."""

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

NOTABLE = 0.01  # A smaller share of an item's pieces moves between machines only because runs are trimmed.


class MovedLine(NamedTuple):
    """An order line as the previous plan's runs would serve it today, and as this plan's do."""

    line: OrderLine
    before: Shipment
    now: Shipment


class MovedWork(NamedTuple):
    """Pieces of an item that were to be cut on one machine, and now are on another. All three are names."""

    item: str
    was_on: str
    now_on: str
    pieces: int


@dataclass(frozen=True)
class Changes:
    """How a plan differs from the previous one.

    `kept` and `new` share out the indices of `plan.runs`. A fixed run is never new. `lengths` has the previous length
    of each kept run that had one. `moved` has the order lines that are ready in another period, or short by another
    amount.
    """

    kept: tuple[int, ...]
    new: tuple[int, ...]
    dropped: tuple[NamedRun, ...]
    lengths: dict[int, float]
    moved: tuple[MovedLine, ...]
    moved_work: tuple[MovedWork, ...]


@lru_cache(maxsize=1)
def changes(plan: Plan) -> Changes | None:
    """Return None if there is no previous plan."""
    problem = plan.problem
    if problem.previous is None:
        return None
    to_come = {None, *problem.periods[plan.horizon.done :]}
    before = [run for run in problem.previous if run.period in to_come]
    now = [problem.named(run) for run in plan.runs]

    unmatched = defaultdict(list)
    for number, run in enumerate(now):
        unmatched[_identity(run, problem.periods[0])].append(number)
    dropped = []
    lengths = {}
    for run in before:
        same = unmatched[_identity(run, problem.periods[0])]
        if same:
            lengths[same.pop(0)] = run.length
        else:
            dropped.append(run)
    return Changes(
        kept=tuple(number for number, is_new in enumerate(plan.is_new) if not is_new),
        new=tuple(number for number, is_new in enumerate(plan.is_new) if is_new),
        dropped=tuple(dropped),
        lengths=lengths,
        moved=tuple(_moved_lines(plan, plan.horizon.done)),
        moved_work=tuple(_moved_work(before, now)),
    )


def _identity(run: NamedRun, first_period: str) -> tuple[object, ...]:
    """Return what `Run.identity` does, by names. The runs of a `cut` count as the first period's."""
    lanes = sorted((item, across) for item, across, _ in run.lanes)
    return run.period or first_period, run.machine, round(run.roll_width, 6), *lanes


def _moved_lines(plan: Plan, start: int) -> Iterator[MovedLine]:
    problem = plan.problem
    old_runs = tuple(run for run in problem.previous_runs if run.period >= start)
    old_shipments = Plan(problem, plan.job, old_runs).shipping.shipments
    for line, before, now in zip(problem.lines, old_shipments, plan.shipping.shipments, strict=True):
        if before.ready != now.ready or round(before.short) != round(now.short):
            yield MovedLine(line, before, now)


def _moved_work(before: Iterable[NamedRun], now: Iterable[NamedRun]) -> Iterator[MovedWork]:
    """Pair what one machine no longer cuts of an item with what another now cuts more."""
    pieces_now = _pieces_by_machine(now)
    for item, pieces_before in _pieces_by_machine(before).items():
        lost = pieces_before - pieces_now[item]
        gained = pieces_now[item] - pieces_before
        for was_on in lost:
            for now_on in gained:
                pieces = min(lost[was_on], gained[now_on])
                lost[was_on] -= pieces
                gained[now_on] -= pieces
                if was_on and now_on and pieces > NOTABLE * pieces_before.total():
                    yield MovedWork(item, was_on, now_on, int(pieces))


def _pieces_by_machine(runs: Iterable[NamedRun]) -> defaultdict[str, Counter[str]]:
    pieces: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for run in runs:
        for item, across, cuts in run.lanes:
            pieces[item][run.machine] += across * cuts
    return pieces
