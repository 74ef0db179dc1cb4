"""Multicut must never end an Excel that it did not start, nor run a macro that another workbook chooses."""

from __future__ import annotations

import atexit
import sys


def is_mac() -> bool:
    """Return whether xlwings, once it is imported, drives an Excel for Mac."""
    return "xlwings._xlmac" in sys.modules


def stop_xlwings_closing_other_excels() -> None:
    """Keep xlwings from tidying up when Python exits. Call this after xlwings is imported.

    On Windows, xlwings would force-kill every EXCEL.EXE that has no workbook window, also whenever an `App` quits.
    That may be another program's, or one that is still saving. Each of those paths goes through `Apps.cleanup`.

    On a Mac, it would run a macro named CleanUp in every Excel, and Excel seeks that in the workbook in front.
    """
    if "xlwings._xlwindows" in sys.modules:
        sys.modules["xlwings._xlwindows"].Apps.cleanup = staticmethod(lambda: None)
    if is_mac():
        atexit.unregister(sys.modules["xlwings._xlmac"].cleanup)
