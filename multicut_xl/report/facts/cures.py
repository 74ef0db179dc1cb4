"""This module says what would bring a late order line on time.

Each amount is for that line alone, cut in a lone run: a run with as many lanes of its item as fit. The amount is wanted
by the line's due period, or by the first open period if the line is overdue. A delivery is what becomes of one line,
and its `ship_period` is None if the line is never complete.
"""

from __future__ import annotations

import math

import numpy as np

from multicut_xl.machines import Machine
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.report.facts import lateness, paper, wording
from multicut_xl.report.facts.deliveries import Delivery, first_period_to_ship
from multicut_xl.report.facts.job_words import job_words
from multicut_xl.report.facts.lone_runs import LoneRun, with_one_lane_if_trim_too_wide
from multicut_xl.report.facts.nouns import nouns

NEGOTIABLE_SHARE = 0.02  # A line that lacks no more than this share of its pieces can be talked over with its customer.
MINUTES_IN_A_TENTH_OF_AN_HOUR = 6


def cure_text(plan: Plan, delivery: Delivery) -> str:
    """Return a sentence that says what to do about a line, or "" if it is on time."""
    if not delivery.is_late:
        return ""
    shipping_day = "" if delivery.ship_period is None else wording.day_name(plan, delivery.ship_period)
    if delivery.why_late == lateness.OVERDUE:  # Only a line that ships is given this reason.
        return f"Tell the customer that it ships on {shipping_day}."
    options = [_remedy_for_cause(plan, delivery)]
    if delivery.missing_pieces <= NEGOTIABLE_SHARE * delivery.open_pieces:
        missing = wording.count_with_noun(wording.round_up_pieces(delivery.missing_pieces), nouns(plan.problem).piece)
        options.append(f"ask the customer to do without {missing}")
    if shipping_day:
        options.append(f"agree on {shipping_day}")
    text = ", or ".join(options)
    return f"{text[0].upper()}{text[1:]}."


def _remedy_for_cause(plan: Plan, delivery: Delivery) -> str:
    """Return a phrase that says how to remove the reason why a line is late."""
    if delivery.why_late == lateness.NO_CAPACITY:
        return _request_for_time(plan, delivery)
    if delivery.why_late == lateness.NO_PAPER:
        return _request_for_paper(plan, delivery)
    if delivery.why_late == lateness.TOO_MUCH_TRIM:
        return _request_for_more_trim(plan, delivery)
    return "raise the line's priority"  # Nothing is lacking: the plan found it cheaper to be late.


def _request_for_time(plan: Plan, delivery: Delivery) -> str:
    """Return a phrase such as "add about 2 hours by Tue", which asks for the time of one more run."""
    problem = plan.problem
    period = first_period_to_ship(plan, delivery.line)
    day = wording.day_name(plan, period)
    run = _run_to_add(plan, delivery.line.item, period)
    machine = problem.machines[run.machine_index]
    machine_name = wording.machine_names(problem)[run.machine_index]
    pieces = _pieces_lacking_time(plan, delivery, period)
    length = max(pieces / run.pieces_per_length, machine.min_run)
    time_needed = wording.duration_text(_hours_for_run(machine, length))
    if machine_name:
        time_needed += f" on {machine_name}"

    is_working = lateness.resources_of(plan).is_machine_working[run.machine_index]  # This is by period.
    working_periods = np.flatnonzero(is_working[: period + 1])
    if len(working_periods) > 0:
        latest_period_in_time = int(working_periods[-1])  # The run is added as near to the due day as it can be.
        what_to_add = _limits_to_raise(plan, run.machine_index, latest_period_in_time, length, time_needed)
        return f"add about {what_to_add} by {day}"
    # The machine does not work at all before the line is due.
    if machine.speed:
        return f"add about {time_needed} by {day}"
    idle_machine = machine_name if machine_name else "the machine"  # With no speed, hours mean nothing.
    return f"let {idle_machine} work on {day}"


def _pieces_lacking_time(plan: Plan, delivery: Delivery, period: int) -> float:
    """Return how many of a line's missing pieces the idle time up to the end of `period` could not make.

    If idle time could make them all, return them all: the plan has chosen to be late rather than use that time.
    """
    pieces_in_idle_time = lateness.resources_of(plan).pieces_possible_in_idle_time(delivery.line.item, period)
    pieces = delivery.missing_pieces - pieces_in_idle_time
    return pieces if pieces > 0 else delivery.missing_pieces


def _run_to_add(plan: Plan, item_index: int, period: int) -> LoneRun:
    """Return the item's fastest lone run on a roll that has paper in this period, or on any roll if none has."""
    resources = lateness.resources_of(plan)
    lone_runs = resources.lone_runs(item_index)
    runs_with_paper = [run for run in lone_runs if not resources.is_roll_empty[run.roll_index, period]]
    return _fastest_run(plan.problem, runs_with_paper if runs_with_paper else lone_runs)


def _limits_to_raise(plan: Plan, machine_index: int, period: int, length: float, time_needed: str) -> str:
    """Say what a period needs for one more run of this length: "2 hours", "500 m of capacity", or both.

    There are two limits: the machine's hours, and the setting `capacity`. The tighter one must rise by `length`. The
    other must rise too, unless it is already that much looser. `time_needed` is the run's time in words.
    """
    resources = lateness.resources_of(plan)
    length_in_spare_time = resources.length_in_spare_time[machine_index, period]
    length_in_spare_capacity = resources.length_in_spare_capacity[period]
    capacity_is_ample = length_in_spare_capacity >= length_in_spare_time + length
    if capacity_is_ample:
        return time_needed
    capacity_needed = f"{wording.length_text(plan.problem, math.ceil(length))} of capacity"
    hours_are_ample = length_in_spare_time >= length_in_spare_capacity + length
    if hours_are_ample:
        return capacity_needed
    return f"{capacity_needed} and {time_needed}"


def _fastest_run(problem: Problem, lone_runs: list[LoneRun]) -> LoneRun:
    """Return the run that makes the most pieces a minute.

    An item that leaves too much trim alone must share the roll with other items, so only one lane of it is counted.
    """

    def pieces_a_minute(run: LoneRun) -> float:
        """Return the run's pieces a minute. A machine with no speed is taken to run one unit of length a minute."""
        speed = problem.machines[run.machine_index].speed
        return run.pieces_per_length * speed if speed else run.pieces_per_length

    allowed_runs = [with_one_lane_if_trim_too_wide(problem, run) for run in lone_runs]
    return max(allowed_runs, key=pieces_a_minute)


def _hours_for_run(machine: Machine, length: float) -> float:
    """Return the hours that a run of this length takes with its set-up and roll change, rounded up to a tenth."""
    minutes = machine.setup_minutes + machine.roll_change_minutes
    if machine.speed:
        minutes += length / machine.speed
    return math.ceil(minutes / MINUTES_IN_A_TENTH_OF_AN_HOUR) / 10


def _request_for_paper(plan: Plan, delivery: Delivery) -> str:
    """Return a phrase such as "get about 500 m more of Kraft at 2,800 mm by Tue".

    The phrase names the roll on which a lone run wastes the smallest share of the width. It asks for lacking time too.
    """
    problem = plan.problem
    item_index = delivery.line.item
    period = first_period_to_ship(plan, delivery.line)
    resources = lateness.resources_of(plan)
    lone_runs = resources.lone_runs(item_index)
    leanest_run = min(lone_runs, key=lambda run: run.trim / problem.paper.roll_widths[run.roll_index])
    run = with_one_lane_if_trim_too_wide(problem, leanest_run)  # Other items would have to fill the rest of the roll.

    length = max(delivery.missing_pieces / run.pieces_per_length, problem.machines[run.machine_index].min_run)
    # Paper that the plan never uses counts towards the run. If it covered the whole run, nothing would be left to ask
    # for, so then the whole length is asked for.
    never_used_length = float(plan.web_length_left[run.roll_index, period:].min())
    if 0 < never_used_length < length:
        length -= never_used_length
    length = math.ceil(length)

    roll = problem.paper.rolls[run.roll_index]
    tonnes = paper.tonnes_of_roll(problem, roll, length)
    phrase = f"get about {wording.length_text(problem, length, tonnes)} more of {wording.roll_name(problem, roll)}"
    if resources.pieces_possible_in_idle_time(item_index, period) < delivery.missing_pieces:
        return f"{phrase} and {_request_for_time(plan, delivery)}"
    return phrase + job_words(plan).by_day_or_nothing.format(day=wording.day_name(plan, period))


def _request_for_more_trim(plan: Plan, delivery: Delivery) -> str:
    """Return a phrase that asks for a higher `max_trim`, and gives the least trim of any lone run of the item."""
    problem = plan.problem
    runs = lateness.resources_of(plan).lone_runs(delivery.line.item)
    leanest_run = min(runs, key=lambda run: run.trim)
    machine_name = wording.machine_names(problem)[leanest_run.machine_index]
    setting = f"max_trim on {machine_name}" if machine_name else "max_trim"
    trim = f"{wording.exact_number(leanest_run.trim)} {problem.settings.unit}"
    return f"raise {setting} (alone, it leaves {trim}; beside other sizes, less may do) or add a size to cut beside it"
