"""Where a winder's input gives no reel length, it counts either sets of reels or the length of each lane.

A set is a row of reels that are wound side by side, to an unknown length. Items are given by their indexes.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue

BY_LENGTH = 1.0  # With this reel length, one "reel" is one metre or foot of lane, so the item is planned by length.


def with_reel_lengths(
    catalogue: ItemCatalogue, ordered_in_reels: Collection[int], ordered_by_weight: Collection[int]
) -> ItemCatalogue:
    """Give the reel length `BY_LENGTH` to each item that has none and is ordered by weight.

    Sets cannot be added to metres. So if any item is planned in sets, change nothing. An item in sets beside an item
    with a reel length is a fault.
    """
    items = list(catalogue.items)
    in_sets = _items_in_sets(catalogue, ordered_in_reels)
    if in_sets:
        with_length = [item_index for item_index, item in enumerate(items) if item.reel_length]
        if with_length:
            _add_faults_for_sets_beside_lengths(catalogue, in_sets, with_length[0])
        return catalogue

    for item_index, item in enumerate(items):
        if not item.reel_length and item_index in ordered_by_weight:
            items[item_index] = replace(item, reel_length=BY_LENGTH)
    return replace(catalogue, items=tuple(items))


def _items_in_sets(catalogue: ItemCatalogue, ordered_in_reels: Collection[int]) -> list[int]:
    """Return the items that must be planned in sets: those with no reel length that count reels, or did so before."""
    in_sets = []
    for item_index, item in enumerate(catalogue.items):
        if item.reel_length:
            continue
        is_counted_in_reels = item_index in ordered_in_reels or item.stock  # Stock is always a number of reels.
        # An item with no row here is in the order book already. If it were planned by length, it would have BY_LENGTH.
        was_read_before = item_index not in catalogue.input_rows
        if is_counted_in_reels or was_read_before:
            in_sets.append(item_index)
    return in_sets


def _add_faults_for_sets_beside_lengths(
    catalogue: ItemCatalogue, in_sets: Collection[int], item_with_length: int
) -> None:
    """Add a fault for each of the items `in_sets` that has a row in this input, because it lacks a reel length.

    If all of them were in the order book already, the fault is for the item that does have a reel length.
    """
    items_with_a_row = [item_index for item_index in in_sets if item_index in catalogue.input_rows]
    name = catalogue.items[item_with_length].name
    for item_index in items_with_a_row:
        text = f"{catalogue.items[item_index].name} has no reel length, but {name} has one."
        catalogue.input_rows[item_index].add_fault(
            "reel_length", f"{text} Give the length of one reel, or order it by weight."
        )
    if not items_with_a_row and item_with_length in catalogue.input_rows:
        text = f"{name} has a reel length, but the book's other reels have none. Leave it out, or give them theirs."
        catalogue.input_rows[item_with_length].add_fault("reel_length", text)
