"""Take an export's items in among a book's own. Sheets of one size are never given for another."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import fields, replace
from typing import NamedTuple

import numpy as np

from multicut_xl.problem import Item, Problem

_COUNTS = ("stock", "backlog")
_SAME_PAPER = 0.05  # Grammages that are further apart are different papers.


class Resized(NamedTuple):
    """An item whose size or paper the export changes. Its `stock` is of what it was, and is no longer counted."""

    item: str
    was: str
    now: str
    stock: float

    @property
    def text(self) -> str:
        text = f"{self.item} was {self.was}, and is now {self.now}."
        if self.stock:
            text += f" Its {self.stock:,.0f} pieces in stock are of the old size, and will no longer count."
        return text


class Merged(NamedTuple):
    """A book with an export's items added to its own.

    `numbers` has the place in `book` of each of the export's items.
    """

    book: Problem
    numbers: list[int]
    resized: list[Resized]


def with_items(book: Problem, listed: Problem, roles: Collection[str]) -> Merged:
    """Add the new items, and update the known ones. An item keeps each figure of a column that the export lacks.

    `roles` are those of the export's columns. Every item keeps its number.
    """
    said = [
        field.name
        for field in fields(Item)
        if field.name != "name" and any(getattr(item, field.name) != field.default for item in listed.items)
    ]
    said += [name for name in _COUNTS if name in roles]
    items = [_as_typed(book, item) for item in book.items]
    places = {item.name.casefold(): number for number, item in enumerate(items)}
    places |= {item.name: number for number, item in enumerate(items)}
    numbers = []
    resized = []
    grades = {item.grade.casefold(): item.grade for item in items}
    for item in (_as_typed(listed, item) for item in listed.items):
        item = replace(item, grade=grades.get(item.grade.casefold(), item.grade))  # The book's spelling stays.
        number = places.get(item.name, places.get(item.name.casefold(), len(items)))
        numbers.append(number)
        if number == len(items):
            items.append(item)
            continue
        old = items[number]
        own = {name: getattr(item, name) for name in said if getattr(item, name) not in (None, "")}
        new = replace(old, **own)
        if not _is_same_sheet(old, new):
            resized.append(Resized(old.name, _size(book, old), _size(book, new), old.stock))
            new = replace(new, stock=own.get("stock", 0.0))
        items[number] = new
    return Merged(_without_runs_of(_with_rows_for(book, items), {one.item for one in resized}), numbers, resized)


def _as_typed(problem: Problem, item: Item) -> Item:
    return replace(item, grade=problem.typed_grades.get(item.grade, item.grade))


def _is_same_sheet(old: Item, new: Item) -> bool:
    same_size = math.isclose(old.width, new.width, rel_tol=1e-6) and math.isclose(old.length, new.length, rel_tol=1e-6)
    same_grade = not old.grade or old.grade == new.grade
    same_weight = not old.grammage or math.isclose(old.grammage, new.grammage or 0.0, rel_tol=_SAME_PAPER)
    return same_size and same_grade and same_weight


def _size(book: Problem, item: Item) -> str:
    sizes = f"{item.width:g}" if book.winder else f"{item.width:g} x {item.length:g}"
    grammage = f"{item.grammage:g} g/m²" if item.grammage else ""
    return ", ".join(filter(None, [f"{sizes} {book.settings.unit}", item.grade, grammage]))


def _with_rows_for(book: Problem, items: list[Item]) -> Problem:
    """Give the new items, which come last, an empty row in each table by item."""
    below = (0, len(items) - len(book.items)), (0, 0)
    tables = {name: np.pad(table, below, constant_values=np.nan) for name, table in book.tables.items()}
    return replace(book, items=tuple(items), forecast=np.pad(book.forecast, below), tables=tables)


def _without_runs_of(book: Problem, names: Collection[str]) -> Problem:
    """Drop the fixed and the planned runs that hold any of these items."""
    fixed = (run for run in book.fixed_runs if not any(book.items[lane.item].name in names for lane in run.lanes))
    book = replace(book, fixed_runs=tuple(fixed))
    if book.previous is None:
        return book
    planned = (run for run in book.previous if not any(name in names for name, _, _ in run.lanes))
    return replace(book, previous=tuple(planned))
