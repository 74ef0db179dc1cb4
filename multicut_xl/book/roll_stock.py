"""Find the rolls that an export leaves out because they have run out, but that an item or a fixed run still needs.

A *roll* is a grade and a width of paper. A *lot* is one row of the table of rolls: so much of that paper.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from multicut_xl.inputs import new_findings, open_separate_table
from multicut_xl.inputs.assembly.calendar import calendar_of
from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.rolls import read_rolls
from multicut_xl.problem import Problem
from multicut_xl.rolls import RollLot


def read_exported_lots(path: Path, book: Problem) -> tuple[RollLot, ...]:
    """Return the lots in an export of rolls, whether or not they suit the items. Return none if it has a fault."""
    findings = new_findings(remembered=book.chosen_role_by_header)
    rolls_table = open_separate_table("rolls", path, book, findings)
    if not rolls_table:
        return ()
    lots = read_rolls(rolls_table, ItemCatalogue.of(book, findings), calendar_of(book), findings)
    return () if findings.faults else lots


def used_up_lots(book: Problem, exported: Sequence[RollLot]) -> list[RollLot]:
    """Return an empty lot for each roll that the book needs, but the `exported` lots lack.

    The book needs the rolls of its fixed runs, and those of its items' grades that are wider than any in the export.
    """
    widest_exported: dict[str, float] = {}
    for lot in exported:
        widest_exported[lot.grade] = max(lot.width, widest_exported.get(lot.grade, 0.0))
    grades = {item.grade for item in book.items}
    if grades.isdisjoint(widest_exported):  # The export spells its grades otherwise, so nothing is used up.
        return []

    needed = {book.paper.rolls[book.roll_index_of(run)] for run in book.fixed_runs}
    for lot in book.rolls_table:
        if lot.grade in grades and lot.width > widest_exported.get(lot.grade, 0.0):
            needed.add(lot.roll)
    lacking = needed - {lot.roll for lot in exported}
    empty_lots = {}
    for lot in book.rolls_table:
        if lot.roll in lacking and lot.roll not in empty_lots:
            empty_lots[lot.roll] = replace(lot, available=0.0, period=0, late_arrival_date="")
    return [empty_lots[roll] for roll in sorted(empty_lots)]
