"""linprog for JAX, which works under jit, vmap and grad."""

from collections.abc import Mapping
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from . import _layer
from ._layer import Solution, Vertex
from ._options import parse_scipy

__all__ = ["Solution", "linprog"]


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "highs",
    options: Mapping[str, Any] | None = None,
) -> Solution:
    """denselp.linprog_batch with any leading axes, which broadcast, and with derivatives in every array.

    The solve is a callback, so its arrays pass through host memory. The derivatives are computed on JAX's device.
    """
    parse_scipy(method, options, None)
    arguments = c, A_ub, b_ub, A_eq, b_eq, bounds
    dtype = jnp.result_type(*(value for value in arguments if isinstance(value, jax.Array | np.ndarray)), float)
    dtype = jnp.promote_types(dtype, jnp.float32)
    types = Vertex(*[dtype] * 4, *[np.int8] * 3)

    def on_host(*arrays: Any) -> Vertex:
        found = _layer.solve(np, [np.asarray(array) for array in arrays], method, options)
        return Vertex(*(field.astype(kind, copy=False) for field, kind in zip(found, types, strict=True)))

    @jax.custom_jvp
    def solve(*arrays: Any) -> Vertex:
        layout = Vertex(*map(jax.ShapeDtypeStruct, _layer.shapes_of(arrays), types))
        return Vertex(*jax.pure_callback(on_host, layout, *arrays, vmap_method="expand_dims"))

    def with_tangents(arrays: Any, changes: Any) -> tuple[Vertex, Vertex]:
        vertex = solve(*arrays)
        with jax.default_matmul_precision("highest"):  # A GPU would otherwise round float32 products to 10 bits.
            moved = _layer.tangents(jnp, arrays, vertex, changes)
        return vertex, Vertex(*moved, *(np.zeros(field.shape, jax.dtypes.float0) for field in vertex[4:]))

    solve.defjvp(with_tangents)
    arrays = _layer.normalise(
        arguments, lambda value: jnp.asarray(value, dtype), lambda value: isinstance(value, jax.Array)
    )
    return _layer.present(jnp, solve(*arrays), arrays[2].shape[-1])
