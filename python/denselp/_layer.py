"""The two operations that denselp.jax and denselp.torch cannot trace: the solve, and the systems with its basis.

Each takes arrays with any leading axes. The library flattens those, allocates the results, and hands over DLPack
capsules and its stream. So the same calls serve the host and a GPU, and nothing is copied between the two.
"""

import math
import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.linalg import splu

from . import _core
from ._arrays import as_integer_flags
from ._batch_arguments import AXES
from ._layer_arguments import broadcast, parse_settings
from ._options import carrying, pass_on

BASIC, AT_LOWER, AT_UPPER = 0, 1, 2

# The axes that each argument has for one problem. Those of the systems are A_ub, A_eq, the basis, u and v.
SOLVE_AXES = tuple(AXES.values())
SYSTEMS_AXES = (2, 2, 1, 1, 1, 1)


class Sensitivity(NamedTuple):
    """The derivatives of the optimum by one kind of side or bound.

    Attributes
    ----------
    marginals : array, shape (..., m) or (..., n)
        One for each row of that kind, or for each column.
    """

    marginals: Any


class Solution(NamedTuple):
    """What a layer's ``linprog`` returns, with the arguments' leading axes. The numbers are NaN without an optimum.

    Attributes
    ----------
    x : array, shape (..., n)
        The optimal vertex.
    fun : array, shape (...)
        Its objective.
    status : array of int, shape (...)
        It is 0 for an optimum, and otherwise as for :func:`denselp.linprog`.
    success : array of bool, shape (...)
        Whether the status is 0.
    ineqlin, eqlin : Sensitivity
        Each has ``marginals``, the derivatives of `fun` by ``b_ub`` or by ``b_eq``.
    lower, upper : Sensitivity
        The same for the variables' bounds.
    """

    x: Any
    fun: Any
    status: Any
    success: Any
    ineqlin: Sensitivity
    eqlin: Sensitivity
    lower: Sensitivity
    upper: Sensitivity


class Vertex(NamedTuple):
    """What the solve returns. If only the decisions are wanted, it returns the first two fields."""

    x: Any
    status: Any
    fun: Any
    duals: Any
    lower: Any  # The reduced costs of the columns that are on this bound, and zero for the others.
    upper: Any
    column_basis: Any
    row_basis: Any


def present(vertex: Vertex, b_ub: Any) -> Solution:
    split = 0 if b_ub is None else b_ub.shape[-1]
    marginals = vertex.duals[..., :split], vertex.duals[..., split:], vertex.lower, vertex.upper
    return Solution(vertex.x, vertex.fun, vertex.status, vertex.status == 0, *[Sensitivity(m) for m in marginals])


def leading_axes(arrays: Sequence[Any], axes: Sequence[int]) -> Any:
    return broadcast([tuple(a.shape[: a.ndim - own]) for a, own in zip(arrays, axes, strict=True) if a is not None])


def flattened(xp: Any, arrays: Sequence[Any], axes: Sequence[int]) -> list[Any]:
    """The arrays with one leading axis, whose length is 1 if all the problems share the array."""
    leading = leading_axes(arrays, axes)

    def flat(array: Any, own: int) -> Any:
        if array is None or (array.ndim == own + 1 and len(leading) == 1):
            return array
        shape = tuple(array.shape[-own:])
        if math.prod(array.shape[:-own]) == 1:
            return xp.reshape(array, (1, *shape))
        return xp.reshape(xp.broadcast_to(array, leading + shape), (math.prod(leading), *shape))

    return [flat(array, own) for array, own in zip(arrays, axes, strict=True)]


def with_mapped_axis_first(arrays: Sequence[Any], axes: Sequence[int], mapped: Sequence[bool]) -> list[Any]:
    """For vmap: the first axis of each mapped array becomes a leading axis of the batch, before all the others."""
    depths = [
        0 if a is None else a.ndim - own - is_mapped for a, own, is_mapped in zip(arrays, axes, mapped, strict=True)
    ]
    return [
        array[(slice(None), *[None] * (max(depths) - depth))] if is_mapped else array
        for array, depth, is_mapped in zip(arrays, depths, mapped, strict=True)
    ]


def vertex_layout(arrays: Sequence[Any], whole: bool) -> list[tuple[tuple[int, ...], bool]]:
    """For each field of the vertex, its shape and whether it holds real numbers or statuses."""
    leading = leading_axes(arrays, SOLVE_AXES)
    columns, rows = (*leading, arrays[0].shape[-1]), (*leading, _rows_of(arrays))
    shapes = Vertex(columns, leading, leading, rows, columns, columns, columns, rows)
    are_real = Vertex(True, False, True, True, True, True, False, False)
    return list(zip(shapes, are_real, strict=True))[: None if whole else 2]


def _rows_of(arrays: Sequence[Any]) -> int:
    return sum(side.shape[-1] for side in (arrays[2], arrays[4]) if side is not None)


def workspace_bytes(flat: Sequence[Any]) -> int:
    (count,), a_ub, a_eq = leading_axes(flat, SOLVE_AXES), flat[1], flat[3]
    joined = 0 if a_ub is None or a_eq is None else max(a_ub.shape[0], a_eq.shape[0])
    return _core.layer_workspace(count, _rows_of(flat), flat[0].shape[-1], joined)


def solve(
    arguments: Sequence[Any],
    results: Sequence[Any],
    columns: int,
    sparse: Any,
    integrality: Any,
    settings: str,
    stream: int,
) -> None:
    """Writes the `results`, which are the workspace and then the fields of the vertex."""
    integer = as_integer_flags(integrality, columns, "integrality")
    flags = None if integer is None else integer.view(np.uint8)
    notes, raised = _core.solve_layer(arguments, sparse, flags, results, parse_settings(settings), stream)
    pass_on(notes)
    carrying(raised, None)


def solve_sparse_systems(sparse: Any, arguments: Sequence[Any], results: Sequence[Any]) -> None:
    """What _core.solve_basis_systems does for a dense matrix. The arguments are the basis, u and v, in NumPy."""
    matrix, (p, q) = sparse.to_scipy(), results
    p[...], q[...] = 0, 0
    for k in range(len(p)):
        column_basis, row_basis, u, v = (array[min(k, len(array) - 1)] for array in arguments)
        basic, tight = np.flatnonzero(column_basis == BASIC), np.flatnonzero(row_basis != BASIC)
        if len(basic) == 0:
            continue
        try:
            factors = splu(matrix[tight][:, basic].tocsc())
        except RuntimeError:  # The basis is singular.
            continue
        p[k, basic], q[k, tight] = factors.solve(v[tight].astype(float)), factors.solve(u[basic].astype(float), "T")


def host_cause(settings: str, gpu: int) -> str:
    """Why arrays on this GPU must be solved on the host, if they must."""
    backend = parse_settings(settings).backend
    return 'the backend is "cpu"' if backend == "cpu" else "" if backend == "cuda" else _core.gpu_fault(gpu)


@cache
def warn_of_zero_gradient(package: str) -> None:
    """Once in a process, since a training loop would meet it at every step."""
    warnings.warn(
        "the gradient of x in the costs is zero, since x stays at its vertex until it jumps. To learn costs, use"
        f" perturbed, blackbox, spo_plus or fenchel_young of {package}.Decision",
        stacklevel=2,
    )


def refuse_fixed_derivative() -> None:
    raise NotImplementedError(
        "a Decision's region is fixed, and blackbox has no second derivative. For derivatives in the constraints or the"
        " bounds, use linprog"
    )


def refuse_integer_derivative() -> None:
    raise NotImplementedError("with integer variables, only derivatives in the costs c are supported")
