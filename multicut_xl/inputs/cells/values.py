"""One cell's value, whatever it came from, and the record of what is wrong with the cells."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from multicut_xl.columns import ColumnChoice, ColumnReading
from multicut_xl.faults import Fault, InputError
from multicut_xl.inputs.cells.notes import folded

MAX_FAULTS = 500
NO_VALUE = "#NO_VALUE!"  # Stands for a formula whose result was not saved with the file.
_ERROR = re.compile(
    r"#(N/A|NV|NAME\?|GETTING_DATA|#+|(DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|PYTHON"
    r"|WERT|BEZUG|ZAHL|VALEUR)!)"
)
_ROUNDED_CODE = re.compile(r"\d[.,]\d+E\+\d\d")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\ud800-\udfff\ufffe\uffff]")
_BREAKS = re.compile(r"\s*[\x00-\x1f\x85\u2028\u2029]+\s*|[\xa0\u2007\u2009\u202f]")


class BadCell(ValueError):
    """What is wrong with a cell and what to do. Whoever catches it knows where the cell is."""


class Percent(float):
    """A share that its cell shows as a percentage."""


class From1904(float):
    """A number in a workbook that counts its days from 1904."""


@dataclass(frozen=True)
class Findings:
    """What one reading of the input has found. Faults stop the job, and notes go with its result.

    `choices` holds what the planner said about columns, by the key of their header. `readings` holds how each column
    was read, by its table's name and its place.
    """

    faults: list[Fault] = field(default_factory=list)
    notes: list[Fault] = field(default_factory=list)
    choices: dict[str, ColumnChoice] = field(default_factory=dict)
    readings: dict[tuple[str, int], ColumnReading] = field(default_factory=dict)

    def add(self, fault: Fault) -> None:
        self.faults.append(fault)
        if len(self.faults) >= MAX_FAULTS:
            raise self.error(Fault(f"Reading stopped at {MAX_FAULTS} faults. Mend these, then check again."))

    def error(self, *last: Fault) -> InputError:
        """Return the error that lists the faults of each sheet or file together, from its top row down."""
        groups: dict[str, list[Fault]] = {}
        for fault in dict.fromkeys(self.faults):
            groups.setdefault(fault.sheet or fault.where.partition(" row ")[0], []).append(fault)
        in_order = [fault for group in groups.values() for fault in sorted(group, key=_row)]
        return InputError([*in_order, *last], self.column_readings())

    def warnings(self) -> tuple[str, ...]:
        return folded(self.notes)

    def column_readings(self) -> tuple[ColumnReading, ...]:
        return tuple(self.readings.values())

    def chosen_roles(self) -> dict[str, str]:
        """Return the planner's choices as they would type them, for a workbook to remember."""
        return {choice.header: choice.spelling for choice in self.choices.values()}


def _row(fault: Fault) -> int:
    number = re.search(r"(?:^[A-Z]+|\brow )(\d+)", fault.cell or fault.where)
    return int(number[1]) if number else 0


def tidy(cell: Any) -> Any:
    """Return None for an empty cell, a plain Python number, or text on one line, trimmed and with accents composed."""
    if isinstance(cell, str):
        if not (cell.isascii() and cell.isprintable()):
            cell = unicodedata.normalize("NFC", _BREAKS.sub(" ", _INVISIBLE.sub("", cell)))
        return cell.strip() or None
    if isinstance(cell, Decimal):
        cell = float(cell)
    elif getattr(cell, "shape", None) == ():
        cell = cell.item()
    return None if isinstance(cell, float) and math.isnan(cell) else cell


def plain(text: str) -> str:
    """Return the text in lower case and without accents, for comparing words."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def label(cell: Any) -> str:
    """Return a cell as the planner would write it: 1001, not 1001.0, and a date without its midnight."""
    if type(cell) is str:
        return cell
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16:
        return str(int(cell))
    if isinstance(cell, date):
        return cell.isoformat().removesuffix("T00:00:00").replace("T", " ").removesuffix(":00")
    return "" if cell is None else str(cell)


def shown(cell: Any) -> str:
    """Return a cell as a message quotes it."""
    text = label(cell)
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'


def figure(number: float) -> str:
    """Return a number with no thousands mark, which some planners would take for a decimal one."""
    return f"{number:.10g}"


def refuse_errors(cell: Any) -> None:
    if isinstance(cell, str) and cell.startswith("#"):
        if cell == NO_VALUE:
            raise BadCell("This formula has no stored value. Open the workbook in Excel, let it calculate and save it.")
        if _ERROR.fullmatch(cell):
            raise BadCell(f"The cell holds the error {cell}. Mend its formula, or type the value.")


def name_of(cell: Any) -> str:
    """Return the cell as the name of an item or a grade, and refuse one that Excel has damaged."""
    refuse_errors(cell)
    if isinstance(cell, date | time | timedelta):
        raise BadCell(f"This name has turned into a date or time, {label(cell)}. Retype it with an apostrophe first.")
    name = label(cell)
    if len(name) > 255:
        raise BadCell(f"{shown(name)} is too long for a name. Keep it to 255 characters.")
    if _ROUNDED_CODE.fullmatch(name):
        raise BadCell(f"Excel has rounded this name to {name}. Export it again, with the column formatted as text.")
    return name


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str:
    """Return the choice that is spelt most like the word, or "" if none is like enough."""
    by_key = {choice.casefold(): choice for choice in choices}
    matches = get_close_matches(word.casefold()[:255], by_key, 1, cutoff)
    return by_key[matches[0]] if matches else ""


def suggestion(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str:
    match = nearest(word, choices, cutoff)
    return f" Did you mean {match}?" if match else ""
