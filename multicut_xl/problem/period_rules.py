"""Period rules keep the calendar as the planner typed it, so that it holds for periods that are added later too."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class PeriodRule:
    """A rule gives the hours, the capacity or the paper cost of some periods.

    `when` is a date with its year first, a weekday such as Fri, or a period's label. If it is empty, the rule holds the
    usual values: those of the settings, or of a machine's row. A rule with an empty `machine` is for all machines.
    """

    when: str
    machine: str
    values_by_setting: Mapping[str, float]


def without_settings(rules: Iterable[PeriodRule], names: Collection[str]) -> tuple[PeriodRule, ...]:
    """Return the rules without their values for the settings `names`, and without any rule that is then empty.

    Only rules for the whole mill lose values. A rule for one machine stays as it is.
    """
    kept_rules = []
    for rule in rules:
        if rule.machine:
            values = dict(rule.values_by_setting)
        else:
            values = {name: value for name, value in rule.values_by_setting.items() if name not in names}
        if values:
            kept_rules.append(replace(rule, values_by_setting=values))
    return tuple(kept_rules)
