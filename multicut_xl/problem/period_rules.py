"""The calendar as the planner typed it, which holds for periods that are still to come too."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class PeriodRule:
    """The hours, the capacity or the paper cost of some periods. `own` holds each by its setting's name.

    `when` is a date with its year first, a weekday such as Fri, or a period's label. If it is empty, the rule holds the
    usual values: those of the settings, or of a machine's row. A rule with an empty `machine` is for all machines.
    """

    when: str
    machine: str
    own: Mapping[str, float]


def without_settings(rules: Iterable[PeriodRule], names: Collection[str]) -> tuple[PeriodRule, ...]:
    """Return the rules without what they say of these settings for the whole mill. A machine's own hours stay."""
    kept = []
    for rule in rules:
        own = {name: value for name, value in rule.own.items() if rule.machine or name not in names}
        if own:
            kept.append(replace(rule, own=own))
    return tuple(kept)
