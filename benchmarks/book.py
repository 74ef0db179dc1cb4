"""Time `multicut close` and `multicut import` on large books, each as a whole process.

python -m benchmarks.book
"""

from __future__ import annotations

import csv
import json
import math
import random
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.measure import markdown, measure, set_flags

START = date(2031, 3, 3)
DAYS = 14
LINES_FOR_EACH_ITEM = 5
ROLL = 2800
MILL = {"slitters": 7, "cutters": 3, "working_days": "Mon-Fri", "underrun": 0.05, "overrun": 0.05, "spoilage": 0.01}
REPEATS = 3


class Line(NamedTuple):
    order: str
    customer: str
    item: str
    width: int
    length: int
    grade: str
    due: date
    quantity: int


def order_lines(number: int, dice: random.Random) -> list[Line]:
    sizes = [
        (f"S{n:04}", dice.randrange(450, 1300), dice.randrange(600, 1400), f"Board {n % 8}")
        for n in range(number // LINES_FOR_EACH_ITEM)
    ]
    days = [day for day in (START + timedelta(n) for n in range(DAYS)) if day.weekday() < 5]
    return [
        Line(f"SO{n:05}", f"Customer {n % 90}", *dice.choice(sizes), dice.choice(days), dice.randrange(500, 9000))
        for n in range(number)
    ]


def simple_plan(lines: Iterable[Line]) -> dict[str, Any]:
    """Return a plan with a run for each item in each week, on the day when its first line is due."""
    by_item_and_week = defaultdict(list)
    for line in sorted(lines, key=lambda line: line.due):
        by_item_and_week[line.item, line.due.isocalendar().week].append(line)
    runs = []
    for own in by_item_and_week.values():
        first = own[0]
        lanes = ROLL // first.width
        cuts = math.ceil(1.02 * sum(line.quantity for line in own) / lanes)
        run = {"period": str(first.due), "roll_width": ROLL, "length": math.ceil(cuts * first.length / 1000)}
        runs.append(run | {"lanes": [{"item": first.item, "lanes": lanes, "cuts": cuts}]})
    return {"runs": runs}


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def least_time(folder: Path, *arguments: object) -> tuple[str, str]:
    """Return the seconds and the megabytes of the quickest of a few runs. The last leaves next.xlsm."""
    results = []
    for _ in range(REPEATS):
        (folder / "next.xlsm").unlink(missing_ok=True)
        results.append(measure("multicut_xl", *arguments, "--out", folder / "next.xlsm"))
    if any(result.status for result in results):
        raise SystemExit(f"multicut {arguments[0]} failed.")
    quickest = min(results)
    return f"{quickest.seconds:.1f}", f"{quickest.megabytes:.0f}"


def figures(number: int, folder: Path) -> list[str]:
    """Close Monday, and then import Tuesday's lines, of which one in ten has moved, with a count and the rolls."""
    dice = random.Random(number)
    lines = order_lines(number, dice)
    listed = write_table(folder / "monday.csv", Line._fields, lines)
    paper = [(grade, ROLL, 5_000_000) for grade in sorted({line.grade for line in lines})]
    rolls = write_table(folder / "rolls.csv", ["grade", "width", "available"], paper)
    plan = folder / "plan.json"
    plan.write_text(json.dumps(simple_plan(lines)))
    workbook = folder / "monday.xlsm"
    measure("multicut_xl", "new", workbook, "--from", listed, f"--table=rolls={rolls}", *set_flags(MILL))
    closing = least_time(folder, "close", workbook, "--previous", plan)

    tuesday = (folder / "next.xlsm").rename(folder / "tuesday.xlsm")
    still_open = [line for line in lines if line.due > START]
    moved = [line._replace(due=line.due + timedelta(7)) if dice.random() < 0.1 else line for line in still_open]
    export = write_table(folder / "tuesday.csv", Line._fields, moved)
    count = write_table(folder / "count.csv", ["item", "stock"], [(line.item, 100) for line in lines[::10]])
    importing = least_time(folder, "import", tuesday, export, count, rolls)
    return [f"{number:,}", *closing, *importing]


def main() -> None:
    rows = []
    for number in (200, 2000):
        with tempfile.TemporaryDirectory() as folder:
            rows.append(figures(number, Path(folder)))
    header = ["Order lines", "Close (s)", "Close (MB)", "Import (s)", "Import (MB)"]
    print(markdown("Closing a day and importing", header, rows))


if __name__ == "__main__":
    main()
