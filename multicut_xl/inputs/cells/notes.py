"""Folds like notes into one, so that a note on every row cannot crowd out another kind."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from multicut_xl.faults import Fault

_PLACES_NAMED = 5


@dataclass(frozen=True)
class RowNote(Fault):
    """A note on a row. `cells` has the row's text, such as its item's name, which like notes do not share."""

    cells: str = ""


@dataclass(frozen=True)
class UnusedColumn(Fault):
    """A note that a column was not used. `header` is in quotes, and `hint` is the advice that ends the note."""

    header: str = ""
    hint: str = ""


def folded(notes: Iterable[Fault]) -> tuple[str, ...]:
    """Return one note of each kind, in the order in which the kinds first came."""
    kinds: dict[tuple[str, str], list[Fault]] = {}
    for note in dict.fromkeys(notes):
        kinds.setdefault(_kind(note), []).append(note)
    return tuple(_as_one(first, others) for first, *others in kinds.values())


def _kind(note: Fault) -> tuple[str, str]:
    """Return what like notes have in common: their column and their wording, or for unused columns their table."""
    if isinstance(note, UnusedColumn):
        return re.sub(r"(![A-Z]+\d+| row \d+, column .*| column .*)$", "", note.where), note.hint
    if not _row(note):
        return note.where, note.text
    column = re.sub(r"(?<=\brow )\d+|(?<=[A-Z])\d+$", "", note.where)
    text = re.sub(r" Did you mean .*\?$", "", note.text)
    own_words = {"x", *_words(note.cells)} if isinstance(note, RowNote) else set()  # A name may be "700 x 1000".
    words = _words(re.sub(r'"[^"]*"', "", text))
    return column, " ".join(word for word in words if word not in own_words)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d]+", text)


def _row(note: Fault) -> str:
    """Return the number of the row that a note points at, as in "row 12" or "Items!C12", or "" if there is none."""
    found = re.search(r"\brow (\d+)", note.where) or re.search(r"![A-Z]+(\d+)$", note.where)
    return found[1] if found else ""


def _as_one(first: Fault, others: Sequence[Fault]) -> str:
    if not others:
        return str(first)
    headers = [note.header for note in others if isinstance(note, UnusedColumn)]
    if headers:
        return f"{first} The same goes for {len(headers):,} more: {', '.join(headers)}."
    rows = list(dict.fromkeys(map(_row, others)))
    named = ", ".join(rows[:_PLACES_NAMED])
    if len(rows) > _PLACES_NAMED:
        named += " and others"
    where = f"row {named}" if len(rows) == 1 else f"rows {named}"
    return f"{first} There are {len(others) + 1:,} notes like this: see also {where}."
