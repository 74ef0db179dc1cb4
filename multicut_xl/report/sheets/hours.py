"""The Hours sheet says when each period's work ends, and how long running, set-ups, roll changes and idling take."""

from __future__ import annotations

import math

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.machines import Machine
from multicut_xl.plans import Plan
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.charts import VARYING_TABLE_LAST_ROW, chart_table
from multicut_xl.report.drawing.layout import Chart, ColumnFormat, FormatRule, Layout, Row, Series, Sheet, areas
from multicut_xl.report.facts import machine_time, verdicts, wording
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.sheets.schedule_notes import run_indexes_in

NO_SPEED = "This plan has no clock. Give a Speed on Settings to see when each run starts and ends."
HEADER_ROW = 21  # The table starts here, below the chart.
LEAST_WORK_MINUTES = 1e-6  # Less than this is only rounding.
# The row of a machine's totals has one of these two notes.
IN_ALL = "In all"
BOTTLENECK = "Bottleneck"
HEADER: Row = [
    "Period", "Runs", "Roll changes", "Starts", "Ends", "Running (hours)", "Set-ups (hours)", "Roll changes (hours)",
    "Idle (hours)", "Note",
]  # fmt: skip
HEADING_CELLS = f"A{HEADER_ROW}:J{HEADER_ROW}", "K1:O1"  # An empty sheet keeps the headers of its table and its chart.
_CHART_TABLE_CELLS = f"K1:O{VARYING_TABLE_LAST_ROW}"  # These are hidden.

HoursByUse = dict[str, Floats]  # For "Running", "Set-ups", "Roll changes" and "Idle": hours, as machines by periods.

LAYOUT = Layout(
    "Hours",
    areas("A1:J3", f"A{HEADER_ROW}:J", _CHART_TABLE_CELLS),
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
    first_page_column_count=10,
    styles=(
        ("A1", look.TITLE),
        ("A2", look.NOTE),
        ("A3:J3", look.ANSWER),
        (f"A{HEADER_ROW}:J{HEADER_ROW}", look.HEADER),
        (f"B{HEADER_ROW}:I{HEADER_ROW}", look.RIGHT),
        (f"J{HEADER_ROW}", look.INDENTED),
    ),
    merged_cells=("A3:J3",),
    row_heights={1: 30, 3: 36, HEADER_ROW: 33},
    format_rules=(
        FormatRule(f"A{HEADER_ROW + 1}:J", f'=$J{HEADER_ROW + 1}="{BOTTLENECK}"', {**look.ALERT, "bold": True}),
        FormatRule(f"A{HEADER_ROW + 1}:J", f'=$J{HEADER_ROW + 1}="{IN_ALL}"', look.SUBHEAD),
        FormatRule(f"A{HEADER_ROW + 1}:J", f'=$A{HEADER_ROW + 1}<>""', look.LINED),
    ),
    charts=(
        Chart(
            "A4:J19", "K1", _CHART_TABLE_CELLS,
            (Series(1, look.BLUE), Series(2, look.SAND), Series(3, look.AMBER), Series(4, look.LIGHT_GREY)),
            stacked=True, has_varying_length=True,
        ),
    ),
)  # fmt: skip


def hours_sheet(plan: Plan, timestamp_note: str) -> Sheet:
    """Lay out the Hours sheet. Unless every machine has a speed, it has only its headings and a note."""
    hours = _hours_by_use(plan)
    if not machine_time.can_time_runs(plan.problem):
        chart_header = ["Hours by period", *hours]  # The chart's hidden table keeps its title and its series' names.
        return Sheet.from_blocks(LAYOUT, [[LAYOUT.name], [NO_SPEED]], [HEADER], [chart_header])
    if len(plan.problem.machines) == 1:
        return _sheet_for_one_machine(plan, timestamp_note, hours)
    return _sheet_for_several_machines(plan, timestamp_note, hours)


def _sheet_for_one_machine(plan: Plan, timestamp_note: str, hours: HoursByUse) -> Sheet:
    """Lay out the sheet with a row for each period, and a chart of the periods to come."""
    machine_index = 0
    speed = plan.problem.machines[machine_index].speed
    assert speed is not None  # `hours_sheet` has checked.
    length_unit = nouns(plan.problem).length_unit
    note = f"{timestamp_note} At {wording.exact_number(speed)} {length_unit} a minute, with no breaks."
    answer = _totals_sentence("The machine runs", hours)
    table = [HEADER, *_period_rows(plan, machine_index, hours)]
    first_period = wording.first_period_to_come(plan)
    by_period = {use: use_hours[machine_index, first_period:] for use, use_hours in hours.items()}
    chart = chart_table("Hours by period", wording.period_names(plan)[first_period:], by_period)
    return Sheet.from_blocks(LAYOUT, [[LAYOUT.name], [note], [answer]], table, chart)


def _sheet_for_several_machines(plan: Plan, timestamp_note: str, hours: HoursByUse) -> Sheet:
    """Lay out the sheet with each machine's totals above its periods, and a chart of the machines."""
    note = f"{timestamp_note} Each machine runs at its own speed, with no breaks."
    totals = _totals_sentence("Together, the machines run", hours)
    answer = wording.join_with_spaces(verdicts.bottleneck_sentence(plan), totals)
    table: list[Row] = [["Machine and period", *HEADER[1:]]]
    for machine_index in range(len(plan.problem.machines)):
        table.append(_machine_totals_row(plan, machine_index, hours))
        table += _period_rows(plan, machine_index, hours)
    by_machine = {use: use_hours.sum(axis=1) for use, use_hours in hours.items()}
    chart = chart_table("Hours by machine", wording.machine_names(plan.problem), by_machine)
    return Sheet.from_blocks(LAYOUT, [[LAYOUT.name], [note], [answer]], table, chart)


def _hours_by_use(plan: Plan) -> HoursByUse:
    """Return the hours of each use, as machines by periods. Idle hours are infinite in a period with no time limit.

    The uses come in the order of their columns in `HEADER`, and the table's rows rely on that.
    """
    minutes = machine_time.minutes_by_kind_of_work(plan)
    minutes_open = plan.horizon.working_minutes
    minutes["Idle"] = np.maximum(0, minutes_open - machine_time.minutes_worked(plan))
    return {use: use_minutes / 60 for use, use_minutes in minutes.items()}


def _totals_sentence(opening_words: str, hours: HoursByUse) -> str:
    """Say how many hours go to each use in all. The `opening_words` are such as "The machine runs"."""
    totals = {use: float(use_hours.sum()) for use, use_hours in hours.items()}
    text = (
        f"{opening_words} for {totals['Running']:,.1f} hours. Set-ups take {totals['Set-ups']:,.1f} and roll changes "
        f"{totals['Roll changes']:,.1f}"
    )
    if math.isfinite(totals["Idle"]):
        text += f", which leaves {totals['Idle']:,.1f} idle"
    return f"{text}."


def _machine_totals_row(plan: Plan, machine_index: int, hours: HoursByUse) -> Row:
    """Return the row of a machine's runs, roll changes and hours over all periods. It has no start and no end."""
    run_indexes = [index for index, run in enumerate(plan.runs) if run.machine == machine_index]
    roll_changes = int(plan.needs_roll_change[run_indexes].sum())
    hour_cells = [_hours_cell(use_hours[machine_index].sum()) for use_hours in hours.values()]
    bottleneck = machine_time.bottleneck(plan)
    is_bottleneck = bottleneck is not None and bottleneck.machine_index == machine_index
    note = BOTTLENECK if is_bottleneck else IN_ALL
    name = plan.problem.machines[machine_index].name
    return [name, len(run_indexes), roll_changes, None, None, *hour_cells, note]


def _period_rows(plan: Plan, machine_index: int, hours: HoursByUse) -> list[Row]:
    """Return a machine's row for each period. A period that is over or shut has only its name and its state."""
    minutes_worked = machine_time.minutes_worked(plan)[machine_index]
    states = machine_time.machine_states(plan)[machine_index]
    rows: list[Row] = []
    for period, name in enumerate(wording.period_names(plan)):
        run_indexes = run_indexes_in(plan, machine_index, period)
        roll_changes = int(plan.needs_roll_change[run_indexes].sum())
        start_and_end = _start_and_end(plan.problem.machines[machine_index], minutes_worked[period])
        hour_cells = [_hours_cell(use_hours[machine_index, period]) for use_hours in hours.values()]
        figures: Row = [len(run_indexes), roll_changes, *start_and_end, *hour_cells]
        if states[period] in (machine_time.DONE, machine_time.CLOSED):
            figures = [None] * len(figures)
        rows.append([wording.with_weekday(name), *figures, states[period]])
    return rows


def _start_and_end(machine: Machine, minutes_worked: float) -> Row:
    """Return the times of day at which a period's work starts and ends, or two empty cells if there is no work."""
    if minutes_worked > LEAST_WORK_MINUTES:
        return [machine_time.clock_time(machine, 0), machine_time.clock_time(machine, minutes_worked)]
    return [None, None]


def _hours_cell(hours: float) -> float | None:
    """Return the hours as a cell's value. Hours with no limit leave the cell empty."""
    return float(hours) if math.isfinite(hours) else None
