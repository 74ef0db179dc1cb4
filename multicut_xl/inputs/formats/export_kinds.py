"""These rules tell from an export's columns which kind it is: order lines, a forecast, a stock count or rolls.

The export has been read three times: `table` is the export as a list of orders, `as_rolls` as rolls, and `as_stock` as
a stock count. The last two are None if it has no such header. A kind is the name of a table, as in `KIND_WORDS`. A rule
that cannot tell adds a question or a fault to `table.found`, and returns None.

A column's `role` says what it holds. "demand" is a quantity in pieces, "tonnes" a weight, and "open" what is still to
ship. In rolls, "available" is an amount of paper, "from" its day of arrival, "reels" a count and "reel" a reel's
number. A column has a `choice` if the planner gave it its role. Its `rank` is lower the surer its role is.
"""

from __future__ import annotations

from multicut_xl.inputs.cells.dates import possible_dates
from multicut_xl.inputs.cells.numbers import LENGTH_UNITS, WEIGHT_UNITS
from multicut_xl.inputs.cells.values import quoted
from multicut_xl.inputs.tables.contents import are_order_lines
from multicut_xl.inputs.tables.header_row import ask_about_unknown_columns
from multicut_xl.inputs.tables.headers import GUESSED_RANK, MAIN_NAME_RANK, NO_ROLE, Column, counts_reels, mentions
from multicut_xl.inputs.tables.table import Table
from multicut_xl.inputs.tables.unit_columns import units_in_unit_column
from multicut_xl.inputs.tables.vocabulary import VAGUE_HEADERS

KIND_WORDS = {"orders": "order lines", "demand": "a forecast", "stock": "a stock count", "rolls": "rolls"}
ANY_KIND = "order lines, a forecast, a stock count or rolls"
ROLES_OF_AMOUNTS = "An amount has the role stock in a stock count, and available in rolls."
_BULK_UNITS = {*WEIGHT_UNITS, *LENGTH_UNITS}
_ROLES_ONLY_OF_ROLLS = ("available", "from", "price", "price_per_tonne", "reels", "reel")
_FORECAST_WORDS = "forecast|prognose|prevision"
_DEMAND_WORDS = "demand|forecast|order.*|open|bedarf|bestell.*|auftrag.*"


def kind_of_export(table: Table, as_rolls: Table | None, as_stock: Table | None) -> str | None:
    """Return the kind of an export that can be read as a list of orders, or None after a question or a fault.

    The surest signs are tried first: whole order lines, then columns that only paper has, then a forecast's columns of
    periods. After that, it depends on which columns go with the quantity, if there is one.
    """
    quantity = _first_column_of(table, "demand", "tonnes", "open")
    reel_number = as_rolls.column("reel") if as_rolls else None
    has_order_or_customer = has_any_role(table, "order", "customer")
    has_due = has_any_role(table, "due")
    has_all_of_an_order_line = quantity and has_order_or_customer and has_due
    if has_all_of_an_order_line and not reel_number:
        return "orders"

    has_item = _names_items(table, reel_number)
    is_a_list_of_reels = reel_number and not has_any_role(table, "demand", "stock", "due")
    lists_sheets = has_item and has_any_role(table, "length") and not is_a_list_of_reels
    if as_rolls and _is_plainly_paper(table, as_rolls, lists_sheets):
        return "rolls"

    has_periods = any(column.period_kind for column in table.columns)  # These are headers such as "Mon" or "Week 3".
    if has_periods and not has_due:
        return "demand"
    if quantity and (has_due or has_order_or_customer):
        return _kind_of_lines(table, quantity, as_rolls)
    if quantity:
        return _kind_of_bare_quantities(table, quantity, as_rolls)

    names_what_is_ordered = has_item or has_order_or_customer
    if as_rolls and not names_what_is_ordered and could_be_paper(as_rolls):
        return "rolls"
    if lists_sheets:  # Sheets are never rolls.
        as_rolls = None
    return _kind_without_quantity(table, as_rolls, as_stock)


def could_be_paper(as_rolls: Table) -> bool:
    """Return whether a table of widths could be a stock of paper.

    It could if it has an amount of paper, a price or a reel number, or if it has no figures that might be demand.
    """
    if has_any_role(as_rolls, "available", "tonnes", "price", "price_per_tonne", "reel"):
        return True
    return not _unknown_figure_columns(as_rolls)


def has_any_role(table: Table, *roles: str) -> bool:
    """Return whether any of the table's columns has one of these roles."""
    return bool(table.columns_of(*roles))


def _names_items(table: Table, reel_number: Column | None) -> bool:
    """Return whether the export has a column of items. The column `reel_number` does not count as one."""
    item = table.column("item")
    if item is None:
        return False
    return reel_number is None or reel_number.number != item.number


def _is_plainly_paper(table: Table, as_rolls: Table, lists_sheets: bool) -> bool:
    """Return whether a column holds something that only a stock of paper has, such as `available` or a reel number.

    `lists_sheets` says that the rows are items with a length. Such rows are not paper, whatever their headers say. They
    count as paper only if the planner chose a role that only rolls have, and they are not order lines.
    """
    chosen_roles = [column.planners_choice.role for column in as_rolls.columns if column.planners_choice]
    if any(role in _ROLES_ONLY_OF_ROLLS for role in chosen_roles):
        are_orders_for_sheets = lists_sheets and are_order_lines(table)
        return not are_orders_for_sheets
    if lists_sheets:
        return False
    amounts_and_arrivals = as_rolls.columns_of("available", "from")
    has_an_unmistakable_header = any(column.claim_rank == MAIN_NAME_RANK for column in amounts_and_arrivals)
    return has_an_unmistakable_header or has_any_role(as_rolls, "reel")


def _kind_of_lines(table: Table, quantity: Column, as_rolls: Table | None) -> str | None:
    """Return the kind of an export that has quantities, and with them dates, order numbers or customers."""
    due = table.column("due")
    has_width = has_any_role(table, "width")
    if not due:
        if has_width:
            return "orders"
        ask_about_unknown_columns(table, 'These look like order lines, but no column is headed "due".')
        return None

    if _is_a_forecast(quantity):
        return "demand"
    due_holds_dates = table.most_cells_pass(due, possible_dates)
    if not due_holds_dates:  # It names periods, such as "Week 3".
        return "demand"
    if due.planners_choice or has_any_role(table, "order", "customer"):
        return "orders"

    is_tonnes_of_no_item = quantity.role == "tonnes" and not has_any_role(table, "item", "length")
    if as_rolls and is_tonnes_of_no_item:
        due_is_only_a_guess = due.claim_rank >= GUESSED_RANK
        date_is_an_arrival = due_is_only_a_guess and has_any_role(as_rolls, "from")
        if date_is_an_arrival:
            return "rolls"
        _ask_which_kind(table, quantity, "orders", "rolls")
        return None

    date_is_vague = due.label.lower() in VAGUE_HEADERS  # A bare "date" may be that of a forecast or of a count.
    if date_is_vague and not has_width:
        _ask_which_kind(table, quantity, "orders", "demand", "stock")
        return None
    return "orders"


def _kind_of_bare_quantities(table: Table, quantity: Column, as_rolls: Table | None) -> str | None:
    """Return the kind of an export that has quantities, but no dates, order numbers or customers."""
    if has_any_role(table, "stock") or mentions(quantity.label, _DEMAND_WORDS):
        return "demand"
    if has_any_role(table, "width"):
        return _forecast_or_rolls(table, quantity) if as_rolls else "demand"

    # With no sizes, a name and an amount are most likely a stock count. Pieces under a vague header need a question.
    was_chosen_as_a_count = quantity.planners_choice and not _is_a_forecast(quantity)
    if quantity.role == "tonnes" or was_chosen_as_a_count:
        return "stock"
    _ask_which_kind(table, quantity, "stock")
    return None


def _forecast_or_rolls(table: Table, quantity: Column) -> str | None:
    """Return the kind, "demand" or "rolls", of an export with widths and quantities, or None after a question.

    Items with lengths are a forecast. Weights or lengths that belong to no item are paper. A table that shows signs of
    both needs a question.
    """
    has_item = has_any_role(table, "item")
    has_a_length = has_any_role(table, "length", "reel_length")
    if _is_a_forecast(quantity) or (has_item and has_a_length):
        return "demand"
    is_in_bulk = _is_in_bulk(quantity, table)
    if is_in_bulk and not has_any_role(table, "item", "length"):
        return "rolls"

    counts_whole_reels = counts_reels(quantity.label) and has_a_length
    has_only_widths_and_chosen_quantity = quantity.planners_choice and not has_item and not has_a_length
    if is_in_bulk or counts_whole_reels or has_only_widths_and_chosen_quantity:
        _ask_which_kind(table, quantity, "demand", "rolls")
        return None
    return "demand"


def _kind_without_quantity(table: Table, as_rolls: Table | None, as_stock: Table | None) -> str | None:
    """Return the kind of an export in which no column has the role of an order's quantity."""
    stock_column = _first_column_of(as_stock, "stock", "tonnes") if as_stock else None
    if stock_column:
        return _kind_with_stock_column(table, stock_column, as_rolls)
    if _unknown_figure_columns(table) and has_any_role(table, "width"):  # The figures are periods, such as "Rush".
        return "demand"
    if as_rolls and has_any_role(as_rolls, "available", "tonnes"):
        return "rolls"
    if has_any_role(table, "shipped"):
        text = "These look like shipments, which are given when the day is closed. An import takes open order lines."
        table.add_fault(table.header, table["shipped"], text)
    else:
        ask_about_unknown_columns(table, f"No column holds a quantity, so this is not {ANY_KIND}. {ROLES_OF_AMOUNTS}")
    return None


def _kind_with_stock_column(table: Table, stock_column: Column, as_rolls: Table | None) -> str | None:
    """Return the kind of an export that has no order's quantity, but has a column that could be a count of stock."""
    if stock_column.planners_choice and stock_column.planners_choice.role == "stock":
        return "stock"
    if as_rolls:  # Finished reels and paper both have a name, a width and an amount.
        if _is_in_bulk(stock_column, as_rolls):
            return "rolls"
        _ask_which_kind(table, stock_column, "stock", "rolls")
        return None
    other_figures = [column for column in _unknown_figure_columns(table) if column.number != stock_column.number]
    if other_figures and has_any_role(table, "width"):
        possible_period = other_figures[0]
        text = f"This file could hold a stock count or a forecast. Is {quoted(possible_period.label)} demand?"
        table.ask_planner(possible_period, text, (stock_column, "stock"), (possible_period, "period"))
        return None
    return "stock"


def _ask_which_kind(table: Table, quantity: Column, *kinds: str) -> None:
    """Ask which of these kinds the export is. The planner answers by giving a column a role that only one kind has."""
    unit = f" ({quantity.unit})" if quantity.unit in WEIGHT_UNITS else ""  # A role keeps its weight: "stock (kg)".
    due = table["due"] if has_any_role(table, "due") else quantity  # "orders" is offered only if there is a due date.
    role_in_rolls = "reels" if counts_reels(quantity.label) else f"available{unit}"
    answer_by_kind = {
        "orders": (due, "due"),
        "demand": (quantity, f"forecast{unit}"),
        "stock": (quantity, f"stock{unit}"),
        "rolls": (quantity, role_in_rolls),
    }
    answers = [answer_by_kind[kind] for kind in kinds]
    alternatives = " or ".join(KIND_WORDS[kind] for kind in kinds)
    table.ask_planner(quantity, f"The headers leave it open what this file holds. Is it {alternatives}?", *answers)


def _is_a_forecast(quantity: Column) -> bool:
    """Return whether the planner, or the column's header, calls these quantities a forecast."""
    if quantity.planners_choice and quantity.planners_choice.role == "forecast":
        return True
    return mentions(quantity.label, _FORECAST_WORDS)


def _is_in_bulk(amount: Column, table: Table) -> bool:
    """Return whether an amount is a weight or a length, going by its header or by the table's column of units."""
    units = {amount.unit, *units_in_unit_column(table)}
    return amount.role == "tonnes" or any(unit in _BULK_UNITS for unit in units)


def _first_column_of(table: Table, *roles: str) -> Column | None:
    """Return the column with the first of these roles that the table has, or None if it has none of them."""
    for role in roles:
        column = table.column(role)
        if column:
            return column
    return None


def _unknown_figure_columns(table: Table) -> list[Column]:
    """Return the columns that hold figures, but whose headers name no role."""
    filled_columns = [column for column in table.columns_of(NO_ROLE) if table.sample_cells(column)]
    return [column for column in filled_columns if not table.holds_only_text(column)]
