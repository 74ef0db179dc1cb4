"""A number that has to suit the declaration of its setting or column."""

from __future__ import annotations

import math
import re
from typing import Any

from multicut_xl.inputs.cells.numbers import DASHES, Notation
from multicut_xl.inputs.cells.times import clock_minutes
from multicut_xl.inputs.cells.values import BadCell, figure, label, shown
from multicut_xl.settings import Spec
from multicut_xl.tables import ColumnSpec

# The names for which an empty cell is no limit, and what 0 means for each.
_LIMITS = {"capacity": "closed", "hours": "closed", "available": "none"}
_NO_LIMIT = ("inf", "infinity", "none", "unlimited", "no limit")
_MINUTES = {"minutes": 1, "hours": 60}
_LONGEST_WAIT = 1e6  # Seconds. Windows cannot time a much longer one.


def declared_number(name: str, spec: Spec | ColumnSpec, cell: Any, notation: Notation, unit: str = "") -> float | None:
    """Return the cell as a value of the setting or column `name`, or None if it is empty. `unit` is its header's."""
    if name in _LIMITS and _says_no_limit(name, cell):
        return math.inf
    if spec.kind in _MINUTES:
        value = _duration(cell, spec, notation)
    elif spec.kind == "speed" and isinstance(cell, str):
        length = re.sub(r"( ?/ ?| per | a )min(ute)?$", "", cell.lower().replace("fpm", "ft"))
        value = notation.number(length, "web")
    else:
        value = notation.number(cell, spec.kind, unit)
    if value is None:
        return None
    if spec.kind == "count" and not value.is_integer():
        raise BadCell(f"{name} is {figure(value)}. Give a whole number.")
    if spec.positive and value == 0:
        raise BadCell(f"{name} is 0. Give a number above 0.")
    most = min(spec.most, _LONGEST_WAIT) if spec.kind == "seconds" else spec.most
    if value > most:
        advice = "For 30%, write 0.3 or 30%." if spec.kind == "share" else "Lower it."
        raise BadCell(f"{name} is {figure(value)}, but the most is {figure(most)}. {advice}")
    return int(value) if spec.kind == "count" else value


def _says_no_limit(name: str, cell: Any) -> bool:
    text = label(cell).lower()
    if text in DASHES:
        raise BadCell(f"A dash could mean {_LIMITS[name]} or no limit. Write 0, or leave it empty.")
    if name == "available" and text == "none":  # That says that there is no paper.
        return False
    return text in _NO_LIMIT


def _duration(cell: Any, spec: Spec | ColumnSpec, notation: Notation) -> float | None:
    """Return a cell such as 7.5, 7:30 or 450 min, in the minutes or the hours that `spec` counts."""
    minutes_in_one = _MINUTES[spec.kind]
    minutes = clock_minutes(cell)
    if minutes is not None:
        if spec.kind == "minutes" and not 0 <= minutes < 120:  # 15:00 is more likely minutes and seconds.
            raise BadCell(f"{shown(cell)} could be hours or minutes. Give a number of minutes, such as 15.")
        return notation.number(minutes / minutes_in_one, spec.kind)
    marked = re.fullmatch(r"(?i)(?P<number>.*\d) ?(?:(?P<hours>h|hrs?|hours?|std)|min|mins|minutes?)\.?", label(cell))
    if not marked:
        return notation.number(cell, spec.kind)
    number = notation.number(marked["number"], spec.kind) or 0
    minutes = 60 * number if marked["hours"] else number
    return minutes / minutes_in_one
