"""A fault says what is wrong with a planner's input, and where."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from multicut_xl.columns import ColumnReading, column_option


@dataclass(frozen=True)
class Fault:
    """A fault's `text` says what is wrong and what to do. `sheet` and `cell` are set where a link could lead there.

    A question about a column has `answers`: pairs of a header and a role (a meaning, such as `quantity`). Any one pair
    settles the question. If nothing hints at the roles, each pair's role is "", and every header needs an answer.
    """

    text: str
    where: str = ""
    sheet: str = ""
    cell: str = ""
    answers: tuple[tuple[str, str], ...] = ()

    def __str__(self) -> str:
        """Return the fault as one line. A question ends with the `--column` flags that would answer it."""
        text = f"{self.where}: {self.text}" if self.where else self.text
        if not self.answers:
            return text
        options = [column_option(header, role or "ROLE") for header, role in self.answers]
        is_one_enough = all(role for _, role in self.answers)
        separator = " or " if is_one_enough else " "
        return f"{text} Answer with {separator.join(options)}"


class InputError(ValueError):
    """The input or the call is wrong. The message has one line for each fault.

    `columns` says how each column had been read by then.
    """

    def __init__(self, faults: str | Iterable[Fault], columns: Iterable[ColumnReading] = ()) -> None:
        """Take the faults, or the text of a single fault."""
        self.faults = (Fault(faults),) if isinstance(faults, str) else tuple(faults)
        self.columns = tuple(columns)
        super().__init__(self.faults)

    @property
    def has_question(self) -> bool:
        """Return whether any of the faults is a question about a column."""
        return any(fault.answers for fault in self.faults)

    def __str__(self) -> str:
        return "\n".join(str(fault) for fault in self.faults)
