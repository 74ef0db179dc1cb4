"""This module says what would bring a late order line on time.

Each amount is for that line alone, cut in a lone run: a run with as many lanes of its item as fit. The amount is wanted
by the line's due period, or by the first open period if the line is overdue. A delivery is what becomes of one line,
and its `ship_period` is None if the line is never complete.
"""

from __future__ import annotations

import math
from typing import NamedTuple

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
    options = [_cure_for_cause(plan, delivery)]
    if delivery.pieces_awaited <= NEGOTIABLE_SHARE * delivery.open_pieces:
        missing = wording.count_with_noun(wording.round_up_pieces(delivery.pieces_awaited), nouns(plan.problem).piece)
        options.append(f"ask the customer to do without {missing}")
    if shipping_day:
        options.append(f"agree on {shipping_day}")
    text = ", or ".join(options)
    return f"{text[0].upper()}{text[1:]}."


def _cure_for_cause(plan: Plan, delivery: Delivery) -> str:
    """Return a phrase that says how to remove the reason why a line is late."""
    if delivery.why_late == lateness.NO_CAPACITY:
        return _cure_by_time(plan, delivery)
    if delivery.why_late == lateness.NO_PAPER:
        return _cure_by_paper(plan, delivery)
    if delivery.why_late == lateness.TOO_MUCH_TRIM:
        return _cure_by_more_trim(plan, delivery)
    return "raise the line's priority"  # Nothing is lacking: the plan found it cheaper to be late.


class _ExtraRun(NamedTuple):
    """This run would make what a late line lacks. Its `time_text` is such as "2 hours on East"."""

    machine_index: int
    length: float
    time_text: str


def _cure_by_time(plan: Plan, delivery: Delivery) -> str:
    """Return a phrase such as "add about 2 hours by Tue", which asks for the time of one more run."""
    due_period = first_period_to_ship(plan, delivery.line)
    due_day = wording.day_name(plan, due_period)
    run = _extra_run(plan, delivery, due_period)
    period_of_run = _last_working_period(plan, run.machine_index, due_period)
    if period_of_run is None:
        return _cure_by_starting_machine(plan.problem, run, due_day)
    return f"add about {_limits_to_raise(plan, run, period_of_run)} by {due_day}"


def _extra_run(plan: Plan, delivery: Delivery, due_period: int) -> _ExtraRun:
    """Return the machine, the length and the time of the quickest run that would make what a line lacks."""
    lone_run = _run_to_add(plan, delivery.line.item, due_period)
    machine = plan.problem.machines[lone_run.machine_index]
    pieces = _pieces_for_extra_run(plan, delivery, due_period)
    length = max(pieces / lone_run.pieces_per_length, machine.min_run)
    time_text = wording.duration_text(_hours_for_run(machine, length))
    machine_name = wording.machine_names(plan.problem)[lone_run.machine_index]
    if machine_name:  # A mill's only machine is not named.
        time_text += f" on {machine_name}"
    return _ExtraRun(lone_run.machine_index, length, time_text)


def _last_working_period(plan: Plan, machine_index: int, due_period: int) -> int | None:
    """Return the last period, up to `due_period`, in which the machine works. Return None if there is none."""
    is_working = lateness.resources_of(plan).is_machine_working[machine_index]  # This is by period.
    working_periods = np.flatnonzero(is_working[: due_period + 1]).tolist()
    return max(working_periods, default=None)


def _cure_by_starting_machine(problem: Problem, run: _ExtraRun, due_day: str) -> str:
    """Ask for time on a machine that does not work at all before the line is due."""
    if problem.machines[run.machine_index].speed:
        return f"add about {run.time_text} by {due_day}"
    # Without a speed, the run cannot be timed, so the phrase asks for a working day.
    machine_name = wording.machine_names(problem)[run.machine_index]
    idle_machine = machine_name if machine_name else "the machine"
    return f"let {idle_machine} work on {due_day}"


def _pieces_for_extra_run(plan: Plan, delivery: Delivery, period: int) -> float:
    """Return the pieces that a late line lacks, less those that idle time could make by the end of `period`.

    If nothing would be left, return all that the line lacks.
    """
    pieces_in_idle_time = lateness.resources_of(plan).pieces_possible_in_idle_time(delivery.line.item, period)
    pieces_left_to_make = delivery.pieces_awaited - pieces_in_idle_time
    # If idle time could make them all, the plan has chosen not to use it. The extra run then makes them all.
    return pieces_left_to_make if pieces_left_to_make > 0 else delivery.pieces_awaited


def _run_to_add(plan: Plan, item_index: int, period: int) -> LoneRun:
    """Return the item's fastest lone run on a roll that has paper in this period, or on any roll if none has."""
    resources = lateness.resources_of(plan)
    lone_runs = resources.lone_runs(item_index)
    runs_with_paper = [run for run in lone_runs if not resources.is_roll_empty[run.roll_index, period]]
    return _fastest_run(plan.problem, runs_with_paper if runs_with_paper else lone_runs)


def _limits_to_raise(plan: Plan, run: _ExtraRun, period: int) -> str:
    """Say what a period needs for the extra run: "2 hours", "500 m of capacity", or both.

    The machine's hours and the setting `capacity` both limit a period. The extra run comes on top of what the period
    could already make, which is the smaller of the two spare lengths. A limit is ample, and is left out of the phrase,
    if its spare length covers the other limit's spare length plus the run.
    """
    resources = lateness.resources_of(plan)
    length_in_spare_time = resources.length_in_spare_time[run.machine_index, period]
    length_in_spare_capacity = resources.length_in_spare_capacity[period]
    length_to_fill_time_and_add_run = length_in_spare_time + run.length
    capacity_is_ample = length_in_spare_capacity >= length_to_fill_time_and_add_run
    if capacity_is_ample:
        return run.time_text
    capacity_text = f"{wording.length_text(plan.problem, math.ceil(run.length))} of capacity"
    length_to_fill_capacity_and_add_run = length_in_spare_capacity + run.length
    hours_are_ample = length_in_spare_time >= length_to_fill_capacity_and_add_run
    if hours_are_ample:
        return capacity_text
    return f"{capacity_text} and {run.time_text}"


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


def _cure_by_paper(plan: Plan, delivery: Delivery) -> str:
    """Return a phrase such as "get about 500 m more of Kraft at 2,800 mm by Tue".

    If machine time is short as well, the phrase also asks for time.
    """
    problem = plan.problem
    item_index = delivery.line.item
    due_period = first_period_to_ship(plan, delivery.line)
    run = _least_wasteful_run(plan, item_index)
    roll = problem.paper.rolls[run.roll_index]
    length = math.ceil(_paper_length_to_get(plan, run, delivery.pieces_awaited, due_period))
    tonnes = paper.tonnes_of_roll(problem, roll, length)
    phrase = f"get about {wording.length_text(problem, length, tonnes)} more of {wording.roll_name(problem, roll)}"

    pieces_in_idle_time = lateness.resources_of(plan).pieces_possible_in_idle_time(item_index, due_period)
    if pieces_in_idle_time < delivery.pieces_awaited:
        return f"{phrase} and {_cure_by_time(plan, delivery)}"
    # The clause is " by {day}". For the `cut` job, which has no days, it is empty.
    return phrase + job_words(plan).deadline_clause.format(day=wording.day_name(plan, due_period))


def _least_wasteful_run(plan: Plan, item_index: int) -> LoneRun:
    """Return the item's lone run that wastes the smallest share of its roll's width.

    If even that run leaves more than `max_trim`, it is returned with only one lane.
    """
    problem = plan.problem
    lone_runs = lateness.resources_of(plan).lone_runs(item_index)
    leanest_run = min(lone_runs, key=lambda run: run.trim / problem.paper.roll_widths[run.roll_index])
    return with_one_lane_if_trim_too_wide(problem, leanest_run)  # Other items would have to fill the rest of the roll.


def _paper_length_to_get(plan: Plan, run: LoneRun, pieces: float, due_period: int) -> float:
    """Return the web length that the run needs for these pieces, less what the plan can spare of the run's roll.

    If the spare paper would cover the whole run, nothing is taken off.
    """
    run_length = max(pieces / run.pieces_per_length, plan.problem.machines[run.machine_index].min_run)
    # Later periods need their paper too, so the plan can spare only the least that is left in any of them.
    left_by_period = plan.web_length_left[run.roll_index, due_period:]
    spare_length = float(left_by_period.min())
    if 0 < spare_length < run_length:
        return run_length - spare_length
    return run_length  # Even if the spare paper would cover the run, asking for 0 m would help nobody.


def _cure_by_more_trim(plan: Plan, delivery: Delivery) -> str:
    """Return a phrase that asks for a higher `max_trim`, and gives the least trim of any lone run of the item."""
    problem = plan.problem
    runs = lateness.resources_of(plan).lone_runs(delivery.line.item)
    leanest_run = min(runs, key=lambda run: run.trim)
    machine_name = wording.machine_names(problem)[leanest_run.machine_index]
    setting = f"max_trim on {machine_name}" if machine_name else "max_trim"
    trim = f"{wording.exact_number(leanest_run.trim)} {problem.settings.unit}"
    return f"raise {setting} (alone, it leaves {trim}; beside other sizes, less may do) or add a size to cut beside it"
