"""Check an answer, or explain why a model has none."""

from typing import Any

import numpy as np

from . import _core
from ._arrays import as_vector
from ._options import parse
from .model import Model, to_fields
from .results import Conflict, ConflictMember, Residuals, Result, Verdict


def check(model: Model, result: Result, tolerance: float = 1e-7) -> Verdict:
    """Verify an optimum or a ray on the model's own data, whoever found it.

    Of an integer solution it verifies that it is feasible with its integers rounded, and has that objective.

    Parameters
    ----------
    model : Model
        The model.
    result : Result
        The answer. Its status, objective, values, duals, ray and basis are read.
    tolerance : float, default 1e-7
        The largest relative error that is accepted.

    Returns
    -------
    Verdict
        It is true if the answer holds.

    Raises
    ------
    InputError
        If the result's vectors do not fit the model.

    Examples
    --------
    >>> model = denselp.Model([[1, 1]], [1, 2], row_upper=4, maximize=True)
    >>> result = denselp.solve(model)
    >>> denselp.check(model, result).passed
    True
    >>> result.values[0] = 1
    >>> denselp.check(model, result).passed
    False
    """
    columns, rows = (np.asarray(statuses).tolist() for statuses in result.basis)
    vectors = {"values": result.values, "duals": result.duals, "ray": () if result.ray is None else result.ray}
    answer = {name: as_vector(vector, name) for name, vector in vectors.items()} | {
        "status": result.status,
        "objective": result.objective,
        "columns": columns,
        "rows": rows,
        "has_solution": result.search is not None and result.search.has_solution,
    }
    passed, residuals, reason = _core.check(to_fields(model), answer, tolerance)
    return Verdict(passed, Residuals(*residuals), reason)


def find_conflict(model: Model, result: Result, *, irreducible: bool = False, **options: Any) -> Conflict:
    """Name the rows and the bounds of an infeasible model that cannot all hold.

    Parameters
    ----------
    model : Model
        The model.
    result : Result
        Its result, whose Farkas ray gives the conflict.
    irreducible : bool, default False
        Whether to shrink the conflict until each member is needed, which takes a solve for each.
    **options
        The :doc:`options </docs/options>` for those solves.

    Returns
    -------
    Conflict
        The bounds, with their multipliers.

    Raises
    ------
    ValueError
        If the result is not infeasible, or only its integers make it so.

    Examples
    --------
    >>> model = denselp.Model([[1, 1], [1, -1]], [0, 0], row_lower=[5, -9], column_upper=2)
    >>> conflict = denselp.find_conflict(model, denselp.solve(model), irreducible=True)
    >>> [(member.kind, member.position, member.side) for member in conflict.members]
    [('row', 0, 'lower'), ('column', 0, 'upper'), ('column', 1, 'upper')]
    """
    if result.status != "infeasible" or (result.ray is None and result.search is not None):
        raise ValueError("a conflict needs an infeasible result, whose relaxation is infeasible too")
    ray = as_vector(() if result.ray is None else result.ray, "ray")
    members, shrunk = _core.conflict(to_fields(model), ray, irreducible, parse(options))
    n = len(model.cost)
    return Conflict(
        [
            ConflictMember(
                "column" if k < n else "row",
                k if k < n else k - n,
                "lower" if multiplier > 0 else "upper",
                bound,
                multiplier,
            )
            for k, bound, multiplier in members
        ],
        shrunk,
    )
