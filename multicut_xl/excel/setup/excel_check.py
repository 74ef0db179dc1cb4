"""`multicut doctor`'s last check presses a button and works out a formula, in a scratch workbook in a new Excel."""

from __future__ import annotations

import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from multicut_xl.excel.live import blocks
from multicut_xl.excel.live.areas import address
from multicut_xl.excel.other_excels import stop_xlwings_closing_other_excels
from multicut_xl.excel.setup import places
from multicut_xl.excel.setup.new import template_path
from multicut_xl.excel.template.built import ADD_IN
from multicut_xl.report import RESULT_LAYOUTS

WAIT_SECONDS = 60
FORMULA = "=MC_LENGTH(1400,1000,20,2800,7,3)"
ANSWER = 10  # Two lanes of ten cuts of 1 m.
SPARE_CELL = "Z1"  # The formula goes here, well to the right of the Start sheet's text.


def try_workbook(workbook: Any) -> tuple[bool, str]:
    """Try the workbook's own Quick estimate and an MC_ formula. Return whether they work, and what to tell the user.

    The workbook's macros go through the xlwings add-in, where there is one.
    """
    trouble = blocks.run_macro(workbook, "SetUpTrouble")  # This macro says what keeps Python from starting, or nothing.
    if trouble:
        return False, f"In Excel: {trouble}"
    if not _does_estimate_appear(workbook, lambda: blocks.run_macro(workbook, "QuickEstimate")):
        return False, "Quick estimate wrote nothing. Press it in a new workbook, and read what Excel shows."
    if places.system() == "MAC":
        return True, "Excel ran Quick estimate. The MC_ formulas need Excel for Windows."
    cell = workbook.sheets["Start"].range(SPARE_CELL)
    cell.formula = FORMULA
    workbook.app.calculate()
    if cell.value != ANSWER:
        return False, f"Excel ran Quick estimate, but MC_LENGTH gave {cell.value!r}. Run `multicut install` again."
    return True, "Excel ran Quick estimate and worked out MC_LENGTH."


def try_add_in(workbook: Any) -> tuple[bool, str]:
    """Try Quick estimate through Multicut's add-in. Return whether it works, and what to tell the user.

    The add-in serves the active workbook, and starts Python in a way of its own.
    """
    press = workbook.app.macro(f"{ADD_IN.name}!QuickEstimate")
    if not _does_estimate_appear(workbook, press):
        return False, "The add-in's Quick estimate wrote nothing. Press it on the Multicut tab, and read what it says."
    return True, "Multicut's add-in works too."


def _does_estimate_appear(workbook: Any, press: Callable[[], object]) -> bool:
    """Call `press`, which presses Quick estimate, and return whether the Estimates sheet changes in time."""
    first_area = RESULT_LAYOUTS["Estimates"].areas[0]  # One block of the results is enough to see a change.
    cells = workbook.sheets["Estimates"].range(address(first_area))
    values_before = cells.value
    deadline = time.monotonic() + WAIT_SECONDS
    press()
    while cells.value == values_before:  # On a Mac the macro returns at once.
        if time.monotonic() > deadline:
            return False
        time.sleep(1)
    if places.system() == "MAC":  # Excel must outlive the button's Python, which clears the status bar when it ends.
        while workbook.app.status_bar and time.monotonic() < deadline:
            time.sleep(1)
    return True


def _scratch_workbook(folder: Path, number: int) -> Path:
    """Copy the template into the folder, and return the copy's path.

    Each copy has a name of its own, because on a Mac xlwings finds a button's workbook by name.
    """
    return shutil.copyfile(template_path(), folder / f"{folder.name}-{number}.xlsm")


def _try_in_excel(app: Any, folder: Path) -> tuple[bool, str]:
    """Try a workbook's own macros and then the add-in, in the Excel `app`, with scratch workbooks in the folder."""
    if places.system() == "WIN":  # An Excel that a program starts loads no add-ins by itself.
        for name in (places.XLWINGS_ADD_IN, ADD_IN.name):
            add_in = places.startup_folder() / name
            if add_in.exists():
                app.books.open(add_in)
    first_workbook = app.books.open(_scratch_workbook(folder, 1))
    is_well, workbook_report = try_workbook(first_workbook)
    if not is_well:
        return False, workbook_report
    # Each test waits for an estimate to appear. The first workbook already shows one, so the add-in needs a fresh one.
    second_workbook = app.books.open(_scratch_workbook(folder, 2))
    is_well, add_in_report = try_add_in(second_workbook)
    return is_well, f"{workbook_report} {add_in_report}"


def main() -> int:
    """Start an Excel, try Multicut in it, and print the outcome on one line. Return 0 if all is well, or else 1."""
    import xlwings

    stop_xlwings_closing_other_excels()  # Otherwise xlwings would tidy up, or even kill, Excels that it did not start.
    parent = places.mac_sandbox() if places.system() == "MAC" else None  # A Mac's Excel reads there without asking.
    with tempfile.TemporaryDirectory(prefix="multicut-", dir=parent, ignore_cleanup_errors=True) as folder:
        try:
            with xlwings.App(visible=True, add_book=False) as app:
                is_well, text = _try_in_excel(app, Path(folder))
        except Exception as error:
            is_well = False
            text = f"Excel could not be tried: {error}. See that it is installed and allows macros."
    print(" ".join(text.split()))
    return 0 if is_well else 1


if __name__ == "__main__":
    sys.exit(main())
