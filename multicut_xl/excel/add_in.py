"""The add-in starts Python here, with the arguments `BUTTON [WINDOW]`, or `serve CLSID` for the formulas.

The command is in template/vba/add_in/Host.bas. It names no workbook: Python asks the add-in for that.
"""

from __future__ import annotations

import os
import sys
from typing import Any

import xlwings

from multicut_xl.excel.other_excels import stop_xlwings_closing_other_excels

EXCEL_UNREACHABLE = 3  # An exit status. 1 is Python's own, for a failed import.


def main(job: str, class_id_or_window: str = "") -> int:
    """Serve the formulas if `job` is "serve", or else do the work of that button. Return the exit status.

    "serve" takes the COM class ID to serve under, and a button takes the number of Excel's window.
    """
    stop_xlwings_closing_other_excels()
    # Move to Python's own folder. In a workbook's folder, the solver's process might import a stray numpy.py.
    os.chdir(sys.prefix)
    if job == "serve":
        xlwings.serve(class_id_or_window)
        return 0
    return _press_button(job, window_number=class_id_or_window)


def _press_button(button: str, window_number: str) -> int:
    """Do a button's work in the Excel that owns the window, and return the exit status."""
    from multicut_xl.excel.any_workbook import press  # It is slow to import, and the formulas do not need it.

    try:
        app = _find_excel(window_number)
        app.api  # noqa: B018  # Only now does xlwings connect.
    except Exception:
        return EXCEL_UNREACHABLE
    press(app, button)
    return 0


def _find_excel(window_number: str) -> Any:
    """Return the Excel that owns the window of this number. A Mac gives "" for the number, and gets the active Excel.

    `xlwings.Book.caller` finds it in the same way, but would need a workbook's name in the command.
    """
    if not window_number:
        return xlwings.apps.active
    windows_app = xlwings._xlwindows.App(xl=int(window_number))
    return xlwings.App(impl=windows_app)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
