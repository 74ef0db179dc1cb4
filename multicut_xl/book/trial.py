"""A question about a book: order lines to try, settings to try, or both."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from multicut_xl.book.lengthening import lengthen_to, weekday_as_date
from multicut_xl.book.trial_settings import with_days_to_try, with_settings_tried
from multicut_xl.book.tries import Tried, tried_in_mapping, tried_in_table
from multicut_xl.columns import ColumnReading
from multicut_xl.inputs import findings_with, loose_table
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.checks import Mill
from multicut_xl.inputs.assembly.demand import dated_orders, read_order_rows, with_reels_measured
from multicut_xl.inputs.assembly.grades import with_grade_in
from multicut_xl.inputs.assembly.lines import Listed, open_lines
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.problem import Item, OrderLine, Problem


class Impossible(NamedTuple):
    """A trial line that is sound as input, but that no machine can cut, or that has no paper."""

    number: int  # Its place among all the trial's lines.
    order: str
    item: str
    due: str
    quantity: float
    reason: str
    customer: str = ""


@dataclass(frozen=True, eq=False)
class Trial:
    """Order lines and settings to try on a book.

    `problem` is the book with the trial in it, and `book` is the book without it, on the same periods. Both keep the
    book's items and lines at their numbers. `lines` numbers the trial's own in `problem.lines`.
    """

    book: Problem
    problem: Problem
    lines: tuple[int, ...]
    impossible: tuple[Impossible, ...]
    settings: tuple[Tried, ...]
    columns: tuple[ColumnReading, ...] = ()

    @property
    def changes_settings(self) -> bool:
        """Return whether any figure differs from the book's. Trying the value that a setting has changes nothing."""
        book = self.book
        tried = self.problem
        same_time = np.array_equal(book.minutes, tried.minutes) and np.array_equal(book.capacity, tried.capacity)
        if not same_time or not np.array_equal(book.paper_cost, tried.paper_cost):
            return True
        return _without_periods(book) != _without_periods(tried)


def read_trial(
    problem: Problem,
    trial: Any = None,
    settings: Mapping[str, Any] | None = None,
    trial_settings: Any = None,
    remembered: Mapping[str, str] | None = None,
) -> Trial:
    """Read a question, or raise `InputError`. The tables `trial` and `trial_settings` are paths, frames or grids.

    A line that is due after the last period, or a day that the book lacks, lengthens the plan.
    """
    found = findings_with(remembered={**problem.column_choices, **(remembered or {})})
    tries = list(tried_in_mapping(problem, settings or {}, found))
    numbers = loose_table("trial_settings", trial_settings, problem, found)
    if numbers:
        tries += tried_in_table(problem, numbers)
    book = with_days_to_try(problem, tries, found)
    catalogue = ItemCatalogue.of(problem, found)
    lines: list[OrderLine] = []
    numbers = loose_table("trial", trial, problem, found)
    if numbers:
        book, catalogue, lines = _read_lines(book, numbers, catalogue)
    if found.faults:
        raise found.error()
    tried = replace(with_settings_tried(book, tries), typed_grades=catalogue.typed_grades)
    reasons = {line.item: _why_impossible(tried, catalogue.items[line.item]) for line in lines}
    possible = [line for line in lines if not reasons[line.item]]
    impossible = []
    for number, line in enumerate(lines):
        if reasons[line.item]:
            name = catalogue.items[line.item].name
            impossible.append(
                Impossible(number, line.order, name, line.due, line.open, reasons[line.item], line.customer)
            )
    tried = replace(_with_lines(tried, catalogue.items, possible), warnings=(*tried.warnings, *found.warnings()))
    own = tuple(range(len(book.lines), len(tried.lines)))
    return Trial(book, tried, own, tuple(impossible), tuple(tries), found.column_readings())


def _without_periods(problem: Problem) -> tuple[Any, ...]:
    """Return the settings and the machines, but for what goes by period."""
    settings = replace(problem.settings, capacity=(), paper_cost=(), hours=(), working_days="")
    return settings, [replace(machine, hours=()) for machine in problem.machines]


def _read_lines(
    book: Problem, numbers: Numbers, catalogue: ItemCatalogue
) -> tuple[Problem, ItemCatalogue, list[OrderLine]]:
    """Return the book on periods that reach the trial lines, its items with their new sizes, and those lines."""
    catalogue, rows = read_order_rows(numbers, catalogue)
    catalogue = _with_papers(with_reels_measured(catalogue, [rows] if rows else []), book)
    listed = dated_orders(rows, catalogue, calendar_of(book), book.settings.underrun)
    if not listed:
        return book, catalogue, []
    _check(listed, catalogue, book)
    lines = []
    for line in listed.lines:
        when = weekday_as_date(book, line.when)
        longer = listed.table.read_as(line.row, listed.due, partial(lengthen_to, book, when), None)
        if longer:
            book = longer
            lines.append(line._replace(when=when))
    return book, catalogue, open_lines(replace(listed, lines=lines), calendar_of(book))


def _with_papers(catalogue: ItemCatalogue, book: Problem) -> ItemCatalogue:
    """Give each new size the grade that its paper has in the book."""
    items = list(catalogue.items)
    typed_grades = dict(catalogue.typed_grades)
    for number in catalogue.origins:
        typed = items[number]
        items[number] = with_grade_in(book, typed)
        if items[number].grade.casefold() != typed.grade.casefold():
            typed_grades.setdefault(items[number].grade, typed.grade)
    return replace(catalogue, items=tuple(items), typed_grades=typed_grades)


def _check(listed: Listed, catalogue: ItemCatalogue, book: Problem) -> None:
    """Refuse a line that asks for nothing, and a new size that leaves its paper unsaid."""
    table = listed.table
    if not table.found.faults:  # A fault may be why a line has no pieces.
        for line in listed.lines:
            if line.is_closed or not line.quantity:
                column = table.column("demand") or table["tonnes"]
                table.fault(line.row, column, "This line asks for nothing. Give its quantity, or clear the row.")
    grades = sorted({roll.grade for roll in book.paper.rolls})
    typed = {book.typed_grades.get(grade, grade) for grade in grades}
    papers = f"The book has {', '.join(grades)}."
    for number, origin in catalogue.origins.items():
        item = catalogue.items[number]
        if item.grade not in grades and item.grade in catalogue.typed_grades.values():
            origin.fault("grammage", f"{item.name} is a new size, and needs a grammage. {papers}")
        elif not catalogue.typed_grades.get(item.grade, item.grade) and "" not in typed:
            origin.fault("grade", f"{item.name} is a new size, and needs a grade. {papers}")


def _why_impossible(problem: Problem, item: Item) -> str:
    """Return why none of an item can be had, or "" if some can."""
    settings = problem.settings
    mill = Mill(
        problem.machines, problem.lots, settings.roll_width, settings.unit, problem.winder, problem.typed_grades
    )
    obstacle = mill.obstacle(item, mill.widths_of(item.grade))
    if obstacle:
        return obstacle.reason
    with_paper = {lot.width for lot in problem.lots if lot.grade == item.grade and lot.available > 0}
    if problem.lots and not item.stock and mill.obstacle(item, with_paper):
        return (
            f"There is no paper for {item.name}: each roll that it could be cut from is used up, and none is on order."
        )
    return ""


def _with_lines(problem: Problem, items: Sequence[Item], lines: Sequence[OrderLine]) -> Problem:
    """Add the lines, and the new sizes among `items` that they are for."""
    known = len(problem.items)
    new = sorted({line.item for line in lines if line.item >= known})
    numbers = {item: known + n for n, item in enumerate(new)}
    rows = ((0, len(new)), (0, 0))
    return replace(
        problem,
        items=problem.items + tuple(items[item] for item in new),
        forecast=np.pad(problem.forecast, rows),
        tables={name: np.pad(table, rows, constant_values=np.nan) for name, table in problem.tables.items()},
        lines=problem.lines + tuple(replace(line, item=numbers.get(line.item, line.item)) for line in lines),
    )
