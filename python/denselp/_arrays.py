"""Turn what users pass into arrays of doubles, with errors that name the argument."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import issparse

Floats = NDArray[np.float64]

DOUBLE = np.dtype(np.float64)
_PYTHON_NUMBERS = {type(None), int, float}
_NON_NEGATIVE = np.array([0, np.inf])
_UNBOUNDED = np.array([-np.inf, np.inf])


def as_floats(value: Any, name: str) -> Floats:
    """An aligned array in any layout. It is the caller's own where that will do."""
    if type(value) is np.ndarray and value.dtype is DOUBLE and value.flags.aligned:
        return value
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries")
    try:
        array = np.asarray(value.toarray() if issparse(value) else value)
    except ValueError as error:
        raise ValueError(f"{name} must be a rectangular array: {error}") from None
    if array.dtype.kind not in "fiubO":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype.name}")
    try:
        return np.require(array, np.float64, "A")
    except (TypeError, ValueError, OverflowError) as error:
        raise TypeError(f"{name} must hold real numbers: {error}") from None


def any_single(*values: Any) -> bool:
    """Whether any of these arrays, tables, numbers or pairs of numbers is of float32."""
    for value in values:
        if value is None:
            continue
        kind = type(value)
        if kind is np.ndarray:
            if value.dtype is not DOUBLE and value.dtype.char == "f":
                return True
        elif kind is tuple or kind is list:  # Its ends stand for all of it.
            if value and not {type(value[0]), type(value[-1])} <= _PYTHON_NUMBERS and any_single(value[0], value[-1]):
                return True
        elif kind not in _PYTHON_NUMBERS:
            dtypes = [value.dtype] if hasattr(value, "dtype") else getattr(value, "dtypes", ())
            if any(str(dtype).lower().endswith("float32") for dtype in set(dtypes)):
                return True
    return False


def as_given_floats(value: Any, name: str) -> Any:
    """The same, but single precision stays as it is, since the engines read that too."""
    if type(value) is np.ndarray and (value.dtype is DOUBLE or value.dtype == np.float32) and value.flags.aligned:
        return value
    if not any_single(value):
        return as_floats(value, name)
    if hasattr(value, "__array__") and not np.ma.is_masked(value) and np.asarray(value).dtype == np.float32:
        return np.require(np.asarray(value), requirements="A")
    array = as_floats(value, name)
    return narrow if np.array_equal(narrow := array.astype(np.float32), array, equal_nan=True) else array


def as_vector(value: Any, name: str) -> Floats:
    """One axis. Others of length 1 are dropped, as SciPy drops them."""
    if type(value) is np.ndarray and value.dtype is DOUBLE and value.ndim == 1 and value.flags.carray:
        return value
    array = as_floats(value, name)
    if array.ndim != 1:
        if array.squeeze().ndim > 1:
            raise ValueError(f"{name} must be a vector, but has shape {array.shape}")
        array = array.reshape(-1)
    return np.ascontiguousarray(array)


def as_integer_flags(value: Any, columns: int, name: str) -> NDArray[np.bool_] | None:
    """True for each integer column, or None if there is none. SciPy's codes 2 and 3 are refused."""
    if value is None:
        return None
    if issparse(value):
        raise ValueError(f"{name} must be a dense array")
    codes = as_vector(value, name)
    if not codes.any():
        return None
    if len(codes) not in (1, columns):
        raise ValueError(f"{name} has {len(codes)} entries, but needs 1 or {columns}")
    for k in np.flatnonzero((codes != 0) & (codes != 1))[:1]:
        cause = "semi-continuous variables are not supported" if codes[k] in (2, 3) else "it must be 0 or 1"
        raise ValueError(f"{name}[{k}] is {codes[k]:g}; {cause}")
    return np.broadcast_to(codes == 1, columns).copy()


def as_bounds(bounds: Any) -> Floats:
    """Pairs along the last axis, with infinity for None, and for NaN, which is what a table makes of None."""
    if bounds is None:
        return _NON_NEGATIVE
    if type(bounds) is tuple and len(bounds) == 2 and {type(bounds[0]), type(bounds[1])} <= _PYTHON_NUMBERS:
        return _one_pair(*bounds)
    try:
        array = np.asarray(bounds)
    except ValueError as error:
        raise ValueError(f"bounds must be (lower, upper) pairs: {error}") from None
    if array.size == 0 and array.ndim < 3:
        return _NON_NEGATIVE
    if array.shape == (2, 1):
        array = array.T
    if array.shape[-1:] != (2,):
        raise ValueError(f"bounds must be (lower, upper) pairs, but has shape {array.shape}")
    pairs = as_floats(array, "bounds")
    missing = np.isnan(pairs)
    return np.where(missing, _UNBOUNDED, pairs) if missing.any() else pairs


@lru_cache(maxsize=16)
def _one_pair(lower: float | None, upper: float | None) -> Floats:
    """A loop over tiny problems passes the same pair again and again."""
    return as_bounds([lower, upper])


def with_infinities(bounds: Any, outward: Any, xp: Any = np) -> Any:
    """As in SciPy, a bound of 1e20 or more is no bound. `outward` is 1 for an upper bound and -1 for a lower one."""
    reach = bounds if type(outward) is int and outward == 1 else bounds * outward
    huge = reach >= 1e20
    if xp is np and not (huge.any() and (huge & (reach < np.inf)).any()):  # On a GPU, looking would mean waiting.
        return bounds
    return xp.where(huge, outward * np.inf, bounds)


def value_fault(arrays: Mapping[str, Any]) -> str | None:
    """The first NaN, or infinity where none may be."""
    for name, array in arrays.items():
        if array is None:
            continue
        if issparse(array):
            entries = array.tocoo()
            for k in np.flatnonzero(~np.isfinite(entries.data))[:1]:
                return f"{name}[{entries.row[k]}, {entries.col[k]}] is {entries.data[k]}; it must be finite"
            continue
        bad = np.isnan(array) if name in ("b_ub", "bounds") else ~np.isfinite(array)
        if bad.any():
            place = np.unravel_index(bad.argmax(), bad.shape)
            hint = "use None or infinity for no bound" if name in ("b_ub", "bounds") else "it must be finite"
            return f"{name}[{', '.join(map(str, place))}] is {array[place]}; {hint}"
    return None
