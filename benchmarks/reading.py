"""How long `multicut check` takes to read large inputs, and to refuse those past a limit.

python -m benchmarks.reading

Each time is the whole command's, from starting Python. On a busy machine, go by the CPU seconds.
"""

import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import xlsxwriter

from multicut_xl.tables import TABLE_SPECS

MACHINE = ["--set", "roll_width=2800", "--set", "slitters=7", "--set", "cutters=3"]


def by_period(items: int, periods: int) -> Iterator[list[Any]]:
    yield ["item", "width", "length", *(f"Day {t + 1}" for t in range(periods))]
    for n in range(items):
        yield [f"S{n}", 500 + n % 900, 700 + n % 800, *((n * 37 + t * 101) % 5000 for t in range(periods))]


def order_lines(lines: int, days: int) -> Iterator[list[Any]]:
    yield ["item", "width", "length", "due date", "qty"]
    for n in range(lines):
        yield [f"S{n % 1999}", 500 + n % 1999 % 900, 900, str(date(2027, 1, 1) + timedelta(n % days)), n % 5000]


def optional_table(name: str, rows: int) -> Iterator[list[Any]]:
    """Yield a table that suits `by_period(2000, 10)`, with every period but the last one done."""
    for n in range(rows):
        item = f"S{n % 2000}"
        period = f"Day {n * 9 // rows + 1}"
        row = {
            "stock": {"item": item, "stock": 100},
            "rolls": {"width": 2800 - n % 50, "available": 1000, "from": period},
            "orders": {"order": n, "item": item, "due": period, "quantity": 100},
            "fixed_runs": {"period": period, "run": n, "roll_width": 2800, "length": 50, "item": item, "lanes": 1},
            "actuals": {"period": period, "item": item, "made": 100},
        }[name]
        if n == 0:
            yield list(row)
        yield list(row.values())


def reels(count: int) -> Iterator[list[Any]]:
    """Yield a warehouse's list, with a numbered and weighed reel on each row."""
    yield ["Reel no", "Width (mm)", "GSM", "Net weight (kg)", "Location", "Arrival"]
    for n in range(count):
        kilograms = (8000 + n * 7919 % 22_000) / 10
        yield [f"R{n:06}", 2800 - 100 * (n % 11), 120, kilograms, f"Bay {n % 40}", f"Day {n % 7 + 1}"]


def save(path: Path, rows: Iterable[list[Any]], items: str = "") -> Path:
    if path.suffix == ".csv":
        with path.open("w") as file:
            file.writelines(",".join(map(str, row)) + "\n" for row in rows)
        return path
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as workbook:
        sheet = workbook.add_worksheet("Orders")
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
        if items:
            workbook.define_name("items", f"=Orders!{items}")
    return path


def padded(path: Path, megabytes: int) -> Path:
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as package, package.open("xl/padding.xml", "w") as part:
        for _ in range(megabytes):
            part.write(b" " * 1_000_000)
    return path


def cases(folder: Path) -> Iterator[tuple[str, Path, *tuple[str, ...]]]:
    """Yield each title and file, and for an optional table the arguments that end in it."""
    csv = folder / "orders.csv"
    xlsx = folder / "orders.xlsx"
    yield "The template", Path(__file__).parents[1] / "workbook_template.xlsm"
    for path in (csv, xlsx):
        for items, periods in ((55, 7), (500, 100), (2000, 100), (100_000, 7), (55, 5000)):
            yield f"{items:,} items, {periods:,} periods", save(path, by_period(items, periods))
        for lines, days in ((25_000, 100), (100_000, 100), (100_000, 365)):
            yield f"{lines:,} order lines, {days} days", save(path, order_lines(lines, days))
    yield "55 items, 200,000 periods", save(csv, [next(by_period(0, 200_000)), *[["S", 500, 700, *[1] * 200_000]] * 55])
    small = str(save(folder / "small.csv", by_period(55, 7)))
    for path in (csv, xlsx):
        for count in (5000, 50_000, 200_000):
            yield f"55 items, {count:,} reels", save(path, reels(count)), small, "--table", f"rolls={path}"
    week = str(save(folder / "week.csv", by_period(2000, 10)))
    for name in ("rolls", "stock", "orders", "fixed_runs", "actuals"):
        for rows in (min(TABLE_SPECS[name].max_rows, 18_000), 200_000):
            flags = "--set", "done_periods=9", "--table", f"{name}={csv}"
            yield f"2,000 items, {rows:,} rows of `{name}`", save(csv, optional_table(name, rows)), week, *flags
    yield "55 items, 7 periods, named by whole columns", save(xlsx, by_period(55, 7), "$A:$J")
    yield "600 MB unpacked", padded(xlsx, 600)


def cpu_of_children() -> float:
    """Return the CPU seconds of the commands that have ended. Windows does not tell, and gives 0."""
    times = os.times()
    return times.children_user + times.children_system


def main() -> None:
    print("| Input | File | Outcome | Seconds | CPU seconds |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for title, path, *arguments in cases(Path(folder)):
            start = time.perf_counter()
            cpu_before = cpu_of_children()
            command = [sys.executable, "-m", "multicut_xl", "check", *(arguments or [str(path)]), *MACHINE]
            done = subprocess.run(command, capture_output=True)
            outcome = {0: "read", 2: "refused"}.get(done.returncode, "failed")
            seconds = time.perf_counter() - start
            cpu = cpu_of_children() - cpu_before
            print(f"| {title} | {path.suffix} | {outcome} | {seconds:.1f} | {cpu:.1f} |", flush=True)


if __name__ == "__main__":
    main()
