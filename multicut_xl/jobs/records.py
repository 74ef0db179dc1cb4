"""Turn each result into the plain data that `--json` writes. Scripts rely on these keys: add, but never rename.

The `plan` job goes period by period, and the `cut` job cuts all the orders as one batch. A *stance* is a way to guard
against uncertain demand, and *gamma* is how cautious the stance named "budget" is.

The `whatif` job plans with a *trial*: new order lines or other settings that the planner asks about. A trial line's
*earliest day* is the first for which it can be promised.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, replace
from math import isfinite
from typing import Any

from multicut_xl.inputs import Rows, table_rows
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.report.facts import advice, answer, lateness, wording
from multicut_xl.report.facts.changes import changes_since_previous_plan
from multicut_xl.report.facts.deliveries import deliveries
from multicut_xl.report.facts.warnings import warnings_of
from multicut_xl.settings import Settings
from multicut_xl.studies.compare import Comparison, SimulatedPlan
from multicut_xl.studies.estimate import Estimate
from multicut_xl.studies.replan import Replanned
from multicut_xl.studies.score import Score
from multicut_xl.studies.simulate import Simulation, simulate
from multicut_xl.studies.whatif import WhatIf
from multicut_xl.tables import TABLE_SPECS, TableSpec

Record = dict[str, Any]
_SHOWN_APART = ("items", "periods", "columns")  # A record has these tables under keys of their own.
# Scripts may rely on the columns that the workbook had up to this format, so those are listed even if they are empty.
_LAST_FORMAT_ALWAYS_LISTED = 2


def check_record(problem: Problem) -> Record:
    """Return the record of the `check` job, which is all that was read, with each item's demand by period.

    An item's optional column that was left empty shows the value of the setting that applies.
    """
    items = item_records(problem)
    for item, demand, backlog in zip(items, problem.demand.tolist(), problem.opening_backlog.tolist(), strict=True):
        for name, value in item.items():
            if value is None:
                item[name] = getattr(problem.settings, name, None)
        item["backlog"] = backlog  # This replaces the item's own figure with one that includes its overdue lines.
        item["demand"] = demand
    columns = [
        {"table": column.table, "header": column.header, "role": column.role, "guessed": column.guessed}
        for column in problem.column_readings
    ]
    return _record("check", problem, problem.warnings, items=items, tables=listed_tables(problem), columns=columns)


def item_records(problem: Problem) -> list[Record]:
    """Return the items under the names of their table's columns. Only a mill with several machines has `machines`."""
    records = []
    for item in problem.items:
        record = asdict(item)
        del record["machines"]
        if problem.machines_table:
            record["machines"] = ";".join(item.machines) if item.machines else None
        name = record.pop("name")
        records.append({"item": name, **record})
    return records


def listed_tables(problem: Problem) -> dict[str, list[Record]]:
    """Return the rows of each table in use, such as `rolls` or `orders`, by name. Tables by period are left out.

    If the demand table was given as order lines, they are stored summed into the forecast, and listed under `lines`.
    """
    records = {}
    tables = table_rows(problem, sum_lines=True)  # `sum_lines` keeps those lines out of `orders`.
    for name, (header, *rows) in tables.items():
        spec = TABLE_SPECS[name]
        if rows and not spec.period_column and name not in _SHOWN_APART:
            records[name] = _row_records(spec, header, rows)
    lines = _records_of_summed_lines(problem)
    if lines:
        records["lines"] = lines
    return records


def _records_of_summed_lines(problem: Problem) -> list[Record]:
    """Return the order lines whose sum is the forecast, as rows of an `orders` table.

    A problem has such lines if they were its main input. They are counted in the forecast already. A line with
    `is_on_top_of_forecast` is different: it is demand on top of the forecast.
    """
    summed_lines = [line for line in problem.lines if not line.is_on_top_of_forecast]
    if not summed_lines:
        return []
    # The table `orders` holds only lines that are on top of the forecast, so pretend that these are.
    as_orders = tuple(replace(line, is_on_top_of_forecast=True) for line in summed_lines)
    with_only_these_lines = replace(problem, lines=as_orders, lines_due_later=(), completed_lines=())
    header, *rows = table_rows(with_only_these_lines)["orders"]
    return _row_records(TABLE_SPECS["orders"], header, rows)


def _row_records(spec: TableSpec, header: list[str], rows: Rows) -> list[Record]:
    """Return each row as a record, by the names in the `header`.

    A column that no row uses is left out, unless an early format of the workbook already had it.
    """
    listed_columns = set()
    for column in spec.columns:
        came_with_format = max(spec.since_format, column.since_format)
        if came_with_format <= _LAST_FORMAT_ALWAYS_LISTED:
            listed_columns.add(column.name)
    for index, name in enumerate(header):
        if any(row[index] is not None for row in rows):
            listed_columns.add(name)
    records = []
    for row in rows:
        records.append({name: cell for name, cell in zip(header, row, strict=True) if name in listed_columns})
    return records


def plan_record(plan: Plan) -> Record:
    """Return the record of the `plan` or `cut` job: its costs, runs and paper, and the pieces that it leaves short."""
    problem = plan.problem
    backlog = lateness.rounded_backlog(plan)  # Items by periods.
    owed_at_end = backlog[:, -1].round(6).tolist()
    figures_of_the_job: Record = {"blank_length": {}}  # Scripts may expect this key from the `cut` job too.
    if plan.horizon.is_plan_job:
        figures_of_the_job = _figures_of_the_plan_job(plan)
    return _record(
        plan.job,
        problem,
        warnings_of(plan),
        objective=plan.objective,
        lower_bound=float(plan.lower_bound),
        costs=plan.costs,
        length=wording.total_paper_length(plan),
        paper_yield=wording.paper_yield(plan),
        runs=run_records(plan),
        rolls=roll_records(plan),
        **figures_of_the_job,
        short={item.name: short for item, short in zip(problem.items, owed_at_end, strict=True) if short},
        knife_moves=sum(len(moves) for moves in plan.knife_moves),
    )


def _figures_of_the_plan_job(plan: Plan) -> Record:
    """Simulate the plan, and return the parts of its record that the `cut` job lacks.

    These are the simulated costs, the order lines, how many runs differ from the previous plan's, and the blank paper.
    Blank paper is run through uncut, only to level the load.
    """
    record = _realised_figures(simulate(plan))
    record["orders"] = order_records(plan)
    differences = changes_since_previous_plan(plan)
    if differences:
        record["changes"] = {
            "kept": len(differences.kept_run_indexes),
            "new": len(differences.new_run_indexes),
            "dropped": len(differences.dropped_runs),
        }
    record["blank_length"] = dict(zip(plan.problem.periods, plan.blank_paper_length.tolist(), strict=True))
    return record


def order_records(plan: Plan) -> list[Record]:
    """Return a record for each order line: the pieces still to ship, when they are ready, and what is delivered."""
    problem = plan.problem
    records = []
    for delivery in deliveries(plan):
        line = delivery.line
        record = {
            "order": line.order,
            "customer": line.customer,
            "item": problem.items[line.item].name,
            "due": line.due if line.due else problem.periods[line.period],  # With no date, give the period's label.
            "quantity": line.open_pieces,
            "ready": None if delivery.ready_period is None else problem.periods[delivery.ready_period],
            "short": round(delivery.pieces_short, 6),
            "delivered": round(delivery.delivered_pieces, 6),
            "late": delivery.is_late,
        }
        records.append(record)
    return records


def roll_records(plan: Plan) -> list[Record]:
    """Return a record for each roll, with the web length that is `used`, in the done periods too, and that is `left`.

    `left` counts the paper that is there by the last period. It is None for a roll with no limit.
    """
    records = []
    used_by_roll = plan.web_length_used.sum(axis=1)
    for index, roll in enumerate(plan.problem.paper.rolls):
        used = round(float(used_by_roll[index]), 6)
        left = round(float(plan.web_length_left[index, -1]), 6) + 0.0  # Adding 0.0 turns -0.0 into 0.0.
        records.append({**roll._asdict(), "used": used, "left": _finite_or_none(left)})
    return records


def run_records(plan: Plan) -> list[Record]:
    """Return a record for each run. It names its machine only where there is a table of machines."""
    problem = plan.problem
    records = []
    for index, run in enumerate(plan.runs):
        record: Record = {"period": plan.horizon.period_labels[run.period]}
        if problem.machines_table:
            record["machine"] = problem.machines[run.machine].name
        record["roll_width"] = float(run.roll_width)
        record["length"] = float(run.length)
        if plan.start_and_end_minutes:
            record["start"], record["end"] = plan.start_and_end_minutes[index]
        record["lanes"] = [
            {"item": problem.items[item].name, "lanes": int(lanes), "cuts": int(cuts)}
            for item, lanes, cuts in run.lane_groups
        ]
        records.append(record)
    return records


def estimate_record(estimate: Estimate) -> Record:
    """Return the record of the `estimate` job: the paper that each rule of thumb needs, and the best rule's runs."""
    return _record(
        "estimate",
        estimate.problem,
        estimate.problem.warnings,
        lengths=estimate.lengths,
        trim_loss=estimate.trim_loss,
        saving=estimate.saving,
        best=estimate.best_rule,
        lower_bound=estimate.lower_bound,
        runs=run_records(estimate.plans_by_rule[estimate.best_rule]),
    )


def compare_record(comparison: Comparison) -> Record:
    """Return the record of the `compare` job: the advice, and how the plan of each stance and each gamma fared."""
    recommendation = {"text": advice.recommendation_text(comparison), **asdict(comparison.recommendation)}
    stances = {stance: _simulated_plan_record(simulated_plan) for stance, simulated_plan in comparison.stances.items()}
    sweep = [
        {"gamma": gamma, **_simulated_plan_record(simulated_plan)}
        for gamma, simulated_plan in comparison.gamma_sweep.items()
    ]
    # If demand strayed from the forecast by another share than the planner expects, each stance would cost this.
    out_of_sample = [
        {"deviation": deviation, **mean_cost_by_stance}
        for deviation, mean_cost_by_stance in comparison.out_of_sample.items()
    ]
    replanned = _replanning_record(comparison.replanned) if comparison.replanned else None
    # The calibration says how far past orders really strayed from their forecasts.
    calibration = asdict(comparison.calibration) if comparison.calibration else None
    return _record(
        "compare",
        comparison.problem,
        comparison.warnings,
        recommendation=recommendation,
        stances=stances,
        gamma_sweep=sweep,
        best_gamma=comparison.best_gamma,
        out_of_sample=out_of_sample,
        replanned=replanned,
        calibration=calibration,
    )


def score_record(score: Score) -> Record:
    """Return the record of the `score` job: the planner's own plan, the best plan, and what the best one saves."""
    own = plan_record(score.own_plan)
    best = plan_record(score.best_plan)
    return _record("score", score.own_plan.problem, score.warnings, saving=score.saving_share, own=own, best=best)


def settings_record(settings: Settings) -> Record:
    """Return the settings by name. One that may have several values gives None, its only value, or a list."""
    record = asdict(settings)
    for name, values in record.items():
        if not isinstance(values, tuple):
            continue
        if not values:
            record[name] = None
        elif len(values) == 1:
            record[name] = _finite_or_none(values[0])
        else:
            record[name] = [_finite_or_none(value) for value in values]
    return record


def whatif_record(what_if: WhatIf) -> Record:
    """Return the record of the `whatif` job: the answer, the earliest days, the lines that move, and both plans."""
    before = plan_record(what_if.before)
    after = plan_record(what_if.after)
    lines_before = before["orders"]
    lines_after = after["orders"]  # The trial's lines come last, so any other line has the same index in both lists.
    later = [_moved_line_record(lines_before[index], lines_after[index]) for index in what_if.later_line_indexes]
    earlier = [_moved_line_record(lines_before[index], lines_after[index]) for index in what_if.earlier_line_indexes]
    return _record(
        "whatif",
        what_if.after.problem,
        answer.warnings(what_if),
        answer=answer.answer_text(what_if),
        extra_cost=what_if.extra_cost,
        promises=_earliest_day_records(what_if, lines_after),  # These are the days that can be promised.
        later=later,
        earlier=earlier,
        before=before,
        after=after,
    )


def _earliest_day_records(what_if: WhatIf, line_records: list[Record]) -> list[Record]:
    """Return each trial line with its earliest day, in order. `line_records` are of the plan with the trial."""
    records = []
    for earliest_day in what_if.earliest_days:
        line = line_records[earliest_day.line_index]
        records.append(
            {"order": line["order"], "item": line["item"], "due": line["due"], "earliest": earliest_day.period_label}
        )
    # A trial line that the mill cannot make is in no plan. Put it back at its position among the trial's lines.
    for impossible in what_if.trial.impossible_lines:
        record = {"order": impossible.order, "item": impossible.item, "due": impossible.due, "earliest": None}
        records.insert(impossible.position, record)
    return records


def _moved_line_record(before: Record, after: Record) -> Record:
    """Return when a line was ready and when it now is, from its records in the plans `before` and `after` a trial."""
    return {
        "order": after["order"],
        "customer": after["customer"],
        "item": after["item"],
        "was": before["ready"],
        "ready": after["ready"],
    }


def _record(job: str, problem: Problem, warnings: Iterable[str], **figures: Any) -> Record:
    """Return a job's own `figures` among the keys that every record has: its job, periods, settings and warnings."""
    return {
        "job": job,
        "periods": list(problem.periods),
        **figures,
        "settings": settings_record(problem.settings),
        "warnings": list(warnings),
    }


def _finite_or_none(value: float) -> float | None:
    """Return the value, or None for no limit, since JSON has no infinity."""
    return value if isfinite(value) else None


def _simulated_plan_record(simulated_plan: SimulatedPlan) -> Record:
    """Return a compared plan's planned cost, how it fared in simulation, and its simulated cost by part."""
    return {
        "objective": simulated_plan.plan.objective,
        **_simulation_record(simulated_plan.simulation),
        **simulated_plan.simulation.mean_cost_by_part,
    }


def _replanning_record(replanned: Replanned) -> Record:
    """Return how planning again after each period fared, and in how many scenarios it was simulated."""
    return {**_simulation_record(replanned.simulation), "scenarios": replanned.scenario_count}


def _simulation_record(simulation: Simulation) -> Record:
    """Return a simulation's realised figures, and the worth of the paper that it leaves in stock."""
    return {**_realised_figures(simulation), "paper_in_stock": simulation.end_stock_worth}


def _realised_figures(simulation: Simulation) -> Record:
    """Return the mean, the standard deviation and the 95th percentile of the simulated cost, and the fill rate."""
    return {
        "realised_mean": simulation.mean_cost,
        "realised_sd": simulation.cost_sd,
        "realised_p95": simulation.cost_p95,
        "fill_rate": simulation.fill_rate,
    }
