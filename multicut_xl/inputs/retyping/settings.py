"""This module gives a problem's settings back as the planner would type them.

The hours, the capacity and the paper cost are the settings by period. A rule gives them for some periods, such as
Fridays. Their usual values hold in every other period.
"""

from __future__ import annotations

import math
from typing import Any

from multicut_xl.inputs.assembly.given_settings import REQUIRED_SETTINGS
from multicut_xl.inputs.assembly.period_rules import USUAL, WHOLE_MILL, all_period_rules
from multicut_xl.problem import Problem
from multicut_xl.settings import SETTING_SPECS
from multicut_xl.tables import SETTINGS_BY_PERIOD

# If these are not given, they are worked out from dated lines, from the rolls or from the machines.
_DERIVED_SETTINGS = ("firm_periods", *REQUIRED_SETTINGS)


def typed_settings(problem: Problem) -> dict[str, Any]:
    """Return the settings that the planner gave, or that have been changed since.

    A cost that came from a preset was not typed, and is left out. A setting by period gives only its usual value.
    """
    usual_values = usual_period_values(problem, WHOLE_MILL)
    settings: dict[str, Any] = {}
    for name, spec in SETTING_SPECS.items():
        if name in SETTINGS_BY_PERIOD:
            if name in usual_values and math.isfinite(usual_values[name]):  # Infinity is no limit, which is not typed.
                settings[name] = (usual_values[name],)  # A setting by period is always a tuple.
            continue
        value = getattr(problem.settings, name)
        if name in problem.preset_cost_names or value in (None, ""):
            continue
        was_changed = name not in _DERIVED_SETTINGS and value != spec.default
        if name in problem.given_setting_names or was_changed:
            settings[name] = value
    return settings


def usual_period_values(problem: Problem, machine: str) -> dict[str, float]:
    """Return the usual hours, capacity and paper cost of the named machine, or of the `WHOLE_MILL`."""
    values: dict[str, float] = {}
    for rule in all_period_rules(problem):
        if rule.when == USUAL and rule.machine == machine:
            values.update(rule.values_by_setting)
    return values
