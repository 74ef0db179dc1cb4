"""Whether the machine can run the planner's fixed runs. What has been run already is taken as it was."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from multicut_xl.inputs.assembly.fixed_runs import SLACK, TypedRun
from multicut_xl.inputs.assembly.rolls import roll_name
from multicut_xl.inputs.cells.values import Findings, figure
from multicut_xl.inputs.tables.table import Table
from multicut_xl.problem import Problem
from multicut_xl.rolls import Roll
from multicut_xl.runs import Run

_Objection = tuple[int, str, str]  # The lane's row, the column, and what is wrong.


def check_runs(table: Table, runs: Sequence[TypedRun], problem: Problem, for_plan: Findings) -> None:
    """`cut` has no periods, so what does not fit into one is a fault only `for_plan`."""
    known = []
    for typed in runs:
        run, rows = typed
        if objection := _no_such_roll(problem, run):
            table.fault(rows[0], table["roll_width"], objection)
            continue
        known.append(typed)
        for n, role, text in _objections(problem, run):
            column = table.column(role) or table["length"]
            if run.period < problem.done:
                table.note(
                    rows[n], column, f"{text.partition('. ')[0]}. The run is done, and was counted as it stands."
                )
            else:
                table.fault(rows[n], column, text)
    _check_periods(
        replace(table, found=for_plan), [one for one in known if one.run.period >= problem.done], known, problem
    )
    _check_paper(replace(table, found=replace(for_plan, notes=table.found.notes)), known, problem)


def _no_such_roll(problem: Problem, run: Run) -> str:
    roll = Roll(problem.items[run.lanes[0].item].grade, round(run.roll_width, 6))
    if roll in problem.paper.index:
        return ""
    widths = ", ".join(figure(other.width) for other in problem.paper.rolls if other.grade == roll.grade)
    where = "the rolls" if problem.lots else "the setting roll_width"
    return f"There is no {roll_name(roll)} roll, only {widths}. Correct the width, or add it to {where}."


def _objections(problem: Problem, run: Run) -> Iterator[_Objection]:
    settings, last = problem.settings, len(run.lanes) - 1
    items = [problem.items[lane.item] for lane in run.lanes]
    across = sum(lane.lanes for lane in run.lanes)
    width = sum(lane.lanes * problem.width[lane.item] for lane in run.lanes) + (across - 1) * settings.blade_width
    if width > (room := run.roll_width - settings.edge_trim) + SLACK:
        takes = f"The run's lanes take {figure(width)} {settings.unit}{' with the blades' * (settings.blade_width > 0)}"
        has = f"the roll has {figure(room)}{' within its edge trim' * (settings.edge_trim > 0)}"
        yield last, "lanes", f"{takes}, but {has}. Take a lane out, or use a wider roll."
    if across > settings.slitters:
        yield last, "lanes", f"The run has {across} lanes, but the slitters allow {settings.slitters}. Take some out."
    shared = settings.share_cutters == "yes"
    cutters = len(list(groupby(item.length for item in items))) if shared else len(items)
    if cutters > settings.cutters:
        apart = shared and len({item.length for item in items}) <= settings.cutters
        advice = "Put the items of equal length side by side" if apart else "Take an item out"
        yield last, "item", f"The run needs {cutters} cutters, but the machine has {settings.cutters}. {advice}."
    for n, (item, lane) in enumerate(zip(items, run.lanes, strict=True)):
        if item.grade != items[0].grade:
            grades = f'{item.name} is of the grade "{item.grade}", but {items[0].name} of "{items[0].grade}"'
            yield n, "item", f"{grades}. One roll has one grade: give them a run each."
        if (needs := max(lane.cuts, run.period >= problem.done) * problem.web_length[lane.item]) > run.length + SLACK:
            cuts = f"{lane.cuts} cuts of {item.name} take" if lane.cuts > 1 else f"One cut of {item.name} takes"
            advice = "Lengthen the run" + ", or lower the cuts" * (lane.cuts > 1)
            text = f"{cuts} {figure(needs)} {settings.web_unit}, but the run is {figure(run.length)} long. {advice}."
            yield n, "cuts" if lane.cuts > 1 else "length", text


def _check_periods(table: Table, kept: Sequence[TypedRun], runs: Sequence[TypedRun], problem: Problem) -> None:
    """After the first open period, the plan is free to end the one before on the roll that the next begins with."""
    settings, done = problem.settings, runs[: len(runs) - len(kept)]
    for t, own in groupby(kept, lambda typed: typed.run.period):
        name, length, minutes = problem.periods[t], 0.0, 0.0
        mounted = None if problem.is_open[:t].any() else problem.roll_of(done[-1].run) if done else -1
        for run, (row, *_) in own:
            length += run.length
            minutes += settings.setup_minutes + settings.roll_change_minutes * (
                mounted not in (None, problem.roll_of(run))
            )
            minutes += run.length / settings.speed if settings.speed else 0
            mounted = problem.roll_of(run)
            if not problem.is_open[t]:
                table.fault(row, table["period"], f"{name} is closed. Move the run, or open the period.")
                continue
            if length > problem.capacity[t] + SLACK:
                over = f"{figure(length)} {settings.web_unit}, but its capacity is {figure(problem.capacity[t])}"
            elif settings.speed and minutes > problem.minutes[0][t] + 1e-4:
                over = f"{minutes:.1f} minutes with their stops, but it has {figure(problem.minutes[0][t])}"
            else:
                continue
            table.fault(row, table["length"], f"With this, {name}'s fixed runs take {over}. Shorten or move one.")
            break


def _check_paper(table: Table, runs: Sequence[TypedRun], problem: Problem) -> None:
    paper, web = problem.paper, problem.settings.web_unit
    used, told = np.zeros(len(paper.rolls)), set()
    for run, (row, *_) in runs:
        used[roll := problem.roll_of(run)] += run.length
        is_done, arrived = run.period < problem.done, paper.arrived[roll, run.period]
        if used[roll] > arrived + 1e-4 and (roll, is_done) not in told:
            told.add((roll, is_done))
            takes = f"With this, the runs take {figure(used[roll])} {web} of the {roll_name(paper.rolls[roll])} roll"
            text = f"{takes}, but only {figure(arrived)} is there by {problem.periods[run.period]}."
            if is_done:
                table.note(row, table["length"], f"{text} The run is done, so check the stock of that roll.")
            else:
                table.fault(row, table["length"], f"{text} Shorten or move the run, or add the paper to the rolls.")
