"""What a plan's runs make beyond the orders, and why."""

from __future__ import annotations

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.plans import Plan
from multicut_xl.stances import stock_curves

SAFETY, TOLERANCE, ROUNDING, FIXED, FILLING = "safety_stock", "tolerance", "rounding", "fixed_runs", "filling"


def extra_pieces(plan: Plan) -> Floats:
    """By item. Stock that was there before, and is left over, is no part of it."""
    return np.minimum(plan.problem.made_by(plan.runs).sum(axis=1), np.maximum(0, plan.net[:, -1]))


def beyond_orders(plan: Plan) -> dict[str, float]:
    """Pieces by cause, for the causes that have any. Each takes what it can explain of the rest, in this order.

    Rounding explains one cut of each lane. `filling` is what remains: lanes that go on to the end of a run.
    """
    problem, rest = plan.problem, extra_pieces(plan)
    lanes = np.zeros(len(problem.items))
    for run in plan.runs:
        for item, across, _ in run.lanes:
            lanes[item] += across
    fixed = problem.made_by(run for run, own in zip(plan.runs, plan.is_fixed, strict=True) if own).sum(axis=1)
    limits = {SAFETY: _safety_stock(plan), TOLERANCE: np.floor(problem.allowed_over + 1e-6), ROUNDING: lanes}
    causes = {}
    for cause, limit in (limits | {FIXED: fixed, FILLING: rest}).items():
        part = np.minimum(rest, limit)
        causes[cause], rest = float(part.sum()), rest - part
    return {cause: pieces for cause, pieces in causes.items() if pieces >= 0.5}


def _safety_stock(plan: Plan) -> Floats:
    """The stock at the end that the stance wants, by item: where its cost curve is lowest."""
    problem = plan.problem
    if plan.job == "cut" or not problem.deviation.any():
        return np.zeros(len(problem.items))
    curves = stock_curves(problem)
    order = curves.kinks[:, -1].argsort(axis=1)
    kinks, over, under = (np.take_along_axis(a[:, -1], order, 1) for a in (curves.kinks, curves.over, curves.under))
    rising = (over + under).cumsum(axis=1) >= under.sum(axis=1, keepdims=True) - 1e-12
    lowest = kinks[np.arange(len(kinks)), rising.argmax(axis=1)]
    return np.ceil(lowest - problem.needed_to_date[:, -1] - 1e-6).clip(0)
