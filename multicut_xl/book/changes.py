"""Work out how an export's order lines differ from the book's, and what is therefore taken to have shipped."""

from __future__ import annotations

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.book.lines import all_open_lines, describe_line
from multicut_xl.book.planned import has_plan, planned_runs
from multicut_xl.book.shipping import ship_lines
from multicut_xl.problem import OrderLine, Problem
from multicut_xl.problem.lines import PIECE_EPSILON

# Two lines of one order and item may be alike in these ways, the surest first. In the last, the order's number is
# enough, or the customer where there is no number.
_LIKENESSES: tuple[Callable[[OrderLine], Hashable], ...] = (
    lambda line: (line.customer.casefold(), line.due, line.quantity),
    lambda line: (line.customer.casefold(), line.due),
    lambda line: (line.customer.casefold(), line.open_pieces),
    lambda line: "" if line.order else line.customer.casefold(),
)
# This matches 4712, 4,712, 4 712 and 4712.00. Its group leaves out the decimals.
_SPELT_AS_A_NUMBER = re.compile(r"(\d+|\d{1,3}(?:[,.\s]\d{3})+)(?:[.,]00?)?")
_DELIVERY_NUMBER = re.compile(r"[-/. ]\w{1,3}$")  # This matches the -1 of 1004-1.
_TERMS = ("priority", "overrun", "underrun", "late_cost")


class LineChange(NamedTuple):
    """One line has changed: `was` and `now` are its open pieces or, for a shipment, its item's stock."""

    order: str
    customer: str
    item_name: str
    pieces_before: float
    pieces_after: float
    text: str


class LineChanges(NamedTuple):
    """These are the changes that an import makes to the order lines.

    `gone` has the lines that the export lacks, or shows as closed. `shipped` has those whose pieces leave the stock.
    """

    new: tuple[LineChange, ...] = ()
    changed: tuple[LineChange, ...] = ()
    gone: tuple[LineChange, ...] = ()
    taken_as_shipped: tuple[LineChange, ...] = ()


def line_changes(
    before: Problem, after: Problem, counted_items: set[int], cancelled: set[tuple[str, str]]
) -> LineChanges:
    """Return the lines that are new, changed, gone or shipped, between the book `before` an import and `after` it.

    Nothing leaves the stock of the `counted_items`: a count is right as it stands. Nor does anything leave it with
    a line that is `cancelled`. That set holds pairs of an order and an item's name.
    """
    old_lines = all_open_lines(before)
    new_open_lines = all_open_lines(after)
    new_lines = new_open_lines + after.completed_lines
    closed_numbers = range(len(new_open_lines), len(new_lines))
    successors = _match_lines(old_lines, new_lines)  # This maps an old line's number to its number among the new.

    changed = []
    gone = []
    for number, old in enumerate(old_lines):
        is_gone = number not in successors or successors[number] in closed_numbers
        if is_gone:
            gone.append(_line_change(after, old, was=old.open_pieces, now=0.0, details=f"{old.open_pieces:,.0f}"))
            continue
        new = new_lines[successors[number]]
        differences = ", ".join(_differences(old, new))
        if differences:
            changed.append(_line_change(after, new, was=old.open_pieces, now=new.open_pieces, details=differences))

    added = []
    matched = set(successors.values())
    for number, new in enumerate(new_open_lines):
        if number not in matched:
            added.append(
                _line_change(
                    after, new, was=0.0, now=new.open_pieces, details=f"{new.open_pieces:,.0f} for {_due(new)}"
                )
            )
    shipped = _taken_as_shipped(before, after, successors, counted_items, cancelled)
    return LineChanges(tuple(added), tuple(changed), tuple(gone), tuple(shipped))


def _taken_as_shipped(
    before: Problem,
    after: Problem,
    successors: Mapping[int, int],
    counted_items: set[int],
    cancelled: set[tuple[str, str]],
) -> Iterator[LineChange]:
    """Yield a change of stock for each old line that has gone or shrunk, and so must have had pieces from the stock.

    `successors` maps an old line's number to its number among the new lines. Nothing leaves the stock of the
    `counted_items`, or with a line whose order and item's name are in `cancelled`.
    """
    old_lines = all_open_lines(before)
    new_lines = all_open_lines(after) + after.completed_lines
    gains = _Gains(old_lines, all_open_lines(after), successors)
    waiting = _stock_waiting_by_line(before)
    stock = after.opening_stock.tolist()
    cancelled_keys = {(_order_key(order), item.casefold()) for order, item in cancelled}
    for number, old in enumerate(old_lines):
        new = new_lines[successors[number]] if number in successors else None
        still_open = new.open_pieces if new else 0.0
        moved = gains.take(
            old, lost=old.open_pieces - still_open
        )  # These went to other lines of its order, and did not ship.
        key = _order_key(old.order), after.items[old.item].name.casefold()
        is_cancelled = new is None and key in cancelled_keys
        if is_cancelled or old.item in counted_items:
            continue
        in_stock = stock[old.item]
        pieces = min(_pieces_shipped(old, new, moved, waiting[number]), in_stock)
        if pieces > PIECE_EPSILON:
            yield _line_change(after, old, was=in_stock, now=in_stock - pieces, details=f"{pieces:,.0f}")
            stock[old.item] -= pieces


def _line_change(book: Problem, line: OrderLine, was: float, now: float, details: str) -> LineChange:
    """Return a change to one of the book's lines, with a text that names the line and then gives the `details`."""
    item = book.items[line.item].name
    return LineChange(line.order, line.customer, item, was, now, text=f"{describe_line(book, line)}, {details}")


class _Gains:
    """This counts, by item and order, the pieces by which lines have grown, or that are on new lines.

    An ERP splits and joins the deliveries of an order. Pieces that move between its lines have not shipped.
    """

    def __init__(
        self, old_lines: Sequence[OrderLine], new_lines: Sequence[OrderLine], successors: Mapping[int, int]
    ) -> None:
        """Count the gains. `successors` maps an old line's number to that of the same line among the new ones."""
        # A line's gain is its open pieces now less those before. A new line had none, and one that shrank gains 0.
        open_before = {new_number: old_lines[old_number].open_pieces for old_number, new_number in successors.items()}
        self._by_item: dict[int, Counter[str]] = defaultdict(Counter)
        for number, line in enumerate(new_lines):
            growth = round(line.open_pieces - open_before.get(number, 0.0))
            self._by_item[line.item][_order_key(line.order)] += max(0, growth)

    def take(self, old: OrderLine, lost: float) -> float:
        """Return how many of the pieces that a line has `lost` are now on its order's other lines, such as 1004-1.

        Those pieces are taken off the gains, so that no other line can count them again.
        """
        if not old.order or lost <= 0:
            return 0.0
        gains_by_order = self._by_item[old.item]
        old_spellings = {_order_key(old.order), old.order.casefold()}
        moved = 0
        for order, gain in gains_by_order.items():
            without_delivery = _DELIVERY_NUMBER.sub("", order)
            if order in old_spellings or without_delivery in old_spellings:
                pieces = min(round(lost) - moved, gain)
                gains_by_order[order] -= pieces
                moved += pieces
        return moved


def _match_lines(old_lines: Sequence[OrderLine], new_lines: Sequence[OrderLine]) -> dict[int, int]:
    """Map the number of each old line to that of the same line among the new ones, if it is still there.

    An order may have several lines of one item, or no number at all. So the lines that are most alike pair up first.
    """
    successors: dict[int, int] = {}
    for likeness in _LIKENESSES:
        matched = set(successors.values())
        unmatched: dict[Hashable, deque[int]] = defaultdict(deque)
        for new_number, line in enumerate(new_lines):
            if new_number not in matched:
                key = _order_key(line.order), line.item, likeness(line)
                unmatched[key].append(new_number)
        for old_number, line in enumerate(old_lines):
            key = _order_key(line.order), line.item, likeness(line)
            if old_number not in successors and unmatched[key]:
                successors[old_number] = unmatched[key].popleft()
    return successors


def _order_key(order: str) -> str:
    """Return one spelling of an order's number, however an export has it: 004712, 4712.0 and 4,712 all give 4712."""
    as_number = _SPELT_AS_A_NUMBER.fullmatch(order)
    if not as_number:
        return order.casefold()
    digits = re.sub(r"\D", "", as_number.group(1))
    return str(int(digits))


def _differences(old: OrderLine, new: OrderLine) -> Iterator[str]:
    """Yield a phrase for each way in which a line has changed, such as "another customer"."""
    if abs(old.open_pieces - new.open_pieces) > PIECE_EPSILON:
        yield f"{new.open_pieces:,.0f} open in place of {old.open_pieces:,.0f}"
    if _has_due_date_moved(old, new):
        yield f"due {_due(new)} in place of {_due(old)}"
    if old.customer.casefold() != new.customer.casefold():
        yield "another customer"
    for name in _TERMS:
        if getattr(old, name) != getattr(new, name):
            yield f"another {name}"


def _has_due_date_moved(old: OrderLine, new: OrderLine) -> bool:
    """Tell whether a line is now due on another day. One that was overdue, and still is, has not moved."""
    is_still_overdue = old.period < 0 and new.period < 0  # An overdue line has the period -1.
    if is_still_overdue or old.due == new.due:
        return False
    if old.due and new.due:
        return True
    return old.period != new.period  # One of the two has no due date to compare.


def _due(line: OrderLine) -> str:
    """Return a line's due date for a sentence, or "overdue" if it has none."""
    return line.due if line.due else "overdue"


def _pieces_shipped(old: OrderLine, new: OrderLine | None, moved: float, waiting: float) -> float:
    """Return the pieces that have left the stock for a line. `new` is None if the export lacks the line.

    `waiting` is the stock that was meant for the line. `moved` is the pieces that went to other lines of its order, and
    so did not ship.
    """
    if new is None:
        if not moved:  # The line took all that waited for it, with any overrun.
            return waiting
        return min(old.open_pieces - moved, waiting)
    # The line has only shrunk. Believe the export's own count of shipped pieces, unless the quantity was changed too.
    # Beyond that count, pieces that are no longer open can have shipped only if they were waiting in stock.
    no_longer_open = old.open_pieces - new.open_pieces - moved
    said_to_have_shipped = new.shipped - old.shipped if new.quantity == old.quantity else 0.0
    return max(said_to_have_shipped, min(no_longer_open, waiting))


def _stock_waiting_by_line(problem: Problem) -> list[float]:
    """Return how many pieces of the opening stock are meant for each open line, in the order of `open_lines`.

    The planned lines take the stock in the order in which they ship. The lines that are due after the last period
    share whatever those and the forecast leave.
    """
    shipments = ship_lines(problem, _production_for_every_line(problem)).shipments
    # This is the opening stock less the whole forecast. Each line's pieces come off it in turn.
    unclaimed = problem.opening_stock - problem.forecast_to_date[:, -1]  # Pieces, by item.
    waiting = []
    for line, shipment in zip(problem.lines, shipments, strict=True):
        taken_before_it = shipment.pieces_taken_before
        left_by_others = problem.opening_stock[line.item] - taken_before_it
        pieces = float(np.clip(left_by_others, 0, shipment.pieces))
        waiting.append(pieces)
        unclaimed[line.item] -= pieces
    for line in problem.lines_due_later:
        pieces = float(np.clip(unclaimed[line.item], 0, line.open_pieces))
        waiting.append(pieces)
        unclaimed[line.item] -= pieces
    return waiting


def _production_for_every_line(problem: Problem) -> Floats:
    """Return enough good pieces for every line to ship, as items by periods.

    These are the plan's own pieces, with any shortage added to the first period. If every line ships, each one takes
    its turn at the stock.
    """
    needed = problem.needed_to_date[:, -1]
    if has_plan(problem):
        made = problem.good_pieces_made_by(planned_runs(problem) or ())
        needed = (
            needed - problem.allowed_underrun_to_date[:, -1]
        )  # A plan may fall short by the underruns, and lack nothing.
    else:
        made = np.zeros(problem.forecast.shape)
    lacking = (needed - made.sum(axis=1)).clip(0)
    made[:, 0] += lacking
    return made
