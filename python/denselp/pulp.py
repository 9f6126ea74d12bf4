"""denselp for PuLP: problem.solve(DenseLP())."""

from typing import Any

import numpy as np
import pulp

from ._options import parse
from .model import Model
from .solver import solve

_STATUSES = {
    "optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    "infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
}


class DenseLP(pulp.LpSolver):  # type: ignore[misc]
    """With mip=False, integer variables are relaxed. Further options are those of denselp.solve."""

    name = "DenseLP"

    def __init__(self, mip: bool = True, msg: bool = False, timeLimit: float | None = None, **options: Any) -> None:
        parse(options)
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **options)

    def available(self) -> bool:
        return True

    def copy(self) -> "DenseLP":
        return DenseLP(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: pulp.LpProblem, **_: Any) -> int:
        if lp.sos1 or lp.sos2:
            raise pulp.PulpSolverError("denselp solves linear programs only, and this problem has SOS constraints")
        if self.mip and lp.isMIP():
            raise pulp.PulpSolverError("denselp solves linear programs only; DenseLP(mip=False) solves the relaxation")
        variables = lp.variables()
        constraints = lp.constraints() if callable(lp.constraints) else list(lp.constraints.values())
        column_of = {id(variable): j for j, variable in enumerate(variables)}
        coefficients = np.zeros((1 + len(constraints), len(variables)))
        for line, expression in zip(coefficients, [lp.objective, *constraints], strict=True):
            for variable, coefficient in expression.items():
                line[column_of[id(variable)]] = coefficient
        model = Model(
            coefficients[1:],
            coefficients[0],
            column_lower=[-np.inf if v.lowBound is None else v.lowBound for v in variables],
            column_upper=[np.inf if v.upBound is None else v.upBound for v in variables],
            row_lower=[-np.inf if c.sense == pulp.LpConstraintLE else -c.constant for c in constraints],
            row_upper=[np.inf if c.sense == pulp.LpConstraintGE else -c.constant for c in constraints],
            maximize=lp.sense == pulp.LpMaximize,
        )
        result = solve(model, **{"time_limit": self.timeLimit} | self.optionsDict)
        if self.msg:
            print(f"denselp: {result.status} after {result.iterations} iterations")

        optimal = result.status == "optimal"
        for variable, value, price in zip(variables, result.values, result.reduced_costs, strict=True):
            variable.varValue, variable.dj = (float(value), float(price)) if optimal else (None, None)
        for row, activity, price in zip(constraints, result.activities, result.duals, strict=True):
            row.slack, row.pi = (float(-row.constant - activity), float(price)) if optimal else (None, None)
        lp.assignStatus(*_STATUSES.get(result.status, (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound)))
        return int(lp.status)
