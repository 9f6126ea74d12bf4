"""The arguments of denselp.jax and denselp.torch: linprog's six arrays, with any leading axes, which broadcast.

torch.compile traces this file, so it decides by shapes and types alone, and leaves the values to the engine.
"""

import ast
import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import scipy.sparse as sp

from . import _core
from ._batch_arguments import AXES, check_shapes, with_scalar_sides_spread
from ._options import parse_scipy
from ._sparse import compress, is_sparse_matrix

# The engines make a sparse matrix of up to this many entries dense in any case, and a dense one can stay on a GPU.
_MOST_DENSE_ENTRIES = 100_000


class Library(Protocol):
    """What reading the arguments needs from JAX or PyTorch."""

    xp: Any

    def is_array(self, value: Any) -> bool:
        """Whether it is an array of the library, which may have a derivative."""

    def as_array(self, value: Any, name: str) -> Any:
        """A dense array of floats or doubles. What is not given in single precision keeps its digits."""

    def stack(self, items: Sequence[Any], axis: int) -> Any:
        """Broadcasts and stacks numbers and arrays, at least one of which is the library's."""


class Region(NamedTuple):
    """The feasible region. A kind of constraint without rows is None, and so are both matrices if one is `sparse`."""

    arrays: tuple[Any, ...]  # A_ub, b_ub, A_eq, b_eq and the bounds.
    sparse: Any  # Both matrices as one Compressed by rows, or None.


def _holds_array(library: Library, value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(_holds_array(library, item) for item in value)
    return library.is_array(value)


def read_array(library: Library, value: Any, name: str, axis: int = 0) -> Any:
    """An array from any argument, such as a list in which only some entries are learned."""
    if not isinstance(value, list | tuple) or not _holds_array(library, value):
        return library.as_array(value, name)
    return library.stack([read_array(library, v, name) if _holds_array(library, v) else v for v in value], axis)


def _with_nan_for_none(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_with_nan_for_none(item) for item in value]
    return math.nan if value is None else value


def _is_pair(value: Any) -> bool:
    return len(value) == 2 if isinstance(value, list) else tuple(getattr(value, "shape", ()))[-1:] == (2,)


def _read_bounds(library: Library, bounds: Any) -> Any:
    """Pairs along the last axis, with NaN for None. In (lower, upper), each may be an array over the columns."""
    default = [[0, math.nan]]
    bounds = default if bounds is None else _with_nan_for_none(bounds)
    are_sides = isinstance(bounds, list) and len(bounds) == 2 and not all(_is_pair(side) for side in bounds)
    pairs = read_array(library, bounds, "bounds", -1 if are_sides else 0)
    if math.prod(pairs.shape) == 0 and pairs.ndim < 3:
        return library.as_array(default, "bounds")
    return pairs[None] if pairs.ndim == 1 else pairs.T if tuple(pairs.shape) == (2, 1) else pairs


def read_region(library: Library, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any) -> Region:
    given = {"A_ub": A_ub, "b_ub": b_ub, "A_eq": A_eq, "b_eq": b_eq}
    arrays = {
        name: value if is_sparse_matrix(value) else read_array(library, value, name)
        for name, value in given.items()
        if value is not None
    }
    arrays = with_scalar_sides_spread(library.xp, arrays) | {"bounds": _read_bounds(library, bounds)}
    blocks = [name for name in ("A_ub", "A_eq") if name in arrays]
    # The costs are not known yet, so the columns are those of the first array that has any.
    widths = [arrays[name].shape[-1] for name in blocks if arrays[name].ndim > 1] + list(arrays["bounds"].shape[-2:-1])
    check_shapes({name: tuple(array.shape) for name, array in arrays.items()}, widths[0] if widths else 1)
    stays_sparse = any(
        is_sparse_matrix(arrays[name]) and math.prod(arrays[name].shape) > _MOST_DENSE_ENTRIES for name in blocks
    ) and all(arrays[name].ndim == 2 and not _holds_array(library, given[name]) for name in blocks)
    sparse = compress(sp.vstack([sp.csr_array(given[name]) for name in blocks]), "the matrix") if stays_sparse else None
    for name in blocks:
        if is_sparse_matrix(arrays[name]) and not stays_sparse:
            arrays[name] = library.as_array(arrays[name], name)
        if arrays[name].shape[-2] == 0:
            arrays[name] = arrays["b" + name[1:]] = None
        if stays_sparse:
            arrays[name] = None
    return Region(tuple(arrays.get(name) for name in list(AXES)[1:]), sparse)


def check_costs(costs: Any, region: Region) -> Any:
    """Checks the costs' shape against the region's, and returns the leading axes of the whole batch."""
    shapes = {name: tuple(a.shape) for name, a in zip(AXES, (costs, *region.arrays), strict=True) if a is not None}
    if region.sparse is not None:
        for kind in ("_ub", "_eq"):
            if "b" + kind in shapes:
                shapes["A" + kind] = shapes["b" + kind][-1], region.sparse.shape[1]
    check_shapes(shapes, costs.shape[-1] if costs.ndim > 0 else 0)
    leading = {name: shape[: -AXES[name]] for name, shape in shapes.items()}
    joint = broadcast(list(leading.values()))
    if joint is None:
        raise ValueError(f"the leading axes do not broadcast: {leading}")
    return joint


def broadcast(shapes: Sequence[tuple[int, ...]]) -> Any:
    """The shape that these broadcast to, or None. Unlike NumPy's function, it takes lengths that are symbolic."""
    joint = [1] * max([len(shape) for shape in shapes])
    for shape in shapes:
        for k in range(-len(shape), 0):
            if joint[k] == 1:
                joint[k] = shape[k]
            elif shape[k] != 1 and shape[k] != joint[k]:
                return None
    return tuple(joint)


def as_settings(method: str, options: Mapping[str, Any] | None) -> str:
    """The method and the options as one text, which a compiled graph can hold and a cache can compare."""
    lines = [str(method)]
    for name, value in (options or {}).items():
        is_list = name == "devices" and hasattr(value, "__iter__")
        lines.append(f"{name}={[int(device) for device in value] if is_list else value}")
    return "\n".join(lines)


@lru_cache(maxsize=64)
def parse_settings(settings: str) -> _core.Options:
    def literal(text: str) -> Any:
        try:
            return ast.literal_eval(text)
        except (SyntaxError, ValueError):
            return text

    method, *lines = settings.split("\n")
    return parse_scipy(method, {name: literal(text) for name, _, text in (k.partition("=") for k in lines)}, None)
