"""This module checks that the machines can run the planner's fixed runs.

A run is done if its period is over, and is then taken as it was. A lane group is the lanes of one item, and has one row
in the table. A machine's mounted roll is the one that is on it. A column's role is what the column holds, such as
"width".
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from multicut_xl.inputs.assembly.checks import broken_limit_text
from multicut_xl.inputs.assembly.fixed_runs import RUN_EPSILON, RunWithRows
from multicut_xl.inputs.assembly.rolls import roll_name
from multicut_xl.inputs.cells.values import Findings, number_text
from multicut_xl.inputs.tables.table import Row, Table
from multicut_xl.problem import Problem
from multicut_xl.rolls import Roll
from multicut_xl.runs import Run

_SCHEDULE_ROUNDING = 1e-4  # Minutes or web length that were copied from a schedule may be this much too high.


class _Objection(NamedTuple):
    """An objection says what is wrong with a run. It points at the column `role`, in one lane group's row."""

    group_index: int
    role: str
    reason: str
    advice: str


def check_runs(
    table: Table, runs: Sequence[RunWithRows], problem: Problem, done_period_count: int, plan_only_findings: Findings
) -> None:
    """Check each run against its machine, its period and the paper. The `runs` are sorted by period.

    `done_period_count` is more than the problem's own count while the planner is reporting what ran today.

    The `cut` job ignores periods. So faults about a period's time and paper go to `plan_only_findings`, which stop only
    the `plan` job.
    """
    # The problem holds its own copy of the runs. `_check_period` looks up each machine's mounted roll from the done
    # runs in that copy, so their rolls must be known. A run that is dropped here still gets its fault, from `runs`.
    problem = without_done_runs_on_unknown_rolls(problem)
    runs_on_known_rolls = _check_rolls_and_machines(table, runs, problem, done_period_count)

    table_for_plan = _with_faults_going_to(plan_only_findings, table)
    runs_to_come = [entry for entry in runs_on_known_rolls if entry.run.period >= done_period_count]
    for period, runs_of_period in groupby(runs_to_come, lambda entry: entry.run.period):
        _check_period(table_for_plan, runs_of_period, problem, period)
    _check_paper(table_for_plan, runs_on_known_rolls, problem, done_period_count)


def _check_rolls_and_machines(
    table: Table, runs: Sequence[RunWithRows], problem: Problem, done_period_count: int
) -> list[RunWithRows]:
    """Return the runs on rolls that the mill has, and check each against its machine. Any other run gets a fault."""
    runs_on_known_rolls = []
    for run, rows in runs:
        roll = _roll_named_by(problem, run)
        mill_has_the_roll = roll in problem.paper.index_of_roll
        if mill_has_the_roll:
            runs_on_known_rolls.append(RunWithRows(run, rows))
            _check_against_machine(table, run, rows, problem, is_done=run.period < done_period_count)
        else:
            table.add_fault(rows[0], table["roll_width"], _no_such_roll_text(problem, roll))
    return runs_on_known_rolls


def _with_faults_going_to(other_findings: Findings, table: Table) -> Table:
    """Return a copy of the table that adds its faults to `other_findings`, and all else where the table does."""
    mixed_findings = replace(table.findings, faults=other_findings.faults)  # It shares the lists, and copies none.
    return replace(table, findings=mixed_findings)


def without_done_runs_on_unknown_rolls(problem: Problem) -> Problem:
    """Return the problem without the done runs whose roll the mill does not have, so that the rest can be checked.

    The done runs are the fixed runs of the periods that are over. A machine's last one says which roll is mounted on
    it, and that must be one of the mill's.
    """
    unknown = [run for run in problem.done_runs if _roll_named_by(problem, run) not in problem.paper.index_of_roll]
    if not unknown:
        return problem
    return replace(problem, fixed_runs=tuple(run for run in problem.fixed_runs if run not in unknown))


def _roll_named_by(problem: Problem, run: Run) -> Roll:
    """Return the roll of a run's width and of its first item's grade, whether or not the mill has such a roll."""
    first_item = problem.items[run.lane_groups[0].item]
    return Roll(first_item.grade, round(run.roll_width, 6))  # The widths of the mill's rolls are rounded so too.


def _no_such_roll_text(problem: Problem, roll: Roll) -> str:
    """Return the message for a run on a roll that the mill does not have, with the widths that it has of that grade."""
    widths = ", ".join(number_text(other.width) for other in problem.paper.rolls if other.grade == roll.grade)
    where = "the rolls" if problem.rolls_table else "the setting roll_width"
    return f"There is no {roll_name(roll)} roll, only {widths}. Correct the width, or add it to {where}."


def _check_against_machine(table: Table, run: Run, rows: Sequence[Row], problem: Problem, is_done: bool) -> None:
    """Add a fault for each limit that a run breaks, or only a note if the run `is_done`."""
    objections = [*_width_objections(problem, run), *_cutter_objections(problem, run)]
    for group_index in range(len(run.lane_groups)):
        objections += _item_objections(problem, run, group_index)
        objections += _length_objections(problem, run, group_index, is_done)
    for objection in objections:
        row = rows[objection.group_index]
        column = table.column(objection.role) or table["length"]  # The table may have no column "cuts".
        if is_done:
            table.add_note(row, column, f"{objection.reason} The run is done, and was counted as it stands.")
        else:
            table.add_fault(row, column, f"{objection.reason} {objection.advice}")


def _width_objections(problem: Problem, run: Run) -> Iterator[_Objection]:
    """Yield an objection if the roll is too wide for the machine, or the lanes are too wide, too narrow or too many."""
    machine = problem.machines[run.machine]
    unit = problem.settings.unit
    on_machine = f" on {machine.name}" if machine.name else ""
    last_group_index = len(run.lane_groups) - 1
    lane_count = sum(group.lane_count for group in run.lane_groups)
    width_of_lanes = sum(group.lane_count * problem.item_widths[group.item] for group in run.lane_groups)
    width_used = width_of_lanes + (lane_count - 1) * machine.blade_width
    usable_width = run.roll_width - machine.edge_trim
    trim = run.roll_width - width_used

    if machine.max_roll_width is not None and not machine.takes_roll(run.roll_width):
        limit = f"max_roll_width{on_machine} is {number_text(machine.max_roll_width)}"
        reason = f"The roll is {number_text(run.roll_width)} {unit} wide, but {limit}."
        yield _Objection(0, "roll_width", reason, "Use a narrower roll.")
    if width_used > usable_width + RUN_EPSILON:
        lanes_take = f"The run's lanes take {number_text(width_used)} {unit}"
        if machine.blade_width:
            lanes_take += " with the blades"
        roll_has = f"the roll has {number_text(usable_width)}"
        if machine.edge_trim:
            roll_has += f" within its edge trim{on_machine}"
        yield _Objection(
            last_group_index, "lanes", f"{lanes_take}, but {roll_has}.", "Take a lane out, or use a wider roll."
        )
    if machine.max_trim is not None and trim > machine.max_trim + RUN_EPSILON:
        limit = f"max_trim{on_machine} is {number_text(machine.max_trim)}"
        reason = f"The run leaves {number_text(trim)} {unit} unused, but {limit}."
        yield _Objection(last_group_index, "lanes", reason, "Add a lane, or use a narrower roll.")
    if lane_count > machine.slitters:
        reason = f"The run has {lane_count} lanes, but the slitters{on_machine} allow {machine.slitters}."
        yield _Objection(last_group_index, "lanes", reason, "Take some out.")


def _cutter_objections(problem: Problem, run: Run) -> Iterator[_Objection]:
    """Yield an objection if a run needs more cutters than its machine has.

    Each item needs one. If the machine shares cutters, neighbours of equal length need only one between them.
    """
    machine = problem.machines[run.machine]
    lengths = [problem.items[group.item].length for group in run.lane_groups]
    shares_cutters = machine.share_cutters == "yes"
    if shares_cutters:
        lengths = [length for length, _ in groupby(lengths)]  # 700, 700, 900, 700 become 700, 900, 700.
    cutters_needed = len(lengths)
    if cutters_needed <= machine.cutters:
        return
    would_fit_in_another_order = shares_cutters and len(set(lengths)) <= machine.cutters
    advice = "Put the items of equal length side by side." if would_fit_in_another_order else "Take an item out."
    name = machine.name if machine.name else "the machine"
    reason = f"The run needs {cutters_needed} cutters, but {name} has {machine.cutters}."
    last_group_index = len(run.lane_groups) - 1
    yield _Objection(last_group_index, "item", reason, advice)


def _item_objections(problem: Problem, run: Run, group_index: int) -> Iterator[_Objection]:
    """Yield an objection if one of a run's items does not go with its first item, or may not be cut on its machine."""
    machine = problem.machines[run.machine]
    first = problem.items[run.lane_groups[0].item]
    item = problem.items[run.lane_groups[group_index].item]
    if item.grade != first.grade:
        reason = f'{item.name} is of the grade "{item.grade}", but {first.name} of "{first.grade}".'
        yield _Objection(group_index, "item", reason, "One roll has one grade: give them a run each.")
    if item.reel_length != first.reel_length:
        reason = f"{item.name} and {first.name} have different reel lengths."
        yield _Objection(group_index, "item", reason, "One set has one length: give them a run each.")
    if item.machines and machine.name not in item.machines:
        reason = f"{machine.name} is not among the machines of {item.name}, which are {', '.join(item.machines)}."
        yield _Objection(group_index, "item", reason, "Move the run, or add the machine to the item.")
    sheet_length = None if problem.is_winder else item.length
    limit = machine.broken_limit(item.width, sheet_length)
    if limit:
        reason = broken_limit_text(item, machine, limit, problem.settings.unit)
        if machine.name:
            reason = f"On {machine.name}, {reason}"
        yield _Objection(group_index, "item", reason, "Move the run.")


def _length_objections(problem: Problem, run: Run, group_index: int, is_done: bool) -> Iterator[_Objection]:
    """Yield an objection if a run is too short for the cuts of one of its items. A run to come must hold one cut."""
    group = run.lane_groups[group_index]
    cuts = group.cuts_per_lane if is_done else max(group.cuts_per_lane, 1)
    length_needed = cuts * problem.cut_lengths[group.item]
    if length_needed <= run.length + RUN_EPSILON:
        return
    name = problem.items[group.item].name
    needed = f"{number_text(length_needed)} {problem.settings.web_unit}"
    too_long = f"{needed}, but the run is {number_text(run.length)} long."
    if cuts > 1:
        reason = f"{cuts} cuts of {name} take {too_long}"
        yield _Objection(group_index, "cuts", reason, "Lengthen the run, or lower the cuts.")
    else:
        yield _Objection(group_index, "length", f"One cut of {name} takes {too_long}", "Lengthen the run.")


def _check_period(table: Table, runs: Iterable[RunWithRows], problem: Problem, period: int) -> None:
    """Add a fault for each run whose machine does not work in the period.

    A run that overfills the period gets a fault too, and the runs after it are not checked.
    """
    label = problem.periods[period]
    mounted_roll_indexes = _mounted_roll_indexes(problem, period)
    total_length = 0.0
    minutes = [0.0] * len(problem.machines)  # By machine.
    for run, rows in runs:
        machine = problem.machines[run.machine]
        if not problem.is_machine_working[run.machine, period]:
            mill_is_open = problem.is_period_open[period]
            reason = f"{machine.name} has no hours on {label}" if mill_is_open else f"{label} is closed"
            table.add_fault(rows[0], table["period"], f"{reason}. Move the run, or open the period.")
            continue
        total_length += run.length
        roll_index = problem.roll_index_of(run)
        _add_minutes_of_run(minutes, problem, run, roll_index, mounted_roll_indexes)
        mounted_roll_indexes[run.machine] = roll_index
        excess = _excess_text(problem, run, total_length, minutes[run.machine])
        if excess:
            table.add_fault(rows[0], table["length"], f"With this, {label}'s fixed runs {excess}. Shorten or move one.")
            return


def _add_minutes_of_run(
    minutes: list[float], problem: Problem, run: Run, roll_index: int, mounted_roll_indexes: dict[int, int | None]
) -> None:
    """Add a run's setup, any change to its roll and its running time to `minutes`, which has a sum for each machine."""
    machine = problem.machines[run.machine]
    minutes[run.machine] += machine.setup_minutes
    mounted_roll_is_known = run.machine in mounted_roll_indexes
    if mounted_roll_is_known and mounted_roll_indexes[run.machine] != roll_index:
        minutes[run.machine] += machine.roll_change_minutes
    if machine.speed:
        minutes[run.machine] += run.length / machine.speed


def _mounted_roll_indexes(problem: Problem, period: int) -> dict[int, int | None]:
    """Return the index of the roll on each machine when the period starts, or None if the machine is empty.

    A machine that works in an earlier period is left out, and so is charged no change of roll for its first run: the
    plan may well end that earlier period on the right roll.
    """
    roll_indexes = {}
    for machine_index in range(len(problem.machines)):
        works_earlier = problem.is_machine_working[machine_index, :period].any()
        if not works_earlier:
            roll_indexes[machine_index] = problem.mounted_roll_indexes.get(machine_index)
    return roll_indexes


def _excess_text(problem: Problem, run: Run, total_length: float, minutes: float) -> str | None:
    """Return a clause such as "take 900 m, but its capacity is 800", or None if the run's period is not overfilled.

    `total_length` is that of all the period's runs so far, and `minutes` is their time on this run's machine.
    """
    machine = problem.machines[run.machine]
    capacity = problem.capacity[run.period]
    if total_length > capacity + RUN_EPSILON:
        length_taken = f"{number_text(total_length)} {problem.settings.web_unit}"
        return f"take {length_taken}, but its capacity is {number_text(capacity)}"
    working_minutes = problem.working_minutes[run.machine, run.period]
    if machine.speed and minutes > working_minutes + _SCHEDULE_ROUNDING:
        on_machine = f"on {machine.name} " if machine.name else ""
        return f"{on_machine}take {minutes:.1f} minutes with their stops, but it has {number_text(working_minutes)}"
    return None


def _check_paper(table: Table, runs: Sequence[RunWithRows], problem: Problem, done_period_count: int) -> None:
    """Add up the length that the runs take of each roll, and report the run at which that exceeds what has arrived.

    The `runs` are sorted by period. Each roll gets at most one note for the done runs, and one fault for those to come.
    """
    paper = problem.paper
    length_used = [0.0] * len(paper.rolls)
    reported = set()  # Each entry is a roll's index, and whether the run was done.
    for run, rows in runs:
        roll_index = problem.roll_index_of(run)
        length_used[roll_index] += run.length
        is_done = run.period < done_period_count
        arrived = paper.arrived_length_to_date[roll_index, run.period]
        if length_used[roll_index] <= arrived + _SCHEDULE_ROUNDING or (roll_index, is_done) in reported:
            continue
        reported.add((roll_index, is_done))
        amount = f"{number_text(length_used[roll_index])} {problem.settings.web_unit}"
        runs_take = f"With this, the runs take {amount} of the {roll_name(paper.rolls[roll_index])} roll"
        text = f"{runs_take}, but only {number_text(arrived)} is there by {problem.periods[run.period]}."
        if is_done:
            table.add_note(rows[0], table["length"], f"{text} The run is done, so check the stock of that roll.")
        else:
            table.add_fault(rows[0], table["length"], f"{text} Shorten or move the run, or add the paper to the rolls.")
