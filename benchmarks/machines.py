"""Time, memory and gap for several machines, with the orders growing in proportion.

python -m benchmarks.machines [--machines 1 3 12] [--seeds 2]
"""

from __future__ import annotations

import argparse
import json
import tempfile
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.measure import Measured, markdown, measure, set_flags
from benchmarks.mill import DAYS, ROLLS, mill_week

ITEMS_PER_MACHINE = 30
HOURS = 16
SPARE = 1.5  # The machines have so many times the hours that the week's web takes, before any stops.
SETTINGS = {
    "preset": "mill",
    "deviation": 0,
    "roll_width": ";".join(map(str, ROLLS)),
    "slitters": 7,
    "cutters": 3,
    "edge_trim": 20,
    "min_run": 300,
    "hours": HOURS,
    "setup_minutes": 5,
    "roll_change_minutes": 15,
}
# A plant's machines take these kinds in turn. Each has its own limits, and a `pace` beside the others.
KINDS: list[dict[str, Any]] = [
    {"pace": 1.0},
    {"pace": 1.3, "max_roll_width": 2100, "slitters": 4, "cutters": 1, "max_length": 1200},
    {"pace": 0.8, "max_roll_width": 2450, "cutters": 2, "min_width": 480, "max_trim": 150},
]


class Result(NamedTuple):
    process: Measured
    plan: dict[str, Any]


def plant(count: int, week: pd.DataFrame) -> pd.DataFrame:
    """Return the table `machines`, with speeds that fit the week's orders."""
    machines = pd.DataFrame([{"machine": f"Slitter {n + 1}"} | KINDS[n % len(KINDS)] for n in range(count)])
    area = (week.width * week.length / 1000 * week[DAYS].sum(axis=1)).sum()
    metres_a_minute = SPARE * area / mean(ROLLS) / (60 * HOURS * len(DAYS))
    pace = machines.pop("pace")
    return machines.assign(speed=(metres_a_minute * pace / pace.sum()).round(1)).convert_dtypes()


def planned(count: int, seed: int, folder: Path) -> Result:
    """Plan a week as a planner would, from reading the files to writing the results workbook."""
    week = mill_week(ITEMS_PER_MACHINE * count, seed)
    week.to_csv(folder / "week.csv", index=False)
    plant(count, week).to_csv(folder / "machines.csv", index=False)
    inputs = [folder / "week.csv", f"--table=machines={folder / 'machines.csv'}", *set_flags(SETTINGS)]
    process = measure("multicut_xl", "plan", *inputs, "--json", folder / "plan.json", "--out", folder / "plan.xlsx")
    if process.status:
        raise SystemExit(f"multicut plan failed on {count} machines with seed {seed}")
    return Result(process, json.loads((folder / "plan.json").read_text()))


def row(count: int, results: list[Result]) -> list[str]:
    gap = mean(100 * (result.plan["objective"] / result.plan["lower_bound"] - 1) for result in results)
    seconds = [result.process.seconds for result in results]
    megabytes = max(result.process.megabytes for result in results)
    runs = mean(len(result.plan["runs"]) for result in results)
    figures = f"{gap:.1f}", f"{mean(seconds):.1f}", f"{max(seconds):.1f}", f"{megabytes:.0f}", f"{runs:.0f}"
    return [str(count), str(ITEMS_PER_MACHINE * count), *figures]


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure Multicut on a mill with several machines.")
    parser.add_argument("--machines", type=int, nargs="+", default=[1, 3, 12])
    parser.add_argument("--seeds", type=int, default=2, help="generated weeks of each size (default: 2)")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        rows = [
            row(count, [planned(count, seed, Path(name)) for seed in range(options.seeds)])
            for count in options.machines
        ]
    header = ["Machines", "Items", "Mean above the bound, %", "Mean seconds", "Most seconds", "Peak MB", "Runs"]
    print(markdown("Several machines", header, rows))


if __name__ == "__main__":
    main()
