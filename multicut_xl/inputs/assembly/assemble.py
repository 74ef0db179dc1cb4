"""Every input passes through `assemble`, which turns named grids and overrides into a checked `Problem`."""

from __future__ import annotations

import gc
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from multicut_xl.arrays import Floats
from multicut_xl.faults import Fault
from multicut_xl.inputs.assembly.by_period import read_period_rules
from multicut_xl.inputs.assembly.checks import Mill, check_items, check_machine
from multicut_xl.inputs.assembly.demand import Demand, DemandLayout, read_demand
from multicut_xl.inputs.assembly.example_rows import without_stale_example_rows
from multicut_xl.inputs.assembly.fixed_runs import RunReader
from multicut_xl.inputs.assembly.given_settings import REQUIRED_SETTINGS, gather_settings, read_setting
from multicut_xl.inputs.assembly.given_tables import MAIN_FILE, notations_by_file, read_tables
from multicut_xl.inputs.assembly.grades import with_grades_split_by_grammage
from multicut_xl.inputs.assembly.machines import MachineTable, read_machines, with_known_machines
from multicut_xl.inputs.assembly.oddities import note_oddities
from multicut_xl.inputs.assembly.period_rules import with_period_rules
from multicut_xl.inputs.assembly.rolls import read_rolls
from multicut_xl.inputs.assembly.run_checks import check_runs, without_done_runs_on_unknown_rolls
from multicut_xl.inputs.assembly.side_tables import read_actuals_table, read_by_item_and_period, read_history
from multicut_xl.inputs.assembly.stock import with_counted_stock
from multicut_xl.inputs.assembly.week_checks import UnplannableProblem, calendar_notes, planning_faults
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.numbers import Notation
from multicut_xl.inputs.cells.values import Findings, nearest_spelling
from multicut_xl.inputs.tables.figures import NumberReader
from multicut_xl.machines import Machine, MachineRow
from multicut_xl.preset import with_preset_costs
from multicut_xl.problem import ITEM_PERIOD_TABLES, Problem
from multicut_xl.rolls import RollLot
from multicut_xl.settings import FORMAT_VERSION, SETTING_SPECS, Settings
from multicut_xl.tables import SETTINGS_BY_PERIOD, TABLE_SPECS

_LOOSE_TABLES = {name for name, spec in TABLE_SPECS.items() if spec.is_for_one_command}
_FIRST_BOOK_FORMAT = 3  # From this format on, a workbook holds only what is still open.


@dataclass(frozen=True)
class Source:
    """A source holds the input's grids, by the name of their table or setting.

    `found` collects the faults and the notes. `faulty` has the names whose fault has been reported already, and
    `version` is a workbook's format.
    """

    grids: dict[str, Grid]
    findings: Findings = field(default_factory=Findings)
    names_with_a_fault: frozenset[str] = frozenset()
    format_version: int = FORMAT_VERSION


class ImportedProblem(NamedTuple):
    """This is a problem as it was read from its input.

    `given` names the settings that the input or the overrides gave. The others are defaults, or stand-ins.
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
    reader = _ProblemReader(source, overrides, unit)
    if needs_machine:
        # A setting that was misspelt has its fault already, and is not reported as missing too.
        misspelt = {nearest_spelling(str(name), SETTING_SPECS) for name in overrides if name not in SETTING_SPECS}
        reader.check_required_settings(already_reported=source.names_with_a_fault | misspelt)
    problem = reader.read_problem()
    return ImportedProblem(problem, frozenset(reader.setting_values))


class _ProblemReader:
    """This reads one source into a problem, and gathers the faults on the way.

    `setting_cells` has the cells of each setting that is given. `setting_values` has the value of each that is filled
    in and has no fault, or that a table implies. `given_names` names those that the planner gave. The faults in
    `for_plan` stop only the jobs that plan by period, and not `cut`.
    """

    def __init__(self, source: Source, overrides: Mapping[str, Any], default_unit: str) -> None:
        """Find the columns of each table, and read the settings and the machines.

        `tables_present` also names the tables that could not be read, so that none is reported as missing too. Each
        of the `tables` reads its numbers with the decimal mark of its own file, and with sizes in `unit`.
        """
        self.found = source.findings
        self.for_plan = Findings()
        self.version = source.format_version

        grids = without_stale_example_rows(source.grids, overrides, self.found)
        # A loose table, such as what ran today, is no part of the problem, and is read by itself.
        self.grids = {name: grid for name, grid in grids.items() if name not in _LOOSE_TABLES}
        tables, unreadable = read_tables(self.grids, source.format_version, self.found)
        self.tables_present = {*tables, *unreadable, *source.names_with_a_fault}

        self.setting_cells = gather_settings(self.grids, overrides, self.found)
        self.unit = self._read_unit(default_unit)
        notations = notations_by_file(tables.values(), self.setting_cells.values(), self.unit)
        self.tables = {name: NumberReader(table, notations[table.grid.file]) for name, table in tables.items()}
        self.setting_values = self._read_settings(notations[MAIN_FILE])
        self.given_names = frozenset(self.setting_values)

        self.machines = read_machines(self.tables["machines"]) if "machines" in tables else MachineTable()

    def check_required_settings(self, already_reported: Set[str]) -> None:
        """Add a fault for each required setting that is empty, or that is missing and not `already_reported`."""
        for name in self._needed_settings():
            meaning = _meaning_of(name)
            given = self.setting_cells.get(name)
            if given and not given.is_filled:
                self.found.add_fault(given.message_here(f"{name} is empty. Give the {meaning}."))
            elif not given and name not in already_reported:
                advice = f"Give it in a cell named {name}, as --set {name}=VALUE, or as a keyword in Python."
                self.found.add_fault(Fault(f"The setting {name} is missing: the {meaning}. {advice}"))

    def read_problem(self) -> Problem:
        """Read and check every table, and return the problem. Raise all the faults together."""
        if "items" not in self.tables:  # That has its fault already, and only the machines can still be checked.
            self._check_machines(self._mill(lots=(), winder=False))
            raise self.found.as_error()

        demand = self._read_demand()
        typed_catalogue = demand.catalogue
        catalogue = with_grades_split_by_grammage(typed_catalogue)
        demand = replace(demand, catalogue=catalogue)
        lots = self._read_lots(demand)

        mill = replace(self._mill(lots, catalogue.is_for_winder), typed_grades=catalogue.typed_grades)
        check_items(demand, mill)
        note_oddities(typed_catalogue, self.unit, widest_roll=max(mill.roll_widths, default=0))
        self._check_machines(mill)
        history = read_history(self.tables["history"], catalogue) if "history" in self.tables else ()
        if not demand.calendar.labels or not catalogue.items:  # That has its fault, and no more can be checked.
            raise self.found.as_error()

        problem = self._problem_with_periods(demand)
        lots_with_width = tuple(lot for lot in lots if lot.width > 0)  # A width with a fault is NaN.
        problem = replace(problem, rolls_table=lots_with_width, history=history)
        problem = self._with_fixed_runs(problem, demand)
        # The checks of the week look up each machine's mounted roll, which fails for a done run on an unknown roll.
        problem_to_check = without_done_runs_on_unknown_rolls(problem)
        self.for_plan.faults.extend(planning_faults(problem_to_check, self.setting_cells, self.machines))
        return self._finish(problem, demand)

    def _finish(self, problem: Problem, demand: Demand) -> Problem:
        """Raise the faults if there are any. Otherwise return the problem with its notes and the preset's costs.

        The faults `for_plan` alone are not raised, as `cut` can still run. A `ClosedWeek` carries them instead.
        """
        found = self.found
        if found.faults:
            found.faults.extend(self.for_plan.faults)
            raise found.as_error()
        found.notes.extend(calendar_notes(problem, demand.calendar, self.setting_cells))
        problem = replace(
            problem,
            warnings=found.note_messages(),
            column_readings=found.column_readings(),
            chosen_role_by_header=found.chosen_roles_by_header(),
        )
        problem = with_preset_costs(problem, self.given_names)
        if not self.for_plan.faults:
            return problem
        contents = {attribute.name: getattr(problem, attribute.name) for attribute in fields(problem)}
        return UnplannableProblem(**contents, faults=self.for_plan.as_error().faults)

    def _read_unit(self, default_unit: str) -> str:
        """Return the setting `unit`, or the default if that is missing, is empty or has a fault."""
        if "unit" not in self.setting_cells:
            return default_unit
        unit = read_setting("unit", self.setting_cells["unit"], Notation(), self.found)
        return unit if unit else default_unit

    def _read_settings(self, notation: Notation) -> dict[str, Any]:
        """Return the value of each setting that is filled in and has no fault."""
        values = {}
        for name, given in self.setting_cells.items():
            value = read_setting(name, given, notation, self.found)
            if value is not None:
                values[name] = value
        return values

    def _needed_settings(self) -> list[str]:
        """Return the required settings, less those that the machines or the rolls give in their place."""
        given_by_tables = {name for name in REQUIRED_SETTINGS if self.machines.all_machines_give(name)}
        if "rolls" in self.tables_present:
            given_by_tables.add("roll_width")
        return [name for name in REQUIRED_SETTINGS if name not in given_by_tables]

    def _read_demand(self) -> Demand:
        """Read the items with their machines and stock, the periods, the forecast and the order lines."""
        # A book is a workbook that is kept from day to day, so its orders and its forecast may both be empty.
        is_a_book = self.version >= _FIRST_BOOK_FORMAT and "orders" in self.grids and "demand" in self.grids
        layout = DemandLayout(
            forecast_may_be_in_items="demand" not in self.tables_present,
            needs_forecast="orders" not in self.tables_present and not is_a_book,
            is_a_running_order_book=is_a_book,
        )
        start_date = self.setting_values.get("start_date")
        start = date.fromisoformat(start_date) if start_date else None
        demand = read_demand(self.tables, layout, start, underrun=self.setting_values.get("underrun", 0.0))
        catalogue = with_known_machines(demand.catalogue, self.machines.names)
        if self._stock_was_counted():
            catalogue = with_counted_stock(catalogue, self.tables.get("stock"))
        if demand.is_firm:  # Dated orders are no guess, so all periods are firm unless the planner says otherwise.
            self.setting_values.setdefault("firm_periods", len(demand.calendar.labels))
        return replace(demand, catalogue=catalogue)

    def _stock_was_counted(self) -> bool:
        """Say whether the table `stock` is a count that replaces the items' own stock.

        It is if it has rows. An empty export is one too, and says that nothing is in stock. But an empty table in the
        workbook itself is just not in use.
        """
        if "stock" not in self.grids:
            return False
        grid = self.grids["stock"]
        has_rows = "stock" in self.tables  # `read_tables` leaves out an optional table with no rows.
        is_in_the_workbook = grid.sheet and not grid.file
        return has_rows or not is_in_the_workbook

    def _read_lots(self, demand: Demand) -> tuple[RollLot, ...]:
        """Return the lots of paper in the table `rolls`, if any, and put their widths in the setting `roll_width`."""
        if "rolls" not in self.tables:
            return ()
        lots = read_rolls(self.tables["rolls"], demand.catalogue, demand.calendar, self.for_plan)
        widths = {lot.width for lot in lots if lot.width > 0}
        if widths:
            self._replace_roll_widths(widths)
        return lots

    def _replace_roll_widths(self, widths: set[float]) -> None:
        """Make these widths the setting `roll_width`, with a note if an override asked for others."""
        if "roll_width" in self.setting_values:
            given = self.setting_cells["roll_width"]
            if given.is_override and set(self.setting_values["roll_width"]) != widths:
                self.found.notes.append(given.message_here("This was not used, as the table of rolls replaces it."))
        self.setting_values["roll_width"] = tuple(sorted(widths, reverse=True))
        self.given_names -= {"roll_width"}  # The value is now the table's, and no longer one that the planner gave.

    def _settings(self, widest_item: float = 0.0) -> Settings:
        """Return the settings that are the same in every period.

        A required one that is missing gets a stand-in, so that reading can go on: a roll that just takes the widest
        item, and the most slitters and cutters that any machine's row gives, or else 1.
        """
        slitters = [row.own_settings.get("slitters", 1) for row in self.machines.rows]
        cutters = [row.own_settings.get("cutters", 1) for row in self.machines.rows]
        edge_trim = self.setting_values.get("edge_trim", 0)
        stand_ins = Settings(
            roll_width=(widest_item + edge_trim,),
            slitters=max(slitters, default=1),
            cutters=max(cutters, default=1),
            unit=self.unit,
        )
        values = {name: value for name, value in self.setting_values.items() if name not in SETTINGS_BY_PERIOD}
        return replace(stand_ins, **values)

    def _mill(self, lots: Sequence[RollLot], winder: bool) -> Mill:
        """Return the machines with their paper. With no table of machines, the settings describe one with no name."""
        settings = self._settings()
        rows = self.machines.rows if self.machines.rows else (MachineRow(""),)
        machines = [Machine.of(row, settings) for row in rows]
        return Mill(machines, lots, self.setting_values.get("roll_width", ()), self.unit, winder)

    def _check_machines(self, mill: Mill) -> None:
        """Add a fault for each machine whose figures leave it no run at all."""
        for machine in mill.machines:
            cells = self.machines.setting_cells_of(machine.name, self.setting_cells)
            check_machine(machine, mill, cells, self.found)

    def _problem_with_periods(self, demand: Demand) -> Problem:
        """Return the problem with its demand and each period's figures, but as yet with no lots or fixed runs."""
        catalogue = demand.catalogue
        calendar = demand.calendar
        period_count = len(calendar.labels)
        rules = read_period_rules(
            self.setting_values, self.setting_cells, self.tables.get("periods"), self.machines, calendar, self.found
        )
        done = self._checked_done_periods(period_count)
        period_tables = self._read_period_tables(demand)
        actuals = read_actuals_table(self.tables["actuals"], demand, done) if "actuals" in self.tables else ()
        widths = [item.width for item in catalogue.items if item.width > 0]
        widest_item = max(widths, default=1.0)  # If every width has a fault, any size above 0 lets the checks go on.
        settings = self._settings(widest_item)
        problem = Problem(
            settings=settings,
            items=catalogue.items,
            periods=calendar.labels,
            forecast=demand.forecast,
            item_period_tables=period_tables,
            lines=tuple(line for line in demand.lines if line.period < period_count),
            lines_due_later=tuple(line for line in demand.lines if line.period >= period_count),
            completed_lines=tuple(demand.closed_lines),
            actuals=actuals,
            is_winder=catalogue.is_for_winder,
            machines_table=self.machines.rows,
            given_setting_names=self.given_names,
            typed_grade_of=catalogue.typed_grades,
        )
        return with_period_rules(problem, rules)

    def _read_period_tables(self, demand: Demand) -> dict[str, Floats]:
        """Return each optional table of items by periods that holds any value, by its name."""
        arrays = {}
        for name in ITEM_PERIOD_TABLES:
            if name in self.tables:
                values = read_by_item_and_period(self.tables[name], demand)
                if not np.isnan(values).all():
                    arrays[name] = values
        return arrays

    def _checked_done_periods(self, period_count: int) -> int:
        """Return the setting `done_periods`. If its value cannot hold, add a fault, drop the setting and return 0."""
        done: int = self.setting_values.get("done_periods", 0)
        if not done:
            return 0
        given = self.setting_cells["done_periods"]
        is_in_a_workbook = given.place.sheet and self.tables["items"].table.is_named_range
        is_in_a_book = is_in_a_workbook and self.version >= _FIRST_BOOK_FORMAT
        if not is_in_a_book and done <= period_count:
            return done

        if is_in_a_book:
            text = "A workbook of this format holds only what is still open, and has no done periods."
            self.found.add_fault(given.message_here(f"{text} Clear this cell, and close each day when it is over."))
        else:
            self.found.add_fault(
                given.message_here(f"done_periods is {done}, but there are only {period_count}. Lower it.")
            )
        del self.setting_values["done_periods"]
        return 0

    def _with_fixed_runs(self, problem: Problem, demand: Demand) -> Problem:
        """Return the problem with its fixed runs. They are checked against the machines only if all else is sound."""
        if "fixed_runs" not in self.tables:
            return problem
        has_needed_settings = all(name in self.setting_values for name in self._needed_settings())
        all_else_is_sound = has_needed_settings and not self.found.faults
        numbers = self.tables["fixed_runs"]
        reader = RunReader(
            numbers, demand.catalogue, self.machines.names, demand.calendar.find_period, problem.done_period_count
        )
        runs_with_rows = reader.read()
        problem = replace(problem, fixed_runs=tuple(run for run, _ in runs_with_rows))
        if all_else_is_sound:
            check_runs(numbers.table, runs_with_rows, problem, problem.done_period_count, self.for_plan)
        return problem


def _meaning_of(setting: str) -> str:
    """Return the first sentence of a setting's help, with a small first letter so that it can follow "the"."""
    sentence, _, _ = SETTING_SPECS[setting].help.partition(".")
    return sentence[0].lower() + sentence[1:]
