"""What would bring a late order line on time. Each amount is for that line alone, cut in a run of its own."""

from __future__ import annotations

import math

import numpy as np

from multicut_xl.plans import Plan
from multicut_xl.report.facts import lateness, paper, wording
from multicut_xl.report.facts.deliveries import Delivery, first_chance
from multicut_xl.report.facts.lone_runs import LoneRun, with_company
from multicut_xl.report.facts.nouns import nouns

FEW = 0.02  # A line that lacks no more than this share of its pieces can be talked over with its customer.


def cure(plan: Plan, delivery: Delivery) -> str:
    """Return a sentence that says what to do about a line, or "" if it is on time."""
    if not delivery.late:
        return ""
    ships = "" if delivery.ships is None else wording.day(plan, delivery.ships)
    if delivery.why == lateness.OVERDUE:
        return f"Tell the customer that it ships on {ships}."
    remedies = {lateness.NO_CAPACITY: _more_room, lateness.NO_PAPER: _more_paper, lateness.TOO_MUCH_TRIM: _more_trim}
    remedy = remedies.get(delivery.why)
    choices = [remedy(plan, delivery) if remedy else "raise the line's priority"]
    if delivery.missing <= FEW * delivery.quantity:
        lacking = wording.count(wording.whole_up(delivery.missing), nouns(plan.problem).piece)
        choices.append(f"ask the customer to do without {lacking}")
    if ships:
        choices.append(f"agree on {ships}")
    text = ", or ".join(choices)
    return f"{text[0].upper()}{text[1:]}."


def _more_room(plan: Plan, delivery: Delivery) -> str:
    """Ask for the hours or the capacity that the missing pieces take, beyond what is idle."""
    problem = plan.problem
    causes = lateness.causes_in(plan)
    period = first_chance(plan, delivery.line)
    by = wording.day(plan, period)
    pieces = delivery.missing - causes.room_for(delivery.line.item, period)
    if pieces <= 0:  # Earlier days have room, but the plan would sooner be late than cut so early.
        pieces = delivery.missing

    def pieces_a_minute(run: LoneRun) -> float:
        return run.pieces * (problem.machines[run.machine].speed or 1)

    runs = [with_company(problem, run) for run in causes.lone_runs(delivery.line.item)]
    run = max(runs, key=pieces_a_minute)
    machine = problem.machines[run.machine]
    length = max(pieces / run.pieces, machine.min_run)
    name = wording.machine_names(problem)[run.machine]
    minutes = machine.setup_minutes + machine.roll_change_minutes + length / (machine.speed or math.inf)
    hours = wording.hours(math.ceil(minutes / 6) / 10)
    if name:
        hours += f" on {name}"
    working = np.flatnonzero(causes.working[run.machine, : period + 1])
    if not len(working):
        return f"add about {hours} by {by}" if machine.speed else f"let {name or 'the machine'} work on {by}"

    # On the last working day, whichever limit is the tighter must be raised, and the other too if it is close.
    by_clock = causes.spare_web[run.machine, working[-1]]
    by_capacity = causes.spare_capacity[working[-1]]
    needs = []
    if by_capacity < by_clock + length:
        needs.append(f"{wording.web(problem, math.ceil(length))} of capacity")
    if by_clock < by_capacity + length or not needs:
        needs.append(hours)
    return f"add about {' and '.join(needs)} by {by}"


def _more_paper(plan: Plan, delivery: Delivery) -> str:
    """Ask for more of the roll on which the item leaves the least trim, and for time if that is lacking too."""
    problem = plan.problem
    period = first_chance(plan, delivery.line)
    causes = lateness.causes_in(plan)
    run = min(causes.lone_runs(delivery.line.item), key=lambda run: run.trim / problem.paper.widths[run.roll])
    roll = problem.paper.rolls[run.roll]
    needed = max(delivery.missing / with_company(problem, run).pieces, problem.machines[run.machine].min_run)
    unused = max(0.0, float(plan.left[run.roll, period:].min()))
    length = math.ceil(needed - unused if unused < needed else needed)
    tonnes = paper.tonnes(problem, roll.width, length, paper.grammage_of(problem, roll))
    action = f"get about {wording.web(problem, length, tonnes)} more of {wording.roll_name(problem, roll)}"
    if not plan.horizon.has_days:
        return action
    if causes.room_for(delivery.line.item, period) < delivery.missing:
        return f"{action} and {_more_room(plan, delivery)}"
    return f"{action} by {wording.day(plan, period)}"


def _more_trim(plan: Plan, delivery: Delivery) -> str:
    problem = plan.problem
    runs = lateness.causes_in(plan).lone_runs(delivery.line.item)
    run = min(runs, key=lambda run: run.trim)
    name = wording.machine_names(problem)[run.machine]
    limit = f"max_trim on {name}" if name else "max_trim"
    alone = f"{wording.figure(run.trim)} {problem.settings.unit}"
    return f"raise {limit} (alone, it leaves {alone}; beside other sizes, less may do) or add a size to cut beside it"
