"""Word the counts and lists in the sentences that closing and importing give the planner."""

from __future__ import annotations

from collections.abc import Sequence

MOST_NAMED = 5  # A message box must fit on the screen.


def count_with_noun(number: float, noun: str) -> str:
    """Return the rounded number with its noun, as in "1 run" or "1,200 pieces"."""
    digits = f"{number:,.0f}"
    return f"1 {noun}" if digits == "1" else f"{digits} {noun}s"


def list_first_few(names: Sequence[str]) -> str:
    """Join the first few names and count the rest, as in "A; B; C; D; E; and 3 more"."""
    listed = "; ".join(names[:MOST_NAMED])
    left_out = len(names) - MOST_NAMED
    return f"{listed}; and {left_out:,} more" if left_out > 0 else listed


def period_range_text(labels: Sequence[str]) -> str:
    """Name periods that follow one another by the first and the last, as in "Mon to Wed"."""
    return labels[0] if len(labels) == 1 else f"{labels[0]} to {labels[-1]}"
