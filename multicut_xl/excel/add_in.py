"""The add-in starts Python here, with the arguments `BUTTON [WINDOW]`, or `serve CLSID` for the formulas.

The command is in template/vba/add_in/Host.bas. It names no workbook: Python asks the add-in for that.
"""

from __future__ import annotations

import os
import sys
from typing import Any

import xlwings

from multicut_xl.excel.other_excels import stop_xlwings_closing_other_excels

UNREACHABLE = 3  # An exit status. 1 is Python's own, for a failed import.


def main(job: str, address: str = "") -> int:
    """Do a button's work, or serve the formulas if `job` is "serve", and return the exit status.

    `address` is the number of Excel's window for a button, which a Mac leaves out, or the COM class ID to serve under.
    """
    stop_xlwings_closing_other_excels()
    os.chdir(sys.prefix)  # Excel's current folder may be a workbook's, and the solver's process would look there.
    if job == "serve":
        xlwings.serve(address)
        return 0
    from multicut_xl.excel.any_workbook import press

    try:
        app = _find_excel(address)
        app.api  # noqa: B018  # Only now does xlwings connect.
    except Exception:
        return UNREACHABLE
    press(app, job)
    return 0


def _find_excel(window: str) -> Any:
    """Return the Excel that owns the window of this number, or the active Excel if `window` is "".

    `xlwings.Book.caller` finds it in the same way, but would need a workbook's name in the command.
    """
    if not window:
        return xlwings.apps.active
    windows_app = xlwings._xlwindows.App(xl=int(window))
    return xlwings.App(impl=windows_app)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
