"""scipy.optimize.milp, on denselp."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult

from . import _core
from ._arrays import any_single, as_floats, as_integer_flags, with_infinities
from ._options import OUTCOMES, carrying, parse_scipy, pass_on
from .model import Model, to_fields

_OUTCOME_OF = {name: (status, message) for name, status, message in OUTCOMES}


def _as_constraints(given: Any) -> list[LinearConstraint]:
    """Three entries may be the arguments of one constraint, or three constraints."""
    if isinstance(given, LinearConstraint):
        return [given]
    try:
        members = [] if given is None else list(given)
        if len(members) == 3 and not any(isinstance(member, LinearConstraint) for member in members):
            try:
                return [LinearConstraint(*members)]
            except (TypeError, ValueError):
                pass
        return [one if isinstance(one, LinearConstraint) else LinearConstraint(*one) for one in members]
    except (TypeError, ValueError) as error:
        raise ValueError(f"constraints must be a LinearConstraint, its arguments, or several such: {error}") from None


def _model(c: Any, integrality: Any, bounds: Any, constraints: Any) -> Model:
    if c is None or sp.issparse(c) or np.ndim(c) > 1 or np.size(c) == 0:
        raise ValueError("c must be a dense vector with at least one entry")
    cost = np.atleast_1d(as_floats(c, "c"))
    try:
        box = bounds if isinstance(bounds, Bounds) else Bounds(0, np.inf) if bounds is None else Bounds(*bounds)
        lower, upper = (np.broadcast_to(as_floats(side, "bounds"), cost.shape) for side in (box.lb, box.ub))
    except (TypeError, ValueError) as error:
        raise ValueError(f"bounds must be a Bounds, or its arguments, for {len(cost)} variables: {error}") from None
    blocks = _as_constraints(constraints)
    for k, block in enumerate(blocks):
        if block.A.shape[1] != len(cost):
            raise ValueError(f"constraint {k} has {block.A.shape[1]} columns, but c has {len(cost)} entries")
    matrices = [np.empty((0, len(cost))), *(block.A for block in blocks)]
    sparse = any(map(sp.issparse, matrices))
    single = any_single(box.lb, box.ub, constraints, *matrices)
    return Model(
        sp.vstack([sp.csr_array(matrix) for matrix in matrices]) if sparse else np.vstack(matrices),
        cost,
        column_lower=with_infinities(lower, -1),
        column_upper=with_infinities(upper, 1),
        row_lower=with_infinities(np.concatenate([[], *(block.lb for block in blocks)]), -1),
        row_upper=with_infinities(np.concatenate([[], *(block.ub for block in blocks)]), 1),
        integer=as_integer_flags(integrality, len(cost), "integrality"),
        precision="single" if single else "double",
    )


def milp(
    c: ArrayLike,
    *,
    integrality: ArrayLike | None = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
) -> OptimizeResult:
    """Minimise ``c @ x`` subject to linear constraints and bounds, with some variables restricted to whole numbers.

    It takes the place of :func:`scipy.optimize.milp`, for :doc:`small integer programs </docs/integer-programs>`.

    Parameters
    ----------
    c : array_like, shape (n,)
        The costs.
    integrality : array_like of shape (n,) or int, optional
        1 for a variable that must be a whole number, and 0 for a continuous one, which is the default.
    bounds : scipy.optimize.Bounds or pair, optional
        The lower and the upper bounds. By default the variables are non-negative.
    constraints : scipy.optimize.LinearConstraint, tuple or sequence of them, optional
        A tuple ``(A, lb, ub)`` stands for ``lb <= A @ x <= ub``.
    options : dict, optional
        Any of the :doc:`options </docs/options>`, under denselp's names or SciPy's.

    Returns
    -------
    scipy.optimize.OptimizeResult
        It has ``status``, ``success``, ``message``, ``x``, ``fun``, ``stages``, ``mip_dual_bound``, ``mip_gap`` and
        ``mip_node_count``, as for :func:`linprog`. After a limit, ``x`` is the best checked solution so far, or None.

    Raises
    ------
    ValueError
        If the shapes do not fit, a coefficient is not finite, or a variable is semi-continuous.
    KeyboardInterrupt
        After Ctrl-C. Its ``result`` has what was found so far.

    Examples
    --------
    >>> denselp.milp([-1, -2], integrality=1, constraints=([[2, 3]], 0, 8)).x
    array([1., 2.])
    """
    parsed = parse_scipy("highs", options, None)
    result, notes, raised = _core.solve(to_fields(_model(c, integrality, bounds, constraints)), parsed)
    pass_on(notes)
    status, message = _OUTCOME_OF[result.status]
    search = result.search
    solved = status == 0 or (status != 3 and search is not None and search.has_solution)
    if parsed.disp:
        print(message + (f" Objective: {result.objective:.12g}." if solved else ""))
    bound, gap, nodes = search[1:] if search and status not in (2, 3) else (None, None, None)
    answer = OptimizeResult(
        message=message,
        success=status == 0,
        status=status,
        fun=result.objective if solved else None,
        x=result.values if solved else None,
        mip_node_count=nodes,
        mip_dual_bound=bound,
        mip_gap=gap,
        stages=result.stages,
    )
    return carrying(raised, answer)
