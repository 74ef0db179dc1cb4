"""What would bring a late order line on time. Each amount is for that line alone, cut in a run of its own."""

from __future__ import annotations

import math

from multicut_xl.plans import Plan
from multicut_xl.report.facts import lateness, paper, wording
from multicut_xl.report.facts.deliveries import Delivery, first_chance
from multicut_xl.report.facts.lone_runs import LoneRun


def cure(plan: Plan, delivery: Delivery) -> str:
    """Return a sentence that says what to do about a line, or "" if it is on time."""
    if not delivery.late:
        return ""
    ships = "" if delivery.ships is None else wording.day(plan, delivery.ships)
    if delivery.why == lateness.OVERDUE:
        return f"Tell the customer that it ships on {ships}."
    remedies = {lateness.NO_CAPACITY: _more_room, lateness.NO_PAPER: _more_paper, lateness.TOO_MUCH_TRIM: _more_trim}
    remedy = remedies.get(delivery.why)
    action = remedy(plan, delivery) if remedy else "Raise the line's priority"
    return f"{action}, or agree on {ships}." if ships else f"{action}."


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

    run = max(causes.lone_runs(delivery.line.item), key=pieces_a_minute)
    machine = problem.machines[run.machine]
    length = max(pieces / run.pieces, machine.min_run)
    capacity = problem.capacity[: period + 1][problem.is_open[: period + 1]]
    if len(capacity) and causes.spare_capacity[: period + 1].sum() < delivery.missing / run.pieces:
        return f"Add about {wording.web(problem, math.ceil(length))} of capacity by {by}"
    name = wording.machine_names(problem)[run.machine]
    if not machine.speed:
        return f"Let {name or 'the machine'} work on {by}"
    minutes = machine.setup_minutes + machine.roll_change_minutes + length / machine.speed
    hours = wording.hours(math.ceil(minutes / 6) / 10)
    return f"Add about {hours} on {name} by {by}" if name else f"Add about {hours} by {by}"


def _more_paper(plan: Plan, delivery: Delivery) -> str:
    """Ask for more of the roll on which the item leaves the least trim."""
    problem = plan.problem
    period = first_chance(plan, delivery.line)
    runs = lateness.causes_in(plan).lone_runs(delivery.line.item)
    run = min(runs, key=lambda run: run.trim / problem.paper.widths[run.roll])
    roll = problem.paper.rolls[run.roll]
    needed = max(delivery.missing / run.pieces, problem.machines[run.machine].min_run)
    unused = max(0.0, float(plan.left[run.roll, period:].min()))
    length = math.ceil(needed - unused if unused < needed else needed)
    tonnes = paper.tonnes(problem, roll.width, length, paper.grammage_of(problem, roll))
    action = f"Get about {wording.web(problem, length, tonnes)} more of {wording.roll_name(problem, roll)}"
    return f"{action} by {wording.day(plan, period)}" if plan.job == "plan" else action


def _more_trim(plan: Plan, delivery: Delivery) -> str:
    problem = plan.problem
    runs = lateness.causes_in(plan).lone_runs(delivery.line.item)
    if not runs:
        return "Add a roll that it fits"
    run = min(runs, key=lambda run: run.trim)
    name = wording.machine_names(problem)[run.machine]
    limit = f"max_trim on {name}" if name else "max_trim"
    return f"Raise {limit} to {wording.figure(run.trim)} {problem.settings.unit} or add a size to cut beside it"
