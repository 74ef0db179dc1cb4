"""Read a question about a book: order lines to try, settings to try, or both.

The *catalogue* has the book's items, and then any new sizes that the trial lines bring. Its `origins` has the row of
each new size. The reader sets a grade's grammages apart, and `typed_grades` maps "kraft 120 g/m²" back to "kraft".
`found` collects the faults and the notes of the reading.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from multicut_xl.book.catalogue import with_items
from multicut_xl.book.lengthening import lengthen_to, weekday_as_date
from multicut_xl.book.trial_settings import with_days_to_try, with_settings_tried
from multicut_xl.book.tries import TrialSetting, settings_in_mapping, settings_in_table
from multicut_xl.columns import ColumnReading
from multicut_xl.inputs import new_findings, open_separate_table
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.checks import Mill
from multicut_xl.inputs.assembly.demand import read_dated_orders, read_order_rows, with_reel_lengths_settled
from multicut_xl.inputs.assembly.grades import with_grade_from_problem
from multicut_xl.inputs.assembly.lines import DraftLines, open_lines_in_periods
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
    """A trial holds the order lines and the settings to try on a book.

    `problem` is the book with the trial in it, and `book` is the book without it, on the same periods. Both keep the
    book's items and lines at their numbers. `lines` numbers the trial's own in `problem.lines`.
    """

    problem_without_trial: Problem
    problem_with_trial: Problem
    line_indexes: tuple[int, ...]
    impossible_lines: tuple[ImpossibleLine, ...]
    settings: tuple[TrialSetting, ...]
    column_readings: tuple[ColumnReading, ...] = ()

    @property
    def changes_settings(self) -> bool:
        """Return whether any figure differs from the book's. Trying the value that a setting has changes nothing."""
        book = self.problem_without_trial
        with_trial = self.problem_with_trial
        same_minutes = np.array_equal(book.working_minutes, with_trial.working_minutes)
        same_capacity = np.array_equal(book.capacity, with_trial.capacity)
        same_paper_cost = np.array_equal(book.widest_roll_prices, with_trial.widest_roll_prices)
        if not (same_minutes and same_capacity and same_paper_cost):
            return True
        return _settings_not_by_period(book) != _settings_not_by_period(with_trial)


def read_trial(
    problem: Problem,
    trial: Any = None,
    settings: Mapping[str, Any] | None = None,
    trial_settings: Any = None,
    remembered: Mapping[str, str] | None = None,
) -> Trial:
    """Read the order lines and the settings to try, or raise `InputError`.

    The tables `trial`, of lines, and `trial_settings` are paths, frames or grids. `remembered` says what their headers
    mean. A line that is due after the last period, or a day that the book lacks, lengthens the plan.
    """
    column_choices = dict(problem.chosen_role_by_header)
    if remembered:
        column_choices.update(remembered)
    found = new_findings(remembered=column_choices)

    tries = list(settings_in_mapping(problem, settings or {}, found))
    settings_table = open_separate_table("trial_settings", trial_settings, problem, found)
    if settings_table:
        tries += settings_in_table(problem, settings_table)
    book = with_days_to_try(problem, tries, found)

    catalogue = ItemCatalogue.of(problem, found)
    lines: list[OrderLine] = []
    lines_table = open_separate_table("trial", trial, problem, found)
    if lines_table:
        book, catalogue, lines = _read_lines(book, lines_table, catalogue)
    if found.faults:
        raise found.as_error()

    with_trial = replace(with_settings_tried(book, tries), typed_grade_of=catalogue.typed_grades)
    possible, impossible = _split_by_possibility(with_trial, catalogue.items, lines)
    with_trial = _with_trial_lines(with_trial, catalogue.items, possible)
    with_trial = replace(with_trial, warnings=(*with_trial.warnings, *found.note_messages()))
    line_numbers = range(len(book.lines), len(with_trial.lines))
    return Trial(book, with_trial, tuple(line_numbers), tuple(impossible), tuple(tries), found.column_readings())


def _settings_not_by_period(problem: Problem) -> tuple[Any, ...]:
    """Return the settings and the machines for comparing, with hours, capacity, paper cost and working days blanked."""
    settings = replace(problem.settings, capacity=(), paper_cost=(), hours=(), working_days="")
    return settings, [replace(machine, hours=()) for machine in problem.machines]


def _read_lines(
    book: Problem, lines_table: NumberReader, catalogue: ItemCatalogue
) -> tuple[Problem, ItemCatalogue, list[OrderLine]]:
    """Read the trial lines. Return the book on periods that reach them, its items with any new sizes, and the lines."""
    catalogue, rows = read_order_rows(lines_table, catalogue)
    order_tables = [rows] if rows else []
    catalogue = with_reel_lengths_settled(catalogue, order_tables)  # Only a winder's items have reel lengths.
    catalogue = _with_books_grades(catalogue, book)
    listed = read_dated_orders(rows, catalogue, calendar_of(book), book.settings.underrun)
    if not listed:  # A column is missing, and the table has a fault that says so.
        return book, catalogue, []
    _refuse_empty_lines(listed)
    _refuse_sizes_without_paper(catalogue, book)
    book, listed = _lengthen_to_due_dates(book, listed)
    return book, catalogue, open_lines_in_periods(listed, calendar_of(book))


def _lengthen_to_due_dates(book: Problem, listed: DraftLines) -> tuple[Problem, DraftLines]:
    """Lengthen the book to reach each listed line's due date. Return it, and the list of the lines that it reaches.

    A line that is due too far ahead is left out, and gets a fault at its due date.
    """
    lines = []
    for line in listed.drafts:
        when = weekday_as_date(book, line.due)
        # If `lengthen_to` raises `BadCell`, `read_as` records the fault at the due date's cell and returns None.
        longer = listed.table.compute_or_blame_cell(
            line.row, listed.due_column, partial(lengthen_to, book, when), if_bad=None
        )
        if longer:
            book = longer
            lines.append(line._replace(due=when))
    return book, replace(listed, drafts=lines)


def _with_books_grades(catalogue: ItemCatalogue, book: Problem) -> ItemCatalogue:
    """Give each new size the book's name for its paper: "kraft" of 120 g/m² may be "kraft 120 g/m²" there."""
    items = list(catalogue.items)
    typed_grades = dict(catalogue.typed_grades)
    for number in catalogue.input_rows:  # Only the new sizes have an origin.
        as_typed = items[number]
        item = with_grade_from_problem(book, as_typed)
        items[number] = item
        if item.grade.casefold() != as_typed.grade.casefold():
            typed_grades.setdefault(item.grade, as_typed.grade)
    return replace(catalogue, items=tuple(items), typed_grades=typed_grades)


def _refuse_empty_lines(listed: DraftLines) -> None:
    """Add a fault to the table for each trial line that asks for no pieces."""
    table = listed.table
    if table.findings.faults:  # An earlier fault may be why a line has no pieces.
        return
    for line in listed.drafts:
        if line.is_closed or not line.quantity:
            quantity_column = table.column("demand")
            if not quantity_column:  # The lines are ordered by weight.
                quantity_column = table["tonnes"]
            table.add_fault(
                line.row, quantity_column, "This line asks for nothing. Give its quantity, or clear the row."
            )


def _refuse_sizes_without_paper(catalogue: ItemCatalogue, book: Problem) -> None:
    """Add a fault for each new size that lacks the grade or the grammage that would say which paper it is cut from."""
    grades = sorted({roll.grade for roll in book.paper.rolls})
    has_paper_of_no_grade = any(book.typed_grade_of.get(grade, grade) == "" for grade in grades)
    hint = f"The book has {', '.join(grades)}."
    for number, origin in catalogue.input_rows.items():
        item = catalogue.items[number]
        comes_in_several_grammages = item.grade in catalogue.typed_grades.values()
        typed_grade = catalogue.typed_grades.get(item.grade, item.grade)
        if item.grade not in grades and comes_in_several_grammages:
            origin.add_fault("grammage", f"{item.name} is a new size, and needs a grammage. {hint}")
        elif not typed_grade and not has_paper_of_no_grade:
            origin.add_fault("grade", f"{item.name} is a new size, and needs a grade. {hint}")


def _split_by_possibility(
    problem: Problem, items: Sequence[Item], lines: Sequence[OrderLine]
) -> tuple[list[OrderLine], list[ImpossibleLine]]:
    """Return the trial lines that the mill can make, and those that it cannot. The lines are for these `items`."""
    possible = []
    impossible = []
    for number, line in enumerate(lines):
        item = items[line.item]
        reason = _why_impossible(problem, item)
        if reason:
            impossible.append(
                ImpossibleLine(number, line.order, item.name, line.due, line.open_pieces, reason, line.customer)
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
    if item.stock:  # The stock can supply it, even with no paper.
        return ""
    if not problem.rolls_table:  # Without a table of rolls, there is no limit to the paper.
        return ""
    widths_with_paper = {lot.width for lot in problem.rolls_table if lot.grade == item.grade and lot.available > 0}
    if mill.obstacle_to_cutting(item, widths_with_paper):
        return (
            f"There is no paper for {item.name}: each roll that it could be cut from is used up, and none is on order."
        )
    return ""


def _with_trial_lines(problem: Problem, items: Sequence[Item], lines: Sequence[OrderLine]) -> Problem:
    """Add the trial lines to the book, and the new sizes that they order.

    `items` has the book's own items and then all the new sizes. A size that no line needs is left out.
    """
    known_count = len(problem.items)
    new_sizes = sorted({line.item for line in lines if line.item >= known_count})
    new_numbers = {old_number: new_number for new_number, old_number in enumerate(new_sizes, start=known_count)}
    new_items = tuple(items[number] for number in new_sizes)
    new_lines = tuple(replace(line, item=new_numbers.get(line.item, line.item)) for line in lines)
    problem = with_items(problem, problem.items + new_items)
    return replace(problem, lines=problem.lines + new_lines)
