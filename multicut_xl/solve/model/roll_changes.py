"""The order of one machine's rolls that takes the fewest changes over all the periods."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

FAR = 1e-7  # Of a change. Rolls are numbered grade by grade, so ending far from the start makes no grade come twice.


class Mountings(NamedTuple):
    """For each period so far, the number of roll `changes` and the roll on which it ends. `cost` is about their sum."""

    cost: float
    changes: tuple[int, ...]
    last_rolls: tuple[int | None, ...]


@lru_cache(maxsize=4096)
def fewest_changes(mounted: int | None, fixed: tuple[tuple[int, ...], ...], used: tuple[int, ...]) -> Mountings:
    """Return the best order, where each period runs its `fixed` rolls first, and then each of the bits of `used`.

    A change is saved where a period starts on the roll that the one before ended on. It cannot then end on it too.
    """
    best_by_last_roll = {mounted: Mountings(0, (), ())}
    for fixed_rolls, bits in zip(fixed, used, strict=True):
        rolls = [roll for roll in range(bits.bit_length()) if bits >> roll & 1]
        starts = [(path, *_after_fixed(last, fixed_rolls)) for last, path in best_by_last_roll.items()]
        least = min(path.cost + count for path, count, _ in starts)
        found: dict[int | None, Mountings] = {}
        for path, count, start in starts:
            if path.cost + count > least + 1.5:  # The roll that it starts on can save only one change.
                continue
            ends: Sequence[int | None] = rolls if rolls else (start,)
            for end in ends:
                today = count + len(rolls)
                if start in rolls and (start != end or len(rolls) == 1):
                    today -= 1
                cost = path.cost + today - FAR * abs(_position(end) - _position(start))
                if end not in found or cost < found[end].cost:
                    found[end] = Mountings(cost, (*path.changes, today), (*path.last_rolls, end))
        best_by_last_roll = dict(sorted(found.items(), key=lambda entry: entry[1].cost))
    return next(iter(best_by_last_roll.values()))


def _after_fixed(mounted: int | None, rolls: tuple[int, ...]) -> tuple[int, int | None]:
    """Return the changes that running these rolls in order takes, and the roll that is mounted afterwards."""
    count = 0
    for roll in rolls:
        if roll != mounted:
            count += 1
        mounted = roll
    return count, mounted


def _position(roll: int | None) -> int:
    return -1 if roll is None else roll
