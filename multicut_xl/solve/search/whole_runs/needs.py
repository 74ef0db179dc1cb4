"""A rebuild releases some runs from a plan, and keeps the rest. The needs are what new runs must make in their place.

A slot is a run without its length: a period, a mount and a pattern. A mount is a roll on a machine. An item's cost
curve gives its cost by its pieces made to date. Each of its breakpoints has a cost for each piece that is short of it,
and another for each piece above it.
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


class ItemCapsAndTrim:
    """This holds the most pieces worth making of each item, and its trim. Every rebuild of a model shares them."""

    def __init__(self, model: Model, relaxed: RelaxedSolution) -> None:
        self.worth_making_to_date = _pieces_worth_making(model)  # Items by periods.
        self.trim_factor = _trim_factors(model, relaxed)  # By item.


class Needs:
    """These are the pieces that the `released` runs made, that are worth making, and that the `kept` runs do not make.

    `items` has the indices of the items with such pieces. Every array here is by those items, or periods by them.
    """

    def __init__(
        self, model: Model, caps_and_trim: ItemCapsAndTrim, released: Mapping[Slot, float], kept: Mapping[Slot, float]
    ) -> None:
        """Work out the needs, and pick out the needed items' figures. Runs are given as web lengths by slot."""
        self.model = model
        kept_pieces = _pieces_to_date(model, kept, whole_cuts=True)  # A part of a cut makes no piece.
        needed = (_wanted_to_date(model, caps_and_trim, released, kept) - kept_pieces).clip(0)  # All items by periods.

        self.items = np.flatnonzero(needed.any(axis=1))
        # From here on the items are the last axis, as in the beam search's other arrays.
        self.pieces_to_date = np.maximum.accumulate(needed[self.items], axis=1).T  # It never falls.
        self.pieces_due_in_period = np.diff(self.pieces_to_date, axis=0, prepend=0)
        self.total_pieces = self.pieces_to_date[-1]
        self.kept_pieces_to_date = kept_pieces[self.items].T
        self.worth_making_to_date = caps_and_trim.worth_making_to_date[self.items].T
        self.cut_lengths = model.cut_lengths[self.items]
        self.trim_factor = caps_and_trim.trim_factor[self.items]


def _wanted_to_date(
    model: Model, caps_and_trim: ItemCapsAndTrim, released: Mapping[Slot, float], kept: Mapping[Slot, float]
) -> Floats:
    """Return the pieces that the kept and the new runs must make together, as items by periods."""
    from_released = _pieces_to_date(model, released, whole_cuts=False)
    from_kept = _pieces_to_date(model, kept, whole_cuts=False)  # Unlike in `Needs`, parts of cuts count here.
    # The runs' lengths may end within a cut. Round up, so that the new plan never makes less than the old one.
    from_old_plan = np.ceil(from_released + from_kept - QUANTITY_NOISE)
    # Want no more than is worth making, nor than the old plan made: a rebuild does not mend a shortage.
    wanted = np.minimum(caps_and_trim.worth_making_to_date, from_old_plan)
    return np.where(from_released > 0, wanted, 0)  # Nothing is wanted of an item before a released run made some.


def _trim_factors(model: Model, relaxed: RelaxedSolution) -> Floats:
    """Return each item's dual value in the relaxation, divided by the cost of its bare area on the cheapest roll.

    An item that causes much trim is above 1. The ratio is averaged over the periods, weighted by the pieces made.
    """
    space = model.pattern_space
    trim_factors = np.ones(model.item_count)
    roll_by_mount = model.mounts.roll_of
    supply_by_roll_and_period = model.paper_supply_to_date
    has_paper = supply_by_roll_and_period[roll_by_mount] > 0  # Mounts by periods.
    # A unit of web costs its price, plus the dual values of scarce paper and hours. With no paper, it cannot be had.
    web_costs = np.where(has_paper, relaxed.duals.full_cost_per_web(model), np.inf)  # Mounts by periods.
    lane_widths = space.lane_ticks  # By item. All widths are in one unit, ticks, which cancels in `bare_costs`.
    usable_roll_widths = space.usable_ticks  # By mount.
    piece_areas = lane_widths * model.cut_lengths
    for grade in space.grades:
        items = grade.items
        mounts = list(grade.mounts)
        cost_per_area = web_costs[mounts] / usable_roll_widths[mounts, None]  # Mounts by periods.
        bare_costs = np.outer(piece_areas[items], cost_per_area.min(axis=0))  # Items by periods.
        ratios = relaxed.duals.per_piece[items] / bare_costs.clip(LEAST_AREA_COST)
        ratios = ratios.clip(*tuning.TRIM_FACTOR_RANGE)  # A ratio far from 1 shows a shortage or a surplus, not trim.
        weights = relaxed.pieces_by_period[items] + QUANTITY_NOISE  # An item that is never made needs weights too.
        trim_factors[items] = np.average(ratios, axis=1, weights=weights)
    return trim_factors


def _pieces_worth_making(model: Model) -> Floats:
    """Return the whole pieces to date at which each cost curve stops falling, as items by periods."""
    negligible_saving = _negligible_savings(model)
    # While an item is short of all its breakpoints, one more piece saves the cost of being short of each.
    first_piece_saving = model.cost_curves.cost_per_piece_below.sum(axis=2)
    breakpoints, saving_afterwards = _savings_after_breakpoints(model, first_piece_saving)
    # No piece is of use past the highest breakpoint, so each curve has a flat part.
    is_flat_afterwards = saving_afterwards <= negligible_saving[..., None]
    first_flat = is_flat_afterwards.argmax(axis=2, keepdims=True)  # `argmax` finds the first that is true.
    pieces = np.take_along_axis(breakpoints, first_flat, axis=2).squeeze(axis=2)

    is_any_piece_worth_making = first_piece_saving > negligible_saving
    pieces = np.where(is_any_piece_worth_making, pieces, 0).clip(0)
    whole_pieces = np.ceil(pieces - QUANTITY_NOISE)
    return np.maximum.accumulate(whole_pieces, axis=1)  # Production to date cannot fall.


def _negligible_savings(model: Model) -> Floats:
    """Return, as items by periods, the saving at or below which a piece is not worth making."""
    problem = model.problem
    savings = np.full((model.item_count, model.period_count), SLOPE_NOISE)
    # An order may end a little under or over its quantity. The last period's cost curve values each such optional
    # piece at about its paper cost. The threshold is a little higher, so optional pieces are never worth making.
    tolerance_threshold = tuning.TOLERANCE_SAVING_FACTOR * problem.piece_paper_cost
    savings[:, -1] += np.where(problem.has_quantity_tolerance, tolerance_threshold, 0)
    return savings


def _savings_after_breakpoints(model: Model, first_piece_saving: Floats) -> tuple[Floats, Floats]:
    """Return the sorted breakpoints, and what a piece saves just past each, as items by periods by breakpoints."""
    curves = model.cost_curves
    order = curves.breakpoints.argsort(axis=2)
    breakpoints = np.take_along_axis(curves.breakpoints, order, axis=2)
    # Past a breakpoint, a piece no longer saves the cost below, and pays the cost above. So its saving drops by both.
    drops = np.take_along_axis(curves.cost_per_piece_above + curves.cost_per_piece_below, order, axis=2)
    return breakpoints, first_piece_saving[..., None] - drops.cumsum(axis=2)


def _pieces_to_date(model: Model, runs: Mapping[Slot, float], whole_cuts: bool) -> Floats:
    """Return what these runs have made by each period if every lane is cut to the run's end, as items by periods.

    With `whole_cuts`, each lane's cuts are rounded down.
    """
    rows = []
    for (period, _, pattern), length in runs.items():
        for item, lanes in pattern:
            rows.append((period, item, lanes, length))
    periods, items, lane_counts, run_lengths = np.array(rows, dtype=float).reshape(-1, 4).T  # Even with no rows.
    cuts = run_lengths / model.cut_lengths[items.astype(int)]
    if whole_cuts:
        cuts = np.floor(cuts + QUANTITY_NOISE)
    # Each lane's cell is numbered as if the result were flat, so that one call adds up all the pieces.
    cells = (items * model.period_count + periods).astype(int)
    pieces = np.bincount(cells, weights=lane_counts * cuts, minlength=model.item_count * model.period_count)
    return pieces.reshape(-1, model.period_count).cumsum(axis=1)
