"""A desk with the add-in's real VBA, and stand-ins for what it asks of Windows or a Mac."""

import shlex
import sys
import zipfile
from contextlib import chdir
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch
from xml.etree import ElementTree

import xlsxwriter
import xlwings
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._objects import VBAObject
from pyopenvba.interpreter._values import VBAInt

from multicut_xl.excel import add_in
from multicut_xl.excel.setup import places
from multicut_xl.excel.setup.add_in import files
from multicut_xl.excel.template.built import ADD_IN
from tests.excel import windows
from tests.excel.desk import ORDERS, Desk, extend

LIST = (("item", "width", "length", "Mon", "Tue"), *ORDERS)
APPDATA = r"C:\Users\Planner é\AppData\Roaming"
LIBRARY = """
Function XLPyDLLActivateAuto(server, ByVal command, ByVal mode)
    Set server = CreateObject("Library").Activate(command, mode)
    XLPyDLLActivateAuto = 0
End Function
"""


class AddInDesk(Desk):
    """No workbook's macros can run here, and xlwings' add-in is absent. `commands` has each that starts Python.

    `disk` has the installed files by their Windows paths, and `status` is an exit status to give in Python's place.
    """

    def __init__(self, path=None, mac=False, bits=64, add_in_file=ADD_IN):
        super().__init__(add_in_file, mac, bits)
        self.add_in_file = add_in_file
        self.add_in = False
        self.status = None
        self.loaded = []
        with patch.object(places, "system", lambda: "WIN"), patch.dict("os.environ", APPDATA="appdata"):
            self.disk = {APPDATA + "\\" + "\\".join(path.parts[1:]): content for path, content in files().items()}
        self.disk |= dict.fromkeys([sys.executable, rf"{APPDATA}\Multicut\multicut-xlwings{bits}.dll"], b"")
        interpreter = self.excel.interpreter
        declared = interpreter.module("Host").parsed.declares
        self.libraries = {declare.name: declare.library for declare in declared}
        declared.clear()
        self.excel.add_module(LIBRARY, name="Library")
        interpreter.host.create = self._create
        interpreter._intrinsics = interpreter._intrinsics | {
            "strptr": lambda _, given, __: given[0],
            "loadlibraryw": lambda _, given, __: self._load(*given),
            "applescripttask": lambda _, given, __: self._script(*given),
        }
        self.excel.application.workbooks_.remove(self.project)  # An add-in has no window, and is in no list.
        self.excel.run("ThisWorkbook.Workbook_Open")
        if path:
            self.open(path)
        self.idle()

    @property
    def workbook(self):
        return self.excel.application.active_book

    def click(self, button):
        """Press a button on the add-in's tab."""
        with zipfile.ZipFile(self.add_in_file) as package:
            ribbon = ElementTree.fromstring(package.read("customUI/customUI14.xml"))
        callback = ribbon.find(f".//*[@id='{button}']").get("onAction")
        self.press(callback, extend(VBAObject(), SimpleNamespace(ID=button)))

    def _run(self, macro, *arguments):
        book, _, name = macro.rpartition("!")
        assert book == "multicut.xlam", f"{macro} is not the add-in's"
        return self.excel.interpreter.run(name, arguments)

    def _create(self, kind):
        return {
            "Scripting.FileSystemObject": extend(
                VBAObject(), FileExists=self.disk.__contains__, OpenTextFile=self._text
            ),
            "WScript.Shell": extend(VBAObject(), Run=self._shell, ExpandEnvironmentStrings={"%APPDATA%": APPDATA}.get),
            "Library": extend(VBAObject(), Activate=self._activate),
        }[kind]

    def _text(self, path, mode, create, form):
        if path not in self.disk:
            raise VBARuntimeError(53, "File not found")
        return extend(VBAObject(), ReadAll=lambda: self.disk[path].decode("utf-16" if form == -1 else "cp1252"))

    def _load(self, path):
        if path in self.disk:
            self.loaded.append(path)
        return VBAInt(int(path in self.disk), "Long")

    def _activate(self, command, mode):
        assert mode == 1
        assert self.loaded[-1].endswith("\\" + self.libraries["XLPyDLLActivateAuto"])
        self.commands.append(command)
        return extend(VBAObject(), CallUDF=self.call_udf)

    def _shell(self, command, window, wait):
        assert (window, wait) == (0, True)
        self.commands.append(command)
        return VBAInt(self._start(words(command)[5:]) if self.status is None else self.status, "Long")

    def _script(self, name, handler, job):
        with patch.object(places, "system", lambda: "MAC"):
            script = next(content for path, content in files().items() if path.name == name)
        assert f"on {handler}(".encode() in script
        if self.status:
            raise VBARuntimeError(5, "Invalid procedure call or argument")
        self.commands.append(job)
        self.waiting.append([job])
        return ""

    def _start(self, arguments):
        """Windows lets a program find Excel only by a workbook's window."""

        def by_window(hwnd):
            assert hwnd == self.window
            assert self.excel.workbooks()
            return com

        com = windows.Com(self.excel.application, self._watch)
        with (
            chdir(Path.cwd()),
            patch.object(xlwings, "_xlwindows", windows.engine),
            patch.object(windows.engine, "get_xl_app_from_hwnd", by_window),
            patch.object(xlwings, "apps", SimpleNamespace(active=xlwings.App(impl=windows.engine.App(xl=com)))),
        ):
            return add_in.main(*arguments)


def words(command):
    """Split a command line in which no quote is escaped, as Windows does."""
    return [word.strip('"') for word in shlex.split(command, posix=False)]


def own_workbook(path, rows=LIST, named=True, sheets=(), **options):
    """Write somebody's own workbook. Each further sheet is a name and its rows."""
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False, **options}) as workbook:
        for name, cells in (("Orders", rows), ("Machine", [[2800], [7], [3], ["nominal"]]), *sheets):
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(cells):
                sheet.write_row(number, 0, row)
        if named:
            workbook.define_name("items", "=Orders!$A$1:$E$20")
            for number, name in enumerate(("roll_width", "slitters", "cutters", "stance"), 1):
                workbook.define_name(name, f"=Machine!$A${number}")
    return path
