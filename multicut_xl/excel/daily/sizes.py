"""A size that was typed over on Items. The sheets in stock were cut to the old one, and must not serve the new."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from multicut_xl.book.log import LogRow, day_names
from multicut_xl.book.phrases import first_few
from multicut_xl.excel.daily.storing import edits_towards
from multicut_xl.excel.live import blocks, memory, showing
from multicut_xl.excel.live.blocks import Refusal
from multicut_xl.excel.live.planners_book import PlannersBook
from multicut_xl.inputs import table_rows
from multicut_xl.inputs.cells.values import label
from multicut_xl.runs import Run


def offer_to_write_off(planners: PlannersBook) -> PlannersBook:
    """Ask whether the stock of each resized item is to go, and return the workbook as it then stands."""
    problem = planners.problem_with_plan
    stocked = {number: was for number, was in _old_sizes(planners).items() if problem.items[number].stock}
    if not stocked:
        return planners
    changes = [
        f"{problem.items[n].name} (was {was}, {problem.items[n].stock:,.0f} in stock)" for n, was in stocked.items()
    ]
    question = (
        f"The size or grade has changed of {first_few(changes)}.\n\nSheets of the old size cannot serve the new one. "
        "Take them off the stock?\n\nAnswer No only if the stock on Items is of the size that stands there now."
    )
    if planners.book.app.alert(question, "Plan week", buttons="yes_no") != "yes":
        return planners
    items = tuple(replace(item, stock=0.0) if n in stocked else item for n, item in enumerate(problem.items))
    day = day_names(problem)[0]
    log = [
        LogRow(day, "New size", None, problem.items[n].name, problem.items[n].stock, 0.0, f"The stock was of {was}")
        for n, was in stocked.items()
    ]
    edits = edits_towards(planners, replace(problem, items=items), log)
    showing.show(planners.book, [], edits.sheets, undo_as="the write-off of the old sizes")
    return PlannersBook.read(planners.book)


def require_sizes_as_planned(planners: PlannersBook, runs: Sequence[Run]) -> None:
    """Refuse to close a day that would count sheets of an old size as sheets of a new one."""
    items = planners.problem.items
    cut = {lane.item for run in runs for lane in run.lanes}
    for number, was in _old_sizes(planners).items():
        if number in cut or items[number].stock:
            raise Refusal(
                f"Nothing was closed: {items[number].name} was {was} when the day was planned. Put that back on Items, "
                "and change it after the close. Or press Plan week first, if the day was cut to the new size."
            )


def _old_sizes(planners: PlannersBook) -> dict[int, str]:
    """Return the size and grade that each changed item had at the last plan, close or import, by the item's number."""
    if not planners.is_daily:
        return {}
    earlier = {label(name): size for name, *size in blocks.read(planners.book, memory.SHEET, memory.SIZES)}
    now = memory.sizes_of(table_rows(planners.problem)["items"])[memory.SIZES]
    return {
        number: _in_words(earlier[name])
        for number, (name, *size) in enumerate(now)
        if name in earlier and _in_words(earlier[name]) != _in_words(size)
    }


def _in_words(size: Sequence[Any]) -> str:
    width, length, grade = size
    sides = " x ".join(f"{side:g}" for side in (width, length) if side)
    return f"{sides} {label(grade)}".strip()
