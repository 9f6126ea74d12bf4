"""The arguments of a batch, from SciPy's form to the engine's."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._arrays import as_bounds, value_fault, with_infinities
from ._place import Host, gpu_of
from ._sparse import is_sparse_matrix, stack
from ._varying import Varying, shared_part, varying_parts, with_each_part

# The axes of each argument for one problem. One more, in front, is the batch's.
AXES = {"c": 1, "A_ub": 2, "b_ub": 1, "A_eq": 2, "b_eq": 1, "bounds": 2}


def by_name(*arguments: Any) -> dict[str, Any]:
    """The problem's arguments, in the order of AXES, without the constraints that were left out."""
    named = zip(AXES, arguments, strict=True)
    return {name: value for name, value in named if value is not None or name in ("c", "bounds")}


def with_scalar_sides_spread(xp: Any, arrays: Mapping[str, Any]) -> dict[str, Any]:
    """A side that is one number holds for every row of its matrix."""
    spread = dict(arrays)
    for a, b in (("A_ub", "b_ub"), ("A_eq", "b_eq")):
        if a in arrays and b in arrays and arrays[b].ndim == 0 and arrays[a].ndim >= 2:
            spread[b] = (np if type(arrays[b]) is np.ndarray else xp).broadcast_to(arrays[b], (arrays[a].shape[-2],))
    return spread


def check_shapes(shapes: Mapping[str, tuple[int, ...]], n: int) -> None:
    """That the last axes of the arguments are those of one problem with n columns."""
    for name, shape in shapes.items():
        if len(shape) < AXES[name]:
            raise ValueError(f"{name} has shape {shape}, but needs at least {AXES[name]} axes")
    if n == 0:
        raise ValueError("c is empty")
    for a, b in (("A_ub", "b_ub"), ("A_eq", "b_eq")):
        if (a in shapes) != (b in shapes):
            raise ValueError(f"{a} and {b} must be given together")
        if a in shapes and shapes[a][-2:] != (shapes[b][-1], n):
            raise ValueError(
                f"{a} has shape {shapes[a]}, but needs a row for each of the {shapes[b][-1]} entries of {b} and a"
                f" column for each of the {n} entries of c"
            )
    if shapes["bounds"][-2:] != (1, 2) and shapes["bounds"][-2:] != (n, 2):
        raise ValueError(
            f"bounds has shape {shapes['bounds']}, but needs one pair, or one for each of the {n} entries of c"
        )


def batch_size(arrays: Mapping[str, Any]) -> int:
    """Check the shapes, and return the number of problems."""
    for name, array in arrays.items():
        if array.ndim - AXES[name] not in (0, 1):
            raise ValueError(f"{name} has shape {tuple(array.shape)}, but needs {AXES[name]} or {AXES[name] + 1} axes")
    check_shapes({name: tuple(array.shape) for name, array in arrays.items()}, arrays["c"].shape[-1])
    counts = {name: array.shape[0] for name, array in arrays.items() if array.ndim > AXES[name] and array.shape[0] != 1}
    first = next(iter(counts), "")
    for name, count in counts.items():
        if count != counts[first]:
            raise ValueError(f"{name} holds {count} problems, but {first} holds {counts[first]}")
    return int(counts.get(first, 1))


def convert(name: str, value: Any, place: Host) -> Any:
    if isinstance(value, Varying):
        if name not in ("A_ub", "A_eq"):
            raise TypeError(f"{name} cannot be a Varying: that is for A_ub and A_eq")
        return value if place.gpu is None else with_each_part(value, lambda part: place.floats(part, name))
    if name not in ("b_ub", "bounds"):
        return place.floats(value, name)
    if place.gpu is not None and gpu_of(value) is None:
        return place.floats(convert(name, value, Host()), name)
    if name == "b_ub":
        return with_infinities(place.floats(value, name), 1, place.xp)
    pairs = place.floats(as_bounds(value) if gpu_of(value) is None else value, name)
    if getattr(value, "dtype", None) == np.float32 and place.gpu is None:
        pairs = pairs.astype(np.float32)
    outward = place.floats(np.array([-1, 1], np.float32), name)
    if place.gpu is None:
        pairs = with_infinities(pairs, outward)
    else:  # NaN is no bound either, as as_bounds() has it on the host.
        pairs = place.xp.where(pairs * outward < 1e20, pairs, outward * np.inf)
    return pairs[None, ...] if pairs.ndim == 1 else pairs


def convert_all(given: Mapping[str, Any], place: Host) -> dict[str, Any]:
    """A sparse matrix stays so if the whole matrix is shared, in host memory, and holds no fault to be reported."""
    blocks = {name: given[name] for name in ("A_ub", "A_eq") if name in given}
    sparse = {name: block.tocsr() for name, block in blocks.items() if is_sparse_matrix(block)}
    if place.gpu is not None or not all(b.dtype.kind in "fiub" and np.isfinite(b.data).all() for b in sparse.values()):
        sparse = {}
    arrays = {name: sparse[name] if name in sparse else convert(name, value, place) for name, value in given.items()}
    if not all(
        arrays[name].ndim == 2 and np.isfinite(arrays[name]).all() for name in blocks if sparse and name not in sparse
    ):
        arrays |= {name: convert(name, block, place) for name, block in sparse.items()}
    return with_scalar_sides_spread(place.xp, arrays)


def fitted_basis(basis: Any, count: int, shape: tuple[int, int], place: Host) -> tuple[list[Any], list[str]]:
    """The statuses of the columns and of the rows as the engine reads them, and a warning if they had to be fitted."""
    if not hasattr(basis, "__len__") or len(basis) != 2:
        raise TypeError("basis must be a pair of arrays of statuses, for the columns and for the rows")
    parts, notes = (
        [part if place.gpu is not None and gpu_of(part) is not None else np.asarray(part) for part in basis],
        [],
    )
    leading = {tuple(part.shape[:-1]) for part in parts}
    if any(part.ndim == 0 for part in parts) or leading not in ({()}, {(1,)}, {(count,)}):
        shapes = " and ".join(str(tuple(part.shape)) for part in parts)
        raise ValueError(f"basis has the shapes {shapes}, but needs one basis, or one for each of the {count} problems")
    # As for a Solver, a column that it lacks is nonbasic, and a row that it lacks is basic.
    for k, (length, missing) in enumerate(((shape[1], 3), (shape[0], 0))):
        part = parts[k][0, ...] if leading == {(1,)} else parts[k]
        if not isinstance(part, np.ndarray) and part.shape[-1] == length and part.dtype == place.xp.int8:
            parts[k] = part
            continue
        codes = part if isinstance(part, np.ndarray) else np.array(part.tolist())
        if codes.dtype != np.int8 and not np.isin(codes, range(4)).all():
            raise ValueError("basis holds a number that is not 0 (basic), 1 (lower), 2 (upper) or 3 (free)")
        if codes.shape[-1] != length:
            notes = ["the starting basis does not match the problems, and was repaired"]
            codes = np.concatenate([codes, np.full((*codes.shape[:-1], length), missing)], -1)[..., :length]
        parts[k] = place.placed(np.ascontiguousarray(codes, np.int8))
    return parts, notes


def _join(xp: Any, parts: list[Any], axes: int, count: int) -> Any:
    """The inequalities' part above the equalities'."""
    if len(parts) == 1:
        return parts[0]
    parts = [part[0, ...] if part.ndim > axes and part.shape[0] != count else part for part in parts]
    if any(part.ndim > axes for part in parts):
        parts = [xp.broadcast_to(part, (count, *part.shape[-axes:])) for part in parts]
    return xp.concat(parts, axis=-axes)


def engine_inputs(arrays: Mapping[str, Any], count: int, place: Host) -> dict[str, Any]:
    kinds = [kind for kind in ("_ub", "_eq") if "A" + kind in arrays]
    precision = np.float32 if "b_eq" in arrays and arrays["b_eq"].dtype == place.xp.float32 else np.float64
    lowers = [
        place.floats(np.full(arrays["b_ub"].shape[-1], -np.inf, precision), "b_ub") if kind == "_ub" else arrays["b_eq"]
        for kind in kinds
    ]
    nothing = np.empty((0, arrays["c"].shape[-1]))
    blocks = [arrays["A" + kind] for kind in kinds]
    if any(is_sparse_matrix(block) for block in blocks):
        matrix: Any = stack(blocks, "the matrix")
    else:
        matrix = _join(place.xp, [shared_part(block) for block in blocks], 2, count) if kinds else nothing
    if isinstance(matrix, np.ndarray) and matrix.strides[-2] == 0:  # The engine takes that for a forgotten stride.
        matrix = matrix.copy()
    inputs = {
        "matrix": matrix,
        "cost": arrays["c"],
        "column_lower": arrays["bounds"][..., 0],
        "column_upper": arrays["bounds"][..., 1],
        "row_lower": _join(place.xp, lowers, 1, count) if kinds else nothing[:, 0],
        "row_upper": _join(place.xp, [arrays["b" + kind] for kind in kinds], 1, count) if kinds else nothing[:, 0],
    }

    def exported(named: Mapping[Any, Any]) -> dict[Any, Any]:
        return {key: array if isinstance(array, np.ndarray) else place.export(array) for key, array in named.items()}

    columns, rows = varying_parts(place.xp, blocks, count)
    return exported(inputs) | {"varying_columns": exported(columns), "varying_rows": exported(rows)}


def shape_of(arrays: Mapping[str, Any]) -> tuple[int, int]:
    """The rows and columns of one problem."""
    return sum(arrays[name].shape[-1] for name in ("b_ub", "b_eq") if name in arrays), arrays["c"].shape[-1]


def fault_in(problem: int, arrays: Mapping[str, Any], place: Host) -> str | None:
    def own(name: str, array: Any) -> Any:
        if is_sparse_matrix(array):
            return array
        if isinstance(array, Varying) and place.gpu is not None:
            array = with_each_part(array, lambda part: np.array(part.tolist()))
        if array.ndim > AXES[name]:
            k = min(problem, array.shape[0] - 1)
            array = array[k] if isinstance(array, Varying) else array[k, ...]
        return np.array(array.tolist() if place.gpu is not None else array)

    return value_fault({name: own(name, array) for name, array in arrays.items()})
