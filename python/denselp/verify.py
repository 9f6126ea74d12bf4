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
    """The rows and bounds that an infeasible result shows cannot all hold.

    `irreducible` shrinks them until each is needed, which takes a solve for each. `options` limit those solves.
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
