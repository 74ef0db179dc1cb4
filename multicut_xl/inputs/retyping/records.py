"""This module turns the parts of a problem into records. A record has the cells of one row, by their columns' names.

A rule gives the hours, capacity or paper cost of some periods, such as Fridays. The usual values hold in all others.
A lot is the paper in one row of the table `rolls`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

from multicut_xl.inputs.assembly.calendar import OVERDUE
from multicut_xl.inputs.assembly.line_terms import PIECES_FLOAT_ERROR
from multicut_xl.inputs.assembly.period_rules import USUAL, all_period_rules
from multicut_xl.inputs.cells.dates import possible_dates
from multicut_xl.inputs.cells.numbers import tonnes_of_sheet
from multicut_xl.inputs.retyping.settings import usual_period_values
from multicut_xl.problem import Item, OrderLine, PeriodRule, Problem
from multicut_xl.rolls import RollLot
from multicut_xl.tables import SETTINGS_BY_PERIOD

Record = dict[str, Any]

_NO_GRADE = "-"  # In the table `rolls`, this says that the paper has no grade.


def item_record(problem: Problem, item: Item) -> Record:
    """Return the cells of an item's row in the table `items`."""
    return vars(item) | {
        "item": item.name,
        "length": None if problem.is_winder else item.length,
        "grade": _typed_grade(problem, item.grade),
        "stock": _empty_if_zero(item.stock),
        "backlog": _empty_if_zero(item.backlog),
        "filler": _empty_if_zero(item.filler),
        "machines": ";".join(item.machines),
    }


def line_record(problem: Problem, line: OrderLine, by_weight: bool) -> Record:
    """Return the cells of an order line's row. With `by_weight`, a line that was given in tonnes is in tonnes again."""
    record = vars(line) | {
        "item": problem.items[line.item].name,
        "due": _due_text(problem, line),
        "priority": None if line.priority == 1 else line.priority,  # An empty cell means 1.
        "shipped": _empty_if_zero(line.shipped),
    }
    if by_weight:
        record |= _cells_in_tonnes(problem, line)
    return record


def _due_text(problem: Problem, line: OrderLine) -> str:
    """Return when a line is due. An overdue line keeps its date only if the periods have dates too."""
    is_overdue = line.period < 0
    if not is_overdue:
        return line.due if line.due else problem.periods[line.period]
    periods_have_dates = problem.settings.start_date or possible_dates(problem.periods[0])
    if periods_have_dates and possible_dates(line.due):
        return line.due
    return OVERDUE.text


def _cells_in_tonnes(problem: Problem, line: OrderLine) -> Record:
    """Return the cells that state a line in the tonnes that it was ordered in.

    Return {} if it was ordered in pieces, has partly shipped, has no known weight per piece, or has changed since.
    """
    if not line.tonnes_and_grammage or line.shipped:
        return {}
    item = problem.items[line.item]
    tonnes, line_grammage = line.tonnes_and_grammage  # The grammage is 0 if the line has none of its own.
    grammage = line_grammage if line_grammage else item.grammage
    if not grammage:
        return {}
    tonnes_per_piece = tonnes_of_sheet(item.width, item.length, grammage, problem.settings.unit)
    if not tonnes_per_piece:
        return {}
    # When the row is read back, this same formula gives its pieces, rounded up. That must be its quantity again.
    pieces = tonnes / tonnes_per_piece * (1 - PIECES_FLOAT_ERROR)
    rounds_up_to_quantity = line.quantity - 1 < pieces <= line.quantity
    if not rounds_up_to_quantity:
        return {}
    return {"quantity": None, "tonnes": tonnes, "grammage": None if grammage == item.grammage else grammage}


def lot_records(problem: Problem, by_weight: bool) -> Iterator[Record]:
    """Yield the rows of the table `rolls`. With `by_weight`, what was given by the tonne is by the tonne again."""
    all_items_have_grades = all(_typed_grade(problem, item.grade) for item in problem.items)
    for lot in problem.rolls_table:
        grade = _typed_grade(problem, lot.grade)
        if not grade and all_items_have_grades:
            grade = _NO_GRADE  # Where every item has a grade, an empty cell would be reported as a forgotten one.
        record = vars(lot) | {"grade": grade}
        if lot.arrival_after_plan:  # This is the date of paper that comes after the last period.
            record["from"] = lot.arrival_after_plan
        elif lot.period > 0:
            record["from"] = problem.periods[lot.period]
        if by_weight:
            record |= _lot_cells_in_tonnes(lot)
        yield record


def _lot_cells_in_tonnes(lot: RollLot) -> Record:
    """Return the cells that state a lot's amount and price in tonnes, where they were typed so."""
    cells: Record = {}
    # Each of these factors is the weight of a metre or foot of the roll, or None if no tonnes were typed.
    if lot.tonnes_per_web_for_amount:
        cells["available"] = None
        cells["tonnes"] = _without_float_error(lot.available * lot.tonnes_per_web_for_amount)
    if lot.tonnes_per_web_for_price and lot.price is not None:
        cells["price"] = None
        cells["price_per_tonne"] = _without_float_error(lot.price / lot.tonnes_per_web_for_price)
    return cells


def machine_records(problem: Problem) -> Iterator[Record]:
    """Yield the rows of the table `machines`. Each has only its machine's usual hours; `periods` has the others."""
    for row in problem.machines_table:
        record = {"machine": row.name, **row.own_settings}
        record["hours"] = None  # The own settings may list hours for every period, which do not belong in this row.
        usual_hours = usual_period_values(problem, row.name)  # This is {"hours": 12}, for example, or is empty.
        yield record | _with_no_limit_spelt_out(usual_hours)


def rule_records(rules: Iterable[PeriodRule]) -> Iterator[Record]:
    """Yield a row of the table `periods` for each rule, but not for the usual values, which are settings."""
    for rule in rules:
        if rule.when != USUAL:
            yield {"period": rule.when, "machine": rule.machine} | _with_no_limit_spelt_out(rule.values_by_setting)


def period_records(problem: Problem) -> Iterator[Record]:
    """Yield the rows of the table `periods`: one for each period, and then the rules of single machines.

    A setting that has one value for all periods is left out.
    """
    settings = {name: getattr(problem.settings, name) for name in SETTINGS_BY_PERIOD}
    for period, label in enumerate(problem.periods):
        values_of_period = {name: values[period] for name, values in settings.items() if len(values) > 1}
        yield {"period": label} | values_of_period
    machine_rules = [rule for rule in all_period_rules(problem) if rule.machine]
    yield from rule_records(machine_rules)


def fixed_run_records(problem: Problem) -> Iterator[Record]:
    """Yield a row for each item of each fixed run. Each machine's runs are numbered from 1 in each period."""
    for (period, machine), runs in groupby(problem.fixed_runs, lambda run: (run.period, run.machine)):
        for run_number, run in enumerate(runs, 1):
            for group in run.lane_groups:
                yield {
                    "period": problem.periods[period],
                    "machine": problem.machines[machine].name,
                    "run": run_number,
                    "roll_width": run.roll_width,
                    "length": run.length,
                    "item": problem.items[group.item].name,
                    "lanes": group.lane_count,
                    "cuts": group.cuts_per_lane,
                }


def actual_records(problem: Problem) -> Iterator[Record]:
    """Yield the rows of the table `actuals`, which gives each period and item by its name."""
    for actual in problem.actuals:
        yield vars(actual) | {"period": problem.periods[actual.period], "item": problem.items[actual.item].name}


def _typed_grade(problem: Problem, grade: str) -> str:
    """Return a grade as the planner typed it: `kraft` for `kraft 120 g/m²`, which was split off by grammage."""
    return problem.typed_grade_of.get(grade, grade)


def _empty_if_zero(number: float) -> float | None:
    return None if number == 0 else number


def _without_float_error(number: float) -> float:
    """Round to 12 digits, so that 5 tonnes that were turned into metres and back are not 4.999999999999999."""
    return float(f"{number:.12g}")


def _with_no_limit_spelt_out(values: Mapping[str, float]) -> Record:
    """Return the values with "no limit" for infinity. An empty cell would be read as the usual value instead."""
    return {name: "no limit" if math.isinf(value) else value for name, value in values.items()}
