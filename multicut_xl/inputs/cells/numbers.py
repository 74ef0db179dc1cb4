"""Reads numbers as people write them: with either decimal mark, thousands marks, units and inch fractions."""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from multicut_xl.inputs.cells.values import (
    BadCell,
    Percent,
    cell_text,
    lower_without_accents,
    number_text,
    quoted,
    raise_if_excel_error,
)
from multicut_xl.settings import MILLIMETRES_PER_UNIT, Kind

LARGEST_NUMBER = 1e9
LONGEST_NUMBER = 40  # Characters.
_HUGE = 1e300  # Python's whole numbers can be too large for a float.
DASHES = frozenset(["-", "--", "\u2013", "\u2014", "\u2212"])
LENGTH_UNITS = MILLIMETRES_PER_UNIT | {"ft": 304.8, "yd": 914.4, "km": 1e6}  # The millimetres in each unit.
WEIGHT_UNITS = {"t": 1.0, "tons": 1.0, "kg": 0.001, "lb": 0.00045359237}  # The tonnes in each unit.
WEIGHT_AREA_AND_BULK_UNITS = (*WEIGHT_UNITS, "area", "bulk")  # A "bulk" unit is many pieces, such as a ream.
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
    "area": "m2 m^2 sqm qm ft2 ft^2 sqft yd2 in2 msf",
    "bulk": "k 000 000s '000 '000s 1000 1000s x1000 thousand thousands tsd reams ream pallets packs",
}
_UNIT_BY_SPELLING = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
# A kind of number has either just one unit, or several with the factors that convert them.
_ONLY_UNIT = {"pieces": "pieces", "share": "%", "cost": "money", "grammage": "g/m2", "seconds": "seconds"}
_UNIT_FACTORS = {"size": LENGTH_UNITS, "web": LENGTH_UNITS, "tonnes": WEIGHT_UNITS}
_KIND_IN_WORDS = {
    "size": "a size in mm, cm, m or in", "web": "a length of web", "pieces": "a number of pieces",
    "share": "a share, such as 0.3 or 30%", "cost": "a cost", "grammage": "a grammage in g/m2",
    "seconds": "a number of seconds", "plain": "a plain number", "count": "a whole number",
    "tonnes": "a weight in tonnes", "speed": "a length of web a minute", "minutes": "a number of minutes",
    "hours": "a number of hours",
}  # fmt: skip

_PLAIN_DECIMAL = re.compile(r"[0-9]{1,9}[.,][0-9]{1,2}")  # No mark of thousands is followed by so few digits.
# This splits "$ -1,250.5" or "24 3/4 in". The digits take in all the marks between them.
_NUMBER_PARTS = re.compile(
    r"'?(?P<money>[$\u20ac\xa3\xa5])? ?(?P<sign>[-+\u2212]?)(?P<digits>[\d.,].*?(?<=[\d.,])) ?(?P<unit>\D*)"
)
_INCH_FRACTION = re.compile(r"(?:(\d+)(?: +| ?- ?))?(\d+)[/\u2044](2|3|4|8|16|32|64)")  # 3/4, 24 3/4 or 24-3/4.
# This matches a full-width character, as East Asian keyboards type them, or a fraction that is one sign, such as ⅜.
_SPECIAL_CHARACTER = re.compile("[\uff01-\uff5e]|[ -]?(?P<fraction>[\xbc-\xbe\u2153\u2154\u215b-\u215e])")


def _digits_pattern(decimal_mark: str, thousands_mark: str) -> re.Pattern[str]:
    """Return a pattern for digits such as 1250.5, 1,250.5 or 1.2e3, given "." and ",".

    A space or an apostrophe may also mark the thousands, and the groups may be Indian, as in 12,34,567.
    """
    first_group = r"[1-9]\d{0,2}"
    separator = rf"(?P<separator>[{thousands_mark} '\u2019])"  # Each later separator must be the same as this one.
    indian_pairs = r"(\d\d(?P=separator))*"
    groups_of_three = r"\d{3}((?P=separator)\d{3})*"
    grouped = first_group + separator + indian_pairs + groups_of_three
    decimals = rf"\{decimal_mark}\d*"
    exponent = r"[eE][-+]?\d+"
    return re.compile(rf"(\d*|{grouped})({decimals})?({exponent})?")


_DIGITS_BY_DECIMAL_MARK = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


class ParsedNumber(NamedTuple):
    """Holds what a text means as a number.

    It has a value under each decimal mark that suits it: {".": 1.25, ",": 1250} for 1.250, {",": 1.5} for 1,5, and {}
    for a text that is no number.
    """

    value_by_decimal_mark: dict[str, float]
    unit: str = ""
    is_fraction: bool = False

    @property
    def is_number(self) -> bool:
        """Return whether the text can be read as a number at all."""
        return bool(self.value_by_decimal_mark)

    @property
    def is_ambiguous(self) -> bool:
        """Return whether the value depends on the decimal mark, as that of 1.250 does."""
        values = self.value_by_decimal_mark
        return len(values) > 1 and values["."] != values[","]


@lru_cache(maxsize=1024)
def unit_named(text: str) -> str:
    """Return the unit that the text spells, such as "kg" for "Kilos", or "" if it spells none."""
    spelling = lower_without_accents(text).strip().rstrip(".")
    return _UNIT_BY_SPELLING.get(spelling, "")


@lru_cache(maxsize=65536)  # A stock list has this many different weights, and each is read several times.
def parse_number(text: str) -> ParsedNumber:
    """Return the values and the unit that a text such as "1.250 kg", "$12" or "24 3/4" could have."""
    if _PLAIN_DECIMAL.fullmatch(text):  # The commonest case is settled quickly.
        mark = "," if "," in text else "."
        return ParsedNumber({mark: float(text.replace(",", "."))})
    text = _SPECIAL_CHARACTER.sub(_spelt_plainly, text).strip()
    if len(text) >= LONGEST_NUMBER:
        return ParsedNumber({})
    # The 2 of a grammage's g/m2 must not pass for one of the digits, so it becomes ². `unit_named` reads ² as 2 again.
    text = re.sub(r"(?<=m)\^?2$", "²", text)
    match = _NUMBER_PARTS.fullmatch(text)
    return _number_from_parts(match) if match else ParsedNumber({})


def _number_from_parts(match: re.Match[str]) -> ParsedNumber:
    """Return the number in a match of `_NUMBER_PARTS`. Digits with an unknown unit, as in `12 boxes`, are no number."""
    unit = unit_named(match["unit"])
    if match["unit"] and not unit:
        return ParsedNumber({})
    if match["money"]:
        unit = "money"
    sign = -1 if match["sign"] in ("-", "\u2212") else 1
    fraction = _INCH_FRACTION.fullmatch(match["digits"])
    by_mark = _fraction_by_mark(fraction) if fraction else _digits_by_mark(match["digits"])
    signed = {mark: sign * value for mark, value in by_mark.items()}
    return ParsedNumber(signed, unit, is_fraction=fraction is not None)


def _spelt_plainly(match: re.Match[str]) -> str:
    """Return a `_SPECIAL_CHARACTER` in ordinary ones. A fraction gets a space before it, so 15⅜ becomes 15 3/8."""
    if match["fraction"]:
        return " " + unicodedata.normalize("NFKC", match["fraction"])
    return unicodedata.normalize("NFKC", match.group())


def _fraction_by_mark(fraction: re.Match[str]) -> dict[str, float]:
    """Return the value of a fraction such as 24 3/4, which is the same under both decimal marks. 5/4 has no value."""
    whole, numerator, denominator = map(int, fraction.groups(default="0"))
    if numerator >= denominator:
        return {}
    value = whole + numerator / denominator
    return {".": value, ",": value}


def _digits_by_mark(digits: str) -> dict[str, float]:
    """Return the value of the digits under each decimal mark that suits them: 1.250 gives {".": 1.25, ",": 1250}."""
    starts_as_a_number = re.match(r"[.,]?\d", digits)
    if not starts_as_a_number:
        return {}
    by_mark = {}
    for decimal_mark, pattern in _DIGITS_BY_DECIMAL_MARK.items():
        match = pattern.fullmatch(digits)
        if match:
            thousands_mark = match["separator"]
            ungrouped = digits.replace(thousands_mark, "") if thousands_mark else digits
            by_mark[decimal_mark] = float(ungrouped.replace(decimal_mark, "."))
    return by_mark


def smallest_possible_value(cell: Any) -> float:
    """Return the least that a cell could mean while the decimal mark is unknown: 1.25 for 1.250, and NaN for a word."""
    number = parse_number(cell_text(cell))
    value = min(number.value_by_decimal_mark.values(), default=math.nan)
    return value / 100 if number.unit == "%" else value


def raise_if_wrong_unit(unit: str, kind: Kind, text: str) -> None:
    """Raise `BadCell` if a number of this kind cannot have the unit, as a size cannot be in kg.

    `text` is the cell or the header that names the unit.
    """
    if not unit:
        return
    is_convertible = unit in _UNIT_FACTORS.get(kind, ())
    if not is_convertible and unit != _ONLY_UNIT.get(kind):
        raise BadCell(f"{quoted(text)} is in the wrong unit. Give {_KIND_IN_WORDS[kind]}.")


def tonnes_of_sheet(width: float, length: float, grammage: float, unit: str) -> float:
    """Return the weight in tonnes of a sheet whose sizes are in `unit`."""
    metres_per_unit = MILLIMETRES_PER_UNIT[unit] / 1000
    square_metres = width * length * metres_per_unit**2
    grams = square_metres * grammage
    return grams / 1e6


@dataclass(frozen=True)
class Notation:
    """Says how an input writes its numbers, and reads them. `decimal_mark` is "" if nothing settles it."""

    decimal_mark: str = ""
    size_unit: str = "mm"

    @cached_property
    def size_units_per_web_unit(self) -> float:
        """Return how many units of size make one unit of web length: 1000 mm to the metre, or 12 in to the foot."""
        web_unit = self.unit_of("web")
        return LENGTH_UNITS[web_unit] / LENGTH_UNITS[self.size_unit]

    def unit_of(self, kind: Kind) -> str:
        """Return the unit that a size, a weight or a length of web is planned in."""
        if kind == "size":
            return self.size_unit
        if kind == "tonnes":
            return "t"
        return "ft" if self.size_unit == "in" else "m"

    def number(self, cell: Any, kind: Kind, header_unit: str = "") -> float | None:
        """Return the cell's value in the unit that it is planned in, or None if the cell is empty or a dash.

        Where sizes are in mm, "64 cm" gives 640, and so does 64 under a header whose unit is cm. A percentage gives a
        share. Anything but a number from 0 to `LARGEST_NUMBER` raises `BadCell`.
        """
        if cell is None or (isinstance(cell, str) and cell in DASHES):
            return None
        value, cell_unit = self._value_and_unit(cell, kind, header_unit)
        if cell_unit:
            text = f"{cell_text(cell)} as a percentage" if isinstance(cell, Percent) else cell_text(cell)
            raise_if_wrong_unit(cell_unit, kind, text)
        if kind in _UNIT_FACTORS:
            value = self._in_planned_unit(value, kind, cell_unit or header_unit)
        elif kind == "share":
            value = _as_share(value, cell, cell_unit, header_unit)
        if value < 0:
            raise BadCell(f"{cell_text(cell)} is negative. Give {_KIND_IN_WORDS[kind]}, not below 0.")
        if value > LARGEST_NUMBER:
            raise BadCell(f"{quoted(cell)} is too large. Give {_KIND_IN_WORDS[kind]}, up to a billion.")
        return abs(float(value))  # Minus zero would be shown with its sign.

    def _in_planned_unit(self, value: float, kind: Kind, unit: str) -> float:
        """Convert a size, a web length or a weight from `unit` to the unit that it is planned in.

        Raise `BadCell` for tons where sizes are in inches.
        """
        factors = _UNIT_FACTORS[kind]
        if unit not in factors:  # No unit is named, or a header names a wrong one, which is reported at that header.
            return value
        if unit == "tons" and self.size_unit == "in":
            raise BadCell("Beside inches, tons could be short or metric. Give the weight in lb or in tonnes.")
        planned_unit = self.unit_of(kind)
        if unit == planned_unit:
            return value
        return round(value * factors[unit] / factors[planned_unit], 10)  # Rounding clears the noise of floating point.

    def _value_and_unit(self, cell: Any, kind: Kind, header_unit: str) -> tuple[float, str]:
        """Return the cell's number, and the unit that the cell itself names: "64 cm" gives 64 and "cm".

        Raise `BadCell` for a date, an error value or a word.
        """
        if isinstance(cell, str):
            if cell.isascii() and cell.isdigit():  # The commonest case is settled quickly.
                return float(cell), ""
        elif isinstance(cell, int | float) and not isinstance(cell, bool):
            value = max(-_HUGE, min(cell, _HUGE))
            unit = "%" if isinstance(cell, Percent) else ""
            return value, unit
        elif isinstance(cell, date | time | timedelta):
            raise BadCell(f"This is a date or time, {cell_text(cell)}. Format the cell as a number, and retype it.")
        raise_if_excel_error(cell)
        return self._value_and_unit_of_text(cell, kind, header_unit)

    def _value_and_unit_of_text(self, cell: Any, kind: Kind, header_unit: str) -> tuple[float, str]:
        """Return the number and the unit in a text such as "1.250 kg". Only a size may be a fraction, as 24 3/4 is.

        Raise `BadCell` if the text is not a number, or if its value or a fraction's unit is in doubt.
        """
        number = parse_number(str(cell))
        if not number.is_number or (number.is_fraction and kind != "size"):
            raise BadCell(f"{quoted(cell)} is not a number. Give {_KIND_IN_WORDS[kind]}.")
        has_a_unit = number.unit or header_unit
        if number.is_fraction and not has_a_unit and self.size_unit != "in":
            text = f"{quoted(cell)} looks like inches, but sizes are in {self.size_unit}."
            raise BadCell(f"{text} Set unit to in, or convert it.")
        if self.decimal_mark in number.value_by_decimal_mark:  # The input's mark is known, and suits this number.
            return number.value_by_decimal_mark[self.decimal_mark], number.unit
        return _only_value(number, cell), number.unit


def _as_share(value: float, cell: Any, cell_unit: str, header_unit: str) -> float:
    """Return the cell's number, `value`, as a share: 0.05 for the text "5%", and for 5 under `Overrun (%)`."""
    if isinstance(cell, Percent):  # Excel stores a cell that shows 5% as 0.05 already.
        return value
    if cell_unit == "%":
        return round(value / 100, 12)  # Rounding clears the noise of floating point.
    is_in_percent = header_unit == "%" and value >= 1  # A smaller number is taken for a share already, as 0.05 is.
    if is_in_percent:
        return value / 100
    return value


def _only_value(number: ParsedNumber, cell: Any) -> float:
    """Return the one value that the cell's number can have. Raise `BadCell` if it has two, as 1.250 has."""
    values = number.value_by_decimal_mark.values()
    if number.is_ambiguous:
        low = number_text(min(values))
        high = number_text(max(values))
        text = f"{quoted(cell)} could mean {high} or {low}, and nothing else settles it."
        raise BadCell(f"{text} {_advice_on_decimal_mark(str(cell))}")
    return min(values)  # They are all the same.


def _advice_on_decimal_mark(text: str) -> str:
    """Return how to write an ambiguous number clearly: `1.250 kg` gives "Write 1250 kg, or 1.2500 kg."."""
    text = _SPECIAL_CHARACTER.sub(_spelt_plainly, text)
    mark_and_digits = re.compile(r"(?P<mark>[.,])(?P<digits>\d{3})")
    as_thousands = mark_and_digits.sub(r"\g<digits>", text)
    as_decimals = mark_and_digits.sub(r"\g<mark>\g<digits>0", text)  # No thousands mark has four digits after it.
    return f"Write {as_thousands}, or {as_decimals}."
