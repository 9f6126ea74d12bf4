"""Warm starts for the plug-ins, which get a whole new model for each solve."""

import warnings
from typing import Any

import numpy as np

from ._sparse import Compressed
from .model import Model, to_fields
from .results import Result
from .solver import Solver, solve


def _same_matrix(first: Any, second: Any) -> bool:
    if isinstance(first, Compressed) and isinstance(second, Compressed):
        return all(np.array_equal(np.asarray(a), np.asarray(b)) for a, b in zip(first, second, strict=True))
    return False


class WarmStarts:
    """Solves one model after another, each from the last one's basis if it has the same shape."""

    def __init__(self) -> None:
        self._last: Result | None = None
        self._fields: dict[str, Any] = {}
        self._solver: Solver | None = None

    def solve(self, model: Model, warm: bool, options: dict[str, Any]) -> Result:
        fields, before = dict(to_fields(model)), self._fields
        last, solver = self._last, self._solver
        self._last = self._solver = None
        shape = len(model.row_lower), len(model.cost)
        if warm and last is not None and model.integer is None and (len(last.activities), len(last.values)) == shape:
            unchanged = all(fields[name] == before[name] for name in ("maximize", "offset"))
            if solver is not None and unchanged and _same_matrix(fields["matrix"], before["matrix"]):
                solver.options = options
                solver.set_cost(slice(None), model.cost)
                solver.set_column_bounds(slice(None), model.column_lower, model.column_upper)
                solver.set_row_bounds(slice(None), model.row_lower, model.row_upper)
            else:
                solver = Solver(model, **options)
                solver.set_basis(last.basis)
            with warnings.catch_warnings():  # A basis that no longer fits is no news to the user.
                warnings.filterwarnings("ignore", ".*repaired", RuntimeWarning)
                self._last, self._solver = solver.solve(), solver
        else:
            self._last = solve(model, **options)
        self._fields = fields
        return self._last
