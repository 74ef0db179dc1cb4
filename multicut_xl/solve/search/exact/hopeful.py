"""Reduced-cost fixing finds the slots that a cheaper plan could use. Where they are few, CBC is given all of them.

A slot is a run without its length: a period, a mount and a pattern. A mount is a roll on a machine.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue, Pattern
from multicut_xl.solve.programs.relaxation import Relaxed
from multicut_xl.solve.search import tuning

GAP_NOISE = 1e-6  # The relaxation's cost and prices may be out by this much.


def hopeful_slots(model: Model, relaxed: Relaxed, among: Catalogue | None, cost: float) -> list[Slot] | None:
    """Return every slot that a plan of at most this `cost` could use, or None if they are too many.

    `relaxed` is the optimum over all patterns: any plan costs at least that, plus its runs' reduced costs. If `among`
    is given, only its patterns count.
    """
    listed = among if among else model.patterns.listed
    if listed is None:
        return None
    has_plain_sets = model.counts_sets and not model.charges.any and not model.mounts.min_run.any()
    most_slots = tuning.SLOTS_OF_SETS if has_plain_sets else tuning.SLOTS
    if _fewest_lanes(model) is not None:
        narrower_pattern_count = (listed.lanes + 1.0).prod(axis=0).sum()
        if narrower_pattern_count > tuning.PARTS_PER_SLOT * most_slots:
            return None
    gap = cost - relaxed.cost + GAP_NOISE
    slots = []
    for period in model.open_periods:
        for slot in _slots_within_gap(model, relaxed, listed, period, gap):
            slots.append(slot)
            if len(slots) > most_slots:
                return None
    return slots


def _fewest_lanes(model: Model) -> int | None:
    """Return the fewest lanes that are tried for an item of a listed pattern, or None if only its own are."""
    if model.problem.settings.method == "heuristic-patterns":
        return None
    if model.charges_depend_on_lanes or model.patterns.limits_trim:
        return 0  # A run must then cut all its lanes, so to leave an item out takes another pattern.
    if model.must_cover:
        return None  # Spare pieces are free in a `cut`.
    return 1


def _slots_within_gap(model: Model, relaxed: Relaxed, listed: Catalogue, period: int, gap: float) -> Iterator[Slot]:
    """Yield the period's slots whose shortest run has a reduced cost below the gap."""
    web_cost = relaxed.prices.of_web(model)[:, period]
    lane_values = relaxed.prices.pieces[:, period] / model.lengths
    min_run = model.mounts.min_run
    # A narrower pattern loses at least as much as its listed one, so the listed ones are sifted first, all at once.
    shortest_cuts = np.where(listed.lanes > 0, model.lengths[listed.items], np.inf).min(axis=0)
    shortest_runs = np.maximum(shortest_cuts, min_run[listed.mount])
    losses = (web_cost[listed.mount] - listed.worth(lane_values)) * shortest_runs
    fewest_lanes = _fewest_lanes(model)
    seen = set()
    for number in np.flatnonzero(losses < gap).tolist():
        mount, listed_pattern = listed[number]
        for pattern in _narrower_patterns(listed_pattern, fewest_lanes):
            if (mount, pattern) in seen:
                continue
            worth = sum(lane_values[item] * lanes for item, lanes in pattern)
            shortest_cut = min(model.lengths[item] for item, _ in pattern)
            loss = (web_cost[mount] - worth) * max(min_run[mount], shortest_cut)
            if loss < gap and model.patterns.within_trim(mount, pattern):
                seen.add((mount, pattern))
                yield period, mount, pattern


def _narrower_patterns(pattern: Pattern, fewest_lanes: int | None) -> Iterator[Pattern]:
    """Yield the pattern, and each that has fewer lanes of some items, down to `fewest_lanes` if that is given."""
    if fewest_lanes is None:
        yield pattern
        return
    items = [item for item, _ in pattern]
    options_by_item = [range(lanes, fewest_lanes - 1, -1) for _, lanes in pattern]
    for lane_counts in product(*options_by_item):
        narrower = tuple((item, lanes) for item, lanes in zip(items, lane_counts, strict=True) if lanes)
        if narrower:
            yield narrower
