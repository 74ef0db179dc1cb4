"""Counts and lists for the sentences that closing and importing give the planner."""

from __future__ import annotations

from collections.abc import Sequence

MOST_NAMED = 5  # A message box must fit on the screen.


def counted(number: float, noun: str) -> str:
    text = f"{number:,.0f}"
    return f"1 {noun}" if text == "1" else f"{text} {noun}s"


def first_few(parts: Sequence[str]) -> str:
    """Join the first few parts, and count the rest."""
    shown = "; ".join(parts[:MOST_NAMED])
    rest = len(parts) - MOST_NAMED
    return f"{shown}; and {rest:,} more" if rest > 0 else shown


def span(labels: Sequence[str]) -> str:
    """Name periods that follow one another."""
    return labels[0] if len(labels) == 1 else f"{labels[0]} to {labels[-1]}"
