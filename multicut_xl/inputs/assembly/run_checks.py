"""Whether the machines can run the planner's fixed runs. What has been run already is taken as it was."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from multicut_xl.inputs.assembly.checks import limit_text
from multicut_xl.inputs.assembly.fixed_runs import SLACK, TypedRun
from multicut_xl.inputs.assembly.rolls import roll_name
from multicut_xl.inputs.cells.values import Findings, figure
from multicut_xl.inputs.tables.table import Table
from multicut_xl.problem import Problem
from multicut_xl.rolls import Roll
from multicut_xl.runs import Run

_ROUNDING = 1e-4  # Of minutes or of web length, as a schedule shows them.


class _Objection(NamedTuple):
    """What is wrong with a run, and the lane and the column whose cell shows it."""

    lane: int
    role: str
    reason: str
    advice: str


def check_runs(table: Table, runs: Sequence[TypedRun], problem: Problem, done: int, for_plan: Findings) -> None:
    """Check the runs, of which those before the period `done` are over.

    `cut` has no periods, so what does not fit into one is a fault only `for_plan`.
    """
    known = []
    for typed in runs:
        run, rows = typed
        if text := _no_such_roll(problem, run):
            table.fault(rows[0], table["roll_width"], text)
            continue
        known.append(typed)
        is_done = run.period < done
        for objection in (*_width_objections(problem, run), *_item_objections(problem, run, is_done)):
            column = table.column(objection.role) or table["length"]
            if is_done:
                text = f"{objection.reason} The run is done, and was counted as it stands."
                table.note(rows[objection.lane], column, text)
            else:
                table.fault(rows[objection.lane], column, f"{objection.reason} {objection.advice}")
    table = replace(table, found=replace(table.found, faults=for_plan.faults))
    _check_periods(table, known, problem, done)
    _check_paper(table, known, problem, done)


def _no_such_roll(problem: Problem, run: Run) -> str:
    roll = Roll(problem.items[run.lanes[0].item].grade, round(run.roll_width, 6))
    if roll in problem.paper.index:
        return ""
    widths = ", ".join(figure(other.width) for other in problem.paper.rolls if other.grade == roll.grade)
    where = "the rolls" if problem.lots else "the setting roll_width"
    return f"There is no {roll_name(roll)} roll, only {widths}. Correct the width, or add it to {where}."


def _width_objections(problem: Problem, run: Run) -> Iterator[_Objection]:
    """Yield what keeps the lanes, side by side, off the machine."""
    machine = problem.machines[run.machine]
    unit = problem.settings.unit
    on = f" on {machine.name}" if machine.name else ""
    last = len(run.lanes) - 1
    across = sum(lane.lanes for lane in run.lanes)
    width = sum(lane.lanes * problem.width[lane.item] for lane in run.lanes) + (across - 1) * machine.blade_width
    room = run.roll_width - machine.edge_trim
    if not machine.takes_roll(run.roll_width):
        limit = f"max_roll_width{on} is {figure(machine.max_roll_width or 0)}"
        reason = f"The roll is {figure(run.roll_width)} {unit} wide, but {limit}."
        yield _Objection(0, "roll_width", reason, "Use a narrower roll.")
    if width > room + SLACK:
        takes = f"The run's lanes take {figure(width)} {unit}"
        if machine.blade_width:
            takes += " with the blades"
        has = f"the roll has {figure(room)}"
        if machine.edge_trim:
            has += f" within its edge trim{on}"
        yield _Objection(last, "lanes", f"{takes}, but {has}.", "Take a lane out, or use a wider roll.")
    if machine.max_trim is not None and run.roll_width - width > machine.max_trim + SLACK:
        leaves = f"The run leaves {figure(run.roll_width - width)} {unit} unused"
        reason = f"{leaves}, but max_trim{on} is {figure(machine.max_trim)}."
        yield _Objection(last, "lanes", reason, "Add a lane, or use a narrower roll.")
    if across > machine.slitters:
        reason = f"The run has {across} lanes, but the slitters{on} allow {machine.slitters}."
        yield _Objection(last, "lanes", reason, "Take some out.")
    lengths = [problem.items[lane.item].length for lane in run.lanes]
    shares_cutters = machine.share_cutters == "yes"
    cutters = len(list(groupby(lengths))) if shares_cutters else len(lengths)
    if cutters > machine.cutters:
        only_apart = shares_cutters and len(set(lengths)) <= machine.cutters
        advice = "Put the items of equal length side by side." if only_apart else "Take an item out."
        reason = f"The run needs {cutters} cutters, but {machine.name or 'the machine'} has {machine.cutters}."
        yield _Objection(last, "item", reason, advice)


def _item_objections(problem: Problem, run: Run, is_done: bool) -> Iterator[_Objection]:
    """Yield what is wrong with each of the run's items."""
    machine = problem.machines[run.machine]
    first = problem.items[run.lanes[0].item]
    for n, lane in enumerate(run.lanes):
        item = problem.items[lane.item]
        if item.grade != first.grade:
            reason = f'{item.name} is of the grade "{item.grade}", but {first.name} of "{first.grade}".'
            yield _Objection(n, "item", reason, "One roll has one grade: give them a run each.")
        if item.reel_length != first.reel_length:
            reason = f"{item.name} and {first.name} have different reel lengths."
            yield _Objection(n, "item", reason, "One set has one length: give them a run each.")
        if item.machines and machine.name not in item.machines:
            reason = f"{machine.name} is not among the machines of {item.name}, which are {', '.join(item.machines)}."
            yield _Objection(n, "item", reason, "Move the run, or add the machine to the item.")
        if limit := machine.broken_limit(item.width, None if problem.winder else item.length):
            reason = limit_text(item, machine, limit, problem.settings.unit)
            yield _Objection(n, "item", f"On {machine.name}, {reason}" if machine.name else reason, "Move the run.")
        cuts = lane.cuts if is_done else max(lane.cuts, 1)
        needs = cuts * problem.web_length[lane.item]
        if needs > run.length + SLACK:
            too_long = f"{figure(needs)} {problem.settings.web_unit}, but the run is {figure(run.length)} long."
            if cuts > 1:
                reason = f"{cuts} cuts of {item.name} take {too_long}"
                yield _Objection(n, "cuts", reason, "Lengthen the run, or lower the cuts.")
            else:
                yield _Objection(n, "length", f"One cut of {item.name} takes {too_long}", "Lengthen the run.")


def _check_periods(table: Table, runs: Sequence[TypedRun], problem: Problem, done: int) -> None:
    """Check that each period to come is open, and has the capacity and the hours for its runs."""
    kept = [typed for typed in runs if typed.run.period >= done]
    for period, own in groupby(kept, lambda typed: typed.run.period):
        name = problem.periods[period]
        mounted = _mounted_rolls(problem, period)
        length = 0.0
        minutes = np.zeros(len(problem.machines))
        for run, rows in own:
            machine = problem.machines[run.machine]
            if not problem.working[run.machine, period]:
                closed = f"{machine.name} has no hours on {name}" if problem.is_open[period] else f"{name} is closed"
                table.fault(rows[0], table["period"], f"{closed}. Move the run, or open the period.")
                continue
            length += run.length
            minutes[run.machine] += machine.setup_minutes
            if mounted.get(run.machine, problem.roll_of(run)) != problem.roll_of(run):
                minutes[run.machine] += machine.roll_change_minutes
            if machine.speed:
                minutes[run.machine] += run.length / machine.speed
            mounted[run.machine] = problem.roll_of(run)
            if excess := _excess(problem, run, length, minutes[run.machine]):
                table.fault(rows[0], table["length"], f"With this, {name}'s fixed runs {excess}. Shorten or move one.")
                break


def _mounted_rolls(problem: Problem, period: int) -> dict[int, int | None]:
    """Return the roll on each machine when the period starts, or None if the machine is empty.

    A machine that works before then is left out: the plan may end that period on the roll that this one begins with.
    """
    mounted: dict[int, int | None] = dict.fromkeys(range(len(problem.machines)))
    mounted |= problem.mounted
    return {machine: roll for machine, roll in mounted.items() if not problem.working[machine, :period].any()}


def _excess(problem: Problem, run: Run, length: float, minutes: float) -> str:
    """Say how so much web length, or so many minutes on the run's machine, go beyond its period."""
    machine = problem.machines[run.machine]
    capacity = problem.capacity[run.period]
    if length > capacity + SLACK:
        return f"take {figure(length)} {problem.settings.web_unit}, but its capacity is {figure(capacity)}"
    at_hand = problem.minutes[run.machine, run.period]
    if machine.speed and minutes > at_hand + _ROUNDING:
        on = f"on {machine.name} " if machine.name else ""
        return f"{on}take {minutes:.1f} minutes with their stops, but it has {figure(at_hand)}"
    return ""


def _check_paper(table: Table, runs: Sequence[TypedRun], problem: Problem, done: int) -> None:
    paper = problem.paper
    used = np.zeros(len(paper.rolls))
    told = set()
    for run, rows in runs:
        roll = problem.roll_of(run)
        used[roll] += run.length
        is_done = run.period < done
        arrived = paper.arrived[roll, run.period]
        if used[roll] <= arrived + _ROUNDING or (roll, is_done) in told:
            continue
        told.add((roll, is_done))
        amount = f"{figure(used[roll])} {problem.settings.web_unit}"
        takes = f"With this, the runs take {amount} of the {roll_name(paper.rolls[roll])} roll"
        text = f"{takes}, but only {figure(arrived)} is there by {problem.periods[run.period]}."
        if is_done:
            table.note(rows[0], table["length"], f"{text} The run is done, so check the stock of that roll.")
        else:
            table.fault(rows[0], table["length"], f"{text} Shorten or move the run, or add the paper to the rolls.")
