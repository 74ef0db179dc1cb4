"""The Deliveries sheet says when each order line ships, and with how much. The worst lines come first.

A `Delivery` is what becomes of one line. Its `ready_period` and `ship_period` are None if the line ends short. A done
period is one that is over. The `cut` job takes all orders as one period, whose label is None.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from multicut_xl.inputs.cells.grids import column_letters
from multicut_xl.plans import Plan
from multicut_xl.problem import OrderLine
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import ColumnFormat, FormatRule, IdentityCell, Layout, Row, Sheet, Value, areas
from multicut_xl.report.facts import lateness, machine_time, verdicts, wording
from multicut_xl.report.facts.cures import cure_text
from multicut_xl.report.facts.deliveries import Delivery, deliveries, has_shipped, late_deliveries
from multicut_xl.report.facts.job_words import job_words
from multicut_xl.report.facts.nouns import nouns

NO_ORDER_LINES = "This plan has no order lines. Enter them on Orders to see when each one ships."
# The status of a line that needs a word with its customer starts with one of these two.
SHORT = "Short"
LATE = "Late"
CURE = "What would cure it"
HEADING_CELLS = ("A4:N4",)  # An empty sheet keeps its header row.
MOST_RUN_GROUPS = 12  # The Runs cell of a line lists at most so many groups, such as "Mon: 2, 5".
MOST_LETTERS_IN_A_SHORT_GROUP = 11


class DeliveryRow(NamedTuple):
    """These are the cells of one order line's row, from left to right."""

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
    ColumnFormat(76, {**look.TEXT, "bold": True}),  # A: Order.
    ColumnFormat(104, look.TEXT),  # B: Customer.
    ColumnFormat(90, look.TEXT),  # C: Item.
    ColumnFormat(48, look.CENTRED),  # D: Priority.
    ColumnFormat(78, look.TEXT),  # E: Due.
    ColumnFormat(78, {**look.TEXT, "bold": True}),  # F: Ships.
    ColumnFormat(98, look.TEXT),  # G: Status.
    ColumnFormat(62, look.WHOLE, repeat=2),  # H and I: Ordered and Delivered.
    ColumnFormat(58, look.number_style('+#,##0;-#,##0;"\N{EN DASH}"')),  # J: Over or under.
    ColumnFormat(88, look.INDENTED),  # K: Ready.
    ColumnFormat(108, look.TEXT),  # L: Runs.
    ColumnFormat(80, look.TEXT),  # M: Why late.
)


def _layout(columns: tuple[ColumnFormat, ...]) -> Layout:
    """Return the layout of a Deliveries sheet with these columns: one table, in which late lines are amber."""
    column_count = sum(column.repeat for column in columns)
    last_column = column_letters(column_count)
    is_short_or_late = f'=OR(LEFT($G5,{len(SHORT)})="{SHORT}",LEFT($G5,{len(LATE)})="{LATE}")'  # G has the status.
    # A range with no last row, such as A1:K, is open at the bottom.
    cells_for_results = areas(f"A1:{last_column}")
    return Layout(
        name="Deliveries",
        areas=cells_for_results,
        columns=columns,
        first_page_column_count=column_count,
        styles=(
            ("A1", look.TITLE),
            ("A2", look.NOTE),
            ("A3", {"font_size": 12, "font_color": look.INK, "bold": True}),  # The headline.
            (f"A4:{last_column}4", {**look.HEADER, "valign": "top", "font_size": 9}),
            ("H4:J4", {"align": "right"}),  # The headings of the three quantities.
            ("K4", {"align": "left", "indent": 1}),  # The heading "Ready" is indented, like the cells below it.
        ),
        row_heights={1: 30, 3: 24, 4: 56},  # The filter buttons take a line.
        format_rules=(
            FormatRule(f"A5:{last_column}", is_short_or_late, {**look.ALERT, **look.LINED}),
            FormatRule(f"A5:{last_column}", '=$G5<>""', look.LINED),  # Any other filled row.
        ),
        header_row=4,
        filter_cells=f"A4:{last_column}",
        landscape=True,
    )


FORMAT_2_LAYOUT = _layout(_COLUMNS)  # This older layout has no column for the cure, which the Summary gives too.
_CURE_COLUMN = ColumnFormat(170, look.TEXT)
LAYOUT = replace(
    _layout((*_COLUMNS, _CURE_COLUMN)), older_layout=FORMAT_2_LAYOUT, identity_cell=IdentityCell("N4", CURE)
)


def deliveries_sheet(plan: Plan, timestamp_note: str, layout: Layout = LAYOUT) -> Sheet:
    """Lay out the Deliveries sheet. The lines that fall due after the plan come last.

    Every row is made with a cell for the cure, which is cut off if the `layout` has no column for it.
    """
    problem = plan.problem
    if not problem.lines and not problem.lines_due_later:
        return Sheet.from_grid(layout, [[layout.name], [NO_ORDER_LINES], [], _header_row(plan)])
    note = f"{timestamp_note} A line ships once, when it is due and complete within its underrun."
    answer = verdicts.lateness_sentence(plan) if problem.lines else "Nothing is due yet."
    rows: list[Row] = [[layout.name], [note], [answer], _header_row(plan)]
    run_numbers = wording.run_numbers(plan)
    for delivery in _worst_first(plan):
        rows.append(_delivery_row(plan, delivery, run_numbers))
    for line in problem.lines_due_later:
        rows.append(_order_line_row(plan, line, "Not yet due"))
    return Sheet.from_grid(layout, rows)


def read_back_late_rows(sheet: Sheet) -> list[DeliveryRow]:
    """Read back the rows of the late and the short lines from a Deliveries sheet."""
    (all_rows,) = sheet.blocks
    fewest_columns = len(FORMAT_2_LAYOUT.column_widths)  # The older layout lacks only the last column.
    late_rows = []
    for cells in all_rows[LAYOUT.header_row :]:
        if len(cells) < fewest_columns:  # A planner has cleared some columns, or the whole table.
            continue
        row = DeliveryRow(*cells)
        if str(row.status).startswith((SHORT, LATE)):
            late_rows.append(row)
    return late_rows


def _worst_first(plan: Plan) -> list[Delivery]:
    """Return the late deliveries, then those that will be on time, and then those that have already shipped."""
    on_time = []
    already_shipped = []
    for delivery in sorted(deliveries(plan), key=lambda delivery: delivery.line.period):
        if has_shipped(plan, delivery):
            already_shipped.append(delivery)
        elif not delivery.is_late:
            on_time.append(delivery)
    return late_deliveries(plan) + on_time + already_shipped


def _header_row(plan: Plan) -> Row:
    """Return the table's header. Once any line has shipped in part, the heading "Ordered" becomes "Still open"."""
    problem = plan.problem
    pieces = nouns(problem).pieces
    any_part_shipped = any(line.shipped for line in problem.lines + problem.lines_due_later)
    quantity = "Still open" if any_part_shipped else "Ordered"
    return [
        "Order", "Customer", "Item", "Priority", "Due", "Ships", "Status", f"{quantity} ({pieces})",
        f"Delivered ({pieces})", f"Over or under ({pieces})", "Ready", "Runs", "Why late", CURE,
    ]  # fmt: skip


def _order_line_row(plan: Plan, line: OrderLine, status: str) -> DeliveryRow:
    """Return a row with only the order's own cells and its status.

    The `status` gains a note on any pieces shipped earlier: "On time; 200 shipped before".
    """
    if line.shipped:
        status += f"; {line.shipped:,.0f} shipped before"
    item = plan.problem.items[line.item].name
    due = wording.due_day(plan, line)
    return DeliveryRow(line.order, line.customer, item, line.priority, due, status=status, ordered=line.open_pieces)


def _delivery_row(plan: Plan, delivery: Delivery, run_numbers: list[int]) -> DeliveryRow:
    """Return the row of a line that is due within the plan. `run_numbers` has each run's Schedule number."""
    row = _order_line_row(plan, delivery.line, _status(plan, delivery))
    row = row._replace(
        delivered=delivery.delivered_pieces,
        over=delivery.pieces_over_order,
        ready=_when_ready(plan, delivery, run_numbers),
        runs=_runs_text(plan, delivery, run_numbers),
    )
    if delivery.ship_period is not None:
        row = row._replace(ships=plan.horizon.period_labels[delivery.ship_period])
    if not has_shipped(plan, delivery):
        row = row._replace(why=delivery.why_late, cure=cure_text(plan, delivery))
    return row


def _status(plan: Plan, delivery: Delivery) -> str:
    """Return a line's status, such as "On time", "Late by 2 days" or "Short by 250"."""
    if delivery.ship_period is None:
        return f"{SHORT} by {wording.round_up_pieces(delivery.pieces_short):,}"
    if has_shipped(plan, delivery):
        return "Done, late" if delivery.is_late else "Done"
    if not delivery.is_late:
        return job_words(plan).on_time_or_covered.capitalize()  # The `cut` job has no days, so it says "Covered".
    return _how_late(plan, delivery, plan.problem.periods[delivery.ship_period])


def _how_late(plan: Plan, delivery: Delivery, ship_period_name: str) -> str:
    """Return a late line's status: "Late by 2 days" if the periods are dates, and otherwise "Late by 2", in periods."""
    shipping_date = wording.date_of(ship_period_name)
    due_date = wording.date_of(wording.due_day(plan, delivery.line))
    if shipping_date and due_date:
        days_late = (shipping_date - due_date).days
        return f"{LATE} by {wording.count_with_noun(days_late, 'day')}"
    was_due_before_the_plan = delivery.line.period < 0
    if was_due_before_the_plan:  # Without dates, nobody knows by how many periods.
        return LATE
    return f"{LATE} by {delivery.periods_late}"


def _when_ready(plan: Plan, delivery: Delivery, run_numbers: list[int]) -> str:
    """Say when a line is complete. For one that ends short, say when the pieces that it does get are ready."""
    if delivery.ready_period is None:
        if delivery.pieces_from_runs:
            latest_run_index = delivery.pieces_from_runs[-1].run_index  # The runs are in order of ending.
            return f"Part by\n{_when_run_ends(plan, latest_run_index, run_numbers)}"
        return "Part in stock" if delivery.delivered_pieces >= lateness.HALF_A_PIECE else "Not in this plan"
    if delivery.completing_run_index is not None:
        return _when_run_ends(plan, delivery.completing_run_index, run_numbers)
    # No planned run completes the line. So the opening stock does, or what was made in a period that is done.
    is_ready_at_the_start = delivery.ready_period == 0 and plan.horizon.done_period_count == 0
    return "In stock" if is_ready_at_the_start else plan.problem.periods[delivery.ready_period]


def _when_run_ends(plan: Plan, run_index: int, run_numbers: list[int]) -> str:
    """Say when a run ends, as in "Tue 14:30". The `cut` job has no days, so it names the run: "Run 3 14:30"."""
    problem = plan.problem
    run = plan.runs[run_index]
    if plan.horizon.is_plan_job:
        when = problem.periods[run.period]
    else:
        machine_name = wording.machine_names(problem)[run.machine]  # This is "" for a mill's only machine.
        when = wording.join_with_spaces(machine_name, f"Run {run_numbers[run_index]}")
    if not plan.start_and_end_minutes:  # Runs have times only if every machine has a speed.
        return when
    _, end_minutes = plan.start_and_end_minutes[run_index]
    return f"{when} {machine_time.clock_time(problem.machines[run.machine], end_minutes)}"


def _runs_text(plan: Plan, delivery: Delivery, run_numbers: list[int]) -> str:
    """Say where a line's pieces come from, such as `Stock; Mon: 2, 5; Tue: 1`."""
    groups = _run_groups(plan, delivery, run_numbers)
    pieces_from_runs = sum(from_run.pieces for from_run in delivery.pieces_from_runs)
    pieces_from_stock = delivery.delivered_pieces - pieces_from_runs
    if pieces_from_stock >= lateness.HALF_A_PIECE:
        groups.insert(0, "Stock")
    if len(groups) > MOST_RUN_GROUPS:
        groups = [*groups[: MOST_RUN_GROUPS - 1], "…", groups[-1]]
    # Longer groups get a line each, because a date would otherwise break at its hyphens.
    all_short = all(len(group) <= MOST_LETTERS_IN_A_SHORT_GROUP for group in groups)
    separator = "; " if all_short else "\n"
    return separator.join(groups)


def _run_groups(plan: Plan, delivery: Delivery, run_numbers: list[int]) -> list[str]:
    """Return the numbers of a line's runs, in a text for each period and machine: "Mon East: 2, 5"."""
    run_indexes = sorted(from_run.run_index for from_run in delivery.pieces_from_runs)
    groups = []
    for heading, indexes in groupby(run_indexes, key=lambda index: _period_and_machine(plan, index)):
        numbers = ", ".join(str(run_numbers[index]) for index in indexes)
        groups.append(f"{heading}: {numbers}" if heading else numbers)
    return groups


def _period_and_machine(plan: Plan, run_index: int) -> str:
    """Say when and where a run is: "Mon East". The `cut` job names no period, and a lone machine has no name."""
    run = plan.runs[run_index]
    label = plan.horizon.period_labels[run.period]
    period = "" if label is None else wording.short_period_name(label)
    return wording.join_with_spaces(period, wording.machine_names(plan.problem)[run.machine])
