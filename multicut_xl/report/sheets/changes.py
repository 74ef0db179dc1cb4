"""The Changes sheet says what differs from the previous plan: the orders and the work that move, then the runs.

A shipment is what becomes of an order line. Its `ready_period` is None if the line ends short. A line that moved has a
shipment `before`, by the previous plan's runs, and one `now`. A fixed run is one that the planner locked or typed. A
None in a row skips a column, so that a figure lands in one with the right number format.
"""

from __future__ import annotations

from collections.abc import Sequence

from multicut_xl.book.shipping import Shipment
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.report.drawing import look
from multicut_xl.report.drawing.layout import ColumnFormat, Row, Sheet
from multicut_xl.report.drawing.sections import Sections, sections_layout
from multicut_xl.report.facts import verdicts, wording
from multicut_xl.report.facts.changes import Changes, MovedLine, MovedWork, changes_since_previous_plan
from multicut_xl.report.facts.deliveries import is_late
from multicut_xl.report.facts.job_words import CUT_JOB_PERIOD_NAME
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.runs import NamedRun

NO_PREVIOUS_PLAN = "There was no plan before this one. The next plan lists here what it changes."
SHOWN_LENGTH_CHANGE = 0.5  # Lengths are shown as whole numbers, so a kept run's smaller change is left out.
MOST_MACHINE_LETTERS = 30  # A longer name is cut down.

LAYOUT = sections_layout(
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
        return Sheet.from_blocks(LAYOUT, [[LAYOUT.name], [NO_PREVIOUS_PLAN]])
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

    Within each of those two groups, the lines that miss their due period come first. Ties are sorted by due period.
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
    if move.now.ready_period is None or move.before.ready_period is None:  # It is equally short in both plans.
        return False
    return move.now.ready_period > move.before.ready_period


def _moved_line_row(plan: Plan, move: MovedLine) -> Row:
    """Return an order line's row: when it is due, when it was and is now ready, and whether it is late."""
    line = move.line
    item = plan.problem.items[line.item].name
    was_ready = _when_ready(plan, move.before)
    now_ready = _when_ready(plan, move.now)
    # Unlike `move.now.is_late`, this ignores due days in the `cut` job. There, only a line that ends short is late.
    remark = "Late" if is_late(plan, move.now) else "On time"
    return [line.order, line.customer, item, wording.due_day(plan, line), was_ready, now_ready, remark]


def _when_ready(plan: Plan, shipment: Shipment) -> str:
    """Return the name of the period in which a line is complete. If it never is, say what it lacks: "250 short"."""
    if shipment.ready_period is None:
        return f"{wording.round_up_pieces(shipment.pieces_short):,} short"
    return wording.period_names(plan)[shipment.ready_period]


def _add_moved_work(sections: Sections, problem: Problem, moved_work: Sequence[MovedWork]) -> None:
    """Add the table of the pieces that another machine now cuts."""
    rows: list[Row] = []
    for work in moved_work:
        rows.append([work.old_machine_name, work.new_machine_name, work.item_name, None, work.pieces])
    sections.start_section("Work that moves to another machine")
    sections.add_table(["Was on", "Now on", "Item", None, nouns(problem).pieces.capitalize()], rows)


def _add_runs(sections: Sections, plan: Plan, differences: Changes) -> None:
    """Add a table each for the new, the dropped and the kept runs, where there are any."""
    problem = plan.problem
    length_unit = nouns(problem).length_unit
    header = ["Grade", "Lanes", f"Roll ({problem.settings.unit})", f"Length ({length_unit})"]
    if differences.new_run_indexes:
        rows = _planned_run_rows(plan, differences.new_run_indexes, differences.previous_length_by_run)
        sections.start_section("New runs")
        sections.add_table(["Run", *header], rows)
    if differences.dropped_runs:
        rows = _dropped_run_rows(problem, differences.dropped_runs)
        sections.start_section("Dropped runs")
        sections.add_table(["Period", *header], rows)
    if differences.kept_run_indexes:
        rows = _planned_run_rows(plan, differences.kept_run_indexes, differences.previous_length_by_run)
        sections.start_section("Kept runs")
        sections.add_table(["Run", *header, f"Was ({length_unit})"], rows)


def _dropped_run_rows(problem: Problem, dropped_runs: Sequence[NamedRun]) -> list[Row]:
    """Return a row for each dropped run, which starts with the name of the run's period."""
    grade_of_item = {item.name: item.grade for item in problem.items}
    rows = []
    for run in dropped_runs:
        period_name = run.period if run.period else CUT_JOB_PERIOD_NAME  # The `cut` job gives a run no period.
        rows.append(_run_cells(problem, period_name, run, grade_of_item))
    return rows


def _planned_run_rows(plan: Plan, run_indexes: Sequence[int], previous_length_by_run: dict[int, float]) -> list[Row]:
    """Return a row for each of these runs: its cells, any different previous length, and "Fixed" for a fixed run."""
    run_numbers = wording.run_numbers(plan)
    period_names = wording.period_names(plan)
    grade_of_item = {item.name: item.grade for item in plan.problem.items}
    rows: list[Row] = []
    for run_index in run_indexes:
        run = plan.runs[run_index]
        label = f"{wording.short_period_name(period_names[run.period])}, run {run_numbers[run_index]}"
        cells = _run_cells(plan.problem, label, plan.problem.as_named_run(run), grade_of_item)
        previous_length = previous_length_by_run.get(run_index, run.length)  # A new run has none.
        length_differs = abs(previous_length - run.length) >= SHOWN_LENGTH_CHANGE
        remark = "Fixed" if plan.is_run_fixed[run_index] else None
        rows.append([*cells, previous_length if length_differs else None, remark])
    return rows


def _run_cells(problem: Problem, label: str, run: NamedRun, grade_of_item: dict[str, str]) -> Row:
    """Return the cells that every table has for a run: its label and machine, grade, lanes, roll and length."""
    if len(problem.machines) > 1 and run.machine:
        label += f"\non {wording.short_name(run.machine, MOST_MACHINE_LETTERS)}"
    first_item_name, _lane_count, _cuts = run.lanes[0]  # All of a run's items have one grade.
    grade = grade_of_item.get(first_item_name)  # A dropped run's item may be gone.
    lanes = [f"{count} \N{MULTIPLICATION SIGN} {wording.short_name(name)}" for name, count, _cuts in run.lanes]
    return [label, grade, ", ".join(lanes), run.roll_width, run.length]
