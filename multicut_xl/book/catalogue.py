"""Merge an export's items into the order book's own. Stock of one size or paper never counts for another."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from multicut_xl.problem import Item, Problem
from multicut_xl.runs import NamedRun

_COUNT_COLUMNS = ("stock", "backlog")  # An export that has such a column sets it, even if every figure is 0.
_GRAMMAGE_TOLERANCE = 0.05  # Grammages that are further apart than this share are different papers.


class ItemChange(NamedTuple):
    """An export changes this item's size or paper, so its `old_stock` no longer counts."""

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
    """The `problem` has an export's items among its own. `item_indexes` has each exported item's index there."""

    problem: Problem
    item_indexes: list[int]
    item_changes: list[ItemChange]


def merge_items(problem: Problem, exported: Problem, roles: Collection[str]) -> MergedItems:
    """Add an export's new items to the order book, and update the known ones, which keep their indexes.

    `roles` are the meanings of the export's columns, such as "stock". Where the export lacks a column, an item keeps
    its old figure. An item whose size or paper changes loses its old stock, and the runs that hold it are dropped.
    """
    given_fields = _fields_given(exported, roles)
    # The two problems may name one paper differently, so compare the grades as they were typed. The merged items
    # keep those typed grades. The rolls are not renamed here.
    items = [_with_typed_grade(problem, item) for item in problem.items]
    exported_items = _exported_items_with_known_spelling(exported, items)
    known_indexes = _indexes_by_name(exported_items, items)

    item_indexes = []
    changes = []
    for exported_item, index in zip(exported_items, known_indexes, strict=True):
        if index is None:  # The item is new.
            item_indexes.append(len(items))
            items.append(exported_item)
            continue
        item_indexes.append(index)
        items[index], change = _updated_item(problem, items[index], _filled_fields(exported_item, given_fields))
        if change:
            changes.append(change)

    changed_names = {change.item_name for change in changes}
    merged = _without_runs_of(with_items(problem, items), changed_names)
    return MergedItems(merged, item_indexes, changes)


def _updated_item(problem: Problem, old: Item, updates: dict[str, Any]) -> tuple[Item, ItemChange | None]:
    """Return the item with the `updates` to its fields, and the change to its size or paper, if there is one."""
    new = replace(old, **updates)
    if _is_same_sheet(old, new):
        return new, None
    change = ItemChange(old.name, _describe(problem, old), _describe(problem, new), old.stock)
    return replace(new, stock=updates.get("stock", 0.0)), change  # Only a stock that the export gives still counts.


def _exported_items_with_known_spelling(exported: Problem, known_items: Sequence[Item]) -> list[Item]:
    """Return the exported items with their typed grades. "KRAFT" becomes "Kraft" if the known items spell it so."""
    known_spellings = {item.grade.casefold(): item.grade for item in known_items}
    typed_items = [_with_typed_grade(exported, item) for item in exported.items]
    return [replace(item, grade=known_spellings.get(item.grade.casefold(), item.grade)) for item in typed_items]


def _indexes_by_name(items: Sequence[Item], known_items: Sequence[Item]) -> list[int | None]:
    """Return, for each of the `items`, the index of the known item with its name, or None if there is none.

    Capitals need not match, but the exact spelling wins.
    """
    index_by_name = {item.name.casefold(): index for index, item in enumerate(known_items)}
    index_by_name |= {item.name: index for index, item in enumerate(known_items)}
    keys = [item.name if item.name in index_by_name else item.name.casefold() for item in items]
    return [index_by_name.get(key) for key in keys]


def with_items(problem: Problem, items: Sequence[Item]) -> Problem:
    """Return the order book with `items`, which are its own followed by any new ones.

    Each new item gets a forecast of 0, and an empty row in each table of items by periods.
    """
    new_count = len(items) - len(problem.items)
    rows_below = ((0, new_count), (0, 0))  # np.pad takes the rows above and below, then the columns to each side.
    tables = {
        name: np.pad(table, rows_below, constant_values=np.nan) for name, table in problem.item_period_tables.items()
    }
    forecast = np.pad(problem.forecast, rows_below)
    return replace(problem, items=tuple(items), forecast=forecast, item_period_tables=tables)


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
    """Remove any grammage that was added to the item's grade on input: "kraft 120 g/m²" becomes "kraft", as typed."""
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
    return new.grammage is not None and math.isclose(old.grammage, new.grammage, rel_tol=_GRAMMAGE_TOLERANCE)


def _describe(problem: Problem, item: Item) -> str:
    """Describe an item, as in "700 x 1000 mm, kraft, 300 g/m²". A winder's item has only a width."""
    size = f"{item.width:g}" if problem.is_winder else f"{item.width:g} x {item.length:g}"
    text = f"{size} {problem.settings.unit}"
    if item.grade:
        text += f", {item.grade}"
    if item.grammage:
        text += f", {item.grammage:g} g/m²"
    return text


def _without_runs_of(problem: Problem, item_names: set[str]) -> Problem:
    """Drop each run that holds any of these items, both from the fixed runs and from the previous plan."""

    def holds_any(run: NamedRun) -> bool:
        """Tell whether the run has a lane of one of the items."""
        return any(name in item_names for name, _, _ in run.lanes)

    fixed_runs = tuple(run for run in problem.fixed_runs if not holds_any(problem.as_named_run(run)))
    if problem.previous_named_runs is None:
        return replace(problem, fixed_runs=fixed_runs)
    previous_runs = tuple(run for run in problem.previous_named_runs if not holds_any(run))
    return replace(problem, fixed_runs=fixed_runs, previous_named_runs=previous_runs)
