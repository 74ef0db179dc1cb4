"""Each result as plain data: what `--json` writes. Scripts rely on these keys, so add to them but never rename."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, replace
from math import isfinite
from typing import Any

from multicut_xl.inputs import Rows, table_rows
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.report.facts import advice, answer, lateness, wording
from multicut_xl.report.facts.changes import changes
from multicut_xl.report.facts.deliveries import deliveries
from multicut_xl.report.facts.warnings import warnings_of
from multicut_xl.settings import Settings
from multicut_xl.studies.compare import Comparison, Contender
from multicut_xl.studies.estimate import Estimate
from multicut_xl.studies.replan import Replanned
from multicut_xl.studies.score import Score
from multicut_xl.studies.simulate import Simulation, simulate
from multicut_xl.studies.whatif import WhatIf
from multicut_xl.tables import TABLE_SPECS, TableSpec

Record = dict[str, Any]


def check_record(problem: Problem) -> Record:
    """Return what was read. An item's optional column that was left empty shows the value that applies."""
    items = item_records(problem)
    for item, demand, backlog in zip(items, problem.demand.tolist(), problem.backlog.tolist(), strict=True):
        item |= {name: getattr(problem.settings, name, None) for name, value in item.items() if value is None}
        item |= {"backlog": backlog, "demand": demand}
    columns = [
        {"table": column.table, "header": column.header, "role": column.role, "guessed": column.guessed}
        for column in problem.columns
    ]
    return _record("check", problem, problem.warnings, items=items, tables=listed_tables(problem), columns=columns)


def item_records(problem: Problem) -> list[Record]:
    """Return the items under the names of their table's columns. Only a mill with several machines has `machines`."""
    records = []
    for item in problem.items:
        record = asdict(item)
        del record["machines"]
        if problem.machine_rows:
            record["machines"] = ";".join(item.machines) or None
        records.append({"item": record.pop("name"), **record})
    return records


def listed_tables(problem: Problem) -> dict[str, list[Record]]:
    """Return the rows of each table in use that is a list. `lines` are the order lines whose sum is the forecast."""
    tables = table_rows(problem, sum_lines=True)
    tables = {name: rows for name, rows in tables.items() if not TABLE_SPECS[name].by_period}
    own = tuple(replace(line, beside=True) for line in problem.lines if not line.beside)
    if own:
        tables["lines"] = table_rows(replace(problem, lines=own, later_lines=(), closed_lines=()))["orders"]
    return {
        name: _row_records(TABLE_SPECS.get(name, TABLE_SPECS["orders"]), header, rows)
        for name, (header, *rows) in tables.items()
        if rows and name not in ("items", "periods", "columns")
    }


def _row_records(spec: TableSpec, header: list[str], rows: Rows) -> list[Record]:
    """Name each row's cells. A column that came with format 3 is left out where no row uses it."""
    used = {name for name, cells in zip(header, zip(*rows, strict=True), strict=True) if set(cells) != {None}}
    shown = used | {column.name for column in spec.columns if max(spec.since, column.since) < 3}
    return [{name: cell for name, cell in zip(header, row, strict=True) if name in shown} for row in rows]


def plan_record(plan: Plan) -> Record:
    problem = plan.problem
    owed = lateness.owed_pieces(plan)[:, -1].round(6).tolist()
    return _record(
        plan.job,
        problem,
        warnings_of(plan),
        objective=plan.objective,
        lower_bound=float(plan.lower_bound),
        costs=plan.costs,
        length=wording.paper_used(plan),
        paper_yield=wording.paper_yield(plan),
        runs=run_records(plan),
        rolls=roll_records(plan),
        **(_by_period(plan) if plan.horizon.has_days else {"blank_length": {}}),
        short={item.name: short for item, short in zip(problem.items, owed, strict=True) if short},
        knife_moves=sum(map(len, plan.knife_moves)),
    )


def _by_period(plan: Plan) -> Record:
    """Return what only a plan by period has."""
    record = _realised(simulate(plan))
    record["orders"] = order_records(plan)
    found = changes(plan)
    if found:
        record["changes"] = {"kept": len(found.kept), "new": len(found.new), "dropped": len(found.dropped)}
    record["blank_length"] = dict(zip(plan.problem.periods, plan.blank.tolist(), strict=True))
    return record


def order_records(plan: Plan) -> list[Record]:
    problem = plan.problem
    return [
        {
            "order": delivery.line.order,
            "customer": delivery.line.customer,
            "item": problem.items[delivery.line.item].name,
            "due": delivery.line.due or problem.periods[delivery.line.period],
            "quantity": delivery.line.open,
            "ready": None if delivery.ready is None else problem.periods[delivery.ready],
            "short": round(delivery.short, 6),
            "delivered": round(delivery.delivered, 6),
            "late": delivery.late,
        }
        for delivery in deliveries(plan)
    ]


def roll_records(plan: Plan) -> list[Record]:
    """Return each roll. `used` counts the done periods too, and `left` the paper that is there by the last period."""
    rolls = zip(plan.problem.paper.rolls, plan.used.sum(axis=1).tolist(), plan.left[:, -1].tolist(), strict=True)
    return [
        {**roll._asdict(), "used": round(used, 6), "left": round(left, 6) + 0.0 if isfinite(left) else None}
        for roll, used, left in rolls
    ]


def run_records(plan: Plan) -> list[Record]:
    """Return the runs. They name their machine only where there is a table of machines."""
    problem = plan.problem
    records = []
    for number, run in enumerate(plan.runs):
        record: Record = {"period": plan.horizon.labels[run.period]}
        if problem.machine_rows:
            record["machine"] = problem.machines[run.machine].name
        record["roll_width"] = float(run.roll_width)
        record["length"] = float(run.length)
        if plan.times:
            record["start"], record["end"] = plan.times[number]
        record["lanes"] = [
            {"item": problem.items[item].name, "lanes": int(lanes), "cuts": int(cuts)}
            for item, lanes, cuts in run.lanes
        ]
        records.append(record)
    return records


def estimate_record(estimate: Estimate) -> Record:
    return _record(
        "estimate",
        estimate.problem,
        estimate.problem.warnings,
        lengths=estimate.lengths,
        trim_loss=estimate.trim_loss,
        saving=estimate.saving,
        best=estimate.best,
        lower_bound=estimate.lower_bound,
        runs=run_records(estimate.plans[estimate.best]),
    )


def compare_record(comparison: Comparison) -> Record:
    return _record(
        "compare",
        comparison.problem,
        comparison.warnings,
        recommendation={"text": advice.recommendation(comparison), **asdict(comparison.recommendation)},
        stances={stance: _contender(contender) for stance, contender in comparison.stances.items()},
        gamma_sweep=[{"gamma": gamma, **_contender(contender)} for gamma, contender in comparison.gamma_sweep.items()],
        best_gamma=comparison.best_gamma,
        out_of_sample=[{"deviation": deviation, **means} for deviation, means in comparison.out_of_sample.items()],
        replanned=_replanned(comparison.replanned) if comparison.replanned else None,
        calibration=asdict(comparison.calibration) if comparison.calibration else None,
    )


def score_record(score: Score) -> Record:
    own = plan_record(score.own)
    best = plan_record(score.best)
    return _record("score", score.own.problem, score.warnings, saving=score.saving, own=own, best=best)


def settings_record(settings: Settings) -> Record:
    """Return the settings. One that may have several values has one, or a list. A value with no limit is None."""
    record = asdict(settings)
    for name, values in record.items():
        if isinstance(values, tuple):
            finite = [value if isfinite(value) else None for value in values] or [None]
            record[name] = finite if len(finite) > 1 else finite[0]
    return record


def whatif_record(question: WhatIf) -> Record:
    before = plan_record(question.before)
    after = plan_record(question.after)

    def moved(number: int) -> Record:
        line = after["orders"][number]
        names = {key: line[key] for key in ("order", "customer", "item")}
        return {**names, "was": before["orders"][number]["ready"], "ready": line["ready"]}

    promises = [
        {key: after["orders"][promise.line][key] for key in ("order", "item", "due")} | {"earliest": promise.earliest}
        for promise in question.promises
    ]
    for line in question.trial.impossible:
        promises.insert(line.number, {"order": line.order, "item": line.item, "due": line.due, "earliest": None})
    return _record(
        "whatif",
        question.after.problem,
        answer.warnings(question),
        answer=answer.answer(question),
        extra_cost=question.extra_cost,
        promises=promises,
        later=[moved(number) for number in question.later],
        earlier=[moved(number) for number in question.earlier],
        before=before,
        after=after,
    )


def _record(job: str, problem: Problem, warnings: Iterable[str], **figures: Any) -> Record:
    context = {"settings": settings_record(problem.settings), "warnings": list(warnings)}
    return {"job": job, "periods": list(problem.periods), **figures, **context}


def _contender(contender: Contender) -> Record:
    return {"objective": contender.plan.objective, **_outcome(contender.simulation), **contender.simulation.costs}


def _replanned(replanned: Replanned) -> Record:
    return {**_outcome(replanned.simulation), "scenarios": replanned.scenarios}


def _outcome(simulation: Simulation) -> Record:
    return {**_realised(simulation), "paper_in_stock": simulation.in_stock}


def _realised(simulation: Simulation) -> Record:
    return {
        "realised_mean": simulation.mean,
        "realised_sd": simulation.sd,
        "realised_p95": simulation.p95,
        "fill_rate": simulation.fill_rate,
    }
