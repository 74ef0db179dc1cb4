"""A button asks the planner before it changes anything that matters."""

from __future__ import annotations

from typing import Any


def planner_agrees(workbook: Any, question: str, title: str) -> bool:
    """Ask the question in a dialog with Yes and No, and return whether the planner chose Yes."""
    answer = workbook.app.alert(question, title, buttons="yes_no")
    return bool(answer == "yes")
