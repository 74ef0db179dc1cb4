"""Hours: when each period's work ends, and how much of it is running, set-ups, roll changes and idle time."""

from __future__ import annotations

import numpy as np

from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.charts import chart_table
from multicut_xl.report.drawing.layout import Chart, Column, Layout, Row, Rule, Series, Sheet, areas
from multicut_xl.report.facts import lateness, shifts, wording
from multicut_xl.report.facts.terms import terms

UNUSED = "This plan has no clock. Give a Speed on Settings to see when each run starts and ends."
TABLE = 21
HEADER: Row = [
    "Period", "Runs", "Roll changes", "Starts", "Ends", "Running (hours)", "Set-ups (hours)", "Roll changes (hours)",
    "Idle (hours)", "Note",
]  # fmt: skip

LAYOUT = Layout(
    "Hours",
    areas("A1:J3", f"A{TABLE}:J", "K1:O116"),
    (
        Column(110, look.TEXT),
        Column(62, look.WHOLE, 2),
        Column(70, {**look.SIZE, "bold": True}, 2),
        Column(70, look.HUNDREDTHS, 2),
        Column(92, look.HUNDREDTHS),
        Column(62, look.HUNDREDTHS),
        Column(70, look.INDENTED),
        Column(0, repeat=5),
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
    rules=(Rule(f"A{TABLE + 1}:J", f'=$A{TABLE + 1}<>""', look.LINED),),
    charts=(
        Chart(
            "A4:J19", "K1", "K1:O116",
            tuple(Series(n, colour) for n, colour in enumerate((look.BLUE, look.SAND, look.AMBER, look.RULE), 1)),
            stacked=True, any_length=True,
        ),
    ),
)  # fmt: skip


def hours_sheet(plan: Plan, made: str) -> Sheet:
    problem, settings, names = plan.problem, plan.problem.settings, wording.period_names(plan)
    if not settings.speed:
        headings: Row = ["Hours by period", *shifts.busy_minutes(plan), "Idle"]
        return Sheet.of(LAYOUT, [[LAYOUT.name], [UNUSED]], [HEADER], [headings])
    hours = {use: minutes / 60 for use, minutes in shifts.busy_minutes(plan).items()}
    working = np.where(problem.is_open, problem.minutes[0] / 60, 0) if plan.job == "plan" else np.inf
    idle = np.maximum(0, working - sum(hours.values()))
    hours["Idle"] = np.where(np.isfinite(idle), idle, np.nan)
    rows, ends, states = [HEADER], shifts.work_ends(plan), lateness.period_states(plan)
    for t, name in enumerate(names):
        runs = [n for n, run in enumerate(plan.runs) if run.period == t]
        times = [shifts.clock_time(settings, 0), ends[t]] if runs or plan.blank[t] else [None, None]
        spent = [None if np.isnan(values[t]) else float(values[t]) for values in hours.values()]
        figures: Row = [len(runs), int(plan.roll_changes[runs].sum()), *times, *spent]
        shown = [None] * len(figures) if states[t] in ("Done", "Closed") else figures
        rows.append([wording.with_weekday(name), *shown, states[t]])
    running, set_ups, changes, spare = (float(np.nansum(values)) for values in hours.values())
    answer = f"The machine runs for {running:,.1f} hours. Set-ups take {set_ups:,.1f} and roll changes {changes:,.1f}"
    about = f"At {wording.figure(settings.speed)} {terms(problem).web} a minute, with no breaks."
    answer += f", which leaves {spare:,.1f} idle." if np.isfinite(idle).all() else "."
    first = wording.first_to_come(plan)
    chart = chart_table("Hours by period", names[first:], {use: values[first:] for use, values in hours.items()})
    return Sheet.of(LAYOUT, [[LAYOUT.name], [f"{made} {about}"], [answer]], rows, chart)
