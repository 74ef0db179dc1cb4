"""Every input table and column is declared here once, for `inputs`, the workbook, the Python API and the manual.

`since_format` is the version of the workbook's format that brought a table or a column.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

from multicut_xl.settings import MAX_ITEMS, MAX_PERIODS, SETTING_SPECS, Kind


@dataclass(frozen=True)
class ColumnSpec:
    """This says how a column is shown and checked. A table is refused if it lacks a column that is `required`.

    In `unit_label`, {size} stands for the planner's unit of sizes, and {web} for metres or feet. A column of the `kind`
    "plain" holds numbers that have no unit.
    """

    name: str
    kind: Kind
    help: str
    unit_label: str = ""
    required: bool = False
    positive: bool = False
    max_value: float = math.inf
    since_format: int = 1
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class TableSpec:
    """This declares a table. The template has room for `max_rows` of it.

    If it has a `period_column`, one of those for each period follows the `columns`. The `alternative_columns` are other
    ways to say what the columns say, so they are read but never written. A table that `is_for_one_command` is no part
    of the order book: it serves only to close a day, or to try something out.
    """

    help: str
    columns: tuple[ColumnSpec, ...]
    max_rows: int = MAX_ITEMS
    period_column: ColumnSpec | None = None
    since_format: int = 1
    alternative_columns: tuple[ColumnSpec, ...] = ()
    is_for_one_command: bool = False

    @cached_property
    def column_names(self) -> tuple[str, ...]:
        """Return the names of the columns, without their alternatives."""
        return tuple(column.name for column in self.columns)

    @cached_property
    def columns_by_name(self) -> dict[str, ColumnSpec]:
        """Return the columns and their alternatives, by name."""
        return {column.name: column for column in self.columns + self.alternative_columns}

    def __getitem__(self, name: str) -> ColumnSpec:
        """Return the column or the alternative of this name."""
        return self.columns_by_name[name]


def _setting_column(name: str, help: str, unit: str = "") -> ColumnSpec:
    """Declare a column in which a row, such as an item or a period, has its own value of the setting `name`.

    Use this only for a setting that allows 0 and has no list of choices: the column does not take over `positive` or
    `choices`.
    """
    spec = SETTING_SPECS[name]
    help = f"{help} Empty takes the setting."
    return ColumnSpec(
        name, spec.kind, help, unit or spec.unit_label, max_value=spec.max_value, since_format=spec.since_format
    )


def _machine_column(name: str) -> ColumnSpec:
    """Declare a column that holds a machine's own value of the setting `name`, and is checked as the setting is.

    It needs no `since_format`, because the whole table of machines is as new as any of the settings.
    """
    spec = SETTING_SPECS[name]
    help = f"{spec.help} Empty takes the setting."
    return ColumnSpec(
        name, spec.kind, help, spec.unit_label, positive=spec.positive, max_value=spec.max_value, choices=spec.choices
    )


def _line_tolerance_column(name: str, help: str) -> ColumnSpec:
    """Declare a column that holds an order line's own tolerance. `name` is `overrun` or `underrun`."""
    help = f"{help} Empty takes the item's."
    max_value = SETTING_SPECS[name].max_value
    return ColumnSpec(name, kind="share", help=help, unit_label="share", max_value=max_value, since_format=3)


def _period_table(help: str, kind: Kind, unit: str) -> TableSpec:
    """Declare a table with a row for each item and a column for each period. `kind` and `unit` describe its cells."""
    period_help = "Any label or date. For one more period, fill in the next column."
    period_column = ColumnSpec(name="", kind=kind, help=period_help, unit_label=unit)  # Each period brings its name.
    return TableSpec(help, columns=(_ITEM,), period_column=period_column)


_ITEM = ColumnSpec("item", "item", "The name of one of the items.", required=True)
_PERIOD = ColumnSpec("period", "period", "The period's heading in the demand, or its date.", required=True)
_AS_ON_DEMAND = "Head the columns as on the Demand sheet. An empty cell takes the usual value."
_MACHINE = ColumnSpec("machine", "name", "The machine's name, if there are several.", since_format=3)
_ORDER = ColumnSpec("order", "name", "The order's number.")
_OPEN = ColumnSpec("open", "pieces", "The pieces still to ship. Alone, it is the quantity.", "pieces", since_format=3)
_TOLERANCE = ColumnSpec(
    "tolerance", "share", "The overrun and the underrun together.", "share", max_value=1, since_format=3
)
_ORDER_COLUMNS = (
    _ORDER,
    ColumnSpec("customer", "name", "The customer's name."),
    replace(_ITEM, help="One of the items, or the name of a new size."),
    ColumnSpec("due", "period", "The date or the period by which it ships.", required=True),
    ColumnSpec("quantity", "pieces", "The pieces ordered. Give this or the tonnes.", "pieces"),
    ColumnSpec("tonnes", "tonnes", "The weight ordered, which is rounded up to whole pieces.", "t"),
    ColumnSpec("grammage", "grammage", "The g/m² for the tonnes. Empty takes the item's.", "g/m²", positive=True),
    ColumnSpec("priority", "plain", "2 makes lateness cost twice as much. Empty is 1.", positive=True),
    ColumnSpec("width", "size", "The width of a new size.", "{size}", positive=True, since_format=3),
    ColumnSpec("length", "size", "The length of a new size.", "{size}", positive=True, since_format=3),
    ColumnSpec("grade", "name", "The grade of a new size.", since_format=3),
    ColumnSpec("shipped", "pieces", "The pieces that the customer has had already.", "pieces", since_format=3),
    _line_tolerance_column("overrun", "How much more this customer takes."),
    _line_tolerance_column("underrun", "How much less this customer accepts."),
    _setting_column("late_cost", "The cost of this line being a period late."),
)
_RUN_COLUMNS = (
    ColumnSpec("run", "name", "Any number, the same on each of the run's rows.", required=True),
    ColumnSpec("roll_width", "size", "The roll's width.", "{size}", required=True, positive=True),
    ColumnSpec("length", "web", "The run's web length.", "{web}", required=True, positive=True),
    _ITEM,
    ColumnSpec("lanes", "count", "How many lanes this item has.", "lanes", required=True, positive=True),
    ColumnSpec("cuts", "count", "The cuts in each lane. Empty means as many as fit.", "cuts", positive=True),
    _MACHINE,
)

SETTINGS_BY_PERIOD = ("capacity", "paper_cost", "hours")  # The settings that may have a value for each period.
SETTINGS_BY_MACHINE = (
    "max_roll_width", "slitters", "cutters", "speed", "hours", "edge_trim", "max_trim", "min_width", "min_length",
    "max_length", "min_run", "blade_width", "share_cutters", "start_time", "setup_minutes", "roll_change_minutes",
    "setup_cost", "roll_change_cost", "mounted_roll",
)  # fmt: skip

TABLE_SPECS = {
    "items": TableSpec(
        "One row for each sheet size. Only item, width and length are needed.",
        (
            ColumnSpec("item", "name", "A name or a code, different on each row."),
            ColumnSpec("width", "size", "The size across the roll.", "{size}", required=True, positive=True),
            ColumnSpec("length", "size", "The size along the roll. A winder's list has none.", "{size}", positive=True),
            ColumnSpec("grade", "name", "Items of different grades never share a pattern."),
            ColumnSpec("grammage", "grammage", "The g/m², for weights and grades.", "g/m²", positive=True),
            ColumnSpec("stock", "pieces", "The pieces in stock when the first period starts.", "pieces"),
            ColumnSpec("backlog", "pieces", "The pieces already overdue then, apart from order lines.", "pieces"),
            _setting_column("holding_cost", "The cost of keeping a piece for a period.", "per piece, period"),
            _setting_column("backlog_cost", "The cost of a piece being a period late.", "per piece, period"),
            _setting_column("shortfall_cost", "The cost of a piece that is still missing at the end."),
            _setting_column("deviation", "How far demand may stray from the forecast: 0.3 is 30%.", "share"),
            _setting_column("overrun", "How much more than the order the customer takes: 0.1 is 10%.", "share"),
            _setting_column("underrun", "How much less than the order the customer accepts.", "share"),
            _setting_column("spoilage", "The share of cut pieces that will not be good.", "share"),
            ColumnSpec("filler", "pieces", "So many may be cut for stock, in place of trim.", "pieces", since_format=3),
            ColumnSpec(
                "machines", "name", "The machines that may cut it, as in East;West. Empty means all.", since_format=3
            ),
            ColumnSpec(
                "reel_length", "web", "The web length of a winder's reel.", "{web}", positive=True, since_format=3
            ),
        ),
        alternative_columns=(_TOLERANCE,),
    ),
    "demand": _period_table(
        "The pieces wanted of each item in each period. Empty is 0. Add rows and columns as you need them.",
        "pieces", "pieces",
    ),
    "orders": TableSpec(
        "Optional: customers' order lines. They add to the demand, and get no safety stock.",
        _ORDER_COLUMNS, max_rows=20_000, since_format=2, alternative_columns=(_OPEN, _TOLERANCE),
    ),
    "rolls": TableSpec(
        "Optional: the paper in stock, on its way, or to be bought. Rows of one grade and width add up.",
        (
            ColumnSpec("grade", "name", "Items are cut only from rolls of their grade."),
            ColumnSpec("width", "size", "The roll's width.", "{size}", required=True, positive=True),
            ColumnSpec("available", "web", "The web length. With no tonnes either, there is no limit.", "{web}"),
            ColumnSpec("tonnes", "tonnes", "The weight, in place of that length.", "t"),
            ColumnSpec("from", "period", "The date or the period when it arrives. Empty means in stock."),
            ColumnSpec("price", "cost", "The price of a metre, or a foot. Empty takes paper_cost.", "per {web}"),
            ColumnSpec("price_per_tonne", "cost", "The price of a tonne, in place of that price.", "per t"),
            ColumnSpec("grammage", "grammage", "The g/m². Empty takes that of its items.", "g/m²", positive=True),
            ColumnSpec("reel_length", "web", "The web length of one reel, for counting reels.", "{web}", positive=True),
        ),
        max_rows=50_000, since_format=2,
    ),
    "machines": TableSpec(
        "Optional: a row for each machine. An empty cell takes the setting.",
        (
            ColumnSpec("machine", "name", "A name, different on each row.", required=True),
            *map(_machine_column, SETTINGS_BY_MACHINE),
        ),
        max_rows=50, since_format=3,
    ),
    "periods": TableSpec(
        "Optional: a capacity, a paper cost or the working hours of each period. A capacity or hours of 0 close it.",
        (
            _PERIOD,
            _setting_column("capacity", "The most web length that can be run."),
            _setting_column("paper_cost", "The price of the widest roll's web."),
            _setting_column("hours", "The working hours."),
            replace(_MACHINE, help="The machine that these hours are for. Empty is all."),
        ),
        max_rows=20 * MAX_PERIODS,
    ),
    "fixed_runs": TableSpec(
        "Optional: runs that every plan keeps, and those that were run. A row for each item, in order across the roll.",
        (_PERIOD, *_RUN_COLUMNS), max_rows=20_000, since_format=2,
    ),
    "actuals": TableSpec(
        "Optional: what differed in a period that is done.",
        (
            replace(_PERIOD, help="Empty is the day that is being closed.", required=False),
            _ITEM,
            ColumnSpec("made", "pieces", "All the good pieces. Empty is as the runs say.", "pieces"),
            ColumnSpec("ordered", "pieces", "All that was ordered. Empty is as the book says.", "pieces"),
        ),
        max_rows=20_000, since_format=2,
    ),
    "history": TableSpec(
        "Optional: past forecasts and what was then ordered. Compare risk learns from them.",
        (
            ColumnSpec("date", "date", "The day that the forecast was for.", required=True),
            _ITEM,
            ColumnSpec("forecast", "pieces", "What was expected.", "pieces", required=True),
            ColumnSpec("actual", "pieces", "What was ordered.", "pieces", required=True),
        ),
        max_rows=50_000,
    ),
    "holding_costs": _period_table(f"Optional: the cost of keeping a piece. {_AS_ON_DEMAND}", "cost", "per piece"),
    "backlog_costs": _period_table(f"Optional: the cost of a late piece. {_AS_ON_DEMAND}", "cost", "per piece"),
    "deviations": _period_table(f"Optional: how far demand may stray. {_AS_ON_DEMAND}", "pieces", "pieces"),
    "budgets": _period_table(
        f"Optional: how many periods may have gone wrong so far. {_AS_ON_DEMAND}", "plain", "periods"
    ),
    "columns": TableSpec(
        "Optional: what the columns of your exports mean. It wins over every guess.",
        (
            ColumnSpec("header", "name", "The column's header in the export.", required=True),
            ColumnSpec("role", "name", "A column's name in the manual, or period, or ignore.", required=True),
        ),
        max_rows=1_000, since_format=3,
    ),
    "stock": TableSpec(
        "Optional: a count of finished sheets. Its rows add up, and it replaces the items' own stock.",
        (
            _ITEM,
            ColumnSpec("stock", "pieces", "The pieces counted. Give this or the tonnes.", "pieces"),
            ColumnSpec("tonnes", "tonnes", "The weight counted, which is rounded to whole pieces.", "t"),
        ),
        max_rows=50_000, since_format=3,
    ),
    "ran": TableSpec(
        "The runs that were run on the day that is being closed.",
        (replace(_PERIOD, help="Empty is the day that is being closed.", required=False), *_RUN_COLUMNS),
        max_rows=20_000, since_format=3, is_for_one_command=True,
    ),
    "shipments": TableSpec(
        "The order lines that shipped otherwise than planned.",
        (
            _ORDER,
            replace(_ITEM, required=False),
            ColumnSpec("quantity", "pieces", "What left the mill. 0 is nothing.", "pieces", required=True),
        ),
        max_rows=20_000, since_format=3, is_for_one_command=True,
        alternative_columns=(ColumnSpec("due", "period", "Tells apart two lines of one order and item."),),
    ),
    "trial": TableSpec(
        "Order lines to try. A line may bring a new size.",
        _ORDER_COLUMNS, max_rows=200, since_format=3, is_for_one_command=True, alternative_columns=(_OPEN, _TOLERANCE),
    ),
    "trial_settings": TableSpec(
        "Settings to try.",
        (
            ColumnSpec("setting", "name", "Its name, such as hours.", required=True),
            ColumnSpec("value", "name", "What to try.", required=True),
            replace(_PERIOD, help="Only for this period. Empty is all.", required=False),
            replace(_MACHINE, help="Only for this machine. Empty is all."),
        ),
        max_rows=200, since_format=3, is_for_one_command=True,
    ),
}  # fmt: skip

# The tables that have a sheet of their own in a workbook. There, a count of stock is a column of the items.
WORKBOOK_TABLES = tuple(name for name, spec in TABLE_SPECS.items() if not spec.is_for_one_command and name != "stock")
