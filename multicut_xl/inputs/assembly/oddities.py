"""This module adds notes on sizes and grades that can be planned, but look like slips.

A size that could not be read is NaN. Its fault stops the job, so no note about it is ever shown.
"""

from __future__ import annotations

from statistics import median

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.cells.numbers import LENGTH_UNITS
from multicut_xl.inputs.cells.values import number_text

_ODD_FACTOR = 8  # Units differ by a factor of 10 or more, and a mill's sheets seldom by this much.
# A mill's typical sheet measures between these two, each way.
_SMALLEST_TYPICAL_MM = 20
_LARGEST_TYPICAL_MM = 20_000
# A typical sheet is at most so many times as wide as it is long, or so many times as long as it is wide.
_MOST_WIDTH_PER_LENGTH = 5
_MOST_LENGTH_PER_WIDTH = 100


def note_oddities(catalogue: ItemCatalogue, unit: str, widest_roll: float) -> None:
    """Add notes on widths and lengths that seem to be in another unit, and on grades that seem mistyped."""
    if not catalogue.items:
        return
    widths = [item.width for item in catalogue.items]
    are_tiny_beside_roll = max(widths) < widest_roll / _ODD_FACTOR
    _note_odd_sizes(catalogue, "width", unit, all_are_odd=are_tiny_beside_roll)
    if not catalogue.is_for_winder:  # A winder makes reels, which have no sheet length to check.
        width = _typical_size(widths)
        length = _typical_size([item.length for item in catalogue.items])
        has_usual_shape = width / _MOST_WIDTH_PER_LENGTH <= length <= width * _MOST_LENGTH_PER_WIDTH
        _note_odd_sizes(catalogue, "length", unit, all_are_odd=not has_usual_shape)
    _note_odd_grades(catalogue)


def _typical_size(sizes: list[float]) -> float:
    """Return the median of the sizes that could be read, or 0 if none could."""
    sound_sizes = [size for size in sizes if size > 0]
    return median(sound_sizes) if sound_sizes else 0


def _note_odd_sizes(catalogue: ItemCatalogue, dimension: str, unit: str, all_are_odd: bool) -> None:
    """Note each width or length, as `dimension` says, that is far from the typical one.

    If the caller has found that `all_are_odd`, or the typical size is no sheet's, add one note for them all instead.
    """
    sizes = [getattr(item, dimension) for item in catalogue.items]
    typical = _typical_size(sizes)
    typical_mm = typical * LENGTH_UNITS[unit]
    is_a_sheet_size = _SMALLEST_TYPICAL_MM <= typical_mm <= _LARGEST_TYPICAL_MM
    if all_are_odd or not is_a_sheet_size:
        text = f"The {dimension}s, such as {number_text(sizes[0])} {unit}, look like another unit."
        catalogue.input_rows[0].add_note(dimension, f"{text} Check them, and the setting unit.")
        return
    if len(sizes) == 2:  # Their median is near neither of them, so the larger is trusted.
        typical = max(sizes)
    for item_index, size in enumerate(sizes):
        if size < typical / _ODD_FACTOR or size > typical * _ODD_FACTOR:
            name = catalogue.items[item_index].name
            text = f"{name}'s {dimension} of {number_text(size)} {unit} is far from the others"
            catalogue.input_rows[item_index].add_note(dimension, f"{text}, and looks like another unit. Check it.")


def _note_odd_grades(catalogue: ItemCatalogue) -> None:
    """Note a grade that is spelt two ways, as Kraft and kraft, and an item with no grade among items that have one.

    Both keep like items from sharing a pattern. A grade goes missing where it is typed once for a block of rows.
    """
    first_item_indexes: dict[str, int] = {}  # By grade.
    for item_index, item in enumerate(catalogue.items):
        first_item_indexes.setdefault(item.grade, item_index)
    if len(first_item_indexes) < 2:
        return
    first_spellings: dict[str, str] = {}
    for grade, item_index in first_item_indexes.items():
        letters = grade.casefold().replace(" ", "")
        first_spelling = first_spellings.setdefault(letters, grade)
        item_row = catalogue.input_rows[item_index]
        if not grade:
            name = catalogue.items[item_index].name
            item_row.add_note(
                "grade", f"{name} has no grade, so it shares patterns only with other items that have none."
            )
        elif grade != first_spelling:
            text = f'"{grade}" and "{first_spelling}" count as two grades. If they are one, spell them alike.'
            item_row.add_note("grade", text)
