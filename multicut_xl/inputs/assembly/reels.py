"""What a winder's list counts where it gives no reel length: sets of reels, or the length of each lane."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from multicut_xl.inputs.assembly.catalogue import ItemCatalogue

BY_LENGTH = 1.0  # The reel length of an item that is planned by the metre, or by the foot.


def with_reel_lengths(catalogue: ItemCatalogue, counted: Collection[int], weighed: Collection[int]) -> ItemCatalogue:
    """Plan by length the items that are only `weighed`. Reels that are `counted` have a length either all or none.

    Sets of an unknown length cannot be added to real web length, so a list has only one of the two.
    """
    items = list(catalogue.items)
    unmeasured = [number for number, item in enumerate(items) if not item.reel_length]
    in_sets = [n for n in unmeasured if n in counted or items[n].stock or n not in catalogue.origins]
    measured = next((number for number, item in enumerate(items) if item.reel_length), None)
    if in_sets and measured is not None:
        _refuse_mixture(catalogue, in_sets, measured)
    if not in_sets:
        for number in set(unmeasured).intersection(weighed):
            items[number] = replace(items[number], reel_length=BY_LENGTH)
    return replace(catalogue, items=tuple(items))


def _refuse_mixture(catalogue: ItemCatalogue, in_sets: Collection[int], measured: int) -> None:
    new = [number for number in in_sets if number in catalogue.origins]
    name = catalogue.items[measured].name
    for number in new:
        text = f"{catalogue.items[number].name} has no reel length, but {name} has one."
        catalogue.origins[number].fault("reel_length", f"{text} Give the length of one reel, or order it by weight.")
    if not new and measured in catalogue.origins:
        text = f"{name} has a reel length, but the book's other reels have none. Leave it out, or give them theirs."
        catalogue.origins[measured].fault("reel_length", text)
