"""denselp for CVXPY: problem.solve(solver=DenseLP()). Further keywords are the options of denselp.solve."""

from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from .model import Model, Result
from .solver import solve

_FAILURES = {"infeasible": settings.INFEASIBLE, "unbounded": settings.UNBOUNDED}


class DenseLP(ConicSolver):  # type: ignore[misc]
    MIP_CAPABLE = False
    BOUNDED_VARIABLES = True

    def name(self) -> str:
        return "DENSELP"

    def import_solver(self) -> None:
        """It is imported already."""

    def cite(self, data: Any) -> str:
        return "@misc{denselp, title = {denselp: a dense-tableau simplex solver for linear programs}}"

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse_data = super().apply(problem)
        data["bounds"] = problem.lower_bounds, problem.upper_bounds
        return data, inverse_data

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: Any = None,
    ) -> Result:
        """CVXPY's form is A x + s = b, where s is zero in the first rows and non-negative in the rest."""
        sides = data[settings.B]
        lower, upper = data["bounds"]
        model = Model(
            data[settings.A],
            data[settings.C],
            column_lower=-np.inf if lower is None else lower,
            column_upper=np.inf if upper is None else upper,
            row_lower=np.where(np.arange(len(sides)) < data[self.DIMS].zero, sides, -np.inf),
            row_upper=sides,
        )
        result = solve(model, **{name: value for name, value in solver_opts.items() if name != "use_quad_obj"})
        if verbose:
            print(f"denselp: {result.status} after {result.iterations} iterations")
        return result

    def invert(self, result: Result, inverse_data: Any) -> Solution:
        facts = {
            settings.SOLVE_TIME: result.seconds,
            settings.NUM_ITERS: result.iterations,
            settings.EXTRA_STATS: result,
        }
        if result.status != "optimal":
            return failure_solution(_FAILURES.get(result.status, settings.SOLVER_ERROR), facts)
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        duals = utilities.get_dual_values(0.0 - result.duals, utilities.extract_dual_value, constraints)
        objective = result.objective + inverse_data[settings.OFFSET]
        return Solution(settings.OPTIMAL, objective, {inverse_data[self.VAR_ID]: result.values}, duals, facts)
