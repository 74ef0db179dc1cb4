"""Dynamic programming finds the sequence of one machine's rolls that takes the fewest changes over all the periods."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

TIE_REWARD = 1e-7  # This share of a change is so small that it only breaks ties.
MOST_CHANGES_SAVED = 1.5  # The roll that a period starts on can save only one change. The half allows for the rewards.


class RollSequence(NamedTuple):
    """Each period so far has its roll `changes` and its last roll. `cost` is all the changes, less the rewards."""

    cost: float
    changes: tuple[int, ...]
    last_rolls: tuple[int | None, ...]


class _Opening(NamedTuple):
    """After this `sequence`, the next period's fixed runs take `fixed_changes`, and leave the `mounted` roll on."""

    sequence: RollSequence
    fixed_changes: int
    mounted: int | None


@lru_cache(maxsize=4096)
def fewest_changes(
    starting_roll: int | None, fixed_rolls_by_period: tuple[tuple[int, ...], ...], roll_bits_by_period: tuple[int, ...]
) -> RollSequence:
    """Return the sequence of one machine's rolls with the fewest changes. `starting_roll` is None if none is known.

    Each period runs its fixed rolls in their order, and then its other rolls in any order. The other rolls are given as
    the bits of one number, so 0b101 is rolls 0 and 2.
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
    best_by_end: dict[int | None, RollSequence] = {}
    for sequence, fixed_changes, start in _promising_openings(best_by_last_roll, fixed_rolls):
        ends: Sequence[int | None] = rolls if rolls else (start,)  # With no runs, the roll stays mounted.
        for end in ends:
            changes = fixed_changes + _changes_to_run_all(rolls, start, end)
            cost = sequence.cost + changes - _tie_reward(start, end)
            if end not in best_by_end or cost < best_by_end[end].cost:
                best_by_end[end] = RollSequence(cost, (*sequence.changes, changes), (*sequence.last_rolls, end))
    # The next period keeps the first of two that tie, so hand on the cheapest first.
    cheapest_first = sorted(best_by_end.values(), key=lambda sequence: sequence.cost)
    return {sequence.last_rolls[-1]: sequence for sequence in cheapest_first}


def _promising_openings(
    best_by_last_roll: dict[int | None, RollSequence], fixed_rolls: tuple[int, ...]
) -> list[_Opening]:
    """Return each sequence with the fixed rolls run after it. Leave out a sequence that can no longer be the best."""
    openings = []
    costs = []
    for last_roll, sequence in best_by_last_roll.items():
        fixed_changes, mounted = _after_fixed(last_roll, fixed_rolls)
        openings.append(_Opening(sequence, fixed_changes, mounted))
        costs.append(sequence.cost + fixed_changes)
    highest_cost = min(costs) + MOST_CHANGES_SAVED
    return [opening for opening, cost in zip(openings, costs, strict=True) if cost <= highest_cost]


def _tie_reward(start: int | None, end: int | None) -> float:
    """Return a tiny reward for ending a period on a roll whose number is far from that of its first roll.

    Rolls are numbered grade by grade, so a far roll is likely to be of another grade. Say that 0 and 1 are kraft, 2 is
    liner, and a period starts on 0. The order 0, 1, 2 is better than 0, 2, 1, which leaves kraft and comes back to it.
    """
    return TIE_REWARD * abs(_position(end) - _position(start))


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
