"""Dynamic programming finds the order of one machine's rolls that takes the fewest changes over all the periods."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

# Rolls are numbered grade by grade, so a period that ends far from the roll that it starts on need mount no grade
# twice. To break ties that way, each roll of that distance earns this share of a change.
DISTANCE_REWARD = 1e-7
MOST_SAVED = 1.5  # The roll that a period starts on can save only one change. The half allows for the rewards.


class RollSequence(NamedTuple):
    """Each period so far has its roll `changes` and its last roll. `cost` is all the changes, less the rewards."""

    cost: float
    changes: tuple[int, ...]
    last_rolls: tuple[int | None, ...]


@lru_cache(maxsize=4096)
def fewest_changes(mounted: int | None, fixed: tuple[tuple[int, ...], ...], used: tuple[int, ...]) -> RollSequence:
    """Return the best order of rolls for a machine that starts with this roll `mounted`, or with None.

    Each period runs its `fixed` rolls in their order, and then the rolls that it has `used` in any order. Those are the
    bits of one number, so 0b101 is rolls 0 and 2.
    """
    best_by_last_roll = {mounted: RollSequence(0, (), ())}
    for fixed_rolls, bits in zip(fixed, used, strict=True):
        rolls = [roll for roll in range(bits.bit_length()) if bits & (1 << roll)]
        best_by_last_roll = _with_next_period(best_by_last_roll, fixed_rolls, rolls)
    return min(best_by_last_roll.values(), key=lambda order: order.cost)


def _with_next_period(
    best_by_last_roll: dict[int | None, RollSequence], fixed_rolls: tuple[int, ...], rolls: list[int]
) -> dict[int | None, RollSequence]:
    """Add one period to the best orders so far. Return the best for each roll that it can end on, cheapest first.

    After its `fixed_rolls`, the period takes one change for each of its `rolls`, and may end on any of them. One change
    is saved if it starts on one of those rolls, unless it runs others and then comes back to end on that one.
    """
    openings = []  # Each order so far, with the changes among the fixed runs, and the roll that those leave mounted.
    for last_roll, order in best_by_last_roll.items():
        fixed_changes, start = _after_fixed(last_roll, fixed_rolls)
        openings.append((order, fixed_changes, start))
    least_cost = min(order.cost + fixed_changes for order, fixed_changes, _ in openings)

    best_by_end: dict[int | None, RollSequence] = {}
    for order, fixed_changes, start in openings:
        if order.cost + fixed_changes > least_cost + MOST_SAVED:  # This order can never catch up.
            continue
        ends: Sequence[int | None] = rolls if rolls else (start,)  # With no runs, the roll stays mounted.
        for end in ends:
            changes = fixed_changes + len(rolls)
            comes_back_to_start = start == end and len(rolls) > 1
            if start in rolls and not comes_back_to_start:
                changes -= 1
            distance = abs(_position(end) - _position(start))
            cost = order.cost + changes - DISTANCE_REWARD * distance
            if end not in best_by_end or cost < best_by_end[end].cost:
                best_by_end[end] = RollSequence(cost, (*order.changes, changes), (*order.last_rolls, end))
    cheapest_first = sorted(best_by_end.values(), key=lambda order: order.cost)
    return {order.last_rolls[-1]: order for order in cheapest_first}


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
