"""This module checks that each machine's settings can work together, and that some machine can cut each item.

A lot is a row of the table `rolls`: some paper of one grade and width. A column's role is what the column holds, such
as "width".
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from multicut_xl.arrays import Floats
from multicut_xl.inputs.assembly.catalogue import ItemRow
from multicut_xl.inputs.assembly.demand_by_period import Demand
from multicut_xl.inputs.assembly.given_settings import GivenSetting
from multicut_xl.inputs.assembly.grades import GRADE_LIKENESS
from multicut_xl.inputs.cells.numbers import LARGEST_NUMBER
from multicut_xl.inputs.cells.values import Findings, did_you_mean, number_text
from multicut_xl.machines import SIZE_EPSILON, Machine
from multicut_xl.problem import Item
from multicut_xl.rolls import RollLot

_CORRECT_WIDTH_OR_ROLL = "Correct the width or the roll."  # The advice for an item that is wider than every roll.
_FAR_TOO_WIDE_FACTOR = 2  # An item that is over so many times as wide as the roll may well be in another unit.


class Obstacle(NamedTuple):
    """An obstacle says why an item cannot be cut. `role` names the item's column that it concerns."""

    role: str
    reason: str
    advice: str


@dataclass(frozen=True)
class Mill:
    """A mill has machines and paper. `roll_widths` is the setting, and is empty if nothing says what paper there is."""

    machines: Sequence[Machine]
    lots: Sequence[RollLot]
    roll_widths: Sequence[float]
    unit: str
    is_winder: bool = False
    typed_grades: Mapping[str, str] = field(default_factory=dict)

    def roll_widths_of(self, grade: str) -> set[float]:
        """Return the roll widths in which a grade comes. With no table of rolls, each grade comes in every width."""
        if self.lots:
            return {lot.width for lot in self.lots if lot.grade == grade}
        return set(self.roll_widths)

    def obstacle_to_cutting(self, item: Item, widths: Collection[float]) -> Obstacle | None:
        """Return why no machine can cut the item from rolls of these `widths`, or None if one can.

        With no `widths` and no lots, nothing is known of the paper, and only the machines' limits on sizes are checked.
        """
        if self.lots and not widths:
            return self._no_roll_obstacle(item)

        allowed = [machine for machine in self.machines if not item.machines or machine.name in item.machines]
        obstacle_by_machine = {}
        for machine in allowed:
            obstacle = self._obstacle_on(machine, item, widths)
            if not obstacle:
                return None
            obstacle_by_machine[machine.name] = obstacle
        return self._joined_obstacle(item, obstacle_by_machine)

    def _joined_obstacle(self, item: Item, obstacle_by_machine: Mapping[str, Obstacle]) -> Obstacle:
        """Return one obstacle that gives the reason for each of the item's machines. The keys are their names."""
        if "" in obstacle_by_machine:  # With no table of machines, there is just one, and it has no name.
            return obstacle_by_machine[""]

        first_obstacle, *_ = obstacle_by_machine.values()
        reasons = " ".join(f"On {name}: {obstacle.reason}" for name, obstacle in obstacle_by_machine.items())
        if len(obstacle_by_machine) < len(self.machines):
            reason = f"None of the machines that are listed for {item.name} can cut it. {reasons}"
            return Obstacle(first_obstacle.role, reason, "List another machine, or correct the size or the limit.")
        reason = f"No machine can cut {item.name}. {reasons}"
        return Obstacle(first_obstacle.role, reason, "Correct the size, the roll or the limit.")

    def obstacle_whatever_the_paper(self, item: Item) -> Obstacle | None:
        """Return why the machines' limits on sizes rule the item out, or None if they do not."""
        mill_with_unknown_paper = replace(self, lots=())
        return mill_with_unknown_paper.obstacle_to_cutting(item, widths=())

    def _typed_grade(self, grade: str) -> str:
        """Return a grade's name as the planner typed it.

        A grade that comes in several grammages is renamed on reading: `kraft` becomes `kraft 120 g/m²`, for example.
        """
        return self.typed_grades.get(grade, grade)

    def _no_roll_obstacle(self, item: Item) -> Obstacle:
        """Return why no roll is of the item's paper. The item's grammage or its grade is missing, or is no roll's."""
        grade = self._typed_grade(item.grade)
        lots_of_grade = [lot for lot in self.lots if self._typed_grade(lot.grade) == grade]
        grammages = {lot.grammage for lot in lots_of_grade if lot.grammage}
        if grammages:
            on_offer = ", ".join(number_text(grammage) for grammage in sorted(grammages))
            rolls = f"the rolls of {grade}" if grade else "the rolls"
            if item.grammage:
                reason = f"{item.name} is {number_text(item.grammage)} g/m², but {rolls} are {on_offer}."
                return Obstacle("grammage", reason, "Correct the grammage, or add a row for that paper to the rolls.")
            reason = f"{item.name} has no grammage, but {rolls} are {on_offer} g/m²."
            return Obstacle("grammage", reason, "Give it its grammage.")
        if not grade:
            return Obstacle("grade", f"{item.name} has no grade, but every roll has one.", "Give it its grade.")
        roll_grades = {self._typed_grade(lot.grade) for lot in self.lots}
        hint = did_you_mean(grade, roll_grades, GRADE_LIKENESS)
        reason = f'There is no roll of the grade "{grade}".{hint}'
        return Obstacle("grade", reason, "Correct the grade, or add a row for it to the rolls.")

    def _obstacle_on(self, machine: Machine, item: Item, widths: Collection[float]) -> Obstacle | None:
        """Return why this machine cannot cut the item from rolls of these `widths`, or None if it can."""
        sheet_length = None if self.is_winder else item.length
        limit = machine.broken_limit(item.width, sheet_length)
        if limit:
            role = "width" if limit == "min_width" else "length"
            reason = broken_limit_text(item, machine, limit, self.unit)
            return Obstacle(role, reason, f"Correct the {role} or the limit.")
        if not widths:
            return None  # There is no roll to compare the item with.
        return self._roll_width_obstacle(machine, item, widths)

    def _roll_width_obstacle(self, machine: Machine, item: Item, widths: Collection[float]) -> Obstacle | None:
        """Return an obstacle unless one of the `widths` is wide enough for the item and fits the machine."""
        if max(widths) <= machine.edge_trim:
            return None  # An edge trim that leaves nothing has a fault of its own.
        wide_enough = [width for width in widths if not _is_too_wide(item, width, machine)]
        if not wide_enough:
            return self._too_wide_obstacle(item, widths, machine.edge_trim)
        if any(machine.takes_roll(width) for width in wide_enough):
            return None
        assert machine.max_roll_width is not None  # With no limit, it would take every roll.
        needs = f"{item.name} needs a roll of {number_text(min(wide_enough))} {self.unit} or more"
        reason = f"{needs}, but max_roll_width is {number_text(machine.max_roll_width)} {self.unit}."
        return Obstacle("width", reason, "Correct the width, the rolls or the limit.")

    def _too_wide_obstacle(self, item: Item, widths: Collection[float], edge_trim: float) -> Obstacle:
        """Return the obstacle for an item that is wider than the widest roll, or than what the edge trim leaves."""
        widest = max(widths)
        roll = "widest roll" if len(widths) > 1 else "roll"
        if self.lots and item.grade:
            roll += f" of {item.grade}"
        item_is = f"{item.name} is {number_text(item.width)} {self.unit} wide"
        text = f"{item_is}, but the {roll} is {number_text(widest)} {self.unit}"
        if item.width <= widest:
            reason = f"{text}, and the edge trim leaves {number_text(widest - edge_trim)}."
            return Obstacle("width", reason, "Correct the width, the roll or the edge trim.")
        return Obstacle("width", f"{text}.", _CORRECT_WIDTH_OR_ROLL)


def _is_too_wide(item: Item, roll_width: float, machine: Machine) -> bool:
    """Say whether the item is wider than what the machine's edge trim leaves of a roll."""
    return item.width > roll_width - machine.edge_trim + SIZE_EPSILON


def broken_limit_text(item: Item, machine: Machine, limit: str, unit: str) -> str:
    """Return a sentence on how an item's size breaks a machine's `limit`: min_width, min_length or max_length."""
    if limit == "min_width":
        size = f"{number_text(item.width)} {unit} wide"
    else:
        size = f"{number_text(item.length)} {unit} long"
    allowed_size = getattr(machine, limit)
    return f"{item.name} is {size}, but {limit} is {number_text(allowed_size)} {unit}."


def check_machine(machine: Machine, mill: Mill, setting_cells: Mapping[str, GivenSetting], findings: Findings) -> None:
    """Add a fault if a machine's edge trim uses up the narrowest roll, or if two of its limits conflict."""
    unit = mill.unit
    edge_trim = number_text(machine.edge_trim)
    if mill.roll_widths and machine.edge_trim >= min(mill.roll_widths):
        narrowest = number_text(min(mill.roll_widths))
        text = f"An edge trim of {edge_trim} {unit} leaves nothing of the {narrowest} {unit} roll."
        findings.add_fault(setting_cells["edge_trim"].message_here(f"{text} Correct the edge trim or the roll."))
    if machine.max_trim is not None and machine.max_trim < machine.edge_trim - SIZE_EPSILON:
        max_trim = number_text(machine.max_trim)
        text = f"max_trim is {max_trim} {unit}, but it includes the edge trim of {edge_trim} {unit}."
        findings.add_fault(setting_cells["max_trim"].message_here(f"{text} Raise it, or leave it empty."))
    if machine.max_length is not None and machine.max_length < machine.min_length:
        max_length = number_text(machine.max_length)
        text = f"max_length is {max_length} {unit}, but min_length is {number_text(machine.min_length)}."
        findings.add_fault(setting_cells["max_length"].message_here(f"{text} Correct one."))


def check_items(demand: Demand, mill: Mill) -> None:
    """Add a fault for each item that no machine can cut, or whose demand is absurdly large.

    A table of rolls lists only the paper that the mill has, so an item that nobody wants need not fit any of it.
    With no such table, every item must fit one of the roll widths.
    """
    catalogue = demand.catalogue
    grades = {item.grade for item in catalogue.items}
    widths_by_grade = {grade: mill.roll_widths_of(grade) for grade in grades}
    wanted_item_indexes = demand.wanted_item_indexes
    has_table_of_rolls = bool(mill.lots)
    missing_grades_reported = set()
    for item_index, item in enumerate(catalogue.items):
        widths = widths_by_grade[item.grade]
        needs_no_paper = has_table_of_rolls and item_index not in wanted_item_indexes
        grade_is_missing = has_table_of_rolls and not widths
        if needs_no_paper:
            obstacle = mill.obstacle_whatever_the_paper(item)
        elif item.grade in missing_grades_reported:
            obstacle = None  # One fault is enough for a missing grade.
        else:
            obstacle = mill.obstacle_to_cutting(item, widths)
            if grade_is_missing:
                missing_grades_reported.add(item.grade)
        item_row = catalogue.input_rows[item_index]
        if obstacle:
            advice = _advice_for(obstacle, item, item_row, mill)
            item_row.add_fault(obstacle.role, f"{obstacle.reason} {advice}")
        _check_total_demand(item, demand.forecast[item_index], item_row)


def _check_total_demand(item: Item, forecast: Floats, item_row: ItemRow) -> None:
    """Add a fault if an item's forecast adds up to over a billion pieces.

    A single quantity that large has had its fault when it was read. Here no one quantity is to blame, so the fault
    points at the width, a cell that every item has.
    """
    if forecast.sum() > LARGEST_NUMBER and forecast.max() <= LARGEST_NUMBER:
        item_row.add_fault("width", f"{item.name}'s demand adds up to over a billion pieces. Check its quantities.")


def _advice_for(obstacle: Obstacle, item: Item, item_row: ItemRow, mill: Mill) -> str:
    """Return the obstacle's advice. For an item that is too wide, add a hint if the unit may be to blame."""
    is_wider_than_every_roll = obstacle.advice == _CORRECT_WIDTH_OR_ROLL
    if not is_wider_than_every_roll:
        return obstacle.advice
    was_converted = item_row.column("width").unit not in ("", mill.unit)
    widest_roll = max(mill.roll_widths_of(item.grade))
    is_far_too_wide = item.width > _FAR_TOO_WIDE_FACTOR * widest_roll
    if was_converted or is_far_too_wide:
        return "Correct the width or the roll, or the setting unit."
    return obstacle.advice
