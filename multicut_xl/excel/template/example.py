"""The example is an invented week at a board mill: two grades, two rolls, a short Saturday and a closed Sunday.

Its days have no dates, so it never lies in the past.
"""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace
from typing import Any

from multicut_xl.excel.live.entries import InputCells
from multicut_xl.inputs import Rows
from multicut_xl.inputs.assembly.example_rows import row_key
from multicut_xl.tables import TABLE_SPECS

NOTE = (
    "This workbook comes with an example week. Press Plan week to try it, then type or import your own orders over it."
)
HOURS = {"Mon": 16, "Tue": 16, "Wed": 16, "Thu": 16, "Fri": 16, "Sat": 8, "Sun": 0}
GRAMMAGE = {"FBB 300": 300, "WLC 350": 350}

# Item, width, length, grade, opening stock; then the sheets forecast from Monday to Saturday.
ITEMS = (
    ("Cereal 375 g", 720, 1020, "WLC 350", 4000, 6000, 7500, 6000, 8000, 7000, 3000),
    ("Cereal 750 g", 890, 1260, "WLC 350", 0, 4200, 0, 4500, 0, 5000, 0),
    ("Detergent 2 kg", 1010, 1400, "WLC 350", 1500, 0, 3600, 0, 3600, 0, 1800),
    ("Pizza 30 cm", 680, 1340, "WLC 350", 5000, 5000, 5000, 5500, 6500, 8000, 4000),
    ("Shoe box", 780, 1120, "WLC 350", 0),
    ("Tissue cube", 540, 880, "WLC 350", 6000, 4000, 4000, 4000, 4000, 4000, 0),
    ("Pet food", 930, 1180, "WLC 350", 0),
    ("Layer pad", 1160, 760, "WLC 350", 3000, 2500, 2500, 3000, 2500, 2500, 2000),
    ("Pasta 500 g", 610, 940, "WLC 350", 0, 7000, 0, 0, 8500, 0, 0),
    ("Foil wrap", 450, 1050, "WLC 350", 2000, 0, 4800, 0, 4800, 3000, 0),
    ("B1 sheet", 700, 1000, "FBB 300", 9000, 8000, 9000, 8000, 10000, 9000, 4000),
    ("B2 sheet", 500, 700, "FBB 300", 7000, 6000, 5000, 6000, 5000, 7000, 0),
    ("SRA1 sheet", 640, 900, "FBB 300", 5000, 4500, 4500, 5000, 4500, 4500, 2000),
    ("Tea 80 bags", 760, 1060, "FBB 300", 0),
    ("Chocolate tray", 820, 1130, "FBB 300", 0, 5400, 0, 0, 6000, 0, 0),
    ("Tablet carton", 470, 650, "FBB 300", 3500, 3000, 0, 7500, 0, 6000, 0),
    ("Perfume 50 ml", 520, 740, "FBB 300", 0),
    ("Frozen fish", 965, 1270, "FBB 300", 2500, 2400, 3000, 0, 3200, 2800, 1500),
    ("Biscuit sleeve", 585, 830, "FBB 300", 0, 0, 7000, 7000, 0, 0, 3500),
    ("Cake box", 1050, 1420, "FBB 300", 0),
)
# Order, customer, item, due, quantity, tonnes, grammage, priority.
ORDERS: Rows = [
    ["SO-4101", "Example Pet Foods", "Pet food", "Tue", 5200],
    ["SO-4102", "Example Tea Packers", "Tea 80 bags", "Tue", 6800, None, None, 2],
    ["SO-4103", "Example Footwear", "Shoe box", "Wed", 9000],
    ["SO-4104", "Example Bakeries", "Cake box", "Wed", 3800],
    ["SO-4105", "Example Fragrances", "Perfume 50 ml", "Thu", 11000, None, None, 2],
    ["SO-4106", "Example Pet Foods", "Pet food", "Fri", None, 2.5],
    ["SO-4107", "Example Tea Packers", "Tea 80 bags", "Fri", 7200],
    ["SO-4108", "Example Bakeries", "Cake box", "Fri", 4200],
]
# Grade, width, length available, tonnes, day of arrival, price by length, price per tonne, grammage, reel length.
# The rows are the stock, a delivery on Wednesday, and what the board mill can still make by Thursday.
ROLLS: Rows = [
    ["WLC 350", 2800, 28000, None, None, None, None, None, 4000],
    ["WLC 350", 2450, 20000, None, None, None, None, None, 4000],
    ["FBB 300", 2800, None, 24, None, None, 1250, None, 4500],
    ["FBB 300", 2450, None, 12, None, None, 1250, None, 4500],
    ["FBB 300", 2800, None, 15, "Wed"],
    ["WLC 350", 2800, None, None, "Thu"],
    ["FBB 300", 2450, None, None, "Thu"],
]

MACHINE = {"roll_width": [2800, 2450], "slitters": [7], "cutters": [3]}
# Board at about 1,000 a tonne is 0.95 a metre of the wider roll. The preset works out every other cost from that.
SETTINGS: dict[str, list[Any]] = {
    "edge_trim": [20],
    "speed": [40],
    "setup_minutes": [10],
    "roll_change_minutes": [15],
    "preset": ["mill"],
    "paper_cost": [0.95],
    "deviation": [0.15],
    "firm_periods": [2],
}


def _tables() -> dict[str, Rows]:
    """Return the example's tables by name, each with its header, as a planner would type them. A 0 is left empty."""
    items: Rows = []
    demand: Rows = []
    for name, width, length, grade, stock, *forecast in ITEMS:
        items.append([name, width, length, grade, GRAMMAGE[grade], _empty_if_zero(stock)])
        demand.append([name, *map(_empty_if_zero, forecast)])
    periods: Rows = [[day, None, None, hours] for day, hours in HOURS.items()]  # Period, capacity, paper cost, hours.
    days = list(HOURS)
    return {
        "items": [_header("items"), *items],
        "demand": [_header("demand") + days, *demand],
        "orders": [_header("orders"), *ORDERS],
        "rolls": [_header("rolls"), *ROLLS],
        "periods": [_header("periods"), *periods],
    }


def _header(table: str) -> list[Any]:
    """Return the names of a table's columns."""
    return list(TABLE_SPECS[table].column_names)


def _empty_if_zero(pieces: int) -> int | None:
    """Return the pieces as a cell's value, which is empty for 0."""
    return None if pieces == 0 else pieces


def _row_keys() -> tuple[str, ...]:
    """Return a key for each of the example's items, orders and rolls, and for its roll widths.

    The workbook stores these, so that Multicut can tell what came with the example from what the planner typed.
    """
    keys = [row_key("item", [name]) for name, *_ in ITEMS]
    keys += [row_key("orders", row) for row in ORDERS]
    keys += [row_key("rolls", row) for row in ROLLS]
    keys.append(row_key("roll_width", MACHINE["roll_width"]))
    return tuple(keys)


EXAMPLE = InputCells(_tables(), {**MACHINE, **SETTINGS}, _row_keys())


def with_example_rows_marked(cells: InputCells, given_tables: Container[str]) -> InputCells:
    """Restore the example's orders and rolls as they were first typed, and add the keys that mark those rows.

    `cells` hold the example after it was read and written out again. That may have respelt a cell, so that its row no
    longer matches its key. The `given_tables` are the planner's own, so they are kept.
    """
    tables = dict(cells.tables)
    for name in ("orders", "rolls"):
        if name in given_tables:
            continue
        has_rows_below_header = len(tables[name]) > 1
        # Reading drops example rows that do not suit the planner's items or roll widths. An emptied table stays empty.
        if has_rows_below_header:
            tables[name] = EXAMPLE.tables[name]
    return replace(cells, tables=tables, example_row_keys=EXAMPLE.example_row_keys)
