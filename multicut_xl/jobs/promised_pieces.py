"""Read back the pieces that a plan promised each order line, from its saved JSON or its Deliveries sheet."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from multicut_xl.book.days import PromisedPieces
from multicut_xl.inputs.cells.values import cell_text
from multicut_xl.report.facts.wording import date_in_timestamp
from multicut_xl.report.sheets.deliveries import LAYOUT, DeliveryRow

DELIVERIES_SHEET_NAME = LAYOUT.name
_SUBTITLE_ROW = 2  # Cell A2 of a result sheet says when its plan was made.
_SUBTITLE_COLUMN = 1


class _Delivery(NamedTuple):
    """These are one line's cells as they were found. `completion_period` is empty if it is never completed."""

    order: Any
    item: Any
    completion_period: Any
    pieces: Any


def promised_pieces_in_record(record: Mapping[str, Any]) -> PromisedPieces | None:
    """Return the pieces by line from the `record`, the JSON that a plan was saved as.

    Return None if its list of orders is missing or misshapen. Somebody may have edited it.
    """
    orders = record.get("orders")
    if not isinstance(orders, list) or not all(isinstance(line, dict) for line in orders):
        return None
    deliveries = [
        _Delivery(
            line.get("order"), line.get("item"), completion_period=line.get("ready"), pieces=line.get("delivered")
        )
        for line in orders
    ]
    return _promised_pieces_of(deliveries)


def promised_pieces_on_sheet(cells: Sequence[Sequence[Any]] | Mapping[int, Mapping[int, Any]]) -> PromisedPieces | None:
    """Return the pieces by line on a Deliveries sheet, or None if it holds no plan.

    `cells` are the sheet's rows from A1 on, or else its values by row and column, counted from 1.
    """
    if isinstance(cells, Mapping):
        rows = cells
    else:
        rows = {row_number: dict(enumerate(row, start=1)) for row_number, row in enumerate(cells, start=1)}
    subtitle = rows.get(_SUBTITLE_ROW, {}).get(_SUBTITLE_COLUMN)
    if not date_in_timestamp(subtitle):  # Only a sheet that holds a plan says when that was made.
        return None
    columns = range(1, len(DeliveryRow._fields) + 1)
    deliveries = []
    for row_number, row in rows.items():
        if row_number > LAYOUT.header_row:
            values = [row.get(column) for column in columns]
            line = DeliveryRow(*values)
            deliveries.append(_Delivery(line.order, line.item, line.ships, line.delivered))
    return _promised_pieces_of(deliveries)


def _promised_pieces_of(deliveries: Iterable[_Delivery]) -> PromisedPieces:
    """Return each line's pieces, by its order and item.

    The value is None if the line is never completed, or if another line has the same order and item.
    """
    promised_pieces: dict[tuple[str, str], float | None] = {}
    for delivery in deliveries:
        key = cell_text(delivery.order), cell_text(delivery.item)
        is_completed = delivery.completion_period and isinstance(delivery.pieces, int | float)
        is_duplicate = key in promised_pieces
        if is_completed and not is_duplicate:
            promised_pieces[key] = float(delivery.pieces)
        else:
            promised_pieces[key] = None
    return promised_pieces
