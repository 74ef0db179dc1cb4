"""This module works out what a saved workbook's name refers to. Excel stores a name's formula, but not its value."""

from __future__ import annotations

import ast
import operator
import re
from typing import Any

from openpyxl.utils import range_boundaries

from multicut_xl.faults import InputError
from multicut_xl.inputs.cells.values import cell_text
from multicut_xl.inputs.formats.formula_syntax import parse_formula
from multicut_xl.inputs.formats.functions import FUNCTIONS, UnsupportedFormula, as_number, as_value
from multicut_xl.inputs.formats.workbooks import LAST_COLUMN, LAST_ROW, Block, ExcelTable, SavedSheet, Workbook

_SHEET_PREFIX = re.compile(r"(?P<sheet>'(?:[^']|'')+'|[^'!():\[\]]+)!")  # This matches `Orders!` or `'Joe''s week'!`.
_CORNER = r"(?:\$?[A-Z]{1,3})?\$?\d*"  # This matches the cell `$B$3`, the column `B` or the row `3`.
_ADDRESS = re.compile(f"{_CORNER}(?::{_CORNER})?", re.IGNORECASE)
_THIS_WORKBOOK = "[0]!"  # A saved file may put this before a name of the same workbook, as in `[0]!last_row`.
_COLUMN_IN_SELECTOR = re.compile(r"(?:^|\[)([^#\[\]][^\[\]]*)\]")  # This finds `Width` in `[#All],[Width]]`.
_ESCAPED_SIGN = re.compile(r"'(.)")  # In a column's name, a sign such as # has an apostrophe before it.
_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge,
    ast.USub: operator.neg, ast.UAdd: operator.pos,
}  # fmt: skip
_LONGEST_CHAIN = 8  # Names may lead to names. After more steps than this, they are taken for a circle.


def value_of_name(workbook: Workbook, name: str) -> Any:
    """Return the name's `Block`, number or text, or None if it is broken. This may raise `UnsupportedFormula`."""
    try:
        return _Evaluator(workbook).evaluate_name(name, scope="")
    except InputError:  # This is a `ValueError` too, but it tells of a damaged file, and must be shown.
        raise
    except (ArithmeticError, LookupError, TypeError, ValueError):  # Here Excel gives #REF!, #N/A or #VALUE!.
        return None


class _Evaluator:
    """An evaluator works out a workbook's names, each only once.

    A `scope` is the sheet that the formula's own name is scoped to, or "" for a name of the whole workbook. A name's
    key is the name in lower case, after its scope if it has one: `last` or `orders!last`.
    """

    def __init__(self, workbook: Workbook) -> None:
        """Index the workbook's formulas, tables and sheets by their names in lower case, because Excel ignores case."""
        self.formulas = {name.lower(): formula for name, formula in workbook.formula_by_name.items()}
        self.tables = {name.lower(): table for name, table in workbook.tables.items()}
        self.sheets = {sheet.name.lower(): sheet for sheet in workbook.sheets}
        self.known_values: dict[str, Any] = {}  # These are the names that have been worked out, by their keys.
        self.chain_length = 0  # So many names are being worked out just now, each for the one before it.

    def evaluate_name(self, name: str, scope: str) -> Any:
        """Return what a name refers to: the sheet's own name if it has one, or else the workbook's, or else a table."""
        for key in (f"{scope}!{name}".lower(), name.lower()):
            if key in self.formulas:
                return self._evaluate_formula_of(key)
        table_name, _, selector = name.partition("[")
        return self._table_block(self.tables[table_name.lower()], selector.lower())

    def _evaluate_formula_of(self, key: str) -> Any:
        """Return the value of the formula that the name with this key has, and remember the value."""
        if key not in self.known_values:
            if self.chain_length > _LONGEST_CHAIN:
                raise ValueError(key)  # The names lead in a circle, so this one counts as broken.
            scope, _, _name = key.rpartition("!")
            tree = parse_formula(self.formulas[key])
            self.chain_length += 1
            self.known_values[key] = self._evaluate_node(tree, scope)
            self.chain_length -= 1
        return self.known_values[key]

    def _evaluate_node(self, node: ast.expr, scope: str) -> Any:
        """Return the value of one node of a formula's syntax tree. `formula_syntax` says how the tree is spelt."""
        match node:
            case ast.Constant(constant):
                return constant
            case ast.List([ast.Constant(str(reference))]):  # A reference is spelt as a list of one text.
                return self._evaluate_reference(reference, scope)
            case ast.Call(ast.Constant(str(function)), arguments):
                return self._evaluate_call(function, arguments, scope)
            case ast.BinOp(left, ast.Pow(), right):  # Both `^` and the `:` between two references are spelt `**`.
                return _span_or_power(self._evaluate_node(left, scope), self._evaluate_node(right, scope))
            case ast.BinOp(left, ast.BitAnd(), right):  # Excel's `&` joins two texts.
                return self._evaluate_text(left, scope) + self._evaluate_text(right, scope)
            case ast.Compare(left, [ast.Eq()], [right]):
                return _are_equal(self._evaluate_node(left, scope), self._evaluate_node(right, scope))
            case ast.Compare(left, [ast.NotEq()], [right]):
                return not _are_equal(self._evaluate_node(left, scope), self._evaluate_node(right, scope))
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]) if type(sign) in _OPERATORS:
                operation = _OPERATORS[type(sign)]
                return operation(self._evaluate_number(left, scope), self._evaluate_number(right, scope))
            case ast.UnaryOp(sign, operand):
                operation = _OPERATORS[type(sign)]
                return operation(self._evaluate_number(operand, scope))
        raise UnsupportedFormula("several ranges")  # What is left is mostly a union such as `A1:B2,D1:E2`.

    def _evaluate_number(self, node: ast.expr, scope: str) -> float:
        return as_number(self._evaluate_node(node, scope))

    def _evaluate_text(self, node: ast.expr, scope: str) -> str:
        """Return a node's value as Excel would write it in a text, so that 5.0 is "5"."""
        value = as_value(self._evaluate_node(node, scope))
        return cell_text(value)

    def _evaluate_call(self, function: str, arguments: list[ast.expr], scope: str) -> Any:
        """Return the value of a worksheet function. IF works out only the branch that it takes."""
        match function, arguments:
            case "IF", [condition, if_true, if_false]:
                branch = if_true if self._evaluate_number(condition, scope) else if_false
                return self._evaluate_node(branch, scope)
            case "INDIRECT", [reference]:
                return self._evaluate_reference(self._evaluate_text(reference, scope), scope)
        if function not in FUNCTIONS:
            raise UnsupportedFormula(function)
        values = [self._evaluate_node(argument, scope) for argument in arguments]
        return FUNCTIONS[function](*values)

    def _evaluate_reference(self, reference: str, scope: str) -> Any:
        """Return what a reference stands for: cells as in `Orders!A1:E9`, or a name as in `last` or `Orders!last`."""
        reference = reference.removeprefix(_THIS_WORKBOOK)
        prefix = _SHEET_PREFIX.match(reference)
        if not prefix:
            return self.evaluate_name(reference, scope)
        sheet_name = _unquoted(prefix["sheet"])
        sheet = self.sheets[sheet_name.lower()]
        address_or_name = reference[prefix.end() :]
        if _is_address(address_or_name):
            return _block_at(sheet, address_or_name)
        return self.evaluate_name(address_or_name, sheet.name)

    def _table_block(self, table: ExcelTable, selector: str) -> Block:
        """Return the cells of an Excel table that a selector asks for, but never the table's totals.

        The selector is what follows the first `[`, in lower case: `[#all],[width]]` of `Book[[#All],[Width]]`. An
        empty one asks for the rows under the header.
        """
        block = _block_at(self.sheets[table.sheet.lower()], table.address)
        headers = [header.lower() for header in table.columns]
        selected_headers = [_ESCAPED_SIGN.sub(r"\1", name) for name in _COLUMN_IN_SELECTOR.findall(selector)]
        if selected_headers:  # They are one column, or the first and the last of a range of columns.
            columns = [block.left + headers.index(header) for header in selected_headers]
            block = block._replace(left=columns[0], right=columns[-1])
        return _selected_rows(block, selector, table.total_rows, is_one_column=len(selected_headers) == 1)


def _unquoted(sheet_name: str) -> str:
    """Return a sheet's name without the quoting that a formula gives it: `'Joe''s week'` is `Joe's week`."""
    return sheet_name.removeprefix("'").removesuffix("'").replace("''", "'")


def _selected_rows(block: Block, selector: str, total_rows: int, is_one_column: bool) -> Block:
    """Narrow a block that has all of an Excel table's rows to what the selector asks for: header, body or both."""
    wants_only_header = "#headers" in selector and "#data" not in selector
    if wants_only_header:
        return block._replace(bottom=block.top)
    without_totals = block._replace(bottom=block.bottom - total_rows)
    wants_header_and_body = "#all" in selector or "#headers" in selector
    if wants_header_and_body:
        return without_totals
    # The block is the body alone. If it has several columns, it is marked so that their header can be fetched too.
    # A single column is a plain list of values, and needs none.
    return without_totals._replace(top=block.top + 1, has_header_above=not is_one_column)


def _is_address(text: str) -> bool:
    """Return whether the text is an address such as `B3` or `B:F`. Letters alone, such as `end`, are a name."""
    has_a_digit_or_colon = re.search(r"[\d:]", text) is not None
    return has_a_digit_or_colon and _ADDRESS.fullmatch(text) is not None


def _block_at(sheet: SavedSheet, address: str) -> Block:
    """Return the block at an address. Whole columns or rows, such as `B:F`, reach to the edges of the sheet."""
    left, top, right, bottom = range_boundaries(address.upper())
    return Block(
        sheet,
        top=top if top else 1,
        left=left if left else 1,
        bottom=bottom if bottom else LAST_ROW,
        right=right if right else LAST_COLUMN,
    )


def _are_equal(first: Any, second: Any) -> bool:
    """Return whether two operands are equal. Texts ignore case, and an empty cell equals both "" and 0, as in Excel."""
    first_value = as_value(first)
    second_value = as_value(second)
    if isinstance(first_value, str) or isinstance(second_value, str):
        return cell_text(first_value).lower() == cell_text(second_value).lower()
    return as_number(first_value) == as_number(second_value)


def _span_or_power(first: Any, second: Any) -> Any:
    """Return the smallest block that holds two blocks. Of two numbers, return the first to the power of the second."""
    both_are_blocks = isinstance(first, Block) and isinstance(second, Block)
    if not both_are_blocks:
        return float(as_number(first) ** as_number(second))
    if first.sheet is not second.sheet:
        raise ValueError(second.sheet.name)  # A span across two sheets is an error in Excel too.
    return Block(
        first.sheet,
        top=min(first.top, second.top),
        left=min(first.left, second.left),
        bottom=max(first.bottom, second.bottom),
        right=max(first.right, second.right),
    )
