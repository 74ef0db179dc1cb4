"""Reduced-cost fixing finds the slots that a cheaper plan could use. Where they are few, CBC is given all of them.

A slot is a run without its length: a period, a mount and a pattern. A mount is a roll on a machine. The `listed`
patterns are those to which no lane can be added, so some plans also need narrower ones, with lanes taken off.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue, Pattern
from multicut_xl.solve.programs.relaxation import RelaxedSolution
from multicut_xl.solve.search import tuning

GAP_NOISE = 1e-6  # The relaxation's cost and prices may be out by this much.


def hopeful_slots(model: Model, relaxed: RelaxedSolution, among: Catalogue | None, cost: float) -> list[Slot] | None:
    """Return every slot that a plan of at most this `cost` could use, or None if they are too many.

    `relaxed` is the optimum over all patterns: any plan costs at least that, plus its runs' reduced costs. If `among`
    is given, only its patterns count.
    """
    listed = among if among else model.pattern_space.all_maximal_patterns
    if listed is None:  # The patterns are too many even to list.
        return None
    # In a `cut` of one length with no charges, a slot is just one whole number, so CBC can take many more.
    has_plain_sets = (
        model.is_single_length_cut_job and not model.charges.has_any and not model.mounts.min_run_length.any()
    )
    most_slots = tuning.SLOTS_OF_SETS if has_plain_sets else tuning.SLOTS
    if _needs_narrower_patterns(model):
        # Each item of a pattern may keep any number of its lanes, from none to all.
        # `lanes` is places by patterns, and an empty place gives a factor of 1.
        narrower_pattern_count = (listed.lanes + 1.0).prod(axis=0).sum()
        if narrower_pattern_count > tuning.PARTS_PER_SLOT * most_slots:
            return None
    gap = cost - relaxed.cost + GAP_NOISE
    slots = []
    for period in model.runnable_periods:
        for slot in _slots_within_gap(model, relaxed, listed, period, gap):
            slots.append(slot)
            if len(slots) > most_slots:
                return None
    return slots


def _needs_narrower_patterns(model: Model) -> bool:
    """Return whether the best plan may need a listed pattern with some of its lanes taken off."""
    if model.problem.settings.method == "heuristic-patterns":  # Only the heuristics' own patterns are allowed.
        return False
    if _must_cut_every_lane(model):
        return True
    return not model.is_cut_job  # Spare pieces are free in a `cut`, but in a week they cost holding.


def _must_cut_every_lane(model: Model) -> bool:
    """Return whether a run's charges or its trim depend on which lanes it cuts, so that none may stay idle."""
    return model.charges_depend_on_lanes or model.pattern_space.has_trim_limit


def _slots_within_gap(
    model: Model, relaxed: RelaxedSolution, listed: Catalogue, period: int, gap: float
) -> Iterator[Slot]:
    """Yield the period's slots whose shortest run has a reduced cost below the gap."""
    web_cost = relaxed.duals.full_cost_per_web(model)[:, period]
    lane_values = relaxed.duals.per_piece[:, period] / model.cut_lengths
    min_run = model.mounts.min_run_length
    # A narrower pattern loses at least as much as its listed one, so the listed ones are sifted first, all at once.
    # `lanes` and `items` are places by patterns, so this is by pattern.
    shortest_cuts = np.where(listed.lanes > 0, model.cut_lengths[listed.items], np.inf).min(axis=0)
    shortest_runs = np.maximum(shortest_cuts, min_run[listed.mounts])
    losses = (web_cost[listed.mounts] - listed.pattern_values(lane_values)) * shortest_runs
    needs_narrower = _needs_narrower_patterns(model)
    fewest_lanes = 0 if _must_cut_every_lane(model) else 1  # Where a lane may stay idle, no item need be left out.
    seen = set()
    for number in np.flatnonzero(losses < gap).tolist():
        mount, listed_pattern = listed[number]
        patterns = _narrower_patterns(listed_pattern, fewest_lanes) if needs_narrower else [listed_pattern]
        for pattern in patterns:
            if (mount, pattern) in seen:
                continue
            worth = sum(lane_values[item] * lanes for item, lanes in pattern)
            shortest_cut = min(model.cut_lengths[item] for item, _ in pattern)
            loss = (web_cost[mount] - worth) * max(min_run[mount], shortest_cut)
            if loss < gap and model.pattern_space.is_within_trim(mount, pattern):
                seen.add((mount, pattern))
                yield period, mount, pattern


def _narrower_patterns(pattern: Pattern, fewest_lanes: int) -> Iterator[Pattern]:
    """Yield the pattern, and each that has fewer lanes of some items, down to `fewest_lanes` of each."""
    items = [item for item, _ in pattern]
    options_by_item = [range(lanes, fewest_lanes - 1, -1) for _, lanes in pattern]
    for lane_counts in product(*options_by_item):
        narrower = tuple((item, lanes) for item, lanes in zip(items, lane_counts, strict=True) if lanes)
        if narrower:
            yield narrower
