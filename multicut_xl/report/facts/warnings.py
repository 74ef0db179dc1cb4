"""The warnings about a plan: what will be late or short, and what would help."""

from __future__ import annotations

from collections.abc import Sequence

from multicut_xl.plans import Plan
from multicut_xl.report.facts import lateness, paper, shifts, wording
from multicut_xl.report.facts.deliveries import late_deliveries
from multicut_xl.report.facts.lateness import LateItem
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.facts.wording import count, listed, web

WHY = {
    lateness.NO_CAPACITY: "the machine has no time left when the orders fall due. Add capacity, or move orders",
    lateness.DEAR_PAPER: "the paper for a piece costs more than leaving it short. Raise shortfall_cost to insist",
    lateness.DEAR_RUN: "cutting the rest would cost more than leaving it short. Raise shortfall_cost to insist",
    lateness.CHEAPER_LATER: "waiting for a later run costs less than cutting on time. Raise backlog_cost to insist",
    lateness.NO_PAPER: "its rolls have run out, or have not arrived. Buy more, or have it come sooner",
    lateness.TOO_MUCH_TRIM: "cut alone it leaves more than max_trim unused, and the plan found no size to fill "
    "the rest. Raise max_trim, or add a size to cut beside it",
}


def warnings_of(plan: Plan) -> list[str]:
    """Return what the reader and the solver reported, and then what the plan itself calls for."""
    problem = plan.problem
    said = [*problem.warnings, *plan.warnings]
    late = lateness.late_items(plan)
    for why, reason in WHY.items():
        short = [item for item in late if item.short and item.why == why]
        if short and why != lateness.NO_PAPER:
            pieces = count(sum(item.short for item in short), nouns(problem).piece)
            said.append(f"{listed([item.item for item in short])} will end short, by {pieces} in all: {reason}.")
    said += wants_of_paper(plan)
    held_up = [item.item for item in late if item.why == lateness.NO_CAPACITY]
    held_up += [problem.items[one.line.item].name for one in late_deliveries(plan) if one.why == lateness.NO_CAPACITY]
    if held_up:
        said.append(f"{_lack_of_capacity(plan)}, so {listed(list(dict.fromkeys(held_up)))} will run late.")
    said += _lanes_only_for_max_trim(plan)
    blank = plan.blank.sum()
    if blank > 0.0005 * wording.paper_used(plan):
        said.append(
            f"{web(problem, blank)} of paper, {blank / wording.paper_used(plan):.1%} of all that is used, runs "
            "through blank only to level the load. Lower balance_cost to save it."
        )
    return list(dict.fromkeys(said))


def wants_of_paper(plan: Plan) -> list[str]:
    """Say, for each set of rolls that items wait for, how much more it would take."""
    late = lateness.late_items(plan)
    awaited = dict.fromkeys(item.rolls for item in late if item.rolls)
    return [_want_of_paper(plan, rolls, [item for item in late if item.rolls == rolls]) for rolls in awaited]


def _lanes_only_for_max_trim(plan: Plan) -> list[str]:
    """Warn of lanes that keep a run within `max_trim`, but whose paper is waste after their one cut."""
    problem = plan.problem
    names = []
    for run in plan.runs:
        machine = problem.machines[run.machine]
        if machine.max_trim is None:
            continue
        taken = {lane: lane.lanes * (problem.width[lane.item] + machine.blade_width) for lane in run.lanes}
        idle = [lane for lane in run.lanes if lane.cuts == 1 and run.length > 2 * problem.web_length[lane.item]]
        used = sum(width for lane, width in taken.items() if lane not in idle) - machine.blade_width
        if run.roll_width - used > machine.max_trim:
            names += [problem.items[lane.item].name for lane in idle]
    if not names:
        return []
    return [
        f"Some lanes of {listed(list(dict.fromkeys(names)))} are there only to keep a run within max_trim. They have "
        "one cut, and the rest of their paper is waste. Allow such a size as filler to have it cut for stock."
    ]


def _lack_of_capacity(plan: Plan) -> str:
    names = wording.period_names(plan)
    places = []
    for machine, full in zip(wording.machine_names(plan.problem), shifts.full_machines(plan), strict=True):
        periods = [name for name, is_full in zip(names, full, strict=True) if is_full]
        if periods:
            places.append(f"on {listed(periods)} for {machine}" if machine else f"on {listed(periods)}")
    if not places:
        return "There is too little working time before the orders fall due"
    return f"Capacity is used up {'; '.join(places)}"


def _want_of_paper(plan: Plan, indices: tuple[int, ...], waiting: Sequence[LateItem]) -> str:
    problem = plan.problem
    rolls = [problem.paper.rolls[n] for n in indices]
    roll_names = [wording.roll_name(problem, roll) for roll in rolls]
    lack = f"There is too little of {listed(roll_names)}, so {listed([item.item for item in waiting])}"
    short = [item.short for item in waiting]
    if not any(short):
        return f"{lack} will run late. Have it come sooner."
    outcome = "end short" if all(short) else "run late or end short"
    lack += f" will {outcome}, by {count(sum(short), nouns(problem).piece)} in all."
    length = lateness.causes_in(plan).paper_lacking(indices, -1)
    if length <= 0:
        return f"{lack} Have it come sooner."
    widest = rolls[-1]
    weight = paper.tonnes(problem, widest.width, length, paper.grammage_of(problem, widest))
    return f"{lack} That takes at least {web(problem, length, weight)} more of {roll_names[-1]}."
