"""Estimate the deviation and gamma from past forecasts and orders. The figures are offered, never applied.

The *deviation* is how far orders may stray from the forecast. A *stance* is a plan's rule for guarding against that.
*Gamma*, from 0 to 1, is how cautious the stance named "budget" is. In a *firm* period, demand is taken to be certain.
A *week* here is a stretch of history with as many periods as the plan, whether or not that makes seven days.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Bools, Floats
from multicut_xl.problem import Problem
from multicut_xl.stances import stock_curves_for_search

ENOUGH_OBSERVATIONS = 10  # With fewer observations, an item's own deviation is uncertain by a quarter or more.
_GAMMAS_TO_TRY = tuple(tenths / 10 for tenths in range(11))


@dataclass(frozen=True)
class ItemCalibration:
    """These are one item's errors, as shares of its forecast.

    A `bias` of 0.1 means that orders ran 10% above the forecast, and `deviation` is the error that is left.
    `current` is the deviation that the planner has now. A `pooled` item has too little history for figures of its
    own, and takes those of all the items together.
    """

    item: str
    observations: int
    pooled: bool
    current: float
    deviation: float
    bias: float


@dataclass(frozen=True)
class Calibration:
    """A calibration is what the history says about how far orders stray from their forecast.

    `deviation` and `bias` are of all items together. Deviations are in the sense of the `distribution` setting. A gamma
    goes with the deviations that it multiplies: `gamma` would have cost least with the planner's own, and
    `gamma_if_adopted` with those offered here. Either is None where gamma would have made no difference.
    """

    items: tuple[ItemCalibration, ...]
    observations: int
    deviation: float
    bias: float
    gamma: float | None
    gamma_if_adopted: float | None


class _Series(NamedTuple):
    """These are past forecasts, and what was then ordered, in time order."""

    forecast: Floats
    actual: Floats


class _Errors(NamedTuple):
    """These are a series' errors, as shares of its forecast. `ItemCalibration` explains them."""

    deviation: float
    bias: float


def calibrate(problem: Problem) -> Calibration | None:
    """Return the deviations, the biases and the gamma that suit the problem's history.

    Return None unless the history has at least two observations of items that had a forecast.
    """
    all_series = _series_by_item(problem)
    series_with_forecast = {name: series for name, series in all_series.items() if series.forecast.any()}
    observation_count = sum(len(series.forecast) for series in series_with_forecast.values())
    if observation_count < 2:
        return None

    # A done period has no deviation and no costs, which would distort the figures below.
    problem = problem.with_settings(done_periods=0)
    distribution = problem.settings.distribution
    pooled_errors = _errors_of(_pool(series_with_forecast), distribution)
    items = []
    for item, current in zip(problem.items, _current_deviations(problem), strict=True):
        # These include the observations of an item that never had a forecast, which `observation_count` leaves out.
        observations = len(all_series[item.name].forecast) if item.name in all_series else 0
        is_pooled = item.name not in series_with_forecast or observations < ENOUGH_OBSERVATIONS
        errors = pooled_errors if is_pooled else _errors_of(series_with_forecast[item.name], distribution)
        items.append(ItemCalibration(item.name, observations, is_pooled, current, errors.deviation, errors.bias))
    return Calibration(
        items=tuple(items),
        observations=observation_count,
        deviation=pooled_errors.deviation,
        bias=pooled_errors.bias,
        gamma=_cheapest_gamma(problem, series_with_forecast, [item.current for item in items]),
        gamma_if_adopted=_cheapest_gamma(problem, series_with_forecast, [item.deviation for item in items]),
    )


def _series_by_item(problem: Problem) -> dict[str, _Series]:
    """Return the problem's history as a series for each item's name."""
    forecasts = defaultdict(list)
    actuals = defaultdict(list)
    for past in sorted(problem.history, key=lambda past: past.date):
        forecasts[past.item].append(past.forecast)
        actuals[past.item].append(past.actual)
    return {name: _Series(np.array(forecasts[name]), np.array(actuals[name])) for name in forecasts}


def _pool(history: Mapping[str, _Series]) -> _Series:
    """Join the items' series into one.

    Each is divided by its mean forecast, so that an item counts by the length of its history, and not by its volume.
    """
    forecasts = []
    actuals = []
    for series in history.values():
        mean_forecast = series.forecast.mean()
        forecasts.append(series.forecast / mean_forecast)
        actuals.append(series.actual / mean_forecast)
    return _Series(np.concatenate(forecasts), np.concatenate(actuals))


def _errors_of(series: _Series, distribution: str) -> _Errors:
    """Return a series' deviation and bias. Both are ratios of sums, so a tiny forecast cannot swamp the rest.

    The model is: actual = forecast * (1 + bias) + an error whose size is in proportion to the forecast. The deviation
    is the size of that error, as a share of the forecast.
    """
    forecast, actual = series
    ratio = actual.sum() / forecast.sum()
    residuals = actual - ratio * forecast
    variance = (residuals**2).sum() / (forecast**2).sum()
    count = len(forecast)
    variance = variance * count / (count - 1)  # The ratio comes from the same sample (Bessel's correction).
    deviation = variance**0.5
    if distribution == "uniform":  # It reaches the square root of 3 standard deviations to each side.
        deviation *= 3**0.5
    return _Errors(deviation=float(deviation), bias=float(ratio - 1))


def _current_deviations(problem: Problem) -> list[float]:
    """Return each item's deviation as a share of its forecast, whether a setting, a column or a table gave it."""
    # A firm period has no deviation, and would water the share down.
    deviations_in_pieces = problem.with_settings(firm_periods=0).demand_deviation.sum(axis=1)
    forecasts = problem.forecast.sum(axis=1)
    shares = []
    for item, pieces, forecast in zip(problem.items, deviations_in_pieces, forecasts, strict=True):
        if forecast > 0:
            share = pieces / forecast
        elif item.deviation is not None:
            share = item.deviation
        else:
            share = problem.settings.deviation
        shares.append(float(share))
    return shares


class _PastWeeks(NamedTuple):
    """This is the history cut into weeks as long as the plan. The arrays are those weeks by periods.

    `item_indexes` has each week's item. An item's last week may be short, and is then padded with zeros that
    `is_observed` marks as False.
    """

    item_indexes: list[int]
    forecast: Floats
    actual: Floats
    is_observed: Bools


def _past_weeks(problem: Problem, history: Mapping[str, _Series]) -> _PastWeeks:
    """Cut each item's history into weeks as long as the plan. In a firm period, the forecast is taken to come true."""
    period_count = len(problem.periods)
    item_indexes = []
    weeks = []
    for index, item in enumerate(problem.items):
        if item.name not in history:
            continue
        series = history[item.name]
        for start in range(0, len(series.forecast), period_count):
            periods = slice(start, start + period_count)
            item_indexes.append(index)
            weeks.append(_Series(series.forecast[periods], series.actual[periods]))

    shape = len(weeks), period_count
    forecast = np.zeros(shape)
    actual = np.zeros(shape)
    is_observed = np.zeros(shape, dtype=bool)
    for row, week in enumerate(weeks):
        length = len(week.forecast)
        forecast[row, :length] = week.forecast
        actual[row, :length] = week.actual
        is_observed[row, :length] = True
    firm_periods = slice(problem.settings.firm_periods)
    actual[:, firm_periods] = forecast[:, firm_periods]
    return _PastWeeks(item_indexes, forecast, actual, is_observed)


def _cheapest_gamma(problem: Problem, history: Mapping[str, _Series], deviations: Sequence[float]) -> float | None:
    """Return the gamma that would have cost least on the history, with these `deviations` by item.

    Return None if gamma would have made no difference.
    """
    weeks = _past_weeks(problem, history)
    if not weeks.item_indexes:
        return None
    past = _problem_of_past_weeks(problem, weeks, deviations)
    costs = [
        _replayed_cost(problem, past.with_settings(stance="budget", gamma=gamma), weeks) for gamma in _GAMMAS_TO_TRY
    ]
    if np.allclose(costs, costs[0]):
        return None
    return _GAMMAS_TO_TRY[int(np.argmin(costs))]


def _problem_of_past_weeks(problem: Problem, weeks: _PastWeeks, deviations: Sequence[float]) -> Problem:
    """Return a problem in which each past week is an item of its own, with that week's forecast and no stock."""
    indexes = weeks.item_indexes
    items = tuple(replace(problem.items[index], stock=0, backlog=0, deviation=deviations[index]) for index in indexes)
    # A stance weighs stock against backlog, so each week needs these two costs of its real item.
    cost_tables = {"holding_costs": problem.holding_cost[indexes], "backlog_costs": problem.backlog_cost[indexes]}
    return Problem(problem.settings, items, problem.periods, forecast=weeks.forecast, item_period_tables=cost_tables)


def _replayed_cost(problem: Problem, past: Problem, weeks: _PastWeeks) -> float:
    """Return what the past `weeks` would have cost in stock, backlog and paper, if production had followed a stance.

    `past` has the stance, and an item for each week. `problem` gives the real items' costs. Arrays are weeks by
    periods.
    """
    made_to_date = _made_to_date_under_stance(past, weeks)
    net_stock = (made_to_date - weeks.actual.cumsum(axis=1)) * weeks.is_observed
    pieces_held = net_stock.clip(0)
    pieces_owed = (-net_stock - past.allowed_underrun_to_date).clip(0)  # Pieces within the underrun are not owed.

    indexes = weeks.item_indexes
    stock_cost = problem.holding_cost[indexes] * pieces_held + problem.backlog_cost[indexes] * pieces_owed
    made_in_all = made_to_date[:, -1]
    paper_cost = problem.piece_paper_cost[indexes] @ made_in_all
    return float(stock_cost.sum() + paper_cost)


def _made_to_date_under_stance(past: Problem, weeks: _PastWeeks) -> Floats:
    """Return the pieces that the stance of `past` would have had made by each period, as weeks by periods."""
    # A stock curve is the stance's cost against the pieces made to date. It is a V, whose first breakpoint is the
    # bottom: the cheapest number of pieces to have made.
    breakpoints = stock_curves_for_search(past).breakpoints  # Weeks by periods by breakpoints.
    target = breakpoints[..., 0] * weeks.is_observed
    return np.maximum.accumulate(np.maximum(0, target), axis=1)  # What has been made cannot be unmade.
