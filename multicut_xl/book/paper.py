"""The paper that is left after runs have been run, and the rolls that they leave on the machines."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from multicut_xl.problem import Problem
from multicut_xl.rolls import Lot, Roll
from multicut_xl.runs import Run

# What one row of the rolls may say for all the rows of its roll.
_SHARED_FACTS = ("price", "price_weight", "grammage", "reel_length")


def paper_left(problem: Problem, runs: Sequence[Run]) -> tuple[Lot, ...]:
    """Take the runs' paper off the lots. A lot that is used up goes, but each roll keeps at least one."""
    if not problem.lots:
        return ()
    lots = list(problem.lots)
    by_roll: dict[Roll, list[int]] = defaultdict(list)
    for number, lot in enumerate(lots):
        by_roll[lot.roll].append(number)
    used_rolls = set()
    for run in runs:
        roll = problem.paper.rolls[problem.roll_of(run)]
        used_rolls.add(roll)
        _take(lots, by_roll[roll], run)
    used_up: set[int] = set()
    for roll in used_rolls:
        numbers = by_roll[roll]
        kept = [number for number in numbers if lots[number].available > 0] or numbers[:1]
        lots[kept[0]] = _with_shared_facts(lots[kept[0]], [lots[number] for number in numbers])
        used_up.update(set(numbers) - set(kept))
    return tuple(lot for number, lot in enumerate(lots) if number not in used_up)


def _take(lots: list[Lot], numbers: Sequence[int], run: Run) -> None:
    """Take the oldest paper that is there, then paper that can be bought, and only then a later delivery."""

    def turn(number: int) -> tuple[bool, bool, int]:
        lot = lots[number]
        return lot.period > run.period, lot.available == math.inf, lot.period

    wanted = run.length
    for number in sorted(numbers, key=turn):
        taken = min(wanted, lots[number].available)
        if taken > 0:
            lots[number] = replace(lots[number], available=round(lots[number].available - taken, 6))
            wanted -= taken


def _with_shared_facts(lot: Lot, others: Sequence[Lot]) -> Lot:
    """Keep the roll's price and the like, which may have stood only on a row that is now used up."""
    for name in _SHARED_FACTS:
        stated = [getattr(other, name) for other in others if getattr(other, name) is not None]
        if stated and getattr(lot, name) is None:
            lot = replace(lot, **{name: stated[0]})
    return lot


def with_mounted(problem: Problem, runs: Sequence[Run]) -> Problem:
    """Leave on each machine the roll of its last run. A machine with no run keeps the roll that it had."""
    labels = {run.machine: problem.paper.rolls[problem.roll_of(run)].label for run in runs}
    if not problem.machine_rows:
        return problem.with_settings(mounted_roll=labels[0]) if labels else problem
    rows = list(problem.machine_rows)
    for machine, label in labels.items():
        rows[machine] = replace(rows[machine], own={**rows[machine].own, "mounted_roll": label})
    return replace(problem, machine_rows=tuple(rows))


def with_nothing_mounted(problem: Problem) -> Problem:
    """Forget the mounted rolls, as after days of which the runs are not known."""
    rows = (
        replace(row, own={name: value for name, value in row.own.items() if name != "mounted_roll"})
        for row in problem.machine_rows
    )
    return replace(problem.with_settings(mounted_roll=""), machine_rows=tuple(rows))
