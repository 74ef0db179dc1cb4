"""What a plan's runs make beyond the orders or short of them, and why."""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.plans import Plan
from multicut_xl.problem.items import own_values
from multicut_xl.report.facts import lateness
from multicut_xl.report.facts.deliveries import open_deliveries
from multicut_xl.stances import shipped_curves

SAFETY = "as safety stock"
OVERRUN = "within the overrun"
FILLER = "as filler"
ROUNDING = "from rounding"
FIXED = "in fixed runs"
FILLING = "to fill out runs"


def surplus(plan: Plan) -> float:
    """Return the good pieces made beyond the demand. Opening stock that is left over is no part of them."""
    return float(_extra_pieces(plan).sum())


def spoilt(plan: Plan) -> Floats:
    """Return the pieces of each item that the plan expects to be spoilt."""
    problem = plan.problem
    return problem.cut_by(plan.runs).sum(axis=1) * (1 - problem.good_share)


def beyond_orders(plan: Plan) -> dict[str, float]:
    """Return the surplus by cause, for the causes that have any. Each in turn explains what it can of the rest.

    Rounding explains one cut of each lane. What remains at last comes from lanes that go on to the end of a run.
    """
    problem = plan.problem
    lanes = np.zeros(len(problem.items))
    for run in plan.runs:
        for lane in run.lanes:
            lanes[lane.item] += lane.lanes
    fixed_runs = [run for run, fixed in zip(plan.runs, plan.is_fixed, strict=True) if fixed]
    filler = own_values(problem.items, "filler")
    in_stock = np.maximum(0, plan.net[:, -1])
    rest = _extra_pieces(plan)
    limits = {
        SAFETY: np.minimum(in_stock, _safety_stock(plan)),
        OVERRUN: plan.shipping.over + np.floor(problem.forecast_over - filler + 1e-6),
        FILLER: filler,
        ROUNDING: lanes,
        FIXED: problem.made_by(fixed_runs).sum(axis=1),
        FILLING: rest,
    }
    causes = {}
    for cause, limit in limits.items():
        explained = np.minimum(rest, limit)
        rest = rest - explained
        if explained.sum() >= lateness.A_PIECE:
            causes[cause] = float(explained.sum())
    return causes


def within_underrun(plan: Plan) -> float:
    """Return the pieces that customers go without, of the lines and the forecasts that do not end short."""
    shipping = (delivery for delivery in open_deliveries(plan) if delivery.ships is not None)
    of_lines = sum(max(0.0, -delivery.over) for delivery in shipping)
    complete = lateness.owed_pieces(plan)[:, -1] == 0
    of_forecasts = (-plan.net[complete, -1]).clip(0).sum()
    return of_lines + float(of_forecasts)


def _extra_pieces(plan: Plan) -> Floats:
    made = plan.problem.made_by(plan.runs).sum(axis=1)
    return np.minimum(made, plan.shipping.over + np.maximum(0, plan.net[:, -1]))


def _safety_stock(plan: Plan) -> Floats:
    """Return the stock of each item that the stance wants at the end, which is where its cost curve is lowest."""
    problem = plan.problem
    if not plan.horizon.is_uncertain:
        return np.zeros(len(problem.items))
    curves = shipped_curves(problem)
    order = curves.kinks[:, -1].argsort(axis=1)
    kinks = np.take_along_axis(curves.kinks[:, -1], order, axis=1)
    steeper = np.take_along_axis(curves.over[:, -1] + curves.under[:, -1], order, axis=1)
    slope_after = steeper.cumsum(axis=1) - curves.under[:, -1].sum(axis=1, keepdims=True)
    first_rising = (slope_after >= -1e-12).argmax(axis=1)
    lowest = kinks[np.arange(len(kinks)), first_rising]
    return np.ceil(lowest - problem.needed_to_date[:, -1] - 1e-6).clip(0)
