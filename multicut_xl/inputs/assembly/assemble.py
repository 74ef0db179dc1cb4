"""The one reader: named grids and overrides to a checked `Problem`."""

from __future__ import annotations

import gc
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from multicut_xl.faults import Fault
from multicut_xl.inputs.assembly.by_period import read_rules
from multicut_xl.inputs.assembly.checks import Mill, check_items, check_machine
from multicut_xl.inputs.assembly.demand import Demand, Expected, read_demand
from multicut_xl.inputs.assembly.example_rows import without_example
from multicut_xl.inputs.assembly.fixed_runs import RunReader
from multicut_xl.inputs.assembly.given_settings import REQUIRED, gather, read_setting
from multicut_xl.inputs.assembly.given_tables import notations, read_tables
from multicut_xl.inputs.assembly.grades import with_grammages_apart
from multicut_xl.inputs.assembly.machines import MachineTable, read_machines, with_known_machines
from multicut_xl.inputs.assembly.oddities import note_oddities
from multicut_xl.inputs.assembly.period_rules import with_rules
from multicut_xl.inputs.assembly.rolls import read_rolls
from multicut_xl.inputs.assembly.run_checks import check_runs
from multicut_xl.inputs.assembly.side_tables import read_by_item_and_period, read_done_actuals, read_history
from multicut_xl.inputs.assembly.stock import with_counted_stock
from multicut_xl.inputs.assembly.week_checks import ClosedWeek, calendar_notes, week_faults
from multicut_xl.inputs.cells.grids import Grid
from multicut_xl.inputs.cells.numbers import Notation
from multicut_xl.inputs.cells.values import Findings, nearest
from multicut_xl.inputs.tables.figures import Numbers
from multicut_xl.machines import Machine, MachineRow
from multicut_xl.preset import with_preset
from multicut_xl.problem import PERIOD_TABLES, Problem
from multicut_xl.rolls import Lot
from multicut_xl.settings import FORMAT_VERSION, SPECS, Settings
from multicut_xl.tables import BY_PERIOD, TABLE_SPECS

_LOOSE_TABLES = {name for name, spec in TABLE_SPECS.items() if spec.loose}
_AS_OF_THIS_MORNING = 3  # From this format on, a workbook holds only what is still open.


@dataclass(frozen=True)
class Source:
    """Grids by their input's name. `faulty` names have been reported already; `version` is a workbook's format."""

    grids: dict[str, Grid]
    found: Findings = field(default_factory=Findings)
    faulty: frozenset[str] = frozenset()
    version: int = FORMAT_VERSION


class Imported(NamedTuple):
    """A problem as it was read from its input.

    `given` names the settings that the input or the overrides gave. The others are defaults, or stand-ins.
    """

    problem: Problem
    given: frozenset[str]


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Pause the garbage collector.

    Rows hold no cycles, and Python's search for some would take a third of the time that a long table needs.
    """
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_no_garbage_collection()
def assemble(source: Source, overrides: Mapping[str, Any], unit: str = "mm", needs_machine: bool = True) -> Imported:
    """Read everything, and raise `InputError` with every fault at once. Sizes are in `unit` unless a setting says."""
    reading = _Reading(source, overrides, unit)
    if needs_machine:
        misspelt = {nearest(str(name), SPECS) for name in overrides if name not in SPECS}
        reading.check_required(reported=source.faulty | misspelt)
    problem = reading.problem()
    return Imported(problem, frozenset(reading.values))


class _Reading:
    """One input on its way to a problem.

    `given` has each setting's cells, and `values` the value of each that is filled in and has no fault. The faults in
    `for_plan` stop only the jobs that plan by period.
    """

    def __init__(self, source: Source, overrides: Mapping[str, Any], unit: str) -> None:
        self.found = source.found
        self.for_plan = Findings()
        self.version = source.version
        grids = without_example(source.grids, overrides, self.found)
        self.grids = {name: grid for name, grid in grids.items() if name not in _LOOSE_TABLES}
        tables, unread = read_tables(self.grids, source.version, self.found)
        self.present = {*tables, *unread, *source.faulty}
        self.given = gather(self.grids, overrides, self.found)
        own_unit = read_setting("unit", self.given["unit"], Notation(), self.found) if "unit" in self.given else None
        self.unit = own_unit or unit
        marks = notations(tables.values(), self.given.values(), self.unit)
        self.numbers = {name: Numbers(table, marks[table.grid.file]) for name, table in tables.items()}
        values = {name: read_setting(name, one, marks[""], self.found) for name, one in self.given.items()}
        self.values = {name: value for name, value in values.items() if value is not None}
        self.typed = frozenset(self.values)
        self.machines = read_machines(self.numbers["machines"]) if "machines" in tables else MachineTable()

    def check_required(self, reported: Set[str]) -> None:
        """Ask for each setting that a plan needs, unless it is among those that have a fault already."""
        for name in self._needed_settings():
            help = SPECS[name].help[0].lower() + SPECS[name].help[1:].partition(".")[0]
            if name not in self.given and name not in reported:
                advice = f"Give it in a cell named {name}, as --set {name}=VALUE, or as a keyword in Python."
                self.found.add(Fault(f"The setting {name} is missing: the {help}. {advice}"))
            elif name in self.given and not self.given[name].filled:
                self.found.add(self.given[name].fault(f"{name} is empty. Give the {help}."))

    def problem(self) -> Problem:
        """Read and check every table, and return the problem. Raise all the faults together."""
        found = self.found
        if "items" not in self.numbers:
            self._check_machines(self._mill((), winder=False))
            raise found.error()
        demand = self._demand()
        as_typed = demand.catalogue
        demand = replace(demand, catalogue=with_grammages_apart(as_typed))
        lots = self._lots(demand)
        mill = replace(self._mill(lots, as_typed.winder), typed_grades=demand.catalogue.typed_grades)
        check_items(demand, mill)
        note_oddities(as_typed, self.unit, max(mill.roll_widths, default=0))
        self._check_machines(mill)
        history = read_history(self.numbers["history"], demand.catalogue) if "history" in self.numbers else ()
        if not demand.calendar.labels or not demand.catalogue.items:
            raise found.error()
        sound_lots = tuple(lot for lot in lots if lot.width > 0)
        problem = replace(self._on_its_calendar(demand), lots=sound_lots, history=history)
        problem = self._with_fixed_runs(problem, demand)
        self.for_plan.faults.extend(week_faults(problem, self.given, self.machines))
        if found.faults:
            found.faults.extend(self.for_plan.faults)
            raise found.error()
        found.notes.extend(calendar_notes(problem, demand.calendar, self.given))
        problem = replace(
            problem, warnings=found.warnings(), columns=found.column_readings(), column_choices=found.chosen_roles()
        )
        problem = with_preset(problem, self.typed)
        if self.for_plan.faults:
            own = {one.name: getattr(problem, one.name) for one in fields(problem)}
            return ClosedWeek(**own, faults=self.for_plan.error().faults)
        return problem

    def _needed_settings(self) -> list[str]:
        """Return the required settings, less those that a table gives in their place."""
        tabled = {name for name in REQUIRED if self.machines.all_give(name)}
        if "rolls" in self.present:
            tabled.add("roll_width")
        return [name for name in REQUIRED if name not in tabled]

    def _demand(self) -> Demand:
        is_a_book = self.version >= _AS_OF_THIS_MORNING and {"orders", "demand"} <= self.grids.keys()
        expected = Expected("demand" not in self.present, not ("orders" in self.present or is_a_book), is_a_book)
        start = date.fromisoformat(self.values["start_date"]) if "start_date" in self.values else None
        demand = read_demand(self.numbers, expected, start, self.values.get("underrun", 0.0))
        catalogue = with_known_machines(demand.catalogue, self.machines.names)
        if self._has_a_count():
            catalogue = with_counted_stock(catalogue, self.numbers.get("stock"))
        if demand.firm:
            self.values.setdefault("firm_periods", len(demand.calendar.labels))
        return replace(demand, catalogue=catalogue)

    def _has_a_count(self) -> bool:
        """Say whether the stock was counted. An export with no rows says that there is none."""
        grid = self.grids.get("stock")
        if not grid:
            return False
        is_in_the_workbook = grid.sheet and not grid.file
        return "stock" in self.numbers or not is_in_the_workbook

    def _lots(self, demand: Demand) -> tuple[Lot, ...]:
        """Read the rolls, whose widths then replace the setting `roll_width`."""
        if "rolls" not in self.numbers:
            return ()
        lots = read_rolls(self.numbers["rolls"], demand.catalogue, demand.calendar, self.for_plan)
        widths = tuple(sorted({lot.width for lot in lots if lot.width > 0}, reverse=True))
        if not widths:
            return lots
        if "roll_width" in self.values:
            given = self.given["roll_width"]
            if given.typed and set(self.values["roll_width"]) != set(widths):
                self.found.notes.append(given.fault("This was not used, as the table of rolls replaces it."))
        self.values["roll_width"] = widths
        self.typed -= {"roll_width"}
        return lots

    def _settings(self, widest_item: float = 0.0) -> Settings:
        """Return the settings that are the same in every period. A required one that is missing gets a stand-in."""
        rows = self.machines.rows
        stand_ins = Settings(
            roll_width=(widest_item + self.values.get("edge_trim", 0),),
            slitters=max((row.own.get("slitters", 1) for row in rows), default=1),
            cutters=max((row.own.get("cutters", 1) for row in rows), default=1),
            unit=self.unit,
        )
        return replace(stand_ins, **{name: value for name, value in self.values.items() if name not in BY_PERIOD})

    def _mill(self, lots: Sequence[Lot], winder: bool) -> Mill:
        settings = self._settings()
        machines = [Machine.of(row, settings) for row in self.machines.rows or [MachineRow("")]]
        return Mill(machines, lots, self.values.get("roll_width", ()), self.unit, winder)

    def _check_machines(self, mill: Mill) -> None:
        for machine in mill.machines:
            check_machine(machine, mill, self.machines.given_for(machine.name, self.given), self.found)

    def _on_its_calendar(self, demand: Demand) -> Problem:
        """Return the problem with all that goes by period, but for its paper and its fixed runs."""
        numbers = self.numbers
        catalogue = demand.catalogue
        periods = demand.calendar.labels
        rules = read_rules(self.values, self.given, numbers.get("periods"), self.machines, demand.calendar, self.found)
        done = self._done_periods(len(periods))
        tables = {name: read_by_item_and_period(numbers[name], demand) for name in PERIOD_TABLES if name in numbers}
        problem = Problem(
            self._settings(max((item.width for item in catalogue.items if item.width > 0), default=1.0)),
            catalogue.items,
            periods,
            demand.forecast,
            {name: table for name, table in tables.items() if not np.isnan(table).all()},
            lines=tuple(line for line in demand.lines if line.period < len(periods)),
            later_lines=tuple(line for line in demand.lines if line.period == len(periods)),
            closed_lines=tuple(demand.closed),
            actuals=read_done_actuals(numbers["actuals"], demand, done) if "actuals" in numbers else (),
            winder=catalogue.winder,
            machine_rows=self.machines.rows,
            given=self.typed,
            typed_grades=catalogue.typed_grades,
        )
        return with_rules(problem, rules)

    def _done_periods(self, periods: int) -> int:
        """Return how many periods are over, which is none after a fault."""
        done: int = self.values.get("done_periods", 0)
        if not done:
            return 0
        given = self.given["done_periods"]
        is_in_a_workbook = given.place.sheet and self.numbers["items"].table.is_named_range
        if self.version >= _AS_OF_THIS_MORNING and is_in_a_workbook:
            text = "A workbook of this format holds only what is still open, and has no done periods."
            self.found.add(given.fault(f"{text} Clear this cell, and close each day when it is over."))
        elif done > periods:
            self.found.add(given.fault(f"done_periods is {done}, but there are only {periods}. Lower it."))
        else:
            return done
        del self.values["done_periods"]
        return 0

    def _with_fixed_runs(self, problem: Problem, demand: Demand) -> Problem:
        """Read the fixed runs. They are checked against the machines only if all else is sound."""
        if "fixed_runs" not in self.numbers:
            return problem
        is_sound = not self.found.faults and all(name in self.values for name in self._needed_settings())
        numbers = self.numbers["fixed_runs"]
        runs = RunReader(numbers, demand.catalogue, self.machines.names, demand.calendar.find, problem.done).read()
        problem = replace(problem, fixed_runs=tuple(typed.run for typed in runs))
        if is_sound:
            check_runs(numbers.table, runs, problem, problem.done, self.for_plan)
        return problem
