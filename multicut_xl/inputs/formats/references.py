"""What a saved workbook's name refers to. Excel stores a name's formula but not its value, so it is worked out here."""

from __future__ import annotations

import ast
import operator
import re
from typing import Any

from openpyxl.formula.tokenizer import Token, Tokenizer
from openpyxl.utils import range_boundaries

from multicut_xl.faults import InputError
from multicut_xl.inputs.cells.values import label
from multicut_xl.inputs.formats.functions import FUNCTIONS, OnlyExcelKnows, number, value
from multicut_xl.inputs.formats.workbooks import LAST_COLUMN, LAST_ROW, Block, ExcelTable, SavedSheet, Workbook

_PLACE = r"(?:'(?:[^']|'')+'|[^'!():\[\]]+)!"
_ADDRESS = re.compile(rf"({_PLACE})((?:\$?[A-Z]{{1,3}})?\$?\d*(?::(?:\$?[A-Z]{{1,3}})?\$?\d*)?)", re.IGNORECASE)
# Text in quotes or brackets, which is kept, or else a colon that joins two references and is no part of an address.
_JOIN = re.compile(r"""("[^"]*"|'[^']*'|\[(?:\[[^\]]*\]|[^\]])*\])|(?<=\)):|:(?=[\w.]+\(|'|[\w.]+!|[A-Za-z]{4}|\w*_)""")
_SPELLINGS = {"=": "==", "<>": "!=", "^": "**"}
_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Eq: operator.eq, ast.NotEq: operator.ne, ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt,
    ast.GtE: operator.ge, ast.USub: operator.neg, ast.UAdd: operator.pos,
}  # fmt: skip
_DEEPEST = 8  # Names that lead to names. More is a circle.


def referent(book: Workbook, name: str) -> Any:
    """Return the name's `Block`, number or text, or None if it is broken. This may raise `OnlyExcelKnows`."""
    try:
        return _Names(book).named(name, "")
    except InputError:
        raise
    except (ArithmeticError, LookupError, TypeError, ValueError):  # Where Excel gives #REF!, #N/A or #VALUE!.
        return None


class _Names:
    """Works out a workbook's names, each only once."""

    def __init__(self, book: Workbook) -> None:
        self.formulas = {name.lower(): formula for name, formula in book.formulas.items()}
        self.tables = {name.lower(): table for name, table in book.tables.items()}
        self.sheets = {sheet.name.lower(): sheet for sheet in book.sheets}
        self.known: dict[str, Any] = {}
        self.depth = 0

    def named(self, name: str, scope: str) -> Any:
        """Return what a name or a table refers to. A name scoped to the sheet `scope` comes before the workbook's."""
        key = next((key for key in (f"{scope}!{name}".lower(), name.lower()) if key in self.formulas), None)
        if key is None:
            table, _, part = name.partition("[")
            return self._table(self.tables[table.lower()], part)
        if key not in self.known:
            if self.depth > _DEEPEST:
                raise ValueError(name)
            self.depth += 1
            self.known[key] = self._work_out(_parsed(self.formulas[key]), key.rpartition("!")[0])
            self.depth -= 1
        return self.known[key]

    def _work_out(self, node: ast.expr, scope: str) -> Any:
        """Return the value of one part of a name's formula, which has been parsed as Python."""

        def of(part: ast.expr) -> Any:
            return self._work_out(part, scope)

        match node:
            case ast.Constant(constant):
                return constant
            case ast.List([ast.Constant(str(reference))]):
                return self._reference(reference, scope)
            case ast.Call(ast.Constant("IF"), [test, then, otherwise]):
                return of(then if number(of(test)) else otherwise)
            case ast.Call(ast.Constant("INDIRECT"), [text]):
                return self._reference(label(value(of(text))), scope)
            case ast.Call(ast.Constant(str(function)), arguments):
                if function not in FUNCTIONS:
                    raise OnlyExcelKnows(function)
                return FUNCTIONS[function](*map(of, arguments))
            case ast.BinOp(left, ast.Pow(), right):
                return _joined(of(left), of(right))
            case ast.BinOp(left, ast.BitAnd(), right):
                return label(value(of(left))) + label(value(of(right)))
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](number(of(left)), number(of(right)))
            case ast.UnaryOp(sign, operand):
                return _OPERATORS[type(sign)](number(of(operand)))
        raise OnlyExcelKnows("several ranges")

    def _reference(self, text: str, scope: str) -> Any:
        text = text.removeprefix("[0]!")  # This workbook.
        place = re.match(_PLACE, text)
        if not place:
            return self.named(text, scope)
        title = place[0].removesuffix("!").removeprefix("'").removesuffix("'").replace("''", "'")
        sheet = self.sheets[title.lower()]
        rest = text[place.end() :]
        if _ADDRESS.fullmatch(text) and re.search(r"[\d:]", rest):
            return _block(sheet, rest)
        return self.named(rest, sheet.name)

    def _table(self, table: ExcelTable, part: str) -> Block:
        """Return the table's rows, or what a `part` such as `[#All],[Width]]` asks for, but never its totals."""
        block = _block(self.sheets[table.sheet.lower()], table.address)
        part = part.lower()
        headers = [column.lower() for column in table.columns]
        wanted = [re.sub(r"'(.)", r"\1", name) for name in re.findall(r"(?:^|\[)([^#\[\]][^\[\]]*)\]", part)]
        if wanted:
            places = [block.left + headers.index(name) for name in wanted]
            block = block._replace(left=places[0], right=places[-1])
        if "#headers" in part and "#data" not in part:
            return block._replace(bottom=block.top)
        block = block._replace(bottom=block.bottom - table.total_rows)
        if "#all" in part or "#headers" in part:
            return block
        return block._replace(top=block.top + 1, headless=len(wanted) != 1)  # One column is a setting's values.


def _block(sheet: SavedSheet, address: str) -> Block:
    left, top, right, bottom = range_boundaries(address.upper())
    return Block(sheet, top or 1, left or 1, bottom or LAST_ROW, right or LAST_COLUMN)


def _joined(first: Any, last: Any) -> Any:
    """Return the block that spans two references. Between numbers, the same operator is a power."""
    if not (isinstance(first, Block) and isinstance(last, Block)):
        return float(number(first) ** number(last))
    if first.sheet is not last.sheet:
        raise ValueError(last.sheet.name)
    top = min(first.top, last.top)
    left = min(first.left, last.left)
    return Block(first.sheet, top, left, max(first.bottom, last.bottom), max(first.right, last.right))


def _parsed(formula: str) -> ast.expr:
    """Return the formula as Python's syntax tree, which is walked and never run.

    In it, a reference is a list of one text, and the `:` between two references is `**`.
    """
    formula = _JOIN.sub(lambda found: found[1] or "^", formula.strip().removeprefix("="))
    try:
        text = ""
        for token in Tokenizer(f"={formula}").items:
            if token.type == Token.WSPACE:
                continue
            if text[-1:] + token.value in (",,", ",)", "(,"):  # An argument was left out.
                text += "None"
            text += _spelt(token)
        return ast.parse(text, mode="eval").body
    except (OnlyExcelKnows, LookupError):
        raise
    except Exception:  # The tokenizer has an error of its own, and the parser has three.
        raise OnlyExcelKnows("this formula") from None


def _spelt(token: Token) -> str:
    """Return one of Excel's tokens in Python."""
    match token.type, token.subtype:
        case Token.OPERAND, Token.ERROR:
            raise LookupError(token.value)
        case Token.OPERAND, Token.RANGE:
            return repr([token.value])
        case Token.OPERAND, Token.TEXT:
            text = token.value[1:-1].replace('""', '"')
            return f"({text!r})"
        case Token.OPERAND, Token.LOGICAL:
            return f"({token.value == 'TRUE'})"
        case Token.OPERAND, _:
            return f"({float(token.value)})"
        case Token.FUNC, Token.OPEN:
            return f"{token.value[:-1].upper().removeprefix('_XLFN.')!r}("
        case Token.ARRAY, _:
            raise OnlyExcelKnows("a list in braces")
    return str(_SPELLINGS.get(token.value, token.value))
