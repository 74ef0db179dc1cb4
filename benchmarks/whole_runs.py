"""Lists on which set-ups decide the plan: Multicut beside a simple search over whole runs.

python -m benchmarks.whole_runs [--seeds 2] [--time-limit 15] [--baseline-seconds 30]
"""

from __future__ import annotations

import argparse
import json
import random
import tempfile
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.measure import markdown, measure, set_flags
from benchmarks.simple_search import Order, SimpleSearch


class Kind(NamedTuple):
    """Reels all have one length, of 1 m, so that the web length counts sets. `pieces` is the median order."""

    product: str
    items: int
    pieces: int
    roll_width: int
    slitters: int
    cutters: int
    setup_cost: float


KINDS = [
    Kind("reels", 20, 25, 3900, 6, 6, 1),
    Kind("reels", 40, 20, 5200, 9, 9, 2),
    Kind("reels", 60, 70, 6800, 10, 10, 3),
    Kind("sheets", 30, 350, 2600, 6, 2, 80),
    Kind("sheets", 45, 300, 3000, 7, 3, 150),
    Kind("sheets", 55, 350, 4200, 9, 5, 120),
]
# The same list as a plan: all is due on the second of two days, and must be made.
AS_A_PLAN = {"deviation": 0, "holding_cost": 0, "shortfall_cost": 500}


def order_list(kind: Kind, seed: int) -> pd.DataFrame:
    rng = np.random.default_rng([seed, kind.items])
    if kind.product == "reels":
        widths = rng.choice(np.arange(450, 1500), kind.items, replace=False)
        lengths = np.full(kind.items, 1000)
    else:
        widths = rng.lognormal(np.log(750), 0.45, kind.items).clip(250, 2000).astype(int)
        lengths = rng.lognormal(np.log(1300), 0.45, kind.items).astype(int)
    demand = np.ceil(rng.lognormal(np.log(kind.pieces), 0.9, kind.items)).astype(int)
    names = [f"S{n + 1:03}" for n in range(kind.items)]
    return pd.DataFrame({"item": names, "width": widths, "length": lengths, "demand": demand})


def machine_of(kind: Kind) -> dict[str, float]:
    return {name: getattr(kind, name) for name in ("roll_width", "slitters", "cutters", "setup_cost")}


class Result(NamedTuple):
    cost: float
    runs: int
    seconds: float


def baseline(kind: Kind, orders: pd.DataFrame, seconds: float) -> Result:
    rows = [Order(int(row.width), row.length / 1000, int(row.demand)) for row in orders.itertuples()]
    search = SimpleSearch(rows, kind.roll_width, kind.slitters, kind.cutters, kind.setup_cost, random.Random(0))
    runs = search.best(seconds)
    return Result(search.cost(runs), len(runs), seconds)


def multicut(job: str, orders: pd.DataFrame, settings: dict[str, float], folder: Path) -> Result:
    source = folder / "orders.csv"
    answer = folder / "answer.json"
    orders.to_csv(source, index=False)
    process = measure("multicut_xl", job, source, *set_flags(settings), "--json", answer, "--out", folder / "plan.xlsx")
    if process.status:
        raise SystemExit(f"multicut {job} failed on a list of {len(orders)} items")
    plan = json.loads(answer.read_text())
    return Result(plan["objective"], len(plan["runs"]), process.seconds)


def row(kind: Kind, options: argparse.Namespace, folder: Path) -> list[str]:
    settings = machine_of(kind) | {"time_limit": options.time_limit}
    simple, cuts, plans = [], [], []
    for seed in range(options.seeds):
        orders = order_list(kind, seed)
        two_days = orders.drop(columns="demand").assign(Mon=0, Tue=orders.demand)
        simple.append(baseline(kind, orders, options.baseline_seconds))
        cuts.append(multicut("cut", orders, settings, folder))
        plans.append(multicut("plan", two_days, settings | AS_A_PLAN, folder))

    cells = [f"{kind.items} {kind.product}, {kind.cutters} cutters", f"{mean(result.runs for result in simple):.0f}"]
    for results in cuts, plans:
        saving = mean(100 * (1 - own.cost / other.cost) for own, other in zip(results, simple, strict=True))
        cells.append(f"{saving:.2f}")
        cells.append(f"{mean(result.runs for result in results):.0f}")
        cells.append(f"{mean(result.seconds for result in results):.1f}")
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure Multicut beside a simple search, where set-ups are dear.")
    parser.add_argument("--seeds", type=int, default=2, help="generated lists of each kind (default: 2)")
    parser.add_argument("--time-limit", type=float, default=15, help="Multicut's time_limit (default: 15)")
    parser.add_argument("--baseline-seconds", type=float, default=30, help="the simple search's time (default: 30)")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        rows = [row(kind, options, Path(name)) for kind in KINDS]
    header = ["List", "Simple search, runs", "`cut`, % cheaper", "Runs", "s", "`plan`, % cheaper", "Runs", "s"]
    print(markdown("Lists on which set-ups decide", header, rows))


if __name__ == "__main__":
    main()
