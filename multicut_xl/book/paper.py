"""Work out the paper that is left after runs have been run, and the rolls that they leave on the machines.

A *roll* is a grade and a width of paper. A *lot* is one row of the table of rolls: so much of that paper, from some
period on. A lot with no limit is paper that can be bought.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from multicut_xl.problem import Problem
from multicut_xl.rolls import Roll, RollLot
from multicut_xl.runs import Run

# One row of the table of rolls may give these for all the rows of its roll. The second is the paper's weight per
# length, which goes with a price that was given per tonne.
_SHARED_FACTS = ("price", "tonnes_per_web_for_price", "grammage", "reel_length")


def lots_left_after(problem: Problem, runs: Sequence[Run]) -> tuple[RollLot, ...]:
    """Return the problem's lots, less the paper that the runs took.

    A lot that is used up is dropped, unless its roll would then have no lot at all.
    """
    if not problem.rolls_table:
        return ()
    lots = list(problem.rolls_table)
    lot_indexes_by_roll: dict[Roll, list[int]] = defaultdict(list)
    for index, lot in enumerate(lots):
        lot_indexes_by_roll[lot.roll].append(index)

    used_rolls = set()
    for run in runs:
        roll = _roll_of(problem, run)
        used_rolls.add(roll)
        _take_paper(lots, lot_indexes_by_roll[roll], run)
    return _without_empty_lots(lots, [lot_indexes_by_roll[roll] for roll in used_rolls])


def _without_empty_lots(lots: Sequence[RollLot], lot_indexes_per_roll: Sequence[Sequence[int]]) -> tuple[RollLot, ...]:
    """Drop the empty lots of some rolls. `lot_indexes_per_roll` has, for each such roll, the indexes of its `lots`.

    A roll with no paper left keeps its first lot, so that it stays in the table. Of each roll's remaining lots, the
    first takes over any price or other fact that only the roll's other lots state.
    """
    lots = list(lots)
    dropped: set[int] = set()
    for lot_indexes in lot_indexes_per_roll:
        kept = [index for index in lot_indexes if lots[index].available > 0]
        if not kept:
            kept = [lot_indexes[0]]
        lots_of_roll = [lots[index] for index in lot_indexes]
        first_kept = kept[0]
        lots[first_kept] = _with_shared_facts(lots[first_kept], lots_of_roll)
        dropped |= set(lot_indexes) - set(kept)
    return tuple(lot for index, lot in enumerate(lots) if index not in dropped)


def _roll_of(problem: Problem, run: Run) -> Roll:
    """Return the grade and the width of the paper that the run is cut from."""
    return problem.paper.rolls[problem.roll_index_of(run)]


def _take_paper(lots: list[RollLot], lot_indexes: Sequence[int], run: Run) -> None:
    """Take the run's length off the `lots` at these indexes, in place. Any length beyond what they hold is ignored.

    The oldest paper in the mill goes first, then paper that can be bought, and only then a later delivery.
    """

    def order_of_use(index: int) -> tuple[bool, bool, int]:
        """Return a lot's sort key. False sorts first, so a lot that has arrived, and is not to be bought, leads."""
        lot = lots[index]
        is_still_to_come = lot.period > run.period
        must_be_bought = lot.available == math.inf
        return is_still_to_come, must_be_bought, lot.period

    length_to_take = run.length
    for index in sorted(lot_indexes, key=order_of_use):
        lot = lots[index]
        taken = min(length_to_take, lot.available)
        if taken > 0:
            length_left = round(lot.available - taken, 6)  # Rounding leaves exactly 0 in a lot that is used up.
            lots[index] = replace(lot, available=length_left)
            length_to_take -= taken


def _with_shared_facts(lot: RollLot, others: Sequence[RollLot]) -> RollLot:
    """Return the lot with each of its empty `_SHARED_FACTS`, such as the price, copied from `others` of its roll."""
    for name in _SHARED_FACTS:
        stated = [getattr(other, name) for other in others if getattr(other, name) is not None]
        if stated and getattr(lot, name) is None:
            lot = replace(lot, **{name: stated[0]})
    return lot


def with_last_rolls_mounted(problem: Problem, runs: Sequence[Run]) -> Problem:
    """Leave on each machine the roll of its last run. A machine with no run keeps the roll that it had."""
    if not runs:
        return problem
    last_rolls = {run.machine: _roll_of(problem, run) for run in runs}
    if not problem.machines_table:  # The settings describe the only machine.
        return problem.with_settings(mounted_roll=last_rolls[0].label)
    rows = list(problem.machines_table)
    for machine, roll in last_rolls.items():
        row = rows[machine]
        rows[machine] = replace(row, own_settings={**row.own_settings, "mounted_roll": roll.label})
    return replace(problem, machines_table=tuple(rows))


def with_nothing_mounted(problem: Problem) -> Problem:
    """Return the problem with no roll mounted on any machine."""
    rows = []
    for row in problem.machines_table:
        other_settings = {name: value for name, value in row.own_settings.items() if name != "mounted_roll"}
        rows.append(replace(row, own_settings=other_settings))
    return replace(problem.with_settings(mounted_roll=""), machines_table=tuple(rows))
