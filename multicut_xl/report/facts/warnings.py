"""This module words the warnings about a plan: what will be late or short, and what would help.

A lane group is all the lanes of one item in a run. Blank paper runs through uncut, only to level the load.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.report.facts import lateness, machine_time, paper, wording
from multicut_xl.report.facts.deliveries import late_deliveries
from multicut_xl.report.facts.lateness import LateItem
from multicut_xl.report.facts.nouns import nouns
from multicut_xl.report.facts.wording import count_with_noun, distinct_name_list, length_text, name_list
from multicut_xl.runs import LaneGroup, Run

REASON_AND_ADVICE = {
    lateness.NO_CAPACITY: "the machine has no time left when the orders fall due. Add capacity, or move orders",
    lateness.DEAR_PAPER: "the paper for a piece costs more than leaving it short. Raise shortfall_cost to insist",
    lateness.DEAR_RUN: "cutting the rest would cost more than leaving it short. Raise shortfall_cost to insist",
    lateness.CHEAPER_LATER: "waiting for a later run costs less than cutting on time. Raise backlog_cost to insist",
    lateness.NO_PAPER: "its rolls have run out, or have not arrived. Buy more, or have it come sooner",
    lateness.TOO_MUCH_TRIM: "cut alone it leaves more than max_trim unused, and the plan found no size to fill "
    "the rest. Raise max_trim, or add a size to cut beside it",
}
NOTABLE_BLANK_SHARE = 0.0005  # A smaller share of blank paper shows as 0.0%.


def warnings_of(plan: Plan) -> list[str]:
    """Return the warnings about the inputs, from the solver, and about the plan itself. None comes twice."""
    warnings = [
        *plan.problem.warnings,
        *plan.solver_warnings,
        *_warn_of_shortfalls(plan),
        *warnings_about_paper(plan),
        *_warn_of_capacity(plan),
        *_warn_of_padding_lanes(plan),
        *_warn_of_blank_paper(plan),
    ]
    return list(dict.fromkeys(warnings))


def _warn_of_shortfalls(plan: Plan) -> list[str]:
    """Return a warning for each reason why items end short. A lack of paper has warnings of its own."""
    warnings = []
    for why, reason_and_advice in REASON_AND_ADVICE.items():
        if why == lateness.NO_PAPER:
            continue
        short_items = [late for late in lateness.late_items(plan) if late.pieces_short and late.why_late == why]
        if short_items:
            names = name_list([late.name for late in short_items])
            pieces = count_with_noun(sum(late.pieces_short for late in short_items), nouns(plan.problem).piece)
            warnings.append(f"{names} will end short, by {pieces} in all: {reason_and_advice}.")
    return warnings


def warnings_about_paper(plan: Plan) -> list[str]:
    """Return a warning for each set of rolls that late items wait for."""
    waiting_by_rolls = defaultdict(list)
    for late_item in lateness.late_items(plan):
        if late_item.awaited_roll_indexes:
            waiting_by_rolls[late_item.awaited_roll_indexes].append(late_item)
    return [_paper_shortage(plan, rolls, waiting) for rolls, waiting in waiting_by_rolls.items()]


def _paper_shortage(plan: Plan, roll_indexes: tuple[int, ...], waiting: Sequence[LateItem]) -> str:
    """Say which items wait for these rolls, and how much more paper the items need. The last roll is the widest."""
    problem = plan.problem
    rolls = [problem.paper.rolls[index] for index in roll_indexes]
    roll_names = [wording.roll_name(problem, roll) for roll in rolls]
    item_names = [late_item.name for late_item in waiting]
    text = f"There is too little of {name_list(roll_names)}, so {name_list(item_names)}"
    shortfalls = [late_item.pieces_short for late_item in waiting]
    if not any(shortfalls):
        return f"{text} will run late. Have it come sooner."

    outcome = "end short" if all(shortfalls) else "run late or end short"
    text += f" will {outcome}, by {count_with_noun(sum(shortfalls), nouns(problem).piece)} in all."
    last_period = plan.period_count - 1
    length = lateness.resources_of(plan).paper_length_lacking(roll_indexes, last_period)
    if length <= 0:  # There is enough paper by the end, but it comes too late.
        return f"{text} Have it come sooner."
    widest_roll, widest_name = rolls[-1], roll_names[-1]  # The length that is lacking is measured on this roll.
    tonnes = paper.tonnes_of_roll(problem, widest_roll, length)
    return f"{text} That takes at least {length_text(problem, length, tonnes)} more of {widest_name}."


def _warn_of_capacity(plan: Plan) -> list[str]:
    """Return a warning that names the items which a lack of capacity makes late, if there are any."""
    names = [late.name for late in lateness.late_items(plan) if late.why_late == lateness.NO_CAPACITY]
    for delivery in late_deliveries(plan):  # Each line has a cause of its own, which may differ from its item's.
        if delivery.why_late == lateness.NO_CAPACITY:
            names.append(plan.problem.items[delivery.line.item].name)
    if not names:
        return []
    return [f"{_where_capacity_is_used_up(plan)}, so {distinct_name_list(names)} will run late."]


def _where_capacity_is_used_up(plan: Plan) -> str:
    """Return a clause such as "Capacity is used up on Mon and Tue for East; on Mon for West"."""
    period_names = wording.period_names(plan)
    is_full = machine_time.full_machines(plan)  # This is machines by periods.
    places = []
    for machine_index, machine_name in enumerate(wording.machine_names(plan.problem)):
        full_periods = [name for period, name in enumerate(period_names) if is_full[machine_index, period]]
        if not full_periods:
            continue
        place = f"on {name_list(full_periods)}"
        if machine_name:
            place += f" for {machine_name}"
        places.append(place)
    if not places:
        return "There is too little working time before the orders fall due"
    return f"Capacity is used up {'; '.join(places)}"


def _warn_of_padding_lanes(plan: Plan) -> list[str]:
    """Return a warning that names the items with lanes that only keep a run within `max_trim`, if there are any."""
    problem = plan.problem
    padding_groups = [lane_group for run in plan.runs for lane_group in _padding_lanes(problem, run)]
    names = [problem.items[lane_group.item].name for lane_group in padding_groups]
    if not names:
        return []
    return [
        f"Some lanes of {distinct_name_list(names)} are there only to keep a run within max_trim. They have "
        "one cut, and the rest of their paper is waste. Allow such a size as filler to have it cut for stock."
    ]


def _padding_lanes(problem: Problem, run: Run) -> list[LaneGroup]:
    """Return the lanes that are in a run only to keep it within `max_trim`.

    Such a lane has one cut and then idles for over half of the run. Without such lanes, the trim would be too wide.
    """
    machine = problem.machines[run.machine]
    if machine.max_trim is None:
        return []
    idle_lanes = []
    busy_width = 0.0
    for lane_group in run.lane_groups:
        is_idle = lane_group.cuts_per_lane == 1 and run.length > 2 * problem.cut_lengths[lane_group.item]
        if is_idle:
            idle_lanes.append(lane_group)
        else:
            busy_width += lane_group.lane_count * (problem.item_widths[lane_group.item] + machine.blade_width)
    busy_width -= machine.blade_width  # The last lane needs no blade.
    trim_without_idle_lanes = run.roll_width - busy_width
    return idle_lanes if trim_without_idle_lanes > machine.max_trim else []


def _warn_of_blank_paper(plan: Plan) -> list[str]:
    """Return a warning if a notable share of the paper runs through blank."""
    blank_length = plan.blank_paper_length.sum()
    all_paper = wording.total_paper_length(plan)
    if blank_length <= NOTABLE_BLANK_SHARE * all_paper:
        return []
    return [
        f"{length_text(plan.problem, blank_length)} of paper, {blank_length / all_paper:.1%} of all that is used, runs "
        "through blank only to level the load. Lower balance_cost to save it."
    ]
