"""Tell what an import changes, as sentences for the planner and as rows for the Log.

An order line is *gone* if the export lacks it, or shows it as complete. A line that has gone or shrunk is *taken as
shipped* if the import takes its pieces out of the stock.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from multicut_xl.book.catalogue import ItemChange
from multicut_xl.book.changes import LineChange, LineChanges
from multicut_xl.book.lines import describe_line
from multicut_xl.book.log import LogRow, period_dates_or_labels
from multicut_xl.book.phrases import count_with_noun, list_first_few, period_range_text
from multicut_xl.inputs import Export, table_rows
from multicut_xl.inputs.assembly.calendar import BEFORE_FIRST_PERIOD
from multicut_xl.problem import Problem

_CONTENTS = {"orders": "order lines", "demand": "a forecast", "stock": "a stock count", "rolls": "rolls"}


@dataclass(frozen=True)
class ImportOutcome:
    """An import turns `old_problem` into `new_problem`. Its `exports` are by the name of the table that each holds."""

    old_problem: Problem
    new_problem: Problem
    exports: Mapping[str, Export]
    line_changes: LineChanges

    def sentences(self) -> Iterator[str]:
        """Say what each file holds, and what importing it changes."""
        yield " ".join(f"{export.path.name} holds {_CONTENTS[table]}." for table, export in self.exports.items())
        old_start = period_dates_or_labels(self.old_problem)[0]
        new_start = period_dates_or_labels(self.new_problem)[0]
        if new_start != old_start:
            yield f"The book will start on {new_start}, in place of {old_start}."
        if "orders" in self.exports:
            yield from self._sentences_on_lines()
        newly_overdue = _overdue_lines(self.new_problem) - _overdue_lines(self.old_problem)
        if newly_overdue:
            names = list_first_few(list(newly_overdue.elements()))
            yield (
                f"Overdue, and so planned for the first day: {names}. If any of these has shipped, "
                "it would be made twice: export the lines again once the shipment is booked."
            )
        yield from self._sentences_on_totals()
        new_items = [item.name for item in self.new_problem.items[len(self.old_problem.items) :]]
        if new_items:
            yield f"{count_with_noun(len(new_items), 'new item')}: {list_first_few(new_items)}."

    def log_rows(self, item_changes: Sequence[ItemChange]) -> Iterator[LogRow]:
        """Yield a Log row for each file, each line that is gone or taken as shipped, and each new size or paper.

        Yield nothing if the import changes nothing, so that the same files leave no second trace.
        """
        lines = self.line_changes
        no_line_changed = not (lines.new or lines.changed or lines.gone or lines.taken_as_shipped)
        if no_line_changed and table_rows(self.old_problem) == table_rows(self.new_problem):
            return
        day = period_dates_or_labels(self.new_problem)[0]
        for table, export in self.exports.items():
            details = f"{export.path.name}: {_CONTENTS[table]}"
            if table == "orders":
                details += f"; {len(lines.new):,} new, {len(lines.changed):,} changed, {len(lines.gone):,} gone"
            yield LogRow(day, "Imported", details=details)
        # The Log's column Planned has the pieces that were expected to ship, and Really has those that did.
        for change in lines.gone:
            yield _line_row(day, "Gone", change, planned=change.pieces_before)
        for change in lines.taken_as_shipped:
            yield _line_row(day, "Taken as shipped", change, really=change.pieces_before - change.pieces_after)
        for item_change in item_changes:
            yield LogRow(day, "New size", item=item_change.item_name, details=item_change.text)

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
        old_problem = self.old_problem
        new_problem = self.new_problem
        if "demand" in self.exports:
            pieces = count_with_noun(new_problem.forecast.sum(), "piece")
            periods = period_range_text(new_problem.periods)
            yield f"The forecast is {pieces} for {periods}, in place of {old_problem.forecast.sum():,.0f}."
        if "stock" in self.exports:
            pieces = count_with_noun(new_problem.opening_stock.sum(), "piece")
            yield f"The stock is {pieces}, in place of {old_problem.opening_stock.sum():,.0f}."
        if "rolls" in self.exports:
            yield f"The paper is {_amount_of_paper(new_problem)}, in place of {_amount_of_paper(old_problem)}."
            if _has_prices(old_problem) and not _has_prices(new_problem):
                yield "The new rolls have no prices, so the setting paper_cost will stand for yours."
            no_longer_on_order = sorted(_rolls_on_order(old_problem) - _rolls_on_order(new_problem))
            if no_longer_on_order:
                yield (
                    f"The new rolls have no delivery of {list_first_few(no_longer_on_order)}, so yours is dropped. "
                    "If it is still to come, type it on Rolls again."
                )


def _line_row(
    day: str, what: str, change: LineChange, planned: float | None = None, really: float | None = None
) -> LogRow:
    """Return the Log's row for a changed line, with its customer as the details. Empty text becomes an empty cell."""
    return LogRow(day, what, change.order or None, change.item_name, planned, really, details=change.customer or None)


def _overdue_lines(problem: Problem) -> Counter[str]:
    """Count the order book's overdue lines by name, since several may share one."""
    return Counter(describe_line(problem, line) for line in problem.lines if line.period == BEFORE_FIRST_PERIOD)


def _amount_of_paper(problem: Problem) -> str:
    """Say how much paper is in stock and on order, as in "9,000 m and 2 rolls with no limit".

    A roll is a grade and a width. It may have several lots, the rows of the table of rolls, but is counted only once.
    """
    length = sum(lot.available for lot in problem.rolls_table if math.isfinite(lot.available))
    unlimited_count = sum(math.isinf(total) for total in problem.paper.total_length_by_roll)
    limited = f"{length:,.0f} {problem.settings.web_unit}"
    if not unlimited_count:
        return limited
    unlimited = f"{count_with_noun(unlimited_count, 'roll')} with no limit"
    return f"{limited} and {unlimited}" if length else unlimited


def _rolls_on_order(problem: Problem) -> set[str]:
    """Name the rolls, such as "2800 Kraft", of which some paper arrives after the first period."""
    return {lot.roll.label for lot in problem.rolls_table if lot.period > 0}


def _has_prices(problem: Problem) -> bool:
    """Tell whether any row of the order book's rolls gives a price."""
    return any(lot.price is not None for lot in problem.rolls_table)
