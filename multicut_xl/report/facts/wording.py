"""This module puts figures, names and counts in a planner's words, for the sheets, the email, JSON and the terminal."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime

from multicut_xl.plans import Plan
from multicut_xl.problem import OrderLine, Problem
from multicut_xl.problem.lines import PIECE_EPSILON
from multicut_xl.report.facts.job_words import CUT_JOB_PERIOD_NAME
from multicut_xl.report.facts.nouns import nouns, plural
from multicut_xl.rolls import Roll

WEEKDAYS = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"
MOST_NAMES = 6  # A sentence names no more than so many things.
_LONGEST_NAME = 40
_LONGEST_MACHINE_NAME = 30
_LONGEST_PERIOD_NAME = 20
_TIMESTAMP = re.compile(r"Made (?P<date>\d{4}-\d\d-\d\d) at \d\d:\d\d\.", re.ASCII)
_LEAST_WITHOUT_DECIMALS = 100
_NUDGE_UP = 1 + 1e-14  # Python rounds 0.125 to the even 0.12. Times this, it goes up.
_MOST_SHORT_OF_FULL = 0.999  # This shows as 99.9%.
_SHARE_EPSILON = 1e-12
_LEAST_TONNES_SHOWN = 0.005


def timestamp_note_for(when: datetime) -> str:
    """Return the stamp with which the cell A2 starts on every sheet that holds results."""
    return f"Made {when:%Y-%m-%d} at {when:%H:%M}."


def date_in_timestamp(cell: object) -> str:
    """Return the date from a cell that starts like "Made 2031-03-03 at 06:00.", or "" from any other cell."""
    stamp = _TIMESTAMP.match(str(cell))
    return stamp["date"] if stamp else ""


def exact_number(value: float) -> str:
    """Write a size or a setting with up to six decimals, and no zeros at their end: "2,800" or "27.125"."""
    return f"{value:,.6f}".rstrip("0").rstrip(".")


def rounded_number(value: float) -> str:
    """Write a length or a cost with two decimals at most, and none from 100 on. A half goes up, as it does in Excel."""
    decimals = 0 if abs(value) >= _LEAST_WITHOUT_DECIMALS else 2
    return exact_number(round(value * _NUDGE_UP, decimals))


def count_with_noun(number: float, noun: str) -> str:
    """Write a whole number with its noun, as in "1 run" or "1,200 pieces"."""
    digits = f"{number:,.0f}"
    if digits == "1":
        return f"1 {noun}"
    return f"{digits} {plural(noun)}"


def duration_text(hours: float) -> str:
    """Write a number of hours, as in "2.5 hours". Less than one is written in minutes, and as at least one."""
    if hours < 1:
        minutes = max(1, 60 * hours)
        return count_with_noun(minutes, "minute")
    digits = exact_number(round(hours, 1))
    return "1 hour" if digits == "1" else f"{digits} hours"


def never_rounded_to_100_percent(share: float) -> float:
    """Return a share, capped at 99.9% unless it is truly 100%, so that it is never rounded up to 100.0%."""
    is_all = share >= 1 - _SHARE_EPSILON
    return share if is_all else min(share, _MOST_SHORT_OF_FULL)


def without_float_noise(value: float) -> float:
    """Round a figure to six decimals, so that a cell shows 0.3 and not 0.30000000000000004."""
    return round(value, 6)


def round_up_pieces(pieces: float) -> int:
    """Round up the pieces that a line lacks. Spoilage can make them a fraction."""
    return math.ceil(pieces - PIECE_EPSILON)


def join_with_spaces(*texts: str) -> str:
    """Join the texts that are not empty, with a space between them."""
    return " ".join(text for text in texts if text)


def one_line(text: str) -> str:
    """Return the text with a single space for each stretch of spaces, line breaks and unprintable characters."""
    if not text.isprintable():
        text = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(text.split())


def short_name(name: str, letters: int = _LONGEST_NAME) -> str:
    """Return a name on one line, cut down to so many letters with an ellipsis if it is longer."""
    name = one_line(name)
    if len(name) <= letters:
        return name
    return name[: letters - 1].rstrip() + "…"


def short_period_name(name: str) -> str:
    """Return a period's name, cut down to suit a sentence or a title."""
    return short_name(name, _LONGEST_PERIOD_NAME)


def name_list(names: Sequence[str]) -> str:
    """Write one or more names as "A, B and C". Those beyond `MOST_NAMES` are only counted: "F and 3 more"."""
    entries = [short_name(name) for name in names[:MOST_NAMES]]
    if len(names) > MOST_NAMES:
        entries.append(f"{len(names) - MOST_NAMES:,} more")
    last = entries.pop()
    if not entries:
        return last
    return f"{', '.join(entries)} and {last}"


def distinct_name_list(names: Iterable[str]) -> str:
    """Write names as "A, B and C", leaving out any that repeats an earlier one."""
    distinct_names = list(dict.fromkeys(names))
    return name_list(distinct_names)


def period_names(plan: Plan) -> tuple[str, ...]:
    """Return the names of the plan's periods. The one period of the `cut` job is called "All orders"."""
    return tuple(label if label else CUT_JOB_PERIOD_NAME for label in plan.horizon.period_labels)


def date_of(period_name: str) -> datetime | None:
    """Return the date of a period with a name such as "2031-03-03", or None for any other name."""
    try:
        return datetime.strptime(period_name, "%Y-%m-%d")
    except ValueError:
        return None


def weekday(period_name: str) -> str:
    """Return the weekday of a period that is named by its date, and "" for any other."""
    date = date_of(period_name)
    return WEEKDAYS[date.weekday()] if date else ""


def with_weekday(period_name: str) -> str:
    """Put the weekday before a period that is named by its date, as in "Mon 2031-03-03". Leave any other as it is."""
    weekday_name = weekday(period_name)
    return f"{weekday_name[:3]} {period_name}" if weekday_name else period_name


def day_name(plan: Plan, period: int) -> str:
    """Return the name by which a sentence calls the period with this index, such as "Mon 2031-03-03"."""
    name = period_names(plan)[period]
    return with_weekday(short_period_name(name))


def first_period_to_come(plan: Plan) -> int:
    """Return the index of the first period that is not over. If all periods are over, return that of the last."""
    return min(plan.problem.done_period_count, plan.period_count - 1)


def machine_names(problem: Problem) -> list[str]:
    """Return the name by which the results call each machine. A mill's only machine is never named, and gets ""."""
    if len(problem.machines) == 1:
        return [""]
    return [short_name(machine.name, _LONGEST_MACHINE_NAME) for machine in problem.machines]


def run_numbers(plan: Plan) -> list[int]:
    """Return each run's number, from 1, among its machine's runs in its period."""
    runs_so_far: Counter[tuple[int, int]] = Counter()
    numbers = []
    for run in plan.runs:
        runs_so_far[run.period, run.machine] += 1
        numbers.append(runs_so_far[run.period, run.machine])
    return numbers


def due_day(plan: Plan, line: OrderLine) -> str:
    """Return a line's due date as it was given. A line with no date gets its period's name, or "Overdue"."""
    if line.due:
        return line.due
    is_before_the_plan = line.period < 0
    return "Overdue" if is_before_the_plan else plan.problem.periods[line.period]


def length_text(problem: Problem, length: float, tonnes: float | None = None) -> str:
    """Write a length of paper with its unit, and with its weight if that is given: "1,200 m (0.67 t)"."""
    text = f"{rounded_number(length)} {nouns(problem).length_unit}"
    if text == "1 sets":  # A winder whose reels have no length counts its paper in sets, which have no weight.
        return "1 set"
    if tonnes is not None and tonnes >= _LEAST_TONNES_SHOWN:
        text += f" ({rounded_number(tonnes)} t)"
    return text


def roll_name(problem: Problem, roll: Roll) -> str:
    """Name a roll as "Kraft at 2,800 mm", or as "2,800 mm paper" if it has no grade."""
    width = f"{exact_number(roll.width)} {problem.settings.unit}"
    return f"{short_name(roll.grade)} at {width}" if roll.grade else f"{width} paper"


def total_paper_length(plan: Plan) -> float:
    """Return the web length of all the runs, and of the blank paper that runs through uncut only to level the load."""
    return float(plan.length_by_period.sum() + plan.blank_paper_length.sum())


def paper_yield(plan: Plan) -> float | None:
    """Return the share of the paper's area that becomes sheets or reels, or None for a plan with no runs."""
    if not plan.runs:
        return None
    return plan.paper_areas["product"] / sum(plan.paper_areas.values())


def see_warnings_sentence(warning_count: int, where: str) -> str:
    """Ask the planner to read the warnings, or return "" if there are none. `where` is a phrase such as "below"."""
    if warning_count == 0:
        return ""
    if warning_count == 1:
        return f"Read the warning {where}."
    return f"Read the {warning_count:,} warnings {where}."
