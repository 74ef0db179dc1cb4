"""This module keeps a linear program inside Clp, CBC's own simplex solver, from one solve to the next.

python-mip sets up its options and copies the answer at each solve, which takes many times as long as the few pivots
that the search needs. So Clp is called through its C interface, and its arrays are read and written in place.
"""

from __future__ import annotations

import ctypes
import os
import sys
import weakref
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import cbcbox
import numpy as np
from numpy.typing import ArrayLike, NDArray

from multicut_xl.arrays import Floats

CLP_INFINITY = 1e30  # Clp takes anything above 1e27 for infinite.
# These are Clp's own numbers: two for how a solve ended, and three for its options.
OPTIMAL = 0
INFEASIBLE = 1
SILENT = 0
NO_SCALING = 0
NO_VALUES_PASS = 0  # A solve starts from the last basis, and not from the columns' values.
Column = tuple[Sequence[int], Sequence[float]]  # The numbers of some rows, and the column's coefficient in each.
ARRAY_FUNCTIONS = (  # Each returns the address of one of a program's arrays.
    "columnLower",
    "columnUpper",
    "objective",
    "rowLower",
    "rowUpper",
    "primalColumnSolution",
    "dualRowSolution",
    "statusArray",
)


def _load_clp() -> Any:
    """Load Clp from the same build as python-mip takes its CBC from."""
    if sys.platform == "win32":
        folder = Path(cbcbox.cbc_dist_dir(), "bin")
        os.add_dll_directory(str(folder))  # The libraries that Clp itself needs are there too.
        path = folder / "libClp-0.dll"
    else:
        name = "libClp.dylib" if sys.platform == "darwin" else "libClp.so"
        path = Path(cbcbox.cbc_lib_dir(), name)
    clp = ctypes.CDLL(str(path))
    _declare_functions(clp)
    return clp


def _declare_functions(clp: Any) -> None:
    """Tell ctypes the types of the result and the arguments of each of Clp's functions that is used here.

    The first argument is the address of the program. Any other address is that of an array.
    """
    address = ctypes.c_void_p
    integer = ctypes.c_int
    signatures: dict[str, tuple[Any, list[Any]]] = {
        "newModel": (address, []),
        "deleteModel": (None, [address]),
        "loadProblem": (None, [address, integer, integer, *[address] * 8]),
        "addColumns": (None, [address, integer, *[address] * 6]),
        "deleteColumns": (None, [address, integer, address]),
        "setLogLevel": (None, [address, integer]),
        "scaling": (None, [address, integer]),
        "primal": (integer, [address, integer]),
        "dual": (integer, [address, integer]),
        "status": (integer, [address]),
        "objectiveValue": (ctypes.c_double, [address]),
    }
    for name in ARRAY_FUNCTIONS:
        signatures[name] = (address, [address])
    for name, (result_type, argument_types) in signatures.items():
        function = getattr(clp, f"Clp_{name}")
        function.restype = result_type
        function.argtypes = argument_types


CLP = _load_clp()
_MEMORY: Any = ctypes.c_char * (2**31 - 1)  # A type through which numpy can look at any of Clp's arrays.


class LinearProgram:
    """This program minimises its columns' `costs`. It has a given number of rows, and starts with no columns.

    Each column's value, and each row's sum, lies between a lower and an upper bound. A solve gives the columns' values
    `x`, the rows' `duals`, and the `basis`. All these arrays are Clp's own, so writing to them changes the program.
    Adding, deleting and solving may move them, so keep none for later.
    """

    def __init__(self, row_lower: ArrayLike, row_upper: ArrayLike) -> None:
        """Make a program in Clp with a row for each pair of bounds. It is freed when this object is."""
        self._address = CLP.Clp_newModel()
        weakref.finalize(self, CLP.Clp_deleteModel, self._address)
        CLP.Clp_setLogLevel(self._address, SILENT)
        CLP.Clp_scaling(self._address, NO_SCALING)  # Rescaling the matrix would add work to each of many short solves.
        self.row_count = int(np.size(row_lower))
        self.column_count = 0
        self.has_new_columns = True  # This makes the first solve use the primal method: see `solve`.
        c_lower = _c_doubles(np.clip(row_lower, -CLP_INFINITY, CLP_INFINITY))
        c_upper = _c_doubles(np.clip(row_upper, -CLP_INFINITY, CLP_INFINITY))
        # With no columns, their starts are a single 0, and they have no rows, values, lower or upper bounds, or costs.
        no_columns = _c_integers([0]), None, None, None, None, None
        CLP.Clp_loadProblem(self._address, self.column_count, self.row_count, *no_columns, c_lower, c_upper)
        self._find_arrays()

    def add_columns(self, columns: Sequence[Column], costs: ArrayLike, upper: ArrayLike = CLP_INFINITY) -> None:
        """Add these columns after the others. Each has its cost, and a value between 0 and its `upper`."""
        starts = [0]
        rows: list[int] = []
        values: list[float] = []
        for column_rows, column_values in columns:
            rows.extend(column_rows)
            values.extend(column_values)
            starts.append(len(rows))
        self.add_packed_columns(starts, rows, values, costs, upper)

    def add_packed_columns(
        self, starts: Any, rows: ArrayLike, values: ArrayLike, costs: ArrayLike, upper: ArrayLike
    ) -> None:
        """Do as `add_columns` does, for columns whose `rows` and `values` are laid end to end.

        Column n has those from `starts[n]` up to `starts[n + 1]`. One cost, or one `upper`, may serve for all.
        """
        count = len(starts) - 1
        lower_by_column, upper_by_column, cost_by_column = np.zeros((3, count))
        upper_by_column[:] = np.minimum(upper, CLP_INFINITY)
        cost_by_column[:] = costs
        bounds_and_costs = lower_by_column.tobytes(), upper_by_column.tobytes(), cost_by_column.tobytes()
        matrix = _c_integers(starts), _c_integers(rows), _c_doubles(values)
        CLP.Clp_addColumns(self._address, count, *bounds_and_costs, *matrix)
        self.column_count += count
        self.has_new_columns = True
        self._find_arrays()

    def delete_columns(self, columns: Sequence[int]) -> None:
        """Delete the columns with these numbers. The later ones move up."""
        CLP.Clp_deleteColumns(self._address, len(columns), _c_integers(columns))
        self.column_count -= len(columns)
        self._find_arrays()

    def solve(self, primal: bool | None = None) -> float:
        """Return the least cost, or infinity if no answer fits.

        `primal` chooses the primal simplex method over the dual one. By default it is used after columns were added,
        since the last answer then still fits. If one method fails, the other is tried. If both fail, raise
        ArithmeticError.
        """
        if primal is None:
            primal = self.has_new_columns
        self.has_new_columns = False
        methods = (CLP.Clp_primal, CLP.Clp_dual) if primal else (CLP.Clp_dual, CLP.Clp_primal)
        for method in methods:
            method(self._address, NO_VALUES_PASS)
            status = CLP.Clp_status(self._address)
            if status in (OPTIMAL, INFEASIBLE):
                self._find_arrays()
                return np.inf if status == INFEASIBLE else CLP.Clp_objectiveValue(self._address)
        raise ArithmeticError(f"a linear program ended with status {status}")

    def _find_arrays(self) -> None:
        """Point this object's arrays at the memory in which Clp keeps them now."""
        self.column_lower: Floats = self._view(CLP.Clp_columnLower, self.column_count)
        self.column_upper: Floats = self._view(CLP.Clp_columnUpper, self.column_count)
        self.costs: Floats = self._view(CLP.Clp_objective, self.column_count)
        self.x: Floats = self._view(CLP.Clp_primalColumnSolution, self.column_count)
        self.row_lower: Floats = self._view(CLP.Clp_rowLower, self.row_count)
        self.row_upper: Floats = self._view(CLP.Clp_rowUpper, self.row_count)
        self.duals: Floats = self._view(CLP.Clp_dualRowSolution, self.row_count)
        self.basis = self._view(CLP.Clp_statusArray, self.column_count + self.row_count, np.uint8)

    def _view(self, array_function: Any, size: int, dtype: Any = float) -> NDArray[Any]:
        """Return the array whose address this function of Clp's gives, with no copy; zeros if Clp has none yet."""
        array_address = array_function(self._address)
        if not array_address:
            return np.zeros(size, dtype)
        return np.frombuffer(_MEMORY.from_address(array_address), dtype, size)


def _c_integers(numbers: ArrayLike) -> bytes:
    """Return the numbers as a C array of `int`."""
    return np.array(numbers, dtype=np.int32).tobytes()


def _c_doubles(numbers: ArrayLike) -> bytes:
    """Return the numbers as a C array of `double`."""
    return np.array(numbers, dtype=float).tobytes()
