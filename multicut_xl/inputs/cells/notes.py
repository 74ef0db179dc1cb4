"""Folds like notes into one, so that a note on every row cannot crowd out another kind."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from multicut_xl.faults import Fault

_MOST_ROWS_NAMED = 5
_CELL_OF_PLACE = re.compile(r"(![A-Z]+\d+| row \d+, column .*| column .*)$")  # "!C12", or " row 12, column C".
_ROW_OF_PLACE = re.compile(r"(?<=\brow )\d+|(?<=[A-Z])\d+$")  # The 12 of "row 12" or of "Items!C12".


@dataclass(frozen=True)
class RowNote(Fault):
    """Is a note on a row. `row_text` has the row's words, such as its item's name, which folding notes ignores."""

    row_text: str = ""


@dataclass(frozen=True)
class UnusedColumn(Fault):
    """Is a note that a column was not used. `header` is in quotes, and `hint` is the advice that ends the note."""

    header: str = ""
    hint: str = ""


class _NoteKind(NamedTuple):
    """Holds what like notes have in common."""

    place: str
    wording: str


def fold_notes(notes: Iterable[Fault]) -> tuple[str, ...]:
    """Return one message for each kind of note, in the order in which the kinds first came."""
    notes_by_kind: dict[_NoteKind, list[Fault]] = {}
    for note in dict.fromkeys(notes):
        notes_by_kind.setdefault(_kind_of(note), []).append(note)
    return tuple(_one_message(like_notes) for like_notes in notes_by_kind.values())


def _kind_of(note: Fault) -> _NoteKind:
    """Return what the note has in common with like notes.

    Notes on rows are alike if they have the same column and wording, as notes on Items!C12 and Items!C13 may. Notes
    on unused columns are alike if they have the same sheet or file, and the same hint.
    """
    if isinstance(note, UnusedColumn):
        sheet_or_file = _CELL_OF_PLACE.sub("", note.where)
        return _NoteKind(sheet_or_file, note.hint)
    if not _row_number(note):
        return _NoteKind(note.where, note.text)
    column = _ROW_OF_PLACE.sub("", note.where)
    return _NoteKind(column, _general_wording(note))


def _general_wording(note: Fault) -> str:
    """Return the note's words, less all that differs from row to row: numbers, names, quotations and a suggestion.

    `S12 has "abc" in 3 cells. Did you mean abd?` gives `has in cells`, if S12 stands in the note's row.
    """
    without_suggestion = re.sub(r" Did you mean .*\?$", "", note.text)
    without_quotations = re.sub(r'"[^"]*"', "", without_suggestion)
    row_words = set()
    if isinstance(note, RowNote):
        row_words = {"x", *_words(note.row_text)}  # An item may be named after its sizes, as "700 x 1000".
    return " ".join(word for word in _words(without_quotations) if word not in row_words)


def _words(text: str) -> list[str]:
    """Return the text's runs of letters: "S12 is wide" gives S, is and wide."""
    return re.findall(r"[^\W\d]+", text)


def _row_number(note: Fault) -> str:
    """Return the number of the row that a note points at, as in "row 12" or "Items!C12", or "" if there is none."""
    match = re.search(r"\brow (\d+)", note.where) or re.search(r"![A-Z]+(\d+)$", note.where)
    return match[1] if match else ""


def _one_message(like_notes: Sequence[Fault]) -> str:
    """Return the first note in full, followed by the headers or the rows that the other notes are about."""
    first, *others = like_notes
    if not others:
        return str(first)
    headers = [note.header for note in others if isinstance(note, UnusedColumn)]
    if headers:
        return f"{first} The same goes for {len(headers):,} more: {', '.join(headers)}."
    rows = list(dict.fromkeys(_row_number(note) for note in others))
    listed_rows = ", ".join(rows[:_MOST_ROWS_NAMED])
    if len(rows) > _MOST_ROWS_NAMED:
        listed_rows += " and others"
    noun = "row" if len(rows) == 1 else "rows"
    return f"{first} There are {len(like_notes):,} notes like this: see also {noun} {listed_rows}."
