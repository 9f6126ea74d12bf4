"""Solve a Model once, or keep its tableau and solve it again after changes."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Floats, as_vector
from ._options import parse, pass_on
from .model import Basis, Model, Ranging, Result, SolvedSize, from_fields, to_exact, to_fields


def _to_result(fields: dict[str, Any]) -> Result:
    parts = {"basis": Basis(*fields["basis"]), "exact": to_exact(fields["exact"]), "solved": SolvedSize(*fields["solved"])}
    return Result(**fields | parts)


def solve(model: Model, **options: Any) -> Result:
    """Solve a model once.

    The options are backend, method, pricing, presolve, start, exact, threads, device, smallest_gpu_job, tolerance,
    time_limit and iteration_limit.
    """
    fields = _core.solve(to_fields(model), parse(options))
    pass_on(fields.pop("warnings"))
    return _to_result(fields)


class Solver:
    """A copy of a model that keeps its tableau. After a change, solve() goes on from the last basis.

    `options` are those of denselp.solve. The backend, device and threads are settled by the first solve.
    Variable j is column j, and variable columns + i is the activity of row i.
    """

    def __init__(self, model: Model, **options: Any) -> None:
        parse(options)
        self.options = options
        self._solver = _core.Solver(to_fields(model))
        self._lock = threading.Lock()

    @contextmanager
    def _alone(self) -> Iterator[_core.Solver]:
        if not self._lock.acquire(blocking=False):
            raise RuntimeError("this Solver is busy; give each thread its own")
        try:
            yield self._solver
        finally:
            self._lock.release()

    def model(self) -> Model:
        """A copy of the model as it is now."""
        with self._alone() as solver:
            return from_fields(solver.model())

    def solve(self) -> Result:
        """After Ctrl-C or a limit, another call goes on from where this one stopped."""
        with self._alone() as solver:
            fields = solver.solve(parse(self.options))
        pass_on(fields.pop("warnings"))
        return _to_result(fields)

    def ranging(self) -> Ranging:
        """Needs an optimal solve, with no change since."""
        with self._alone() as solver:
            return Ranging(**solver.ranging(parse(self.options)))

    def set_basis(self, basis: Basis) -> None:
        """The next solve starts here. A singular or mismatched basis is repaired, with a warning."""
        columns, rows = (np.asarray(statuses).tolist() for statuses in basis)
        with self._alone() as solver:
            solver.set_basis(columns, rows)

    def set_cost(self, column: int, cost: float) -> None:
        with self._alone() as solver:
            solver.set_cost(column, cost)

    def set_column_bounds(self, column: int, lower: float, upper: float) -> None:
        with self._alone() as solver:
            solver.set_column_bounds(column, lower, upper)

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None:
        with self._alone() as solver:
            solver.set_row_bounds(row, lower, upper)

    def add_row(
        self, coefficients: ArrayLike, lower: float = -math.inf, upper: float = math.inf, name: str = ""
    ) -> int:
        with self._alone() as solver:
            return solver.add_row(as_vector(coefficients, "coefficients"), lower, upper, name)

    def add_column(
        self, coefficients: ArrayLike, cost: float, lower: float = 0, upper: float = math.inf, name: str = ""
    ) -> int:
        with self._alone() as solver:
            return solver.add_column(as_vector(coefficients, "coefficients"), cost, lower, upper, name)

    def basic_variables(self) -> list[int]:
        with self._alone() as solver:
            return solver.basic_variables()

    def nonbasic_variables(self) -> list[int]:
        with self._alone() as solver:
            return solver.nonbasic_variables()

    def tableau_row(self, position: int) -> Floats:
        """A row of T, where the basic variables equal T times the nonbasic ones."""
        with self._alone() as solver:
            return solver.tableau_row(position)

    def tableau_column(self, position: int) -> Floats:
        with self._alone() as solver:
            return solver.tableau_column(position)

    def basis_inverse_row(self, position: int) -> Floats:
        """A row of the inverse of B, which holds the basic variables' columns of [A, -I]."""
        with self._alone() as solver:
            return solver.basis_inverse_row(position)

    def basis_inverse_column(self, row: int) -> Floats:
        with self._alone() as solver:
            return solver.basis_inverse_column(row)
