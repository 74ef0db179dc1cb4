"""The foot of the Risk sheet: what the history suggests, beside what the planner has."""

from __future__ import annotations

from multicut_xl.problem import Problem
from multicut_xl.report.drawing.layout import Row
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.facts import wording
from multicut_xl.studies.calibrate import LONG_ENOUGH, Calibration


def add_calibration(lists: Sections, found: Calibration | None, problem: Problem) -> None:
    """Add the section on the deviations and the gamma that the history suggests."""
    lists.start("What your history suggests")
    if found is None:
        lists.say(
            "Fill in the history table with past forecasts and actual orders, and a deviation for each item and a "
            "gamma will be offered here."
        )
        return
    side = "above" if found.bias >= 0 else "below"
    lists.say(
        f"Over {wording.count(found.observations, 'observation')}, orders ran {abs(found.bias):.1%} {side} the "
        f"forecast (the bias), and strayed by {found.deviation:.1%} around that (the deviation).",
        "text",
    )
    tried = (found.gamma, "your deviations"), (found.gamma_if_adopted, "those from history")
    best = [f"gamma {gamma:g} with {deviations}" for gamma, deviations in tried if gamma is not None]
    if best:
        yours = problem.settings.gamma
        lists.say(f"In hindsight, the cheapest was {', and '.join(best)}. Yours is {yours:g}.", "text")
    lists.say(
        "Nothing has been changed. To use these figures, type them into the deviation column of the items, correct "
        "the forecasts by the bias, and press Compare risk again."
    )
    rows: list[Row] = []
    for item in found.items:
        remark = "Pooled" if item.pooled else None
        rows.append([item.item, item.observations, item.current, item.deviation, item.bias, None, None, remark])
    lists.table(["Item", "Past periods", "Your deviation", "From history", "Bias"], rows)
    if any(item.pooled for item in found.items):
        lists.say(f"Pooled: with fewer than {LONG_ENOUGH} past periods, it takes the figures of all items together.")
