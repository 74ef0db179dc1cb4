"""Which slots a cheaper plan could use. Where they are few, CBC is given the whole integer program."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.patterns.catalogue import Catalogue, Pattern
from multicut_xl.solve.programs.relaxation import Relaxed
from multicut_xl.solve.search import tuning


def hopeful_slots(model: Model, relaxed: Relaxed, among: Catalogue | None, cost: float) -> list[Slot] | None:
    """Return every slot that a plan of at most this `cost` could use, or None if they are too many.

    `relaxed` is the optimum over all patterns: any plan costs at least that, plus its runs' reduced costs.
    """
    listed = among or model.patterns.listed
    if listed is None:
        return None
    has_plain_sets = model.counts_sets and not model.charges.any and not model.mounts.min_run.any()
    most = tuning.SLOTS_OF_SETS if has_plain_sets else tuning.SLOTS
    fewest_lanes = _fewest_lanes(model)
    if fewest_lanes is not None and (listed.lanes + 1.0).prod(axis=0).sum() > tuning.PARTS_PER_SLOT * most:
        return None
    gap = cost - relaxed.cost + 1e-6
    slots = (slot for period in model.open_periods for slot in _within_gap(model, relaxed, listed, period, gap))
    hopeful = list(islice(slots, most + 1))
    return hopeful if len(hopeful) <= most else None


def _fewest_lanes(model: Model) -> int | None:
    """Return the fewest lanes that an item of a full pattern may be better with, or None if full patterns will do."""
    if model.problem.settings.method == "heuristic-patterns":
        return None
    if model.charges.split or model.charges.new or model.patterns.limits_trim:
        return 0
    return None if model.must_cover else 1  # Spare pieces are free in a `cut`.


def _within_gap(model: Model, relaxed: Relaxed, listed: Catalogue, period: int, gap: float) -> Iterator[Slot]:
    """Yield the period's slots whose shortest run loses less than the gap."""
    web_cost = relaxed.prices.of_web(model)[:, period]
    worth = relaxed.prices.pieces[:, period] / model.lengths
    shortest = np.where(listed.lanes > 0, model.lengths[listed.items], np.inf).min(axis=0)
    shortest = np.maximum(shortest, model.mounts.min_run[listed.mount])
    losses = (web_cost[listed.mount] - listed.worth(worth)) * shortest
    seen = set()
    for n in np.flatnonzero(losses < gap).tolist():
        mount, full = listed[n]
        for pattern in _parts(full, _fewest_lanes(model)):
            reduced_cost = web_cost[mount] - sum(worth[item] * lanes for item, lanes in pattern)
            length = max(model.mounts.min_run[mount], min(model.lengths[item] for item, _ in pattern))
            if (mount, pattern) not in seen and reduced_cost * length < gap:
                seen.add((mount, pattern))
                if model.patterns.within_trim(mount, pattern):
                    yield period, mount, pattern


def _parts(full: Pattern, fewest_lanes: int | None) -> Iterator[Pattern]:
    """Yield the pattern, and each that has fewer lanes of some of its items."""
    if fewest_lanes is None:
        yield full
        return
    options = ([(item, count) for count in range(lanes, fewest_lanes - 1, -1)] for item, lanes in full)
    for choice in product(*options):
        pattern = tuple((item, count) for item, count in choice if count)
        if pattern:
            yield pattern
