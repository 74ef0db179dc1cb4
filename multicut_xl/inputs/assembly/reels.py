"""Where a winder's list gives no reel length, it counts either sets of reels or the length of each lane."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue

BY_LENGTH = 1.0  # The reel length of an item that is planned by the metre, or by the foot.


def with_reel_lengths(
    catalogue: ItemCatalogue, ordered_in_reels: Collection[int], ordered_by_weight: Collection[int]
) -> ItemCatalogue:
    """Give the reel length `BY_LENGTH` to each item that has none and is ordered by weight.

    But an item with no reel length whose orders or stock count reels is planned in sets: rows of reels that are wound
    side by side, to an unknown length. Sets cannot be added to metres, so if any item is in sets, nothing is changed,
    and a reel length on another item is a fault.
    """
    items = list(catalogue.items)
    with_length = [number for number, item in enumerate(items) if item.reel_length]
    without_length = [number for number, item in enumerate(items) if not item.reel_length]
    in_sets = []
    for number in without_length:
        was_read_before = number not in catalogue.input_rows  # It is in sets already.
        if number in ordered_in_reels or items[number].stock or was_read_before:
            in_sets.append(number)
    if in_sets:
        if with_length:
            _refuse_sets_beside_lengths(catalogue, in_sets, with_length[0])
        return catalogue
    for number in without_length:
        if number in ordered_by_weight:
            items[number] = replace(items[number], reel_length=BY_LENGTH)
    return replace(catalogue, items=tuple(items))


def _refuse_sets_beside_lengths(catalogue: ItemCatalogue, in_sets: Collection[int], item_with_length: int) -> None:
    """Add a fault for each of the items `in_sets` that has a row in this input, as it lacks a reel length.

    If all of them are from a book that was read before, the fault is for the item that does have a reel length.
    """
    items_with_a_row = [number for number in in_sets if number in catalogue.input_rows]
    name = catalogue.items[item_with_length].name
    for number in items_with_a_row:
        text = f"{catalogue.items[number].name} has no reel length, but {name} has one."
        catalogue.input_rows[number].add_fault(
            "reel_length", f"{text} Give the length of one reel, or order it by weight."
        )
    if not items_with_a_row and item_with_length in catalogue.input_rows:
        text = f"{name} has a reel length, but the book's other reels have none. Leave it out, or give them theirs."
        catalogue.input_rows[item_with_length].add_fault("reel_length", text)
