"""Whole plans from dives: one dive through the week, and then more for the most wasteful runs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from multicut_xl.runs import Run
from multicut_xl.solve.search import tuning
from multicut_xl.solve.search.dive.diving import Dive
from multicut_xl.solve.search.rounding import descend


def dive_through(dive: Dive, runs: list[Run]) -> Iterator[list[Run]]:
    """Replace each period's runs in turn by a dive's. Every plan on the way is whole, in case time runs out."""
    kept = []
    if len(runs) > tuning.MANY_RUNS:
        kept = sorted(runs, key=lambda run: _waste(dive, run))[: int(tuning.KEPT_OF_MANY * len(runs))]
    done: list[Run] = []
    for period in dive.model.open_periods:
        done += [run for run in kept if run.period == period]
        later = [run for run in runs if run.period > period]
        done += dive.complete(done + later, period, tuning.EAGERNESS)
        yield done + later
    yield descend(dive.model, done)


def redive(dive: Dive, runs: list[Run], fixings: float) -> Iterator[list[Run]]:
    """Yield ever cheaper plans, until the dive has made so many `fixings` in all, or half as many without a gain."""
    model = dive.model
    rng = np.random.default_rng(dive.fixings)
    cost = model.cost(runs)
    last_gain = dive.fixings
    while 0 < len(runs) <= tuning.MANY_RUNS and dive.fixings < min(fixings, last_gain + fixings / 2):
        dive.fixings += tuning.FIXINGS_TO_START
        period, released = _wasteful(dive, runs, rng)
        kept = [run for n, run in enumerate(runs) if n not in released]
        fresh = dive.complete(kept, period, rng.uniform(0, tuning.EAGERNESS))
        tried = descend(model, kept + fresh, fresh)
        tried_cost = model.cost(tried)
        if tried_cost < cost - 1e-9:
            last_gain = dive.fixings
            yield tried
        if tried_cost <= cost + 1e-9:
            runs = tried
            cost = tried_cost


def _wasteful(dive: Dive, runs: list[Run], rng: np.random.Generator) -> tuple[int, list[int]]:
    """Draw a period, and the numbers of some of its runs. Short and wasteful ones are likelier."""
    waste = np.array([_waste(dive, run) for run in runs]).clip(0)
    waste = waste + tuning.WASTE_OF_ANY_RUN * waste.mean() + 1e-9
    draws = waste * rng.random(len(runs)) / np.sqrt([run.length for run in runs])
    period = runs[rng.integers(len(runs))].period
    in_period = [n for n in np.argsort(-draws).tolist() if runs[n].period == period]
    return period, in_period[: rng.integers(*tuning.RELEASED_FOR_A_DIVE)]


def _waste(dive: Dive, run: Run) -> float:
    """Return what the run costs beyond the worth of its pieces."""
    model = dive.model
    prices = dive.relaxed.prices
    rent = prices.load[run.machine, run.period] + prices.paper[model.problem.roll_of(run), run.period]
    worth = sum(prices.pieces[item, run.period] * lanes * cuts for item, lanes, cuts in run.lanes)
    return float(model.run_cost(run) + rent * run.length - worth)
