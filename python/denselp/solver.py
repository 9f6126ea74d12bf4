"""Solve a Model once, solve many, or keep a tableau and solve it again after changes."""

import math
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Floats, any_single, as_vector
from ._options import carrying, parse, pass_on
from ._sparse import Compressed
from .model import Model, from_fields, to_fields
from .results import Basis, Ranging, Result, to_result

Indices = int | slice | ArrayLike

_LARGEST_MADE_DENSE = 1_000_000  # Entries. A larger sparse model of a batch is solved apart, as it is.


def _shown(result: Result, options: _core.Options) -> Result:
    if options.disp:
        objective = f", objective {result.objective:.12g}" if result.status == "optimal" else ""
        print(f"denselp: {result.status} after {result.iterations} iterations{objective}")
    return result


def solve(model: Model, **options: Any) -> Result:
    """Solve a model once.

    The options are backend, method, pricing, presolve, start, tableau, exact, threads, device, smallest_gpu_job,
    tolerance, time_limit, iteration_limit and disp, and for integer programs gap, node_limit and node_memory. After
    Ctrl-C, the KeyboardInterrupt has what was found so far in its `result`.
    """
    parsed = parse(options)
    fields, raised = _core.solve(to_fields(model), parsed)
    pass_on(fields.pop("warnings"))
    return _shown(carrying(raised, to_result(fields)), parsed)


def solve_batch(models: Iterable[Model], **options: Any) -> list[Result]:
    """Solve models of any shapes, as one batch for each shape. The options are those of denselp.solve, and devices.

    A model that holds a NaN gets the status "invalid_input" and a warning. After Ctrl-C, the KeyboardInterrupt has the
    list in its `result`, with the status "interrupted" for the models that were left.
    """
    parsed = parse(options)
    given = [to_fields(model) for model in models]
    deadline, apart = time.monotonic() + parsed.time_limit, {}
    for k, fields in enumerate(given):
        if isinstance(matrix := fields["matrix"], Compressed):
            if math.prod(matrix.shape) > _LARGEST_MADE_DENSE:
                apart[k] = matrix
            # Without its matrix a model is invalid, and that result stands if it proves to be so with it.
            fields["matrix"] = np.empty((0, 0)) if k in apart else matrix.to_scipy().toarray(order="C")
    records, raised = _core.solve_models(given, parsed)
    for k, matrix in apart.items():
        parsed.time_limit = 0 if raised else max(0, deadline - time.monotonic())
        try:
            records[k], own = _core.solve(given[k] | {"matrix": matrix}, parsed)
        except _core.InputError as error:
            records[k]["warnings"] = [str(error)]
        else:
            records[k]["status"] = "interrupted" if raised else records[k]["status"]
            raised = raised or own
    pass_on(f"model {k}: {note}" for k, fields in enumerate(records) for note in fields.pop("warnings"))
    results = carrying(raised, [to_result(fields) for fields in records])
    if parsed.disp:
        print(f"denselp: {sum(result.status == 'optimal' for result in results)} of {len(results)} models are optimal")
    return results


def _selection(indices: Indices, count: int, kind: str, **values: ArrayLike) -> tuple[NDArray[np.int64], list[Floats]]:
    """The indices as an array, and each of `values` with an entry for each."""
    chosen = np.arange(count)[indices] if isinstance(indices, slice) else np.asarray(indices)
    if chosen.dtype == bool and chosen.shape == (count,):
        chosen = np.flatnonzero(chosen)
    if chosen.ndim > 1 or (chosen.size > 0 and chosen.dtype.kind not in "iu"):
        raise TypeError(f"{kind} must be an index, a slice, a vector of indices or a mask of {count} entries")
    vectors = []
    for name, value in values.items():
        vector = as_vector(value, name)
        if len(vector) not in (1, chosen.size):
            raise ValueError(f"{name} has {len(vector)} entries, but {chosen.size} {kind}s are chosen")
        vectors.append(vector if len(vector) == chosen.size else np.full(chosen.size, vector[0]))
    return np.ascontiguousarray(chosen, np.int64), vectors


class Solver:
    """A copy of a model that keeps its tableau. After a change, solve() goes on from the last basis.

    `options` are those of denselp.solve. The backend, device, threads and tableau are settled by the first solve.
    Variable j is column j, and variable columns + i is the activity of row i. A copy or a pickle has the model, the
    options and the basis, and builds a tableau of its own.
    """

    def __init__(self, model: Model, **options: Any) -> None:
        parse(options)
        self.options = options
        self._solver = _core.Solver(to_fields(model))
        self._lock = threading.Lock()
        self._optimal = False

    def __reduce__(self) -> tuple[Any, ...]:
        with self._alone() as solver:
            return _rebuild, (type(self), from_fields(solver.model()), self.options, solver.basis(), self._optimal)

    @contextmanager
    def _alone(self, changes: bool = False, numbers: tuple[Any, ...] = ()) -> Iterator[_core.Solver]:
        """`numbers` are the coefficients and bounds that a change brings in."""
        if not self._lock.acquire(blocking=False):
            raise RuntimeError("this Solver is busy; give each thread its own")
        try:
            yield self._solver
            self._optimal = self._optimal and not changes
            if numbers and any_single(*numbers):
                self._solver.take_as_single()
        finally:
            self._lock.release()

    def model(self) -> Model:
        """A copy of the model as it is now."""
        with self._alone() as solver:
            return from_fields(solver.model())

    def solve(self) -> Result:
        """Solve the model as it is now. After Ctrl-C or a limit, another call goes on from where this one stopped."""
        parsed = parse(self.options)
        with self._alone() as solver:
            fields, raised = solver.solve(parsed)
            self._optimal = fields["status"] == "optimal" and fields["search"] is None
        pass_on(fields.pop("warnings"))
        return _shown(carrying(raised, to_result(fields)), parsed)

    def ranging(self) -> Ranging:
        """The sensitivity of the last solve, which must have been optimal, with no change since."""
        with self._alone() as solver:
            return Ranging(**solver.ranging(parse(self.options)))

    def set_basis(self, basis: Basis) -> None:
        """The next solve starts here. A singular or mismatched basis is repaired, with a warning."""
        columns, rows = (np.asarray(statuses).tolist() for statuses in basis)
        with self._alone(changes=True) as solver:
            solver.set_basis(columns, rows)

    def set_cost(self, column: Indices, cost: ArrayLike) -> None:
        """Change the cost of one column, or of those in a slice, a vector of indices or a mask."""
        with self._alone(changes=True) as solver:
            if type(column) is int and isinstance(cost, float):
                return solver.set_cost(column, cost)
            chosen, (costs,) = _selection(column, solver.shape()[1], "column", cost=cost)
            return solver.set_costs(chosen, costs)

    def set_column_bounds(self, column: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change the bounds of one column or of several, chosen as for set_cost. One number stands for all."""
        self._set_bounds(False, column, lower, upper)

    def set_row_bounds(self, row: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change the bounds of one row or of several, chosen as for set_cost. One number stands for all."""
        self._set_bounds(True, row, lower, upper)

    def _set_bounds(self, rows: bool, indices: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        with self._alone(True, (lower, upper)) as solver:
            if type(indices) is int and isinstance(lower, float | int) and isinstance(upper, float | int):
                return (solver.set_row_bounds if rows else solver.set_column_bounds)(indices, lower, upper)
            count = solver.shape()[0 if rows else 1]
            chosen, (lowers, uppers) = _selection(indices, count, "row" if rows else "column", lower=lower, upper=upper)
            return solver.set_bounds(rows, chosen, lowers, uppers)

    def add_row(
        self, coefficients: ArrayLike, lower: float = -math.inf, upper: float = math.inf, name: str = ""
    ) -> int:
        """Append a row with one coefficient for each column, and return its index."""
        with self._alone(True, (coefficients, lower, upper)) as solver:
            return solver.add_row(as_vector(coefficients, "coefficients"), lower, upper, name)

    def add_column(
        self, coefficients: ArrayLike, cost: float, lower: float = 0, upper: float = math.inf, name: str = ""
    ) -> int:
        """Append a continuous column with one coefficient for each row, and return its index."""
        with self._alone(True, (coefficients, lower, upper)) as solver:
            return solver.add_column(as_vector(coefficients, "coefficients"), cost, lower, upper, name)

    def basic_variables(self) -> list[int]:
        """The variable of each row of the tableau."""
        with self._alone() as solver:
            return solver.basic_variables()

    def nonbasic_variables(self) -> list[int]:
        """The variable of each column of the tableau."""
        with self._alone() as solver:
            return solver.nonbasic_variables()

    def tableau_row(self, position: int) -> Floats:
        """A row of T, where the basic variables equal T times the nonbasic ones."""
        with self._alone() as solver:
            return solver.tableau_row(position)

    def tableau_column(self, position: int) -> Floats:
        """A column of T."""
        with self._alone() as solver:
            return solver.tableau_column(position)

    def basis_inverse_row(self, position: int) -> Floats:
        """A row of the inverse of B, which holds the basic variables' columns of [A, -I]."""
        with self._alone() as solver:
            return solver.basis_inverse_row(position)

    def basis_inverse_column(self, row: int) -> Floats:
        """The column of that inverse for one row of the model."""
        with self._alone() as solver:
            return solver.basis_inverse_column(row)


def _rebuild(kind: type[Solver], model: Model, options: dict[str, Any], basis: Any, optimal: bool) -> Solver:
    solver = kind.__new__(kind)
    Solver.__init__(solver, model, **options)
    if basis is not None:
        solver.set_basis(Basis(*basis))
    if optimal:  # This takes no pivot, and lets the copy give ranges and tableau rows at once.
        solver._solver.solve(parse(options | {"disp": False, "exact": False}))
        solver._optimal = True
    return solver
