"""Figures, names and counts in a planner's words. The sheets, the email, JSON and the terminal share them."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime

from multicut_xl.plans import Plan
from multicut_xl.problem import OrderLine, Problem
from multicut_xl.report.facts.nouns import nouns, plural
from multicut_xl.rolls import Roll

ALL_ORDERS = "All orders"  # The one period of a `cut`.
WEEKDAYS = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"
NAMED = 6  # The most names in a sentence.


def made(when: datetime) -> str:
    """Return the words with which A2 starts on every sheet that holds results."""
    return f"Made {when:%Y-%m-%d} at {when:%H:%M}."


def day_made(cell: object) -> str:
    """Return the date in what `made` wrote, or "" if the cell holds something else."""
    found = re.match(r"Made (\d{4}-\d\d-\d\d) at \d\d:\d\d\.", str(cell), re.ASCII)
    return found[1] if found else ""


def figure(value: float) -> str:
    """Write a size or a setting with all its decimals."""
    return f"{value:,.6f}".rstrip("0").rstrip(".")


def amount(value: float) -> str:
    """Write a length or a cost with no more decimals than matter. A half goes up, as it does in Excel."""
    decimals = 0 if abs(value) >= 100 else 2
    return figure(round(value * (1 + 1e-14), decimals))


def count(number: float, noun: str) -> str:
    text = f"{number:,.0f}"
    return f"{text} {noun if text == '1' else plural(noun)}"


def hours(number: float) -> str:
    """Write a time that is given in hours. Less than one is written in minutes."""
    if number < 1:
        return count(max(1, 60 * number), "minute")
    text = figure(round(number, 1))
    return "1 hour" if text == "1" else f"{text} hours"


def never_full(share: float) -> float:
    """Return a share of the demand that is met, lowered where it would otherwise be rounded up to 100.0%."""
    return min(share, 0.999) if share < 1 - 1e-12 else share


def whole_up(pieces: float) -> int:
    """Round up the pieces that a line lacks: spoilage can leave it a part of one short."""
    return math.ceil(pieces - 1e-6)


def sentences(*parts: str) -> str:
    """Join the sentences that are not empty."""
    return " ".join(part for part in parts if part)


def one_line(text: str) -> str:
    shown = text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(shown.split())


def brief(name: str, letters: int = 40) -> str:
    """Cut a name down to fit in a sentence or a title."""
    name = one_line(name)
    return name if len(name) <= letters else name[: letters - 1].rstrip() + "…"


def listed(names: Sequence[str]) -> str:
    """Write names as `A, B and C`, and count those that are too many to name."""
    shown = [brief(name) for name in names[:NAMED]]
    if len(names) > NAMED:
        shown.append(f"{len(names) - NAMED:,} more")
    return shown[0] if len(shown) == 1 else f"{', '.join(shown[:-1])} and {shown[-1]}"


def period_names(plan: Plan) -> tuple[str, ...]:
    return tuple(label or ALL_ORDERS for label in plan.horizon.labels)


def dated(period: str) -> datetime | None:
    try:
        return datetime.strptime(period, "%Y-%m-%d")
    except ValueError:
        return None


def weekday(period: str) -> str:
    """Return the weekday of a period that is named by its date, and "" for any other."""
    day = dated(period)
    return WEEKDAYS[day.weekday()] if day else ""


def with_weekday(period: str) -> str:
    return f"{weekday(period)[:3]} {period}" if dated(period) else period


def day(plan: Plan, period: int) -> str:
    """Name a period in a sentence."""
    return with_weekday(brief(period_names(plan)[period], 20))


def first_to_come(plan: Plan) -> int:
    """Return the index, among the `period_names`, of the first period that is not done."""
    return min(plan.problem.done, plan.period_count - 1)


def machine_names(problem: Problem) -> list[str]:
    """Return the name by which the results call each machine. A mill's only machine is never named."""
    if len(problem.machines) == 1:
        return [""]
    return [brief(machine.name, 30) for machine in problem.machines]


def run_numbers(plan: Plan) -> list[int]:
    """Return each run's number among its machine's runs in its period."""
    counts: Counter[tuple[int, int]] = Counter()
    numbers = []
    for run in plan.runs:
        counts[run.period, run.machine] += 1
        numbers.append(counts[run.period, run.machine])
    return numbers


def due(plan: Plan, line: OrderLine) -> str:
    if line.due:
        return line.due
    return "Overdue" if line.period < 0 else plan.problem.periods[line.period]


def web(problem: Problem, length: float, tonnes: float | None = None) -> str:
    """Write a length of paper with its unit, and with its weight if that is given."""
    text = f"{amount(length)} {nouns(problem).web}"
    if text == "1 sets":
        return "1 set"
    return f"{text} ({amount(tonnes)} t)" if tonnes and tonnes >= 0.005 else text


def roll_name(problem: Problem, roll: Roll) -> str:
    width = f"{figure(roll.width)} {problem.settings.unit}"
    return f"{brief(roll.grade)} at {width}" if roll.grade else f"{width} paper"


def paper_used(plan: Plan) -> float:
    return float(plan.load.sum() + plan.blank.sum())


def paper_yield(plan: Plan) -> float | None:
    return plan.areas["product"] / sum(plan.areas.values()) if plan.runs else None


def read_warnings(number: int, where: str) -> str:
    if not number:
        return ""
    return f"Read the warning {where}." if number == 1 else f"Read the {number:,} warnings {where}."
