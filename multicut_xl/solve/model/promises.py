"""The curves of this module steer the search towards whole shipments.

The true cost of order lines is not convex: a late line pays the same however few pieces it lacks, and a line takes
pieces only until it ships. But once it is settled when each line is to ship, convex curves can follow that cost. A
curve gives an item's cost by its pieces made to date, and a kink is where its slope changes.

A line has ordered its `wanted` pieces, and may ship with any number from its `least` to its `most`. It pays its late
charge for each period in which it is late. Prices here are lines by periods, for one piece that a line lacks. A line's
even price is its late charge spread over all its `least` pieces.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.output import Output
from multicut_xl.problem import UNDERRUN_COST_FACTOR, Problem
from multicut_xl.solve.model.curves import (
    Tolerance,
    add_curves,
    for_new_runs,
    good_pieces_without_new_runs,
    in_cut_pieces,
    with_cost_below,
    with_shortfall,
    with_tolerance,
    without_needless_breakpoints,
)
from multicut_xl.solve.model.lateness import can_be_late, late_charge_per_piece, missing_piece_curves, priority_premiums
from multicut_xl.solve.model.noise import PIECE_NOISE
from multicut_xl.solve.model.objective import Model
from multicut_xl.stances import StockCostCurves, stock_curves_for_search

# A missing piece costs at most so many runs of its own. Steeper prices change no plan, and strain the linear programs.
STEEPEST_PROMISED = 40
STEEPEST_LATE = 2  # That is enough to pay for a run, and too little to take pieces from a promised line.
GENTLE_FACTOR = 20  # Times its even price: enough to keep a line on time, unless a steeper price takes its hours.


class Promises(NamedTuple):
    """Each line is to ship its `pieces` in its `period`. One that never ships has the period after the last."""

    period: Ints
    pieces: Floats

    @classmethod
    def as_ordered(cls, problem: Problem) -> Promises:
        """Promise each line what it ordered, when it is due. An overdue line gets the first period."""
        return cls(problem.line_arrays.period.clip(0), problem.line_arrays.wanted_pieces)

    @classmethod
    def kept_by(cls, output: Output) -> Promises:
        """Promise each line what it ships in this output, and when. No line is promised less than its least."""
        never = len(output.problem.periods)
        shipments = output.shipping.shipments
        periods = np.array([never if shipment.ship_period is None else shipment.ship_period for shipment in shipments])
        pieces = np.array([shipment.pieces for shipment in shipments])
        return cls(periods, np.maximum(pieces, output.problem.line_arrays.fewest_accepted))

    def with_no_underruns(self, problem: Problem) -> Promises:
        """Return these promises with no line below what it ordered."""
        return self._replace(pieces=np.maximum(self.pieces, problem.line_arrays.wanted_pieces))

    def with_line_moved(self, line: int, period: int) -> Promises:
        """Return these promises, but with this one line promised for this period."""
        periods = self.period.copy()
        periods[line] = period
        return self._replace(period=periods)

    def must_have_shipped(self, problem: Problem) -> Bools:
        """Return, as lines by periods, where a line would break its promise if it had not shipped."""
        is_promised_by_then = np.arange(len(problem.periods)) >= self.period[:, None]
        return can_be_late(problem) & is_promised_by_then

    def is_late(self, problem: Problem) -> Bools:
        """Return, as lines by periods, where a line is late even though it keeps its promise."""
        return can_be_late(problem) & ~self.must_have_shipped(problem)


def steep_penalties(model: Model, promises: Promises) -> Floats:
    """Price each piece that a line lacks at its whole late charge from its promised period on, and at 0 before."""
    whole_charge = _late_charge_per_piece(model, pieces=1.0, most_runs=STEEPEST_PROMISED)
    return np.where(promises.must_have_shipped(model.problem), whole_charge, 0)


def gentle_penalties(model: Model, promises: Promises) -> Floats:
    """Return prices that keep these promises, but give way to a steep price. The largest lines give way first."""
    return np.minimum(GENTLE_FACTOR * late_charge_per_piece(model.problem), steep_penalties(model, promises))


def catch_up_penalties(model: Model, output: Output) -> Floats:
    """Price this output's promises steeply, and spread each late line's charge over the pieces that it lacks."""
    problem = model.problem
    terms = problem.line_arrays
    promises = Promises.kept_by(output)
    # A line lacks its item's backlog, but no more than its own least.
    pieces_lacking = np.minimum(output.backlog_pieces[terms.item], terms.fewest_accepted[:, None]).clip(1)
    spread_charge = _late_charge_per_piece(model, pieces_lacking, most_runs=STEEPEST_LATE)
    late_prices = np.where(promises.is_late(problem), spread_charge, 0)
    return steep_penalties(model, promises) + late_prices


def steered_model(model: Model, promises: Promises, prices: Floats) -> Model:
    """Return the model with curves for these promises, and with these prices on the pieces that lines lack."""
    problem = model.problem
    lateness = missing_piece_curves(problem, prices + priority_premiums(problem))
    # These curves count all good pieces. The search counts those that its new runs cut, spoilt ones too.
    lateness = in_cut_pieces(lateness, problem, good_pieces_without_new_runs(problem))
    whole_kinks = np.ceil(lateness.breakpoints - PIECE_NOISE)  # A line that lacks part of a piece is late too.
    lateness = replace(lateness, breakpoints=whole_kinks)
    shipping = for_new_runs(_shipping_curves(problem, promises), problem)
    curves = add_curves(shipping, lateness)
    return replace(model, cost_curves=without_needless_breakpoints(curves))


def _shipping_curves(problem: Problem, promises: Promises) -> StockCostCurves:
    """Return curves for stock, shortfall and tolerances. A piece earns a credit only while a line can still take it.

    An item closes in the period in which its last line ships, and its tolerance is judged then. A line that ships
    before that period is held: it must take just its promised pieces.
    """
    terms = problem.line_arrays
    closing_period = _closing_periods(problem, promises)
    extras = _extras(problem, promises, closing_period)
    underrun_to_date = terms.sum_to_date_by_item(terms.wanted_pieces - terms.fewest_accepted, problem.forecast.shape)
    least_to_date = problem.needed_to_date - underrun_to_date
    underrun_cost = (
        UNDERRUN_COST_FACTOR * problem.piece_paper_cost * problem.has_quantity_tolerance
    )  # By item: of a piece below the order.

    # Pieces that the lines take beyond their orders leave with them, and so cost no holding.
    curves = stock_curves_for_search(problem, line_overrun_to_date=extras.most.cumsum(axis=1) - underrun_to_date)
    # A piece below a line's least still earns its paper if it comes after its item's closing period.
    closes_early = closing_period < len(problem.periods) - 1
    curves = with_shortfall(curves, problem, extra_cost=np.where(closes_early, underrun_cost, 0))
    # A held line pays for an underrun in the period in which it ships.
    held_cost = np.where(extras.held > 0, underrun_cost[:, None], 0)
    curves = with_cost_below(curves, least_to_date + extras.held.cumsum(axis=1), held_cost)

    all_wanted = least_to_date[:, -1] + extras.wanted.sum(axis=1)
    all_most = least_to_date[:, -1] + extras.most.sum(axis=1) + problem.forecast_overrun_and_filler
    return with_tolerance(curves, problem, Tolerance(closing_period, all_wanted, all_most))


class _Extras(NamedTuple):
    """These are pieces beyond the lines' least, as items by the periods in which the lines ship."""

    wanted: Floats  # Those that the lines want.
    most: Floats  # Those that the lines may take.
    held: Floats  # Those that were promised to lines that ship before their item's closing period.


def _extras(problem: Problem, promises: Promises, closing_period: Ints) -> _Extras:
    """Return the pieces that the lines take beyond their least, if they ship as promised.

    Only a line that ships in its item's `closing_period` is free to take more or less. An earlier one is held to its
    promised pieces, and one that never ships counts with its least.
    """
    terms = problem.line_arrays
    is_free = promises.period == closing_period[terms.item]
    is_held = promises.period < closing_period[terms.item]
    wanted = np.select([is_free, is_held], [terms.wanted_pieces, promises.pieces], default=terms.fewest_accepted)
    most = np.where(is_free, terms.most_accepted, wanted)
    held = np.where(is_held, wanted, terms.fewest_accepted)
    return _Extras(
        wanted=_beyond_least(problem, promises, wanted),
        most=_beyond_least(problem, promises, most),
        held=_beyond_least(problem, promises, held),
    )


def _closing_periods(problem: Problem, promises: Promises) -> Ints:
    """Return the period in which each item's last line ships; the last period if it has a forecast or may be filler."""
    last_period = len(problem.periods) - 1
    closing_period = np.zeros(len(problem.items), dtype=np.int64)
    np.maximum.at(closing_period, problem.line_arrays.item, promises.period.clip(max=last_period))
    takes_pieces_to_the_end = (problem.forecast_to_date[:, -1] > 0) | (problem.forecast_overrun_and_filler > 0)
    closing_period[takes_pieces_to_the_end] = last_period
    return closing_period


def _beyond_least(problem: Problem, promises: Promises, pieces: Floats) -> Floats:
    """Add up by how much each line's `pieces` exceed its least, as items by the periods in which the lines ship."""
    terms = problem.line_arrays
    periods = promises.period.clip(max=len(problem.periods) - 1)
    totals = np.zeros(problem.forecast.shape)
    np.add.at(totals, (terms.item, periods), pieces - terms.fewest_accepted)
    return totals


def _late_charge_per_piece(model: Model, pieces: Floats | float, most_runs: float) -> Floats:
    """Spread each line's late charge over so many pieces.

    No piece costs more than `most_runs` runs of its own would, unless its line's even price is higher still.
    """
    terms = model.problem.line_arrays
    cost_of_runs = most_runs * model.one_piece_run_cost[terms.item]
    highest_price = np.maximum(cost_of_runs[:, None], late_charge_per_piece(model.problem))
    return np.minimum(terms.late_cost_per_period[:, None] / pieces, highest_price)
