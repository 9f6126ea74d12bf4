"""The result of a batch, from the engine's outputs to SciPy's form."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ._batch_arguments import shape_of
from ._options import OUTCOMES
from ._place import Host
from .results import Basis

# The engine's outputs that each field of the result needs, beyond the status, the objective and the iterations.
_NEEDS = {
    **dict.fromkeys(("status", "success", "message", "fun", "nit"), ()),
    **dict.fromkeys(("x", "point"), ("values",)),
    **dict.fromkeys(("slack", "con"), ("slacks",)),
    **dict.fromkeys(("lower", "upper"), ("values", "reduced_costs", "column_basis")),
    **dict.fromkeys(("ineqlin", "eqlin"), ("slacks", "duals")),
    "basis": ("column_basis", "row_basis"),
    "confirmation": ("confirmations",),
    "ray": ("rays",),
}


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


def chosen_fields(outputs: Iterable[str] | None) -> set[str]:
    chosen = set(_NEEDS) if outputs is None else {outputs} if isinstance(outputs, str) else set(outputs)
    for name in sorted(chosen - set(_NEEDS))[:1]:
        raise ValueError(f"outputs holds {name!r}, but the fields are {', '.join(_NEEDS)}")
    return chosen | {"status", "success", "message"}


def empty_outputs(arrays: Mapping[str, Any], count: int, place: Host, fields: set[str]) -> dict[str, Any]:
    m, n = shape_of(arrays)
    layout = {
        "status": ((count,), "int8"),
        "objective": ((count,), "float64"),
        "iterations": ((count,), "int64"),
        **dict.fromkeys(("values", "reduced_costs"), ((count, n), "float64")),
        **dict.fromkeys(("duals", "slacks"), ((count, m), "float64")),
        "column_basis": ((count, n), "int8"),
        "row_basis": ((count, m), "int8"),
        "confirmations": ((count,), "int8"),
        "rays": ((count, max(m, n)), "float64"),
    }
    needed = {"status", "objective", "iterations"}.union(*(_NEEDS[field] for field in fields))
    names = [name for name in layout if name in needed]
    empty = place.empty([layout[name][0] for name in names], [layout[name][1] for name in names])
    return dict(zip(names, empty, strict=True))


def _rays(outputs: Mapping[str, Any], shape: tuple[int, int], place: Host, solved: bool) -> Any:
    """The engine writes only the entries of the rays that exist."""
    rays = outputs["rays"]
    if solved and place.gpu is None:
        return np.broadcast_to(np.nan, rays.shape)
    positions = place.floats(np.arange(max(shape)), "positions")
    found = np.nan
    for status, length in zip((1, 2), shape, strict=True):
        found = place.xp.where((outputs["status"] == status)[:, None] & (positions < length), rays, found)
    return found


def to_result(arrays: Mapping[str, Any], outputs: dict[str, Any], place: Host, fields: set[str]) -> OptimizeResult:
    xp = place.xp
    success = outputs["status"] == 0
    solved = bool(xp.all(success))
    known = dict(outputs)
    for name in () if solved else outputs.keys() & {"objective", "values", "reduced_costs", "duals", "slacks"}:
        known[name] = xp.where(success if name == "objective" else success[:, None], outputs[name], np.nan)
    split = arrays["b_ub"].shape[-1] if "b_ub" in arrays else 0
    # The caller may change its own bounds before the lazy fields are read.
    bounds = arrays["bounds"] + 0.0 if fields & {"lower", "upper"} else None

    def of_bounds(side: int) -> _Lazy:
        def residual() -> Any:
            with place.selected():
                assert bounds is not None
                return bounds[..., 1] - known["values"] if side else known["values"] - bounds[..., 0]

        def marginals() -> Any:
            with place.selected():
                return known["reduced_costs"] * (known["column_basis"] == 1 + side) + 0.0

        return _Lazy(residual=residual, marginals=marginals)

    def of_rows(rows: slice) -> OptimizeResult:
        return OptimizeResult(residual=known["slacks"][:, rows], marginals=known["duals"][:, rows])

    makers: dict[str, Callable[[], Any]] = {
        "message": lambda: OUTCOMES[0][2] if solved else "Some problems have no optimum; see status.",
        "success": lambda: success,
        "status": lambda: place.look_up(tuple(status for _, status, _ in OUTCOMES), outputs["status"]),
        "fun": lambda: known["objective"],
        "x": lambda: known["values"],
        "nit": lambda: outputs["iterations"],
        "slack": lambda: known["slacks"][:, :split],
        "con": lambda: known["slacks"][:, split:],
        "lower": lambda: of_bounds(0),
        "upper": lambda: of_bounds(1),
        "ineqlin": lambda: of_rows(slice(split)),
        "eqlin": lambda: of_rows(slice(split, None)),
        "basis": lambda: Basis(outputs["column_basis"], outputs["row_basis"]),
        "confirmation": lambda: outputs["confirmations"],
        "ray": lambda: _rays(outputs, shape_of(arrays), place, solved),
        "point": lambda: outputs["values"],
    }
    return OptimizeResult({name: make() for name, make in makers.items() if name in fields})


def only_member(batch: OptimizeResult, code: int, shape: tuple[int, int]) -> OptimizeResult:
    """The result of a batch of one, as linprog gives it."""
    _, status, message = OUTCOMES[code]

    def first(array: Any) -> Any:
        return array[0, ...] if status == 0 else None

    return OptimizeResult(
        message=message,
        success=status == 0,
        status=status,
        fun=batch.fun.tolist()[0] if status == 0 else None,
        nit=batch.nit.tolist()[0],
        **{name: first(batch[name]) for name in ("x", "slack", "con")},
        **{
            name: OptimizeResult({part: first(array) for part, array in batch[name].items()})
            for name in ("lower", "upper", "ineqlin", "eqlin")
        },
        crossover_nit=0,
        basis=Basis(*(statuses[0, ...] for statuses in batch.basis)),
        ray=batch.ray[0, : shape[code - 1]] if code in (1, 2) else None,
        point=batch.point[0, ...],
        confirmation=("checked", "exact", "extended", "suspect")[batch.confirmation.tolist()[0]],
        exact=None,
        stages=[],
    )
