"""These records hold what happened in periods that are over."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Actual:
    """This holds all the pieces of an item that were really `made` and `ordered` in a period.

    A figure of None means that it went as planned.
    """

    period: int
    item: int
    made: float | None = None
    ordered: float | None = None


@dataclass(frozen=True)
class Observation:
    """This holds an item's forecast for a past period, and what was then ordered. `date` sorts in time order."""

    date: str
    item: str
    forecast: float
    actual: float
