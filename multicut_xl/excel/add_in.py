"""Where the add-in starts Python: `JOB [WINDOW]` for a button, and `serve CLSID` for the formulas.

The command is in template/vba/add_in/Host.bas. It names no workbook: Python asks the add-in for that.
"""

from __future__ import annotations

import os
import sys
from typing import Any

import xlwings

from multicut_xl.excel.other_excels import spare_other_excels

UNREACHABLE = 3  # An exit status. 1 is Python's own, for a failed import.


def main(job: str, address: str = "") -> int:
    spare_other_excels()
    os.chdir(sys.prefix)  # Excel's current folder may be a workbook's, and the solver's process would look there.
    if job == "serve":
        xlwings.serve(address)
        return 0
    from multicut_xl.excel.any_workbook import press

    try:
        app = _excel(address)
        app.api  # noqa: B018  # Only now does xlwings connect.
    except Exception:
        return UNREACHABLE
    press(app, job)
    return 0


def _excel(window: str) -> Any:
    """Find Excel as `xlwings.Book.caller` does. That function would need a workbook's name in the command."""
    return xlwings.App(impl=xlwings._xlwindows.App(xl=int(window))) if window else xlwings.apps.active


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
