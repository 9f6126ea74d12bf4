"""denselp for CVXPY: problem.solve(solver="DENSELP"). Further keywords are the options of denselp.solve."""

from copy import copy
from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import defines, utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from ._arrays import with_infinities
from ._bound_rows import BoundRows
from ._options import parse
from ._warm import WarmStarts
from .model import Model
from .results import Result

_STATUSES = {
    "optimal": settings.OPTIMAL,
    "infeasible": settings.INFEASIBLE,
    "unbounded": settings.UNBOUNDED,
    **dict.fromkeys(("iteration_limit", "time_limit", "node_limit"), settings.USER_LIMIT),
}
_FEASIBLE = parse({}).tolerance


class DenseLP(ConicSolver):  # type: ignore[misc]
    """denselp as a solver of CVXPY. Importing this module also registers it under the name ``"DENSELP"``.

    Parameters
    ----------
    **options
        Any of the :doc:`options </docs/options>`, for every solve with this object. CVXPY keeps the keyword ``method``
        of ``problem.solve`` for itself, so give it here, or there as ``simplex_method``.

    Examples
    --------
    >>> import cvxpy as cp, denselp.cvxpy
    >>> x = cp.Variable(2, nonneg=True)
    >>> problem = cp.Problem(cp.Maximize(x[0] + 2 * x[1]), [cp.sum(x) <= 4])
    >>> float(problem.solve(solver=denselp.cvxpy.DenseLP(method="dual")))
    8.0
    """

    MIP_CAPABLE = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS
    # For a solver that takes bounds, CVXPY 1.9 derives some for its auxiliary variables, and wrong ones where 0 times
    # infinity arises, as in pos(1 - multiply(y, X @ w)). So it is asked for rows, and apply() makes bounds of them.
    BOUNDED_VARIABLES = False

    def __init__(self, **options: Any) -> None:
        super().__init__()
        parse(options)
        self.options = options

    def name(self) -> str:
        """The name under which CVXPY reports it."""
        return "DENSELP"

    def import_solver(self) -> None:
        """It is imported already."""

    def cite(self, data: Any) -> str:
        """A BibTeX entry."""
        return "@misc{denselp, title = {denselp: a dense-tableau simplex solver for linear programs}}"

    def can_solve(self, problem_form: Any) -> bool:
        """CVXPY's own refusal names no cause. It asks unbidden only about integer programs, which get its answer."""
        if super().can_solve(problem_form):
            return True
        if problem_form.is_mixed_integer():
            return False
        cause = "a quadratic objective" if problem_form.has_quadratic_objective() else "a nonlinear term"
        raise SolverError(
            f"DENSELP solves linear programs, but this problem has {cause}; try a solver such as CLARABEL"
        )

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """CVXPY's conic form, with the bounds and the integer variables."""
        data, inverse_data = super().apply(problem)
        dims = data[self.DIMS] = copy(data[self.DIMS])
        rows = inverse_data["bound_rows"] = BoundRows(data[settings.A], data[settings.B], dims.zero)
        data[settings.A], data[settings.B] = rows.matrix, data[settings.B][rows.kept]
        dims.nonneg = len(data[settings.B]) - dims.zero
        data["lower_bounds"], data["upper_bounds"] = rows.lower, rows.upper
        data[settings.OFFSET] = float(inverse_data[settings.OFFSET])  # The gap is measured on the objective with it.
        data[settings.BOOL_IDX] = [int(index[0]) for index in problem.x.boolean_idx]
        data[settings.INT_IDX] = [int(index[0]) for index in problem.x.integer_idx]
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
        sides, n = data[settings.B], len(data[settings.C])
        lower, upper = data["lower_bounds"].copy(), data["upper_bounds"].copy()
        binary = data[settings.BOOL_IDX]
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        integer = np.zeros(n, bool)
        integer[binary + data[settings.INT_IDX]] = True
        equal = np.arange(len(sides)) < data[self.DIMS].zero
        model = Model(
            data[settings.A],
            data[settings.C],
            column_lower=lower,
            column_upper=upper,
            row_lower=np.where(equal, sides, -np.inf),
            row_upper=np.where(equal, sides, with_infinities(sides, 1)),
            integer=integer,
            offset=data[settings.OFFSET],
        )
        options = {"disp": verbose} | self.options
        options |= {
            name.removeprefix("simplex_"): value for name, value in solver_opts.items() if name != "use_quad_obj"
        }
        starts = WarmStarts() if solver_cache is None else solver_cache.setdefault(self.name(), WarmStarts())
        return starts.solve(model, warm_start, options)

    def invert(self, result: Result, inverse_data: Any) -> Solution:
        """An infeasible problem's duals are its Farkas certificate. An integer program has none."""
        facts = {
            settings.SOLVE_TIME: result.seconds,
            settings.NUM_ITERS: result.iterations,
            settings.EXTRA_STATS: result,
        }
        status = _STATUSES.get(result.status, settings.SOLVER_ERROR)
        multipliers = result.ray if status == settings.INFEASIBLE else result.duals
        duals = {}
        if multipliers is not None and result.search is None and status in (settings.OPTIMAL, settings.INFEASIBLE):
            rows = inverse_data["bound_rows"]
            reduced_costs = -(rows.matrix.T @ multipliers) if status == settings.INFEASIBLE else result.reduced_costs
            multipliers = rows.all_multipliers(multipliers, reduced_costs)
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            duals = utilities.get_dual_values(0.0 - multipliers, utilities.extract_dual_value, constraints)
        if status not in (settings.OPTIMAL, settings.USER_LIMIT):
            solution = failure_solution(status, facts)
            solution.dual_vars = duals
            return solution
        # At a limit, the point where the solve stood is a solution only if it is feasible.
        primal_residual = result.residuals.primal if result.residuals else np.inf
        feasible = result.search.has_solution if result.search else primal_residual <= _FEASIBLE
        unknown = 0 if status == settings.OPTIMAL or feasible else np.nan
        values = {inverse_data[self.VAR_ID]: result.values + unknown}
        return Solution(status, result.objective + unknown, values, duals, facts)


# CVXPY has no public way to add a name. It goes last in each list, and CVXPY's own choice of a solver is unchanged.
if "DENSELP" not in defines.SOLVER_MAP_CONIC:
    defines.SOLVER_MAP_CONIC["DENSELP"] = DenseLP()
    for _names in ("CONIC_SOLVERS", "MI_SOLVERS", "INSTALLED_SOLVERS", "INSTALLED_CONIC_SOLVERS"):
        getattr(defines, _names).append("DENSELP")
