"""The solve and the systems with its basis, as callbacks of JAX with their derivatives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.custom_derivatives import SymbolicZero
from jax.experimental.buffer_callback import buffer_callback
from jax.extend.core import Primitive
from jax.interpreters import ad, batching, mlir

from . import _core, _layer
from ._derivatives import Blocks, Linearisation, Triplets, solve_large_systems
from ._layer import SOLVE_AXES, SYSTEMS_AXES, Vertex
from ._layer_arguments import parse_settings


class Operand(NamedTuple):
    """An argument. Unless JAX has doubles enabled, one that was given in doubles also has its exact bits."""

    value: Any
    words: Any  # Of uint32, with one more axis of length 2, or None.


@dataclass(frozen=True)
class Constants:
    """What a compiled solve holds beside its operands. The arrays are in host memory, and compare by their bytes."""

    settings: str
    fingerprint: tuple[Any, ...]
    integrality: Any = field(compare=False)
    sparse: Any = field(compare=False)


def _stays_in_place(constants: Constants) -> bool:
    """Whether the engine can work on JAX's own buffers. If not, they pass through host memory."""
    if jax.default_backend() == "cpu":
        return True
    return jax.default_backend() == "gpu" and constants.sparse is None and not _layer.host_cause(constants.settings, 0)


def _on_buffers(fill: Callable[..., None], context: Any, results: Sequence[Any], arguments: Sequence[Any]) -> None:
    fill(arguments, results, 0 if results[0].__dlpack_device__()[0] == 1 else context.stream)


def _on_host(fill: Callable[..., None], layout: Sequence[Any], arguments: Sequence[Any]) -> list[Any]:
    results = [np.empty(one.shape, one.dtype) for one in layout]
    fill([None if array is None else np.array(array, order="C") for array in arguments], results, 0)
    return results


def _call(
    fill: Callable[..., None], layout: Sequence[Any], flat: Sequence[Operand | None], constants: Constants
) -> Any:
    """Runs `fill(arguments, results, stream)` on the operands' buffers, in the most exact form that each has."""
    arguments = [None if one is None else one.value if one.words is None else one.words for one in flat]
    if _stays_in_place(constants):
        return buffer_callback(partial(_on_buffers, fill), layout)(arguments)
    return jax.pure_callback(partial(_on_host, fill, layout), layout, arguments)


def _capsules(buffers: Sequence[Any]) -> list[Any]:
    return [None if buffer is None else buffer.__dlpack__() for buffer in buffers]


def _values(operands: Sequence[Operand | None]) -> list[Any]:
    return [None if one is None else one.value for one in operands]


def varying_alike(arrays: Any, *others: Any) -> Any:
    """Inside shard_map: marks the arrays as varying over each axis of the mesh that any of these varies over."""

    def axes_of(array: Any) -> frozenset[Any]:
        kind = jax.typeof(array)
        return frozenset(kind.manual_axis_type.varying if hasattr(kind, "manual_axis_type") else kind.vma)

    axes = frozenset().union(*map(axes_of, jax.tree.leaves((arrays, others))))
    return jax.tree.map(lambda a: jax.lax.pcast(a, tuple(axes - axes_of(a)), to="varying") if axes else a, arrays)


def _over_leading_axes(run: Callable[[list[Operand | None]], Sequence[Any]], axes: Sequence[int]) -> Any:
    """From a function of operands with one leading axis, one of operands with any, to which vmap adds its own."""

    def each_part(change: Callable[..., list[Any]], operands: Sequence[Any], *more: Any) -> list[Operand | None]:
        values = change(_values(operands), axes, *more)
        words = [None if one is None else one.words for one in operands]
        if any(part is not None for part in words):  # With the values, so that they have the same leading axes.
            joint = [value if part is None else part for value, part in zip(_values(operands), words, strict=True)]
            moved = change(joint, [own + (part is not None) for own, part in zip(axes, words, strict=True)], *more)
            words = [None if part is None else new for part, new in zip(words, moved, strict=True)]
        return [None if value is None else Operand(value, part) for value, part in zip(values, words, strict=True)]

    @jax.custom_batching.custom_vmap
    def batched(*operands: Operand | None) -> list[Any]:
        leading = _layer.leading_axes(_values(operands), axes)
        results = run(each_part(partial(_layer.flattened, jnp), operands))
        return varying_alike([result.reshape(leading + result.shape[1:]) for result in results], operands)  # type: ignore[no-any-return]

    @batched.def_vmap
    def with_one_more_axis(_: int, mapped: Any, *operands: Operand | None) -> tuple[Any, Any]:
        flags = [one is not None and one.value for one in mapped]
        results = batched(*each_part(_layer.with_mapped_axis_first, operands, flags))
        return results, [True] * len(results)

    return batched


def _solve(constants: Constants, dtype: Any, whole: bool, operands: Sequence[Operand | None]) -> Any:
    def run(flat: list[Operand | None]) -> Sequence[Any]:
        values = _values(flat)
        columns = values[0].shape[-1]
        layout = [jax.ShapeDtypeStruct((_layer.workspace_bytes(values),), np.int8)]
        for shape, is_real in _layer.vertex_layout(values, whole):
            layout.append(jax.ShapeDtypeStruct(shape, dtype if is_real else np.int8))
        return _call(partial(_fill_vertex, constants, columns), layout, flat, constants)[1:]  # type: ignore[no-any-return]

    return _over_leading_axes(run, SOLVE_AXES)(*operands)


def _fill_vertex(constants: Constants, columns: int, arguments: Any, results: Any, stream: int) -> None:
    rest = constants.sparse, constants.integrality, constants.settings
    _layer.solve(_capsules(arguments), _capsules(results), columns, *rest, stream)


def _fill_solutions(constants: Constants, arguments: Any, results: Any, stream: int) -> None:
    if constants.sparse is not None:
        _layer.solve_sparse_systems(
            constants.sparse, list(map(np.asarray, arguments[2:])), list(map(np.asarray, results))
        )
    else:
        _core.solve_basis_systems(_capsules(arguments), _capsules(results), parse_settings(constants.settings), stream)


def _solve_both(k: Any, u: Any, v: Any) -> tuple[Any, Any]:
    factors = jax.scipy.linalg.lu_factor(k.astype(u.dtype))
    p = jax.scipy.linalg.lu_solve(factors, v[..., None])
    return p[..., 0], jax.scipy.linalg.lu_solve(factors, u[..., None], trans=1)[..., 0]


def _solve_systems(constants: Constants, flat: list[Operand | None]) -> Sequence[Any]:
    values = _values(flat)
    (count,), sides = _layer.leading_axes(values, SYSTEMS_AXES), values[4:]
    if constants.sparse is None and min(side.shape[-1] for side in sides) > _core.LARGEST_BASIS:
        return solve_large_systems(jnp, values, _solve_both)
    layout = [jax.ShapeDtypeStruct((count, side.shape[-1]), side.dtype) for side in sides]
    return _call(partial(_fill_solutions, constants), layout, flat, constants)  # type: ignore[no-any-return]


def _add_up(terms: Any, places: Any, length: int) -> Any:
    return jnp.zeros((*terms.shape[:-1], length), terms.dtype).at[..., places].add(terms)


def _linearised(constants: Constants, operands: Sequence[Operand | None], vertex: Vertex) -> Linearisation:
    values, dtype, sparse = _values(operands), vertex.x.dtype, None
    heights = [0 if side is None else side.shape[-1] for side in (values[2], values[4])]
    dense = Blocks(jnp, (values[1], values[3]), heights, dtype)
    if constants.sparse is not None:
        entries = constants.sparse.to_scipy().tocoo()
        sparse = Triplets(entries.row, entries.col, entries.data.astype(dtype), entries.shape, _add_up)
    matrix = dense if sparse is None else sparse
    basis = [Operand(statuses, None) for statuses in (vertex.column_basis, vertex.row_basis)]

    n = vertex.x.shape[-1]

    def multiply(both: Any) -> Any:
        return jnp.concatenate([matrix.transposed_times(both[..., n:]), matrix.times(both[..., :n])], -1)

    def solve(_: Any, both: Any) -> Any:
        given = operands[1], operands[3], *basis, Operand(both[..., :n], None), Operand(both[..., n:], None)
        return jnp.concatenate(_over_leading_axes(partial(_solve_systems, constants), SYSTEMS_AXES)(*given), -1)

    def systems(u: Any, v: Any) -> Any:
        # As one symmetric system, JAX can transpose it for the backward pass, and differentiate it once more.
        both = jax.lax.custom_linear_solve(multiply, jnp.concatenate([u, v], -1), solve, symmetric=True)
        return both[..., :n], both[..., n:]

    return Linearisation(vertex, dense, sparse, systems)


def _transpose_with_warning(gradient: Any, _: Any) -> list[Any]:
    _layer.warn_of_zero_gradient("denselp.jax")
    return [gradient]


# The identity, which warns if a gradient ever flows back through it.
_zero_gradient = Primitive("denselp_zero_gradient")
_zero_gradient.def_impl(lambda change: change)
_zero_gradient.def_abstract_eval(lambda change: change)
ad.deflinear2(_zero_gradient, _transpose_with_warning)
batching.defvectorized(_zero_gradient)
mlir.register_lowering(_zero_gradient, lambda _, change: [change])


@partial(jax.custom_jvp, nondiff_argnums=(0, 1, 2))
def solve(constants: Constants, dtype: Any, whole: bool, operands: Sequence[Operand | None]) -> Any:
    """The fields of a Vertex. If it is not `whole`, they are the first two, and differentiating them raises."""
    return _solve(constants, dtype, whole, operands)


@partial(solve.defjvp, symbolic_zeros=True)
def _solve_with_tangents(constants: Constants, dtype: Any, whole: bool, primals: Any, tangents: Any) -> tuple[Any, Any]:
    changes = [None if isinstance(change, SymbolicZero) else change for change in _values(tangents[0])]
    of_costs_alone = all(change is None for change in changes[1:])
    if not whole:
        _layer.refuse_fixed_derivative()
    if constants.integrality is not None and not of_costs_alone:
        _layer.refuse_integer_derivative()
    vertex = Vertex(*solve(constants, dtype, whole, primals[0]))
    with jax.default_matmul_precision("highest"):  # A GPU would otherwise round float32 products to 10 bits.
        moved = _linearised(constants, primals[0], vertex).tangents(changes)
    if of_costs_alone:
        zeros = jnp.where(jnp.zeros_like(vertex.x, bool), changes[0].astype(dtype), 0)  # type: ignore[union-attr]
        moved = moved._replace(x=_zero_gradient.bind(zeros))
    pairs = zip(moved, vertex, strict=True)
    return list(vertex), [SymbolicZero(jax.typeof(own).to_tangent_aval()) if d is None else d for d, own in pairs]
