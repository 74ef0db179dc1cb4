"""These rules tell from an export's columns which kind it is: order lines, a forecast, a stock count or rolls.

The export has been read three times: `table` is the export as a list of orders, `as_rolls` as rolls, and `as_stock` as
a stock count. The last two are None if it has no such header. A rule that cannot tell the kind adds a question or a
fault to `table.findings`, and returns None.

A column's `role` says what it holds. "open" is the quantity still to ship, and "reel_length" the web on one reel. In
rolls, "from" is the day of arrival, "reels" a count and "reel" a reel's serial number. The planner calls any amount of
paper "available".

A column's `planners_choice` holds the role that the planner gave to its header. It applies to that header in every
file, so it may have been meant for another export. A column `has_main_name` if its header is the role's own name.
"""

from __future__ import annotations

from multicut_xl.inputs.cells.dates import possible_dates
from multicut_xl.inputs.cells.numbers import LENGTH_UNITS, WEIGHT_UNITS
from multicut_xl.inputs.cells.values import quoted
from multicut_xl.inputs.tables.header_row import ask_about_unknown_columns
from multicut_xl.inputs.tables.headers import (
    AVAILABLE_LENGTH_ROLE,
    NO_ROLE,
    PIECES_ROLE,
    WEIGHT_ROLE,
    Column,
    counts_reels,
    has_vague_header,
    mentions,
)
from multicut_xl.inputs.tables.stray_choices import are_order_lines
from multicut_xl.inputs.tables.table import Answer, Table
from multicut_xl.inputs.tables.unit_columns import units_in_unit_column

# Each kind of export is spelt as the name of the table that it replaces.
ORDER_LINES = "orders"
FORECAST = "demand"
STOCK_COUNT = "stock"
ROLLS = "rolls"
KIND_WORDS = {ORDER_LINES: "order lines", FORECAST: "a forecast", STOCK_COUNT: "a stock count", ROLLS: "rolls"}
ANY_KIND = "order lines, a forecast, a stock count or rolls"
ADVICE_ON_AMOUNTS = "An amount has the role stock in a stock count, and available in rolls."
_WEIGHT_AND_LENGTH_UNITS = {*WEIGHT_UNITS, *LENGTH_UNITS}
_ROLES_ONLY_OF_ROLLS = ("available", "from", "price", "price_per_tonne", "reels", "reel")
_FORECAST_WORDS = "forecast|prognose|prevision"
_DEMAND_WORDS = "demand|forecast|order.*|open|bedarf|bestell.*|auftrag.*"


def kind_of_export(table: Table, as_rolls: Table | None, as_stock: Table | None) -> str | None:
    """Return the kind of an export that can be read as a list of orders, or None after a question or a fault.

    The surest signs are tried first. After those, it depends on which columns go with the quantity, if there is one.
    """
    quantity = _first_column_of(table, PIECES_ROLE, WEIGHT_ROLE, "open")
    has_order_or_customer = has_any_role(table, "order", "customer")
    has_due = has_any_role(table, "due")
    # A list of paper that is on order may have all three too, but only paper has serial numbers of reels.
    if quantity and has_order_or_customer and has_due and not _reel_serial_column(as_rolls):
        return ORDER_LINES
    if as_rolls and _is_plainly_paper(table, as_rolls):
        return ROLLS
    if table.period_columns() and not has_due:  # These have headers such as "Mon" or "Week 3".
        return FORECAST

    if not quantity:
        return _kind_without_quantity(table, as_rolls, as_stock)
    if has_due or has_order_or_customer:
        return _kind_of_lines(table, quantity, as_rolls)
    return _kind_of_bare_quantities(table, quantity, as_rolls)


def could_be_paper(as_rolls: Table) -> bool:
    """Return whether a table of widths could be a stock of paper.

    It could if it has an amount of paper, a price or a reel number, or if it has no figures that might be demand.
    """
    if has_any_role(as_rolls, AVAILABLE_LENGTH_ROLE, WEIGHT_ROLE, "price", "price_per_tonne", "reel"):
        return True
    return not _unknown_figure_columns(as_rolls)


def has_any_role(table: Table, *roles: str) -> bool:
    """Return whether any of the table's columns has one of these roles."""
    return bool(table.columns_of(*roles))


def _reel_serial_column(as_rolls: Table | None) -> Column | None:
    """Return the column of the reels' serial numbers, such as `Reel no.`, if the export has one."""
    return as_rolls.column("reel") if as_rolls else None


def _names_items(table: Table, as_rolls: Table | None) -> bool:
    """Return whether the export has a column of items, other than its column of the reels' serial numbers."""
    item_column = table.column("item")
    if item_column is None:
        return False
    serial_column = _reel_serial_column(as_rolls)
    is_the_same_column = serial_column is not None and serial_column.number == item_column.number
    return not is_the_same_column


def _lists_sheets(table: Table, as_rolls: Table | None) -> bool:
    """Return whether the export's rows are sheets: items that have a length."""
    if not _names_items(table, as_rolls) or not has_any_role(table, "length"):
        return False
    # A single reel has a length too. But it has a serial number, and is neither counted in pieces nor due on a day.
    are_single_reels = _reel_serial_column(as_rolls) and not has_any_role(table, PIECES_ROLE, "stock", "due")
    return not are_single_reels


def _is_plainly_paper(table: Table, as_rolls: Table) -> bool:
    """Return whether a column holds something that only a stock of paper has, such as a reel's serial number."""
    lists_sheets = _lists_sheets(table, as_rolls)
    chosen_roles = [column.planners_choice.role for column in as_rolls.columns if column.planners_choice]
    if any(role in _ROLES_ONLY_OF_ROLLS for role in chosen_roles):
        # The planner gave a header a role of rolls. If these are orders for sheets, that choice was meant for another
        # export with the same header.
        are_orders_for_sheets = lists_sheets and are_order_lines(table)
        return not are_orders_for_sheets
    if lists_sheets:
        return False
    # A column headed just `available` or `from` means paper. One headed `Stock` or `Date` may not.
    amounts_and_arrivals = as_rolls.columns_of(AVAILABLE_LENGTH_ROLE, "from")
    return any(column.has_main_name for column in amounts_and_arrivals) or has_any_role(as_rolls, "reel")


def _kind_of_lines(table: Table, quantity: Column, as_rolls: Table | None) -> str | None:
    """Return the kind of an export that has quantities, and with them dates, order numbers or customers."""
    due = table.column("due")
    if due:
        return _kind_of_dated_lines(table, quantity, due, as_rolls)
    if has_any_role(table, "width"):  # Orders with sizes can be cut on their own, as if all were due at once.
        return ORDER_LINES
    ask_about_unknown_columns(table, 'These look like order lines, but no column is headed "due".')
    return None


def _kind_of_dated_lines(table: Table, quantity: Column, due: Column, as_rolls: Table | None) -> str | None:
    """Return the kind of an export that has quantities, and a column `due` that says when each is wanted."""
    due_holds_dates = table.most_cells_pass(due, lambda cell: bool(possible_dates(cell)))
    if _is_a_forecast(quantity) or not due_holds_dates:  # A forecast may name periods there, such as "Week 3".
        return FORECAST
    is_confirmed_by_planner = due.planners_choice  # Choosing the role "due" is how the planner answers "order lines".
    if is_confirmed_by_planner or has_any_role(table, "order", "customer"):
        return ORDER_LINES
    may_be_weight_of_paper = quantity.role == WEIGHT_ROLE and not _may_list_products(table)
    if as_rolls and may_be_weight_of_paper:
        return _orders_or_arrivals(table, quantity, due, as_rolls)
    # A bare `Date` may be that of a forecast or of a stock count. Sizes beside it are taken as a sign of orders.
    if has_vague_header(due) and not has_any_role(table, "width"):
        _ask_which_kind(table, quantity, ORDER_LINES, FORECAST, STOCK_COUNT)
        return None
    return ORDER_LINES


def _may_list_products(table: Table) -> bool:
    """Return whether the export has items' names or sheets' lengths, which a stock of paper seldom has."""
    return has_any_role(table, "item", "length")


def _orders_or_arrivals(table: Table, weight: Column, due: Column, as_rolls: Table) -> str | None:
    """Return the kind of an export of widths, weights and dates, which may be orders for reels or paper to come."""
    # A header such as `Arrival` is only guessed to be a due date, but is a known name among rolls.
    if due.has_guessed_role and has_any_role(as_rolls, "from"):
        return ROLLS
    _ask_which_kind(table, weight, ORDER_LINES, ROLLS)
    return None


def _kind_of_bare_quantities(table: Table, quantity: Column, as_rolls: Table | None) -> str | None:
    """Return the kind of an export that has quantities, but no dates, order numbers or customers."""
    stands_beside_stock = has_any_role(table, "stock")  # The stock has its own column, so the quantity is the demand.
    if stands_beside_stock or mentions(quantity.label, _DEMAND_WORDS):
        return FORECAST
    if has_any_role(table, "width"):
        return _forecast_or_rolls(table, quantity) if as_rolls else FORECAST

    # With no sizes, a name and an amount are most likely a stock count. The planner is asked to confirm that,
    # unless the amount is a weight, or they chose its role and it is not marked as a forecast.
    is_chosen_and_no_forecast = quantity.planners_choice and not _is_a_forecast(quantity)
    if quantity.role == WEIGHT_ROLE or is_chosen_and_no_forecast:
        return STOCK_COUNT
    _ask_which_kind(table, quantity, STOCK_COUNT)
    return None


def _forecast_or_rolls(table: Table, quantity: Column) -> str | None:
    """Return whether an export with widths and quantities is a `FORECAST` or `ROLLS`, or None after a question."""
    # An item's name with the length of its sheet or of its reel describes a product in full.
    surely_lists_products = has_any_role(table, "item") and has_any_role(table, "length", "reel_length")
    if _is_a_forecast(quantity) or surely_lists_products:
        return FORECAST
    if _is_weight_or_length(quantity, table) and not _may_list_products(table):
        return ROLLS
    if _may_be_an_amount_of_paper(table, quantity):
        _ask_which_kind(table, quantity, FORECAST, ROLLS)
        return None
    return FORECAST


def _may_be_an_amount_of_paper(table: Table, quantity: Column) -> bool:
    """Return whether a column of quantities could say how much paper there is, and not how much is wanted."""
    if _is_weight_or_length(quantity, table):
        return True
    if has_any_role(table, "length", "reel_length"):  # Reels of a given length may be ordered, or be in the warehouse.
        return counts_reels(quantity.label)
    # A known header such as `Qty` means demand. But a planner who calls a header "quantity" may mean paper too.
    return quantity.planners_choice is not None and not has_any_role(table, "item")


def _kind_without_quantity(table: Table, as_rolls: Table | None, as_stock: Table | None) -> str | None:
    """Return the kind of an export in which no column has the role of an order's quantity.

    Paper with no names or order numbers is rolls at once. With them, it is rolls only if no other kind fits.
    """
    names_what_is_ordered = _names_items(table, as_rolls) or has_any_role(table, "order", "customer")
    is_unnamed_paper = as_rolls and not names_what_is_ordered and could_be_paper(as_rolls)
    if is_unnamed_paper:
        return ROLLS
    if _lists_sheets(table, as_rolls):  # Sheets are never rolls, so that reading is dropped from here on.
        as_rolls = None

    stock_column = _first_column_of(as_stock, "stock", WEIGHT_ROLE) if as_stock else None
    if stock_column:
        return _kind_with_stock_column(table, stock_column, as_rolls)
    # Beside widths, figures under unknown headers are taken for demand, in periods that the planner has named.
    if _unknown_figure_columns(table) and has_any_role(table, "width"):
        return FORECAST
    has_amounts_of_paper = as_rolls and has_any_role(as_rolls, AVAILABLE_LENGTH_ROLE, WEIGHT_ROLE)
    if has_amounts_of_paper:
        return ROLLS
    _report_no_quantity(table)
    return None


def _report_no_quantity(table: Table) -> None:
    """Record a fault for a list of shipments. Of any other export with no amounts, ask what its columns are."""
    if has_any_role(table, "shipped"):
        text = "These look like shipments, which are given when the day is closed. An import takes open order lines."
        table.add_fault(table.header, table["shipped"], text)
    else:
        ask_about_unknown_columns(table, f"No column holds a quantity, so this is not {ANY_KIND}. {ADVICE_ON_AMOUNTS}")


def _kind_with_stock_column(table: Table, stock_column: Column, as_rolls: Table | None) -> str | None:
    """Return the kind of an export that has no order's quantity, but has a column that could be a count of stock."""
    if stock_column.planners_choice and stock_column.planners_choice.role == "stock":
        return STOCK_COUNT
    if as_rolls:  # Finished reels and paper both have a name, a width and an amount.
        if _is_weight_or_length(stock_column, as_rolls):
            return ROLLS
        _ask_which_kind(table, stock_column, STOCK_COUNT, ROLLS)
        return None
    other_figures = [column for column in _unknown_figure_columns(table) if column.number != stock_column.number]
    if other_figures and has_any_role(table, "width"):
        possible_period = other_figures[0]
        text = f"This file could hold a stock count or a forecast. Is {quoted(possible_period.label)} demand?"
        table.ask_planner(possible_period, text, Answer(stock_column, "stock"), Answer(possible_period, "period"))
        return None
    return STOCK_COUNT


def _ask_which_kind(table: Table, quantity: Column, *kinds: str) -> None:
    """Ask which of these kinds the export is. The planner answers by giving a column a role that only one kind has."""
    unit = f" ({quantity.unit})" if quantity.unit in WEIGHT_UNITS else ""  # The answer may be "stock (kg)".
    role_in_rolls = "reels" if counts_reels(quantity.label) else f"available{unit}"
    answer_by_kind = {
        FORECAST: Answer(quantity, f"forecast{unit}"),
        STOCK_COUNT: Answer(quantity, f"stock{unit}"),
        ROLLS: Answer(quantity, role_in_rolls),
    }
    if has_any_role(table, "due"):  # `kinds` includes order lines only for a table with a due date.
        answer_by_kind[ORDER_LINES] = Answer(table["due"], "due")
    answers = [answer_by_kind[kind] for kind in kinds]
    alternatives = " or ".join(KIND_WORDS[kind] for kind in kinds)
    table.ask_planner(quantity, f"The headers leave it open what this file holds. Is it {alternatives}?", *answers)


def _is_a_forecast(quantity: Column) -> bool:
    """Return whether the planner, or the column's header, calls these quantities a forecast."""
    if quantity.planners_choice and quantity.planners_choice.role == "forecast":
        return True
    return mentions(quantity.label, _FORECAST_WORDS)


def _is_weight_or_length(amount: Column, table: Table) -> bool:
    """Return whether an amount is a weight or a length, going by its header or by the table's column of units."""
    units = {amount.unit, *units_in_unit_column(table)}
    return amount.role == WEIGHT_ROLE or any(unit in _WEIGHT_AND_LENGTH_UNITS for unit in units)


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
