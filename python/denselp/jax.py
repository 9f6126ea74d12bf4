"""Linear and integer programs as functions of JAX. They work under jit, vmap, grad and shard_map."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.experimental.sparse import JAXSparse
from jax.sharding import AxisType, NamedSharding, PartitionSpec

from . import _layer
from ._arrays import as_given_floats, as_vector
from ._decision import DecisionBase, blackbox_gradient
from ._jax_callbacks import Constants, Operand, solve, varying_alike
from ._layer import SOLVE_AXES, Solution, Vertex
from ._layer_arguments import Region, as_settings, check_costs, parse_settings, read_array, read_region

__all__ = ["Decision", "Solution", "linprog"]


class _Jax:
    xp: Any = jnp

    def is_array(self, value: Any) -> bool:
        return isinstance(value, jax.Array | JAXSparse)

    def as_array(self, value: Any, name: str) -> Any:
        """A constant stays in NumPy, since JAX would round it."""
        if not self.is_array(value):
            return np.array(as_given_floats(value, name), order="C")
        value = value.todense() if isinstance(value, JAXSparse) else value
        if jnp.iscomplexobj(value):
            raise TypeError(f"{name} must hold real numbers, not {value.dtype}")
        is_short = jnp.issubdtype(value.dtype, jnp.floating) and value.dtype != np.float64
        return value.astype(np.float32 if is_short else float)

    def stack(self, items: Sequence[Any], axis: int) -> Any:
        return jnp.stack(jnp.broadcast_arrays(*map(jnp.asarray, items)), axis)


_LIBRARY = _Jax()


def _operand(array: Any) -> Operand | None:
    if array is None or array.dtype == jax.dtypes.canonicalize_dtype(array.dtype):
        return None if array is None else Operand(array, None)
    with np.errstate(over="ignore"):
        return Operand(array.astype(np.float32), np.ascontiguousarray(array)[..., None].view(np.uint32))


def _constants(region: Region, integrality: Any, settings: str) -> Constants:
    parse_settings(settings)
    codes = None if integrality is None or not np.any(integrality) else as_vector(integrality, "integrality").copy()
    arrays = [codes, *([] if region.sparse is None else region.sparse[1:4])]
    return Constants(settings, tuple(None if a is None else a.tobytes() for a in arrays), codes, region.sparse)


def _split_of(operands: Sequence[Operand | None]) -> NamedSharding | None:
    """How the batch's leading axes are spread over devices, if that is known before compiling."""
    values = [None if one is None else one.value for one in operands]
    leading = _layer.leading_axes(values, SOLVE_AXES)
    for value, own in zip(values, SOLVE_AXES, strict=True):
        if isinstance(value, jax.Array):
            sharding = (jax.typeof(value) if isinstance(value, jax.core.Tracer) else value).sharding
            spec = (*getattr(sharding, "spec", ()), *[None] * value.ndim)[: value.ndim - own]
            if any(spec) and isinstance(sharding, NamedSharding):
                return NamedSharding(sharding.mesh, PartitionSpec(*[None] * (len(leading) - len(spec)), *spec))
    return None


@partial(jax.jit, static_argnums=(0, 1, 2, 3))
def _compiled(constants: Constants, dtype: Any, whole: bool, split: NamedSharding | None, operands: Any) -> Any:
    """A Solution, or x if it is not to be `whole`. Calls outside jit share what this compiles."""

    def solve_part(own: Any) -> Any:
        fields = solve(constants, dtype, whole, varying_alike(own))
        return _layer.present(Vertex(*fields), own[2] and own[2].value) if whole else fields[0]

    if split is None:
        return solve_part(operands)

    # Each device solves its own part of the batch.
    def specs_of(one: Operand | None, own: int) -> Any:
        lengths = () if one is None else one.value.shape[:-own]
        names = tuple(split.spec)[len(split.spec) - len(lengths) :]
        spec = PartitionSpec(*(name if length > 1 else None for name, length in zip(names, lengths, strict=True)))
        return jax.tree.map(lambda _: spec, one)

    specs = [specs_of(one, own) for one, own in zip(operands, SOLVE_AXES, strict=True)]
    if AxisType.Explicit in split.mesh.axis_types:
        operands = jax.tree.map(
            lambda array, spec: jax.reshard(array, NamedSharding(split.mesh, spec)), operands, specs
        )
    return jax.shard_map(solve_part, mesh=split.mesh, in_specs=(specs,), out_specs=split.spec)(operands)


def _solve(constants: Constants, dtype: Any, whole: bool, operands: list[Operand | None]) -> Any:
    return _compiled(constants, dtype, whole, _split_of(operands), operands)


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "highs",
    options: Mapping[str, Any] | None = None,
    integrality: Any = None,
) -> Solution:
    """Solve a batch of programs, with derivatives in every array.

    Parameters
    ----------
    c, A_ub, b_ub, A_eq, b_eq, bounds : jax.Array or array_like
        As for :func:`denselp.linprog`, with any leading axes, which broadcast. The matrices may be sparse. In a pair
        ``(lower, upper)`` of bounds, each may be an array of JAX. Arrays on an NVIDIA GPU stay there.
    method, options, integrality
        As for :func:`denselp.linprog_batch`. They cannot be traced.

    Returns
    -------
    Solution
        Arrays of float32, or of float64 if JAX has that enabled and any array that was given is of it.

    Raises
    ------
    ValueError
        If the shapes do not fit. A problem without an optimum raises nothing, and has a status other than 0.
    NotImplementedError
        If an integer program is differentiated in anything but its costs.

    Examples
    --------
    >>> import jax, denselp.jax
    >>> def optimum(capacity):
    ...     return denselp.jax.linprog([-1, -2], A_ub=[[1, 1]], b_ub=[5], bounds=(0, capacity)).fun
    >>> float(jax.grad(optimum)(1.0))
    -3.0
    """
    arguments = c, A_ub, b_ub, A_eq, b_eq, bounds
    typed = [a for value in arguments for a in jax.tree.leaves(value) if isinstance(a, jax.Array | np.ndarray)]
    dtype = jnp.promote_types(jnp.result_type(*(a for a in typed if a.dtype != object), float), np.float32)
    costs, region = read_array(_LIBRARY, c, "c"), read_region(_LIBRARY, *arguments[1:])
    check_costs(costs, region)
    constants = _constants(region, integrality, as_settings(method, options))
    return _solve(constants, dtype, True, [_operand(array) for array in (costs, *region.arrays)])  # type: ignore[no-any-return]


def _decide(constants: Constants, region: Sequence[Operand | None], c: Any, fixed: bool = True) -> Any:
    found = _solve(constants, c.dtype, not fixed, [Operand(c, None), *region])
    return found if fixed else found.x


@partial(jax.custom_vjp, nondiff_argnums=(0,))
def _blackbox(constants: Constants, region: Any, c: Any, x: Any, step: Any) -> Any:
    return x


def _blackbox_backward(constants: Constants, saved: Any, gradient: Any) -> tuple[Any, ...]:
    region, c, x, step = saved
    return None, blackbox_gradient(jnp, partial(_decide, constants, region), c, x, step, gradient), None, None


_blackbox.defvjp(lambda _, region, c, x, step: (x, (region, c, x, step)), _blackbox_backward)


class Decision(DecisionBase):
    """A fixed feasible region, over which costs are learned.

    Each method takes costs with any leading axes, solves them in one batch on their own device, and minimises.

    Parameters
    ----------
    A_ub, b_ub, A_eq, b_eq, bounds, method, options, integrality
        As for :func:`linprog`, by keyword. They are converted and copied to the device once.

    Examples
    --------
    >>> import jax, denselp.jax
    >>> one_of_three = denselp.jax.Decision(A_eq=[[1, 1, 1]], b_eq=[1])
    >>> predicted = jax.numpy.array([1.0, 2.0, 3.0])
    >>> jax.grad(one_of_three.spo_plus)(predicted, [3, 2, 1]).tolist()
    [-2.0, 0.0, 2.0]
    """

    _library = _LIBRARY

    def _prepare(self, region: Region, integrality: Any, settings: str) -> None:
        self._constants = _constants(region, integrality, settings)
        with jax.ensure_compile_time_eval():  # It may outlive a trace in which it is made.
            self._operands = jax.tree.map(jnp.asarray, [_operand(array) for array in region.arrays])

    def _decide(self, c: Any, fixed: bool = True) -> Any:
        return _decide(self._constants, self._operands, c, fixed)

    def _with_blackbox_gradient(self, c: Any, x: Any, step: Any) -> Any:
        return _blackbox(self._constants, self._operands, varying_alike(c, x), x, step)

    def _normal(self, key: Any, shape: tuple[int, ...], like: Any) -> Any:
        if key is None:
            raise TypeError("key is missing: JAX needs one to draw the noise, such as jax.random.key(0)")
        return jax.random.normal(key, shape, like.dtype)

    def _constant(self, array: Any) -> Any:
        return jax.lax.stop_gradient(array)

    def _beside(self, array: Any, like: Any) -> Any:
        return jnp.asarray(array, None if like is None else like.dtype)
