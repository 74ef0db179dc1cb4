"""Each of the mill's machines has its own limits, working hours and costs of stopping."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from multicut_xl.settings import Settings

SIZE_EPSILON = 1e-9  # Sizes that differ by less are equal: a change of units may add or lose so much.


@dataclass(frozen=True)
class MachineRow:
    """This is a row of the `machines` table. It has only the settings in which the machine differs, by name."""

    name: str
    own_settings: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Machine:
    """This is a machine with every figure filled in. Each field means what the setting of its name means.

    The one machine of a mill that has no `machines` table has an empty name.
    """

    name: str
    slitters: int
    cutters: int
    share_cutters: str
    edge_trim: float
    blade_width: float
    min_run: float
    max_trim: float | None
    max_roll_width: float | None
    min_width: float
    min_length: float
    max_length: float | None
    speed: float | None
    hours: tuple[float, ...]
    start_time: str
    setup_minutes: float
    roll_change_minutes: float
    setup_cost: float
    roll_change_cost: float
    mounted_roll: str

    @classmethod
    def of(cls, row: MachineRow, settings: Settings) -> Machine:
        """Return the machine of a table row. The settings fill in whatever the row leaves empty."""
        figures = {name: row.own_settings.get(name, getattr(settings, name)) for name in MACHINE_SETTINGS}
        return cls(row.name, **figures)

    def shortest_run_cost(self, price: float) -> float:
        """Return what the shortest run costs, with its set-up and a roll change, at this price for a unit of web."""
        return self.setup_cost + self.roll_change_cost + self.min_run * price

    def takes_roll(self, width: float) -> bool:
        """Return whether a roll of this width fits the machine."""
        return self.max_roll_width is None or width <= self.max_roll_width + SIZE_EPSILON

    def broken_limit(self, width: float, length: float | None) -> str:
        """Return the name of the limit that keeps a sheet of this size off the machine, or "" if none does.

        A winder's reel is not chopped, and has no `length`.
        """
        if width < self.min_width - SIZE_EPSILON:
            return "min_width"
        if length is None:
            return ""
        if length < self.min_length - SIZE_EPSILON:
            return "min_length"
        if self.max_length is not None and length > self.max_length + SIZE_EPSILON:
            return "max_length"
        return ""


MACHINE_SETTINGS = tuple(setting.name for setting in fields(Machine) if setting.name != "name")
