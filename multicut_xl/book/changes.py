"""Work out how an export's order lines differ from the order book's, and what is therefore taken to have shipped.

The *old* lines are those that were open before the import. The *new* lines are the export's: first its open lines, and
then its completed ones. `new_index_of` maps an old line's index to the index of the same line among the new ones.
"""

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
_LINE_TERMS = ("priority", "overrun", "underrun", "late_cost")


class LineChange(NamedTuple):
    """One order line has changed.

    The two figures are the line's open pieces. For a line that is taken as shipped, they are its item's stock instead.
    """

    order: str
    customer: str
    item_name: str
    pieces_before: float
    pieces_after: float
    text: str


class LineChanges(NamedTuple):
    """These are the changes that an import makes to the order lines.

    `new` has only the added lines. `gone` has those that the export lacks, or shows as complete. `taken_as_shipped`
    has those whose pieces leave the stock.
    """

    new: tuple[LineChange, ...] = ()
    changed: tuple[LineChange, ...] = ()
    gone: tuple[LineChange, ...] = ()
    taken_as_shipped: tuple[LineChange, ...] = ()


def line_changes(
    before: Problem, after: Problem, counted_item_indexes: set[int], cancelled_lines: set[tuple[str, str]]
) -> LineChanges:
    """Compare the order books `before` and `after` an import: return the added, changed, gone and shipped lines.

    Nothing leaves the stock of an item whose stock has just been counted. Nor does anything leave the stock with one of
    the `cancelled_lines`, which are pairs of an order and an item's name.
    """
    old_lines = all_open_lines(before)
    new_index_of = _match_lines(old_lines, all_open_lines(after) + after.completed_lines)
    changed, gone = _changed_and_gone_lines(old_lines, after, new_index_of)
    shipped = _taken_as_shipped(before, after, new_index_of, counted_item_indexes, cancelled_lines)
    return LineChanges(tuple(_added_lines(after, new_index_of)), tuple(changed), tuple(gone), tuple(shipped))


def _changed_and_gone_lines(
    old_lines: Sequence[OrderLine], after: Problem, new_index_of: Mapping[int, int]
) -> tuple[list[LineChange], list[LineChange]]:
    """Return the old lines that have changed, and those that are no longer open `after` the import."""
    new_open_lines = all_open_lines(after)
    changed = []
    gone = []
    for old_index, old in enumerate(old_lines):
        # Any higher index is that of a completed line.
        is_still_open = old_index in new_index_of and new_index_of[old_index] < len(new_open_lines)
        if not is_still_open:
            details = f"{old.open_pieces:,.0f}"
            gone.append(_line_change(after, old, details, pieces_before=old.open_pieces, pieces_after=0.0))
            continue
        new = new_open_lines[new_index_of[old_index]]
        details = ", ".join(_differences(old, new))
        if details:
            change = _line_change(after, new, details, pieces_before=old.open_pieces, pieces_after=new.open_pieces)
            changed.append(change)
    return changed, gone


def _added_lines(after: Problem, new_index_of: Mapping[int, int]) -> Iterator[LineChange]:
    """Yield each line that is open `after` the import, and matches no old line."""
    matched_indexes = set(new_index_of.values())
    for new_index, line in enumerate(all_open_lines(after)):
        if new_index not in matched_indexes:
            details = f"{line.open_pieces:,.0f} for {_due_text(line)}"
            yield _line_change(after, line, details, pieces_before=0.0, pieces_after=line.open_pieces)


def _taken_as_shipped(
    before: Problem,
    after: Problem,
    new_index_of: Mapping[int, int],
    counted_item_indexes: set[int],
    cancelled_lines: set[tuple[str, str]],
) -> Iterator[LineChange]:
    """Yield a change of stock for each old line that has gone or shrunk, and so must have had pieces from the stock.

    A cancelled line took nothing. A stock that has just been counted is right already.
    """
    shipped_by_line = _pieces_shipped_by_line(before, after, new_index_of)
    stock_by_item = after.opening_stock.tolist()  # The import may have written some of the old stock off.
    cancelled_keys = {(_order_key(order), item.casefold()) for order, item in cancelled_lines}
    for index, old in enumerate(all_open_lines(before)):
        item = after.items[old.item]  # An import keeps the items' indexes.
        key = _order_key(old.order), item.name.casefold()
        is_cancelled = index not in new_index_of and key in cancelled_keys
        if is_cancelled or old.item in counted_item_indexes:
            continue
        stock = stock_by_item[old.item]
        pieces = min(shipped_by_line[index], stock)
        if pieces > PIECE_EPSILON:
            yield _line_change(after, old, f"{pieces:,.0f}", pieces_before=stock, pieces_after=stock - pieces)
            stock_by_item[old.item] -= pieces


def _pieces_shipped_by_line(before: Problem, after: Problem, new_index_of: Mapping[int, int]) -> list[float]:
    """Return, for each old line, the pieces that seem to have shipped between `before` and `after`."""
    old_lines = all_open_lines(before)
    new_lines = all_open_lines(after) + after.completed_lines
    gains = _GainsByOrder(old_lines, all_open_lines(after), new_index_of)
    waiting_stock = _stock_waiting_by_line(before)
    shipped_by_line = []
    for index, old in enumerate(old_lines):
        new = new_lines[new_index_of[index]] if index in new_index_of else None
        still_open = new.open_pieces if new else 0.0
        moved_to_other_lines = gains.take_moved_pieces(old, lost_pieces=old.open_pieces - still_open)
        shipped_by_line.append(_pieces_shipped(old, new, moved_to_other_lines, waiting_stock[index]))
    return shipped_by_line


def _line_change(
    problem: Problem, line: OrderLine, details: str, pieces_before: float, pieces_after: float
) -> LineChange:
    """Return a change to one order line, with a text that names the line and then gives the `details`."""
    item_name = problem.items[line.item].name
    text = f"{describe_line(problem, line)}, {details}"
    return LineChange(line.order, line.customer, item_name, pieces_before, pieces_after, text)


class _GainsByOrder:
    """This counts, by item and order, the pieces by which lines have grown, or that are on added lines.

    An ERP splits and joins the deliveries of an order. Pieces that move between its lines have not shipped.
    """

    def __init__(
        self, old_lines: Sequence[OrderLine], new_lines: Sequence[OrderLine], new_index_of: Mapping[int, int]
    ) -> None:
        """Count the gains from the old lines to the new ones."""
        # A line's gain is its open pieces now less those before. An added line had none. One that shrank gains 0.
        open_before = {new_index: old_lines[old_index].open_pieces for old_index, new_index in new_index_of.items()}
        self._by_item: dict[int, Counter[str]] = defaultdict(Counter)
        for index, line in enumerate(new_lines):
            growth = round(line.open_pieces - open_before.get(index, 0.0))
            self._by_item[line.item][_order_key(line.order)] += max(0, growth)

    def take_moved_pieces(self, old: OrderLine, lost_pieces: float) -> float:
        """Return how many of a line's `lost_pieces` moved to other lines of its order, and take them off the gains.

        Order 1004 may be split into 1004-1 and 1004-2, or joined again. A move from 1004-1 to 1004-2 is not counted.
        It cannot be told from SO-1 and SO-2, which are two orders.
        """
        if not old.order or lost_pieces <= 0:
            return 0.0
        gains_by_order = self._by_item[old.item]
        old_key = _order_key(old.order)
        # The key of 004712 is 4712, but that of 004712-1 keeps its zeros. So a split is matched with zeros or without.
        old_spellings = {old_key, old.order.casefold()}
        key_if_joined = _order_key(_DELIVERY_NUMBER.sub("", old_key))  # 004712-1 gives 4712.
        moved = 0
        for order, gain in gains_by_order.items():
            is_same_order = order in old_spellings
            was_split = _DELIVERY_NUMBER.sub("", order) in old_spellings  # 1004 became 1004-1.
            was_joined = order == key_if_joined  # 1004-1 became 1004.
            if is_same_order or was_split or was_joined:
                pieces = min(round(lost_pieces) - moved, gain)
                gains_by_order[order] -= pieces
                moved += pieces
        return moved


def _match_lines(old_lines: Sequence[OrderLine], new_lines: Sequence[OrderLine]) -> dict[int, int]:
    """Map the index of each old line to that of the same line among the new ones, if it is still there.

    An order may have several lines of one item, and lines may have no order number. So the most alike pair up first.
    """
    new_index_of: dict[int, int] = {}
    for likeness in _LIKENESSES:
        matched = set(new_index_of.values())
        unmatched: dict[Hashable, deque[int]] = defaultdict(deque)
        for new_index, line in enumerate(new_lines):
            if new_index not in matched:
                key = _order_key(line.order), line.item, likeness(line)
                unmatched[key].append(new_index)
        for old_index, line in enumerate(old_lines):
            key = _order_key(line.order), line.item, likeness(line)
            if old_index not in new_index_of and unmatched[key]:
                new_index_of[old_index] = unmatched[key].popleft()
    return new_index_of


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
        yield f"due {_due_text(new)} in place of {_due_text(old)}"
    if old.customer.casefold() != new.customer.casefold():
        yield "another customer"
    for name in _LINE_TERMS:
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


def _due_text(line: OrderLine) -> str:
    """Return a line's due date or label for a sentence.

    Where periods have no dates, a line loses its label once that period has passed. Such a line is "overdue".
    """
    return line.due if line.due else "overdue"


def _pieces_shipped(old: OrderLine, new: OrderLine | None, moved_pieces: float, waiting_stock: float) -> float:
    """Return the pieces that have left the stock for a line. `new` is None if the export lacks the line.

    `waiting_stock` was meant for the line. The `moved_pieces` went to other lines of its order, and so did not ship.
    """
    if new is None:
        if not moved_pieces:  # The line took all that waited for it, with any overrun.
            return waiting_stock
        # Part of the line is still open elsewhere, so only the rest can have shipped.
        return min(old.open_pieces - moved_pieces, waiting_stock)
    no_longer_open = old.open_pieces - new.open_pieces - moved_pieces
    estimated = min(no_longer_open, waiting_stock)
    is_quantity_unchanged = new.quantity == old.quantity
    # The rise in `shipped` is trusted only if both counts are out of the same quantity.
    reported = new.shipped - old.shipped if is_quantity_unchanged else 0.0
    return max(reported, estimated)  # What the export reports has shipped, even if less stock waited for the line.


def _stock_waiting_by_line(problem: Problem) -> list[float]:
    """Return how many pieces of the opening stock are meant for each line, in the order of `all_open_lines`.

    Lines that are due within the periods take the stock in the order in which they would ship. Those that are due
    later share whatever those lines and the forecast leave.
    """
    # Only a line that ships gets a turn at the stock, so pretend that enough is made for them all.
    shipments = ship_lines(problem, _production_for_every_line(problem)).shipments
    # This is by item. Only the lines due later draw on it, after the whole forecast and all other lines.
    stock_for_later_lines = problem.opening_stock - problem.forecast_to_date[:, -1]
    waiting_stock = []
    for line, shipment in zip(problem.lines, shipments, strict=True):
        # `pieces_taken_before` go to the lines and the forecast that are ahead of this line. They use the stock first.
        left_by_others = problem.opening_stock[line.item] - shipment.pieces_taken_before
        pieces = float(np.clip(left_by_others, 0, shipment.pieces))
        waiting_stock.append(pieces)
        stock_for_later_lines[line.item] -= pieces
    for line in problem.lines_due_later:
        pieces = float(np.clip(stock_for_later_lines[line.item], 0, line.open_pieces))
        waiting_stock.append(pieces)
        stock_for_later_lines[line.item] -= pieces
    return waiting_stock


def _production_for_every_line(problem: Problem) -> Floats:
    """Return enough good pieces for every line to ship, as items by periods.

    If there is a plan, start from what it makes, so that the lines ship in the order that was planned. Any pieces
    that are still lacking are added in the first period.
    """
    needed_in_all = problem.needed_to_date[:, -1]  # Pieces by item, to the end of the last period.
    if has_plan(problem):
        runs = planned_runs(problem)
        assert runs is not None  # It is None only without a plan.
        made = problem.good_pieces_made_by(runs)
        # A plan may choose to use the allowed underruns. That is no shortage, and its lines ship all the same.
        underrun_in_all = problem.allowed_underrun_to_date[:, -1]
        needed_in_all = needed_in_all - underrun_in_all
    else:
        made = np.zeros(problem.forecast.shape)
    shortage = (needed_in_all - made.sum(axis=1)).clip(0)
    made[:, 0] += shortage
    return made
