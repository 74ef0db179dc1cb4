"""Read a trial: order lines to try on an order book, settings to try, or both.

The *catalogue* has the order book's items, and then any new sizes that the trial lines bring. Its `input_rows` has the
table's row of each new size, by the item's index. A grade that comes in several grammages gets a name for each, such as
"kraft 120 g/m²". `typed_grades` maps such a name back to what the planner typed, "kraft".

A *draft* is an order line that has been read, and has no period yet.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from multicut_xl.book.catalogue import with_items
from multicut_xl.book.lengthening import lengthen_to, weekday_as_date
from multicut_xl.book.trial_settings import lengthened_for_settings, with_settings_tried
from multicut_xl.book.tries import TrialSetting, settings_in_mapping, settings_in_table
from multicut_xl.columns import ColumnReading
from multicut_xl.inputs import new_findings, open_separate_table
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.checks import Mill
from multicut_xl.inputs.assembly.demand import DemandRows, read_dated_orders, read_order_rows, with_reel_lengths_settled
from multicut_xl.inputs.assembly.grades import with_grade_from_problem
from multicut_xl.inputs.assembly.lines import DraftLines, open_lines_in_periods
from multicut_xl.inputs.cells.values import Findings
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.problem import Item, OrderLine, Problem


class ImpossibleLine(NamedTuple):
    """This trial line is sound as input, but no machine can cut it, or it has no paper."""

    position: int  # Its place among all the trial's lines.
    order: str
    item: str
    due: str
    quantity: float
    reason: str
    customer: str = ""


@dataclass(frozen=True, eq=False)
class Trial:
    """A trial holds the order lines and the settings to try on an order book.

    Its two problems have the same periods, and both keep the order book's items and lines at their indexes.
    `line_indexes` are those of the trial's own lines in `problem_with_trial`.
    """

    problem_without_trial: Problem
    problem_with_trial: Problem
    line_indexes: tuple[int, ...]
    impossible_lines: tuple[ImpossibleLine, ...]
    settings: tuple[TrialSetting, ...]
    column_readings: tuple[ColumnReading, ...] = ()

    @property
    def changes_settings(self) -> bool:
        """Tell whether the trial changes any figure. Trying the value that a setting has changes nothing."""
        without_trial = self.problem_without_trial
        with_trial = self.problem_with_trial
        # One figure by period can be typed in several ways, so compare the arrays that follow from those settings.
        # `working_minutes` covers both the hours and the working days.
        same_minutes = np.array_equal(without_trial.working_minutes, with_trial.working_minutes)
        same_capacity = np.array_equal(without_trial.capacity, with_trial.capacity)
        # The setting `paper_cost` is the price of the widest roll.
        same_paper_cost = np.array_equal(without_trial.widest_roll_prices, with_trial.widest_roll_prices)
        if not (same_minutes and same_capacity and same_paper_cost):
            return True
        return _settings_not_by_period(without_trial) != _settings_not_by_period(with_trial)


def read_trial(
    problem: Problem,
    lines_table: Any = None,
    settings: Mapping[str, Any] | None = None,
    settings_table: Any = None,
    roles_by_header: Mapping[str, str] | None = None,
) -> Trial:
    """Read the order lines and the settings to try on the problem, or raise `InputError`.

    Each table is a path, a frame or a grid. `settings` has further settings to try, by name. `roles_by_header` says
    what the tables' headers mean. The problem is lengthened if a line or a setting is for a day that it lacks.
    """
    findings = new_findings(remembered={**problem.chosen_role_by_header, **(roles_by_header or {})})

    trial_settings = list(settings_in_mapping(problem, settings or {}, findings))
    settings_reader = open_separate_table("trial_settings", settings_table, problem, findings)
    if settings_reader:
        trial_settings += settings_in_table(problem, settings_reader.table, settings_reader.notation)
    lengthened = lengthened_for_settings(problem, trial_settings, findings)

    catalogue = ItemCatalogue.of(problem, findings)
    lines: list[OrderLine] = []
    lines_reader = open_separate_table("trial", lines_table, problem, findings)
    if lines_reader:
        lengthened, catalogue, lines = _read_lines(lengthened, lines_reader, catalogue)
    if findings.faults:
        raise findings.as_error()
    return _build_trial(lengthened, trial_settings, catalogue, lines, findings)


def _build_trial(
    without_trial: Problem,
    trial_settings: Sequence[TrialSetting],
    catalogue: ItemCatalogue,
    lines: Sequence[OrderLine],
    findings: Findings,
) -> Trial:
    """Apply the settings to try, and then add those of the trial's `lines` that the mill can make with them.

    Raise `InputError` if the problem cannot be planned with those settings.
    """
    with_settings = with_settings_tried(without_trial, trial_settings)
    # The trial's new sizes may bring new grades, so take the catalogue's record of how each grade was typed.
    with_settings = replace(with_settings, typed_grade_of=catalogue.typed_grades)
    possible, impossible = _split_by_possibility(with_settings, catalogue.items, lines)
    with_trial = _with_trial_lines(with_settings, catalogue.items, possible)
    return Trial(
        problem_without_trial=without_trial,
        problem_with_trial=replace(with_trial, warnings=(*with_trial.warnings, *findings.note_messages())),
        line_indexes=tuple(range(len(without_trial.lines), len(with_trial.lines))),
        impossible_lines=tuple(impossible),
        settings=tuple(trial_settings),
        column_readings=findings.column_readings(),
    )


def _settings_not_by_period(problem: Problem) -> tuple[Any, ...]:
    """Return the settings and the machines for comparing, with hours, capacity, paper cost and working days blanked."""
    settings = replace(problem.settings, capacity=(), paper_cost=(), hours=(), working_days="")
    return settings, [replace(machine, hours=()) for machine in problem.machines]


def _read_lines(
    problem: Problem, lines_reader: NumberReader, catalogue: ItemCatalogue
) -> tuple[Problem, ItemCatalogue, list[OrderLine]]:
    """Return the problem lengthened to the trial lines' due dates, the catalogue with any new sizes, and the lines.

    Faults are added to the reader's table, and are not raised.
    """
    catalogue, order_rows = _read_rows_and_new_sizes(problem, lines_reader, catalogue)
    draft_lines = read_dated_orders(order_rows, catalogue, calendar_of(problem), problem.settings.underrun)
    if draft_lines is None:  # A column is missing, and the table has a fault that says so.
        return problem, catalogue, []
    _add_faults_for_empty_lines(draft_lines)
    _add_faults_for_sizes_without_paper(catalogue, problem)
    problem, draft_lines = _lengthen_to_due_dates(problem, draft_lines)
    return problem, catalogue, open_lines_in_periods(draft_lines, calendar_of(problem))


def _read_rows_and_new_sizes(
    problem: Problem, lines_reader: NumberReader, catalogue: ItemCatalogue
) -> tuple[ItemCatalogue, DemandRows | None]:
    """Return the catalogue with the trial's new sizes added, and the trial's order rows or None if none were read."""
    catalogue, order_rows = read_order_rows(lines_reader, catalogue)
    # A new reel that is ordered by weight may have no reel length. The call below then makes each piece a metre of web.
    catalogue = with_reel_lengths_settled(catalogue, [order_rows] if order_rows else [])
    return _with_known_grades(catalogue, problem), order_rows


def _lengthen_to_due_dates(problem: Problem, draft_lines: DraftLines) -> tuple[Problem, DraftLines]:
    """Lengthen the problem to reach each line's due date. Return it, and the lines that it reaches.

    A line that is due too far ahead is left out, and gets a fault at its due date.
    """
    reached = []
    for draft in draft_lines.drafts:
        due = weekday_as_date(problem, draft.due)
        lengthen = partial(lengthen_to, problem, due)  # It raises `BadCell` for a date that is too far ahead.
        longer = draft_lines.table.compute_or_blame_cell(draft.row, draft_lines.due_column, lengthen, if_bad=None)
        if longer:
            problem = longer
            reached.append(draft._replace(due=due))
    return problem, replace(draft_lines, drafts=reached)


def _with_known_grades(catalogue: ItemCatalogue, problem: Problem) -> ItemCatalogue:
    """Give each new size the problem's name for its paper: "kraft" of 120 g/m² may be "kraft 120 g/m²" there."""
    items = list(catalogue.items)
    typed_grades = dict(catalogue.typed_grades)
    for index in catalogue.input_rows:  # Only the new sizes have an input row.
        as_typed = items[index]
        item = with_grade_from_problem(problem, as_typed)
        items[index] = item
        if item.grade.casefold() != as_typed.grade.casefold():
            typed_grades.setdefault(item.grade, as_typed.grade)
    return replace(catalogue, items=tuple(items), typed_grades=typed_grades)


def _add_faults_for_empty_lines(draft_lines: DraftLines) -> None:
    """Add a fault to the table for each trial line that asks for no pieces."""
    table = draft_lines.table
    if table.findings.faults:  # An earlier fault may be why a line has no pieces.
        return
    for line in draft_lines.drafts:
        if line.is_completed or not line.quantity:
            quantity_column = table.column("demand")  # That is the role of a column of pieces.
            if not quantity_column:  # The lines are ordered by weight.
                quantity_column = table["tonnes"]
            table.add_fault(
                line.row, quantity_column, "This line asks for nothing. Give its quantity, or clear the row."
            )


def _add_faults_for_sizes_without_paper(catalogue: ItemCatalogue, problem: Problem) -> None:
    """Add a fault for each new size that lacks the grade or the grammage that would say which paper it is cut from."""
    roll_grades = sorted({roll.grade for roll in problem.paper.rolls})
    hint = f"The book has {', '.join(roll_grades)}."
    is_grade_required = all(_grade_as_typed(grade, problem.typed_grade_of) != "" for grade in roll_grades)
    for index, input_row in catalogue.input_rows.items():
        item = catalogue.items[index]
        is_grade_blank = _grade_as_typed(item.grade, catalogue.typed_grades) == ""  # Only the catalogue has new sizes.
        if _lacks_grammage(item, catalogue, roll_grades):
            input_row.add_fault("grammage", f"{item.name} is a new size, and needs a grammage. {hint}")
        elif is_grade_blank and is_grade_required:
            input_row.add_fault("grade", f"{item.name} is a new size, and needs a grade. {hint}")


def _grade_as_typed(grade: str, typed_grades: Mapping[str, str]) -> str:
    """Return a grade as the planner typed it: "kraft 120 g/m²" gives "kraft", and "120 g/m²" gives an empty text."""
    return typed_grades.get(grade, grade)


def _lacks_grammage(item: Item, catalogue: ItemCatalogue, roll_grades: Sequence[str]) -> bool:
    """Tell whether an item is just "kraft", for example, while the rolls are "kraft 80 g/m²" and "kraft 120 g/m²"."""
    comes_in_several_grammages = item.grade in catalogue.typed_grades.values()
    return comes_in_several_grammages and item.grade not in roll_grades


def _split_by_possibility(
    problem: Problem, items: Sequence[Item], lines: Sequence[OrderLine]
) -> tuple[list[OrderLine], list[ImpossibleLine]]:
    """Return the trial lines that the mill can make, and those that it cannot. The lines are for these `items`."""
    possible = []
    impossible = []
    for position, line in enumerate(lines):
        item = items[line.item]
        reason = _why_impossible(problem, item)
        if reason:
            impossible.append(
                ImpossibleLine(position, line.order, item.name, line.due, line.open_pieces, reason, line.customer)
            )
        else:
            possible.append(line)
    return possible, impossible


def _why_impossible(problem: Problem, item: Item) -> str:
    """Return a sentence that says why the mill cannot supply an item at all, or "" if it can."""
    settings = problem.settings
    mill = Mill(
        problem.machines,
        problem.rolls_table,
        settings.roll_width,
        settings.unit,
        problem.is_winder,
        problem.typed_grade_of,
    )
    obstacle = mill.obstacle_to_cutting(item, mill.roll_widths_of(item.grade))
    if obstacle:
        return obstacle.reason
    is_paper_unlimited = not problem.rolls_table
    if item.stock or is_paper_unlimited:  # The stock can supply an item even if there is no paper.
        return ""
    widths_with_paper = {lot.width for lot in problem.rolls_table if lot.grade == item.grade and lot.available > 0}
    if mill.obstacle_to_cutting(item, widths_with_paper):
        return (
            f"There is no paper for {item.name}: each roll that it could be cut from is used up, and none is on order."
        )
    return ""


def _with_trial_lines(problem: Problem, items: Sequence[Item], lines: Sequence[OrderLine]) -> Problem:
    """Add the trial lines to the order book, and the new sizes that they order.

    `items` has the order book's own items and then all the new sizes. A size that no line needs is left out.
    """
    known_count = len(problem.items)
    new_sizes = sorted({line.item for line in lines if line.item >= known_count})
    # Leaving sizes out moves the others up, so the lines need their items' new indexes.
    new_index_of = {old_index: new_index for new_index, old_index in enumerate(new_sizes, start=known_count)}
    new_items = tuple(items[index] for index in new_sizes)
    new_lines = tuple(replace(line, item=new_index_of.get(line.item, line.item)) for line in lines)
    problem = with_items(problem, problem.items + new_items)
    return replace(problem, lines=problem.lines + new_lines)
