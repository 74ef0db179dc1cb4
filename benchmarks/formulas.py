"""Time each worksheet function once Python is up, on order lists like the study's.

python -m benchmarks.formulas
"""

from __future__ import annotations

import argparse
import statistics
import time
from typing import Any

from benchmarks.orders import order_book
from multicut_xl.excel import udfs
from multicut_xl.problem import Problem

TARGET = 0.2  # Seconds for 60 items.


def arguments(name: str, problem: Problem) -> list[Any]:
    """Return the arguments as Excel hands them over: each range is a list of rows, and each number a float."""
    if name == "MC_TARGET":
        return [[problem.demand[:, 0].tolist()]]
    columns = [
        [[value] for value in column.tolist()]
        for column in (problem.item_widths, problem.item_lengths, problem.demand[:, 0])
    ]
    machine = (*problem.settings.roll_width, problem.settings.slitters, problem.settings.cutters)
    return [*columns, *([[float(value)]] for value in machine)]


def seconds(name: str, problem: Problem) -> float:
    given = arguments(name, problem)
    start = time.perf_counter()
    answer = getattr(udfs, name)(*given)
    if isinstance(answer, str):
        raise SystemExit(f"{name}: {answer}")
    return time.perf_counter() - start


def main() -> int:
    parser = argparse.ArgumentParser(description="Time the worksheet functions. Fails if one misses the target.")
    parser.add_argument("--items", type=int, default=60, help="for MC_TARGET, the number of forecasts")
    parser.add_argument("--lists", type=int, default=10)
    parser.add_argument("--slitters", type=int, default=7)
    parser.add_argument("--cutters", type=int, default=3)
    given = parser.parse_args()
    machine = {"slitters": given.slitters, "cutters": given.cutters}
    problems = [order_book(given.items, seed=seed, **machine) for seed in range(given.lists)]
    times = {name: [seconds(name, problem) for problem in problems] for name in udfs.__all__}
    print("| Function | Median (s) | Worst (s) |\n| --- | --- | --- |")
    for name, taken in times.items():
        print(f"| `{name}` | {statistics.median(taken):.3f} | {max(taken):.3f} |")
    return int(max(map(max, times.values())) > TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
