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
from multicut_xl.rolls import Roll, RollLot


def read_exported_lots(path: Path, problem: Problem) -> tuple[RollLot, ...]:
    """Return the lots in an export of rolls, read in the problem's unit, grades and periods.

    A file with a fault gives no lots. Nothing is raised, because the import has read it once and knows that fault.
    """
    # `findings` collects the file's faults. It also carries the meanings that the planner chose for the headers.
    findings = new_findings(remembered=problem.chosen_role_by_header)
    opened = open_separate_table("rolls", path, problem, findings)
    if not opened:  # The file has no rows.
        return ()
    lots = read_rolls(opened, ItemCatalogue.of(problem, findings), calendar_of(problem), findings)
    return () if findings.faults else lots


def used_up_lots(problem: Problem, exported: Sequence[RollLot]) -> list[RollLot]:
    """Return an empty lot for each roll that the problem needs, but the `exported` lots lack."""
    item_grades = {item.grade for item in problem.items}
    is_no_grade_known = item_grades.isdisjoint(lot.grade for lot in exported)
    if is_no_grade_known:  # The export probably spells the grades differently, so it does not show what is used up.
        return []
    lacking = _needed_rolls(problem, exported) - {lot.roll for lot in exported}
    empty_lots = {}
    for lot in problem.rolls_table:
        if lot.roll in lacking and lot.roll not in empty_lots:
            # The roll's first old lot keeps its price and grammage, but has no paper and none on order.
            empty_lots[lot.roll] = replace(lot, available=0.0, period=0, arrival_after_plan="")
    return [empty_lots[roll] for roll in sorted(empty_lots)]


def _needed_rolls(problem: Problem, exported: Sequence[RollLot]) -> set[Roll]:
    """Return the problem's rolls that are needed whatever the export holds.

    The fixed runs need their rolls. A roll in an item's grade is needed if it is wider than every exported roll of that
    grade. A narrower one is not, because the item can be cut from a wider roll.
    """
    widest_exported: dict[str, float] = {}  # By grade.
    for lot in exported:
        widest_exported[lot.grade] = max(lot.width, widest_exported.get(lot.grade, 0.0))
    item_grades = {item.grade for item in problem.items}
    needed = {problem.paper.rolls[problem.roll_index_of(run)] for run in problem.fixed_runs}
    for lot in problem.rolls_table:
        if lot.grade in item_grades and lot.width > widest_exported.get(lot.grade, 0.0):
            needed.add(lot.roll)
    return needed
