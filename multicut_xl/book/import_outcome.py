"""Tell what an import changes, as sentences for the planner and as rows for the log."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from multicut_xl.book.catalogue import ItemChange
from multicut_xl.book.changes import LineChanges
from multicut_xl.book.lines import describe_line
from multicut_xl.book.log import LogRow, period_dates_or_labels
from multicut_xl.book.phrases import count_with_noun, list_first_few, period_range_text
from multicut_xl.inputs import Export, table_rows
from multicut_xl.inputs.assembly.calendar import BEFORE_FIRST_PERIOD
from multicut_xl.problem import Problem

_CONTENTS = {"orders": "order lines", "demand": "a forecast", "stock": "a stock count", "rolls": "rolls"}


@dataclass(frozen=True)
class ImportOutcome:
    """An import turns the `old` book into the `new` one. Its `exports` are by the table that each holds."""

    old: Problem
    new: Problem
    exports: Mapping[str, Export]
    line_changes: LineChanges

    def sentences(self) -> Iterator[str]:
        """Say what each file holds, and what importing it changes."""
        old = self.old
        new = self.new
        yield " ".join(f"{export.path.name} holds {_CONTENTS[table]}." for table, export in self.exports.items())
        old_start = period_dates_or_labels(old)[0]
        new_start = period_dates_or_labels(new)[0]
        if new_start != old_start:
            yield f"The book will start on {new_start}, in place of {old_start}."
        if "orders" in self.exports:
            yield from self._sentences_on_lines()
        newly_overdue = _overdue_lines(new) - _overdue_lines(old)
        if newly_overdue:
            names = list_first_few(list(newly_overdue.elements()))
            yield (
                f"Overdue, and so planned for the first day: {names}. If any of these has shipped, "
                "it would be made twice: export the lines again once the shipment is booked."
            )
        yield from self._sentences_on_totals()
        new_items = [item.name for item in new.items[len(old.items) :]]
        if new_items:
            yield f"{count_with_noun(len(new_items), 'new item')}: {list_first_few(new_items)}."

    def log_rows(self, resized: Sequence[ItemChange]) -> Iterator[LogRow]:
        """Yield a row of the Log for each file, each line that is gone or taken as shipped, and each `resized` item.

        Yield nothing if the import changes nothing, so that the same files leave no second trace.
        """
        lines = self.line_changes
        no_line_changed = not (lines.new or lines.changed or lines.gone or lines.taken_as_shipped)
        if no_line_changed and table_rows(self.old) == table_rows(self.new):
            return
        day = period_dates_or_labels(self.new)[0]
        for table, export in self.exports.items():
            details = f"{export.path.name}: {_CONTENTS[table]}"
            if table == "orders":
                details += f"; {len(lines.new):,} new, {len(lines.changed):,} changed, {len(lines.gone):,} gone"
            yield LogRow(day, "Imported", details=details)
        for line in lines.gone:
            yield LogRow(
                day,
                "Gone",
                line.order or None,
                line.item_name,
                planned=line.pieces_before,
                details=line.customer or None,
            )
        for line in lines.taken_as_shipped:
            pieces = line.pieces_before - line.pieces_after
            customer = line.customer or None
            yield LogRow(day, "Taken as shipped", line.order or None, line.item_name, really=pieces, details=customer)
        for change in resized:
            yield LogRow(day, "New size", item=change.item_name, details=change.text)

    def _sentences_on_lines(self) -> Iterator[str]:
        """Say which order lines are new, changed or gone, and which are taken to have shipped."""
        changes_by_kind = {
            "New": self.line_changes.new,
            "Changed": self.line_changes.changed,
            "Gone": self.line_changes.gone,
        }
        for kind, changes in changes_by_kind.items():
            if changes:
                texts = [change.text for change in changes]
                yield f"{kind}, {count_with_noun(len(changes), 'line')}: {list_first_few(texts)}."
        if not any(changes_by_kind.values()):
            yield "No order line is new, changed or gone."
        shipped = self.line_changes.taken_as_shipped
        if shipped:
            pieces = sum(change.pieces_before - change.pieces_after for change in shipped)
            texts = [change.text for change in shipped]
            yield (
                f"Taken to have shipped from the stock, {count_with_noun(pieces, 'piece')}: {list_first_few(texts)}. "
                "If they are still in the mill, import a stock count too."
            )

    def _sentences_on_totals(self) -> Iterator[str]:
        """Set the new total beside the old, for whichever of the forecast, the stock and the paper was imported."""
        old = self.old
        new = self.new
        if "demand" in self.exports:
            pieces = count_with_noun(new.forecast.sum(), "piece")
            yield f"The forecast is {pieces} for {period_range_text(new.periods)}, in place of {old.forecast.sum():,.0f}."
        if "stock" in self.exports:
            yield f"The stock is {count_with_noun(new.opening_stock.sum(), 'piece')}, in place of {old.opening_stock.sum():,.0f}."
        if "rolls" in self.exports:
            yield f"The paper is {_amount_of_paper(new)}, in place of {_amount_of_paper(old)}."
            if _has_prices(old) and not _has_prices(new):
                yield "The new rolls have no prices, so the setting paper_cost will stand for yours."


def _overdue_lines(problem: Problem) -> Counter[str]:
    """Count the book's overdue lines by name, since several may share one."""
    return Counter(describe_line(problem, line) for line in problem.lines if line.period == BEFORE_FIRST_PERIOD)


def _amount_of_paper(problem: Problem) -> str:
    """Say how much paper is in stock and on order, as in "9,000 m and 2 rolls with no limit"."""
    length = sum(lot.available for lot in problem.rolls_table if math.isfinite(lot.available))
    unlimited_count = sum(math.isinf(total) for total in problem.paper.total_length_by_roll)
    limited = f"{length:,.0f} {problem.settings.web_unit}"
    if not unlimited_count:
        return limited
    unlimited = f"{count_with_noun(unlimited_count, 'roll')} with no limit"
    return f"{limited} and {unlimited}" if length else unlimited


def _has_prices(problem: Problem) -> bool:
    """Tell whether any row of the book's rolls gives a price."""
    return any(lot.price is not None for lot in problem.rolls_table)
