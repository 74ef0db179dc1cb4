"""Every input passes through `assemble`, which turns named grids and overrides into a checked `Problem`.

An override is a setting that is given by `--set` or in Python. A fault stops the job, and a note goes with its result.
The `plan` job puts runs into periods, while the `cut` job ignores the periods.
"""

from __future__ import annotations

import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.inputs.assembly.by_period import read_period_rules
from multicut_xl.inputs.assembly.calendar import Calendar
from multicut_xl.inputs.assembly.catalogue import ItemCatalogue
from multicut_xl.inputs.assembly.checks import Mill, check_items, check_machine
from multicut_xl.inputs.assembly.demand import DemandLayout
from multicut_xl.inputs.assembly.demand_by_period import Demand, read_demand
from multicut_xl.inputs.assembly.example_rows import without_stale_example_rows
from multicut_xl.inputs.assembly.fixed_runs import RunReader
from multicut_xl.inputs.assembly.given_settings import REQUIRED_SETTINGS, gather_settings
from multicut_xl.inputs.assembly.given_tables import MAIN_FILE, notations_by_file, read_tables
from multicut_xl.inputs.assembly.grades import with_grades_split_by_grammage
from multicut_xl.inputs.assembly.machines import MachineTable, read_machines, with_known_machines
from multicut_xl.inputs.assembly.oddities import note_oddities
from multicut_xl.inputs.assembly.period_rules import with_period_rules
from multicut_xl.inputs.assembly.rolls import read_rolls
from multicut_xl.inputs.assembly.run_checks import check_runs, without_done_runs_on_unknown_rolls
from multicut_xl.inputs.assembly.setting_values import SettingValues, read_unit
from multicut_xl.inputs.assembly.side_tables import read_actuals_table, read_by_item_and_period, read_history
from multicut_xl.inputs.assembly.stock import with_counted_stock
from multicut_xl.inputs.assembly.week_checks import UnplannableProblem, calendar_notes, planning_faults
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.values import Findings, nearest_spelling
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.machines import Machine, MachineRow
from multicut_xl.preset import with_preset_costs
from multicut_xl.problem import ITEM_PERIOD_TABLES, Actual, Problem
from multicut_xl.rolls import RollLot
from multicut_xl.settings import FORMAT_VERSION, SETTING_SPECS, Settings
from multicut_xl.tables import TABLE_SPECS

_TABLES_FOR_ONE_COMMAND = {name for name, spec in TABLE_SPECS.items() if spec.is_for_one_command}
# From this format on, a workbook is a running order book: it is kept from day to day, and holds only what is open.
_FIRST_RUNNING_FORMAT = 3


@dataclass(frozen=True)
class Source:
    """A source holds the input's grids, by the name of their table or setting.

    `findings` collects the faults and the notes. `names_with_a_fault` are the tables and settings whose fault has been
    reported already. `format_version` is the workbook's.
    """

    grids: dict[str, Grid]
    findings: Findings = field(default_factory=Findings)
    names_with_a_fault: frozenset[str] = frozenset()
    format_version: int = FORMAT_VERSION


class ImportedProblem(NamedTuple):
    """This is a problem as it was read from its input.

    `settings_with_a_value` names the settings that the planner gave, and also those that a table implies, as the rolls
    imply `roll_width`. All others have their default, or a made-up value if they are required and missing.
    """

    problem: Problem
    settings_with_a_value: frozenset[str]


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Pause the garbage collector.

    Rows hold no cycles, and Python's search for some would take a third of the time that a long table needs.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_no_garbage_collection()
def assemble(
    source: Source, overrides: Mapping[str, Any], unit: str = "mm", needs_machine: bool = True
) -> ImportedProblem:
    """Read the source and the overrides into a problem, or raise `InputError` with every fault at once.

    Sizes are in `unit` unless the setting of that name is given. Without `needs_machine`, the required settings, such
    as the roll width, may be missing.
    """
    problem_reader = _ProblemReader(source, overrides, unit)
    settings = problem_reader.settings
    if needs_machine:
        # A setting that was misspelt has its fault already, and is not reported as missing too.
        misspelt = {nearest_spelling(str(name), SETTING_SPECS) for name in overrides if name not in SETTING_SPECS}
        settings.check_required(problem_reader.needed_settings(), already_reported=source.names_with_a_fault | misspelt)
    problem = problem_reader.read_problem()
    return ImportedProblem(problem, settings_with_a_value=frozenset(settings.values))


class _ProblemReader:
    """This reads one source into a problem, and gathers the faults and notes in `findings` on the way.

    The faults in `plan_only_findings` stop the `plan` job, but not the `cut` job. `readers` has a reader for each table
    that could be read. `tables_present` also names those that could not, so that none is reported as missing too.
    """

    def __init__(self, source: Source, overrides: Mapping[str, Any], default_unit: str) -> None:
        """Find the columns of each table, and read the settings and the machines."""
        self.findings = source.findings
        self.plan_only_findings = Findings()
        self.format_version = source.format_version

        # A new workbook comes filled with an example, whose rows may not suit the planner's own items or roll widths.
        grids = without_stale_example_rows(source.grids, overrides, self.findings)
        # A table for one command, such as what ran today, is no part of the problem.
        self.grids = {name: grid for name, grid in grids.items() if name not in _TABLES_FOR_ONE_COMMAND}
        tables, unreadable_names = read_tables(self.grids, source.format_version, self.findings)
        self.tables_present = {*tables, *unreadable_names, *source.names_with_a_fault}

        # No number can be read until its notation is known: the unit of sizes, and its own file's decimal mark.
        setting_cells = gather_settings(self.grids, overrides, self.findings)
        unit = read_unit(setting_cells, default_unit, self.findings)
        notations = notations_by_file(tables.values(), setting_cells.values(), unit)
        self.readers = {name: NumberReader(table, notations[table.grid.file]) for name, table in tables.items()}
        self.settings = SettingValues(setting_cells, notations[MAIN_FILE], self.findings)

        self.machines = read_machines(self.readers["machines"]) if "machines" in tables else MachineTable()

    def needed_settings(self) -> list[str]:
        """Return the required settings, less those that the machines or the rolls give in their place."""
        given_by_tables = {name for name in REQUIRED_SETTINGS if self.machines.all_machines_give(name)}
        if "rolls" in self.tables_present:
            given_by_tables.add("roll_width")
        return [name for name in REQUIRED_SETTINGS if name not in given_by_tables]

    def read_problem(self) -> Problem:
        """Read and check every table, and return the problem. Raise all the faults together."""
        if "items" not in self.readers:  # The missing table was reported already. Only the machines can be checked.
            self._check_machines(self._mill(lots=(), is_winder=False))
            raise self.findings.as_error()

        demand, lots = self._read_and_check_demand_and_paper()
        history = read_history(self.readers["history"], demand.catalogue) if "history" in self.readers else ()
        if not demand.calendar.labels or not demand.catalogue.items:
            raise self.findings.as_error()  # The missing periods or items were reported already.

        period_rules = read_period_rules(self.settings, self.readers.get("periods"), self.machines, demand.calendar)
        self._drop_impossible_done_periods(len(demand.calendar.labels))
        problem = self._problem_of(demand)  # This copies the settings, so any change to them must come first.
        problem = with_period_rules(problem, period_rules)
        lots_with_width = tuple(lot for lot in lots if lot.width > 0)  # A width with a fault is NaN.
        problem = replace(problem, rolls_table=lots_with_width, history=history)
        problem = self._with_fixed_runs(problem, demand)
        self._check_room_for_runs(problem)
        return self._finish(problem, demand.calendar)

    def _read_and_check_demand_and_paper(self) -> tuple[Demand, tuple[RollLot, ...]]:
        """Return the demand and the lots of paper, and check that the machines can cut each item from that paper.

        This also fills in two settings: the roll widths, and `firm_periods`, the number of periods with certain demand.
        """
        unsplit_demand = self._read_demand()
        self._default_firm_periods(unsplit_demand)

        # A grade in several grammages is split: `kraft` becomes `kraft 80 g/m²` and `kraft 120 g/m²`.
        catalogue = with_grades_split_by_grammage(unsplit_demand.catalogue)
        demand = replace(unsplit_demand, catalogue=catalogue)

        lots = self._read_lots_and_set_roll_widths(demand)
        self._check_items_and_machines(demand, lots, unsplit_demand.catalogue)  # This needs those roll widths.
        return demand, lots

    def _default_firm_periods(self, demand: Demand) -> None:
        """Make every period firm if all the demand is certain, unless the setting `firm_periods` was given."""
        is_all_demand_certain = demand.is_firm  # Dated orders are, and a forecast is not.
        if is_all_demand_certain:
            period_count = len(demand.calendar.labels)
            self.settings.values.setdefault("firm_periods", period_count)

    def _check_items_and_machines(
        self, demand: Demand, lots: tuple[RollLot, ...], catalogue_as_typed: ItemCatalogue
    ) -> None:
        """Check that each item can be cut, note oddities such as a misspelt grade, and check the machines."""
        mill = self._mill(lots, demand.catalogue.is_for_winder)
        mill = replace(mill, typed_grades=demand.catalogue.typed_grades)  # Messages name a grade as it was typed.
        check_items(demand, mill)
        note_oddities(catalogue_as_typed, self.settings.unit, widest_roll=max(mill.roll_widths, default=0))
        self._check_machines(mill)

    def _read_demand(self) -> Demand:
        """Read the items with their machines and stock, the periods, the forecast and the order lines."""
        start_date = self.settings.values.get("start_date")
        start = date.fromisoformat(start_date) if start_date else None
        default_underrun = self.settings.values.get("underrun", 0.0)
        demand = read_demand(self.readers, self._demand_layout(), start, default_underrun)
        catalogue = with_known_machines(demand.catalogue, self.machines.names)
        if self._stock_was_counted():
            catalogue = with_counted_stock(catalogue, self.readers.get("stock"))
        return replace(demand, catalogue=catalogue)

    def _demand_layout(self) -> DemandLayout:
        """Return where to look for the demand, going by the tables that were given."""
        # A running order book always has both of these ranges, though on some days both are empty.
        has_both_ranges = "orders" in self.grids and "demand" in self.grids
        is_a_running_order_book = self.format_version >= _FIRST_RUNNING_FORMAT and has_both_ranges
        return DemandLayout(
            forecast_may_be_in_items="demand" not in self.tables_present,
            needs_forecast="orders" not in self.tables_present and not is_a_running_order_book,
            is_a_running_order_book=is_a_running_order_book,
        )

    def _stock_was_counted(self) -> bool:
        """Say whether the table `stock` is a count that replaces the items' own stock.

        An empty table in the workbook is just not in use. An empty table from elsewhere says that nothing is in stock.
        """
        if "stock" not in self.grids:
            return False
        grid = self.grids["stock"]
        has_rows = "stock" in self.readers  # An optional table with no rows gets no reader.
        is_on_a_sheet = bool(grid.sheet)  # A text file or a table given in Python has no sheet.
        is_in_the_workbook = is_on_a_sheet and grid.file == MAIN_FILE
        return has_rows or not is_in_the_workbook

    def _read_lots_and_set_roll_widths(self, demand: Demand) -> tuple[RollLot, ...]:
        """Return the lots of paper in the table `rolls`, if any, and put their widths in the setting `roll_width`."""
        if "rolls" not in self.readers:
            return ()
        lots = read_rolls(self.readers["rolls"], demand.catalogue, demand.calendar, self.plan_only_findings)
        widths = {lot.width for lot in lots if lot.width > 0}  # A width with a fault is NaN.
        if widths:
            self.settings.replace_roll_widths(widths)
        return lots

    def _mill(self, lots: Sequence[RollLot], is_winder: bool) -> Mill:
        """Return the machines with their paper. With no table of machines, the settings describe a nameless machine."""
        settings = self.settings.as_settings(self.machines.rows)
        rows = self.machines.rows if self.machines.rows else (MachineRow(""),)
        machines = [Machine.of(row, settings) for row in rows]
        return Mill(machines, lots, self.settings.values.get("roll_width", ()), self.settings.unit, is_winder)

    def _check_machines(self, mill: Mill) -> None:
        """Add a fault for each machine whose settings leave it no run at all."""
        for machine in mill.machines:
            cells = self.machines.setting_cells_of(machine.name, self.settings.cells)
            check_machine(machine, mill, cells, self.findings)

    def _problem_of(self, demand: Demand) -> Problem:
        """Return a problem with the settings, the demand and the actuals. It has no hours, lots or runs yet."""
        catalogue = demand.catalogue
        calendar = demand.calendar
        period_count = len(calendar.labels)
        item_period_tables = self._read_item_period_tables(demand)
        settings = self._settings_for(catalogue)
        actuals: tuple[Actual, ...] = ()
        if "actuals" in self.readers:
            actuals = read_actuals_table(self.readers["actuals"], demand, settings.done_periods)
        return Problem(
            settings=settings,
            items=catalogue.items,
            periods=calendar.labels,
            forecast=demand.forecast,
            item_period_tables=item_period_tables,
            lines=tuple(line for line in demand.open_lines if line.period < period_count),
            lines_due_later=tuple(line for line in demand.open_lines if line.period >= period_count),
            completed_lines=tuple(demand.completed_lines),
            actuals=actuals,
            is_winder=catalogue.is_for_winder,
            machines_table=self.machines.rows,
            given_setting_names=self.settings.given_names,
            typed_grade_of=catalogue.typed_grades,
        )

    def _settings_for(self, catalogue: ItemCatalogue) -> Settings:
        """Return the settings. If the roll width is missing, make up one that just takes the widest item."""
        widths = [item.width for item in catalogue.items if item.width > 0]  # A width with a fault is NaN.
        widest_item = max(widths, default=1.0)  # If every width has a fault, any size above 0 lets the checks go on.
        return self.settings.as_settings(self.machines.rows, widest_item)

    def _read_item_period_tables(self, demand: Demand) -> dict[str, Floats]:
        """Return each optional table of items by periods that holds any value, by its name."""
        arrays = {}
        for name in ITEM_PERIOD_TABLES:
            if name in self.readers:
                values = read_by_item_and_period(self.readers[name], demand)
                if not np.isnan(values).all():
                    arrays[name] = values
        return arrays

    def _drop_impossible_done_periods(self, period_count: int) -> None:
        """If the setting `done_periods`, the number of periods that are over, is impossible, drop it with a fault."""
        done_period_count = self.settings.values.get("done_periods", 0)
        if not done_period_count:
            return
        is_typed_on_a_sheet = self.settings.cells["done_periods"].place.sheet  # An override has no sheet.
        # `format_version` numbers the layouts of Multicut's own workbooks. For any other file it is only a default.
        is_own_workbook = self.readers["items"].table.is_named_range
        holds_only_open_periods = is_own_workbook and self.format_version >= _FIRST_RUNNING_FORMAT
        if is_typed_on_a_sheet and holds_only_open_periods:
            text = "A workbook of this format holds only what is still open, and has no done periods."
            advice = "Clear this cell, and close each day when it is over."
            self.settings.drop_with_fault("done_periods", f"{text} {advice}")
        elif done_period_count > period_count:
            text = f"done_periods is {done_period_count}, but there are only {period_count}. Lower it."
            self.settings.drop_with_fault("done_periods", text)

    def _with_fixed_runs(self, problem: Problem, demand: Demand) -> Problem:
        """Return the problem with its fixed runs, and record their faults.

        The runs are checked against the machines only if no earlier table or setting has a fault or is missing.
        """
        if "fixed_runs" not in self.readers:
            return problem
        has_needed_settings = all(name in self.settings.values for name in self.needed_settings())
        all_else_is_sound = has_needed_settings and not self.findings.faults
        reader = self.readers["fixed_runs"]
        run_reader = RunReader(
            reader, demand.catalogue, self.machines.names, demand.calendar.find_period, problem.done_period_count
        )
        runs_with_rows = run_reader.read()
        problem = replace(problem, fixed_runs=tuple(run for run, _ in runs_with_rows))
        if all_else_is_sound:
            check_runs(reader.table, runs_with_rows, problem, problem.done_period_count, self.plan_only_findings)
        return problem

    def _check_room_for_runs(self, problem: Problem) -> None:
        """Add a fault to `plan_only_findings` if no run can be planned, as when every period is closed or too short."""
        # Leave out past runs on rolls that the mill does not have. The check would fail to look those rolls up.
        problem = without_done_runs_on_unknown_rolls(problem)
        self.plan_only_findings.faults.extend(planning_faults(problem, self.settings.cells, self.machines))

    def _finish(self, problem: Problem, calendar: Calendar) -> Problem:
        """Raise the faults if there are any. Otherwise return the problem with its notes, and with default costs.

        Faults that stop only the `plan` job are not raised by themselves, because the `cut` job can still run. The
        result is then an `UnplannableProblem`, which carries them.
        """
        findings = self.findings
        if findings.faults:
            findings.faults.extend(self.plan_only_findings.faults)
            raise findings.as_error()
        findings.notes.extend(calendar_notes(problem, calendar, self.settings.cells))
        problem = replace(
            problem,
            warnings=findings.note_messages(),
            column_readings=findings.column_readings(),
            chosen_role_by_header=findings.chosen_roles_by_header(),
        )
        problem = with_preset_costs(problem, self.settings.given_names)  # This fills in the costs that were not given.
        if not self.plan_only_findings.faults:
            return problem
        contents = {attribute.name: getattr(problem, attribute.name) for attribute in fields(problem)}
        return UnplannableProblem(**contents, faults=self.plan_only_findings.as_error().faults)
