"""List, sort and name an order book's order lines."""

from __future__ import annotations

from multicut_xl.problem import OrderLine, Problem


def all_open_lines(problem: Problem) -> tuple[OrderLine, ...]:
    """Return the lines that are due by the last period, and then those that are due after it."""
    return problem.lines + problem.lines_due_later


def due_date_key(line: OrderLine) -> tuple[int, str, float]:
    """Return a key that sorts lines by period, then by due date, and then with the highest priority first."""
    starts_with_a_year = line.due[:4].isdigit()
    due_date = line.due if starts_with_a_year else ""  # A label such as Mon would sort by its spelling.
    return line.period, due_date, -line.priority


def describe_line(problem: Problem, line: OrderLine) -> str:
    """Name a line for a sentence, as in "4712 (Lid)". The customer stands in for a missing order number."""
    item = problem.items[line.item].name
    if line.order:
        return f"{line.order} ({item})"
    if line.customer:
        return f"{line.customer} ({item})"
    return item
