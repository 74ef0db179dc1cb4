"""These functions run the jobs from Python, with pandas frames in and out.

Each takes `items`: a file's path, a frame, or what `read` returned. A frame has the `items` columns, and the period
columns too unless `demand` is a frame of its own. Keywords are settings, the optional tables as frames or paths, and
`previous`, a plan or a path. `columns` gives headers their roles. Bad input raises `InputError`, which lists every
fault.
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
    pop_keywords,
    read_orders,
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
    """Close the plan's first day, and return the book of the next. Whatever the tables do not report went as planned.

    A book may be given in place of the plan, if the book holds a plan or `ran` says what was run.
    """
    promises = None  # What the plan meant to ship to each order line, if that is known.
    if isinstance(plan, PlanResult):
        book = _book_of(plan)
        promises = promised_pieces_in_record(plan._record)
    else:
        book = read(plan)
        if isinstance(plan, str | os.PathLike):  # Only a file can hold promises. A frame or `Orders` has none.
            promises = promised_pieces_in_workbook(typed_path(plan))
    tables = given_tables({"ran": ran, "actuals": actuals, "shipments": shipments})
    closed = close_as_reported(book._problem, tables, date.today(), columns, promises)
    return Orders(closed.problem, (*book._sources, *paths_among(tables)))


def _book_of(result: PlanResult) -> Orders:
    """Return the book that a plan was made for, with that plan as its previous plan."""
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
    """Plan under every stance and gamma, and simulate all the plans on the same scenarios."""
    return _run_job("compare", read(items, demand, **settings), progress, CompareResult)


def score(
    items: Source, demand: pd.DataFrame | None = None, *, progress: Progress | None = None, **settings: Any
) -> ScoreResult:
    """Take `fixed_runs` as the planner's whole plan, and set it beside the best plan without them."""
    return _run_job("score", read(items, demand, **settings), progress, ScoreResult)


def whatif(
    book: PlanResult | Source, trial: Table | None = None, *, progress: Progress | None = None, **settings: Any
) -> WhatIfResult:
    """Say what the order lines in `trial`, and the `settings` to try, would do to a book and its plan.

    Keywords that are tables, `previous` or `columns` say how the book is read, as they do for `read`. If the book
    cannot be read without the settings, they are taken as its own, and none is tried.
    """
    trial_settings = settings.pop("trial_settings", None)
    tables = given_tables({"trial": trial, "trial_settings": trial_settings})
    for_reading = pop_keywords(settings, [*TABLE_KEYWORDS, "previous", "columns"])
    source = _book_of(book) if isinstance(book, PlanResult) else book
    orders, settings_to_try = _read_for_trial(source, for_reading, settings)
    question = read_whatif_trial(orders._problem, tables, settings_to_try)
    result = JOBS["whatif"].run(question, progress)
    return WhatIfResult("whatif", result, (*orders._sources, *paths_among(tables)))


def _read_for_trial(
    source: Source, for_reading: dict[str, Any], settings: dict[str, Any]
) -> tuple[Orders, dict[str, Any]]:
    """Read a book with the keywords `for_reading`, and return the book and the settings to try on it.

    Usually those are all the `settings`. But a bare list of orders cannot be read without a machine, which the settings
    may describe. They then become the book's own, and there are none to try.
    """
    try:
        return read(source, **for_reading), settings
    except InputError:
        may_lack_the_settings = bool(settings) and not isinstance(source, Orders)
        if not may_lack_the_settings:
            raise
        orders = read(source, **for_reading, **settings)
        return _with_warning(orders, _NOTHING_TRIED), {}


def _with_warning(orders: Orders, warning: str) -> Orders:
    """Return a copy of the book with one more warning."""
    problem = replace(orders._problem, warnings=(*orders.warnings, warning))
    return Orders(problem, orders._sources)


def _run_job(job: str, orders: Orders, progress: Progress | None, result_class: type[_AnyResult]) -> _AnyResult:
    """Run the job of this name on the book, and wrap what it returns in the `result_class`."""
    result = JOBS[job].run(orders._problem, progress)
    return result_class(job, result, orders._sources)
