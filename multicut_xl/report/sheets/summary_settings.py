"""The foot of the Summary lists the costs that the preset chose, and the other settings that the plan heeded.

The preset fills in the costs that the planner left empty. The `cut` job takes all orders as one period.
"""

from __future__ import annotations

from multicut_xl.machines import MACHINE_SETTINGS
from multicut_xl.plans import Plan
from multicut_xl.problem import Problem
from multicut_xl.report.drawing.layout import Value
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.facts.deliveries import has_only_firm_orders
from multicut_xl.settings import SETTING_SPECS

# The `cut` job has no periods and no risk, so it heeds none of these.
ONLY_FOR_PLAN_JOB = (
    "capacity", "hours", "start_date", "working_days", "holding_cost", "backlog_cost", "shortfall_cost", "late_cost",
    "balance_cost",
)  # fmt: skip
FOR_RISK = (*(name for name, spec in SETTING_SPECS.items() if spec.group == "Risk"), "scenarios", "seed")
# An item or an order line may have its own figure for these settings.
BY_ITEM = ("holding_cost", "backlog_cost", "shortfall_cost", "deviation", "overrun", "underrun", "spoilage")
BY_LINE = ("overrun", "underrun", "late_cost")


def add_preset_costs(sections: Sections, plan: Plan) -> None:
    """Add the section of the costs that the planner left to the preset, if the plan heeded any."""
    problem = plan.problem
    chosen = [name for name in _heeded_settings(plan) if name in problem.preset_cost_names]
    if not chosen:
        return
    sections.start_section("Costs that the preset chose")
    for name in chosen:
        _add_setting(sections, plan, name)
    text = "You gave none of these, so each was worked out from the price of the paper. Give your own to replace it."
    # The preset sets each cost per piece, such as holding, as a share of what the paper in that piece costs.
    has_cost_per_piece = any(name in problem.preset_piece_cost_multiples for name in chosen)
    if has_cost_per_piece:
        text += " A cost per piece goes by the paper in each item's piece, and is shown for a typical one."
    sections.add_sentence(text)


def add_settings_used(sections: Sections, plan: Plan) -> None:
    """Add the section of the settings that the plan heeded. The preset's costs are left to their own section."""
    problem = plan.problem
    left_out = _preset_or_replaced_settings(problem)
    sections.start_section("Settings used")
    for name in _heeded_settings(plan):
        if name not in left_out:
            _add_setting(sections, plan, name)
    overriding = _overriding_inputs(problem)
    # Most of these inputs are about periods or risk, which the `cut` job ignores. So that job lists none of them.
    if plan.horizon.is_plan_job and overriding:
        sections.add_sentence(f"Where the inputs give their own figures, those come first: {', '.join(overriding)}.")


def _preset_or_replaced_settings(problem: Problem) -> set[str]:
    """Return the names of the costs that the preset chose, and of the settings that a `rolls` table replaces.

    That table's rows, called lots, replace `roll_width`. If they price every roll, they replace `paper_cost` too.
    """
    left_out = set(problem.preset_cost_names)
    if problem.rolls_table:
        left_out.add("roll_width")
        rolls = {lot.roll for lot in problem.rolls_table}
        priced_rolls = {lot.roll for lot in problem.rolls_table if lot.price is not None}
        if priced_rolls == rolls:
            left_out.add("paper_cost")
    return left_out


def _heeded_settings(plan: Plan) -> list[str]:
    """Return the names of the settings that can bear on this plan, in the order in which they are declared."""
    unheeded: set[str] = set()
    if not plan.horizon.is_plan_job:
        unheeded.update(ONLY_FOR_PLAN_JOB, FOR_RISK)
    if has_only_firm_orders(plan.problem):
        unheeded.update(FOR_RISK)
    if not plan.problem.lines:
        unheeded.add("late_cost")
    return [name for name in SETTING_SPECS if name not in unheeded]


def _add_setting(sections: Sections, plan: Plan, name: str) -> None:
    """Add a row for each of a setting's shown values, with its label, its unit and its name."""
    settings = plan.problem.settings
    spec = SETTING_SPECS[name]
    unit = spec.unit_label.format(size=settings.unit, web=settings.web_unit)  # "{size}" becomes "mm" or "in".
    label = f"{spec.label} ({unit})" if unit else spec.label
    gap = [None] * 4  # The name goes in the last column, H, and the label and the value in B and C.
    for value in _shown_values(plan, name):
        sections.add_table_row(label, value, *gap, name)


def _shown_values(plan: Plan, name: str) -> list[Value]:
    """Return what to show for a setting, with a value for each row that it takes. An empty list leaves it out."""
    problem = plan.problem
    if name in MACHINE_SETTINGS:
        value = getattr(problem.machines[0], name)
        if any(getattr(machine, name) != value for machine in problem.machines):
            return ["by machine"]
    else:
        value = getattr(problem.settings, name)
    spec = SETTING_SPECS[name]
    came_after_first_release = spec.since_format > 1
    if came_after_first_release and value == spec.default:  # The newer settings are listed only when in use.
        return []
    if isinstance(value, tuple):
        return _shown_for_several_values(plan, name, value)
    return [value]


def _shown_for_several_values(plan: Plan, name: str, values: tuple[Value, ...]) -> list[Value]:
    """Return what to show for a setting that holds several values.

    `roll_width` shows each of its widths. Any other has a value for each period, and shows "by period" if they differ.
    """
    distinct_values = list(dict.fromkeys(values))
    if not distinct_values:  # No capacity or hours were given.
        return ["no limit"]
    if name == "roll_width" or len(distinct_values) == 1:
        return distinct_values
    if plan.horizon.is_plan_job:
        return ["by period"]
    return [distinct_values[0]]  # The `cut` job takes the first period's value.


def _overriding_inputs(problem: Problem) -> list[str]:
    """Name the inputs whose figures come before the settings, such as "overrun by item" or "the budgets table"."""
    inputs = []
    for name in BY_ITEM:
        if any(getattr(item, name) is not None for item in problem.items):
            inputs.append(f"{name} by item")
    for name in BY_LINE:
        if any(getattr(line, name) is not None for line in problem.lines):
            inputs.append(f"{name} by line")
    for table in problem.item_period_tables:
        inputs.append(f"the {table} table")
    return inputs
