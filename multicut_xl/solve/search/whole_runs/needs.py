"""Some runs are released from a plan, and the rest are kept. The needs are what new runs must make in their place.

A slot is a run without its length: a period, a mount and a pattern. A kink is a number of pieces at which the slope
of an item's cost curve changes.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.solve.model.charges import Slot
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.programs.relaxation import RelaxedSolution
from multicut_xl.solve.search import tuning

QUANTITY_NOISE = 1e-6  # In pieces or cuts: what arithmetic with fractions may add or lose.
SLOPE_NOISE = 1e-9  # A curve that falls by less than this for each piece is flat.
LEAST_AREA_COST = 1e-12  # Free paper costs this, so that its cost can be divided by.


class Targets:
    """These figures are the same for every rebuild of a model's plans, so they are worked out once."""

    def __init__(self, model: Model, relaxed: RelaxedSolution) -> None:
        self.to_date = _pieces_worth_making(model)  # Items by periods: the pieces worth having by then.
        self.awkwardness = _awkwardness(model, relaxed)  # By item: a factor on its paper, for the trim that it causes.


class Needs:
    """These are the pieces that the `released` runs made, that are worth making, and that the `kept` runs do not make.

    `items` has the numbers of the items with such pieces. The item axis of every array here has only those.
    """

    def __init__(self, model: Model, targets: Targets, released: Mapping[Slot, float], kept: Mapping[Slot, float]):
        """Take the kept runs' pieces off what is wanted by each period. Runs are given as web lengths by slot."""
        self.model = model
        self.targets = targets
        # These are pieces to date, as all the model's items by periods.
        from_released = _pieces_to_date(model, released, whole_cuts=False)
        from_kept = _pieces_to_date(model, kept, whole_cuts=False)
        surely_from_kept = _pieces_to_date(model, kept, whole_cuts=True)
        from_whole_plan = np.ceil(from_released + from_kept - QUANTITY_NOISE)
        # Want no more than is worth making, nor than the plan made. A rebuild only replaces pieces, and leaves any
        # shortage that the plan has already to the other moves.
        wanted = np.minimum(targets.to_date, from_whole_plan)
        # Only the kept runs' whole cuts count, and nothing is needed of an item before a released run made some.
        needed = np.where(from_released > 0, wanted - surely_from_kept, 0).clip(0)

        self.items = np.flatnonzero(needed.any(axis=1))
        self.to_date = np.maximum.accumulate(needed[self.items], axis=1).T  # Periods by items. It never falls.
        self.lots = np.diff(self.to_date, axis=0, prepend=0)  # Periods by items: the pieces that fall due in each.
        self.total = self.to_date[-1]  # By item: all the pieces that are needed.
        self.cut_lengths = model.cut_lengths[self.items]  # By item.
        self.kept_to_date = surely_from_kept[self.items]  # Items by periods.


def _awkwardness(model: Model, relaxed: RelaxedSolution) -> Floats:
    """Return each item's price in the relaxation, divided by the cost of its bare area on the cheapest roll.

    An item that causes much trim is above 1. The ratio is averaged over the periods, weighted by the pieces made.
    """
    awkwardness = np.ones(len(model.cut_lengths))
    has_paper = model.paper_supply_to_date[model.mounts.roll_of] > 0  # Mounts by periods.
    web_cost = np.where(has_paper, relaxed.duals.full_cost_per_web(model), np.inf)
    piece_area = model.pattern_space.lane_ticks * model.cut_lengths
    for grade in model.pattern_space.grades:
        items = grade.items
        mounts = list(grade.mounts)
        cost_per_area = web_cost[mounts] / model.pattern_space.usable_ticks[mounts, None]  # Mounts by periods.
        bare_cost = np.outer(piece_area[items], cost_per_area.min(axis=0))  # Items by periods.
        ratios = relaxed.duals.per_piece[items] / bare_cost.clip(LEAST_AREA_COST)
        weights = relaxed.pieces_by_period[items] + QUANTITY_NOISE  # An item that is never made needs weights too.
        awkwardness[items] = np.average(ratios.clip(*tuning.AWKWARDNESS), axis=1, weights=weights)
    return awkwardness


def _pieces_worth_making(model: Model) -> Floats:
    """Return the whole pieces to date at which each cost curve stops falling, as items by periods.

    In the last period, a piece within a tolerance saves only about what its paper costs. So a curve that falls that
    gently counts as flat.
    """
    curves = model.cost_curves
    first_saving = curves.cost_per_piece_below.sum(axis=2)  # Items by periods: what a piece saves below all the kinks.
    negligible_saving = np.full(first_saving.shape, SLOPE_NOISE)
    negligible_saving[:, -1] += (
        tuning.TOLERANCE_SLOPE * model.problem.piece_paper_cost * model.problem.has_quantity_tolerance
    )

    # These are items by periods by kinks, from the lowest kink up. At each, the saving drops by `over` plus `under`.
    order = curves.breakpoints.argsort(axis=2)
    kinks = np.take_along_axis(curves.breakpoints, order, axis=2)
    drops = np.take_along_axis(curves.cost_per_piece_above + curves.cost_per_piece_below, order, axis=2)
    saving_after_kink = first_saving[..., None] - drops.cumsum(axis=2)
    is_flat_after_kink = saving_after_kink <= negligible_saving[..., None]

    first_flat_kink = is_flat_after_kink.argmax(axis=2, keepdims=True)  # `argmax` finds the first that is true.
    pieces = np.take_along_axis(kinks, first_flat_kink, axis=2).squeeze(axis=2)
    pieces = np.where(first_saving > negligible_saving, pieces, 0).clip(0)
    whole_pieces = np.ceil(pieces - QUANTITY_NOISE)
    return np.maximum.accumulate(whole_pieces, axis=1)  # Production to date cannot fall.


def _pieces_to_date(model: Model, lengths: Mapping[Slot, float], whole_cuts: bool) -> Floats:
    """Return what runs of these `lengths` have made by each period if no lane stops early, as items by periods.

    With `whole_cuts`, each lane's cuts are rounded down.
    """
    rows = []
    for (period, _, pattern), length in lengths.items():
        for item, lanes in pattern:
            rows.append((period, item, lanes, length))
    periods, items, lane_counts, run_lengths = np.array(rows, dtype=float).reshape(-1, 4).T  # Even with no rows.
    cuts = run_lengths / model.cut_lengths[items.astype(int)]
    if whole_cuts:
        cuts = np.floor(cuts + QUANTITY_NOISE)
    # Each lane's cell is numbered as if the result were flat, so that one call adds up all the pieces.
    cells = (items * model.period_count + periods).astype(int)
    pieces = np.bincount(cells, weights=lane_counts * cuts, minlength=len(model.cut_lengths) * model.period_count)
    return pieces.reshape(-1, model.period_count).cumsum(axis=1)
