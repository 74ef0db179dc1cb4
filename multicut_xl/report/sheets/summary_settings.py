"""The foot of the Summary: the costs that the preset chose, and the other settings that the plan heeded."""

from __future__ import annotations

from multicut_xl.machines import MACHINE_SETTINGS
from multicut_xl.plans import Plan
from multicut_xl.report.drawing.layout import Value
from multicut_xl.report.drawing.sections import Sections
from multicut_xl.report.facts.deliveries import only_firm_orders
from multicut_xl.settings import SPECS

# A `cut` has no periods and no risk, so it heeds none of these.
ONLY_FOR_PLAN = (
    "capacity", "hours", "start_date", "working_days", "holding_cost", "backlog_cost", "shortfall_cost", "late_cost",
    "balance_cost",
)  # fmt: skip
FOR_RISK = (*(name for name, spec in SPECS.items() if spec.group == "Risk"), "scenarios", "seed")
BY_ITEM = ("holding_cost", "backlog_cost", "shortfall_cost", "deviation", "overrun", "underrun", "spoilage")
BY_LINE = ("overrun", "underrun", "late_cost")


def add_preset(lists: Sections, plan: Plan) -> None:
    chosen = [name for name in _heeded(plan) if name in plan.problem.from_preset]
    if not chosen:
        return
    lists.start("Costs that the preset chose")
    for name in chosen:
        _add_setting(lists, plan, name)
    text = "You gave none of these, so each was worked out from the price of the paper. Give your own to replace it."
    if plan.problem.paper_shares.keys() & set(chosen):
        text += " A cost per piece goes by the paper in each item's piece, and is shown for a typical one."
    lists.say(text)


def add_settings(lists: Sections, plan: Plan) -> None:
    problem = plan.problem
    left_out = set(problem.from_preset)
    if problem.lots:
        left_out.add("roll_width")
        if {lot.roll for lot in problem.lots} == {lot.roll for lot in problem.lots if lot.price is not None}:
            left_out.add("paper_cost")
    lists.start("Settings used")
    for name in _heeded(plan):
        if name not in left_out:
            _add_setting(lists, plan, name)
    own = _own_figures(plan)
    if plan.horizon.has_days and own:
        lists.say(f"Where the inputs give their own figures, those come first: {', '.join(own)}.")


def _heeded(plan: Plan) -> list[str]:
    unheeded = set()
    if not plan.horizon.has_days:
        unheeded |= {*ONLY_FOR_PLAN, *FOR_RISK}
    if only_firm_orders(plan.problem):
        unheeded |= set(FOR_RISK)
    if not plan.problem.lines:
        unheeded.add("late_cost")
    return [name for name in SPECS if name not in unheeded]


def _add_setting(lists: Sections, plan: Plan, name: str) -> None:
    """Add a row for each value, unless the setting is a later rule that is not in use."""
    settings = plan.problem.settings
    spec = SPECS[name]
    holders = plan.problem.machines if name in MACHINE_SETTINGS else [settings]
    value, *others = dict.fromkeys(getattr(holder, name) for holder in holders)
    if spec.since > 1 and value == spec.default and not others:
        return
    values: list[Value] = list(dict.fromkeys(value)) if isinstance(value, tuple) else [value]
    if others:
        values = ["by machine"]
    elif name != "roll_width" and len(values) > 1:
        values = ["by period"] if plan.horizon.has_days else values[:1]
    unit = spec.unit.format(size=settings.unit, web=settings.web_unit)
    label = f"{spec.label} ({unit})" if unit else spec.label
    for shown in values or ["no limit"]:
        lists.add("row", None, label, shown, None, None, None, None, name)


def _own_figures(plan: Plan) -> list[str]:
    problem = plan.problem
    own = [f"{name} by item" for name in BY_ITEM if any(getattr(item, name) is not None for item in problem.items)]
    own += [f"{name} by line" for name in BY_LINE if any(getattr(line, name) is not None for line in problem.lines)]
    return own + [f"the {name} table" for name in problem.tables]
