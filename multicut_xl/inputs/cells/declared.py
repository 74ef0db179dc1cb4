"""Reads a number, and checks it against the declaration of its setting or column."""

from __future__ import annotations

import math
import re
from typing import Any

from multicut_xl.inputs.cells.numbers import DASHES, Notation
from multicut_xl.inputs.cells.times import clock_minutes, wraps_past_midnight
from multicut_xl.inputs.cells.values import BadCell, cell_text, number_text, quoted
from multicut_xl.settings import SettingSpec
from multicut_xl.tables import ColumnSpec

# These settings and columns are limits. Each is given with what a 0 means there.
_MEANING_OF_ZERO = {"capacity": "closed", "hours": "closed", "available": "none"}
_LIMIT_NAMES = tuple(_MEANING_OF_ZERO)
_NO_LIMIT_WORDS = ("inf", "infinity", "none", "unlimited", "no limit")
_MINUTES_PER_UNIT = {"minutes": 1, "hours": 60}
_LONGEST_WAIT = 1e6  # Seconds. Windows cannot time a much longer one.
_MOST_CLOCK_MINUTES = 120  # Where minutes are wanted, 15:00 more likely means 15 minutes than 15 hours.
_PER_MINUTE = re.compile(r"( ?/ ?| per | a )min(ute)?$")  # The end of "300 m/min" or "300 m per minute".
# This matches "7.5 h" or "450 min".
_WITH_TIME_UNIT = re.compile(r"(?i)(?P<number>.*\d) ?(?:(?P<hours>h|hrs?|hours?|std)|min|mins|minutes?)\.?")


def declared_number(
    name: str, spec: SettingSpec | ColumnSpec, cell: Any, notation: Notation, unit: str = ""
) -> float | None:
    """Return the cell as a value of the setting or column `name`, or None if the cell is empty.

    `spec` declares the kind and the range of the number. `unit` is the header's unit. It is not used for a duration.
    A limit, such as the capacity, may say "unlimited", which gives infinity.
    """
    if name in _LIMIT_NAMES and _says_no_limit(name, cell):
        return math.inf
    if spec.kind in _MINUTES_PER_UNIT:
        value = _duration(cell, spec, notation)
    elif spec.kind == "speed" and isinstance(cell, str):
        value = _speed(cell, notation, unit)
    elif spec.kind == "speed" and unit:
        value = notation.number(cell, "web", unit)
    else:
        value = notation.number(cell, spec.kind, unit)
    if value is None:
        return None
    _refuse_unsuitable(name, spec, value)
    return int(value) if spec.kind == "count" else value


def _refuse_unsuitable(name: str, spec: SettingSpec | ColumnSpec, value: float) -> None:
    """Raise `BadCell` if the value is a fraction, 0 or too large, where `spec` does not allow that."""
    if spec.kind == "count" and not value.is_integer():
        raise BadCell(f"{name} is {number_text(value)}. Give a whole number.")
    if spec.positive and value == 0:
        raise BadCell(f"{name} is 0. Give a number above 0.")
    most = min(spec.max_value, _LONGEST_WAIT) if spec.kind == "seconds" else spec.max_value
    if value > most:
        advice = "For 30%, write 0.3 or 30%." if spec.kind == "share" else "Lower it."
        raise BadCell(f"{name} is {number_text(value)}, but the most is {number_text(most)}. {advice}")


def _says_no_limit(name: str, cell: Any) -> bool:
    """Return whether the cell of the limit `name` has a word such as "unlimited", or "none" for no limit.

    A dash is refused, because it could also mean 0.
    """
    text = cell_text(cell).lower()
    if text in DASHES:
        raise BadCell(f"A dash could mean {_MEANING_OF_ZERO[name]} or no limit. Write 0, or leave it empty.")
    if name == "available" and text == "none":  # That says that there is no paper.
        return False
    return text in _NO_LIMIT_WORDS


def web_unit_of_speed(header: str) -> str:
    """Return the unit of length that a speed's header names: "ft" for `Speed (ft/min)` or `Speed (fpm)`, or else ""."""
    words = re.findall(r"[a-z]+", header.lower())
    for word in words:
        if word in ("ft", "feet", "fpm"):
            return "ft"
        if word in ("m", "metres", "meters", "mpm"):
            return "m"
    return ""


def _speed(text: str, notation: Notation, header_unit: str) -> float | None:
    """Return the web length a minute in a text such as "300 m/min" or "1000 fpm", which is feet per minute."""
    text = text.rstrip("; ")  # The value of any setting may end in a semicolon.
    text = text.lower().replace("fpm", "ft")
    web_length = _PER_MINUTE.sub("", text)
    return notation.number(web_length, "web", header_unit)


def _duration(cell: Any, spec: SettingSpec | ColumnSpec, notation: Notation) -> float | None:
    """Return a cell such as 7:30, 7.5 or 450 min, in the minutes or the hours that `spec` counts.

    Each form goes through `notation.number`, which refuses a value that is negative or far too large.
    """
    if wraps_past_midnight(cell):
        text = "This cell holds more than 24 hours, but shows a time of day."
        raise BadCell(f"{text} Format it as a number, and type the {spec.kind}.")
    minutes_per_unit = _MINUTES_PER_UNIT[spec.kind]
    minutes = clock_minutes(cell)
    if minutes is not None:
        if spec.kind == "minutes" and not 0 <= minutes < _MOST_CLOCK_MINUTES:
            raise BadCell(f"{quoted(cell)} could be hours or minutes. Give a number of minutes, such as 15.")
        return notation.number(minutes / minutes_per_unit, spec.kind)

    with_unit = _WITH_TIME_UNIT.fullmatch(cell_text(cell))
    if not with_unit:
        return notation.number(cell, spec.kind)
    number = notation.number(with_unit["number"], spec.kind)
    assert number is not None  # The text ends in a digit, so it is neither empty nor a dash.
    minutes = 60 * number if with_unit["hours"] else number
    return minutes / minutes_per_unit
