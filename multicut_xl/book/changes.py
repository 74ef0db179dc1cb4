"""How an export's order lines differ from the book's, and what is therefore taken to have shipped."""

from __future__ import annotations

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from multicut_xl.book.lines import line_name, open_lines
from multicut_xl.book.planned import has_plan, planned_runs
from multicut_xl.book.shipping import ship
from multicut_xl.problem import OrderLine, Problem
from multicut_xl.problem.lines import PIECE_EPSILON

# The ways in which two lines of one order and item may be alike, the surest first.
_LIKENESSES: tuple[Callable[[OrderLine], Hashable], ...] = (
    lambda line: (line.customer.casefold(), line.due, line.quantity),
    lambda line: (line.customer.casefold(), line.due),
    lambda line: (line.customer.casefold(), line.open),
    lambda line: "" if line.order else line.customer.casefold(),
)
_SPELT_AS_A_NUMBER = re.compile(r"(\d+|\d{1,3}(?:[,.\s]\d{3})+)(?:[.,]00?)?")
_DELIVERY_NUMBER = re.compile(r"[-/. ]\w{1,3}$")
_TERMS = ("priority", "overrun", "underrun", "late_cost")


class LineChange(NamedTuple):
    """A line's open pieces as they `was` and are `now`. For a shipment they are its item's stock."""

    order: str
    customer: str
    item: str
    was: float
    now: float
    text: str


class LineChanges(NamedTuple):
    """What an import does to the order lines.

    `gone` has the lines that are closed too. `shipped` has those whose pieces leave the stock.
    """

    new: tuple[LineChange, ...] = ()
    changed: tuple[LineChange, ...] = ()
    gone: tuple[LineChange, ...] = ()
    shipped: tuple[LineChange, ...] = ()


def line_changes(
    before: Problem, after: Problem, counted_items: set[int], cancelled: set[tuple[str, str]]
) -> LineChanges:
    """Compare two books, of which the second starts with the items of the first.

    Nothing leaves the stock of the `counted_items`: a count is right as it stands. Nor does anything leave it with
    a line that is `cancelled`, which has orders and items' names.
    """
    old_lines = open_lines(before)
    new_lines = open_lines(after) + after.closed_lines
    still_open = len(open_lines(after))
    successors = _matched(old_lines, new_lines)
    gains = _Gains(old_lines, new_lines[:still_open], successors)
    waiting = _pieces_waiting(before)
    stock = after.stock.tolist()
    cancelled_keys = {(_order_key(order), item.casefold()) for order, item in cancelled}

    def change(line: OrderLine, was: float, now: float, text: str) -> LineChange:
        item = after.items[line.item].name
        return LineChange(line.order, line.customer, item, was, now, f"{line_name(after, line)}, {text}")

    changed = []
    gone = []
    shipped = []
    for number, old in enumerate(old_lines):
        place = successors.get(number)
        new = None if place is None else new_lines[place]
        if place is None or place >= still_open:
            gone.append(change(old, old.open, 0.0, f"{old.open:,.0f}"))
        else:
            differences = ", ".join(_differences(old, new_lines[place]))
            if differences:
                changed.append(change(new_lines[place], old.open, new_lines[place].open, differences))
        moved = gains.take(old, old.open - (new.open if new else 0.0))
        pieces = min(_pieces_gone(old, new, moved, waiting[number]), stock[old.item])
        is_cancelled = not new and (_order_key(old.order), after.items[old.item].name.casefold()) in cancelled_keys
        if pieces > PIECE_EPSILON and old.item not in counted_items and not is_cancelled:
            shipped.append(change(old, stock[old.item], stock[old.item] - pieces, f"{pieces:,.0f}"))
            stock[old.item] -= pieces
    known = set(successors.values())
    fresh = (line for place, line in enumerate(new_lines[:still_open]) if place not in known)
    added = (change(line, 0.0, line.open, f"{line.open:,.0f} for {_due(line)}") for line in fresh)
    return LineChanges(tuple(added), tuple(changed), tuple(gone), tuple(shipped))


class _Gains:
    """The pieces by which lines have grown, or that are on new lines.

    An ERP splits and joins the deliveries of an order. Pieces that move between its lines have not shipped.
    """

    def __init__(
        self, old_lines: Sequence[OrderLine], new_lines: Sequence[OrderLine], successors: Mapping[int, int]
    ) -> None:
        before = {place: old_lines[number].open for number, place in successors.items()}
        self._by_item: dict[int, Counter[str]] = defaultdict(Counter)
        for place, line in enumerate(new_lines):
            self._by_item[line.item][_order_key(line.order)] += max(0, round(line.open - before.get(place, 0.0)))

    def take(self, old: OrderLine, lost: float) -> float:
        """Return how many of the pieces that a line has `lost` are now on its order's other lines, such as 1004-1."""
        if not old.order or lost <= 0:
            return 0.0
        gains = self._by_item[old.item]
        spellings = {_order_key(old.order), old.order.casefold()}
        moved = 0
        for order in gains:
            if {order, _DELIVERY_NUMBER.sub("", order)} & spellings:
                pieces = min(round(lost) - moved, gains[order])
                gains[order] -= pieces
                moved += pieces
        return moved


def _matched(old_lines: Sequence[OrderLine], new_lines: Sequence[OrderLine]) -> dict[int, int]:
    """Find each old line among the new ones. An order may have several lines of one item, or no number at all."""
    successors: dict[int, int] = {}
    for likeness in _LIKENESSES:
        taken = set(successors.values())
        free: dict[Hashable, deque[int]] = defaultdict(deque)
        for place, line in enumerate(new_lines):
            if place not in taken:
                free[_order_key(line.order), line.item, likeness(line)].append(place)
        for number, line in enumerate(old_lines):
            alike = free[_order_key(line.order), line.item, likeness(line)]
            if alike and number not in successors:
                successors[number] = alike.popleft()
    return successors


def _order_key(order: str) -> str:
    """Return what an order's number keeps, however an export spells it: 004712, 4712.0 and 4,712 are one order."""
    number = _SPELT_AS_A_NUMBER.fullmatch(order)
    return str(int(re.sub(r"\D", "", number[1]))) if number else order.casefold()


def _differences(old: OrderLine, new: OrderLine) -> Iterator[str]:
    if abs(old.open - new.open) > PIECE_EPSILON:
        yield f"{new.open:,.0f} open in place of {old.open:,.0f}"
    is_same_day = old.due == new.due or (old.period == new.period and not (old.due and new.due))
    if not is_same_day and max(old.period, new.period) >= 0:
        yield f"due {_due(new)} in place of {_due(old)}"
    if old.customer.casefold() != new.customer.casefold():
        yield "another customer"
    for name in _TERMS:
        if getattr(old, name) != getattr(new, name):
            yield f"another {name}"


def _due(line: OrderLine) -> str:
    return line.due or "overdue"


def _pieces_gone(old: OrderLine, new: OrderLine | None, moved: float, waiting: float) -> float:
    """Return the pieces that have left the stock for a line, of those that were `waiting` and have not `moved`."""
    if new is None:
        return min(old.open - moved, waiting) if moved else waiting
    said_to_have_shipped = new.shipped - old.shipped if new.quantity == old.quantity else 0.0
    return max(said_to_have_shipped, min(old.open - new.open - moved, waiting))


def _pieces_waiting(problem: Problem) -> list[float]:
    """Return the pieces in stock for each open line, as the plan shares them out, or else by due date."""
    made = problem.made_by(planned_runs(problem) or ()) if has_plan(problem) else np.zeros(problem.forecast.shape)
    # Whatever is still lacking comes at once, so that each line takes its turn at the stock.
    least_needed = problem.needed_to_date[:, -1]
    if has_plan(problem):
        least_needed = least_needed - problem.allowed_under[:, -1]
    made[:, 0] += (least_needed - made.sum(axis=1)).clip(0)
    waiting = []
    spare = problem.stock - problem.forecast_to_date[:, -1]
    for line, shipment in zip(problem.lines, ship(problem, made).shipments, strict=True):
        waiting.append(float(np.clip(problem.stock[line.item] - shipment.first_piece, 0, shipment.pieces)))
        spare[line.item] -= waiting[-1]
    for line in problem.later_lines:
        waiting.append(float(np.clip(spare[line.item], 0, line.open)))
        spare[line.item] -= waiting[-1]
    return waiting
