"""Time `multicut whatif` for one trial line, with the plan at hand, as a whole process.

python -m benchmarks.whatif
"""

from __future__ import annotations

import json
import math
import random
import tempfile
from datetime import timedelta
from pathlib import Path

from benchmarks.book import START, Line, write_table
from benchmarks.measure import markdown, measure, set_flags

DAYS = 5
LINES = 45
SIZES = 30
GRADES = 3
HOURS = 16
BUSY_SHARE = 0.75  # Of the week's hours that the orders' running takes.
MILL = {
    "roll_width": "2800;2450;2100", "slitters": 6, "cutters": 2, "edge_trim": 20, "hours": HOURS, "setup_minutes": 5,
    "roll_change_minutes": 15, "overrun": 0.05, "underrun": 0.05, "preset": "mill",
}  # fmt: skip
TRIALS = {"A small line": 0.02, "A line of a day's work": 0.15}  # Each as a share of all the orders' paper.


def week_of_lines(dice: random.Random) -> list[Line]:
    sizes = [(f"S{n:02}", dice.randrange(450, 1200, 5), dice.randrange(600, 1400, 10), f"Board {n % GRADES}")
             for n in range(SIZES)]  # fmt: skip
    lines = []
    for number in range(LINES):
        due = START + timedelta(number % DAYS)
        lines.append(Line(f"SO{number:02}", "Customer", *dice.choice(sizes), due, dice.randrange(2000, 40_000, 500)))
    return lines


def figures(seed: int, folder: Path) -> list[list[str]]:
    lines = week_of_lines(random.Random(seed))
    square_metres = sum(line.quantity * line.width * line.length for line in lines) / 1e6
    speed = math.ceil(square_metres / 2.4 / (BUSY_SHARE * DAYS * HOURS * 60))
    problem_arguments = [write_table(folder / "book.csv", Line._fields, lines), *set_flags(MILL | {"speed": speed})]
    plan = folder / "plan.json"
    planning = measure("multicut_xl", "plan", *problem_arguments, "--json", plan)
    rows = []
    for name, share in TRIALS.items():
        pieces = round(share * square_metres / (0.64 * 0.9))
        line = Line("T", "Customer", "New", 640, 900, "Board 0", START + timedelta(2), pieces)
        trial = write_table(folder / "trial.csv", Line._fields, [line])
        result = folder / "answer.json"
        asking = measure(
            "multicut_xl", "whatif", *problem_arguments, "--previous", plan, f"--table=trial={trial}", "--json", result
        )
        if planning.status or asking.status:
            raise SystemExit("multicut failed.")
        verdict = json.loads(result.read_text())["answer"].split()[0].rstrip(",.")
        rows.append([f"{name}, book {seed}", verdict, f"{asking.seconds:.1f}", f"{planning.seconds:.1f}"])
    return rows


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = [row for seed in (1, 2) for row in figures(seed, Path(folder))]
    print(markdown(f"What if, on {LINES} order lines", ["Trial", "Answer", "What if (s)", "Plan (s)"], rows))


if __name__ == "__main__":
    main()
