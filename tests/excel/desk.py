"""A planner's desk: a workbook's real VBA in pyOpenVBA, with stand-ins for xlwings' add-in and for what it lacks."""

import re
import sys
import tempfile
from collections import defaultdict
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import xlwings
from pyopenvba.apps.excel import ExcelApplication, _dimensions
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import _preprocess, _runtime
from pyopenvba.interpreter._objects import MemberSpec, VBAObject
from pyopenvba.interpreter._values import EMPTY, VBAArray

from multicut_xl.report import Sheet, empty_sheets
from tests.excel import mac, shortcuts, windows
from tests.excel.windows import Com, from_vba, to_vba

shortcuts.take()

YES_OR_NO = 4  # A style of message box.
OK, YES, NO = 1, 6, 7  # Its answers.
LAYOUTS = {sheet.name: sheet.layout for sheet in empty_sheets()}

PLAIN = {"roll_width": 2800, "edge_trim": 0, "min_run": 0, "setup_cost": 0, "paper_cost": 1, "stance": "nominal"}
PLAIN |= {"holding_cost": 1, "backlog_cost": 5}
MILL = ("change_cost", "roll_change_cost", "speed", "hours", "setup_minutes", "roll_change_minutes")
# Side by side they fill the roll, and end together: 10 m on Monday and 20 m on Tuesday.
ORDERS = (("A", 1200, 1000, 10, 20), ("B", 900, 500, 20, 40), ("C", 700, 250, 40, 80))


def extend(vba, kept=None, **methods):
    """Give one VBA object more members: the attributes of `kept` as properties, and `methods`."""
    members = vba._vba_members = dict(vba._vba_members)
    for name in vars(kept or SimpleNamespace()):
        read = partial(lambda name, _: getattr(kept, name), name)
        write = partial(lambda name, _, value: setattr(kept, name, value), name)
        members[name.lower()] = MemberSpec(name, "property", read, write)
    for name, method in methods.items():
        members[name.lower()] = MemberSpec(name, "method", partial(lambda f, _, *a: f(*a), method), varargs=True)
    return vba


def add_property(vba, name, read, write=None):
    """Give a VBA object that has been extended a property that is worked out each time."""
    vba._vba_members[name.lower()] = MemberSpec(name, "property", lambda _: read(), lambda _, value: write(value))


@contextmanager
def compiling(mac, bits=64):
    """Excel's constants are 1 or 0, and its `Not` works on bits. pyOpenVBA has True, False and a logical `Not`."""

    def unary(reader):
        if reader._peek()[1].lower() != "not":
            return reader._primary()
        reader.at += 1
        return ~int(unary(reader) or 0)

    constants = {"VBA6": 1, "VBA7": 1, "Mac": int(mac), "Win32": int(not mac), "Win64": int(not mac and bits == 64)}
    with patch.dict(_preprocess.DEFAULT_CONSTANTS, constants), patch.object(_preprocess._Reader, "_unary", unary):
        yield


class Desk:
    """A workbook that is open in Excel, for Windows unless `mac`.

    What a test can set:

    - `chosen_file` is the answer to a file dialog: a path, a list of paths, or False for Cancel.
    - `agrees` is the answer to a question.
    - `fail` is asked before each of Python's calls to Excel whether that call is to fail.
    - `meanwhile` maps a text in the status bar to what the planner does, once, when it appears.
    - `one_drive` is the web address of the folder that the workbooks which are opened from now on are in.

    What a test can look at:

    - `boxes` has the text of each message box, and `hidden_boxes` those that lay behind another window.
    - `calls` has each call that Python made to Excel in the last press, and `printer_calls` counts Excel's own.
    - `opened` has each file that was opened, and `read_only` those of them that cannot be saved where they are.
    - `unqualified` has each macro that was called without its workbook's name, and so sought in the one in front.
    """

    def __init__(self, path, mac=False, bits=64):
        with compiling(mac, bits):
            self.excel = ExcelApplication.open(path)
        modules = self.excel.interpreter.modules  # Each name would be sought in every sheet's empty one.
        self.excel.interpreter.modules = {name: module for name, module in modules.items() if module.procedures}
        self.project = self.excel.workbook
        self.mac = mac
        self.add_in = True  # Whether xlwings' add-in is loaded.
        self.broken = ""  # The procedure of that add-in in which an error occurs.
        self.others = {}  # The macros of other add-ins.
        self.python = sys.executable
        self.chosen_file = False
        self.agrees = True
        self.fail = lambda vba, call: False
        self.meanwhile = {}
        self.one_drive = ""
        self.boxes = []
        self.hidden_boxes = []
        self.opened = []
        self.read_only = []
        self.calls = []
        self.unqualified = []
        self.statuses = []  # Each text that Python put in the status bar.
        self.commands = []  # Each command that started Python.
        self.waiting = []  # On a Mac, those that start once the macro has ended.
        self.timers = []
        self.printer_calls = 0
        self.wizard = {}
        self._windows = {}
        self.pages = defaultdict(lambda: SimpleNamespace(PrintArea="", Zoom=90, rows=[], columns=[]))
        self.excel.interpreter.show_message = lambda text, *_: self.boxes.append(text)
        self.kept = SimpleNamespace(EnableCancelKey=1, Caller=EMPTY, Cursor=-4143, Interactive=True)
        self.kept.DefaultFilePath = tempfile.gettempdir()
        app = extend(self.excel.application, self.kept, Run=self._run, OnTime=self._set_timer)
        extend(app, GetOpenFilename=self._choose_file)
        self.talks_to_printer = True
        add_property(app, "PrintCommunication", lambda: self.talks_to_printer, self._talk_to_printer)
        add_property(app, "Hwnd", lambda: self.window)
        self.sought = []
        books = extend(app.workbooks_, Open=self._open_for_python)
        books.vba_lookup = partial(self._look_up, books.vba_lookup)
        options = ("Macro", "Description", "Category", "ArgumentDescriptions")
        app._vba_members["macrooptions"] = MemberSpec("MacroOptions", "method", self._describe, parameters=options)
        self._complete(self.project)
        if mac:  # Also where the tests run on Windows.
            extend(self.project, SimpleNamespace(FullName=Path(path).as_posix()))

    @property
    def workbook(self):
        """Return the workbook whose cells are meant."""
        return self.project

    @property
    def book(self):
        return xlwings.Book(impl=windows.engine.Book(Com(self.workbook, self._watch)))

    @property
    def window(self):
        """Return the number of the window in front. Each workbook has its own."""
        return self._windows.setdefault(id(self.excel.application.active_book), len(self._windows) + 1)

    def open(self, path):
        """Open another workbook, in front and with none of its macros."""
        self.opened.append(Path(path))
        workbook = self._complete(self.excel.open_workbook(path))
        if self.one_drive:
            extend(workbook, SimpleNamespace(FullName=f"{self.one_drive}/{workbook.name}"))
        return workbook

    def press(self, macro, *arguments):
        """Run a macro. On a Mac, Python starts once the macro has ended."""
        self.calls.clear()
        self.printer_calls = 0
        with self.calling():
            self.excel.run(macro, *arguments)
            while self.waiting:
                with mac.python(self.unqualified.append):
                    self._start(self.waiting.pop())
            self.idle()

    def idle(self):
        """Run the timers, as Excel does when no macro is running."""
        due = self.timers
        self.timers = []
        for _, macro in due:
            name, *arguments = macro.rpartition("!")[2].strip("'").split()
            self.excel.run(name, *map(int, arguments))

    def formula(self, function, *arguments):
        """Call a function as a cell does. An argument with "!" is a range."""
        self.kept.Caller = self.book.sheets[0].range("Z1").api.vba
        arguments = [self[a].api.vba if "!" in str(a) else a for a in arguments]
        return from_vba(self.excel.interpreter.run(function, arguments), None)

    @contextmanager
    def calling(self):
        with (
            patch.object(xlwings.Book, "_mock_caller", self.book, create=True),
            patch.object(_dimensions, "autofit"),  # pyOpenVBA cannot measure wrapped text.
            patch.object(_dimensions, "read_hidden", lambda rows: rows.sheet.dims.row_hidden(rows.first.top)),
            patch.object(windows.engine.win32api, "MessageBox", self._box),
        ):
            yield

    def __getitem__(self, cells):
        sheet, _, cells = cells.rpartition("!")
        return self.book.sheets[sheet].range(cells) if sheet else self.book.names[cells].refers_to_range

    def __setitem__(self, cells, value):
        """Type into the cells."""
        self[cells].value = value

    def enter(self, orders, periods=("Mon", "Tue"), **settings):
        """Type orders over the example: each an item, its width and length, then its demand."""
        names = {name.name for name in self.book.names}  # A workbook of the first format has fewer.
        for name in names & {"items", "demand", "periods", "rolls", "orders"}:
            self[name][1:, :].clear_contents()
        for name in names & set(MILL):
            self[name].clear_contents()
        if "preset" in names:
            self["preset"] = "research"
        self["demand"][0, :].clear_contents()
        self["items"][1, 0].value = [[f"'{item}", width, length] for item, width, length, *_ in orders]
        self["demand"][0, 0].value = [["item", *periods], *([f"'{order[0]}", *order[3:]] for order in orders)]
        for name, value in (PLAIN | settings).items():
            self[name].clear_contents()
            self[name][0, 0].value = value

    def rows(self, name):
        sheet = self.book.sheets[name]
        return sheet.range((1, 1), sheet.used_range.last_cell).options(ndim=2).value

    def result(self, name):
        return Sheet.from_grid(LAYOUTS[name], self.rows(name))

    def text(self, name):
        return "\n".join(" ".join(str(cell) for cell in row if cell is not None) for row in self.rows(name))

    @property
    def active(self):
        return self.workbook.active_sheet.name

    @property
    def state(self):
        app = self.book.app
        assert self.kept.Interactive, "Excel is left locked"
        assert self.talks_to_printer, "Excel is left cut off from the printer"
        return app.status_bar, app.screen_updating, app.calculation

    def end_every_macro(self):
        """An error in another project reaches none of the caller's handlers."""
        raise _runtime._EndSignal

    def _start(self, command):
        exec(command, {})

    def _look_up(self, among_workbooks, name, items):
        """A loaded add-in is found by its name, though it is in no list."""
        loaded = [macro.partition("!")[0] for macro in self.others]
        if self.add_in:
            loaded.append("xlwings.xlam")
        return extend(VBAObject(), SimpleNamespace(Name=name)) if name in loaded else among_workbooks(name, items)

    def _set_timer(self, moment, macro, _=None, wanted=True):
        timer = moment.to_datetime(), macro
        if wanted:
            self.timers.append(timer)
        else:
            self.timers.remove(timer)

    def _complete(self, workbook):
        text = workbook.package.read("xl/workbook.xml").decode()
        for sheet in workbook.sheets_:
            self._add_pages(sheet)
            if re.search(f'<sheet name="{re.escape(sheet.name)}"[^>]* state="hidden"', text):
                sheet.visible = 0  # pyOpenVBA shows every sheet of a file.
        return extend(workbook, SimpleNamespace(Date1904=bool(re.search(r'date1904="(1|true)"', text))))

    def _watch(self, vba, call):
        self.calls.append(call)
        if call == "StatusBar=":
            self.statuses.append(vba.status_bar)
        act = self.meanwhile.pop(self.excel.application.status_bar, None)
        if act and self.kept.Interactive:  # While it waits for Python, Excel takes clicks and keys unless told not to.
            act()
        if self._is_closed(vba):
            raise windows.ComError("The object invoked has disconnected from its clients")
        if self.fail(vba, call):
            raise windows.ComError("Excel is busy")

    def _is_closed(self, vba):
        """An add-in is open though it is in no list."""
        return vba.vba_type_name == "Workbook" and vba not in self.excel.workbooks() and ".xlam" not in vba.name

    def _choose_file(self, *_):
        if isinstance(self.chosen_file, list):
            return VBAArray([(1, len(self.chosen_file))], items=[*map(str, self.chosen_file)])
        return self.chosen_file

    def _open_for_python(self, path, _links=None, read_only=None, *_):
        if read_only is True and not self.mac:  # xlwings' Mac engine says that it has no effect there.
            self.read_only.append(Path(path))
        return self.open(path)

    def _talk_to_printer(self, wanted):
        if wanted and not self.talks_to_printer:  # What was held back goes now, all together.
            self.printer_calls += 1
        self.talks_to_printer = wanted

    def _page_setup(self, page):
        if self.talks_to_printer:
            self.printer_calls += 1
        return extend(VBAObject(), page)

    def _box(self, window, text, title, style):
        self.boxes.append(text)
        if window != self.window:
            self.hidden_boxes.append(text)
        if not style & YES_OR_NO:
            return OK
        return YES if self.agrees else NO

    def _run(self, macro, *arguments):
        book, _, name = macro.rpartition("!")
        if not book:
            self.unqualified.append(name)
        if book in ("", "'{}'".format(self.project.name.replace("'", "''"))):
            return self.excel.interpreter.run(name, arguments)
        if macro in self.others:
            return self.others[macro](*arguments)
        if book != "xlwings.xlam" or not self.add_in:
            self.sought.append(book)  # Excel would look for it in the current folder.
            raise VBARuntimeError(1004, f"Cannot run the macro {macro}")
        if name == self.broken:
            self.end_every_macro()
        return {
            "GetConfig": lambda key: self.python if key == f"INTERPRETER_{'MAC' if self.mac else 'WIN'}" else "",
            "FileExists": lambda path: path == sys.executable,
            "RunPython": self._run_python,
            "XLPy": self._serve,
        }[name](*arguments)

    def _serve(self):
        self.commands.append(f"serve for {self.excel.workbook.name}")
        return extend(VBAObject(), CallUDF=self.call_udf)

    def _run_python(self, command):
        # The command is pasted between double quotes for cmd.exe or sh, and on a Mac is split at "|".
        assert not set(command) & set('"|$`%\n')
        self.commands.append(command)
        if self.mac:
            self.excel.application.vba_set("StatusBar", "Running...")
            self.waiting.append(command)
        else:
            self._start(command)
        return EMPTY

    def call_udf(self, module, function, *arguments):
        """Answer a formula as xlwings' COM server does."""
        arguments = [from_vba(argument, self._watch) for argument in arguments]
        with patch.dict(sys.modules, {"xlwings.com_server": SimpleNamespace(loop=None)}):
            return to_vba(windows.udfs.call_udf(module, function, *arguments))

    def _describe(self, _, macro, description, category, arguments):
        assert isinstance(arguments, VBAArray)
        self.wizard[macro.rpartition("!")[2]] = description, arguments.items
        return EMPTY

    def _add_pages(self, sheet):
        page = self.pages[sheet.name]

        def reset():
            page.rows = []
            page.columns = []
            page.Zoom = 100

        parts = SimpleNamespace(
            HPageBreaks=extend(VBAObject(), Add=lambda cell: page.rows.append(int(cell.vba_get("Row")))),
            VPageBreaks=extend(VBAObject(), Add=lambda cell: page.columns.append(int(cell.vba_get("Column")))),
        )
        extend(sheet, parts, ResetAllPageBreaks=reset)
        add_property(sheet, "PageSetup", partial(self._page_setup, page))
