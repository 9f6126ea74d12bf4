"""denselp for PuLP 3 and 4: problem.solve(DenseLP()), or pulp.getSolver("DenseLP") once this is imported."""

import math
from pathlib import Path
from typing import Any

import pulp

from ._expressions import build_model
from ._options import parse
from ._warm import WarmStarts
from .model import Model
from .results import Result

_IS_PULP_4 = hasattr(pulp, "LpSolveStats")
_STATUSES = {
    "optimal": "Optimal",
    "infeasible": "Infeasible",
    "unbounded": "Unbounded",
    "iteration_limit": "IterationLimit",
    "time_limit": "TimeLimit",
    "node_limit": "NodeLimit",
    "numerical_trouble": "NumericalError",
}
_RENAMED = {"gapRel": "gap", "maxNodes": "node_limit"}
# denselp writes no temporary files, and has no use for the rest: an answer within gapRel is good enough.
_PULP_ONLY = ("warmStart", "logPath", "keepFiles", "gapAbs", "options", "path", "timeMode", "maxMemory")


def _own_options(given: dict[str, Any]) -> dict[str, Any]:
    return {_RENAMED.get(name, name): value for name, value in given.items() if name not in _PULP_ONLY}


def _model(lp: pulp.LpProblem, variables: list[Any], constraints: list[Any], mip: bool) -> Model:
    key = (lambda variable: variable.id) if _IS_PULP_4 else id
    column_of = {key(variable): j for j, variable in enumerate(variables)}
    objective, *rows = (
        [(column_of[key(variable)], coefficient) for variable, coefficient in expression.items()]
        for expression in (lp.objective, *constraints)
    )
    sides = [
        (
            None if c.sense == pulp.LpConstraintLE else -c.constant,
            None if c.sense == pulp.LpConstraintGE else -c.constant,
        )
        for c in constraints
    ]
    bounds = [(variable.lowBound, variable.upBound) for variable in variables]
    integer = [mip and variable.cat != pulp.LpContinuous for variable in variables]
    return build_model(
        objective, rows, sides, bounds, integer, lp.sense == pulp.LpMaximize, float(lp.objective.constant)
    )


class DenseLP(pulp.LpSolver):  # type: ignore[misc]
    """denselp as a solver of PuLP. An integer program gets no duals or reduced costs.

    Parameters
    ----------
    mip : bool, default True
        If it is false, integer variables are relaxed.
    msg : bool, default False
        Whether the progress is printed.
    timeLimit : float, optional
        The seconds after which the solve stops.
    **options
        PuLP's ``threads``, ``gapRel``, ``maxNodes``, ``logPath`` and ``warmStart``, or any of denselp's
        :doc:`options </docs/options>`. With ``warmStart``, a linear program starts from this solver's last basis.

    Examples
    --------
    >>> import pulp, denselp.pulp
    >>> problem = pulp.LpProblem("small", pulp.LpMaximize)
    >>> x = problem.add_variable("x", 0, 3)
    >>> problem += 2 * x
    >>> _ = problem.solve(denselp.pulp.DenseLP())
    >>> x.varValue
    3.0
    """

    name = "DenseLP"

    def __init__(self, mip: bool = True, msg: bool = False, timeLimit: float | None = None, **options: Any) -> None:
        parse(_own_options(options))
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **options)
        self._starts = WarmStarts()

    def available(self) -> bool:
        """It always is."""
        return True

    def copy(self) -> "DenseLP":
        """A solver with the same options."""
        return DenseLP(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: pulp.LpProblem, **_: Any) -> Any:
        """What problem.solve calls. It returns the status in PuLP 3, and the statistics in PuLP 4."""
        started = pulp.apis.core.clocks() if _IS_PULP_4 else None
        if lp.has_sos() if hasattr(lp, "has_sos") else lp.sos1 or lp.sos2:
            raise pulp.PulpSolverError("this problem has SOS constraints, which denselp does not support")
        if _IS_PULP_4:
            lp.checkDuplicateVars()
        variables = lp.variables()
        constraints = lp.constraints() if callable(lp.constraints) else list(lp.constraints.values())
        options = {"time_limit": self.timeLimit, "disp": self.msg} | _own_options(self.optionsDict)
        model = _model(lp, variables, constraints, bool(self.mip))
        result = self._starts.solve(model, bool(self.optionsDict.get("warmStart")), options)
        if path := self.optionsDict.get("logPath"):
            Path(path).write_text(f"denselp: {result.status} after {result.iterations} iterations\n")

        search = result.search
        solved = result.status == "optimal" or (search is not None and search.has_solution and result.ray is None)
        _assign(result, variables, constraints, solved)
        if _IS_PULP_4:
            status = pulp.LpSolveStatus[_STATUSES[result.status]]
            bound = search.bound if search and math.isfinite(search.bound) else None
            return self.buildStats(lp, status, solved, start=started, best_bound=bound)
        if result.status in ("optimal", "infeasible", "unbounded"):
            lp.assignStatus(*(getattr(pulp, kind + _STATUSES[result.status]) for kind in ("LpStatus", "LpSolution")))
        elif solved:  # As PuLP's own solvers report a limit with a solution.
            lp.assignStatus(pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible)
        else:
            lp.assignStatus(pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)
        return int(lp.status)


def _assign(result: Result, variables: list[Any], constraints: list[Any], solved: bool) -> None:
    priced = solved and result.search is None
    for variable, value, price in zip(variables, result.values.tolist(), result.reduced_costs.tolist(), strict=True):
        variable.varValue = value if solved else None
        variable.dj = price if priced else None
    for row, activity, price in zip(constraints, result.activities.tolist(), result.duals.tolist(), strict=True):
        row.slack = -float(row.constant) - activity if solved else None
        row.pi = price if priced else None


pulp.apis._all_solvers.append(DenseLP)
