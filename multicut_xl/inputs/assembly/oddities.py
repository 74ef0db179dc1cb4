"""Notes on sizes and grades that can be planned, but look like slips."""

from __future__ import annotations

from statistics import median

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.cells.numbers import LENGTHS
from multicut_xl.inputs.cells.values import figure

_ODD = 8  # Units differ by a factor of 10 or more, and a mill's sheets seldom by this much.
_LEAST_MM = 20  # A mill's typical sheet measures between these two, each way.
_MOST_MM = 20_000


def note_oddities(catalogue: ItemCatalogue, unit: str, widest_roll: float) -> None:
    if not catalogue.items:
        return
    widths = [item.width for item in catalogue.items]
    _note_odd_sizes(catalogue, "width", unit, all_are_odd=max(widths) < widest_roll / _ODD)
    if not catalogue.winder:
        width = _typical(widths)
        length = _typical([item.length for item in catalogue.items])
        _note_odd_sizes(catalogue, "length", unit, all_are_odd=not width / 5 <= length <= width * 100)
    _note_odd_grades(catalogue)


def _typical(sizes: list[float]) -> float:
    return median([size for size in sizes if size > 0] or [0])


def _note_odd_sizes(catalogue: ItemCatalogue, role: str, unit: str, all_are_odd: bool) -> None:
    sizes = [getattr(item, role) for item in catalogue.items]
    typical = _typical(sizes)
    if all_are_odd or not _LEAST_MM <= typical * LENGTHS[unit] <= _MOST_MM:
        text = f"The {role}s, such as {figure(sizes[0])} {unit}, look like another unit."
        catalogue.origins[0].note(role, f"{text} Check them, and the setting unit.")
        return
    if len(sizes) == 2:
        typical = max(sizes)
    for number, size in enumerate(sizes):
        if size < typical / _ODD or size > typical * _ODD:
            text = f"{catalogue.items[number].name}'s {role} of {figure(size)} {unit} is far from the others"
            catalogue.origins[number].note(role, f"{text}, and looks like another unit. Check it.")


def _note_odd_grades(catalogue: ItemCatalogue) -> None:
    """Note a grade that is typed once for a block of rows, or is spelt two ways. It keeps like items apart."""
    if not any(item.grade for item in catalogue.items):
        return
    spellings: dict[str, str] = {}
    noted = set()
    for number, item in enumerate(catalogue.items):
        first = spellings.setdefault(item.grade.casefold().replace(" ", ""), item.grade)
        if item.grade in noted or (item.grade and item.grade == first):
            continue
        noted.add(item.grade)
        if item.grade:
            text = f'"{item.grade}" and "{first}" count as two grades. If they are one, spell them alike.'
        else:
            text = f"{item.name} has no grade, so it shares patterns only with other items that have none."
        catalogue.origins[number].note("grade", text)
