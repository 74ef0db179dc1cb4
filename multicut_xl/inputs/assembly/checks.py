"""Whether each machine's settings can work together, and whether some machine can cut each item."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from multicut_xl.inputs.assembly.catalogue import Origin
from multicut_xl.inputs.assembly.demand import Demand
from multicut_xl.inputs.assembly.given_settings import Given
from multicut_xl.inputs.cells.numbers import LARGEST
from multicut_xl.inputs.cells.values import Findings, figure, suggestion
from multicut_xl.machines import Machine
from multicut_xl.problem import Item
from multicut_xl.rolls import Lot

_HAIR = 1e-9  # Of a size: what a change of units may add or lose.
_WIDTH_OR_ROLL = "Correct the width or the roll."


class Obstacle(NamedTuple):
    """Why an item cannot be cut. `role` is the item's column that it concerns."""

    role: str
    reason: str
    advice: str


@dataclass(frozen=True)
class Mill:
    """The machines and their paper. `roll_widths` is the setting, and is empty if nothing says what paper there is."""

    machines: Sequence[Machine]
    lots: Sequence[Lot]
    roll_widths: Sequence[float]
    unit: str
    winder: bool = False
    typed_grades: Mapping[str, str] = field(default_factory=dict)

    def widths_of(self, grade: str) -> set[float]:
        if self.lots:
            return {lot.width for lot in self.lots if lot.grade == grade}
        return set(self.roll_widths)

    def obstacle(self, item: Item, widths: Collection[float]) -> Obstacle | None:
        """Return why no machine can cut the item from rolls of these `widths`, or None if one can."""
        if self.lots and not widths:
            return self._no_roll(item)
        listed = [machine for machine in self.machines if not item.machines or machine.name in item.machines]
        obstacles = []
        for machine in listed:
            obstacle = self._obstacle_on(machine, item, widths)
            if not obstacle:
                return None
            obstacles.append(obstacle)
        if not listed[0].name:
            return obstacles[0]
        reasons = [f"On {machine.name}: {one.reason}" for machine, one in zip(listed, obstacles, strict=True)]
        if len(listed) < len(self.machines):
            reason = f"None of the machines that are listed for {item.name} can cut it. {' '.join(reasons)}"
            return Obstacle(obstacles[0].role, reason, "List another machine, or correct the size or the limit.")
        reason = f"No machine can cut {item.name}. {' '.join(reasons)}"
        return Obstacle(obstacles[0].role, reason, "Correct the size, the roll or the limit.")

    def _no_roll(self, item: Item) -> Obstacle:
        typed = self.typed_grades.get(item.grade, item.grade)
        alike = {lot.grammage for lot in self.lots if self.typed_grades.get(lot.grade, lot.grade) == typed}
        grammages = ", ".join(figure(grammage) for grammage in sorted(filter(None, alike)))
        rolls = f"the rolls of {typed}" if typed else "the rolls"
        if grammages and item.grammage:
            reason = f"{item.name} is {figure(item.grammage)} g/m², but {rolls} are {grammages}."
            return Obstacle("grammage", reason, "Correct the grammage, or add a row for that paper to the rolls.")
        if grammages:
            reason = f"{item.name} has no grammage, but {rolls} are {grammages} g/m²."
            return Obstacle("grammage", reason, "Give it its grammage.")
        if not typed:
            return Obstacle("grade", f"{item.name} has no grade, but every roll has one.", "Give it its grade.")
        hint = suggestion(typed, {self.typed_grades.get(lot.grade, lot.grade) for lot in self.lots}, 0.8)
        reason = f'There is no roll of the grade "{typed}".{hint}'
        return Obstacle("grade", reason, "Correct the grade, or add a row for it to the rolls.")

    def _obstacle_on(self, machine: Machine, item: Item, widths: Collection[float]) -> Obstacle | None:
        limit = machine.broken_limit(item.width, None if self.winder else item.length)
        if limit:
            role = "width" if limit == "min_width" else "length"
            return Obstacle(role, limit_text(item, machine, limit, self.unit), f"Correct the {role} or the limit.")
        wide_enough = [width for width in widths if not item.width > width - machine.edge_trim + _HAIR]
        if not widths or max(widths) <= machine.edge_trim or any(map(machine.takes_roll, wide_enough)):
            return None  # An edge trim that leaves nothing has a fault of its own.
        if wide_enough:
            needs = f"{item.name} needs a roll of {figure(min(wide_enough))} {self.unit} or more"
            reason = f"{needs}, but max_roll_width is {figure(machine.max_roll_width or 0)} {self.unit}."
            return Obstacle("width", reason, "Correct the width, the rolls or the limit.")
        return self._too_wide(item, widths, machine.edge_trim)

    def _too_wide(self, item: Item, widths: Collection[float], edge_trim: float) -> Obstacle:
        widest = max(widths)
        roll = "widest roll" if len(widths) > 1 else "roll"
        if self.lots and item.grade:
            roll += f" of {item.grade}"
        text = f"{item.name} is {figure(item.width)} {self.unit} wide, but the {roll} is {figure(widest)} {self.unit}"
        if item.width <= widest:
            reason = f"{text}, and the edge trim leaves {figure(widest - edge_trim)}."
            return Obstacle("width", reason, "Correct the width, the roll or the edge trim.")
        return Obstacle("width", f"{text}.", _WIDTH_OR_ROLL)


def limit_text(item: Item, machine: Machine, limit: str, unit: str) -> str:
    """Say how an item's size breaks the machine's limit of this name."""
    size = f"{figure(item.width)} {unit} wide" if limit == "min_width" else f"{figure(item.length)} {unit} long"
    return f"{item.name} is {size}, but {limit} is {figure(getattr(machine, limit))} {unit}."


def check_machine(machine: Machine, mill: Mill, given: Mapping[str, Given], found: Findings) -> None:
    """Refuse figures that leave a machine no run at all. `given` has the cell of each."""
    unit = mill.unit
    trim = figure(machine.edge_trim)
    if mill.roll_widths and machine.edge_trim >= min(mill.roll_widths):
        text = f"An edge trim of {trim} {unit} leaves nothing of the {figure(min(mill.roll_widths))} {unit} roll."
        found.add(given["edge_trim"].fault(f"{text} Correct the edge trim or the roll."))
    if machine.max_trim is not None and machine.max_trim < machine.edge_trim - _HAIR:
        text = f"max_trim is {figure(machine.max_trim)} {unit}, but it includes the edge trim of {trim} {unit}."
        found.add(given["max_trim"].fault(f"{text} Raise it, or leave it empty."))
    if machine.max_length is not None and machine.max_length < machine.min_length:
        text = f"max_length is {figure(machine.max_length)} {unit}, but min_length is {figure(machine.min_length)}."
        found.add(given["max_length"].fault(f"{text} Correct one."))


def check_items(demand: Demand, mill: Mill) -> None:
    """Refuse each item that no machine can cut. A grade that has no paper is named once.

    Paper runs out, and items outlive their orders, so an item of which nothing is wanted needs none in the rolls.
    """
    catalogue = demand.catalogue
    widths = {grade: mill.widths_of(grade) for grade in catalogue.grades}
    wanted = demand.wanted_items
    without_paper = set()
    for number, item in enumerate(catalogue.items):
        origin = catalogue.origins[number]
        if mill.lots and number not in wanted:
            obstacle = replace(mill, lots=()).obstacle(item, ())
        else:
            obstacle = mill.obstacle(item, widths[item.grade])
        if obstacle and item.grade not in without_paper:
            origin.fault(obstacle.role, f"{obstacle.reason} {_advice(obstacle, item, origin, mill)}")
            if mill.lots and not widths[item.grade]:
                without_paper.add(item.grade)
        forecast = demand.forecast[number]
        if forecast.sum() > LARGEST >= forecast.max(initial=0):
            origin.fault("width", f"{item.name}'s demand adds up to over a billion pieces. Check its quantities.")


def _advice(obstacle: Obstacle, item: Item, origin: Origin, mill: Mill) -> str:
    """Return the obstacle's advice, with a hint at the unit where a width is converted or far too large."""
    if obstacle.advice != _WIDTH_OR_ROLL:
        return obstacle.advice
    is_converted = origin.column("width").unit not in ("", mill.unit)
    if is_converted or item.width > 2 * max(mill.widths_of(item.grade)):
        return "Correct the width or the roll, or the setting unit."
    return obstacle.advice
