"""The foot of the Risk sheet sets what the history suggests beside what the planner has.

An item's deviation is how far its demand may stray from the forecast. Gamma, from 0 to 1, sets how much of that a plan
guards against with safety stock. The bias is how far orders ran above the forecast, on average.
"""

from __future__ import annotations

from multicut_xl.problem import Problem
from multicut_xl.report.drawing.layout import Row
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.facts import wording
from multicut_xl.studies.calibrate import ENOUGH_OBSERVATIONS, Calibration


def add_calibration(sections: Sections, calibration: Calibration | None, problem: Problem) -> None:
    """Add the section on the deviations and the gamma that the history suggests. Without a history, ask for one.

    The finding is a plain sentence, in black. The sentences that tell the planner what to do are grey notes.
    """
    sections.start_section("What your history suggests")
    if calibration is None:
        sections.add_sentence(
            "Fill in the history table with past forecasts and actual orders, and a deviation for each item and a "
            "gamma will be offered here."
        )
        return
    observations = wording.count_with_noun(calibration.observations, "observation")
    side = "above" if calibration.bias >= 0 else "below"
    sections.add_plain_sentence(
        f"Over {observations}, orders ran {abs(calibration.bias):.1%} {side} the "
        f"forecast (the bias), and strayed by {calibration.deviation:.1%} around that (the deviation)."
    )
    _add_cheapest_gammas(sections, calibration, problem.settings.gamma)
    sections.add_sentence(
        "Nothing has been changed. To use these figures, type them into the deviation column of the items, correct "
        "the forecasts by the bias, and press Compare risk again."
    )
    _add_item_table(sections, calibration)


def _add_cheapest_gammas(sections: Sections, calibration: Calibration, planners_gamma: float) -> None:
    """Say which gamma would have been cheapest with the planner's deviations, and which with the history's."""
    cheapest = []
    if calibration.gamma is not None:
        cheapest.append(f"gamma {calibration.gamma:g} with your deviations")
    if calibration.gamma_if_adopted is not None:
        cheapest.append(f"gamma {calibration.gamma_if_adopted:g} with those from history")
    if cheapest:
        sentence = f"In hindsight, the cheapest was {', and '.join(cheapest)}. Yours is {planners_gamma:g}."
        sections.add_plain_sentence(sentence)


def _add_item_table(sections: Sections, calibration: Calibration) -> None:
    """Add the table that sets each item's deviation beside the deviation and the bias of its history.

    An item with too short a history is "pooled": it takes the figures of all items together.
    """
    rows: list[Row] = []
    for item in calibration.items:
        remark = "Pooled" if item.pooled else None
        planners_deviation = item.current
        name = item.item
        figures = [item.observations, planners_deviation, item.deviation, item.bias]
        rows.append([name, *figures, None, None, remark])  # The gap sets the remark apart, with no heading.
    sections.add_table(["Item", "Past periods", "Your deviation", "From history", "Bias"], rows)
    if any(item.pooled for item in calibration.items):
        sections.add_sentence(
            f"Pooled: with fewer than {ENOUGH_OBSERVATIONS} past periods, it takes the figures of all items together."
        )
