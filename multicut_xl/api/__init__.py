"""These functions run the jobs from Python, with pandas frames in and out.

Each takes `items`: a file's path, a frame, or what `read` returned. A frame has the `items` columns, and the period
columns too unless `demand` is a frame of its own. Keywords are settings, the optional tables as frames or paths, and
`previous`, a plan or a path. `columns` says what headers mean, as in {"Menge": "quantity"}. Bad input raises
`InputError`, which lists every fault.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any, TypeVar

import pandas as pd

from multicut_xl.api.orders import Orders
from multicut_xl.api.reading import (
    TABLE_KEYWORDS,
    Previous,
    Source,
    Table,
    given_tables,
    paths_among,
    read_orders,
    split_keywords,
)
from multicut_xl.api.results import CompareResult, EstimateResult, PlanResult, Result, ScoreResult, WhatIfResult
from multicut_xl.book.reports import close_as_reported
from multicut_xl.faults import InputError
from multicut_xl.jobs import JOBS, Progress, read_whatif_trial
from multicut_xl.jobs.promised_pieces import promised_pieces_in_record
from multicut_xl.jobs.reading import promised_pieces_in_workbook
from multicut_xl.jobs.saving import typed_path

_AnyResult = TypeVar("_AnyResult", bound=Result)
_NOTHING_TRIED = (
    "The list could not be read without the settings, so they were taken as its own, and none was tried. To try one, "
    "give whatif what read() returns."
)


def read(
    items: Source,
    demand: pd.DataFrame | None = None,
    *,
    previous: Previous | None = None,
    columns: Mapping[str, str] | None = None,
    **settings: Any,
) -> Orders:
    """Read and check an order book. Given what `read` returned, make a copy with other settings or tables."""
    return read_orders(items, previous, columns, settings | {"demand": demand})


def close(
    plan: PlanResult | Source,
    *,
    ran: Table | None = None,
    actuals: Table | None = None,
    shipments: Table | None = None,
    columns: Mapping[str, str] | None = None,
) -> Orders:
    """Close the plan's first day, and return the next day's order book.

    Anything that the tables leave out is taken to have gone as planned. `plan` may also be an order book, provided that
    the book holds a plan, or that the table `ran` says what was run.
    """
    promised_pieces = None  # What the plan meant to ship to each order line, if that is known.
    if isinstance(plan, PlanResult):
        orders = _orders_of(plan)
        promised_pieces = promised_pieces_in_record(plan._record)
    else:
        orders = read(plan)
        if isinstance(plan, str | os.PathLike):  # A frame or `Orders` does not hold the promised pieces.
            promised_pieces = promised_pieces_in_workbook(typed_path(plan))
    tables = given_tables({"ran": ran, "actuals": actuals, "shipments": shipments})
    closed = close_as_reported(orders._problem, tables, date.today(), columns, promised_pieces)
    return Orders(closed.problem, (*orders._sources, *paths_among(tables)))


def _orders_of(result: PlanResult) -> Orders:
    """Return the order book that a plan was made for, with that plan as its previous plan. Refuse a cut."""
    plan = result._result
    if result._job != "plan":  # `cut` returns a `PlanResult` too.
        raise InputError("A cut has no days to close. Give what plan() returned.")
    return Orders(replace(plan.problem, previous_named_runs=plan.named_runs), result._sources)


def plan(
    items: Source, demand: pd.DataFrame | None = None, *, progress: Progress | None = None, **settings: Any
) -> PlanResult:
    """Plan what to run in each period, allowing for uncertain demand. `progress` gets a line of text now and then."""
    return _run_job("plan", read(items, demand, **settings), progress, PlanResult)


def cut(
    items: Source, demand: pd.DataFrame | None = None, *, progress: Progress | None = None, **settings: Any
) -> PlanResult:
    """Plan the cheapest runs that cover all demand, summed over the periods, plus backlog and less stock."""
    return _run_job("cut", read(items, demand, **settings), progress, PlanResult)


def estimate(items: Source, demand: pd.DataFrame | None = None, **settings: Any) -> EstimateResult:
    """Work out, with no solver, the paper that all the demand needs under five quick rules and on a single cutter."""
    return _run_job("estimate", read(items, demand, **settings), None, EstimateResult)


def compare(
    items: Source, demand: pd.DataFrame | None = None, *, progress: Progress | None = None, **settings: Any
) -> CompareResult:
    """Plan under each attitude to risk, and simulate all the plans on the same scenarios of demand.

    The attitudes are the choices of the setting `stance`. The stance `budget` is also tried with `gamma`, its degree of
    caution, from 0.1 to 0.9.
    """
    return _run_job("compare", read(items, demand, **settings), progress, CompareResult)


def score(
    items: Source, demand: pd.DataFrame | None = None, *, progress: Progress | None = None, **settings: Any
) -> ScoreResult:
    """Take `fixed_runs` as the planner's whole plan, and set it beside the best plan without them."""
    return _run_job("score", read(items, demand, **settings), progress, ScoreResult)


def whatif(
    book: PlanResult | Source,
    trial: Table | None = None,
    *,
    trial_settings: Table | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> WhatIfResult:
    """Say what extra order lines, or other settings, would do to an order book and its plan.

    `trial` has the extra lines. `trial_settings` has settings to try, each of which may be for one period or machine.
    Any other table is passed to `read`, and so are `previous` and `columns`. The remaining keywords are settings to
    try. If the order book cannot be read without those, they become its own settings instead.
    """
    trial_tables = given_tables({"trial": trial, "trial_settings": trial_settings})
    reading_keywords, setting_keywords = split_keywords(settings, [*TABLE_KEYWORDS, "previous", "columns"])
    source = _orders_of(book) if isinstance(book, PlanResult) else book
    orders, settings_to_try = _read_for_trial(source, reading_keywords, setting_keywords)
    parsed_trial = read_whatif_trial(orders._problem, trial_tables, settings_to_try)
    result = JOBS["whatif"].run(parsed_trial, progress)
    return WhatIfResult("whatif", result, (*orders._sources, *paths_among(trial_tables)))


def _read_for_trial(
    source: Source, reading_keywords: dict[str, Any], settings: dict[str, Any]
) -> tuple[Orders, dict[str, Any]]:
    """Read an order book, and return it with the settings to try on it.

    Usually those are all the `settings`. But a file with nothing but orders cannot be read without a machine, which the
    settings may describe. The settings then become part of the order book, which gets a warning that none was tried.
    """
    try:
        return read(source, **reading_keywords), settings
    except InputError:
        may_lack_the_settings = bool(settings) and not isinstance(source, Orders)
        if not may_lack_the_settings:
            raise
        orders = read(source, **reading_keywords, **settings)
        return _with_warning(orders, _NOTHING_TRIED), {}


def _with_warning(orders: Orders, warning: str) -> Orders:
    """Return a copy of the order book with one more warning."""
    problem = replace(orders._problem, warnings=(*orders.warnings, warning))
    return Orders(problem, orders._sources)


def _run_job(job: str, orders: Orders, progress: Progress | None, result_class: type[_AnyResult]) -> _AnyResult:
    """Run the job of this name on the order book, and wrap what it returns in the `result_class`."""
    result = JOBS[job].run(orders._problem, progress)
    return result_class(job, result, orders._sources)
