"""Take an export's items in among a book's own. Sheets of one size are never given for another."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from multicut_xl.problem import Item, Problem
from multicut_xl.runs import NamedRun

_COUNT_COLUMNS = ("stock", "backlog")  # An export that has such a column sets it, even if every figure is 0.
_SAME_PAPER = 0.05  # Grammages that are further apart than this share are different papers.


class ItemChange(NamedTuple):
    """The export changes this item's size or paper. Its `stock` is of what it `was`, and is no longer counted."""

    item_name: str
    old_description: str
    new_description: str
    old_stock: float

    @property
    def text(self) -> str:
        """Return the sentences that tell the planner of the change."""
        text = f"{self.item_name} was {self.old_description}, and is now {self.new_description}."
        if self.old_stock:
            text += f" Its {self.old_stock:,.0f} pieces in stock are of the old size, and will no longer count."
        return text


class MergedItems(NamedTuple):
    """The `book` has an export's items added to its own. `item_numbers` has the index there of each of them."""

    problem: Problem
    item_indexes: list[int]
    item_changes: list[ItemChange]


def merge_items(book: Problem, exported: Problem, roles: Collection[str]) -> MergedItems:
    """Add the export's new items to the book, and update the known ones. Every item of the book keeps its number.

    `roles` are the meanings of the export's columns, such as "stock". An item keeps each figure of a column that the
    export lacks. An item whose size or paper changes loses its old stock, and the runs that hold it are dropped.
    """
    given_fields = _fields_given(exported, roles)
    items = [_with_typed_grade(book, item) for item in book.items]
    books_grades = {item.grade.casefold(): item.grade for item in items}
    # A name is known in any case of letters, but its exact spelling wins.
    numbers_by_name = {item.name.casefold(): number for number, item in enumerate(items)}
    numbers_by_name |= {item.name: number for number, item in enumerate(items)}
    item_numbers = []
    resized = []
    for item in exported.items:
        item = _with_typed_grade(exported, item)
        item = replace(item, grade=books_grades.get(item.grade.casefold(), item.grade))  # The book's spelling stays.
        name = item.name if item.name in numbers_by_name else item.name.casefold()
        if name not in numbers_by_name:
            item_numbers.append(len(items))
            items.append(item)
            continue
        number = numbers_by_name[name]
        item_numbers.append(number)
        old = items[number]
        updates = _filled_fields(item, given_fields)
        new = replace(old, **updates)
        if not _is_same_sheet(old, new):
            resized.append(ItemChange(old.name, _size_and_paper(book, old), _size_and_paper(book, new), old.stock))
            new = replace(new, stock=updates.get("stock", 0.0))
        items[number] = new
    book = with_items(book, items)
    book = _without_runs_of(book, {change.item_name for change in resized})
    return MergedItems(book, item_numbers, resized)


def with_items(book: Problem, items: Sequence[Item]) -> Problem:
    """Return the book with `items`, which are its own followed by any new ones.

    Each new item gets a forecast of 0, and an empty row in each table of items by periods.
    """
    new_count = len(items) - len(book.items)
    rows_below = ((0, new_count), (0, 0))  # np.pad takes the rows above and below, then the columns to each side.
    tables = {
        name: np.pad(table, rows_below, constant_values=np.nan) for name, table in book.item_period_tables.items()
    }
    return replace(book, items=tuple(items), forecast=np.pad(book.forecast, rows_below), item_period_tables=tables)


def _fields_given(exported: Problem, roles: Collection[str]) -> list[str]:
    """Name the fields of `Item` that an export gives: those that any of its items fills, apart from the name.

    The stock and the backlog also count as given if they are among the `roles`, the meanings of the export's columns.
    """
    names = []
    for field in fields(Item):
        is_used = any(getattr(item, field.name) != field.default for item in exported.items)
        if is_used and field.name != "name":
            names.append(field.name)
    return names + [name for name in _COUNT_COLUMNS if name in roles]


def _filled_fields(item: Item, names: Sequence[str]) -> dict[str, Any]:
    """Return the item's value of each field with one of these names, unless that value is empty."""
    values = {name: getattr(item, name) for name in names}
    return {name: value for name, value in values.items() if value not in (None, "")}


def _with_typed_grade(problem: Problem, item: Item) -> Item:
    """Return the item with its grade as it was typed: "kraft", where the reader has made that "kraft 120 g/m²"."""
    return replace(item, grade=problem.typed_grade_of.get(item.grade, item.grade))


def _is_same_sheet(old: Item, new: Item) -> bool:
    """Tell whether an item keeps its size and its paper. Filling in a missing grade or grammage is not a change."""
    same_width = math.isclose(old.width, new.width, rel_tol=1e-6)
    same_length = math.isclose(old.length, new.length, rel_tol=1e-6)
    if not (same_width and same_length):
        return False
    if old.grade and old.grade != new.grade:
        return False
    if not old.grammage:  # There is no old grammage to differ from.
        return True
    return new.grammage is not None and math.isclose(old.grammage, new.grammage, rel_tol=_SAME_PAPER)


def _size_and_paper(book: Problem, item: Item) -> str:
    """Describe an item, as in "700 x 1000 mm, kraft, 300 g/m²". A winder's item has only a width."""
    size = f"{item.width:g}" if book.is_winder else f"{item.width:g} x {item.length:g}"
    text = f"{size} {book.settings.unit}"
    if item.grade:
        text += f", {item.grade}"
    if item.grammage:
        text += f", {item.grammage:g} g/m²"
    return text


def _without_runs_of(book: Problem, item_names: set[str]) -> Problem:
    """Drop the fixed and the planned runs that hold any of these items."""

    def holds_any(run: NamedRun) -> bool:
        """Tell whether the run has a lane of one of the items."""
        return any(name in item_names for name, _, _ in run.lanes)

    fixed_runs = tuple(run for run in book.fixed_runs if not holds_any(book.as_named_run(run)))
    if book.previous_named_runs is None:
        return replace(book, fixed_runs=fixed_runs)
    planned_runs = tuple(run for run in book.previous_named_runs if not holds_any(run))
    return replace(book, fixed_runs=fixed_runs, previous_named_runs=planned_runs)
