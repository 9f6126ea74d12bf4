"""The solver's options and statuses, under their own names and under SciPy's."""

import operator
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from scipy.optimize import OptimizeWarning

from . import _core

_Result = TypeVar("_Result")

_CHOICES = ("backend", "method", "pricing", "presolve", "start", "tableau")
_COUNTS = ("threads", "device", "iteration_limit", "node_limit")
_FLAGS = ("exact", "disp")
_NAMES = (*_CHOICES, *_COUNTS, *_FLAGS, "devices", "tolerance", "time_limit", "smallest_gpu_job", "gap", "node_memory")
_SCIPY_NAMES = {"maxiter": "iteration_limit", "mip_rel_gap": "gap", "mip_max_nodes": "node_limit"}
_SCIPY_METHODS = ("highs", "highs-ds", "highs-ipm", "simplex", "revised simplex", "interior-point")
_SCIPY_TOLERANCES = ("tol", "primal_feasibility_tolerance", "dual_feasibility_tolerance")
# These tune SciPy's own methods, and do not change the answer.
_SCIPY_TUNING = (
    *("autoscale", "rr", "rr_method", "sparse", "bland"),
    *("simplex_dual_edge_weight_strategy", "ipm_optimality_tolerance"),
)
_DEFAULTS = _core.Options()

# By denselp's status: its name, SciPy's status, and the message for that.
OUTCOMES = (
    ("optimal", 0, "Optimization terminated successfully."),
    ("infeasible", 2, "The problem is infeasible."),
    ("unbounded", 3, "The problem is unbounded."),
    ("iteration_limit", 1, "Iteration limit reached."),
    ("time_limit", 1, "Time limit reached."),
    ("interrupted", 1, "The solve was interrupted."),
    ("numerical_trouble", 4, "Numerical trouble: no answer passed the check."),
    ("invalid_input", 4, "The problem holds a NaN or an infinite coefficient."),
    ("node_limit", 1, "Node limit reached."),
)


def parse(options: Mapping[str, Any]) -> _core.Options:
    parsed = _core.Options()
    for name, value in options.items():
        if name not in _NAMES:
            raise TypeError(f"{name!r} is not an option")
        if value is not None:
            _set(parsed, name, value)
    return parsed


def _set(parsed: _core.Options, name: str, value: Any) -> None:
    if name == "presolve" and isinstance(value, bool | np.bool_ | int):  # As SciPy has it.
        value = "auto" if value else "off"
    if name in _FLAGS:
        setattr(parsed, name, bool(value))
        return
    if name in _CHOICES:
        setattr(parsed, name, str(value))
        return
    try:
        if name == "devices":
            parsed.devices = [operator.index(device) for device in value]
        elif name in _COUNTS:
            setattr(parsed, name, int(value) if isinstance(value, float) and value % 1 == 0 else operator.index(value))
        else:
            setattr(parsed, name, float(value))
    except (TypeError, ValueError):
        kind = "a list of GPU numbers" if name == "devices" else "a whole number" if name in _COUNTS else "a number"
        raise ValueError(f"{name} is {value!r}, but must be {kind} within range") from None


def parse_scipy(method: str, options: Mapping[str, Any] | None, x0: Any) -> _core.Options:
    """The arguments of linprog that are not the problem."""
    if x0 is not None:
        warnings.warn("x0 is ignored; denselp.Solver starts from a basis", OptimizeWarning, stacklevel=3)
    if not options and method == "highs":
        return _DEFAULTS
    parsed = _core.Options()
    if str(method).lower() not in _SCIPY_METHODS:
        _set(parsed, "method", method)
    tolerances = []
    for name, value in (options or {}).items():
        if value is None or name in _SCIPY_TUNING:
            continue
        if name == "tolerance" or name in _SCIPY_TOLERANCES:
            _set(parsed, "tolerance", value)
            tolerances.append(parsed.tolerance)
            parsed.tolerance = min(tolerances)
        elif name in _NAMES or name in _SCIPY_NAMES:
            _set(parsed, _SCIPY_NAMES.get(name, name), value)
        else:
            warnings.warn(f"Unknown solver option: {name}", OptimizeWarning, stacklevel=3)
    return parsed


def pass_on(messages: Iterable[str], depth: int = 0) -> None:
    """Raise the engine's warnings at the user's call, which is `depth` calls above that of the caller."""
    for message in messages:
        warnings.warn(message, RuntimeWarning, stacklevel=3 + depth)


def carrying(raised: BaseException | None, result: _Result) -> _Result:
    """The result, unless a signal handler raised an exception meanwhile. Then that is raised, with it as `result`."""
    if raised is not None:
        vars(raised)["result"] = result
        raise raised
    return result
