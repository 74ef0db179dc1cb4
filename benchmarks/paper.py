"""The study's Tables 1 to 3 on synthetic orders, as Markdown for docs/paper.md.

python -m benchmarks.paper [1] [2] [3] [compare] [--lists 10] [--time-limit 5] [--seed 0]

The part `compare` times `multicut compare`, and runs only if named.
"""

from __future__ import annotations

import argparse
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from tqdm import tqdm

from benchmarks import published
from benchmarks.measure import markdown
from benchmarks.orders import CLASSES, class_books, csv_text, order_book
from multicut_xl.arrays import Floats
from multicut_xl.plans import JobName, Plan
from multicut_xl.problem import Problem
from multicut_xl.solve import solve
from multicut_xl.solve.patterns.plant import PatternSpace
from multicut_xl.studies.estimate import estimate
from multicut_xl.studies.simulate import simulate

PARTS = ("1", "2", "3", "compare")
HEURISTICS = ("area", "demand", "length", "width", "knapsack")
METHODS = {"heuristic-patterns": "MIP-HP", "all-patterns": "MIP-FP", "auto": "auto"}
STANCES = ("nominal", "box", "budget", "expected")  # In the study's order.
BEST_GAMMA = 0.3  # Of the study's Figure 11.
RATIOS = {
    "`budget` over `nominal`": ("budget realised", "nominal realised"),
    "`budget` over `box`": ("budget realised", "box realised"),
    "`expected` over `budget`": ("expected realised", "budget realised"),
    f"`expected` over `budget` at gamma {BEST_GAMMA}": ("expected realised", "tuned realised"),
}
QUANTILES = {"Least": 0, "Lower quartile": 25, "Median": 50, "Upper quartile": 75, "Most": 100}

Figures = dict[str, float]  # Of one order list.
Results = dict[str, list[Figures]]  # By the label of a table's row.
Column = tuple[str, str, str]  # Heading, the figure's name, number format.


def day_figures(problem: Problem, time_limit: float) -> Figures:
    """Return a list's figures for Tables 1 and 2. `time_limit` is for the study's two models."""
    quick = estimate(problem)
    single = quick.lengths["single_cutter"]
    figures = {rule: 100 * quick.lengths[rule] / single for rule in HEURISTICS}
    for method, name in METHODS.items():
        limit = {} if method == "auto" else {"time_limit": time_limit}
        plan, figures[f"{name} time"] = _timed(problem.with_settings(method=method, **limit), "cut")
        figures |= {name: 100 * plan.length_by_period.sum() / single, f"{name} gap": 100 * plan.gap}
    figures |= {f"{name} relative": 100 * figures[name] / figures["MIP-FP"] for name in METHODS.values()}
    patterns = {
        frozenset((lane.item, lane.lane_count) for lane in run.lane_groups)
        for rule in HEURISTICS
        for run in quick.plans_by_rule[rule].runs
    }
    every = PatternSpace.of(problem, np.arange(len(problem.items)))
    return figures | {"MIP-HP patterns": len(patterns), "MIP-FP patterns": every.estimated_count()}


def week_figures(problem: Problem) -> Figures:
    figures = {}
    for stance in STANCES:
        plan, figures[f"{stance} time"] = _timed(problem.with_settings(stance=stance), "plan")
        figures |= {f"{stance} objective": plan.objective / 1000, f"{stance} gap": 100 * plan.gap}
        figures[f"{stance} realised"] = simulate(plan).mean_cost / 1000
    tuned, _ = _timed(problem.with_settings(stance="budget", gamma=BEST_GAMMA), "plan")
    return figures | {"tuned realised": simulate(tuned).mean_cost / 1000}


def table_1(results: Results) -> str:
    everything = results["Mean"]
    spread = {
        label: [{name: float(np.percentile([one[name] for one in everything], share)) for name in everything[0]}]
        for label, share in QUANTILES.items()
    }
    columns = [(name[0].upper() + name[1:], name, ".1f") for name in (*HEURISTICS, "MIP-HP", "MIP-FP")]
    title = "Table 1: paper used, with the single cutter at 100"
    return _beside(title, results | spread, [*columns, ("`auto`", "auto", ".1f")], published.TABLE_1)


def table_2(results: Results) -> str:
    columns = [(f"{name}, with MIP-FP at 100", f"{name} relative", ".2f") for name in ("MIP-HP", "auto")]
    columns += [(f"{name} patterns", f"{name} patterns", ",.0f") for name in ("MIP-HP", "MIP-FP")]
    columns += [(f"{name} seconds", f"{name} time", ".1f") for name in METHODS.values()]
    columns += [(f"{name} gap, %", f"{name} gap", ".2f") for name in METHODS.values()]
    return _beside("Table 2: heuristic patterns against all patterns", results, columns, published.TABLE_2)


def table_3(results: Results) -> str:
    measures = {"objective": ("objective, in thousands", ".1f"), "realised": ("realised cost, in thousands", ".1f")}
    measures |= {"gap": ("gap, %", ".2f"), "time": ("seconds", ".1f")}
    tables = [
        _beside(f"Table 3: {title}", results, [(f"`{s}`", f"{s} {name}", form) for s in STANCES], published.TABLE_3)
        for name, (title, form) in measures.items()
    ]
    ours = _mean(results["Mean"])
    theirs = published.TABLE_3["Mean"]
    rows = []
    for label, (top, bottom) in RATIOS.items():
        by_list = [one[top] / one[bottom] for one in results["Mean"]]
        ratio = _cell(ours[top] / ours[bottom], theirs[top] / theirs[bottom] if top in theirs else None, ".2f")
        rows.append([label, ratio, f"{min(by_list):.2f} to {max(by_list):.2f}"])
    return "\n".join([markdown("Table 3: ratios of realised cost", ["", "Of the means", "By list"], rows), *tables])


def compare_timing(seed: int) -> str:
    """Time the whole process, from reading the file to writing the workbook, with default settings."""
    machine = ["--set", "roll_width=2800", "--set", "slitters=7", "--set", "cutters=3"]
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        for n in tqdm(range(3), "compare", disable=None, leave=False):
            Path(folder, "week.csv").write_text(csv_text(order_book(55, 7, seed * 1000 + n)))
            start = time.perf_counter()
            command = [sys.executable, "-m", "multicut_xl", "compare", "week.csv", *machine]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            seconds.append(time.perf_counter() - start)
    row = [f"{len(seconds)} lists of 55 items over 7 days", f"{np.mean(seconds):.1f}", f"{max(seconds):.1f}"]
    return markdown("Time to compare", ["", "Mean seconds", "Most seconds"], [row])


def _timed(problem: Problem, job: JobName) -> tuple[Plan, float]:
    start = time.perf_counter()
    plan = solve(problem, job)
    settings = problem.settings
    for warning in plan.solver_warnings:
        tqdm.write(f"{len(problem.items)} items, {job}, {settings.method}, {settings.stance}: {warning}", sys.stderr)
    return plan, time.perf_counter() - start


def by_class(figures: Callable[[Problem], Figures], lists: int, periods: int, seed: int, **settings: float) -> Results:
    """Work out each class's figures, two lists at a time: a solve keeps one core busy."""
    problems = [problem for number in CLASSES for problem in class_books(number, lists, periods, seed, **settings)]
    with ThreadPoolExecutor(2) as pool:
        found = list(tqdm(pool.map(figures, problems), total=len(problems), unit="list", disable=None, leave=False))
    return {f"Class {number}": found[n * lists : (n + 1) * lists] for n, number in enumerate(CLASSES)} | {"Mean": found}


def _mean(lists: list[Figures]) -> Figures:
    means: Floats = np.mean([list(one.values()) for one in lists], axis=0)
    return dict(zip(lists[0], means.tolist(), strict=True))


def _beside(title: str, results: Results, columns: Sequence[Column], theirs: dict[str, Figures]) -> str:
    rows = [
        [label, *(_cell(_mean(lists)[name], theirs[label].get(name), form) for _, name, form in columns)]
        for label, lists in results.items()
    ]
    return markdown(title, ["", *(heading for heading, _, _ in columns)], rows)


def _cell(ours: float, theirs: float | None, form: str) -> str:
    return f"{ours:{form}}" + ("" if theirs is None else f" ({theirs:{form}})")


def main() -> None:
    parser = argparse.ArgumentParser(description="Reproduce the study's tables on synthetic orders.")
    parser.add_argument("parts", nargs="*", metavar="PART", help="any of 1, 2, 3 and compare (default: 1 2 3)")
    parser.add_argument("--lists", type=int, default=10, help="order lists in each class (default: 10)")
    parser.add_argument("--time-limit", type=float, default=5, help="seconds for MIP-HP and MIP-FP (default: 5)")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    parts = set(options.parts or PARTS[:3])
    if parts - set(PARTS) or options.lists < 1 or options.time_limit <= 0 or options.seed < 0:
        parser.error("the parts are 1, 2, 3 and compare; lists and seconds must be above 0, and the seed not below")

    print(f"`{' '.join(['python -m benchmarks.paper', *sys.argv[1:]])}` on {os.cpu_count()} cores", end=" ")
    print(f"({platform.system()} {platform.machine()}, Python {platform.python_version()}).", end=" ")
    print(f"Seed {options.seed}.\n")
    if parts - {"compare"}:
        print(f"Each class has {options.lists} order lists. MIP-HP and MIP-FP get up to {options.time_limit:g} s.")
        print("The study's figures are in brackets.\n")
    if parts & {"1", "2"}:
        days = by_class(partial(day_figures, time_limit=options.time_limit), options.lists, 1, options.seed)
        print(*(table(days) for part, table in (("1", table_1), ("2", table_2)) if part in parts), sep="\n", flush=True)
    if "3" in parts:
        print(table_3(by_class(week_figures, options.lists, 7, options.seed, balance_cost=1000)), flush=True)
    if "compare" in parts:
        print(compare_timing(options.seed))


if __name__ == "__main__":
    main()
