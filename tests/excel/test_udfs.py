"""The worksheet functions: their answers, and their way from a cell through VBA and xlwings."""

import inspect
import io
import re
import subprocess
import sys
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from pyopenvba import ExcelFile
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._values import MISSING

from multicut_xl import report
from multicut_xl.excel import udfs
from multicut_xl.excel.setup.new import CHECKOUT_TEMPLATE
from multicut_xl.excel.udfs import MC_LENGTH, MC_LOWER_BOUND, MC_PATTERNS, MC_SAVING, MC_TARGET, MC_TRIM_LOSS
from tests.excel import windows
from tests.excel.desk import Desk

# Together they fill the roll for 10 m. Alone they take 10 cuts of 1 m, 7 of 0.5 m and 8 of 0.25 m.
SIZES, MACHINE = ([1500, 800, 500], [1000, 500, 250], [10, 20, 40]), (2800, 7, 3)
ORDERS = (*SIZES, *MACHINE)


def test_the_figures_are_those_of_arithmetic():
    assert (MC_LENGTH(*ORDERS), MC_LENGTH(*ORDERS, "Single_Cutter"), MC_LOWER_BOUND(*ORDERS)) == (10, 15.5, 10)
    assert MC_SAVING(*ORDERS) == pytest.approx(5.5 / 15.5)
    assert MC_TRIM_LOSS(*ORDERS, "single_cutter") == pytest.approx(5.5 / 15.5)
    assert MC_LENGTH(*ORDERS, grades=["x", "y", "z"]) == 15.5
    assert MC_LENGTH(48, 36, 10, 96, 7, 3, unit="in") == 15
    assert MC_LENGTH(48, 36, 10, 96, 7, 3, unit="in", edge_trim=0.5) == 30


def test_the_machines_limits_hold_in_each_function():
    # Alone, three lanes of 800 leave 400 unused. Beside the other item, two of them fill the roll.
    orders = [800, 1200], [1000, 1000], [30, 1], *MACHINE
    assert max(row[6] or 0 for row in MC_PATTERNS(*orders)[1:]) == 400
    assert max(row[6] or 0 for row in MC_PATTERNS(*orders, max_trim=100)[1:]) == 0
    assert MC_LENGTH(*orders, max_trim=100) == 15
    assert MC_LENGTH(700, 1000, 40, [2100, 2800], 7, 3, max_roll_width=2500) == 14
    assert MC_LOWER_BOUND(700, 1000, 42, [2100, 2800], 7, 3, max_roll_width=2500) == 14


@pytest.mark.parametrize("function", [MC_LENGTH, MC_LOWER_BOUND, MC_PATTERNS])
@pytest.mark.parametrize(("limit", "value"), [("min_width", 600), ("min_length", 300), ("max_length", 900)])
def test_an_item_beyond_a_limit_gets_a_message_that_names_the_limit(function, limit, value):
    message = function(*ORDERS, **{limit: value})
    assert str(message).startswith("Multicut: ")
    assert str(value) in message


def test_an_item_that_no_pattern_holds_within_the_trim_limit_is_not_left_out_in_silence():
    message = MC_LENGTH(800, 1000, 30, *MACHINE, max_trim=100)
    assert str(message).startswith("Multicut: ")


def test_the_patterns_spill_as_a_table():
    assert MC_PATTERNS([1200, 700], [1000, 250], [20, 3], *MACHINE, "width", names=["Big", "007"]) == [
        ["Item", "Run", "Lanes", "Cuts", "Pieces", "Length (m)", "Trim (mm)"],
        ["Big", 1, 2, 10, 20, 10, 400],
        ["007", 2, 4, 1, 4, 0.25, 0],
    ]


def test_the_target_has_the_shape_of_the_forecasts():
    # The worst deviations to date are 15 and 36, and (5 - 1) / (5 + 1) of them is worth holding.
    assert MC_TARGET([100, 120]) == [110, 134]
    assert MC_TARGET([[100], [120]], stock=[[150]]) == [[0], [94]]
    assert MC_TARGET([[100, None]], 0.6, 1, 1, 3) == [[130, 0]]
    assert MC_TARGET(100, firm_periods=1) == 100


@pytest.mark.parametrize(
    "shape",
    [
        pytest.param(lambda c: [c], id="row"),
        pytest.param(lambda c: [[v] for v in c], id="column"),
        pytest.param(lambda c: (c[0], None, *c[1:], ""), id="blank rows"),
        pytest.param(lambda c: [[c[0]], [c[1]], *[[None]] * 3000, [c[2]], *[[None]] * 1_045_573], id="whole column"),
        pytest.param(lambda c: [str(v) for v in c], id="text"),
    ],
)
def test_ranges_may_have_any_shape(shape):
    assert MC_LENGTH(*map(shape, SIZES), [[2400.0, 2800.0]], [[7.0]], 3.0, [[None]], [[None]], [[None]], [[None]]) == 10
    assert MC_LENGTH(*map(shape, SIZES), *MACHINE, "single_cutter") == 15.5


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        (MC_LENGTH, (*ORDERS, "knapsak"), "Did you mean knapsack?"),
        (MC_LENGTH, (*ORDERS, "best", "furlong"), "furlong"),
        (MC_SAVING, ([700, 900], *SIZES[1:], *MACHINE), "differ in size"),
        (MC_LENGTH, (*SIZES[:2], None, *MACHINE), "differ in size"),
        (MC_TRIM_LOSS, ([700, None, 900], *SIZES[1:], *MACHINE), "row 2"),
        (MC_PATTERNS, (3100, 1000, 5, *MACHINE), "3100"),
        (MC_LOWER_BOUND, (*SIZES, 2800, 0, 3), "slitters"),
        (MC_LENGTH, (None, None, None, *MACHINE), "no items"),
        (MC_TARGET, ([100, "many"],), "many"),
        (MC_TARGET, ([[1, 2], [3, 4]],), "one row or one column"),
        (MC_TARGET, ([100], 0.3, 2), "gamma"),
    ],
)
def test_a_bad_argument_gets_a_short_message(function, arguments, words):
    message = function(*arguments)
    assert message.startswith("Multicut: ")
    assert words in message
    assert len(message) < 160


def test_the_functions_load_neither_the_solver_nor_pandas():
    code = f"import sys, {udfs.__name__} as u; u.MC_PATTERNS(*{ORDERS}); u.MC_TARGET(1); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "numpy" in modules
    assert not {"mip", "pandas"} & set(modules)


def test_each_wrapper_has_the_signature_and_makes_the_call_that_xlwings_generates(served):
    generated = io.StringIO()
    windows.udfs.generate_vba_wrapper(served.__name__, served, generated, SimpleNamespace(Name="plan.xlsm"))
    ours = Desk(CHECKOUT_TEMPLATE)
    theirs = Desk(CHECKOUT_TEMPLATE)
    calls = []
    theirs.excel.add_module(
        f'#Const App = "Microsoft Excel"\n{generated.getvalue()}\n'
        "Function XLPy()\nSet XLPy = FormulaServer()\nEnd Function",
        name="Formulas",
    )

    def record(module, function, arguments, book, caller):
        calls.append((module, function, arguments.items, book.name, caller.vba_get("Address")))

    def signatures(source):
        return sorted(re.findall(r"Function (MC_.*)", re.sub(r" _\s+", " ", source).replace("\r", "")))

    with patch.object(Desk, "call_udf", staticmethod(record)):
        for name in served.__all__:
            parameters = inspect.signature(getattr(served, name)).parameters
            for arguments in (list(parameters), [p.name for p in parameters.values() if p.default is p.empty]):
                ours.formula(name, *arguments)
                theirs.formula(name, *arguments)
                assert calls[-2] == calls[-1]
                assert calls[-1][1] == name
    assert len(calls) == 24
    with ExcelFile(CHECKOUT_TEMPLATE) as file:
        assert signatures(file.get_module("Formulas")) == signatures(generated.getvalue())


def test_a_formula_reads_its_cells_through_xlwings_and_agrees_with_quick_estimate(served, desk):
    desk.enter([("A", 1200, 1000, 13, 0), ("007", 900, 500, 100, 120), ("C", 530, 250, 40, 0)], stance="budget")
    desk["deviation"] = 0.3
    desk["firm_periods"] = 0
    desk["Help!H5:H7"] = [[13], [220], [40]]
    orders = ("Items!B5:B9", "Items!C5:C9", "Help!H5:H9", *map(float, MACHINE))
    desk.press("QuickEstimate")
    rows = desk.rows("Estimates")
    for rule in ("single_cutter", "area", "knapsack"):
        row = next(row for row in rows if rule in row)
        for name in ("MC_LENGTH", "MC_SAVING", "MC_TRIM_LOSS"):
            assert pytest.approx(desk.formula(name, *orders, rule)[0][0]) in row
    assert any(pytest.approx(desk.formula("MC_LOWER_BOUND", *orders)[0][0]) in row for row in rows)
    assert "007" in {row[0] for row in desk.formula("MC_PATTERNS", *orders, *[MISSING] * 4, "Items!A5:A9")}
    assert desk.formula("MC_TARGET", "Demand!B6:C6") == ((110, 134),)
    assert "007 110.0 134.0" in desk.text("Estimates")
    desk["Help!H6"] = "=NA()"
    assert "#N/A" in desk.formula("MC_LENGTH", *orders)[0][0]


def test_each_formula_that_the_estimates_sheet_shows_works_on_its_sample(served, desk):
    cells = [
        cell
        for row in desk.rows("Estimates")[report.Area.from_address(report.FORMULA_GUIDE_CELLS).top :]
        for cell in row
    ]
    shown = [re.fullmatch(r"=(MC_\w+)\((.*)\)", cell).groups() for cell in cells if str(cell).startswith("=MC_")]
    assert {name for name, _ in shown} == set(served.__all__)
    for name, arguments in shown:
        given = [a.strip('"') if '"' in a else f"Estimates!{a}" if a else MISSING for a in arguments.split(",")]
        assert desk.formula(name, *given)[-1][1 if name == "MC_PATTERNS" else 0] > 0


def test_where_python_cannot_answer_a_formula_gives_a_note(desk):
    assert "Quick estimate" in Desk(CHECKOUT_TEMPLATE, mac=True).formula("MC_TARGET", 5.0)
    desk.add_in = False
    assert "multicut doctor" in desk.formula("MC_TARGET", 5.0)
    desk.add_in = True
    with patch.object(Desk, "call_udf", side_effect=VBARuntimeError(1000, "Traceback")):
        assert "multicut doctor" in desk.formula("MC_TARGET", 5.0)


def test_opening_the_workbook_describes_each_function_and_argument_in_the_wizard(desk):
    desk.excel.run("ThisWorkbook.Workbook_Open")
    assert sorted(desk.wizard) == udfs.__all__
    for name, (description, arguments) in desk.wizard.items():
        assert description == getattr(udfs, name).__doc__
        assert len(arguments) == len(inspect.signature(getattr(udfs, name)).parameters)
