"""What a plan gave each order line, read back from its record or from its Deliveries sheet."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from multicut_xl.book.days import Promises
from multicut_xl.inputs.cells.values import label
from multicut_xl.report.facts.wording import day_made
from multicut_xl.report.sheets.deliveries import LAYOUT, DeliveryRow

DELIVERIES = LAYOUT.name


def recorded_promises(record: Mapping[str, Any]) -> Promises | None:
    """Return None if the record, which may have been edited, has no list of order lines."""
    orders = record.get("orders")
    if not isinstance(orders, list) or not all(isinstance(line, dict) for line in orders):
        return None
    return _promises((line.get("order"), line.get("item"), line.get("ready"), line.get("delivered")) for line in orders)


def promises_on_sheet(cells: Sequence[Sequence[Any]] | Mapping[int, Mapping[int, Any]]) -> Promises | None:
    """Read the sheet's rows, which start at A1, or its values by row and column. Return None if it holds no plan."""
    rows = cells if isinstance(cells, Mapping) else {n: dict(enumerate(row, 1)) for n, row in enumerate(cells, 1)}
    if not day_made(rows.get(2, {}).get(1)):
        return None
    columns = range(1, len(DeliveryRow._fields) + 1)
    lines = (DeliveryRow(*map(row.get, columns)) for number, row in rows.items() if number > LAYOUT.header)
    return _promises((line.order, line.item, line.ships, line.delivered) for line in lines)


def _promises(lines: Iterable[tuple[Any, Any, Any, Any]]) -> Promises:
    """Collect each line's order, item, the period in which it is complete, and its pieces."""
    promises: dict[tuple[str, str], float | None] = {}
    for order, item, period, pieces in lines:
        key = label(order), label(item)
        is_known = period and isinstance(pieces, int | float) and key not in promises
        promises[key] = float(pieces) if is_known else None
    return promises
