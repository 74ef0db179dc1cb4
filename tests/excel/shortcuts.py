"""Shortcuts past work that pyOpenVBA does for nothing on our workbooks, which would take most of these tests' time."""

import gc
from collections import defaultdict
from dataclasses import replace
from functools import cache, partial

from pyopenvba import _a1
from pyopenvba.apps.excel import _autofilter, _controls, _dimensions
from pyopenvba.apps.excel._calc import Calculator
from pyopenvba.apps.excel._engine_book import EngineBook
from pyopenvba.apps.excel._model import Range
from pyopenvba.interpreter import _runtime
from pyopenvba.interpreter._preprocess import DEFAULT_CONSTANTS
from pyopenvba.interpreter._runtime import UNRESOLVED, Interpreter, vba_constant
from pyopenvba.interpreter._values import EMPTY

_positions = Range.cell_positions
_clear = Range._clear_contents
_write_array = Range._write_array
_read = EngineBook.read
_call = Interpreter.call
_lookup = Interpreter.lookup
_parse = _runtime.parse_module
_grown = _autofilter.grown
_sheet_named = Calculator._sheet_named
_formulas = {}
_modules = {}
_misread = {}


def _is_filled(cell):
    return cell.value is not EMPTY or cell.formula


def _clear_what_is_filled(cells):
    """Skip the thousands of cells in an input table that hold only a format."""
    held = cells.sheet.cells_
    cells.cell_positions = lambda: [at for at in _positions(cells) if _is_filled(held[at])]
    try:
        _clear(cells)
    finally:
        del cells.cell_positions


def _write_then_mark_stale(cells, *arguments, **named):
    """Mark the formulas that read a block once for the whole block, and not once for each of its cells."""
    calculator = cells.sheet.book.calculator
    changed = set()
    calculator._spoil = lambda keys, _: changed.update(keys)
    try:
        _write_array(cells, *arguments, **named)
    finally:
        del calculator._spoil
        calculator._spoil(changed, set())


def _filter_what_is_filled(sheet, area):
    """End a filter at the last filled row. Ours reach the foot of the sheet, and each row would be tested."""
    last = max((row for (row, _), cell in sheet.cells_.items() if _is_filled(cell)), default=area.top)
    return _grown(sheet, replace(area, bottom=min(area.bottom, max(area.top, last))))


def _read_once(book, formula):
    """Parse a formula once, since every copy of the template has the same ones."""
    key = formula, *book.table_names()
    if key not in _formulas:
        _formulas[key] = _read(book, formula)
    return _formulas[key]


def _constants_first(interpreter, name, frame, **options):
    """Find the likes of vbError without a search through every module."""
    constant = vba_constant(name.lower()) if name.startswith("vb") else UNRESOLVED
    return _lookup(interpreter, name, frame, **options) if constant is UNRESOLVED else constant


def _reading_on_that_sheet(calculator, name, row, column):
    """Return the formulas that read a cell. Ask only those that read its sheet, and each of their areas once."""
    if vars(calculator).get("indexed") != calculator._blocks:
        calculator.indexed = dict(calculator._blocks)
        calculator.by_sheet = defaultdict(lambda: defaultdict(set))
        for key, areas in calculator._blocks.items():
            for area in areas:
                calculator.by_sheet[area.sheet.lower()][area].add(key)
    readers = set(calculator._readers.get((name, row, column), ()))
    for area, keys in calculator.by_sheet[name].items():
        if area.contains(row, column):
            readers |= keys
    return readers


def _sheet_as_last_time(calculator, name):
    """Return the sheet of that name, which is nearly always the one that was sought last."""
    sheet = vars(calculator).get("last")
    if sheet is None or sheet.name.lower() != name.lower():
        sheet = calculator.last = _sheet_named(calculator, name)
    return sheet


def _cell_on_that_sheet(calculator, key):
    sheet = _sheet_as_last_time(calculator, key[0])
    return None if sheet is None else sheet.cells_.get(key[1:])


def _parse_once(source, **options):
    """Parse a module once. Only the constants of `#If` change what its text means."""
    key = source, *options.items(), *DEFAULT_CONSTANTS.items()
    if key not in _modules:
        _modules[key] = _parse(source, **options)
    return replace(_modules[key], declares=list(_modules[key].declares))


def _misread_once(interpreter, procedure, module, arguments, named, **options):
    """Run MisreadCells once for the same values and formats. It visits every cell, and most sheets never change."""
    run = partial(_call, interpreter, procedure, module, arguments, named, **options)
    if procedure.name != "MisreadCells" or not module.procedure("SheetOf"):
        return run()
    sheet_name, area, *book_name = arguments
    sheet = _call(interpreter, module.procedure("SheetOf"), module, [sheet_name, *(book_name or [""])], {})
    block = sheet.vba_get("Range", [area])
    block.vba_get("Value2")  # This works out the formulas.
    cells = [(at, sheet.cells_[at]) for at in _positions(block)]
    held = [(at, repr(cell.value), cell.number_format) for at, cell in cells]
    key = id(procedure), area, *held  # `_modules` keeps the procedure alive.
    if key not in _misread:
        _misread[key] = run()
    return _misread[key]


def take():
    Calculator._reading = _reading_on_that_sheet
    Calculator._sheet_named = _sheet_as_last_time
    Calculator._cell = _cell_on_that_sheet
    Range._clear_contents = _clear_what_is_filled
    Range._write_array = _write_then_mark_stale
    EngineBook.read = _read_once
    Interpreter.call = _misread_once
    Interpreter.lookup = _constants_first
    _runtime.parse_module = _parse_once
    _runtime._bare = cache(_runtime._bare)
    _autofilter.grown = _filter_what_is_filled
    _a1.split_sheet = cache(_a1.split_sheet)
    _controls.cell_changed = lambda *_: None  # No control is linked to a cell.
    _dimensions.SheetDimensions.fonts_changed = lambda *_: None  # No test asks how tall a row has grown.
    gc.set_threshold(50_000)  # An open workbook is many small objects, which the collector would walk again and again.
