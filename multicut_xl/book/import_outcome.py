"""Tell what an import changes, as sentences for the planner and as rows for the log."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from multicut_xl.book.catalogue import Resized
from multicut_xl.book.changes import LineChanges
from multicut_xl.book.lines import describe_line
from multicut_xl.book.log import LogRow, day_names
from multicut_xl.book.phrases import counted, first_few, span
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
    lines: LineChanges

    def sentences(self) -> Iterator[str]:
        """Say what each file holds, and what importing it changes."""
        old = self.old
        new = self.new
        yield " ".join(f"{export.path.name} holds {_CONTENTS[table]}." for table, export in self.exports.items())
        old_start = day_names(old)[0]
        new_start = day_names(new)[0]
        if new_start != old_start:
            yield f"The book will start on {new_start}, in place of {old_start}."
        if "orders" in self.exports:
            yield from self._sentences_on_lines()
        newly_overdue = _overdue_lines(new) - _overdue_lines(old)
        if newly_overdue:
            names = first_few(list(newly_overdue.elements()))
            yield (
                f"Overdue, and so planned for the first day: {names}. If any of these has shipped, "
                "it would be made twice: export the lines again once the shipment is booked."
            )
        yield from self._sentences_on_totals()
        new_items = [item.name for item in new.items[len(old.items) :]]
        if new_items:
            yield f"{counted(len(new_items), 'new item')}: {first_few(new_items)}."

    def log_rows(self, resized: Sequence[Resized]) -> Iterator[LogRow]:
        """Yield a row of the Log for each file, each line that is gone or taken as shipped, and each `resized` item.

        Yield nothing if the import changes nothing, so that the same files leave no second trace.
        """
        lines = self.lines
        no_line_changed = not (lines.new or lines.changed or lines.gone or lines.shipped)
        if no_line_changed and table_rows(self.old) == table_rows(self.new):
            return
        day = day_names(self.new)[0]
        for table, export in self.exports.items():
            details = f"{export.path.name}: {_CONTENTS[table]}"
            if table == "orders":
                details += f"; {len(lines.new):,} new, {len(lines.changed):,} changed, {len(lines.gone):,} gone"
            yield LogRow(day, "Imported", details=details)
        for line in lines.gone:
            yield LogRow(day, "Gone", line.order or None, line.item, planned=line.was, details=line.customer or None)
        for line in lines.shipped:
            pieces = line.was - line.now
            customer = line.customer or None
            yield LogRow(day, "Taken as shipped", line.order or None, line.item, really=pieces, details=customer)
        for change in resized:
            yield LogRow(day, "New size", item=change.item, details=change.text)

    def _sentences_on_lines(self) -> Iterator[str]:
        """Say which order lines are new, changed or gone, and which are taken to have shipped."""
        changes_by_kind = {"New": self.lines.new, "Changed": self.lines.changed, "Gone": self.lines.gone}
        for kind, changes in changes_by_kind.items():
            if changes:
                texts = [change.text for change in changes]
                yield f"{kind}, {counted(len(changes), 'line')}: {first_few(texts)}."
        if not any(changes_by_kind.values()):
            yield "No order line is new, changed or gone."
        shipped = self.lines.shipped
        if shipped:
            pieces = sum(change.was - change.now for change in shipped)
            texts = [change.text for change in shipped]
            yield (
                f"Taken to have shipped from the stock, {counted(pieces, 'piece')}: {first_few(texts)}. "
                "If they are still in the mill, import a stock count too."
            )

    def _sentences_on_totals(self) -> Iterator[str]:
        """Set the new total beside the old, for whichever of the forecast, the stock and the paper was imported."""
        old = self.old
        new = self.new
        if "demand" in self.exports:
            pieces = counted(new.forecast.sum(), "piece")
            yield f"The forecast is {pieces} for {span(new.periods)}, in place of {old.forecast.sum():,.0f}."
        if "stock" in self.exports:
            yield f"The stock is {counted(new.stock.sum(), 'piece')}, in place of {old.stock.sum():,.0f}."
        if "rolls" in self.exports:
            yield f"The paper is {_amount_of_paper(new)}, in place of {_amount_of_paper(old)}."
            if _has_prices(old) and not _has_prices(new):
                yield "The new rolls have no prices, so the setting paper_cost will stand for yours."


def _overdue_lines(problem: Problem) -> Counter[str]:
    """Count the book's overdue lines by name, since several may share one."""
    return Counter(describe_line(problem, line) for line in problem.lines if line.period == BEFORE_FIRST_PERIOD)


def _amount_of_paper(problem: Problem) -> str:
    """Say how much paper is in stock and on order, as in "9,000 m and 2 rolls with no limit"."""
    length = sum(lot.available for lot in problem.lots if math.isfinite(lot.available))
    unlimited_count = sum(math.isinf(total) for total in problem.paper.total)
    limited = f"{length:,.0f} {problem.settings.web_unit}"
    if not unlimited_count:
        return limited
    unlimited = f"{counted(unlimited_count, 'roll')} with no limit"
    return f"{limited} and {unlimited}" if length else unlimited


def _has_prices(problem: Problem) -> bool:
    """Tell whether any row of the book's rolls gives a price."""
    return any(lot.price is not None for lot in problem.lots)
