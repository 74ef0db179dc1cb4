"""A linear program that stays in Clp, CBC's own simplex solver, between solves.

python-mip sets up its options and copies the answer at each solve, which takes many times as long as the few pivots
that the search needs. So Clp is called through its C interface, and its arrays are read and written in place.
"""

from __future__ import annotations

import ctypes
import os
import sys
import weakref
from collections.abc import Sequence
from itertools import accumulate, chain
from pathlib import Path
from typing import Any

import cbcbox
import numpy as np
from numpy.typing import ArrayLike, NDArray

from multicut_xl.arrays import Floats

ENDLESS = 1e30  # Clp takes anything above 1e27 for no limit.
OPTIMAL, INFEASIBLE = 0, 1  # Clp's numbers for how a solve ended.
Column = tuple[Sequence[int], Sequence[float]]  # Rows and their coefficients.


def _library() -> Any:
    """Load Clp from the same build as python-mip takes its CBC from."""
    if sys.platform == "win32":
        folder = Path(cbcbox.cbc_dist_dir(), "bin")
        os.add_dll_directory(str(folder))
        path = folder / "libClp-0.dll"
    else:
        path = Path(cbcbox.cbc_lib_dir(), "libClp.dylib" if sys.platform == "darwin" else "libClp.so")
    clp = ctypes.CDLL(str(path))
    address = ctypes.c_void_p
    count = ctypes.c_int
    arrays = "columnLower columnUpper objective rowUpper rowLower primalColumnSolution dualRowSolution statusArray"
    signatures: dict[str, Any] = {name: (address, [address]) for name in arrays.split()} | {
        "newModel": (address, []),
        "deleteModel": (None, [address]),
        "loadProblem": (None, [address, count, count, *[address] * 8]),
        "addColumns": (None, [address, count, *[address] * 6]),
        "deleteColumns": (None, [address, count, address]),
        "setLogLevel": (None, [address, count]),
        "scaling": (None, [address, count]),
        "primal": (count, [address, count]),
        "dual": (count, [address, count]),
        "status": (count, [address]),
        "objectiveValue": (ctypes.c_double, [address]),
    }
    for name, (result, arguments) in signatures.items():
        function = getattr(clp, f"Clp_{name}")
        function.restype = result
        function.argtypes = arguments
    return clp


CLP = _library()
_MEMORY: Any = ctypes.c_char * (2**31 - 1)  # A type through which numpy can look at any of Clp's arrays.


class Linear:
    """A program that minimises `costs`, with columns between `lower` and `upper`, and rows `floors` and `limits`.

    Those five arrays, `x`, `duals` and `basis` are Clp's own: changes take effect, and `add` and `delete` replace them.
    """

    def __init__(self, floors: ArrayLike, limits: ArrayLike) -> None:
        self.model = CLP.Clp_newModel()
        weakref.finalize(self, CLP.Clp_deleteModel, self.model)
        CLP.Clp_setLogLevel(self.model, 0)
        CLP.Clp_scaling(self.model, 0)
        self.rows = int(np.size(floors))
        self.columns = 0
        self.has_new_columns = True
        sides = [np.clip(side, -ENDLESS, ENDLESS).astype(float).tobytes() for side in (floors, limits)]
        no_columns = [np.int32(0).tobytes(), None, None, None, None, None]
        CLP.Clp_loadProblem(self.model, 0, self.rows, *no_columns, *sides)
        self._look()

    def add(self, columns: Sequence[Column], costs: ArrayLike, upper: ArrayLike = ENDLESS) -> None:
        starts = [0, *accumulate(len(rows) for rows, _ in columns)]
        rows = list(chain.from_iterable(rows for rows, _ in columns))
        values = list(chain.from_iterable(values for _, values in columns))
        self.add_packed(starts, rows, values, costs, upper)

    def add_packed(self, starts: Any, rows: ArrayLike, values: ArrayLike, costs: ArrayLike, upper: ArrayLike) -> None:
        """Add columns, of which number n has the `rows` and `values` from `starts[n]` to the next."""
        count = len(starts) - 1
        lowers, uppers, objective = np.zeros((3, count))
        uppers[:] = np.minimum(upper, ENDLESS)
        objective[:] = costs
        matrix = np.array(starts, dtype=np.int32), np.array(rows, dtype=np.int32), np.array(values, dtype=float)
        CLP.Clp_addColumns(self.model, count, *(part.tobytes() for part in (lowers, uppers, objective, *matrix)))
        self.columns += count
        self.has_new_columns = True
        self._look()

    def delete(self, columns: Sequence[int]) -> None:
        CLP.Clp_deleteColumns(self.model, len(columns), np.array(columns, dtype=np.int32).tobytes())
        self.columns -= len(columns)
        self._look()

    def solve(self, primal: bool | None = None) -> float:
        """Return the least cost, or infinity if no answer fits. By default, the primal simplex is for new columns."""
        if primal is None:
            primal = self.has_new_columns
        self.has_new_columns = False
        for method in (CLP.Clp_primal, CLP.Clp_dual) if primal else (CLP.Clp_dual, CLP.Clp_primal):
            method(self.model, 0)
            status = CLP.Clp_status(self.model)
            if status in (OPTIMAL, INFEASIBLE):
                self._look()  # Clp may have moved its arrays.
                return np.inf if status == INFEASIBLE else CLP.Clp_objectiveValue(self.model)
        raise ArithmeticError(f"a linear program ended with status {status}")

    def _look(self) -> None:
        """Point the arrays at where Clp keeps them now."""

        def view(function: Any, size: int, kind: Any = float) -> NDArray[Any]:
            at = function(self.model)
            return np.frombuffer(_MEMORY.from_address(at), kind, size) if at else np.zeros(size, kind)

        self.lower: Floats = view(CLP.Clp_columnLower, self.columns)
        self.upper: Floats = view(CLP.Clp_columnUpper, self.columns)
        self.costs: Floats = view(CLP.Clp_objective, self.columns)
        self.x: Floats = view(CLP.Clp_primalColumnSolution, self.columns)
        self.floors: Floats = view(CLP.Clp_rowLower, self.rows)
        self.limits: Floats = view(CLP.Clp_rowUpper, self.rows)
        self.duals: Floats = view(CLP.Clp_dualRowSolution, self.rows)
        self.basis = view(CLP.Clp_statusArray, self.columns + self.rows, np.uint8)
