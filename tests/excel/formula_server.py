"""Excel's part in a formula on Windows: have xlwings' DLL start the COM server, and call a function on it."""

import ctypes
from contextlib import contextmanager

import pythoncom
from win32com.client import Dispatch

START, END, VT_DISPATCH = 1, -1, 9


class Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_ushort), ("value", ctypes.c_void_p), ("record", ctypes.c_void_p))


@contextmanager
def formula_server(library, command):
    activate = ctypes.WinDLL(str(library)).XLPyDLLActivateAuto
    result = Variant()
    assert activate(ctypes.byref(result), command.encode("mbcs"), START) == 0, ctypes.wstring_at(result.value)
    assert result.kind == VT_DISPATCH
    servers = [Dispatch(pythoncom.ObjectFromAddress(result.value, pythoncom.IID_IDispatch))]
    try:
        yield lambda name, *arguments: servers[0].CallUDF("multicut_xl.excel.udfs", name, arguments, None, None)
    finally:
        servers.clear()
        activate(ctypes.byref(Variant()), command.encode("mbcs"), END)
