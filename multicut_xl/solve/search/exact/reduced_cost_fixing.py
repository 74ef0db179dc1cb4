"""Reduced-cost fixing finds the slots that a cheaper plan could use. Where they are few, CBC is given all of them.

Any plan costs at least the relaxation's optimum plus the reduced costs of its runs. So a slot is of no use if even its
shortest run has a reduced cost above a limit: the cost to beat, less that optimum.

A slot is a run without its length: a period, a mount and a pattern. A mount is a roll on a machine. Only maximal
patterns are listed, to which no lane can be added. Some plans also need narrower ones, with lanes taken off.

In CBC's program, all of an item's lanes in a run get the same number of cuts. If that is 0, the item is idle: it drops
out of the run, and its width becomes trim.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from multicut_xl.arrays import Floats, Ints
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue, Pattern
from multicut_xl.solve.programs.relaxation import RelaxedSolution
from multicut_xl.solve.search import tuning

GAP_NOISE = 1e-6  # The relaxation's cost and dual values may be out by this much.


def slots_that_could_improve(
    model: Model, relaxed: RelaxedSolution, allowed_patterns: Catalogue | None, cost_to_beat: float
) -> list[Slot] | None:
    """Return every slot that a plan of at most this cost could use, or None if they are too many.

    `relaxed` must be the relaxation's optimum. If `allowed_patterns` are given, only those count.
    """
    listed = allowed_patterns if allowed_patterns else model.pattern_space.all_maximal_patterns
    if listed is None:  # The patterns are too many even to list.
        return None
    most_slots = _most_slots(model)
    most_narrower_patterns = tuning.NARROWER_PATTERNS_PER_SLOT * most_slots
    if _needs_narrower_patterns(model) and _narrower_pattern_count(listed) > most_narrower_patterns:
        return None
    reduced_cost_limit = cost_to_beat - relaxed.cost + GAP_NOISE
    slots = []
    for period in model.runnable_periods:
        for slot in _slots_below_limit(model, relaxed, listed, period, reduced_cost_limit):
            slots.append(slot)
            if len(slots) > most_slots:
                return None
    return slots


def _most_slots(model: Model) -> int:
    """Return how many slots CBC can be given.

    It can take many more in plain cutting stock, where a slot is one integer variable: its cuts across the whole web.
    """
    has_cost_per_run = model.charges.has_any or model.mounts.min_run_length.any()
    is_plain_cutting_stock = model.is_single_length_cut_job and not has_cost_per_run
    return tuning.MOST_SLOTS_OF_ONE_VARIABLE if is_plain_cutting_stock else tuning.MOST_SLOTS


def _narrower_pattern_count(listed: Catalogue) -> float:
    """Return how many patterns there are if each item of a listed one may keep from none to all of its lanes."""
    choices = listed.lanes + 1.0  # A column has one pattern's lane counts, padded with zeros.
    return choices.prod(axis=0).sum()


def _needs_narrower_patterns(model: Model) -> bool:
    """Return whether the best plan may need a listed pattern with some of its lanes taken off."""
    if model.problem.settings.method == "heuristic-patterns":  # Only the heuristics' own patterns are allowed.
        return False
    spare_pieces_are_free = model.is_cut_job  # The `cut` job has no stock to hold. The `plan` job pays for it.
    do_listed_patterns_suffice = spare_pieces_are_free and _is_idling_harmless(model)
    return not do_listed_patterns_suffice


def _is_idling_harmless(model: Model) -> bool:
    """Return whether an idle item is as good as one that is left out of the pattern.

    It is not if a run's charges depend on which items it has, or if the added trim could break a limit.
    """
    return not (model.charges_depend_on_lanes or model.pattern_space.has_trim_limit)


def _slots_below_limit(
    model: Model, relaxed: RelaxedSolution, listed: Catalogue, period: int, reduced_cost_limit: float
) -> Iterator[Slot]:
    """Yield the period's slots whose shortest run has a reduced cost below the limit."""
    # Both are for a unit of web length: its cost by mount, and what one lane earns by item.
    web_costs = relaxed.duals.full_cost_per_web(model)[:, period]
    lane_values = relaxed.duals.per_piece[:, period] / model.cut_lengths
    needs_narrower = _needs_narrower_patterns(model)
    # CBC can let all of an item's lanes idle. If that is harmless, patterns without the item need not be listed.
    fewest_lanes = 1 if _is_idling_harmless(model) else 0
    seen = set()  # Two listed patterns can narrow to the same one.
    # No lane value is negative, so taking lanes off never lowers a reduced cost. Sift the listed patterns first.
    for index in _listed_below_limit(model, listed, web_costs, lane_values, reduced_cost_limit).tolist():
        mount, listed_pattern = listed[index]
        patterns = _narrower_patterns(listed_pattern, fewest_lanes) if needs_narrower else [listed_pattern]
        for pattern in patterns:
            if (mount, pattern) in seen:
                continue
            reduced_cost = _reduced_cost_of_shortest_run(model, mount, pattern, web_costs, lane_values)
            if reduced_cost < reduced_cost_limit and model.pattern_space.is_within_trim(mount, pattern):
                seen.add((mount, pattern))
                yield period, mount, pattern


def _reduced_cost_of_shortest_run(
    model: Model, mount: int, pattern: Pattern, web_costs: Floats, lane_values: Floats
) -> float:
    """Return the reduced cost of running the pattern for one cut, or for the mount's minimum if that is longer."""
    value_per_web = sum(lane_values[item] * lanes for item, lanes in pattern)
    shortest_cut = min(model.cut_lengths[item] for item, _ in pattern)
    shortest_run = max(model.mounts.min_run_length[mount], shortest_cut)
    return (web_costs[mount] - value_per_web) * shortest_run


def _listed_below_limit(
    model: Model, listed: Catalogue, web_costs: Floats, lane_values: Floats, reduced_cost_limit: float
) -> Ints:
    """Return the indices of the listed patterns whose shortest run has a reduced cost below the limit."""
    # A column of `listed.items` and `listed.lanes` is one pattern, padded with entries that have no lanes.
    shortest_cuts = np.where(listed.lanes > 0, model.cut_lengths[listed.items], np.inf).min(axis=0)
    shortest_runs = np.maximum(shortest_cuts, model.mounts.min_run_length[listed.mounts])
    reduced_costs = (web_costs[listed.mounts] - listed.pattern_values(lane_values)) * shortest_runs
    return np.flatnonzero(reduced_costs < reduced_cost_limit)


def _narrower_patterns(pattern: Pattern, fewest_lanes: int) -> Iterator[Pattern]:
    """Yield the pattern, and each that has fewer lanes of some items, down to `fewest_lanes` of each."""
    items = [item for item, _ in pattern]
    options_by_item = [range(lanes, fewest_lanes - 1, -1) for _, lanes in pattern]
    for lane_counts in product(*options_by_item):
        narrower = tuple((item, lanes) for item, lanes in zip(items, lane_counts, strict=True) if lanes)
        if narrower:
            yield narrower
