"""Dynamic programming finds the sequence of one machine's rolls that takes the fewest changes over all the periods."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

# Rolls are numbered grade by grade. Say that 0 and 1 are kraft, 2 is liner, and a period starts on 0 and runs all
# three. To end on 1 means leaving kraft and coming back to it, while to end on 2 does not. So ties go to the last roll
# whose number is farthest from the first: each step of that distance earns this share of a change.
DISTANCE_REWARD = 1e-7
MOST_SAVED = 1.5  # The roll that a period starts on can save only one change. The half allows for the rewards.


class RollSequence(NamedTuple):
    """Each period so far has its roll `changes` and its last roll. `cost` is all the changes, less the rewards."""

    cost: float
    changes: tuple[int, ...]
    last_rolls: tuple[int | None, ...]


@lru_cache(maxsize=4096)
def fewest_changes(
    starting_roll: int | None, fixed_rolls_by_period: tuple[tuple[int, ...], ...], roll_bits_by_period: tuple[int, ...]
) -> RollSequence:
    """Return the best sequence of rolls for a machine that starts with this roll on it, or with None.

    Each period runs its fixed rolls in their order, and then its other rolls in any order. Those are given as the bits
    of one number, so 0b101 is rolls 0 and 2.
    """
    best_by_last_roll = {starting_roll: RollSequence(cost=0, changes=(), last_rolls=())}
    for fixed_rolls, bits in zip(fixed_rolls_by_period, roll_bits_by_period, strict=True):
        rolls = [roll for roll in range(bits.bit_length()) if bits & (1 << roll)]
        best_by_last_roll = _with_next_period(best_by_last_roll, fixed_rolls, rolls)
    return min(best_by_last_roll.values(), key=lambda sequence: sequence.cost)


def _with_next_period(
    best_by_last_roll: dict[int | None, RollSequence], fixed_rolls: tuple[int, ...], rolls: list[int]
) -> dict[int | None, RollSequence]:
    """Add a period to the best sequences so far, and return the best for each roll that this period can end on.

    The period runs its `fixed_rolls` first, and then its other `rolls`, on any of which it may end.
    """
    openings = []  # Each sequence so far, with the changes among the fixed runs, and the roll that those leave on.
    for last_roll, sequence in best_by_last_roll.items():
        fixed_changes, start = _after_fixed(last_roll, fixed_rolls)
        openings.append((sequence, fixed_changes, start))
    least_cost = min(sequence.cost + fixed_changes for sequence, fixed_changes, _ in openings)

    best_by_end: dict[int | None, RollSequence] = {}
    for sequence, fixed_changes, start in openings:
        if sequence.cost + fixed_changes > least_cost + MOST_SAVED:  # This sequence can never catch up.
            continue
        ends: Sequence[int | None] = rolls if rolls else (start,)  # With no runs, the roll stays mounted.
        for end in ends:
            changes = fixed_changes + _changes_to_run_all(rolls, start, end)
            distance = abs(_position(end) - _position(start))
            cost = sequence.cost + changes - DISTANCE_REWARD * distance
            if end not in best_by_end or cost < best_by_end[end].cost:
                best_by_end[end] = RollSequence(cost, (*sequence.changes, changes), (*sequence.last_rolls, end))
    # The next period keeps the first of two that tie, so hand on the cheapest first.
    cheapest_first = sorted(best_by_end.values(), key=lambda sequence: sequence.cost)
    return {sequence.last_rolls[-1]: sequence for sequence in cheapest_first}


def _changes_to_run_all(rolls: list[int], start: int | None, end: int | None) -> int:
    """Return the changes that it takes to run these rolls, with `start` on the machine at first and `end` at last."""
    must_come_back_to_start = start == end and len(rolls) > 1
    if start in rolls and not must_come_back_to_start:  # That roll is run first, with no change.
        return len(rolls) - 1
    return len(rolls)


def _after_fixed(mounted: int | None, rolls: tuple[int, ...]) -> tuple[int, int | None]:
    """Return the changes that running these rolls in order takes, and the roll that is mounted afterwards."""
    changes = 0
    for roll in rolls:
        if roll != mounted:
            changes += 1
        mounted = roll
    return changes, mounted


def _position(roll: int | None) -> int:
    """Return the roll's number, for measuring a distance. An empty machine comes just before the first roll."""
    return -1 if roll is None else roll
