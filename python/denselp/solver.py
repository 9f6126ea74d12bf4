"""Solve a Model once, solve many, or keep a tableau and solve it again after changes."""

import math
import operator
import threading
import time
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Floats, any_single, as_floats, as_vector
from ._options import carrying, parse, pass_on
from ._sparse import Compressed, compress, is_sparse_matrix
from .model import Model, from_fields, to_fields
from .results import Basis, Ranging, Result

Indices = int | slice | ArrayLike

_LARGEST_MADE_DENSE = 1_000_000  # Entries. A larger sparse model of a batch is solved apart, as it is.


def _finished(answer: tuple[Result, list[str], BaseException | None], options: _core.Options) -> Result:
    """The result of one solve, after its warnings, and unless a signal handler has raised something meanwhile."""
    result, notes, raised = answer
    if notes or raised:
        pass_on(notes, depth=1)
        carrying(raised, result)
    if options.disp:
        objective = f", objective {result.objective:.12g}" if result.status == "optimal" else ""
        print(f"denselp: {result.status} after {result.iterations} iterations{objective}")
    return result


def solve(model: Model, **options: Any) -> Result:
    """Solve a model once, without copying its matrix.

    Parameters
    ----------
    model : Model
        The model.
    **options
        Any of the :doc:`options </docs/options>`.

    Returns
    -------
    Result
        An infeasible or unbounded model is a result too, and raises nothing.

    Raises
    ------
    InputError
        If the model holds a NaN or an infinite coefficient, or an option is out of range.
    TypeError
        If there is no option of some name.
    ResourceError
        If the memory is lacking, or ``backend="cuda"`` finds no usable GPU.
    KeyboardInterrupt
        After Ctrl-C. Its ``result`` has what was found so far.

    Examples
    --------
    >>> result = denselp.solve(denselp.Model([[1, 1]], [1, 2], row_upper=4, maximize=True), time_limit=10)
    >>> result.status, result.values, result.duals
    ('optimal', array([0., 4.]), array([2.]))
    """
    parsed = parse(options)
    return _finished(_core.solve(to_fields(model), parsed), parsed)


def solve_batch(models: Iterable[Model], **options: Any) -> list[Result]:
    """Solve models of any shapes, as one batch for each shape.

    Parameters
    ----------
    models : iterable of Model
        The models. One that holds a NaN gets the status "invalid_input" and a warning.
    **options
        Any of the :doc:`options </docs/options>`. The time limit is for all the models together.

    Returns
    -------
    list of Result
        One for each model, in their order.

    Raises
    ------
    KeyboardInterrupt
        After Ctrl-C. Its ``result`` is the list, with the status "interrupted" for the models that were left.

    Examples
    --------
    >>> models = [denselp.Model([[1] * n], range(n), row_upper=1, maximize=True) for n in (2, 3)]
    >>> [result.objective for result in denselp.solve_batch(models)]
    [1.0, 2.0]
    """
    parsed = parse(options)
    given = [to_fields(model) for model in models]
    deadline, apart = time.monotonic() + parsed.time_limit, {}
    for k, fields in enumerate(given):
        if isinstance(matrix := fields["matrix"], Compressed):
            if math.prod(matrix.shape) > _LARGEST_MADE_DENSE:
                apart[k] = matrix
            # Without its matrix a model is invalid, and that result stands if it proves to be so with it.
            given[k] = fields | {"matrix": np.empty((0, 0)) if k in apart else matrix.to_scipy().toarray(order="C")}
    results, notes, raised = _core.solve_models(given, parsed)
    for k, matrix in apart.items():
        parsed.time_limit = 0 if raised else max(0, deadline - time.monotonic())
        try:
            results[k], notes[k], own = _core.solve(given[k] | {"matrix": matrix}, parsed)
        except _core.InputError as error:
            notes[k] = [str(error)]
        else:
            results[k].status = "interrupted" if raised else results[k].status
            raised = raised or own
    pass_on(f"model {k}: {note}" for k, own_notes in enumerate(notes) for note in own_notes)
    carrying(raised, results)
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
    return np.ascontiguousarray(chosen, np.int64), _one_for_each(chosen.size, kind, **values)


def _one_for_each(count: int, kind: str, **values: ArrayLike) -> list[Floats]:
    vectors = []
    for name, value in values.items():
        vector = as_vector(value, name)
        if len(vector) not in (1, count):
            raise ValueError(f"{name} has {len(vector)} entries, but {count} {kind}s are chosen")
        vectors.append(vector if len(vector) == count else np.full(count, vector[0]))
    return vectors


class _Turn:
    """Gives one thread at a time the engine's solver. Another that comes meanwhile gets an error."""

    def __init__(self, solver: _core.Solver) -> None:
        self._solver, self._lock = solver, threading.Lock()

    def __enter__(self) -> _core.Solver:
        if not self._lock.acquire(False):
            raise RuntimeError("this Solver is busy; give each thread its own")
        return self._solver

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self._lock.release()


class Solver:
    """A copy of a model that keeps its tableau, so that after a change :meth:`solve` goes on from the last basis.

    Changes are gathered until the next solve, and one that raises has changed nothing. In the methods for the tableau,
    variable ``j`` is column ``j``, and variable ``n + i`` is the activity of row ``i``. A copy or a pickle has the
    model, the options and the basis, and builds a tableau of its own. One thread at a time may use a solver.

    Parameters
    ----------
    model : Model
        The model, which is copied. A sparse one stays sparse.
    **options
        Any of the :doc:`options </docs/options>`. The first solve settles `backend`, `device`, `threads` and `tableau`.

    Attributes
    ----------
    options : dict
        The options, which may be changed between solves.

    Raises
    ------
    ValueError
        From any method, if an index is out of range, a shape does not fit, or a number is NaN.
    RuntimeError
        From any method, if another thread is using the solver.

    Examples
    --------
    >>> solver = denselp.Solver(denselp.Model([[1, 1]], [1, 2], row_upper=4, maximize=True))
    >>> solver.solve().objective
    8.0
    >>> solver.add_rows([[0, 1], [1, 0]], upper=[3, 9])
    range(1, 3)
    >>> solver.solve().objective
    7.0
    >>> solver.delete_rows([1])
    >>> solver.solve().objective
    8.0
    """

    def __init__(self, model: Model, **options: Any) -> None:
        parse(options)
        self.options = options
        self._turn = _Turn(_core.Solver(to_fields(model)))
        self._optimal = False

    def __reduce__(self) -> tuple[Any, ...]:
        with self._turn as solver:
            return _rebuild, (type(self), from_fields(solver.model()), self.options, solver.basis(), self._optimal)

    def _changed(self, solver: _core.Solver, *numbers: Any) -> None:
        """`numbers` are the coefficients and bounds that a change has brought in."""
        self._optimal = False
        if any_single(*numbers):
            solver.take_as_single()

    def model(self) -> Model:
        """Return a copy of the :class:`Model` as it is now."""
        with self._turn as solver:
            return from_fields(solver.model())

    def solve(self) -> Result:
        """Solve the model as it is now. After Ctrl-C or a limit, another call goes on from where this one stopped.

        Returns
        -------
        Result
            As :func:`solve` gives it.
        """
        parsed = parse(self.options)
        with self._turn as solver:
            answer = solver.solve(parsed)
            self._optimal = answer[0].status == "optimal" and answer[0].search is None
        return _finished(answer, parsed)

    def ranging(self) -> Ranging:
        """Return the sensitivity of the last solve.

        Returns
        -------
        Ranging
            The ranges of the costs and of the rows' bounds, and any other optimum.

        Raises
        ------
        InputError
            Unless that solve was optimal, and nothing has changed since.

        Examples
        --------
        >>> solver = denselp.Solver(denselp.read_model("examples/garden.lp"))
        >>> solver.solve().status
        'optimal'
        >>> solver.ranging().cost[0]
        array([3., 9.])
        """
        with self._turn as solver:
            return Ranging(**solver.ranging(parse(self.options)))

    def extents(self, columns: Indices | None = None) -> tuple[Floats, Floats]:
        """Find the least and the greatest value of columns over the feasible region, as in flux variability analysis.

        The costs play no part, and the solver stays as it is. The programs go in batches, on all cores or a GPU.

        Parameters
        ----------
        columns : int, slice, array of indices or mask, optional
            The default is all of them.

        Returns
        -------
        least, greatest : ndarray, shape (k,)
            They are infinite where a column is unbounded. An entry that a limit has left is NaN, with a warning.

        Raises
        ------
        InputError
            If the model is infeasible.
        KeyboardInterrupt
            After Ctrl-C. Its `result` has the two arrays.

        Examples
        --------
        >>> denselp.Solver(denselp.Model([[1, -1]], [0, 0], row_lower=1)).extents()
        (array([1., 0.]), array([inf, inf]))
        """
        with self._turn as solver:
            chosen, _ = _selection(slice(None) if columns is None else columns, solver.shape()[1], "column")
            least, greatest, status, notes, raised = solver.extents(chosen, parse(self.options))
        if status == "infeasible":
            raise _core.InputError("the model is infeasible, so its columns have no extents")
        if status not in ("optimal", "interrupted"):
            notes.append(f"some extents are NaN, since their solves ended with the status {status}")
        pass_on(notes)
        return carrying(raised, (least, greatest))

    def set_basis(self, basis: Basis) -> None:
        """Make the next solve start from a basis.

        Parameters
        ----------
        basis : Basis
            One that is singular or does not fit is repaired, with a warning.
        """
        columns, rows = (np.asarray(statuses).tolist() for statuses in basis)
        with self._turn as solver:
            solver.set_basis(columns, rows)
            self._optimal = False

    def set_cost(self, column: Indices, cost: ArrayLike) -> None:
        """Change costs.

        Parameters
        ----------
        column : int, slice, array of indices or mask
            The columns.
        cost : float or array_like
            One for each column, or one for all.
        """
        with self._turn as solver:
            if type(column) is int and isinstance(cost, float):
                solver.set_cost(column, cost)
            else:
                chosen, (costs,) = _selection(column, solver.shape()[1], "column", cost=cost)
                solver.set_costs(chosen, costs)
            self._optimal = False

    def set_column_bounds(self, column: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change the bounds of columns.

        Parameters
        ----------
        column : int, slice, array of indices or mask
            The columns.
        lower, upper : float or array_like
            One for each column, or one for all. A bound may be infinite.
        """
        self._set_bounds(False, column, lower, upper)

    def set_row_bounds(self, row: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change the bounds of rows.

        Parameters
        ----------
        row : int, slice, array of indices or mask
            The rows.
        lower, upper : float or array_like
            One for each row, or one for all. A bound may be infinite.
        """
        self._set_bounds(True, row, lower, upper)

    def _set_bounds(self, rows: bool, indices: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        with self._turn as solver:
            if type(indices) is int and isinstance(lower, float | int) and isinstance(upper, float | int):
                (solver.set_row_bounds if rows else solver.set_column_bounds)(indices, lower, upper)
            else:
                count, kind = (solver.shape()[0], "row") if rows else (solver.shape()[1], "column")
                chosen, (lowers, uppers) = _selection(indices, count, kind, lower=lower, upper=upper)
                solver.set_bounds(rows, chosen, lowers, uppers)
            self._changed(solver, lower, upper)

    def set_coefficient(self, row: int, column: int, value: float) -> None:
        """Change one entry of the matrix.

        If the column is basic and the row is not, the next solve builds the tableau again from the same basis.

        Parameters
        ----------
        row, column : int
            The entry's position.
        value : float
            Its new value.
        """
        with self._turn as solver:
            solver.set_coefficient(operator.index(row), operator.index(column), float(value))
            self._changed(solver, value)

    def add_row(
        self, coefficients: ArrayLike, lower: float = -math.inf, upper: float = math.inf, name: str = ""
    ) -> int:
        """Append one row.

        Parameters
        ----------
        coefficients : array_like, shape (n,)
            One for each column.
        lower, upper : float, default -inf and inf
            Its bounds.
        name : str, optional
            Its name.

        Returns
        -------
        int
            Its index.
        """
        with self._turn as solver:
            row = solver.add_row(as_vector(coefficients, "coefficients"), lower, upper, name)
            self._changed(solver, coefficients, lower, upper)
            return row

    def add_column(
        self, coefficients: ArrayLike, cost: float, lower: float = 0, upper: float = math.inf, name: str = ""
    ) -> int:
        """Append one continuous column.

        Parameters
        ----------
        coefficients : array_like, shape (m,)
            One for each row.
        cost : float
            Its cost.
        lower, upper : float, default 0 and inf
            Its bounds.
        name : str, optional
            Its name.

        Returns
        -------
        int
            Its index.
        """
        with self._turn as solver:
            column = solver.add_column(as_vector(coefficients, "coefficients"), cost, lower, upper, name)
            self._changed(solver, coefficients, lower, upper)
            return column

    def add_rows(
        self, matrix: Any, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf, names: Iterable[Any] = ()
    ) -> range:
        """Append k rows.

        Parameters
        ----------
        matrix : array_like or sparse matrix, shape (k, n)
            Their coefficients.
        lower, upper : float or array_like of shape (k,), default -inf and inf
            Their bounds.
        names : iterable of str, optional
            One for each row.

        Returns
        -------
        range
            The indices of the new rows.

        Raises
        ------
        ValueError
            If a shape does not fit, a coefficient is not finite or a bound is NaN.
        """
        return self._add(matrix, None, lower, upper, names)

    def add_columns(
        self, matrix: Any, cost: ArrayLike, lower: ArrayLike = 0, upper: ArrayLike = math.inf, names: Iterable[Any] = ()
    ) -> range:
        """Append k continuous columns.

        Parameters
        ----------
        matrix : array_like or sparse matrix, shape (m, k)
            Their coefficients.
        cost : float or array_like of shape (k,)
            Their costs.
        lower, upper : float or array_like of shape (k,), default 0 and inf
            Their bounds.
        names : iterable of str, optional
            One for each column.

        Returns
        -------
        range
            The indices of the new columns.

        Raises
        ------
        ValueError
            If a shape does not fit, a coefficient or a cost is not finite or a bound is NaN.
        """
        return self._add(matrix, as_vector(cost, "cost"), lower, upper, names)

    def _add(self, matrix: Any, cost: Any, lower: Any, upper: Any, names: Iterable[Any]) -> range:
        """Rows, or columns if they have a `cost`."""
        block = compress(matrix, "matrix") if is_sparse_matrix(matrix) else as_floats(matrix, "matrix")
        own, kind, crossing = (0, "row", "column") if cost is None else (1, "column", "row")
        with self._turn as solver:
            length = solver.shape()[1 - own]
            if len(block.shape) != 2 or block.shape[1 - own] != length:
                raise ValueError(
                    f"matrix has shape {block.shape}, but needs two axes and the model's {length} {crossing}s"
                )
            count, labels = block.shape[own], [str(name) for name in names]
            lowers, uppers = _one_for_each(count, kind, lower=lower, upper=upper)
            costs = None if cost is None else _one_for_each(count, kind, cost=cost)[0]
            first = solver.add_vectors(block, costs, lowers, uppers, labels)
            self._changed(solver, matrix, lower, upper)
        return range(first, first + count)

    def delete_rows(self, indices: Indices) -> None:
        """Delete rows. The rest keep their order and their names.

        A basic row just leaves the tableau. After a nonbasic one, the next solve repairs the basis and builds the
        tableau again.

        Parameters
        ----------
        indices : int, slice, array of indices or mask
            The rows.
        """
        with self._turn as solver:
            solver.delete_rows(_selection(indices, solver.shape()[0], "row")[0])
            self._optimal = False

    def delete_columns(self, indices: Indices) -> None:
        """Delete columns. The rest keep their order and their names.

        A nonbasic column just leaves the tableau. After a basic one, the next solve repairs the basis and builds the
        tableau again.

        Parameters
        ----------
        indices : int, slice, array of indices or mask
            The columns.
        """
        with self._turn as solver:
            solver.delete_columns(_selection(indices, solver.shape()[1], "column")[0])
            self._optimal = False

    def basic_variables(self) -> list[int]:
        """Return a list with the variable of each row of the tableau."""
        with self._turn as solver:
            return solver.basic_variables()

    def nonbasic_variables(self) -> list[int]:
        """Return a list with the variable of each column of the tableau."""
        with self._turn as solver:
            return solver.nonbasic_variables()

    def tableau_row(self, position: int) -> Floats:
        """Return a row of the tableau T, where the basic variables equal T times the nonbasic ones.

        Parameters
        ----------
        position : int
            An index into :meth:`basic_variables`.

        Returns
        -------
        ndarray, shape (n,)
            Its entries, unscaled.
        """
        with self._turn as solver:
            return solver.tableau_row(position)

    def tableau_column(self, position: int) -> Floats:
        """Return a column of the tableau.

        Parameters
        ----------
        position : int
            An index into :meth:`nonbasic_variables`.

        Returns
        -------
        ndarray, shape (m,)
            Its entries, unscaled.
        """
        with self._turn as solver:
            return solver.tableau_column(position)

    def basis_inverse_row(self, position: int) -> Floats:
        """Return a row of the inverse of B, which holds the basic variables' columns of ``[A, -I]``.

        Parameters
        ----------
        position : int
            An index into :meth:`basic_variables`.

        Returns
        -------
        ndarray, shape (m,)
            Its entries, unscaled.
        """
        with self._turn as solver:
            return solver.basis_inverse_row(position)

    def basis_inverse_column(self, row: int) -> Floats:
        """Return a column of the inverse of B.

        Parameters
        ----------
        row : int
            The row of the model to which it belongs.

        Returns
        -------
        ndarray, shape (m,)
            Its entries, unscaled.
        """
        with self._turn as solver:
            return solver.basis_inverse_column(row)


def _rebuild(kind: type[Solver], model: Model, options: dict[str, Any], basis: Any, optimal: bool) -> Solver:
    solver = kind.__new__(kind)
    Solver.__init__(solver, model, **options)
    if basis is not None:
        solver.set_basis(Basis(*basis))
    if optimal:  # This takes no pivot, and lets the copy give ranges and tableau rows at once.
        with solver._turn as own:
            own.solve(parse(options | {"disp": False, "exact": False}))
        solver._optimal = True
    return solver
