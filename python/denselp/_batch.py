"""linprog for many problems of one shape."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from . import _core
from ._arrays import as_bounds, value_fault, with_infinities
from ._linprog import OUTCOMES
from ._options import parse_scipy, pass_on
from ._place import Host, gpu_of, place_of
from .model import Basis

# The axes of each argument for one problem. One more, in front, is the batch's.
AXES = {"c": 1, "A_ub": 2, "b_ub": 1, "A_eq": 2, "b_eq": 1, "bounds": 2}
_INVALID = 7


class InvalidBatchError(ValueError):
    """Some problem holds a NaN or an infinite coefficient. `result` has the answers of all the others."""

    result: OptimizeResult


class _Lazy(Mapping[str, Any]):
    """Fields that are computed when first read, since they would add a third to the time of a tiny problem."""

    def __init__(self, **makers: Any) -> None:
        self._makers = makers

    def __getitem__(self, name: str) -> Any:
        if callable(self._makers[name]):
            self._makers[name] = self._makers[name]()
        return self._makers[name]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._makers:
            raise AttributeError(name)
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)

    def __repr__(self) -> str:
        return repr(OptimizeResult(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return OptimizeResult, (dict(self),)


def by_name(*arguments: Any) -> dict[str, Any]:
    """The problem's arguments, in the order of AXES, without the constraints that were left out."""
    named = zip(AXES, arguments, strict=True)
    return {name: value for name, value in named if value is not None or name in ("c", "bounds")}


def batch_size(arrays: Mapping[str, Any]) -> int:
    """Check the shapes, and return the number of problems."""
    for name, array in arrays.items():
        if array.ndim - AXES[name] not in (0, 1):
            raise ValueError(f"{name} has shape {tuple(array.shape)}, but needs {AXES[name]} or {AXES[name] + 1} axes")
    n = arrays["c"].shape[-1]
    if n == 0:
        raise ValueError("c is empty")
    if tuple(arrays["bounds"].shape[-2:]) not in ((1, 2), (n, 2)):
        shape = tuple(arrays["bounds"].shape)
        raise ValueError(f"bounds has shape {shape}, but needs one pair, or one for each of the {n} entries of c")
    for a, b in (("A_ub", "b_ub"), ("A_eq", "b_eq")):
        if (a in arrays) != (b in arrays):
            raise ValueError(f"{a} and {b} must be given together")
        if a in arrays and tuple(arrays[a].shape[-2:]) != (arrays[b].shape[-1], n):
            raise ValueError(
                f"{a} has shape {tuple(arrays[a].shape)}, but needs a row for each of the {arrays[b].shape[-1]} entries"
                f" of {b} and a column for each of the {n} entries of c"
            )
    counts = {name: array.shape[0] for name, array in arrays.items() if array.ndim > AXES[name] and array.shape[0] != 1}
    first = next(iter(counts), "")
    for name, count in counts.items():
        if count != counts[first]:
            raise ValueError(f"{name} holds {count} problems, but {first} holds {counts[first]}")
    return int(counts.get(first, 1))


def convert(name: str, value: Any, place: Host) -> Any:
    if name == "b_ub":
        return with_infinities(place.floats(value, name), 1, place.xp)
    if name != "bounds":
        return place.floats(value, name)
    pairs = place.floats(as_bounds(value) if gpu_of(value) is None else value, name)
    pairs = with_infinities(pairs, place.floats(np.array([-1.0, 1.0]), name), place.xp)
    return pairs[None, ...] if pairs.ndim == 1 else pairs


def _join(xp: Any, parts: list[Any], axes: int, count: int) -> Any:
    """The inequalities' part above the equalities'."""
    if len(parts) == 1:
        return parts[0]
    parts = [part[0, ...] if part.ndim > axes and part.shape[0] != count else part for part in parts]
    if any(part.ndim > axes for part in parts):
        parts = [xp.broadcast_to(part, (count, *part.shape[-axes:])) for part in parts]
    return xp.concat(parts, axis=-axes)


def _engine_inputs(arrays: Mapping[str, Any], count: int, place: Host) -> dict[str, Any]:
    kinds = [kind for kind in ("_ub", "_eq") if "A" + kind in arrays]
    lowers = [
        place.floats(np.full(arrays["b_ub"].shape[-1], -np.inf), "b_ub") if kind == "_ub" else arrays["b_eq"]
        for kind in kinds
    ]
    nothing = np.empty((0, arrays["c"].shape[-1]))
    return {
        "matrix": _join(place.xp, [arrays["A" + kind] for kind in kinds], 2, count) if kinds else nothing,
        "cost": arrays["c"],
        "column_lower": arrays["bounds"][..., 0],
        "column_upper": arrays["bounds"][..., 1],
        "row_lower": _join(place.xp, lowers, 1, count) if kinds else nothing[:, 0],
        "row_upper": _join(place.xp, [arrays["b" + kind] for kind in kinds], 1, count) if kinds else nothing[:, 0],
    }


def empty_outputs(arrays: Mapping[str, Any], count: int, place: Host) -> dict[str, Any]:
    by_column = (count, arrays["c"].shape[-1])
    by_row = (count, sum(arrays[name].shape[-1] for name in ("b_ub", "b_eq") if name in arrays))
    layout = {
        "status": ((count,), "int8"),
        "objective": ((count,), "float64"),
        "iterations": ((count,), "int64"),
        **dict.fromkeys(("values", "reduced_costs"), (by_column, "float64")),
        **dict.fromkeys(("duals", "slacks"), (by_row, "float64")),
        "column_basis": (by_column, "int8"),
        "row_basis": (by_row, "int8"),
        "confirmations": ((count,), "int8"),
    }
    return {name: place.empty(shape, dtype) for name, (shape, dtype) in layout.items()}


def run_engine(
    arrays: Mapping[str, Any], count: int, options: _core.Options, place: Host
) -> tuple[dict[str, Any], list[str]]:
    """The engine's own outputs, and its warnings."""
    inputs = _engine_inputs(arrays, count, place)
    rows, columns = inputs["matrix"].shape[-2:]
    if place.gpu is None and inputs["matrix"].strides[-2] == 0:  # The engine takes that for a forgotten stride.
        inputs["matrix"] = inputs["matrix"].copy()
    exported = {name: array if isinstance(array, np.ndarray) else place.export(array) for name, array in inputs.items()}
    outputs = empty_outputs(arrays, count, place)
    notes = _core.solve_batch(count, rows, columns, exported, outputs, options, place.gpu)
    return {name: place.adopt(output) for name, output in outputs.items()}, notes


def to_result(arrays: Mapping[str, Any], outputs: dict[str, Any], place: Host) -> OptimizeResult:
    xp = place.xp
    success = outputs["status"] == 0
    solved = bool(xp.all(success))
    if not solved:
        for name in ("objective", "values", "reduced_costs", "duals", "slacks"):
            outputs[name] = xp.where(success if name == "objective" else success[:, None], outputs[name], np.nan)
    x, prices, slacks, duals = (outputs[name] for name in ("values", "reduced_costs", "slacks", "duals"))
    split = arrays["b_ub"].shape[-1] if "b_ub" in arrays else 0
    bounds = arrays["bounds"] + 0.0  # The caller may change its own before the lazy fields are read.

    def marginals(status: int) -> Any:
        return prices * (outputs["column_basis"] == status) + 0.0

    result = OptimizeResult(
        message=OUTCOMES[0][1] if solved else "Some problems have no optimum; see status.",
        success=success,
        status=place.look_up(tuple(status for status, _ in OUTCOMES), outputs["status"]),
        fun=outputs["objective"],
        x=x,
        nit=outputs["iterations"],
        slack=slacks[:, :split],
        con=slacks[:, split:],
        lower=_Lazy(residual=lambda: x - bounds[..., 0], marginals=lambda: marginals(1)),
        upper=_Lazy(residual=lambda: bounds[..., 1] - x, marginals=lambda: marginals(2)),
        ineqlin=OptimizeResult(residual=slacks[:, :split], marginals=duals[:, :split]),
        eqlin=OptimizeResult(residual=slacks[:, split:], marginals=duals[:, split:]),
        basis=Basis(outputs["column_basis"], outputs["row_basis"]),
        confirmation=outputs["confirmations"],
    )
    if not solved and bool(xp.any(outputs["status"] == _INVALID)):
        problem = int(xp.argmax(xp.astype(outputs["status"] == _INVALID, xp.int8)))
        error = InvalidBatchError(f"in problem {problem}, {_fault_in(problem, arrays, place)}")
        error.result = result
        raise error
    return result


def _fault_in(problem: int, arrays: Mapping[str, Any], place: Host) -> str | None:
    own = {name: a[min(problem, a.shape[0] - 1), ...] if a.ndim > AXES[name] else a for name, a in arrays.items()}
    return value_fault({name: np.array(a.tolist() if place.gpu is not None else a) for name, a in own.items()})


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
) -> OptimizeResult:
    """linprog for a batch: any argument may have a leading axis of problems, and one without is shared.

    Each field of the result has that axis, with NaN for a problem that has no optimum. If any argument is a CUDA array
    (CuPy, PyTorch, JAX), the batch is solved on its GPU, and the fields are arrays of the same library there.
    """
    if callback is not None:
        raise ValueError("callback is for single problems")
    parsed = parse_scipy(method, options, x0, integrality)
    given = by_name(c, A_ub, b_ub, A_eq, b_eq, bounds)
    place = place_of(given)
    arrays = {name: convert(name, value, place) for name, value in given.items()}
    outputs, notes = run_engine(arrays, batch_size(arrays), parsed, place)
    pass_on(notes)
    return to_result(arrays, outputs, place)
