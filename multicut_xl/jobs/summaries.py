"""A few lines about each result, for a terminal or a notebook."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, fields, replace
from math import isnan

import numpy as np

from multicut_xl.jobs.records import Record, item_records, listed_tables
from multicut_xl.plans import Plan
from multicut_xl.problem import Item, Problem
from multicut_xl.report.facts.advice import recommendation, replanning
from multicut_xl.report.facts.answer import answer
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.facts.scoring import figures, verdict
from multicut_xl.report.facts.verdicts import cost, further_lines, headline, quality
from multicut_xl.report.facts.wording import amount, brief, count, figure, never_full
from multicut_xl.report.sheets.whatif import FIGURES_HEADER, figure_rows
from multicut_xl.settings import Settings
from multicut_xl.studies.compare import Comparison
from multicut_xl.studies.estimate import Estimate
from multicut_xl.studies.score import Score
from multicut_xl.studies.simulate import simulate
from multicut_xl.studies.whatif import WhatIf
from multicut_xl.tables import TABLE_SPECS

MOST_ROWS = 200  # Of an optional table in a terminal. The JSON has them all.


def plan_lines(plan: Plan) -> Iterator[str]:
    yield headline(plan)
    yield from further_lines(plan)
    yield f"{cost(plan)} {quality(plan)}"
    if plan.horizon.is_uncertain:
        outcome = simulate(plan)
        met = never_full(outcome.fill_rate)
        yield f"In simulation it costs {amount(outcome.mean)}, and meets {met:.1%} of demand on time."


def whatif_lines(question: WhatIf) -> Iterator[str]:
    yield answer(question)
    yield from _table(FIGURES_HEADER, *figure_rows(question))


def estimate_lines(estimate: Estimate) -> Iterator[str]:
    web = nouns(estimate.problem).web
    rows = [
        (rule, f"{length:,.1f}", f"{estimate.trim_loss[rule]:.1%}", f"{estimate.saving[rule]:.1%}")
        for rule, length in estimate.lengths.items()
    ]
    yield from _table(("Rule", f"Length ({web})", "Trim loss", "Saving"), *rows)
    yield f"The best rule is {estimate.best}. No plan on this roll takes less than {estimate.lower_bound:,.1f} {web}."


def compare_lines(comparison: Comparison) -> Iterator[str]:
    rows = []
    for stance, trial in comparison.stances.items():
        costs = trial.plan.objective, trial.simulation.mean, trial.simulation.p95
        rows.append((stance, *map(amount, costs), f"{never_full(trial.simulation.fill_rate):.1%}"))
    yield from _table(("Stance", "Planned cost", "Simulated cost", "95th percentile", "Fill rate"), *rows)
    if not comparison.recommendation.certain:
        least = amount(comparison.gamma_sweep[comparison.best_gamma].simulation.mean)
        yield f"The budget stance is cheapest at gamma {comparison.best_gamma:g}, with a simulated cost of {least}."
    yield from filter(None, [recommendation(comparison), replanning(comparison)])
    past = comparison.calibration
    if past:
        yield f"Your history shows a deviation of {past.deviation:.0%} and a bias of {past.bias:+.0%}."
        if past.gamma is not None:
            yield f"With your own deviations, gamma {past.gamma:g} would have cost least on it."


def score_lines(score: Score) -> Iterator[str]:
    rows = [(label, _scored(label, own), _scored(label, best)) for label, own, best in figures(score)]
    yield from _table(("", "Yours", "The best"), *rows)
    yield verdict(score)


def _scored(label: str, value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.1%}" if label == "Yield" else amount(value)


def check_lines(problem: Problem) -> Iterator[str]:
    """Show every column, item and period, and every other table, so that a misread shows."""
    for table in (_columns_read(problem), _items_read(problem), _periods_read(problem)):
        lines = list(table)
        if lines:
            yield from lines
            yield ""
    with_first_lots = replace(problem, lots=problem.lots[:MOST_ROWS])  # To list 50,000 reels would take a second.
    for name, records in (listed_tables(with_first_lots) | _tables_by_period(problem)).items():
        rows = len(problem.lots) if name == "rolls" else len(records)
        heading = f"{name}: {count(rows, 'row')}"
        yield heading if rows <= MOST_ROWS else f"{heading}, of which the first {MOST_ROWS}"
        yield from _listed(records[:MOST_ROWS], name, problem.settings)
        yield ""
    if problem.previous is not None:
        yield f"The previous plan has {count(len(problem.previous), 'run')}."
    yield "Settings: " + ", ".join(f"{name}={_typed(value)}" for name, value in asdict(problem.settings).items())
    if problem.from_preset:
        yield f"The preset chose these from the price of the paper: {', '.join(sorted(problem.from_preset))}."
    yield f"No faults in {size(problem)}."


def _columns_read(problem: Problem) -> Iterator[str]:
    """Show how each column that holds anything was read."""
    rows = [
        (column.table, brief(column.header), column.role, "guessed" if column.guessed else "", _few(column.values))
        for column in problem.columns
        if column.values
    ]
    if rows:
        yield from _table(("table", "header", "read as", "", "values"), *rows, aligned=str.ljust)


def _few(values: Sequence[str]) -> str:
    return " | ".join(brief(value, 20) for value in values)


def _items_read(problem: Problem) -> Iterator[str]:
    columns = ["item", *columns_used(problem)]
    items = [{name: record[name] for name in columns} for record in item_records(problem)]
    for item, wanted, backlog in zip(items, problem.demand.sum(axis=1), problem.backlog, strict=True):
        item[nouns(problem).pieces] = wanted
        if problem.backlog.any():
            item["backlog"] = backlog
    return _listed(items, "items", problem.settings)


def _periods_read(problem: Problem) -> Iterator[str]:
    totals = map(figure, problem.demand.sum(axis=0))
    states = np.select([~problem.to_come, ~problem.is_open], ["done", "closed"], "")
    rows = zip(map(brief, problem.periods), totals, states, strict=True)
    return _table(("period", nouns(problem).pieces, ""), *rows)


def _tables_by_period(problem: Problem) -> dict[str, list[Record]]:
    tables: dict[str, list[Record]] = {}
    for name, table in problem.tables.items():
        tables[name] = []
        for item, row in zip(problem.items, table.tolist(), strict=True):
            cells = [None if isnan(value) else value for value in row]
            if any(cell is not None for cell in cells):
                tables[name].append({"item": item.name, **dict(zip(problem.periods, cells, strict=True))})
    return tables


def _listed(records: Sequence[Record], table: str, settings: Settings) -> Iterator[str]:
    """Show a table without its empty columns, and with the unit of each size and web length."""
    names = [name for name in records[0] if any(record[name] is not None for record in records)]
    units = {"size": f" ({settings.unit})", "web": f" ({settings.web_unit})"}
    kinds = {column.name: column.kind for column in TABLE_SPECS.get(table, TABLE_SPECS["orders"]).columns}
    header = [brief(name) + units.get(kinds.get(name, ""), "") for name in names]
    rows = ([_shown(record[name], kinds.get(name)) for name in names] for record in records)
    return _table(header, *rows)


def size(problem: Problem) -> str:
    items = count(len(problem.items), "item")
    periods = count(len(problem.periods), "period")
    demand = count(problem.demand.sum(), nouns(problem).piece)
    return f"{items} and {periods}, with a demand of {demand}"


def columns_used(problem: Problem) -> list[str]:
    """Return the sizes, and the optional columns of the items table that at least one item fills."""
    unsaid = {"name", "length"} if problem.winder else {"name"}
    columns = [column for column in fields(Item) if column.name not in unsaid]
    return [one.name for one in columns if any(getattr(item, one.name) != one.default for item in problem.items)]


def _shown(value: str | float | None, kind: str | None) -> str:
    if value is None or isinstance(value, str):
        return brief(value or "")
    return figure(round(value, 3) if kind == "web" else value)


def _typed(value: str | float | tuple[float, ...] | None) -> str:
    """Write a setting's value as `--set` takes it."""
    if value is None or value in ("", ()):
        return "none"
    if isinstance(value, str):
        return value
    return ";".join(f"{number:.12g}" for number in np.atleast_1d(value))


def _table(*rows: Sequence[str], aligned: Callable[[str, int], str] = str.rjust) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for label, *cells in rows:
        yield "  ".join([label.ljust(widths[0]), *map(aligned, cells, widths[1:])]).rstrip()
