"""Numbers as people write them: either decimal mark, any thousands mark, units, percentages and inch fractions."""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.values import BadCell, Percent, figure, label, plain, refuse_errors, shown
from multicut_xl.settings import MILLIMETRES, Kind

LARGEST = 1e9
LONGEST_NUMBER = 40  # Characters.
_HUGE = 1e300  # Python's whole numbers can be too large for a float.
DASHES = frozenset(["-", "--", "\u2013", "\u2014", "\u2212"])
LENGTHS = MILLIMETRES | {"ft": 304.8, "yd": 914.4, "km": 1e6}
WEIGHTS = {"t": 1.0, "tons": 1.0, "kg": 0.001, "lb": 0.00045359237}
NOT_PIECES = (*WEIGHTS, "area", "bulk")
_SPELLINGS = {
    "mm": "mm millimetre millimetres millimeter millimeters",
    "cm": "cm centimetre centimetres centimeter centimeters",
    "m": "m metre metres meter meters lfm lm",
    "in": "in ins inch inches zoll \" '' \u201d \u2032\u2032",
    "ft": "ft foot feet",
    "yd": "yd yds yards",
    "km": "km",
    "pieces": "pieces piece pcs pc pce ea each sheets sheet shts sht sh units un nos stk st stuck bogen bg "
    "pces uds pz szt blatt bog",
    "%": "% percent pct",
    "g/m2": "g/m2 g/m^2 gsm g/qm gm2 g",
    "money": "$ \u20ac \xa3 \xa5 usd eur gbp chf",
    "seconds": "s sec secs seconds",
    "t": "t to tonne tonnes tonnen mt tne",
    "tons": "ton tons",
    "kg": "kg kgs kgm kilo kilos kilogram kilograms",
    "lb": "lb lbs",
    # These are known only so that they are never taken for pieces.
    "area": "m2 sqm qm sqft msf",
    "bulk": "k 000 000s '000 '000s 1000 1000s x1000 thousand thousands tsd reams ream pallets packs",
}
UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_OWN_UNIT = {"pieces": "pieces", "share": "%", "cost": "money", "grammage": "g/m2", "seconds": "seconds"}
_MEASURES = {"size": LENGTHS, "web": LENGTHS, "tonnes": WEIGHTS}
_WANTED = {
    "size": "a size in mm, cm, m or in", "web": "a length of web", "pieces": "a number of pieces",
    "share": "a share, such as 0.3 or 30%", "cost": "a cost", "grammage": "a grammage in g/m2",
    "seconds": "a number of seconds", "plain": "a plain number", "count": "a whole number",
    "tonnes": "a weight in tonnes", "speed": "a length of web a minute", "minutes": "a number of minutes",
    "hours": "a number of hours",
}  # fmt: skip

_PLAIN_DECIMAL = re.compile(r"[0-9]{1,9}[.,][0-9]{1,2}")  # No mark of thousands is followed by so few digits.
_PARTS = re.compile(
    r"'?(?P<money>[$\u20ac\xa3\xa5])? ?(?P<sign>[-+\u2212]?)(?P<digits>[\d.,].*?(?<=[\d.,])) ?(?P<unit>\D*)"
)
_FRACTION = re.compile(r"(?:(\d+)(?: +| ?- ?))?(\d+)[/\u2044](2|3|4|8|16|32|64)")
_WIDE_OR_VULGAR = re.compile("[\uff01-\uff5e]|[ -]?([\xbc-\xbe\u2153\u2154\u215b-\u215e])")
_WITH_DECIMAL = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?P<group>[{other} '\u2019])(\d\d(?P=group))*\d{{3}}((?P=group)\d{{3}})*)"
        rf"(\{mark}\d*)?([eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


class Written(NamedTuple):
    """What a text means under each decimal mark that it could have been written with."""

    values: dict[str, float]
    unit: str = ""
    fraction: bool = False

    @property
    def ambiguous(self) -> bool:
        return len(self.values) > 1 and self.values["."] != self.values[","]


@lru_cache(maxsize=1024)
def unit_named(text: str) -> str:
    """Return the unit that the text spells, or "" if it spells none."""
    return UNITS.get(plain(text).strip().rstrip("."), "")


@lru_cache(maxsize=65536)  # A stock list has this many different weights, and each is read several times.
def written(text: str) -> Written:
    """Return what the text could mean as a number. It has no values if it is none."""
    if _PLAIN_DECIMAL.fullmatch(text):
        return Written({"," if "," in text else ".": float(text.replace(",", "."))})
    text = _WIDE_OR_VULGAR.sub(_in_ascii, text).strip()
    if len(text) >= LONGEST_NUMBER:
        return Written({})
    parts = _PARTS.fullmatch(re.sub(r"(?<=m)\^?2$", "\xb2", text))
    if not parts or (parts["unit"] and not unit_named(parts["unit"])):
        return Written({})
    unit = "money" if parts["money"] else unit_named(parts["unit"])
    sign = -1 if parts["sign"] in ("-", "\u2212") else 1
    fraction = _FRACTION.fullmatch(parts["digits"])
    if not fraction:
        return Written({mark: sign * value for mark, value in _by_mark(parts["digits"]).items()}, unit)
    whole, top, bottom = (int(part or 0) for part in fraction.groups())
    if top >= bottom:
        return Written({}, unit, fraction=True)
    return Written(dict.fromkeys(".,", sign * (whole + top / bottom)), unit, fraction=True)


def _in_ascii(odd: re.Match[str]) -> str:
    """Spell out a full-width digit, or a fraction that is one sign, which is then parted from its whole number."""
    return unicodedata.normalize("NFKC", f" {odd[1]}" if odd[1] else odd[0])


def _by_mark(digits: str) -> dict[str, float]:
    """Return the value of the digits under each decimal mark that suits them."""
    values = {}
    for mark, pattern in _WITH_DECIMAL.items():
        match = pattern.fullmatch(digits)
        if match and re.match(r"[.,]?\d", digits):
            ungrouped = digits.replace(match["group"] or " ", "")
            values[mark] = float(ungrouped.replace(mark, "."))
    return values


def smallest_reading(cell: Any) -> float:
    """Return the least that a cell could mean, before the file's decimal mark is known. It is NaN for a word."""
    number = written(label(cell))
    value = min(number.values.values(), default=math.nan)
    return value / 100 if number.unit == "%" else value


def refuse_unit(unit: str, kind: Kind, text: str) -> None:
    """Raise `BadCell` if a number of this kind cannot have the unit. `text` is the cell or header that names it."""
    if unit and unit not in _MEASURES.get(kind, [_OWN_UNIT.get(kind)]):
        raise BadCell(f"{shown(text)} is in the wrong unit. Give {_WANTED[kind]}.")


def tonnes_in(width: float, length: float, grammage: float, unit: str) -> float:
    """Return the weight of a sheet whose sizes are in `unit`."""
    return width * length * (MILLIMETRES[unit] / 1000) ** 2 * grammage / 1e6


@dataclass(frozen=True)
class Notation:
    """How an input writes its numbers. `mark` is its decimal mark, or empty if nothing settles that."""

    mark: str = ""
    unit: str = "mm"

    @cached_property
    def sizes_per_web(self) -> float:
        return LENGTHS[self.unit_of("web")] / LENGTHS[self.unit]

    def unit_of(self, kind: Kind) -> str:
        """Return the unit that a size, a weight or a length of web is planned in."""
        if kind == "size":
            return self.unit
        if kind == "tonnes":
            return "t"
        return "ft" if self.unit == "in" else "m"

    def number(self, cell: Any, kind: Kind, heading_unit: str = "") -> float | None:
        """Return the cell's value, 0 or more, in the settings' units. It is None if the cell is empty or a dash."""
        if cell is None or (isinstance(cell, str) and cell in DASHES):
            return None
        value, unit = self._as_written(cell, kind, heading_unit)
        if unit:
            refuse_unit(unit, kind, cell if isinstance(cell, str) else f"{label(cell)} as a percentage")
        if kind in _MEASURES:
            value = self._converted(value, kind, unit or heading_unit)
        elif unit == "%":
            value = value if isinstance(cell, Percent) else round(value / 100, 12)
        elif kind == "share" and heading_unit == "%" and value >= 1:  # Below 1, it is a cell shown as a percentage.
            value /= 100
        if value < 0:
            raise BadCell(f"{label(cell)} is negative. Give {_WANTED[kind]}, not below 0.")
        if value > LARGEST:
            raise BadCell(f"{shown(cell)} is too large. Give {_WANTED[kind]}, up to a billion.")
        return abs(float(value))  # Minus zero would be shown with its sign.

    def _converted(self, value: float, kind: Kind, unit: str) -> float:
        factors = _MEASURES[kind]
        if unit not in factors:
            return value
        if unit == "tons" and self.unit == "in":
            raise BadCell("Beside inches, tons could be short or metric. Give the weight in lb or in tonnes.")
        target = self.unit_of(kind)
        return value if unit == target else round(value * factors[unit] / factors[target], 10)

    def _as_written(self, cell: Any, kind: Kind, heading_unit: str) -> tuple[float, str]:
        """Return the cell's number, and the unit that the cell itself names."""
        if isinstance(cell, str):
            if cell.isascii() and cell.isdigit():
                return float(cell), ""
        elif isinstance(cell, int | float) and not isinstance(cell, bool):
            return max(-_HUGE, min(cell, _HUGE)), "%" if isinstance(cell, Percent) else ""
        elif isinstance(cell, date | time | timedelta):
            raise BadCell(f"This is a date or time, {label(cell)}. Format the cell as a number, and retype it.")
        refuse_errors(cell)
        number = written(str(cell))
        if not number.values or (number.fraction and kind != "size"):
            raise BadCell(f"{shown(cell)} is not a number. Give {_WANTED[kind]}.")
        if number.fraction and not (number.unit or heading_unit) and self.unit != "in":
            text = f"{shown(cell)} looks like inches, but sizes are in {self.unit}."
            raise BadCell(f"{text} Set unit to in, or convert it.")
        if self.mark in number.values:
            return number.values[self.mark], number.unit
        if number.ambiguous:
            low, high = map(figure, sorted(number.values.values()))
            text = f"{shown(cell)} could mean {high} or {low}, and nothing else settles it."
            raise BadCell(f"{text} Write {high}, or {cell}0.")
        return min(number.values.values()), number.unit
