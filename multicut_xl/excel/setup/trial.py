"""`multicut doctor`'s last check: press a button and work out a formula, in a scratch workbook in a new Excel."""

from __future__ import annotations

import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from multicut_xl.excel.live import blocks
from multicut_xl.excel.other_excels import spare_other_excels
from multicut_xl.excel.setup import places
from multicut_xl.excel.setup.new import template_path
from multicut_xl.excel.template.built import ADD_IN
from multicut_xl.report import RESULTS

SECONDS = 60
FORMULA = "=MC_LENGTH(1400,1000,20,2800,7,3)"
ANSWER = 10  # Two lanes of ten cuts of 1 m.


def try_out(book: Any) -> tuple[bool, str]:
    """Try the workbook's own macros, which go through the xlwings add-in where there is one."""
    trouble = blocks.macro(book, "SetUpTrouble")
    if trouble:
        return False, f"In Excel: {trouble}"
    if not _estimates(book, lambda: blocks.macro(book, "QuickEstimate")):
        return False, "Quick estimate wrote nothing. Press it in a new workbook, and read what Excel shows."
    if places.system() == "MAC":
        return True, "Excel ran Quick estimate. The MC_ formulas need Excel for Windows."
    cell = book.sheets["Start"].range("Z1")
    cell.formula = FORMULA
    book.app.calculate()
    if cell.value != ANSWER:
        return False, f"Excel ran Quick estimate, but MC_LENGTH gave {cell.value!r}. Run `multicut install` again."
    return True, "Excel ran Quick estimate and worked out MC_LENGTH."


def try_add_in(book: Any) -> tuple[bool, str]:
    """Try Multicut's add-in, which serves the active workbook and starts Python in a way of its own."""
    if not _estimates(book, book.app.macro(f"{ADD_IN.name}!QuickEstimate")):
        return False, "The add-in's Quick estimate wrote nothing. Press it on the Multicut tab, and read what it says."
    return True, "Multicut's add-in works too."


def _estimates(book: Any, press: Callable[[], object]) -> bool:
    """Press Quick estimate, and return whether its sheet changed."""
    cells = book.sheets["Estimates"].range(blocks.address(RESULTS["Estimates"].areas[0]))
    empty = cells.value
    end = time.monotonic() + SECONDS
    press()
    while cells.value == empty:  # On a Mac the macro returns at once.
        if time.monotonic() > end:
            return False
        time.sleep(1)
    while places.system() == "MAC" and book.app.status_bar and time.monotonic() < end:
        time.sleep(1)  # Excel must outlive the button's Python.
    return True


def _scratch(folder: str, number: int) -> Path:
    """Copy the template under a name of its own, because on a Mac xlwings finds a button's workbook by name."""
    return shutil.copyfile(template_path(), Path(folder, f"{Path(folder).name}-{number}.xlsm"))


def main() -> int:
    import xlwings

    spare_other_excels()
    parent = places.mac_sandbox() if places.system() == "MAC" else None
    with tempfile.TemporaryDirectory(prefix="multicut-", dir=parent, ignore_cleanup_errors=True) as folder:
        try:
            with xlwings.App(visible=True, add_book=False) as app:
                if places.system() == "WIN":  # An Excel that a program starts loads no add-ins by itself.
                    for name in (places.ADDIN, ADD_IN.name):
                        if (places.startup_folder() / name).exists():
                            app.books.open(places.startup_folder() / name)
                well, text = try_out(app.books.open(_scratch(folder, 1)))
                if well:
                    well, more = try_add_in(app.books.open(_scratch(folder, 2)))
                    text += f" {more}"
        except Exception as error:
            well = False
            text = f"Excel could not be tried: {error}. See that it is installed and allows macros."
    print(" ".join(text.split()))
    return 0 if well else 1


if __name__ == "__main__":
    sys.exit(main())
