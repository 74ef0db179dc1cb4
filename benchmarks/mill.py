"""A mill's weeks: cost above the bound, time and peak memory, beside HiGHS on a compact model with set-ups.

python -m benchmarks.mill [--items 30 60 150 600] [--seeds 3] [--no-peer]
"""

from __future__ import annotations

import argparse
import json
import tempfile
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measure import markdown, measure, set_flags
from benchmarks.speed import PATIENCE

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat"]
ROLLS = (2800, 2450, 2100)
COSTS = {"holding_cost": 0.001, "backlog_cost": 0.2, "shortfall_cost": 2, "setup_cost": 75, "min_run": 300}
COMMON = {"slitters": 7, "cutters": 3, "edge_trim": 20, "deviation": 0.15, "firm_periods": 2, **COSTS}
EVERY_RULE = {
    "cutters": 2, "share_cutters": "yes", "overrun": 0.1, "underrun": 0.05, "split_cost": 25, "roll_change_cost": 120,
    "hours": "16;16;16;16;16;8", "setup_minutes": 5, "roll_change_minutes": 15,
}  # fmt: skip


def mill_week(items: int, seed: int) -> pd.DataFrame:
    """Return a week of a few grades. Three items in ten are wanted daily, and the rest once or twice."""
    rng = np.random.default_rng([seed, items])
    grades = round(items**0.5 / 2.2)
    lengths = np.where(
        rng.random(items) < 0.5, rng.choice([700, 900, 1000, 1200], items), rng.integers(60, 150, items) * 10
    )
    daily = rng.lognormal(7.3, 0.6, (items, 1)) * rng.lognormal(0, 0.25, (items, len(DAYS)))
    ordered = rng.random((items, len(DAYS))).argsort(axis=1) < rng.integers(1, 3, (items, 1))
    demand = np.where(rng.random((items, 1)) < 0.3, daily, ordered * rng.lognormal(8, 0.9, ordered.shape))
    columns = {
        "item": [f"S{n + 1:03}" for n in range(items)],
        "width": rng.integers(80, 250, items) * 5,
        "length": lengths,
        "grade": [f"board {200 + 20 * n}" for n in rng.choice(grades, items, p=rng.dirichlet([4] * grades))],
    }
    return pd.DataFrame(columns).join(pd.DataFrame(np.ceil(demand / 50).astype(int) * 50, columns=DAYS))


def mill_rules(week: pd.DataFrame, every_rule: bool) -> tuple[dict[str, Any], pd.DataFrame | None]:
    """Return the settings and the rolls. The machine has a third to spare, and some paper comes later in the week."""
    area = (week.width * week.length / 1000 * week[DAYS].sum(axis=1)).groupby(week.grade).sum()
    web = area.sum() / (0.97 * mean(ROLLS))
    if not every_rule:
        return COMMON | {
            "roll_width": ";".join(map(str, ROLLS)),
            "paper_cost": 0.95,
            "capacity": round(web / 4.5),
        }, None
    lots = [(2800, 0.2, ""), (2450, 0.4, ""), (2100, 0.2, ""), (2800, 0.3, "Wed"), (2450, None, "Fri")]
    rolls = [
        (grade, width, round(width * int(grade[-3:]) * 1.1e-6, 4), share and round(share * need / width), day)
        for grade, need in area.items()
        for width, share, day in lots
    ]
    settings = COMMON | EVERY_RULE | {"speed": round(1.6 * web / (88 * 60))}
    # The stops of a larger week must fit the same hours.
    settings |= {
        name: round(settings[name] * min(1, 100 / len(week)), 1) for name in ("setup_minutes", "roll_change_minutes")
    }
    return settings, pd.DataFrame(rolls, columns=["grade", "width", "price", "available", "from"])


def row(items: int, every_rule: bool, seeds: int, peer: bool, folder: Path) -> list[str]:
    """Return a row of the table. HiGHS gets the first week only."""
    gaps = []
    processes = []
    runs = []
    others = [""] * 3
    orders = folder / "week.csv"
    paper = folder / "rolls.csv"
    answer = folder / "answer.json"
    for seed in range(seeds):
        week = mill_week(items, seed)
        week.to_csv(orders, index=False)
        settings, rolls = mill_rules(week, every_rule)
        flags = [*set_flags(settings), "--json", answer, "--out", folder / "plan.xlsx"]
        if rolls is not None:
            rolls.to_csv(paper, index=False)
            flags.append(f"--table=rolls={paper}")
        processes.append(measure("multicut_xl", "plan", orders, *flags))
        if processes[-1].status:
            raise SystemExit(f"multicut plan failed on {items} items with seed {seed}")
        plan = json.loads(answer.read_text())
        gaps.append(100 * (plan["objective"] / plan["lower_bound"] - 1))
        runs.append(len(plan["runs"]))
        if peer and not every_rule and not seed:
            answer.write_text("null")
            seconds = PATIENCE * processes[0].seconds
            highs = measure("benchmarks.compact", seconds, answer, orders, json.dumps(settings), patience=2 * seconds)
            cost = json.loads(answer.read_text())
            dearer = "no plan" if cost is None else f"{100 * (cost / plan['objective'] - 1):.1f}"
            others = [dearer, f"{highs.seconds:.0f}", f"{highs.megabytes:.0f}"]
    times = [process.seconds for process in processes]
    own = f"{mean(gaps):.1f}", f"{mean(times):.1f}", f"{max(times):.1f}", f"{max(p.megabytes for p in processes):.0f}"
    return [f"{'Every rule' if every_rule else 'Set-ups'}, {items}", *own, f"{mean(runs):.0f}", *others]


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure Multicut on a mill's weeks, beside HiGHS.")
    parser.add_argument("--items", type=int, nargs="+", default=[30, 60, 150, 600])
    parser.add_argument("--seeds", type=int, default=3, help="generated weeks of each size (default: 3)")
    parser.add_argument("--no-peer", action="store_true", help="measure Multicut alone")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        rows = [
            row(items, every_rule, options.seeds, not options.no_peer, Path(name))
            for every_rule in (False, True)
            for items in options.items
        ]
    header = ["Rules, items", "Mean above the bound, %", "Mean seconds", "Most seconds", "Peak MB", "Runs"]
    print(markdown("A mill's weeks", [*header, "HiGHS, % dearer", "s", "MB"], rows))


if __name__ == "__main__":
    main()
