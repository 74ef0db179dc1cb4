"""Curves that steer the search towards whole shipments.

The true cost of order lines is not convex: a late line pays the same however few pieces it lacks, and a line takes
pieces only until it ships. But once it is settled when each line is to ship, convex curves can follow that cost.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats, Ints
from multicut_xl.output import Output
from multicut_xl.problem import UNDER_WORTH, Problem
from multicut_xl.solve.model import curves as shapes
from multicut_xl.solve.model.lateness import can_be_late, even_prices, missing_pieces, priority_premiums
from multicut_xl.solve.model.objective import Model
from multicut_xl.stances import Curves, stock_curves

# A missing piece costs at most so many runs of its own. Steeper prices change no plan, and strain the linear programs.
STEEPEST_PROMISED = 40
STEEPEST_LATE = 2  # That is enough to pay for a run, and too little to take pieces from a promised line.
HELD = 20  # Times its even price: enough to keep a line on time, unless a steeper price claims its hours.


class Promises(NamedTuple):
    """By line: the period in which it `ships`, which is the number of periods if it never does, and its `pieces`."""

    ships: Ints
    pieces: Floats

    @classmethod
    def as_ordered(cls, problem: Problem) -> Promises:
        return cls(problem.terms.period.clip(0), problem.terms.wanted)

    @classmethod
    def kept_by(cls, output: Output) -> Promises:
        """Return the shipments of this output."""
        never = len(output.problem.periods)
        shipments = output.shipping.shipments
        ships = np.array([never if one.ships is None else one.ships for one in shipments])
        pieces = np.array([one.pieces for one in shipments])
        return cls(ships, np.maximum(pieces, output.problem.terms.least))

    def in_full(self, problem: Problem) -> Promises:
        """Return these promises with no line below what it ordered."""
        return self._replace(pieces=np.maximum(self.pieces, problem.terms.wanted))

    def for_period(self, line: int, period: int) -> Promises:
        ships = self.ships.copy()
        ships[line] = period
        return self._replace(ships=ships)

    def binding(self, problem: Problem) -> Bools:
        """Return, as lines by periods, where a line would break its promise if it had not shipped."""
        return can_be_late(problem) & (np.arange(len(problem.periods)) >= self.ships[:, None])

    def late(self, problem: Problem) -> Bools:
        """Return, as lines by periods, where a line is late even so."""
        return can_be_late(problem) & ~self.binding(problem)


def steep_prices(model: Model, promises: Promises) -> Floats:
    """Let a promised line pay its whole late charge for each missing piece, and a late line nothing."""
    return np.where(promises.binding(model.problem), _capped(model, 1.0, STEEPEST_PROMISED), 0)


def held_prices(model: Model, promises: Promises) -> Floats:
    """Return prices that keep these promises, but give way to a steep one. The largest lines give way first."""
    return np.minimum(HELD * even_prices(model.problem), steep_prices(model, promises))


def pressing_prices(model: Model, output: Output) -> Floats:
    """Keep the promises of this output, and spread each late line's charge over the pieces that it lacks."""
    problem = model.problem
    terms = problem.terms
    promises = Promises.kept_by(output)
    lacking = np.minimum(output.owed[terms.item], terms.least[:, None]).clip(1)
    late_prices = np.where(promises.late(problem), _capped(model, lacking, STEEPEST_LATE), 0)
    return steep_prices(model, promises) + late_prices


def steered(model: Model, promises: Promises, prices: Floats) -> Model:
    """Return the model with curves for these shipments, and these prices on the pieces that lines lack."""
    problem = model.problem
    lacking = missing_pieces(problem, prices + priority_premiums(problem))
    lacking = shapes.in_cut_pieces(lacking, problem, shapes.made_without_new_runs(problem))
    lacking = replace(lacking, kinks=np.ceil(lacking.kinks - 1e-7))  # A line that lacks part of a piece is late too.
    curves = shapes.for_new_runs(_shipping_curves(problem, promises), problem)
    return replace(model, curves=shapes.packed(shapes.joined(curves, lacking)))


def _shipping_curves(problem: Problem, promises: Promises) -> Curves:
    """Return the cost of stock, shortfall and tolerances, such that no piece earns unless a line can still take it.

    An item is settled when its last line ships, or at the end if it has a forecast or filler. Only the lines that ship
    then are free to take more or less. Each earlier one is held to its promised pieces.
    """
    terms = problem.terms
    shape = problem.forecast.shape
    last = shape[1] - 1
    settled_in = np.zeros(shape[0], dtype=np.int64)
    np.maximum.at(settled_in, terms.item, promises.ships.clip(max=last))
    settled_in[(problem.forecast_to_date[:, -1] > 0) | (problem.forecast_over > 0)] = last

    is_free = promises.ships == settled_in[terms.item]
    is_held = promises.ships < settled_in[terms.item]
    wanted = np.select([is_free, is_held], [terms.wanted, promises.pieces], terms.least)
    most = np.where(is_free, terms.most, wanted)

    def beyond_least(pieces: Floats) -> Floats:
        """Add up what the lines take beyond their least, as items by the periods in which they ship."""
        totals = np.zeros(shape)
        np.add.at(totals, (terms.item, promises.ships.clip(max=last)), pieces - terms.least)
        return totals

    may_lack = terms.to_date(terms.wanted - terms.least, shape)
    least_to_date = problem.needed_to_date - may_lack
    under_worth = UNDER_WORTH * problem.piece_paper * problem.tolerant
    curves = stock_curves(problem, lines_over=beyond_least(most).cumsum(axis=1) - may_lack)
    # A piece below a line's least still earns its paper if it comes after its item was to be settled.
    curves = shapes.with_shortfall(curves, problem, extra=np.where(settled_in < last, under_worth, 0))

    held = beyond_least(np.where(is_held, wanted, terms.least))
    curves = shapes.with_kink(curves, least_to_date + held.cumsum(axis=1), np.where(held > 0, under_worth[:, None], 0))
    all_wanted = least_to_date[:, -1] + beyond_least(wanted).sum(axis=1)
    all_most = least_to_date[:, -1] + beyond_least(most).sum(axis=1) + problem.forecast_over
    return shapes.settled(curves, problem, shapes.Settlement(settled_in, all_wanted, all_most))


def _capped(model: Model, pieces: Floats | float, most_runs: float) -> Floats:
    """Spread each line's late charge over so many pieces, but let none cost more than `most_runs` of its own."""
    terms = model.problem.terms
    steepest = most_runs * model.run_of_one_piece[terms.item]
    return np.minimum(terms.late_charge[:, None] / pieces, np.maximum(steepest[:, None], even_prices(model.problem)))
