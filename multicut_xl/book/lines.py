"""A book's order lines as a whole."""

from __future__ import annotations

from multicut_xl.problem import OrderLine, Problem


def open_lines(problem: Problem) -> tuple[OrderLine, ...]:
    """Return the lines that are planned, and then those that are due after the last period."""
    return problem.lines + problem.later_lines


def turn_of(line: OrderLine) -> tuple[int, str, float]:
    """Return a key that sorts lines by due date, and then by priority."""
    is_dated = line.due[:4].isdigit()
    return line.period, line.due if is_dated else "", -line.priority


def line_name(problem: Problem, line: OrderLine) -> str:
    """Name a line for a sentence: by its order's number or else its customer, and by its item."""
    item = problem.items[line.item].name
    whose = line.order or line.customer
    return f"{whose} ({item})" if whose else item
