"""What an import changes, as sentences for the planner and as rows for the log."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from multicut_xl.book.catalogue import Resized
from multicut_xl.book.changes import LineChanges
from multicut_xl.book.lines import line_name
from multicut_xl.book.log import LogRow, day_names
from multicut_xl.book.phrases import counted, first_few, span
from multicut_xl.inputs import Export, table_rows
from multicut_xl.problem import Problem

_HOLDS = {"orders": "order lines", "demand": "a forecast", "stock": "a stock count", "rolls": "rolls"}


@dataclass(frozen=True)
class ImportOutcome:
    """The `old` book, the `new` one, and the `exports` by the table that each holds."""

    old: Problem
    new: Problem
    exports: Mapping[str, Export]
    lines: LineChanges

    def sentences(self) -> Iterator[str]:
        """Say what each file holds, and what importing it changes."""
        old = self.old
        new = self.new
        yield " ".join(f"{export.path.name} holds {_HOLDS[table]}." for table, export in self.exports.items())
        if day_names(new)[0] != day_names(old)[0]:
            yield f"The book will start on {day_names(new)[0]}, in place of {day_names(old)[0]}."
        if "orders" in self.exports:
            yield from self._of_the_lines()
        newly_overdue = list((_overdue(new) - _overdue(old)).elements())
        if newly_overdue:
            yield (
                f"Overdue, and so planned for the first day: {first_few(newly_overdue)}. If any of these has shipped, "
                "it would be made twice: export the lines again once the shipment is booked."
            )
        if "demand" in self.exports:
            pieces = counted(new.forecast.sum(), "piece")
            yield f"The forecast is {pieces} for {span(new.periods)}, in place of {old.forecast.sum():,.0f}."
        if "stock" in self.exports:
            yield f"The stock is {counted(new.stock.sum(), 'piece')}, in place of {old.stock.sum():,.0f}."
        if "rolls" in self.exports:
            yield f"The paper is {_paper(new)}, in place of {_paper(old)}."
            if _has_prices(old) and not _has_prices(new):
                yield "The new rolls have no prices, so the setting paper_cost will stand for yours."
        added = [item.name for item in new.items[len(old.items) :]]
        if added:
            yield f"{counted(len(added), 'new item')}: {first_few(added)}."

    def log_rows(self, resized: Sequence[Resized]) -> Iterator[LogRow]:
        """Yield nothing if the import changes nothing, so that the same files leave no second trace."""
        lines = self.lines
        if not any(lines) and table_rows(self.old) == table_rows(self.new):
            return
        day = day_names(self.new)[0]
        for table, export in self.exports.items():
            details = f"{export.path.name}: {_HOLDS[table]}"
            if table == "orders":
                details += f"; {len(lines.new):,} new, {len(lines.changed):,} changed, {len(lines.gone):,} gone"
            yield LogRow(day, "Imported", details=details)
        for line in lines.gone:
            yield LogRow(day, "Gone", line.order or None, line.item, planned=line.was, details=line.customer or None)
        for line in lines.shipped:
            row = LogRow(day, "Taken as shipped", line.order or None, line.item, details=line.customer or None)
            yield row._replace(really=line.was - line.now)
        for one in resized:
            yield LogRow(day, "New size", item=one.item, details=one.text)

    def _of_the_lines(self) -> Iterator[str]:
        kinds = {"New": self.lines.new, "Changed": self.lines.changed, "Gone": self.lines.gone}
        for kind, changes in kinds.items():
            if changes:
                yield f"{kind}, {counted(len(changes), 'line')}: {first_few([change.text for change in changes])}."
        if not any(kinds.values()):
            yield "No order line is new, changed or gone."
        shipped = self.lines.shipped
        if shipped:
            pieces = counted(sum(change.was - change.now for change in shipped), "piece")
            yield (
                f"Taken to have shipped from the stock, {pieces}: {first_few([change.text for change in shipped])}. "
                "If they are still in the mill, import a stock count too."
            )


def _overdue(problem: Problem) -> Counter[str]:
    return Counter(line_name(problem, line) for line in problem.lines if line.period < 0)


def _paper(problem: Problem) -> str:
    """Say how much paper there is, in stock and on order, and how many rolls have no limit."""
    length = sum(lot.available for lot in problem.lots if math.isfinite(lot.available))
    unlimited = sum(map(math.isinf, problem.paper.total))
    amount = f"{length:,.0f} {problem.settings.web_unit}"
    if not unlimited:
        return amount
    to_buy = f"{counted(unlimited, 'roll')} with no limit"
    return f"{amount} and {to_buy}" if length else to_buy


def _has_prices(problem: Problem) -> bool:
    return any(lot.price is not None for lot in problem.lots)
