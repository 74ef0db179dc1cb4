"""Each result as plain data: what `--json` writes. Scripts rely on these keys, so add to them but never rename."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, replace
from math import isfinite
from typing import Any

from multicut_xl.inputs import table_rows
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.report.facts import advice, lateness, verdicts, wording
from multicut_xl.report.facts.changes import changes
from multicut_xl.report.facts.deliveries import deliveries
from multicut_xl.settings import Settings
from multicut_xl.studies.compare import Comparison, Contender
from multicut_xl.studies.estimate import Estimate
from multicut_xl.studies.replan import Replanned
from multicut_xl.studies.score import Score
from multicut_xl.studies.simulate import Simulation, simulate
from multicut_xl.tables import TABLE_SPECS

Record = dict[str, Any]


def check_record(problem: Problem) -> Record:
    """An optional column that was left empty shows the value that applies."""
    items = []
    for item, demand, backlog in zip(problem.items, problem.demand.tolist(), problem.backlog.tolist(), strict=True):
        columns = asdict(item) | {"backlog": backlog}
        given = {name: getattr(problem.settings, name, None) if v is None else v for name, v in columns.items()}
        items.append({"item": given.pop("name"), **given, "demand": demand})
    return _record("check", problem, problem.warnings, items=items, tables=listed_tables(problem))


def listed_tables(problem: Problem) -> dict[str, list[Record]]:
    """The rows of each table in use that is a list. `lines` are the order lines whose sum is the forecast."""
    tables = table_rows(problem, sum_lines=True)
    tables = {name: rows for name, rows in tables.items() if not TABLE_SPECS[name].by_period}
    if own := tuple(replace(line, beside=True) for line in problem.lines if not line.beside):
        tables["lines"] = table_rows(replace(problem, lines=own, later_lines=()))["orders"]
    return {
        name: [dict(zip(header, row, strict=True)) for row in rows]
        for name, (header, *rows) in tables.items()
        if rows and name not in ("items", "periods")
    }


def plan_record(plan: Plan) -> Record:
    problem, weekly, owed = plan.problem, plan.job == "plan", lateness.owed_pieces(plan)[:, -1].round(6)
    return _record(
        plan.job,
        problem,
        verdicts.warnings(plan),
        objective=plan.objective,
        lower_bound=float(plan.lower_bound),
        costs=plan.costs,
        length=wording.paper_used(plan),
        paper_yield=wording.paper_yield(plan),
        **(_realised(simulate(plan)) if weekly else {}),
        runs=run_records(plan),
        rolls=roll_records(plan),
        **({"orders": order_records(plan), **_changes(plan)} if weekly else {}),
        blank_length=dict(zip(problem.periods, plan.blank.tolist(), strict=True)) if weekly else {},
        short={item.name: short for item, short in zip(problem.items, owed.tolist(), strict=True) if short},
        knife_moves=sum(map(len, plan.knife_moves)),
    )


def order_records(plan: Plan) -> list[Record]:
    problem = plan.problem
    return [
        {
            "order": delivery.line.order,
            "customer": delivery.line.customer,
            "item": problem.items[delivery.line.item].name,
            "due": delivery.line.due or problem.periods[delivery.line.period],
            "quantity": delivery.quantity,
            "ready": None if delivery.ready is None else problem.periods[delivery.ready],
            "short": round(delivery.short, 6),
            "delivered": round(delivery.delivered, 6),
            "late": delivery.late,
        }
        for delivery in deliveries(plan)
    ]


def _changes(plan: Plan) -> Record:
    found = changes(plan)
    return {"changes": {name: len(getattr(found, name)) for name in ("kept", "new", "dropped")}} if found else {}


def roll_records(plan: Plan) -> list[Record]:
    """`used` counts the done periods too, and `left` the paper that has arrived by the last period."""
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
        record: Record = {"period": problem.periods[run.period] if plan.job == "plan" else None}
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
        replanned=comparison.replanned and _replanned(comparison.replanned),
        calibration=comparison.calibration and asdict(comparison.calibration),
    )


def score_record(score: Score) -> Record:
    own, best = plan_record(score.own), plan_record(score.best)
    return _record("score", score.own.problem, score.warnings, saving=score.saving, own=own, best=best)


def settings_record(settings: Settings) -> Record:
    """A setting that may have several values has one, or a list. A capacity with no limit is None."""
    record = asdict(settings)
    for name, values in record.items():
        if isinstance(values, tuple):
            finite = [value if isfinite(value) else None for value in values] or [None]
            record[name] = finite if len(finite) > 1 else finite[0]
    return record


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
