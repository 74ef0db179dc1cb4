"""These records hold what the planner said that a column means, and how each column was read.

A column's "role" is what it means, such as `quantity` or `width`.
"""

from __future__ import annotations

import os
import re
import shlex
from dataclasses import dataclass

# Between double quotes, one shell or another would still act on each of these.
_SHELL_CHARACTERS = re.compile('["$%!`\\\\\u201c\u201d\u201e]')


@dataclass(frozen=True)
class ColumnChoice:
    """The planner gave this `role` to the column with this `header`, perhaps with a `unit`.

    If the choice `is_from_earlier_file`, today's file need not have the header.
    """

    header: str
    role: str
    unit: str = ""
    is_from_earlier_file: bool = False

    @property
    def role_with_unit(self) -> str:
        """Return the role as the planner types it, such as `quantity (kg)`."""
        return f"{self.role} ({self.unit})" if self.unit else self.role


@dataclass(frozen=True)
class ColumnReading:
    """This says how one column was read, and holds a few of its values.

    `role` is a column's name in the manual, `period` or `ignore`. It is `guessed` unless the planner chose it or the
    header is that very name. If the planner was asked about the column, its role is empty.
    """

    table: str
    header: str
    role: str
    guessed: bool
    sample_values: tuple[str, ...] = ()
    was_asked_about: bool = False
    file: str = ""


def column_option(header: str, role: str, windows: bool = os.name == "nt") -> str:
    """Return the flag that gives a header a role, quoted for the shell: `--column "Menge=quantity"`.

    A header may hold a character that a shell acts on, such as `$`. No one way of quoting is safe in all the shells of
    Windows. So on Windows each such character becomes a `?`, which stands for it when the flag is read.
    """
    # After a space, a header that starts with a dash would be taken for another flag.
    flag = "--column=" if header.startswith("-") else "--column "
    if _SHELL_CHARACTERS.search(header) and not windows:
        return flag + shlex.quote(f"{header}={role}")
    return f'{flag}"{without_shell_signs(header)}={role}"'


def without_shell_signs(header: str) -> str:
    """Return the header with a `?` for each character that a shell acts on: `Cost $` becomes `Cost ?`."""
    return _SHELL_CHARACTERS.sub("?", header)
