"""The planner may type over an item's size. The pieces in stock were cut to the old one, and must not serve the new.

Here an item's size is its width, its length and its grade.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from multicut_xl.book.log import LogRow, period_dates_or_labels
from multicut_xl.book.phrases import list_first_few
from multicut_xl.excel.daily.storing import edits_to_store
from multicut_xl.excel.live import blocks, memory, showing
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.live.contents import WorkbookContents
from multicut_xl.excel.live.questions import planner_agrees
from multicut_xl.inputs import table_rows
from multicut_xl.inputs.cells.values import cell_text
from multicut_xl.problem import Item
from multicut_xl.runs import Run


def offer_to_write_off_resized_stock(contents: WorkbookContents) -> WorkbookContents:
    """Offer to set the stock of each resized item to 0, and return the workbook's contents after the answer."""
    # This property clears the Schedule's filter, and raises `Refusal` if that sheet is protected or gone.
    # It is used here so that any refusal comes before the question.
    problem = contents.problem_with_scheduled_runs
    items = problem.items
    old_sizes = {item_index: size for item_index, size in _old_sizes(contents).items() if items[item_index].stock}
    if not old_sizes:
        return contents
    if not planner_agrees(contents.workbook, _write_off_question(items, old_sizes), title="Plan week"):
        return contents
    _write_off(contents, old_sizes)
    return WorkbookContents.read(contents.workbook)


def refuse_if_items_resized(contents: WorkbookContents, runs: Sequence[Run]) -> None:
    """Refuse to close a day with these runs if that would count pieces of an old size as pieces of a new one."""
    items = contents.problem.items
    items_cut = {group.item for run in runs for group in run.lane_groups}
    for item_index, old_size in _old_sizes(contents).items():
        item = items[item_index]
        if item_index in items_cut or item.stock:
            raise Refusal(
                f"Nothing was closed: {item.name} was {old_size} when the day was planned. Put that back on Items, "
                "and change it after the close. Or press Plan week first, if the day was cut to the new size."
            )


def _write_off_question(items: Sequence[Item], old_sizes: Mapping[int, str]) -> str:
    """Ask whether to take the resized items off the stock. `old_sizes` has their sizes in words, by item index."""
    changes = []
    for item_index, old_size in old_sizes.items():
        item = items[item_index]
        changes.append(f"{item.name} (was {old_size}, {item.stock:,.0f} in stock)")
    return (
        f"The size or grade has changed of {list_first_few(changes)}.\n\n"
        "Sheets of the old size cannot serve the new one. Take them off the stock?\n\n"
        "Answer No only if the stock on Items is of the size that stands there now."
    )


def _write_off(contents: WorkbookContents, old_sizes: Mapping[int, str]) -> None:
    """Set the stock of the resized items to 0, and log that. `old_sizes` has their sizes in words, by item index."""
    problem = contents.problem_with_scheduled_runs
    day = period_dates_or_labels(problem)[0]  # A change is dated with the order book's first day.
    items = list(problem.items)
    log_rows = []
    for item_index, old_size in old_sizes.items():
        item = items[item_index]
        items[item_index] = replace(item, stock=0.0)
        details = f"The stock was of {old_size}"
        # The Log's columns `planned` and `really` show the stock before and after.
        log_rows.append(LogRow(day, "New size", item=item.name, planned=item.stock, really=0.0, details=details))
    edits = edits_to_store(contents, replace(problem, items=tuple(items)), log_rows)
    showing.write_and_show(
        contents.workbook, sheets=[], other_blocks=edits.blocks_by_sheet, undo_as="the write-off of the old sizes"
    )


def _old_sizes(contents: WorkbookContents) -> dict[int, str]:
    """Return the old size, in words, of each item whose size has changed, by the item's index.

    The old sizes are those that the hidden sheet As planned noted when a button last planned or wrote the items.
    """
    if not contents.is_current_format:  # An older format does not keep them.
        return {}
    rows_then = blocks.read(contents.workbook, memory.AS_PLANNED_SHEET, memory.ITEM_SIZES_AREA)
    sizes_then = {cell_text(name): size for name, *size in rows_then}
    rows_now = memory.item_size_rows(table_rows(contents.problem)["items"])
    old_sizes = {}
    for item_index, (name, *size_now) in enumerate(rows_now):
        if name not in sizes_then:
            continue
        old_size = _size_in_words(sizes_then[name])
        if old_size != _size_in_words(size_now):
            old_sizes[item_index] = old_size
    return old_sizes


def _size_in_words(size: Sequence[Any]) -> str:
    """Return a width, a length and a grade as a text such as "700 x 1000 Kraft". A reel has no length."""
    width, length, grade = size
    sides = " x ".join(f"{side:g}" for side in (width, length) if side)
    return f"{sides} {cell_text(grade)}".strip()
