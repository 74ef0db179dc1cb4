"""The Changes sheet says what differs from the previous plan: the orders and the work that move, then the runs.

A shipment is what becomes of an order line. It is `ready` in a period, or else that is None and the line ends `short`
by some pieces. A line that moved has a shipment `before`, by the previous plan's runs, and one `now`.
"""

from __future__ import annotations

from collections.abc import Sequence

from multicut_xl.book.shipping import Shipment
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.report.drawing import look, sections
from multicut_xl.report.drawing.layout import ColumnFormat, Row, Sheet
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.facts import verdicts, wording
from multicut_xl.report.facts.changes import Changes, MovedLine, MovedWork, changes_since_previous_plan
from multicut_xl.report.facts.deliveries import is_late
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.runs import NamedRun

UNUSED = "There was no plan before this one. The next plan lists here what it changes."
SHOWN_LENGTH_CHANGE = 0.5  # Lengths are shown as whole numbers, so a kept run's smaller change is left out.

LAYOUT = sections.sections_layout(
    "Changes",
    (
        ColumnFormat(124, look.TEXT),
        ColumnFormat(140, look.TEXT),
        ColumnFormat(190, look.TEXT),
        ColumnFormat(80, look.SIZE),
        ColumnFormat(90, look.WHOLE, 2),
        ColumnFormat(70, look.INDENTED),
    ),
)


def changes_sheet(plan: Plan, timestamp_note: str) -> Sheet:
    """Lay out the Changes sheet. Without a previous plan, it has only a note that says so."""
    differences = changes_since_previous_plan(plan)
    if differences is None:
        return Sheet.from_blocks(LAYOUT, [[LAYOUT.name], [UNUSED]])
    sections = Sections()
    if differences.moved_lines:
        _add_moved_lines(sections, plan, differences.moved_lines)
    if differences.moved_work:
        _add_moved_work(sections, plan.problem, differences.moved_work)
    _add_runs(sections, plan, differences)
    compared = "period, roll and lanes" if len(plan.problem.machines) == 1 else "period, machine, roll and lanes"
    note = f"{timestamp_note} A run is kept if its {compared} are the same. Its length may differ."
    top = [[LAYOUT.name], [note], [verdicts.changes_text(plan)]]
    return Sheet.from_blocks(LAYOUT, top, sections.rows, sections.marks)


def _add_moved_lines(sections: Sections, plan: Plan, moves: Sequence[MovedLine]) -> None:
    """Add the table of the order lines that are now ready in another period, or short by another amount."""
    rows = [_moved_line_row(plan, move) for move in _worst_first(moves)]
    sections.start_section("Orders that move")
    sections.add_table(["Order", "Customer", "Item", "Due", "Was ready", "Now ready"], rows)
    sections.add_sentence("“Was ready” is what the previous plan's runs would do for today's orders and stock.")


def _worst_first(moves: Sequence[MovedLine]) -> list[MovedLine]:
    """Return the lines that fare worse than before, and then the others.

    In each group the late lines come before those on time, and both are sorted by due day.
    """
    by_due_period = sorted(moves, key=lambda move: move.line.period)
    late = [move for move in by_due_period if move.now.is_late]
    on_time = [move for move in by_due_period if not move.now.is_late]
    worse = [move for move in late + on_time if _fares_worse(move)]
    no_worse = [move for move in late + on_time if not _fares_worse(move)]
    return worse + no_worse


def _fares_worse(move: MovedLine) -> bool:
    """Tell whether a line lacks more pieces than in the previous plan, or else is ready in a later period."""
    if move.now.pieces_short != move.before.pieces_short:
        return move.now.pieces_short > move.before.pieces_short
    # A line that is short by the same amount in both plans is ready in neither. With 0 for both, it is no worse.
    now_ready = 0 if move.now.ready_period is None else move.now.ready_period
    was_ready = 0 if move.before.ready_period is None else move.before.ready_period
    return now_ready > was_ready


def _moved_line_row(plan: Plan, move: MovedLine) -> Row:
    """Return an order line's row: when it is due, when it was and is now ready, and whether it is late."""
    line = move.line
    item = plan.problem.items[line.item].name
    was_ready = _when_ready(plan, move.before)
    now_ready = _when_ready(plan, move.now)
    remark = "Late" if is_late(plan, move.now) else "On time"
    return [line.order, line.customer, item, wording.due_day(plan, line), was_ready, now_ready, remark]


def _when_ready(plan: Plan, shipment: Shipment) -> str:
    """Return the name of the period in which a line is complete. If it never is, say what it lacks: "250 short"."""
    if shipment.ready_period is None:
        return f"{wording.round_up_pieces(shipment.pieces_short):,} short"
    return wording.period_names(plan)[shipment.ready_period]


def _add_moved_work(sections: Sections, problem: Problem, moved_work: Sequence[MovedWork]) -> None:
    """Add the table of the pieces that another machine now cuts."""
    rows: list[Row] = [[work.was_on, work.now_on, work.item, None, work.pieces] for work in moved_work]
    sections.start_section("Work that moves to another machine")
    sections.add_table(["Was on", "Now on", "Item", None, nouns(problem).pieces.capitalize()], rows)


def _add_runs(sections: Sections, plan: Plan, differences: Changes) -> None:
    """Add a table each for the new, the dropped and the kept runs, where there are any."""
    problem = plan.problem
    run_numbers = wording.run_numbers(plan)
    period_names = wording.period_names(plan)
    grade_of_item = {item.name: item.grade for item in problem.items}

    def run_cells(label: str, run: NamedRun) -> Row:
        """Return the cells that every table has for a run: its label and machine, grade, lanes, roll and length."""
        if len(problem.machines) > 1 and run.machine:
            label += f"\non {wording.short_name(run.machine, letters=30)}"
        lanes = [f"{count} \N{MULTIPLICATION SIGN} {wording.short_name(item)}" for item, count, _ in run.lanes]
        first_item, _, _ = run.lanes[0]
        return [label, grade_of_item.get(first_item), ", ".join(lanes), run.roll_width, run.length]

    def planned_run_row(run_index: int) -> Row:
        """Return the row of one of this plan's runs. It ends with the previous length, if that differs."""
        run = plan.runs[run_index]
        period = wording.short_name(period_names[run.period], letters=20)
        cells = run_cells(f"{period}, run {run_numbers[run_index]}", problem.as_named_run(run))
        previous_length = differences.previous_length_by_run.get(run_index, run.length)  # A new run has none.
        length_differs = abs(previous_length - run.length) >= SHOWN_LENGTH_CHANGE
        remark = "Fixed" if plan.is_run_fixed[run_index] else None
        return [*cells, previous_length if length_differs else None, remark]

    web_unit = nouns(problem).length_unit
    header = ["Grade", "Lanes", f"Roll ({problem.settings.unit})", f"Length ({web_unit})"]
    if differences.new_run_indexes:
        sections.start_section("New runs")
        sections.add_table(["Run", *header], [planned_run_row(index) for index in differences.new_run_indexes])
    if differences.dropped_runs:
        rows = []
        for dropped in differences.dropped_runs:
            period = dropped.period if dropped.period else wording.CUT_JOB_PERIOD_NAME  # Cut orders gives no period.
            rows.append(run_cells(period, dropped))
        sections.start_section("Dropped runs")
        sections.add_table(["Period", *header], rows)
    if differences.kept_run_indexes:
        sections.start_section("Kept runs")
        sections.add_table(
            ["Run", *header, f"Was ({web_unit})"], [planned_run_row(index) for index in differences.kept_run_indexes]
        )
