"""Tidies and spells the value of one cell, whatever it came from, and records what is wrong with the cells."""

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
from multicut_xl.inputs.cells.notes import fold_notes

MAX_FAULTS = 500
UNSAVED_FORMULA_RESULT = "#NO_VALUE!"  # Stands for a formula whose result was not saved with the file.
_LONGEST_NAME = 255  # Characters.
_LONGEST_QUOTATION = 60  # Characters.
_LARGEST_EXACT_FLOAT = 1e16  # From about here, a float cannot hold every whole number.
_EXCEL_ERROR = re.compile(
    r"#(N/A|NV|NAME\?|GETTING_DATA|#+|(DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|PYTHON"
    r"|WERT|BEZUG|ZAHL|VALEUR)!)"
)
_ROUNDED_CODE = re.compile(r"\d[.,]\d+E\+\d\d")  # Excel shows the code 123456789012 as 1.23457E+11.
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\ud800-\udfff\ufffe\uffff]")
_BREAKS_AND_ODD_SPACES = re.compile(r"\s*[\x00-\x1f\x85\u2028\u2029]+\s*|[\xa0\u2007\u2009\u202f]")


class BadCell(ValueError):
    """Says what is wrong with a cell and what to do. Whoever catches it knows where the cell is."""


class Percent(float):
    """Marks a share that its cell shows as a percentage."""


class From1904(float):
    """Marks a number from a workbook that counts its days from 1904."""


@dataclass(frozen=True)
class Findings:
    """Goes along with one reading of the input. It brings the planner's choices of role, and collects what is found.

    Faults stop the job. Notes go with its result, and are `Fault`s too, because both are a message and a place.
    `column_choices` is by the header in lower case. `reading_by_column` says how each column was read, by its table's
    name and its number.
    """

    faults: list[Fault] = field(default_factory=list)
    notes: list[Fault] = field(default_factory=list)
    column_choices: dict[str, ColumnChoice] = field(default_factory=dict)
    reading_by_column: dict[tuple[str, int], ColumnReading] = field(default_factory=dict)

    def add_fault(self, fault: Fault) -> None:
        """Record the fault. Once there are `MAX_FAULTS`, stop the reading by raising them all."""
        self.faults.append(fault)
        if len(self.faults) >= MAX_FAULTS:
            raise self.as_error(Fault(f"Reading stopped at {MAX_FAULTS} faults. Mend these, then check again."))

    def as_error(self, *last_faults: Fault) -> InputError:
        """Return an error that lists the faults by sheet or file, each from its top row down, then `last_faults`."""
        faults_by_source: dict[str, list[Fault]] = {}
        for fault in dict.fromkeys(self.faults):
            faults_by_source.setdefault(_sheet_or_file(fault), []).append(fault)
        in_order = []
        for faults in faults_by_source.values():
            in_order += sorted(faults, key=_row_number)
        return InputError([*in_order, *last_faults], self.column_readings())

    def note_messages(self) -> tuple[str, ...]:
        """Return the notes as messages, with like notes folded into one."""
        return fold_notes(self.notes)

    def column_readings(self) -> tuple[ColumnReading, ...]:
        """Return how each column of each table was read."""
        return tuple(self.reading_by_column.values())

    def chosen_roles_by_header(self) -> dict[str, str]:
        """Return the role that the planner chose for each header, as in {"Menge": "quantity (kg)"}."""
        return {choice.header: choice.role_with_unit for choice in self.column_choices.values()}


def _sheet_or_file(fault: Fault) -> str:
    """Return the sheet that the fault is on, or else the `orders.csv` of a place such as `orders.csv row 12`."""
    if fault.sheet:
        return fault.sheet
    return fault.where.split(" row ")[0]


def _row_number(fault: Fault) -> int:
    """Return the 12 of a fault at `C12` or at `orders.csv row 12`, or 0 if the fault names no row."""
    place = fault.cell or fault.where
    match = re.search(r"(?:^[A-Z]+|\brow )(\d+)", place)
    return int(match[1]) if match else 0


def tidy_cell(cell: Any) -> Any:
    """Return the cell in the one form that all later steps expect.

    An empty cell or NaN becomes None, a number of another library becomes Python's own, and text is trimmed, put on
    one line and rid of invisible characters.
    """
    if isinstance(cell, str):
        if not (cell.isascii() and cell.isprintable()):
            visible = _INVISIBLE.sub("", cell)
            one_line = _BREAKS_AND_ODD_SPACES.sub(" ", visible)
            cell = unicodedata.normalize("NFC", one_line)  # This joins each accent to its letter.
        return cell.strip() or None
    if isinstance(cell, Decimal):
        cell = float(cell)
    elif getattr(cell, "shape", None) == ():  # It is a single value of numpy's.
        cell = cell.item()
    if isinstance(cell, float) and math.isnan(cell):
        return None
    return cell


def lower_without_accents(text: str) -> str:
    """Return the text in lower case and without accents, for comparing words: Länge gives lange."""
    if text.isascii():
        return text.lower()
    letters_and_accents = unicodedata.normalize("NFKD", text.casefold())
    return "".join(character for character in letters_and_accents if not unicodedata.combining(character))


def cell_text(cell: Any) -> str:
    """Return a cell as the planner would write it: 1001, not 1001.0, and a date without its midnight."""
    if type(cell) is str:
        return cell
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < _LARGEST_EXACT_FLOAT:
        return str(int(cell))
    if isinstance(cell, date):
        without_midnight = cell.isoformat().removesuffix("T00:00:00")
        without_seconds = without_midnight.removesuffix(":00")
        return without_seconds.replace("T", " ")
    return str(cell)


def quoted(cell: Any) -> str:
    """Return the cell's text in double quotes, for a message. A long text is cut short."""
    text = cell_text(cell)
    if len(text) > _LONGEST_QUOTATION:
        kept_length = _LONGEST_QUOTATION - len("...")
        text = text[:kept_length] + "..."
    return f'"{text}"'


def number_text(number: float) -> str:
    """Return a number as text for a message, with no thousands mark, which some would take for a decimal mark."""
    return f"{number:.10g}"


def raise_if_excel_error(cell: Any) -> None:
    """Raise `BadCell` if the cell holds an error such as #N/A, or a formula whose result was not saved."""
    if isinstance(cell, str) and cell.startswith("#"):
        if cell == UNSAVED_FORMULA_RESULT:
            raise BadCell("This formula has no stored value. Open the workbook in Excel, let it calculate and save it.")
        if _EXCEL_ERROR.fullmatch(cell):
            raise BadCell(f"The cell holds the error {cell}. Mend its formula, or type the value.")


def parse_name(cell: Any) -> str:
    """Return the cell as the name of an item or a grade.

    Raise `BadCell` if the name is too long, or if Excel has damaged it, as by making a date of 3-4.
    """
    raise_if_excel_error(cell)
    name = cell_text(cell)
    if isinstance(cell, date | time | timedelta):
        raise BadCell(f"This name has turned into a date or time, {name}. Retype it with an apostrophe first.")
    if len(name) > _LONGEST_NAME:
        raise BadCell(f"{quoted(name)} is too long for a name. Keep it to {_LONGEST_NAME} characters.")
    if _ROUNDED_CODE.fullmatch(name):
        raise BadCell(f"Excel has rounded this name to {name}. Export it again, with the column formatted as text.")
    return name


def nearest_spelling(word: str, names: Iterable[str], cutoff: float = 0.6) -> str:
    """Return the name that is spelt most like the word, whatever the case, or "" if none is like enough.

    `cutoff` is the least likeness, from 0 for any name to 1 for the same spelling.
    """
    names_by_lower_case = {name.casefold(): name for name in names}
    lower_case_word = word.casefold()[:_LONGEST_NAME]  # A huge cell would make the comparison slow.
    matches = get_close_matches(lower_case_word, names_by_lower_case, n=1, cutoff=cutoff)
    return names_by_lower_case[matches[0]] if matches else ""


def did_you_mean(word: str, names: Iterable[str], cutoff: float = 0.6) -> str:
    """Return a sentence such as " Did you mean width?" with the nearest name, or "" if no name is near."""
    name = nearest_spelling(word, names, cutoff)
    return f" Did you mean {name}?" if name else ""
