"""Hours: when each period's work ends, and how much of it is running, set-ups, roll changes and idle time."""

from __future__ import annotations

import math

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.charts import chart_table
from multicut_xl.report.drawing.layout import Chart, ColumnFormat, Layout, Row, Rule, Series, Sheet, areas
from multicut_xl.report.facts import shifts, verdicts, wording
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.sheets.schedule_notes import runs_of

UNUSED = "This plan has no clock. Give a Speed on Settings to see when each run starts and ends."
TABLE = 21
IN_ALL = "In all"
BOTTLENECK = "Bottleneck"  # One of these two notes marks a machine's own row.
HEADER: Row = [
    "Period", "Runs", "Roll changes", "Starts", "Ends", "Running (hours)", "Set-ups (hours)", "Roll changes (hours)",
    "Idle (hours)", "Note",
]  # fmt: skip

LAYOUT = Layout(
    "Hours",
    areas("A1:J3", f"A{TABLE}:J", "K1:O116"),
    (
        ColumnFormat(110, look.TEXT),
        ColumnFormat(62, look.WHOLE, 2),
        ColumnFormat(70, {**look.SIZE, "bold": True}, 2),
        ColumnFormat(70, look.HUNDREDTHS, 2),
        ColumnFormat(92, look.HUNDREDTHS),
        ColumnFormat(62, look.HUNDREDTHS),
        ColumnFormat(90, look.INDENTED),
        ColumnFormat(0, repeat=5),
    ),
    page=10,
    styles=(
        ("A1", look.TITLE),
        ("A2", look.NOTE),
        ("A3:J3", {**look.LEAD, "bold": True}),
        (f"A{TABLE}:J{TABLE}", look.HEADER),
        (f"B{TABLE}:I{TABLE}", look.RIGHT),
        (f"J{TABLE}", look.INDENTED),
    ),
    merged=("A3:J3",),
    heights={1: 30, 3: 36, TABLE: 33},
    rules=(
        Rule(f"A{TABLE + 1}:J", f'=$J{TABLE + 1}="{BOTTLENECK}"', {**look.ALERT, "bold": True}),
        Rule(f"A{TABLE + 1}:J", f'=$J{TABLE + 1}="{IN_ALL}"', look.SUBHEAD),
        Rule(f"A{TABLE + 1}:J", f'=$A{TABLE + 1}<>""', look.LINED),
    ),
    charts=(
        Chart(
            "A4:J19", "K1", "K1:O116",
            tuple(Series(n, colour) for n, colour in enumerate((look.BLUE, look.SAND, look.AMBER, look.RULE), 1)),
            stacked=True, any_length=True,
        ),
    ),
)  # fmt: skip


def hours_sheet(plan: Plan, made: str) -> Sheet:
    problem = plan.problem
    hours = _hours(plan)
    if not shifts.has_clock(problem):
        return Sheet.of(LAYOUT, [[LAYOUT.name], [UNUSED]], [HEADER], [["Hours by period", *hours]])
    totals = {use: float(values.sum()) for use, values in hours.items()}
    if len(problem.machines) == 1:
        about = f"At {wording.figure(problem.machines[0].speed or 0)} {nouns(problem).web} a minute, with no breaks."
        answer = _answer("The machine runs", totals)
        rows = [HEADER, *_period_rows(plan, 0, hours)]
        first = wording.first_to_come(plan)
        by_period = {use: values[0, first:] for use, values in hours.items()}
        chart = chart_table("Hours by period", wording.period_names(plan)[first:], by_period)
    else:
        about = "Each machine runs at its own speed, with no breaks."
        answer = wording.sentences(verdicts.bottleneck(plan), _answer("Together, the machines run", totals))
        rows = [["Machine and period", *HEADER[1:]]]
        for machine in range(len(problem.machines)):
            rows += [_machine_row(plan, machine, hours), *_period_rows(plan, machine, hours)]
        by_machine = {use: values.sum(axis=1) for use, values in hours.items()}
        chart = chart_table("Hours by machine", wording.machine_names(problem), by_machine)
    return Sheet.of(LAYOUT, [[LAYOUT.name], [f"{made} {about}"], [answer]], rows, chart)


def _hours(plan: Plan) -> dict[str, Floats]:
    """Return the hours of each kind, as machines by periods. Idle hours are infinite where there is no limit."""
    minutes = shifts.busy_minutes(plan)
    minutes["Idle"] = np.maximum(0, plan.horizon.minutes - shifts.minutes_worked(plan))
    return {use: values / 60 for use, values in minutes.items()}


def _answer(who_runs: str, totals: dict[str, float]) -> str:
    text = (
        f"{who_runs} for {totals['Running']:,.1f} hours. Set-ups take {totals['Set-ups']:,.1f} and roll changes "
        f"{totals['Roll changes']:,.1f}"
    )
    return f"{text}, which leaves {totals['Idle']:,.1f} idle." if math.isfinite(totals["Idle"]) else f"{text}."


def _machine_row(plan: Plan, machine: int, hours: dict[str, Floats]) -> Row:
    runs = [n for n, run in enumerate(plan.runs) if run.machine == machine]
    spent = [_finite(values[machine].sum()) for values in hours.values()]
    busiest = shifts.bottleneck(plan)
    note = BOTTLENECK if busiest and busiest.machine == machine else IN_ALL
    name = plan.problem.machines[machine].name
    return [name, len(runs), int(plan.roll_changes[runs].sum()), None, None, *spent, note]


def _period_rows(plan: Plan, machine: int, hours: dict[str, Floats]) -> list[Row]:
    own = plan.problem.machines[machine]
    worked = shifts.minutes_worked(plan)[machine]
    rows: list[Row] = []
    for period, state in enumerate(shifts.machine_states(plan)[machine]):
        runs = runs_of(plan, machine, period)
        times: Row = [None, None]
        if worked[period] > 1e-6:
            times = [shifts.clock_time(own, 0), shifts.clock_time(own, worked[period])]
        spent = [_finite(values[machine, period]) for values in hours.values()]
        figures: Row = [len(runs), int(plan.roll_changes[runs].sum()), *times, *spent]
        if state in (shifts.DONE, shifts.CLOSED):
            figures = [None] * len(figures)
        rows.append([wording.with_weekday(wording.period_names(plan)[period]), *figures, state])
    return rows


def _finite(hours: float) -> float | None:
    return float(hours) if math.isfinite(hours) else None
