"""Cost above the bound, time and peak memory: Multicut beside the study's model as printed, on CBC and on HiGHS.

python -m benchmarks.speed [GROUP ...] [--seeds 3] [--no-peers] [--cases FILE]

FILE is a JSON list of {group, file, job, settings, bound}, for your own one-table lists in its folder.
"""

from __future__ import annotations

import argparse
import json
import random
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from statistics import mean
from typing import Any

from tqdm import tqdm

from benchmarks.measure import Measured, markdown, measure, set_flags
from benchmarks.orders import MACHINE, csv_text, order_book
from multicut_xl.inputs import read_file
from multicut_xl.plans import Plan
from multicut_xl.runs import LaneGroup, Run

SIZES = (15, 25, 35, 45, 55)
PEER_SIZES = (15, 55)
SETUPS = {"setup_cost": 100, "holding_cost": 0.02, "backlog_cost": 0.5}
GROUPS: dict[str, tuple[tuple[int, ...], int, dict[str, Any]]] = {  # Items, periods and settings.
    "day": (SIZES, 1, {}),
    "budget": (SIZES, 7, {}),
    "levelled": (SIZES, 7, {"balance_cost": 1000}),
    "nominal": (SIZES, 7, {"stance": "nominal"}),
    "setups": ((15, 35, 55), 7, SETUPS),
    "week": ((60,), 7, {}),
    "month": ((60,), 28, {}),
    "large": ((600,), 7, {"time_limit": 45}),
}
PRINTED = ("day", "budget", "levelled", "nominal")  # The groups that the study's model can state.
PATIENCE = 10  # The peers get this many times Multicut's time.


@dataclass
class Case:
    group: str
    file: Path
    job: str
    settings: dict[str, Any]
    bound: float | None = None  # Without one, Multicut's own.


@dataclass
class Result:
    case: Case
    items: int
    process: Measured
    plan: dict[str, Any]
    knives_saved: float

    def above(self, cost: float) -> float:
        return 100 * (cost / (self.case.bound or self.plan["lower_bound"]) - 1)


def generated(folder: Path, seeds: int) -> Iterator[Case]:
    machine = MACHINE | {"roll_width": MACHINE["roll_width"][0]}
    for group, (sizes, periods, settings) in GROUPS.items():
        for items in sizes:
            for seed in range(seeds):
                file = folder / f"{items}x{periods}-{seed}.csv"
                file.write_text(csv_text(order_book(items, periods, seed)))
                yield Case(group, file, "plan" if periods > 1 else "cut", machine | settings)


def run(case: Case, folder: Path) -> Result:
    """Run a case as a planner would, from reading the list to writing the results workbook."""
    outputs = ["--json", folder / "plan.json", "--out", folder / "plan.xlsx"]
    process = measure("multicut_xl", case.job, case.file, *set_flags(case.settings), *outputs)
    if process.status:
        raise SystemExit(f"multicut {case.job} failed on {case.file}")
    plan = json.loads((folder / "plan.json").read_text())
    problem = read_file(case.file, case.settings)
    index = {item.name: n for n, item in enumerate(problem.items)}
    runs = [
        (one["period"], Run(0, 0, 0, tuple(LaneGroup(index[lane["item"]], lane["lanes"], 1) for lane in one["lanes"])))
        for one in plan["runs"]
    ]
    days = [[one for _, one in day] for _, day in groupby(runs, key=lambda entry: entry[0])]
    rng = random.Random(0)
    shuffled = (tuple(one for day in days for one in rng.sample(day, len(day))) for _ in range(10))
    arbitrary = mean(sum(map(len, Plan(problem, "cut", order).knife_moves)) for order in shuffled)
    return Result(case, len(problem.items), process, plan, 100 * (1 - plan["knife_moves"] / arbitrary))


def peer(result: Result, solver: str, folder: Path) -> list[str]:
    case = result.case
    seconds = PATIENCE * result.process.seconds
    answer = folder / "cost.json"
    answer.write_text("null")
    task = solver, seconds, answer, case.job, case.file, json.dumps(case.settings)
    process = measure("benchmarks.printed", *task, patience=2 * seconds)
    cost = json.loads(answer.read_text())
    if cost is not None:
        return _figures(f"{result.above(cost):.2f}", process)
    if process.status == 0:
        return _figures("no plan", process)
    return _figures("overran" if process.seconds > 2 * seconds else "failed", process)


def _figures(above: str, process: Measured) -> list[str]:
    return [above, f"{process.seconds:.1f}", f"{process.megabytes:.0f}"]


def summary(label: str, results: list[Result]) -> list[str]:
    gaps = [result.above(result.plan["objective"]) for result in results]
    seconds = [result.process.seconds for result in results]
    figures = [f"{mean(gaps):.2f}", f"{max(gaps):.2f}", f"{mean(seconds):.1f}", f"{max(seconds):.1f}"]
    figures += [f"{max(result.process.megabytes for result in results):.0f}"]
    figures += [f"{mean(len(result.plan['runs']) for result in results):.0f}"]
    return [label, str(len(results)), *figures, f"{mean(result.knives_saved for result in results):.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure Multicut beside the study's model on CBC and HiGHS.")
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(GROUPS)} (default: all)")
    parser.add_argument("--seeds", type=int, default=3, help="generated lists of each size (default: 3)")
    parser.add_argument("--no-peers", action="store_true", help="measure Multicut alone")
    parser.add_argument("--cases", type=Path, metavar="FILE", help="your own lists, in place of generated ones")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cases = list(generated(folder, options.seeds))
        if options.cases:
            listed = json.loads(options.cases.read_text())
            cases = [Case(**case | {"file": options.cases.parent / case["file"]}) for case in listed]
        cases = [case for case in cases if case.group in (options.groups or [case.group])]
        results = [run(case, folder) for case in tqdm(cases, disable=None, leave=False)]
        groups = dict.fromkeys(case.group for case in cases)
        rows = [summary(f"`{group}`", [one for one in results if one.case.group == group]) for group in groups]
        header = ["", "Lists", "Mean above the bound, %", "Worst, %", "Mean seconds", "Most seconds", "Peak MB"]
        print(markdown("Multicut", [*header, "Runs", "Fewer knife moves, %"], rows), flush=True)
        if options.no_peers:
            return
        firsts = {(one.case.group, one.items): one for one in reversed(results)}
        rows = []
        for key in tqdm([(group, items) for group in PRINTED for items in PEER_SIZES], disable=None, leave=False):
            one = firsts.get(key)
            if one:
                ours = _figures(f"{one.above(one.plan['objective']):.2f}", one.process)
                rows.append([f"`{key[0]}`, {key[1]}", *ours, *peer(one, "cbc", folder), *peer(one, "highs", folder)])
        header = [title for who in ("Multicut", "CBC", "HiGHS") for title in (f"{who}, % above", "s", "MB")]
        print(markdown("Beside the study's model", ["List, items", *header], rows))


if __name__ == "__main__":
    main()
