"""An export does not list paper that has run out. But every item and every fixed run needs a roll in the book."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from multicut_xl.inputs import findings_with, loose_table
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.rolls import read_rolls
from multicut_xl.problem import Problem
from multicut_xl.rolls import Lot


def lots_in(path: Path, book: Problem) -> tuple[Lot, ...]:
    """Read an export of rolls without asking whether they suit the items. Return none if it has a fault of its own."""
    found = findings_with(remembered=book.column_choices)
    numbers = loose_table("rolls", path, book, found)
    lots = read_rolls(numbers, ItemCatalogue.of(book, found), calendar_of(book), found) if numbers else ()
    return () if found.faults else lots


def used_up_lots(book: Problem, listed: Sequence[Lot]) -> list[Lot]:
    """Return an empty lot for each of the book's rolls that is not `listed`, and that no listed roll can stand for."""
    widest: dict[str, float] = {}
    for lot in listed:
        widest[lot.grade] = max(lot.width, widest.get(lot.grade, 0.0))
    if not widest.keys() & {item.grade for item in book.items}:  # Its grades are spelt otherwise.
        return []
    grades = {item.grade for item in book.items}
    of_fixed_runs = {book.paper.rolls[book.roll_of(run)] for run in book.fixed_runs}
    needed = {lot.roll for lot in book.lots if lot.grade in grades and lot.width > widest.get(lot.grade, 0.0)}
    lacking = (needed | of_fixed_runs) - {lot.roll for lot in listed}
    first_lots = {lot.roll: lot for lot in reversed(book.lots) if lot.roll in lacking}
    return [replace(first_lots[roll], available=0.0, period=0, arrives="") for roll in sorted(first_lots)]
