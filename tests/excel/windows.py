"""xlwings' own Windows engine, on any system: pywin32 is stubbed, and `Com` puts pyOpenVBA's Excel in COM's place."""

import asyncio  # noqa: F401  Loaded first, so that it outlives the stubs.
import concurrent.futures.thread  # noqa: F401
import importlib
import os
import sys
from datetime import UTC, datetime
from decimal import Decimal
from unittest.mock import MagicMock, patch

import xlwings
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._objects import VBAObject
from pyopenvba.interpreter._values import EMPTY, MISSING, NOTHING, NULL, VBAArray, VBADate, VBAErrorValue, VBAInt

ERROR_BASE = 0x800A0000 - 2**32  # COM hands over an error value as this plus its code.
OMITTED = -2147352572


class ComError(Exception):
    hresult = -2147352567


def _load():
    names = "pythoncom pywintypes win32api win32con win32gui win32process win32timezone win32com win32com.client"
    stubs = {name: MagicMock(__file__="") for name in names.split()}
    stubs["pywintypes"].configure_mock(TimeType=datetime, com_error=ComError)
    stubs["win32timezone"].TimeZoneInfo.utc.return_value = UTC
    stubs["win32process"].GetWindowThreadProcessId = lambda hwnd: (1, os.getpid())  # A mock would keep each call.
    stubs["pythoncom"].CoInitialize = lambda: None
    stubs["win32com.client"].Dispatch = lambda com: com
    stubs["win32con"].configure_mock(MB_OK=0, MB_YESNO=4, MB_ICONINFORMATION=64)
    dlls = dict.fromkeys(("oledll", "windll", "PyDLL"), MagicMock())
    with patch.dict(sys.modules, stubs), patch.multiple("ctypes", create=True, **dlls), patch("atexit.register"):
        for name in ("xlwings._xlwindows", "xlwings.udfs"):
            sys.modules.pop(name, None)
        return importlib.import_module("xlwings._xlwindows"), importlib.import_module("xlwings.udfs")


engine, udfs = _load()
engine.is_range_instance = lambda value: isinstance(value, Com) and value.vba.vba_type_name == "Range"
ENGINE = xlwings.Engine(impl=engine.engine)


class Com:
    """An Excel object as pywin32 shows it. `watch` is told of each call before Excel gets it."""

    def __init__(self, vba, watch):
        vars(self).update(vba=vba, watch=watch)

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        is_method = getattr(self.vba.vba_member(name), "kind", "") == "method"
        if is_method or (name == "Range" and self.vba.vba_type_name == "Worksheet"):
            return lambda *arguments: self._get(name, arguments)
        return self._whole(self._get(name, ())) if name in ("Value", "Value2") else self._get(name, ())

    def _whole(self, rows):
        """pyOpenVBA leaves off the cells beyond the used range. Excel does not."""
        if not isinstance(rows, tuple):
            return rows
        area = self.vba.first
        return tuple(row + (None,) * (area.columns - len(row)) for row in rows + ((),) * (area.rows - len(rows)))

    def __setattr__(self, name, value):
        if name == "Formula2" and isinstance(value, list):  # Excel takes a block of them, and pyOpenVBA only one.
            for r, row in enumerate(value, 1):
                for c, formula in enumerate(row, 1):
                    if formula != "":
                        self._get("Cells", (r, c)).Formula2 = formula
            return
        self._call(f"{name}=", lambda: self.vba.vba_set(name, to_vba(value)))

    def __call__(self, *arguments):
        return self._get("Item", arguments)

    def __iter__(self):
        return (Com(member, self.watch) for member in self.vba.vba_iterate())

    def _get(self, name, arguments):
        return from_vba(self._call(name, lambda: self.vba.vba_get(name, [*map(to_vba, arguments)])), self.watch)

    def _call(self, name, call):
        self.watch(self.vba, name)
        try:
            return call()
        except VBARuntimeError as error:
            raise ComError(str(error)) from error


def to_vba(value):
    if isinstance(value, list):
        items = [to_vba(row[column]) for column in range(len(value[0])) for row in value]
        return VBAArray([(1, len(value)), (1, len(value[0]))], items=items)
    if isinstance(value, datetime):
        return VBADate.from_datetime(value.replace(tzinfo=None))
    if isinstance(value, Com):
        return value.vba
    assert value is None or isinstance(value, str | int | float | Decimal), f"COM cannot carry {value!r}"
    if value is None:
        return EMPTY
    return VBAInt(value, "Long") if type(value) is int else value


def from_vba(value, watch):
    if isinstance(value, VBAObject):
        return Com(value, watch)
    if isinstance(value, VBAArray):
        items = tuple(from_vba(item, watch) for item in value.items)
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return items if value.dimensions == 1 else tuple(items[row::height] for row in range(height))
    if isinstance(value, VBAErrorValue):
        return ERROR_BASE + value.number
    if isinstance(value, VBADate):
        return value.to_datetime()
    if value is MISSING:
        return OMITTED
    if value is EMPTY or value is NOTHING or value is NULL:
        return None
    return int(value) if isinstance(value, VBAInt) else value
