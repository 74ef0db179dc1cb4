"""The curves of this module steer the search towards whole shipments.

The true cost of order lines is not convex: a late line pays the same however few pieces it lacks, and a line takes
pieces only until it ships. But once each line has a promise of when it ships, convex curves can follow that cost. A
curve gives an item's cost by its pieces made to date, and a breakpoint is where its slope changes.

A line wants some pieces, and accepts any number from its fewest to its most. Each piece short of what it wants is an
underrun, which costs about its paper. Each piece beyond is an overrun, which earns about as much back. A line pays its
late cost for each period in which it is late. Penalties are lines by periods, for one piece that a line lacks. A line's
`late_charge_per_piece` is its late cost spread over its fewest pieces. An output is what a plan makes and ships.

An item closes in the period for which its last line is promised, and its tolerance is judged then. An early line is one
that ships before its item closes. It takes no more than its promised pieces, and each piece less is an underrun.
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
    good_pieces_without_new_runs,
    in_cut_pieces,
    with_cost_below,
    with_shortfall,
    with_tolerance,
    with_whole_breakpoints_if_few,
    without_needless_breakpoints,
)
from multicut_xl.solve.model.lateness import can_be_late, late_charge_per_piece, missing_piece_curves, priority_premiums
from multicut_xl.solve.model.noise import PIECE_NOISE
from multicut_xl.solve.model.objective import Model
from multicut_xl.stances import StockCostCurves, stock_curves_for_search

# A missing piece costs at most so many runs of its own. More would change no plan, and strain the linear programs.
PROMISED_CAP_IN_RUNS = 40
LATE_CAP_IN_RUNS = 2  # That is enough to pay for a run, and too little to take pieces from a promised line.
GENTLE_FACTOR = 20  # Times a line's `late_charge_per_piece`.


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
        """Promise each line what it ships in this output, and when. One that never ships is promised its fewest."""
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
    """Return penalties that start in each line's promised period. A missing piece costs the line's whole late cost.

    That cost is capped, to keep the linear programs' numbers moderate.
    """
    capped_late_cost = _capped_penalties(model, pieces=1.0, most_runs=PROMISED_CAP_IN_RUNS)
    return np.where(promises.must_have_shipped(model.problem), capped_late_cost, 0)


def gentle_penalties(model: Model, promises: Promises) -> Floats:
    """Return penalties that make each line keep its promise, unless another line needs the machine's hours more.

    A large line's late cost is spread over more pieces, so its penalty is lower, and it gives up its hours first.
    """
    gentle = GENTLE_FACTOR * late_charge_per_piece(model.problem)
    return np.minimum(gentle, steep_penalties(model, promises))  # The steep ones are 0 before the promised period.


def catch_up_penalties(model: Model, output: Output) -> Floats:
    """Return penalties that guard the shipments of this output, and push its late lines to catch up.

    A late line's cost is spread over only the pieces that it lacks, so that making those few pays.
    """
    problem = model.problem
    lines = problem.line_arrays
    promises = Promises.kept_by(output)
    # A line lacks its item's backlog, but no more than its own fewest. Count at least 1, since this is divided by.
    pieces_lacking = np.minimum(output.backlog_pieces[lines.item], lines.fewest_accepted[:, None]).clip(1)
    spread_late_cost = _capped_penalties(model, pieces_lacking, most_runs=LATE_CAP_IN_RUNS)
    late_penalties = np.where(promises.is_late(problem), spread_late_cost, 0)
    return steep_penalties(model, promises) + late_penalties


def steered_model(model: Model, promises: Promises, penalties: Floats) -> Model:
    """Return the model with curves for these promises, and with these penalties on the pieces that lines lack."""
    problem = model.problem
    curves = add_curves(_shipping_curves(problem, promises), _lateness_curves(problem, penalties))
    return replace(model, cost_curves=without_needless_breakpoints(curves))


def _lateness_curves(problem: Problem, penalties: Floats) -> StockCostCurves:
    """Return curves that charge these penalties, by the pieces cut in new runs."""
    premiums = priority_premiums(problem)  # What a line's priority adds to the cost of each piece that it lacks.
    curves = missing_piece_curves(problem, penalties + premiums)
    # So far the curves count all good pieces. Take off those that are made anyway, and allow for spoilage.
    curves = in_cut_pieces(curves, problem, made=good_pieces_without_new_runs(problem))
    rounded_up = np.ceil(curves.breakpoints - PIECE_NOISE)  # A line that lacks part of a piece is late too.
    return replace(curves, breakpoints=rounded_up)


def _shipping_curves(problem: Problem, promises: Promises) -> StockCostCurves:
    """Return curves for stock, shortfall and tolerances if lines ship as promised, by the pieces cut in new runs."""
    lines = problem.line_arrays
    closing_period = _closing_periods(problem, promises)
    extras = _extras(problem, promises, closing_period)
    # These two are pieces of the lines that are due to date, as items by periods.
    allowed_underrun = lines.sum_to_date_by_item(lines.wanted_pieces - lines.fewest_accepted, problem.forecast.shape)
    fewest_to_date = problem.needed_to_date - allowed_underrun

    curves = _stock_curves(problem, extras, allowed_underrun)
    # The next three steps each add a cost on good pieces, so they come before the conversion to cut pieces.
    curves = _with_final_shortfall(curves, problem, closing_period)
    curves = _with_early_underruns(curves, problem, fewest_to_date, extras)
    curves = with_tolerance(curves, problem, _tolerance_at_closing(problem, closing_period, fewest_to_date, extras))
    curves = in_cut_pieces(curves, problem, made=good_pieces_without_new_runs(problem))
    return with_whole_breakpoints_if_few(curves, problem)


def _stock_curves(problem: Problem, extras: _Extras, allowed_underrun: Floats) -> StockCostCurves:
    """Return curves for stock and backlog, in which pieces are stock only beyond those that the lines can take.

    Take a line that wants 100, and accepts from 90 to 115. From its due period, its fewest 90 are not stock. From its
    promised period, its 25 extras are not stock either. `allowed_underrun` is to date, as items by periods.
    """
    extras_to_date = extras.most.cumsum(axis=1)
    # Stock starts this far from the wanted pieces: 90 - 100 for that line at first, and then 115 - 100.
    stock_start_less_wanted = extras_to_date - allowed_underrun
    return stock_curves_for_search(problem, line_overrun_to_date=stock_start_less_wanted)


def _with_early_underruns(
    curves: StockCostCurves, problem: Problem, fewest_to_date: Floats, extras: _Extras
) -> StockCostCurves:
    """Charge an underrun's cost for each piece by which early lines ship less than they were promised.

    A line that was promised only its fewest is not charged. It cannot ship less, and would be late instead.
    """
    # A line's fewest pieces count from when it is due. The rest of its promise counts from when it ships.
    promised_to_date = fewest_to_date + extras.early.cumsum(axis=1)
    can_ship_less = extras.early > 0  # Items by the periods in which the lines ship.
    cost_per_piece = np.where(can_ship_less, _underrun_cost(problem)[:, None], 0)
    return with_cost_below(curves, promised_to_date, cost_per_piece)


def _tolerance_at_closing(problem: Problem, closing_period: Ints, fewest_to_date: Floats, extras: _Extras) -> Tolerance:
    """Return the pieces that each item wants in all, and the most that it accepts, to be judged when it closes."""
    fewest = fewest_to_date[:, -1]
    wanted = fewest + extras.wanted.sum(axis=1)
    most = fewest + extras.most.sum(axis=1) + problem.forecast_overrun_and_filler
    return Tolerance(closing_period, wanted, most)


def _with_final_shortfall(curves: StockCostCurves, problem: Problem, closing_period: Ints) -> StockCostCurves:
    """Charge each piece that an item still lacks at the end of the plan.

    A line that misses its promise may still be completed after its item closes. The tolerance was judged at closing, so
    it gives those pieces no reward. To reward them, an item that closes before the last period pays an underrun's cost
    here as well.
    """
    closes_early = closing_period < len(problem.periods) - 1
    underrun_cost = np.where(closes_early, _underrun_cost(problem), 0)
    return with_shortfall(curves, problem, extra_cost=underrun_cost)


def _underrun_cost(problem: Problem) -> Floats:
    """Return, by item, the cost of each piece short of what was ordered. It is 0 for an item with no tolerance."""
    return np.where(problem.has_quantity_tolerance, UNDERRUN_COST_FACTOR * problem.piece_paper_cost, 0)


class _Extras(NamedTuple):
    """These are pieces beyond the lines' fewest, as items by the periods in which the lines ship."""

    wanted: Floats  # Those that the lines want.
    most: Floats  # Those that the lines may take.
    early: Floats  # Those that were promised to lines that ship before their item's closing period.


def _extras(problem: Problem, promises: Promises, closing_period: Ints) -> _Extras:
    """Return the pieces that the lines take beyond their fewest, if they ship as promised.

    Only a line that ships in its item's `closing_period` may take more or less. An early one takes its promised
    pieces, and one that never ships counts with its fewest.
    """
    lines = problem.line_arrays
    may_vary = promises.period == closing_period[lines.item]
    is_early = promises.period < closing_period[lines.item]
    wanted = np.select([may_vary, is_early], [lines.wanted_pieces, promises.pieces], default=lines.fewest_accepted)
    most = np.where(may_vary, lines.most_accepted, wanted)
    early = np.where(is_early, wanted, lines.fewest_accepted)  # So any other line counts with no extra pieces.
    return _Extras(
        wanted=_beyond_fewest(problem, promises, wanted),
        most=_beyond_fewest(problem, promises, most),
        early=_beyond_fewest(problem, promises, early),
    )


def _closing_periods(problem: Problem, promises: Promises) -> Ints:
    """Return, by item, the last period in which a piece can still be of use.

    That is when its last line ships. It is the plan's last period if the item also has a forecast, or may be made for
    stock as filler, to use up spare width.
    """
    last_period = len(problem.periods) - 1
    closing_period = np.zeros(len(problem.items), dtype=np.int64)
    np.maximum.at(closing_period, problem.line_arrays.item, promises.period.clip(max=last_period))
    takes_pieces_to_the_end = (problem.forecast_to_date[:, -1] > 0) | (problem.forecast_overrun_and_filler > 0)
    closing_period[takes_pieces_to_the_end] = last_period
    return closing_period


def _beyond_fewest(problem: Problem, promises: Promises, pieces: Floats) -> Floats:
    """Add up by how much each line's `pieces` exceed its fewest, as items by the periods in which the lines ship."""
    lines = problem.line_arrays
    periods = promises.period.clip(max=len(problem.periods) - 1)
    totals = np.zeros(problem.forecast.shape)
    np.add.at(totals, (lines.item, periods), pieces - lines.fewest_accepted)
    return totals


def _capped_penalties(model: Model, pieces: Floats | float, most_runs: float) -> Floats:
    """Return penalties that spread each line's late cost over so many `pieces`, but within a cap.

    The cap is what `most_runs` runs of that one piece would cost, or the `late_charge_per_piece` if that is higher.
    """
    lines = model.problem.line_arrays
    cost_of_runs = most_runs * model.one_piece_run_cost[lines.item]
    highest_penalty = np.maximum(cost_of_runs[:, None], late_charge_per_piece(model.problem))
    return np.minimum(lines.late_cost_per_period[:, None] / pieces, highest_penalty)
