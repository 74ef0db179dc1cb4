"""Deliveries: a row for each order line, which says when it ships and with how much. The worst come first."""

from __future__ import annotations

from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.plans import Plan
from multicut_xl.problem import OrderLine
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import ColumnFormat, Layout, Row, Rule, Sheet, Sign, Value, areas
from multicut_xl.report.facts import lateness, shifts, verdicts, wording
from multicut_xl.report.facts.cures import cure
from multicut_xl.report.facts.deliveries import Delivery, deliveries, has_left, late_deliveries
from multicut_xl.report.facts.nouns import nouns

UNUSED = "This plan has no order lines. Enter them on Orders to see when each one ships."
SHORT, LATE = "Short", "Late"  # The status of a line that needs a word with its customer starts with one of these.
CURE = "What would cure it"
MOST_PERIODS = 12  # So many are named among one line's runs.


class DeliveryRow(NamedTuple):
    """One row of the sheet."""

    order: Value
    customer: Value
    item: Value
    priority: Value
    due: Value
    ships: Value = None
    status: Value = None
    ordered: Value = None
    delivered: Value = None
    over: Value = None
    ready: Value = None
    runs: Value = None
    why: Value = None
    cure: Value = None


# The columns are as narrow as their figures allow, so that a page prints at nearly full size.
_COLUMNS = (
    ColumnFormat(76, {**look.TEXT, "bold": True}),
    ColumnFormat(104, look.TEXT),
    ColumnFormat(90, look.TEXT),
    ColumnFormat(48, look.CENTRED),
    ColumnFormat(78, look.TEXT),
    ColumnFormat(78, {**look.TEXT, "bold": True}),
    ColumnFormat(98, look.TEXT),
    ColumnFormat(62, look.WHOLE, 2),
    ColumnFormat(58, look.number('+#,##0;-#,##0;"\N{EN DASH}"')),
    ColumnFormat(88, look.INDENTED),
    ColumnFormat(108, look.TEXT),
    ColumnFormat(80, look.TEXT),
)


def _layout(columns: tuple[ColumnFormat, ...]) -> Layout:
    page = sum(column.repeat for column in columns)
    last = column_letters(page)
    return Layout(
        "Deliveries",
        areas(f"A1:{last}"),
        columns,
        page=page,
        styles=(
            ("A1", look.TITLE),
            ("A2", look.NOTE),
            ("A3", {"font_size": 12, "font_color": look.INK, "bold": True}),
            (f"A4:{last}4", {**look.HEADER, "valign": "top", "font_size": 9}),
            ("H4:J4", {"align": "right"}),
            ("K4", {"align": "left", "indent": 1}),
        ),
        heights={1: 30, 3: 24, 4: 56},  # The filter buttons take a line.
        rules=(
            Rule(f"A5:{last}", f'=OR(LEFT($G5,5)="{SHORT}",LEFT($G5,4)="{LATE}")', {**look.ALERT, **look.LINED}),
            Rule(f"A5:{last}", '=$G5<>""', look.LINED),
        ),
        header=4,
        filtered=f"A4:{last}",
        landscape=True,
    )


FORMAT_2 = _layout(_COLUMNS)  # It has no column for the cure, which the Summary gives too.
LAYOUT = replace(_layout((*_COLUMNS, ColumnFormat(170, look.TEXT))), otherwise=FORMAT_2, sign=Sign("N4", CURE))


def deliveries_sheet(plan: Plan, made: str, layout: Layout = LAYOUT) -> Sheet:
    problem = plan.problem
    if not (problem.lines or problem.later_lines):
        return Sheet.from_grid(layout, [[layout.name], [UNUSED], [], _header(plan)])
    late = late_deliveries(plan)
    rest = [delivery for delivery in deliveries(plan) if not delivery.late or has_left(plan, delivery)]
    rest.sort(key=lambda delivery: (has_left(plan, delivery), delivery.line.period))
    about = "A line ships once, when it is due and complete within its underrun."
    answer = verdicts.lines_on_time(plan) if problem.lines else "Nothing is due yet."
    numbers = wording.run_numbers(plan)
    rows = [_row(plan, delivery, numbers) for delivery in late + rest]
    for line in problem.later_lines:
        rows.append(_line(plan, line)._replace(status=_with_shipped("Not yet due", line)))
    return Sheet.from_grid(layout, [[layout.name], [f"{made} {about}"], [answer], _header(plan), *rows])


def late_on(sheet: Sheet) -> list[DeliveryRow]:
    """Read back the rows of the late lines."""
    rows = (DeliveryRow(*row) for row in sheet.blocks[0][LAYOUT.header :] if len(row) >= len(FORMAT_2.widths))
    return [row for row in rows if str(row.status).startswith((SHORT, LATE))]


def _header(plan: Plan) -> Row:
    problem = plan.problem
    pieces = nouns(problem).pieces
    part_shipped = any(line.shipped for line in problem.lines + problem.later_lines)
    return [
        "Order", "Customer", "Item", "Priority", "Due", "Ships", "Status",
        f"{'Still open' if part_shipped else 'Ordered'} ({pieces})", f"Delivered ({pieces})",
        f"Over or under ({pieces})", "Ready", "Runs", "Why late", CURE,
    ]  # fmt: skip


def _line(plan: Plan, line: OrderLine) -> DeliveryRow:
    item = plan.problem.items[line.item].name
    return DeliveryRow(line.order, line.customer, item, line.priority, wording.due(plan, line), ordered=line.open)


def _row(plan: Plan, delivery: Delivery, numbers: list[int]) -> DeliveryRow:
    has_day = delivery.ships is not None and plan.horizon.has_days
    waiting = not has_left(plan, delivery)
    return _line(plan, delivery.line)._replace(
        ships=plan.problem.periods[delivery.ships or 0] if has_day else None,
        status=_with_shipped(_status(plan, delivery), delivery.line),
        delivered=delivery.delivered,
        over=delivery.over,
        ready=_ready(plan, delivery, numbers),
        runs=_runs(plan, delivery, numbers),
        why=delivery.why if waiting else None,
        cure=cure(plan, delivery) if waiting else None,
    )


def _status(plan: Plan, delivery: Delivery) -> str:
    if delivery.ships is None:
        return f"{SHORT} by {wording.whole_up(delivery.short):,}"
    if not plan.horizon.has_days:
        return "Covered"
    if has_left(plan, delivery):
        return "Done, late" if delivery.late else "Done"
    if not delivery.late:
        return "On time"
    ships = wording.dated(plan.problem.periods[delivery.ships])
    due = wording.dated(wording.due(plan, delivery.line))
    if ships and due:
        return f"{LATE} by {wording.count((ships - due).days, 'day')}"
    # How long ago a line fell due before the plan is not known in periods.
    return LATE if delivery.line.period < 0 else f"{LATE} by {delivery.periods_late}"


def _with_shipped(status: str, line: OrderLine) -> str:
    return f"{status}; {line.shipped:,.0f} shipped before" if line.shipped else status


def _ready(plan: Plan, delivery: Delivery, numbers: list[int]) -> str:
    """Say when the line is complete. For one that ends short, say when the part that there is will be ready."""
    if delivery.ready is None:
        if delivery.runs:
            return f"Part by\n{_end_of(plan, delivery.runs[-1].run, numbers)}"
        return "Part in stock" if delivery.delivered >= lateness.A_PIECE else "Not in this plan"
    if delivery.last_run is not None:
        return _end_of(plan, delivery.last_run, numbers)
    if not plan.horizon.has_days or (delivery.ready == 0 and not plan.problem.done):
        return "In stock"
    return plan.problem.periods[delivery.ready]


def _end_of(plan: Plan, index: int, numbers: list[int]) -> str:
    run = plan.runs[index]
    when = plan.problem.periods[run.period]
    if not plan.horizon.has_days:
        when = wording.sentences(wording.machine_names(plan.problem)[run.machine], f"Run {numbers[index]}")
    if not plan.times:
        return when
    _, end = plan.times[index]
    return f"{when} {shifts.clock_time(plan.problem.machines[run.machine], end)}"


def _runs(plan: Plan, delivery: Delivery, numbers: list[int]) -> str:
    """List the runs as `Stock; Mon: 2, 5; Tue: 1`, or as `Mon East: 2` where there are several machines."""
    parts = []
    if delivery.delivered - sum(part.pieces for part in delivery.runs) >= lateness.A_PIECE:
        parts.append("Stock")
    machines = wording.machine_names(plan.problem)

    def place(index: int) -> str:
        run = plan.runs[index]
        period = wording.brief(plan.horizon.labels[run.period] or "", 20)
        return wording.sentences(period, machines[run.machine])

    for name, runs in groupby(sorted(part.run for part in delivery.runs), place):
        listed = ", ".join(str(numbers[index]) for index in runs)
        parts.append(f"{name}: {listed}" if name else listed)
    if len(parts) > MOST_PERIODS:
        parts = [*parts[: MOST_PERIODS - 1], "…", parts[-1]]
    all_short = all(len(part) < 12 for part in parts)  # A date would break at its hyphens.
    return "; ".join(parts) if all_short else "\n".join(parts)
