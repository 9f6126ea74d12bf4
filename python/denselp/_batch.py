"""linprog for many problems of one shape."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult

from . import _core
from ._arrays import any_single, as_integer_flags
from ._batch_arguments import AXES, batch_size, by_name, convert_all, engine_inputs, fault_in, fitted_basis, shape_of
from ._batch_result import chosen_fields, empty_outputs, only_member, to_result
from ._options import carrying, parse_scipy, pass_on
from ._place import Host, place_of
from ._varying import parts_of

_INVALID = 7


class InvalidBatchError(ValueError):
    """Some problem of a batch holds a NaN or an infinite coefficient.

    Attributes
    ----------
    result : scipy.optimize.OptimizeResult
        The result of the whole batch, in which the invalid problems have the status 4.
    """

    result: OptimizeResult


class Run(NamedTuple):
    """The engine's own outputs, its warnings, and what a signal handler raised meanwhile."""

    outputs: dict[str, Any]
    notes: list[str]
    raised: BaseException | None


def run_engine(
    arrays: Mapping[str, Any],
    count: int,
    options: _core.Options,
    place: Host,
    fields: set[str],
    integrality: Any,
    basis: Any = None,
) -> Run:
    rows, columns = shape_of(arrays)
    integer = as_integer_flags(integrality, columns, "integrality")
    inputs = engine_inputs(arrays, count, place) | {"integer": None if integer is None else integer.view(np.uint8)}
    inputs["basis"] = basis and [place.export(statuses) for statuses in basis]
    inputs["single"] = any_single(
        *(part for name in arrays.keys() - {"c"} for part in parts_of(name, arrays[name]).values())
    )
    outputs = empty_outputs(arrays, count, place, fields)
    written = {name: place.export(output) for name, output in outputs.items()}
    gpu = place.gpu if place.solves_there else None
    notes, raised = _core.solve_batch(count, rows, columns, inputs, written, options, gpu)
    return Run({name: place.adopt(output) for name, output in outputs.items()}, [*place.notes, *notes], raised)


def finish(arrays: Mapping[str, Any], run: Run, place: Host, fields: set[str]) -> OptimizeResult:
    """The result, or an exception that carries it."""
    result = to_result(arrays, run.outputs, place, fields)
    invalid = run.outputs["status"] == _INVALID
    error = run.raised
    if error is None and bool(place.xp.any(invalid)):
        problem = int(place.xp.argmax(place.xp.astype(invalid, place.xp.int8)))
        error = InvalidBatchError(f"in problem {problem}, {fault_in(problem, arrays, place)}")
    return carrying(error, result)


def solve_on_gpu(
    given: Mapping[str, Any], options: _core.Options, integrality: Any
) -> tuple[OptimizeResult, list[str]]:
    """One problem, some of whose arrays are on a GPU, and its warnings."""
    place = place_of(given, options)
    fields = chosen_fields(None)
    with place.selected():
        arrays = convert_all(given, place)
        for name, array in arrays.items():
            if array.ndim != AXES[name]:
                raise ValueError(f"{name} has shape {tuple(array.shape)}, but needs {AXES[name]} axes")
        run = run_engine(arrays, batch_size(arrays), options, place, fields, integrality)
        code = run.outputs["status"].tolist()[0]
        if code == _INVALID:
            raise ValueError(fault_in(0, arrays, place))
        return only_member(finish(arrays, run, place, fields), code, shape_of(arrays)), run.notes


def linprog_batch(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
    *,
    outputs: Iterable[str] | None = None,
    basis: Any = None,
) -> OptimizeResult:
    """Solve k linear programs of one shape at once, on all cores or on GPUs.

    Each array may have a leading axis of k problems, and one without it is shared by all of them. If any is a CUDA
    array of CuPy, PyTorch or JAX, that GPU solves the batch, and the result's arrays are there too.

    Parameters
    ----------
    c : array_like, shape (n,) or (k, n)
        The costs.
    A_ub, A_eq : array_like of shape (m, n) or (k, m, n), sparse matrix or Varying, optional
        The coefficients of the inequalities, and of the equalities.
    b_ub, b_eq : float or array_like of shape (m,) or (k, m), optional
        Their right-hand sides.
    bounds : pair or array_like of shape (n, 2) or (k, n, 2), default (0, None)
        The bounds of the variables.
    method, options, x0, integrality
        As for :func:`linprog`. They are the same for every problem.
    callback : None
        It is there for the order of SciPy's arguments, and must be None.
    outputs : iterable of str, optional
        The fields to compute, beside the status. Fewer take less time and memory. The default is all of them.
    basis : Basis, optional
        The bases to start from, such as those of an earlier result: one for each problem, or one for all. A basis that
        is singular or does not fit is repaired.

    Returns
    -------
    scipy.optimize.OptimizeResult
        It has the fields of :func:`linprog` from ``status`` to ``point``, but for ``stages``, with a leading axis of
        problems. The numbers are float64, and NaN for a problem without an optimum. ``ray`` has ``max(m, n)`` entries
        for each problem, padded with NaN. ``confirmation`` is 0 (checked), 1 (exact), 2 (extended) or 3 (suspect).

    Raises
    ------
    InvalidBatchError
        If some problem holds a NaN or an infinite coefficient. Its ``result`` has the answers of the others.
    ValueError
        If the shapes do not fit, or an option is out of range.
    KeyboardInterrupt
        After Ctrl-C. Its ``result`` has the problems that were finished.

    Examples
    --------
    >>> result = denselp.linprog_batch([-1, -2], A_ub=[[1, 1]], b_ub=[[4], [5], [-1]])
    >>> result.status.tolist()
    [0, 0, 2]
    >>> result.fun
    array([ -8., -10.,  nan])
    """
    if callback is not None:
        raise ValueError("callback is for single problems")
    parsed = parse_scipy(method, options, x0)
    fields = chosen_fields(outputs)
    given = by_name(c, A_ub, b_ub, A_eq, b_eq, bounds)
    parts = {part: array for name, value in given.items() for part, array in parts_of(name, value).items()}
    place = place_of(parts, parsed)
    with place.selected():
        arrays = convert_all(given, place)
        count = batch_size(arrays)
        start, notes = (None, []) if basis is None else fitted_basis(basis, count, shape_of(arrays), place)
        run = run_engine(arrays, count, parsed, place, fields, integrality, start)
        pass_on(notes + run.notes)
        result = finish(arrays, run, place, fields)
    if parsed.disp:
        print(f"{result.message} Problems: {count}.")
    return result
