"""This module parses a name's formula, by respelling it as Python. The syntax tree is only walked, and never run.

| Excel                          | Python                |
| ------------------------------ | --------------------- |
| The reference `Sheet1!A1:B2`   | `["Sheet1!A1:B2"]`    |
| The call `ROWS(items)`         | `"ROWS"(["items"])`   |
| The span `first:last`          | `["first"]**["last"]` |
| An argument that was left out  | `None`                |

A real power, such as `2^3`, is spelt `**` too. It is told from a span by its operands, when they have been worked out.
"""

from __future__ import annotations

import ast
import re

from openpyxl.formula.tokenizer import Token, Tokenizer

from multicut_xl.inputs.formats.functions import UnsupportedFormula

_QUOTED_OR_BRACKETED = r""""[^"]*"|'[^']*'|\[(?:\[[^\]]*\]|[^\]])*\]"""
_SPANNING_COLONS = (
    r"(?<=\)):",  # It follows a call.
    r":(?=[\w.]+\()",  # A call follows it.
    r":(?='|[\w.]+!)",  # A sheet's name follows it.
    r":(?=[A-Za-z]{4}|\w*_)",  # A name follows it, because no column has four letters or an underscore.
)
_KEPT_TEXT_OR_SPANNING_COLON = re.compile(f"(?P<kept>{_QUOTED_OR_BRACKETED})|" + "|".join(_SPANNING_COLONS))
_AROUND_A_MISSING_ARGUMENT = ("(,", ",,", ",)")
_PYTHON_OPERATORS = {"=": "==", "<>": "!=", "^": "**"}
_NEW_FUNCTION_PREFIX = "_XLFN."  # A file has this before each function that is newer than Excel 2007.


def parse_formula(formula: str) -> ast.expr:
    """Return the formula as Python's syntax tree.

    Raise `LookupError` if it holds an error value, such as #REF!, and `UnsupportedFormula` if it cannot be parsed.
    """
    formula = _with_spans_as_powers(formula.strip().removeprefix("="))
    try:
        return ast.parse(_formula_in_python(formula), mode="eval").body
    except (UnsupportedFormula, LookupError):
        raise
    except Exception:  # The tokenizer and `ast.parse` raise several kinds of exception for a bad formula.
        raise UnsupportedFormula("this formula") from None


def _with_spans_as_powers(formula: str) -> str:
    """Put `^` for each colon that spans two references, as in `A1:INDEX(...)`, since the tokenizer cannot part them.

    A colon stays if it is within an address such as `A1:B2`, or within quotes or brackets.
    """

    def replacement(match: re.Match[str]) -> str:
        """Return text in quotes or brackets as it is, and `^` for a spanning colon."""
        return match["kept"] if match["kept"] else "^"

    return _KEPT_TEXT_OR_SPANNING_COLON.sub(replacement, formula)


def _formula_in_python(formula: str) -> str:
    """Respell a formula, which has no `=` at its start, as a Python expression."""
    python = ""
    for token in Tokenizer(f"={formula}").items:
        if token.type == Token.WSPACE:
            continue
        last_character = python[-1:]
        if last_character + token.value in _AROUND_A_MISSING_ARGUMENT:
            python += "None"
        python += _token_in_python(token)
    return python


def _token_in_python(token: Token) -> str:
    """Respell one of Excel's tokens in Python, as the table at the top of this file shows.

    A text, a number or a truth value is put in parentheses. Python then never runs it together with the token beside
    it, as it would run `"a" "b"` into one text.
    """
    match token.type, token.subtype:
        case Token.OPERAND, Token.ERROR:
            raise LookupError(token.value)
        case Token.OPERAND, Token.RANGE:
            return repr([token.value])
        case Token.OPERAND, Token.TEXT:
            without_quotes = token.value[1:-1].replace('""', '"')
            return f"({without_quotes!r})"
        case Token.OPERAND, Token.LOGICAL:
            return "(True)" if token.value == "TRUE" else "(False)"
        case Token.OPERAND, _:
            return f"({float(token.value)})"
        case Token.FUNC, Token.OPEN:
            function = token.value.removesuffix("(").upper().removeprefix(_NEW_FUNCTION_PREFIX)
            return f"{function!r}("
        case Token.ARRAY, _:
            raise UnsupportedFormula("a list in braces")
    return str(_PYTHON_OPERATORS.get(token.value, token.value))
