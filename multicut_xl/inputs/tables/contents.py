"""Corrects the roles in a list of orders by what the cells hold, where the headers mislead or say nothing.

The role "demand" is a quantity in pieces, and "tonnes" a quantity by weight. A column with `NO_ROLE` is unknown, and
may be a period, whereas one that is "unused" is never read. A column's `choice` is a role that the planner gave it.
Of two columns with one role, the one of lower `rank` keeps it: a known header ranks below `GUESSED_RANK`.
In `LINE_TABLES` each row is an order line. The other lists, of items or demand, may have a column for each period.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from multicut_xl.columns import ColumnChoice
from multicut_xl.inputs.cells.dates import possible_dates
from multicut_xl.inputs.cells.numbers import (
    DASHES,
    LENGTH_UNITS,
    WEIGHT_AREA_AND_BULK_UNITS,
    WEIGHT_UNITS,
    parse_number,
    smallest_possible_value,
    unit_named,
)
from multicut_xl.inputs.cells.values import Percent, cell_text
from multicut_xl.inputs.tables.choices import choice_for
from multicut_xl.inputs.tables.headers import (
    GUESSED_RANK,
    LAST_KNOWN_RANK,
    MAIN_NAME_RANK,
    NO_ROLE,
    ORDER_LINE_TABLES,
    WEAK_GUESS_RANK,
    Column,
    counts_reels,
    has_vague_header,
    mentions,
    period_kind_of,
    read_header,
)
from multicut_xl.inputs.tables.table import Table, is_date, is_number
from multicut_xl.inputs.tables.unit_columns import can_convert_weights, units_in_unit_column
from multicut_xl.inputs.tables.vocabulary import (
    DUE_DATE_WORDS,
    NOT_DEMAND_WORDS,
    PAST_DATE_WORDS,
    WANTED_WORDS,
)
from multicut_xl.settings import SETTING_SPECS

_LINE_NUMBER = re.compile(r"0*[1-9]\d?0")  # An order system numbers an order's lines 10, 20 and so on, or 000010.


def without_stray_choices(table: Table) -> Table:
    """Undo a choice that was meant for a stock count or for rolls, if it would leave the orders without quantities.

    An order system may head the amounts of all its exports `Menge`. The choice `Menge=stock` is then right for the
    stock count, but among order lines `Menge` is still what was ordered.
    """
    for column in table.columns:
        choice = choice_for(column.label, table.findings.column_choices)
        if choice and choice.role in ("stock", "available"):
            table = table.with_replaced_columns({column: _without_choice_if_stray(table, column, choice)})
    return table


def _without_choice_if_stray(table: Table, column: Column, choice: ColumnChoice) -> Column:
    """Return the column as it reads without a choice such as `Menge=stock`, if the choice was meant for another file.

    That is so if the table is a list of order lines with no other quantities. It is also so if the choice is
    remembered from another day, and `Menge` stands beside periods, whose total it is.
    """
    rest_of_table = table.without_columns([column])
    if rest_of_table.columns_of("demand", "tonnes", "open"):
        return column  # The quantities are elsewhere, so this column may well be stock.
    by_header = read_header(column.number, column.label, table.name)
    if rest_of_table.period_columns():
        is_total_of_periods = choice.is_from_earlier_file and by_header.role == "demand"
        return by_header if is_total_of_periods else column
    if not are_order_lines(rest_of_table):
        return column  # This may be the stock count that the choice was meant for.
    if not by_header.role and choice.unit not in WEIGHT_UNITS:  # The header is unknown, but the choice shows an amount.
        return replace(by_header, role="demand", claim_rank=MAIN_NAME_RANK)
    return by_header


def are_order_lines(table: Table) -> bool:
    """Return whether the table's columns are those of order lines, whatever its quantities.

    `Order, Date`, `Customer, Width` and `Item, Due date` are. `Item, Date` is not, as it may be a stock count's.
    """
    due_columns = table.columns_of("due")
    if table.columns_of("order", "customer"):
        has_other_dates = any(table.most_cells_pass(column, is_date) for column in table.columns_of(NO_ROLE))
        return bool(due_columns or has_other_dates or table.column("width"))
    if not table.column("item"):
        return False
    return any(not has_vague_header(column) for column in due_columns)


def with_roles_by_cells(table: Table) -> Table:
    """Return the table with each column's role checked against its cells, and changed where they disagree.

    For example, an unknown column full of dates becomes the due date, and a `Priority` of A, B and C becomes unused.
    """
    misleading_columns = _columns_mistaken_for_periods(table) + _line_number_columns(table)
    table = table.with_marked_unused(misleading_columns)
    if _has_chosen_quantity(table):  # The planner says that the demand is in one column, and so not in periods.
        table = table.with_marked_unused(table.period_columns())
    due_columns = [column for column in table.columns if _is_due_but_chosen_as_period(table, column)]
    table = table.with_replaced_columns({column: replace(column, role="due") for column in due_columns})

    is_by_period = table.name not in ORDER_LINE_TABLES and bool(table.period_columns())
    unchosen = [column for column in table.columns if not column.planners_choice]
    return table.with_replaced_columns({column: _corrected_column(table, column, is_by_period) for column in unchosen})


def _has_chosen_quantity(table: Table) -> bool:
    """Return whether the planner gave the table's quantities the role quantity or forecast, as in `Menge=quantity`."""
    quantity = table.column("demand") or table.column("tonnes")
    if not quantity or not quantity.planners_choice:
        return False
    return quantity.planners_choice.role in ("quantity", "forecast")


def _columns_mistaken_for_periods(table: Table) -> list[Column]:
    """Return the columns whose one-word header only looks like a period: beside `Qty`, a lone `SO` is no Sunday.

    Two or more periods that may hold numbers are taken for real.
    """
    periods = table.period_columns()
    periods_with_numbers = [column for column in periods if not table.holds_only_text(column)]
    if not table.column("demand") or len(periods_with_numbers) > 1:
        return []
    return [column for column in periods if column.label.isalpha()]


def _line_number_columns(table: Table) -> list[Column]:
    """Return a list with the column that would name the items, if that only numbers each order's lines, or else [].

    `Item` does so if it holds only 10, 20 and so on, and one such number goes with two values of `Product`.
    """
    item_columns = sorted(table.columns_of("item"), key=lambda column: column.claim_rank)
    if len(item_columns) < 2:
        return []
    best, second_best = item_columns[:2]
    if not all(_LINE_NUMBER.fullmatch(cell_text(cell)) for cell in table.filled_cells(best)):
        return []
    products_by_number: dict[Any, set[Any]] = {}
    for row in table.rows:
        if row.get(best):
            products_by_number.setdefault(row.get(best), set()).add(row.get(second_best))
    is_shared = any(len(products) > 1 for products in products_by_number.values())
    return [best] if is_shared else []


def _is_due_but_chosen_as_period(table: Table, column: Column) -> bool:
    """Return whether a column that the planner called a period says when each row is due, and holds no quantities.

    After the choice `Termin=period`, that is so if `Termin` holds Mon and Tue, or dates, or stands among order lines.
    """
    is_chosen_as_period = column.planners_choice and column.role == NO_ROLE
    if not is_chosen_as_period:
        return False
    return table.name in ORDER_LINE_TABLES or table.holds_only_text(column) or table.most_cells_pass(column, is_date)


def _corrected_column(table: Table, column: Column, is_by_period: bool) -> Column:
    """Return the column with the role that its cells bear out. `is_by_period` says that each period has a column.

    For example, `Units` with 500 and 1200 under it holds quantities, and `Created` with dates under it is unused.
    """
    role = column.role
    if _holds_units(table, column):
        return replace(column, role="unit", claim_rank=GUESSED_RANK)
    if role == "unit" and table.most_cells_pass(column, is_number):  # `Units` then means how many, and not of what.
        new_role = NO_ROLE if is_by_period else "demand"  # Beside periods, the column may be one more period.
        return replace(column, role=new_role, claim_rank=GUESSED_RANK)
    if role in (NO_ROLE, "demand") and not is_by_period and table.most_cells_pass(column, is_date):
        return _corrected_dates(column)
    if role == "demand":
        return _corrected_pieces(table, column, is_by_period)
    if role == "tonnes":
        return _corrected_tonnes(table, column, is_by_period)
    if role == "due" and table.name not in ORDER_LINE_TABLES:
        return _corrected_due(table, column, is_by_period)
    if not role and not column.period_kind and _holds_other_numbers(table, column):
        return replace(column, role="unused")
    if _only_looks_like_its_role(table, column):
        return replace(column, role="unused")
    return column


def _holds_units(table: Table, column: Column) -> bool:
    """Return whether an unknown column gives the units of the quantities, as one of pcs and kg right after `Qty`."""
    if column.role not in (NO_ROLE, "unused") or table.column("unit"):
        return False
    quantities_without_unit = [quantity for quantity in table.columns_of("demand") if not quantity.unit]
    follows_a_quantity = any(column.number == quantity.number + 1 for quantity in quantities_without_unit)
    return follows_a_quantity and table.most_cells_pass(column, _is_a_quantity_unit)


def _is_a_quantity_unit(cell: Any) -> bool:
    """Return whether the cell names a unit that a quantity may be in, such as pcs, kg or reams."""
    if is_number(cell):  # 1000 is also a spelling of "in thousands".
        return False
    return unit_named(cell_text(cell)) in ("pieces", *WEIGHT_AREA_AND_BULK_UNITS)


def _corrected_dates(column: Column) -> Column:
    """Return a column of dates as the due date, or as unused if its header tells of the past, as `Created` does."""
    is_past = mentions(column.label, PAST_DATE_WORDS) and not mentions(column.label, DUE_DATE_WORDS)
    role = "unused" if is_past else "due"
    return replace(column, role=role, claim_rank=GUESSED_RANK)


def _corrected_pieces(table: Table, column: Column, is_by_period: bool) -> Column:
    """Return a column whose header suggests a quantity, with the role that its unit and its cells bear out.

    A header that only mentions a quantity may be something else. `Box qty` counts packing, and is unused. Beside
    periods, `Demand North` may be one more period, and so loses its role, as does a column of words.
    """
    is_only_guessed = column.claim_rank >= GUESSED_RANK
    if is_only_guessed:
        before_brackets = re.split(r"[(\[]", column.label)[0]
        if not column.unit and mentions(before_brackets, NOT_DEMAND_WORDS):
            return replace(column, role="unused")
        if is_by_period or table.holds_only_text(column):
            return replace(column, role=NO_ROLE)
    return _quantity_by_its_unit(table, column, is_by_period)


def _quantity_by_its_unit(table: Table, column: Column, is_by_period: bool) -> Column:
    """Return a column of quantities with the role that suits its unit, in its header or all down a column of units.

    `Qty (kg)` is a weight, if a grammage can turn it into pieces. Any other quantity that is not in pieces, such as
    `Qty (reams)`, is unused beside periods. Without periods it ranks last, and is refused later if it still wins.
    """
    units = {column.unit} if column.unit else units_in_unit_column(table)
    only_unit = units.pop() if len(units) == 1 else ""
    if only_unit in WEIGHT_UNITS and can_convert_weights(table):
        weight = replace(column, role="tonnes", unit=only_unit, claim_rank=LAST_KNOWN_RANK)
        return _corrected_tonnes(table, weight, is_by_period)
    if column.unit in WEIGHT_AREA_AND_BULK_UNITS:
        role = "unused" if is_by_period else "demand"
        return replace(column, role=role, claim_rank=WEAK_GUESS_RANK)
    return column


def _corrected_tonnes(table: Table, column: Column, is_by_period: bool) -> Column:
    """Return a column of weights with its unit, or as unused if the weights are only for information.

    So they are in `Item, Mon, Tue, Tonnes`, and in `Item, Qty, Tonnes` if every row with a weight also has pieces.
    """
    if is_by_period or _may_have_unknown_periods(table) or _has_pieces_beside_every_weight(table, column):
        return replace(column, role="unused")
    unit = column.unit or unit_named(column.label)
    return replace(column, unit=unit)


def _may_have_unknown_periods(table: Table) -> bool:
    """Return whether the quantities are more likely under headers of the planner's own than in the column of tonnes.

    They are if two unknown columns hold numbers, as in `Item, North, South, Tonnes`. One such column is enough if its
    header says so, as `Required` does, or if there is no grammage to turn the tonnes into pieces.
    """
    if table.name in ORDER_LINE_TABLES or table.columns_of("demand", "due"):
        return False  # A list with one quantity or one due date on each row has no periods across.
    possible_periods = []
    for column in table.columns_of(NO_ROLE):
        if not table.holds_only_text(column) and not _holds_other_numbers(table, column):
            possible_periods.append(column)
    fewest_needed = 2 if can_convert_weights(table) else 1
    if len(possible_periods) >= fewest_needed:
        return True
    return any(mentions(column.label, WANTED_WORDS) for column in possible_periods)


def _has_pieces_beside_every_weight(table: Table, tonnes: Column) -> bool:
    """Return whether each row with a weight in `tonnes` also has a number of pieces, as in `Qty 500, Tonnes 0.4`.

    Among order lines, a 0 or a dash counts as an empty cell. In other lists it counts as a number of pieces, as it
    may say that nothing is still open.
    """
    piece_columns = []
    for column in table.columns_of("demand"):
        if column.unit not in WEIGHT_AREA_AND_BULK_UNITS and column.number != tonnes.number:
            piece_columns.append(column)
    if not piece_columns:
        return False
    empty_cells = (None, 0, "0", *DASHES) if table.name in ORDER_LINE_TABLES else (None,)
    for row in table.rows:
        if row.get(tonnes) in empty_cells:
            continue
        has_pieces = any(row.get(column) not in empty_cells for column in piece_columns)
        if not has_pieces:
            return False
    return True


def _corrected_due(table: Table, column: Column, is_by_period: bool) -> Column:
    """Return a column whose header suggests a due date, with the role that its cells bear out.

    It is unused if it is empty or stands beside periods. `Week` without dates under it is a guess that any column of
    dates beats. It stays the due date if it holds periods such as 12 or Wk 12, and is unused otherwise.
    """
    if is_by_period or table.is_empty(column):
        return replace(column, role="unused")
    names_a_period = mentions(column.label, "day|period|week|wk|kw|woche")
    if names_a_period and not table.most_cells_pass(column, possible_dates):
        role = "due" if table.most_cells_pass(column, period_kind_of) else "unused"
        rank = (
            GUESSED_RANK + column.claim_rank
        )  # Adding the header's own rank keeps `Day` ahead of `Week` among guesses.
        return replace(column, role=role, claim_rank=rank)
    return column


def _only_looks_like_its_role(table: Table, column: Column) -> bool:
    """Return whether the cells show that a header such as `Priority` or `Filler` has some other meaning in this file.

    A `Priority` of A, B and C is such a column. In a table of order lines, a priority, an overrun and an underrun keep
    their roles whatever they hold, so that a bad value is reported.
    """
    has_order_lines = table.name in ORDER_LINE_TABLES
    if column.role == "priority" and not has_order_lines:  # It multiplies costs, so it must be a number above 0.
        return not all(number > 0 for number in _numbers_in(table, column))
    if table.is_named_range:  # In the planner's own workbook, an odd value is a slip to be reported.
        return False
    if column.role in ("overrun", "underrun") and not has_order_lines:
        return not _holds_likely_shares(table, column)
    if column.role == "tolerance":
        return _is_another_tolerance(table, column)
    if column.role == "filler":  # `Filler (%)` is the chalk in the paper, and no number of pieces.
        is_a_percentage = column.unit == "%" or "%" in _units_in_cells(table, column)
        return is_a_percentage or table.holds_only_text(column)
    return False


def _holds_likely_shares(table: Table, column: Column) -> bool:
    """Return whether an overrun or an underrun holds only shares within its setting's limit: 5% is one, 500 is not."""
    most = SETTING_SPECS[column.role].max_value
    if column.unit == "%":
        most *= 100
    least = -most if column.role == "underrun" else 0  # The minus sign of -5% only repeats the header.
    return all(least <= number <= most for number in _numbers_in(table, column))


def _is_another_tolerance(table: Table, column: Column) -> bool:
    """Return whether a `Tolerance` is not that of the quantity: it holds lengths such as 2 mm, or only words."""
    if column.unit in LENGTH_UNITS or table.most_cells_pass(column, _mentions_mm_or_cm):
        return True
    return table.most_cells_pass(column, _is_only_words)


def _mentions_mm_or_cm(cell: Any) -> bool:
    """Return whether the cell is like `+/- 2 mm` or `1cm`."""
    return mentions(cell_text(cell), r"\d*(mm|cm)")


def _is_only_words(cell: Any) -> bool:
    """Return whether the cell has no digit, as `standard` has none. A lone dash is no word."""
    text = cell_text(cell)
    return text != "-" and not re.search(r"\d", text)


def _numbers_in(table: Table, column: Column) -> list[float]:
    """Return the column's numbers, with NaN for each word. Dashes are left out."""
    return [smallest_possible_value(cell) for cell in table.filled_cells(column) if cell_text(cell) not in DASHES]


def _units_in_cells(table: Table, column: Column) -> set[str]:
    """Return the units that the column's first cells name: "kg" for `12 kg`, and "" for a text that names none."""
    units = set()
    for cell in table.sample_cells(column):
        if isinstance(cell, str):
            units.add(parse_number(cell).unit)
        elif isinstance(cell, Percent):
            units.add("%")
    return units


def _holds_other_numbers(table: Table, column: Column) -> bool:
    """Return whether an unknown column holds numbers that are no demand: money, weights, packing counts or flags.

    The header may show that, as `Profit` and `Urgent?` do, or the cells may, as `12 kg` and TRUE do.
    """
    if table.holds_only_text(column):
        return False
    header = column.label
    if header.endswith("?") or mentions(header, NOT_DEMAND_WORDS) or counts_reels(header):
        return True
    if any(isinstance(cell, bool) for cell in table.sample_cells(column)):
        return True
    units = _units_in_cells(table, column)
    # The M of `Batch M` need not be metres, nor the last word of `Due in` inches, nor that of `Ship to` tonnes.
    is_header_unit_doubtful = re.search(r"(?i) (\w|in|to)$", header)
    if not is_header_unit_doubtful:
        units.add(column.unit)
    units_of_demand = ("", "pieces", "bulk")  # "bulk" is a unit of many pieces, such as reams or thousands.
    return any(unit not in units_of_demand for unit in units)
