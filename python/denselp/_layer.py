"""What denselp.jax and denselp.torch share: a batch with any leading axes, and its derivatives.

`xp` is the array library. The arguments are always the six arrays of linprog, in its order, and all have the same
number of leading axes. An axis of length 1 is shared.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from array_api_compat import device

from ._arrays import as_bounds
from ._batch import InvalidBatchError, linprog_batch
from ._batch_arguments import AXES, batch_size, by_name

_BASIC, _AT_LOWER, _AT_UPPER = 0, 1, 2


class Sensitivity(NamedTuple):
    """The derivatives of the optimum by one kind of side or bound."""

    marginals: Any


class Solution(NamedTuple):
    """The fields of linprog_batch's result, with the arguments' leading axes. They are NaN without an optimum."""

    x: Any
    fun: Any
    status: Any
    success: Any
    ineqlin: Sensitivity
    eqlin: Sensitivity
    lower: Sensitivity
    upper: Sensitivity


class Vertex(NamedTuple):
    """The first four have derivatives."""

    fun: Any
    x: Any
    duals: Any
    reduced_costs: Any
    status: Any
    column_basis: Any
    row_basis: Any


def normalise(arguments: Sequence[Any], as_array: Callable[[Any], Any], is_array: Callable[[Any], bool]) -> list[Any]:
    """Checks the shapes, gives missing constraints no rows, and pads the leading axes."""
    given = by_name(*arguments)
    if not is_array(given["bounds"]):
        given["bounds"] = as_bounds(given["bounds"])
    arrays = {name: as_array(value) for name, value in given.items()}
    if arrays["bounds"].ndim == 1:
        arrays["bounds"] = arrays["bounds"][None]
    batch_size({name: np.broadcast_to(0.0, tuple(array.shape[-AXES[name] :])) for name, array in arrays.items()})
    for name in AXES.keys() - arrays.keys():
        arrays[name] = as_array(np.empty((0, arrays["c"].shape[-1])[: AXES[name]]))
    leading = {name: tuple(array.shape[: -AXES[name]]) for name, array in arrays.items()}
    try:
        depth = len(np.broadcast_shapes(*leading.values()))
    except ValueError:
        raise ValueError(f"the leading axes do not broadcast: { ({name: leading[name] for name in given}) }") from None
    return [arrays[name][(None,) * (depth - len(leading[name]))] for name in AXES]


def shapes_of(arrays: Sequence[Any]) -> Vertex:
    leading = np.broadcast_shapes(*(tuple(a.shape[:-axes]) for a, axes in zip(arrays, AXES.values(), strict=True)))
    columns, rows = (*leading, arrays[0].shape[-1]), (*leading, arrays[2].shape[-1] + arrays[4].shape[-1])
    return Vertex(leading, columns, rows, columns, leading, columns, rows)


def solve(xp: Any, arrays: Sequence[Any], method: str, options: Mapping[str, Any] | None) -> Vertex:
    shapes = shapes_of(arrays)
    flat = {}
    for (name, axes), array in zip(AXES.items(), arrays, strict=True):
        own = tuple(array.shape[-axes:])
        if math.prod(array.shape[:-axes]) == 1:
            flat[name] = xp.reshape(array, own)
        elif own[0] > 0:
            flat[name] = xp.reshape(xp.broadcast_to(array, shapes.fun + own), (math.prod(shapes.fun), *own))
    flat = {name: array for name, array in flat.items() if array.shape[-AXES[name]] > 0}
    if all(array.ndim == AXES[name] for name, array in flat.items()):
        flat["c"] = xp.broadcast_to(flat["c"], (math.prod(shapes.fun), *flat["c"].shape))
    fields = ("fun", "x", "ineqlin", "eqlin", "lower", "upper", "basis")
    try:
        found = linprog_batch(**flat, method=method, options=options, outputs=fields)
    except InvalidBatchError as error:  # A NaN in one problem is a status, like any other failure.
        found = error.result
    duals = xp.concat([found.ineqlin.marginals, found.eqlin.marginals], axis=-1)
    vertex = found.fun, found.x, duals, found.lower.marginals + found.upper.marginals, found.status, *found.basis
    return Vertex(*(xp.reshape(array, shape) for array, shape in zip(vertex, shapes, strict=True)))


def _one_above_the_other(xp: Any, upper: Any, lower: Any, axes: int) -> Any:
    if 0 in (upper.shape[-axes], lower.shape[-axes]):
        return upper if upper.shape[-axes] > 0 else lower
    leading = np.broadcast_shapes(tuple(upper.shape[:-axes]), tuple(lower.shape[:-axes]))
    return xp.concat([xp.broadcast_to(a, leading + tuple(a.shape[-axes:])) for a in (upper, lower)], axis=-axes)


def _selector(xp: Any, chosen: Any, positions: Any, dtype: Any) -> Any:
    """Row s of this matrix picks the s-th chosen entry of a vector, and is zero if there are not so many."""
    rank = xp.cumsum(xp.astype(chosen, xp.int32), -1) - 1
    return xp.astype(chosen[..., None, :] & (rank[..., None, :] == positions[:, None]), dtype)


def tangents(
    xp: Any, arrays: Sequence[Any], vertex: Vertex, changes: Sequence[Any], *, of_optimum_alone: bool = False
) -> tuple[Any, ...]:
    """The changes of the vertex's first four fields, which are linear in the `changes` of the arguments.

    The basis stays. Its columns S and its tight rows R meet in a square matrix K, and a nonbasic column moves with its
    bound, by dx_N. With the duals y and the reduced costs d:

        d fun = x'dc + y'(db - dA x) + d'dx_N
        K dx_S = (db - dA x - A dx_N)_R,    K'dy_R = (dc - dA'y)_S,    dd = dc - dA'y - A'dy

    A problem without an optimum takes no part, so that its NaN reaches no argument that others share.
    """
    solved = (vertex.status == 0)[..., None]
    x, y, d = (xp.where(solved, field, 0) for field in (vertex.x, vertex.duals, vertex.reduced_costs))
    dc, dbounds = changes[0], changes[5]
    da, db = _one_above_the_other(xp, changes[1], changes[3], 2), _one_above_the_other(xp, changes[2], changes[4], 1)

    def times(matrix: Any, vector: Any) -> Any:
        return xp.einsum("...ij,...j->...i", matrix, vector)

    def transposed_times(matrix: Any, vector: Any) -> Any:
        return xp.einsum("...ij,...i->...j", matrix, vector)

    at_lower, at_upper = (solved & (vertex.column_basis == side) for side in (_AT_LOWER, _AT_UPPER))
    dx = xp.where(at_lower, dbounds[..., 0], 0) + xp.where(at_upper, dbounds[..., 1], 0)
    side_change = db - times(da, x)
    dfun = xp.where(solved[..., 0], xp.sum(x * dc + d * dx, axis=-1) + xp.sum(y * side_change, axis=-1), 0)
    if of_optimum_alone:
        return (dfun,)

    a = _one_above_the_other(xp, arrays[1], arrays[3], 2)
    a = xp.where(xp.isfinite(a), a, 0)
    dd, dy = dc - transposed_times(da, y), xp.zeros_like(y)
    if size := min(a.shape[-2:]):
        positions = xp.arange(size, device=device(x))
        columns = _selector(xp, solved & (vertex.column_basis == _BASIC), positions, x.dtype)
        rows = _selector(xp, solved & (vertex.row_basis != _BASIC), positions, x.dtype)
        # K is padded with the identity, so that every problem's has one size.
        padding = xp.astype(positions[:, None] == positions, x.dtype) * (1 - xp.sum(rows, axis=-1))[..., None]
        k = xp.einsum("...sj,...tj->...st", xp.einsum("...si,...ij->...sj", rows, a), columns) + padding
        primal = xp.linalg.solve(k, times(rows, side_change - times(a, dx))[..., None])[..., 0]
        dual = xp.linalg.solve(k.mT, times(columns, dd)[..., None])[..., 0]
        dx, dy = dx + transposed_times(columns, primal), transposed_times(rows, dual)
    dd = xp.where(at_lower | at_upper, dd - transposed_times(a, dy), 0)
    return dfun, *(xp.where(solved, change, 0) for change in (dx, dy, dd))


def present(xp: Any, vertex: Vertex, inequalities: int) -> Solution:
    success = vertex.status == 0

    def at(side: int) -> Sensitivity:
        return Sensitivity(xp.where((vertex.column_basis == side) | ~success[..., None], vertex.reduced_costs, 0))

    rows = Sensitivity(vertex.duals[..., :inequalities]), Sensitivity(vertex.duals[..., inequalities:])
    return Solution(vertex.x, vertex.fun, vertex.status, success, *rows, at(_AT_LOWER), at(_AT_UPPER))
