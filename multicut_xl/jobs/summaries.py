"""Write a short summary of each result as lines of text, for a terminal or a notebook.

A *stance* is a way to guard against uncertain demand. *Gamma*, from 0 to 1, is how cautious the stance named "budget"
is. A *deviation* is how far orders may stray from the forecast.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, fields, replace
from math import isnan

import numpy as np

from multicut_xl.jobs.records import Record, item_records, listed_tables
from multicut_xl.plans import Plan
from multicut_xl.problem import Item, Problem
from multicut_xl.report.facts.advice import recommendation_text, replanning_text
from multicut_xl.report.facts.answer import answer_text
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.facts.scoring import compared_figures, score_verdict
from multicut_xl.report.facts.verdicts import cost_text, headline, quality_text, texts_below_headline
from multicut_xl.report.facts.wording import (
    count_with_noun,
    exact_number,
    never_rounded_to_100_percent,
    rounded_number,
    short_name,
)
from multicut_xl.report.sheets.whatif import FIGURES_HEADER, figure_rows
from multicut_xl.settings import Settings
from multicut_xl.studies.calibrate import Calibration
from multicut_xl.studies.compare import Comparison, SimulatedPlan
from multicut_xl.studies.estimate import Estimate
from multicut_xl.studies.score import Score
from multicut_xl.studies.simulate import simulate
from multicut_xl.studies.whatif import WhatIf
from multicut_xl.tables import TABLE_SPECS

MOST_ROWS = 200  # A terminal shows no more rows of an optional table. The JSON has them all.
_SAMPLE_LENGTH = 20  # Each sample of a column's values is cut short to so many characters.


def plan_summary(plan: Plan) -> Iterator[str]:
    """Yield a plan's verdict, its cost and quality, and how it fares in simulation if demand is uncertain."""
    yield headline(plan)
    yield from texts_below_headline(plan)
    yield f"{cost_text(plan)} {quality_text(plan)}"
    if plan.horizon.has_uncertain_demand:
        simulation = simulate(plan)
        mean_cost = rounded_number(simulation.mean_cost)
        fill_rate = never_rounded_to_100_percent(simulation.fill_rate)
        yield f"In simulation it costs {mean_cost}, and meets {fill_rate:.1%} of demand on time."


def whatif_summary(what_if: WhatIf) -> Iterator[str]:
    """Yield the answer to a trial, and then a table of the plan's figures without it and with it."""
    yield answer_text(what_if)
    yield from _text_table(FIGURES_HEADER, figure_rows(what_if))


def estimate_summary(estimate: Estimate) -> Iterator[str]:
    """Yield a table of the paper that each rule of thumb needs, and then name the best rule."""
    unit = nouns(estimate.problem).length_unit
    rows = [
        (rule, f"{length:,.1f}", f"{estimate.trim_loss[rule]:.1%}", f"{estimate.saving[rule]:.1%}")
        for rule, length in estimate.lengths.items()
    ]
    yield from _text_table(("Rule", f"Length ({unit})", "Trim loss", "Saving"), rows)
    least_length = f"{estimate.lower_bound:,.1f} {unit}"
    yield f"The best rule is {estimate.best_rule}. No plan on this roll takes less than {least_length}."


def compare_summary(comparison: Comparison) -> Iterator[str]:
    """Yield a table of how each stance fared, then the advice, and then what the planner's history shows."""
    rows = [_stance_row(stance, simulated_plan) for stance, simulated_plan in comparison.stances.items()]
    yield from _text_table(("Stance", "Planned cost", "Simulated cost", "95th percentile", "Fill rate"), rows)
    is_demand_certain = comparison.recommendation.certain
    if not is_demand_certain:  # Otherwise gamma makes no difference.
        gamma = comparison.best_gamma
        least_cost = rounded_number(comparison.gamma_sweep[gamma].simulation.mean_cost)
        yield f"The budget stance is cheapest at gamma {gamma:g}, with a simulated cost of {least_cost}."
    for advice in (recommendation_text(comparison), replanning_text(comparison)):
        if advice:
            yield advice
    if comparison.calibration:
        yield from _history_summary(comparison.calibration)


def _stance_row(stance: str, simulated_plan: SimulatedPlan) -> list[str]:
    """Return a stance's row: its name, its planned cost, its simulated mean and 95th percentile, and its fill rate."""
    simulation = simulated_plan.simulation
    costs = (simulated_plan.plan.objective, simulation.mean_cost, simulation.cost_p95)
    fill_rate = never_rounded_to_100_percent(simulation.fill_rate)
    return [stance, *map(rounded_number, costs), f"{fill_rate:.1%}"]


def _history_summary(calibration: Calibration) -> Iterator[str]:
    """Say how far past orders strayed from their forecasts, and which gamma would have cost least on that history.

    A bias of +10% means that orders ran 10% above the forecast, and the deviation is the error that is left.
    Gamma was tried with the deviations that the planner has now ("your own"), not with the one measured here.
    """
    yield f"Your history shows a deviation of {calibration.deviation:.0%} and a bias of {calibration.bias:+.0%}."
    if calibration.gamma is not None:  # It is None if gamma would have made no difference.
        yield f"With your own deviations, gamma {calibration.gamma:g} would have cost least on it."


def score_summary(score: Score) -> Iterator[str]:
    """Yield a table of the planner's own figures beside the best plan's, and then the verdict."""
    rows = [(name, _score_text(name, own), _score_text(name, best)) for name, own, best in compared_figures(score)]
    yield from _text_table(("", "Yours", "The best"), rows)
    yield score_verdict(score)


def _score_text(name: str, value: float | None) -> str:
    """Write the score's figure of this name: the yield as a percentage, and any other as an amount."""
    if value is None:
        return ""
    return f"{value:.1%}" if name == "Yield" else rounded_number(value)


def check_summary(problem: Problem) -> Iterator[str]:
    """Show every column, item and period, every other table and the settings, so that a misread shows."""
    for table in (_table_of_columns(problem), _table_of_items(problem), _table_of_periods(problem)):
        if table:
            yield from table
            yield ""
    yield from _optional_tables(problem)
    if problem.previous_named_runs is not None:
        yield f"The previous plan has {count_with_noun(len(problem.previous_named_runs), 'run')}."
    settings = [f"{name}={_setting_text(value)}" for name, value in asdict(problem.settings).items()]
    yield f"Settings: {', '.join(settings)}"
    if problem.preset_cost_names:
        yield f"The preset chose these from the price of the paper: {', '.join(sorted(problem.preset_cost_names))}."
    yield f"No faults in {size_text(problem)}."


def _optional_tables(problem: Problem) -> Iterator[str]:
    """Show each optional table that is in use, under a heading that counts its rows. Long ones are cut short."""
    # A table of 50,000 rolls would take a second to list. So it is cut short first, and counted in the problem itself.
    with_first_rolls = replace(problem, rolls_table=problem.rolls_table[:MOST_ROWS])
    tables = listed_tables(with_first_rolls) | _tables_by_period(problem)
    for name, records in tables.items():
        row_count = len(problem.rolls_table) if name == "rolls" else len(records)
        heading = f"{name}: {count_with_noun(row_count, 'row')}"
        if row_count > MOST_ROWS:
            heading += f", of which the first {MOST_ROWS}"
        yield heading
        yield from _table_of_records(records[:MOST_ROWS], name, problem.settings)
        yield ""


def _table_of_columns(problem: Problem) -> list[str]:
    """Return the lines of a table that shows how each column that holds anything was read, with a few of its values."""
    rows = []
    for column in problem.column_readings:
        if column.sample_values:
            guessed = "guessed" if column.guessed else ""
            samples = " | ".join(short_name(value, _SAMPLE_LENGTH) for value in column.sample_values)
            rows.append((column.table, short_name(column.header), column.role, guessed, samples))
    if not rows:
        return []
    return _text_table(("table", "header", "read as", "", "values"), rows, align=str.ljust)


def _table_of_items(problem: Problem) -> list[str]:
    """Return the lines of a table of the items: the columns in use, each item's whole demand, and any backlog."""
    columns = ["item", *item_columns_used(problem)]
    demand_header = nouns(problem).pieces
    has_backlog = problem.opening_backlog.any()
    rows = []
    demand_by_item = problem.demand.sum(axis=1)
    for record, demand, backlog in zip(item_records(problem), demand_by_item, problem.opening_backlog, strict=True):
        row = {name: record[name] for name in columns}
        row[demand_header] = demand
        if has_backlog:
            row["backlog"] = backlog
        rows.append(row)
    return _table_of_records(rows, "items", problem.settings)


def _table_of_periods(problem: Problem) -> list[str]:
    """Return the lines of a table of the periods: each one's whole demand, and whether it is done or closed."""
    rows = []
    for period, demand in enumerate(problem.demand.sum(axis=0)):
        if period < problem.done_period_count:
            state = "done"
        elif not problem.is_period_open[period]:
            state = "closed"
        else:
            state = ""
        rows.append((short_name(problem.periods[period]), exact_number(demand), state))
    return _text_table(("period", nouns(problem).pieces, ""), rows)


def _tables_by_period(problem: Problem) -> dict[str, list[Record]]:
    """Return each table of items by periods, such as `holding_costs`, as a record for each item with a figure in it."""
    tables: dict[str, list[Record]] = {}
    for name, table in problem.item_period_tables.items():
        tables[name] = []
        for item, row in zip(problem.items, table.tolist(), strict=True):
            if all(isnan(value) for value in row):
                continue
            record: Record = {"item": item.name}
            for period, value in zip(problem.periods, row, strict=True):
                record[period] = None if isnan(value) else value
            tables[name].append(record)
    return tables


def _table_of_records(records: Sequence[Record], table_name: str, settings: Settings) -> list[str]:
    """Return a table as lines of text, without its empty columns, and with the unit of each size and web length."""
    # If the main input was a list of order lines, it is shown as the table `lines`, with the columns of `orders`.
    spec = TABLE_SPECS["orders" if table_name == "lines" else table_name]
    kinds = {column.name: column.kind for column in spec.columns}
    units = {"size": settings.unit, "web": settings.web_unit}  # Columns of other kinds show no unit.
    names = []
    header = []
    for name in records[0]:
        if all(record[name] is None for record in records):
            continue
        names.append(name)
        unit = units.get(kinds.get(name, ""))
        header.append(f"{short_name(name)} ({unit})" if unit else short_name(name))
    rows = []
    for record in records:
        rows.append([_value_text(record[name], kinds.get(name)) for name in names])
    return _text_table(header, rows)


def size_text(problem: Problem) -> str:
    """Say how large a problem is, as in "3 items and 5 periods, with a demand of 900 sheets"."""
    items = count_with_noun(len(problem.items), "item")
    periods = count_with_noun(len(problem.periods), "period")
    demand = count_with_noun(problem.demand.sum(), nouns(problem).piece)
    return f"{items} and {periods}, with a demand of {demand}"


def item_columns_used(problem: Problem) -> list[str]:
    """Name the columns of the items table that at least one item fills, apart from the item's name.

    A winder makes reels, not sheets. Its items' lengths are only stand-ins, and so are left out too.
    """
    left_out = {"name", "length"} if problem.is_winder else {"name"}
    names = []
    for field in fields(Item):
        is_filled = any(getattr(item, field.name) != field.default for item in problem.items)
        if is_filled and field.name not in left_out:
            names.append(field.name)
    return names


def _value_text(value: str | float | None, kind: str | None) -> str:
    """Write a table's value for a terminal. `kind` is that of its column: a web length keeps three decimals."""
    if value is None:
        return ""
    if isinstance(value, str):
        return short_name(value)
    if kind == "web":
        value = round(value, 3)
    return exact_number(value)


def _setting_text(value: str | float | tuple[float, ...] | None) -> str:
    """Write a setting's value as `--set` takes it."""
    if value is None or value in ("", ()):
        return "none"
    if isinstance(value, str):
        return value
    return ";".join(f"{number:.12g}" for number in np.atleast_1d(value))


def _text_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], align: Callable[[str, int], str] = str.rjust
) -> list[str]:
    """Return a table as lines of text. Its first column stands to the left, and `align` pads the others."""
    all_rows = [header, *rows]
    columns = zip(*all_rows, strict=True)
    first_width, *other_widths = [max(map(len, column)) for column in columns]
    lines = []
    for first_cell, *other_cells in all_rows:
        padded = [first_cell.ljust(first_width)]
        padded += [align(cell, width) for cell, width in zip(other_cells, other_widths, strict=True)]
        lines.append("  ".join(padded).rstrip())
    return lines
