"""denselp for Pyomo: once this is imported, SolverFactory("denselp").solve(model)."""

from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo
import pyomo.kernel as pmo
from pyomo.common import enums
from pyomo.common.collections import Bunch, ComponentMap
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.kernel.block import IBlock
from pyomo.opt import Solution, SolutionStatus, SolverFactory, SolverResults, SolverStatus, TerminationCondition
from pyomo.repn import generate_standard_repn

from ._core import __version__
from ._expressions import build_model
from ._warm import WarmStarts
from .model import Model
from .results import Result

_OUTCOMES = {
    "optimal": (TerminationCondition.optimal, SolverStatus.ok),
    "infeasible": (TerminationCondition.infeasible, SolverStatus.warning),
    "unbounded": (TerminationCondition.unbounded, SolverStatus.warning),
    "iteration_limit": (TerminationCondition.maxIterations, SolverStatus.aborted),
    "time_limit": (TerminationCondition.maxTimeLimit, SolverStatus.aborted),
    "node_limit": (TerminationCondition.maxEvaluations, SolverStatus.aborted),
    "numerical_trouble": (TerminationCondition.error, SolverStatus.error),
}
# These keywords of solve() are about the files that other solvers are sent.
_FILE_KEYWORDS = (
    "symbolic_solver_labels",
    "keepfiles",
    "logfile",
    "solnfile",
    "report_timing",
    "suffixes",
    "io_options",
)
_SUPPORTED = {
    pyo.Block,
    pyo.Constraint,
    pyo.Objective,
    pyo.Var,
    pyo.Param,
    pyo.Expression,
    pyo.Set,
    pyo.SetOf,
    pyo.RangeSet,
    pyo.Suffix,
    *(kind._ctype for kind in (pmo.block, pmo.constraint, pmo.objective, pmo.variable, pmo.parameter)),
    *(kind._ctype for kind in (pmo.expression, pmo.suffix)),
}


class _Translation:
    """A Pyomo model's active objective and constraints, with the variables that they use and that are not fixed."""

    def __init__(self, block: Any) -> None:
        for component in block.component_objects(active=True):
            if component.ctype not in _SUPPORTED and hasattr(component, "deactivate"):
                raise ValueError(f"{component.name} is a {component.ctype.__name__}, which denselp does not support")
        self.objectives = list(block.component_data_objects(pyo.Objective, active=True))
        if len(self.objectives) > 1:
            raise ValueError(f"the model has {len(self.objectives)} active objectives, but denselp takes one")
        self.constraints = list(block.component_data_objects(pyo.Constraint, active=True))
        self.columns = ComponentMap()

        costs, offset = self._linear(self.objectives[0], self.objectives[0].expr) if self.objectives else ([], 0.0)
        rows, sides = [], []
        for constraint in self.constraints:
            terms, constant = self._linear(constraint, constraint.body)
            rows.append(terms)
            lower, upper = (None if side is None else side - constant for side in (constraint.lb, constraint.ub))
            sides.append((lower, upper))
        for variable in self.columns:
            if not variable.is_continuous() and not variable.is_integer():
                raise ValueError(f"the domain of {variable.name} is neither an interval nor a range of integers")
        bounds = [variable.bounds for variable in self.columns]
        integer = [variable.is_integer() for variable in self.columns]
        maximize = any(objective.sense == pyo.maximize for objective in self.objectives)
        self.model: Model = build_model(costs, rows, sides, bounds, integer, maximize, offset)

    def _linear(self, owner: Any, expression: Any) -> tuple[list[tuple[int, float]], float]:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise ValueError(f"{owner.name} is not linear")
        columns = [self.columns.setdefault(variable, len(self.columns)) for variable in form.linear_vars]
        return list(zip(columns, form.linear_coefs, strict=True)), float(form.constant)

    def solution(self, result: Result, symbols: SymbolMap) -> Solution:
        """Only a linear program's has duals and reduced costs."""
        solution = Solution()
        solution.status = SolutionStatus.optimal if result.status == "optimal" else SolutionStatus.feasible
        solution.gap = result.search.gap if result.search else 0.0
        for objective in self.objectives:
            symbols.addSymbol(objective, "objective")
            solution.objective["objective"] = {"Value": result.objective}
        for variable, j in self.columns.items():
            symbols.addSymbol(variable, f"x{j}")
            prices = {} if result.search else {"Rc": float(result.reduced_costs[j])}
            solution.variable[f"x{j}"] = {"Value": float(result.values[j])} | prices
        for i, constraint in enumerate([] if result.search else self.constraints):
            symbols.addSymbol(constraint, f"r{i}")
            solution.constraint[f"r{i}"] = {"Dual": float(result.duals[i])}
        return solution


@SolverFactory.register("denselp", doc="A dense-tableau simplex solver for linear and small integer programs")
class DenseLP:
    """denselp as a solver of Pyomo, which ``SolverFactory("denselp")`` makes once this module is imported.

    Its ``solve(model)`` takes ``tee``, ``load_solutions``, ``timelimit``, ``warmstart`` and ``options``. A model's
    suffixes ``dual`` and ``rc`` get the duals and the reduced costs.

    Parameters
    ----------
    options : dict, optional
        Any of the :doc:`options </docs/options>`, for every solve with this object.

    Examples
    --------
    >>> import pyomo.environ as pyo, denselp.pyomo
    >>> model = pyo.ConcreteModel()
    >>> model.x = pyo.Var(bounds=(0, 3))
    >>> model.gain = pyo.Objective(expr=2 * model.x, sense=pyo.maximize)
    >>> _ = pyo.SolverFactory("denselp").solve(model)
    >>> model.x.value
    3.0
    """

    name = "denselp"

    def __init__(self, options: Mapping[str, Any] | None = None, **_: Any) -> None:
        self.options = Bunch(**(options or {}))
        self._starts = WarmStarts()

    def __enter__(self) -> "DenseLP":
        return self

    def __exit__(self, *_: object) -> None:
        """It holds nothing that must be released."""

    def available(self, exception_flag: bool = True) -> bool:
        """It always is."""
        return True

    @classmethod
    def api_version(cls) -> Any:
        """Transformations such as gdp.mbigm ask for it. Only the versions of Pyomo that do have the enumeration."""
        return enums.SolverAPIVersion.V1

    def license_is_valid(self) -> bool:
        """It needs none."""
        return True

    def warm_start_capable(self) -> bool:
        """With warmstart=True, a linear program starts from the basis of this solver's last one."""
        return True

    def version(self) -> tuple[int, ...]:
        """That of denselp."""
        return tuple(map(int, __version__.split(".")))

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        warmstart: bool = False,
        options: Mapping[str, Any] | None = None,
        **keywords: Any,
    ) -> SolverResults:
        """Solve a model, and load its solution if it has one. Otherwise its variables are left as they were."""
        for name in sorted(keywords.keys() - set(_FILE_KEYWORDS))[:1]:
            raise TypeError(f"{name!r} is not a keyword of solve; denselp's own go in `options`")
        translation = _Translation(model)
        chosen = {"disp": tee, "time_limit": timelimit, **self.options, **(options or {})}
        result = self._starts.solve(translation.model, warmstart, chosen)

        results = SolverResults()
        results.solver.name = self.name
        results.solver.termination_condition, results.solver.status = _OUTCOMES[result.status]
        results.solver.wallclock_time = result.seconds
        results.problem.name = model.name
        results.problem.sense = pyo.maximize if translation.model.maximize else pyo.minimize
        results.problem.number_of_constraints = len(translation.constraints)
        results.problem.number_of_variables = len(translation.columns)
        if result.status == "optimal" or (result.search and result.search.has_solution and result.ray is None):
            ends = result.objective, result.search.bound if result.search else result.objective
            results.problem.lower_bound, results.problem.upper_bound = min(ends), max(ends)
            results._smap = SymbolMap()
            results.solution.insert(translation.solution(result, results._smap))
            if isinstance(model, IBlock):  # A model of pyomo.kernel.
                results.solution(0).symbol_map, results.solution(0).default_variable_value = results._smap, None
            if load_solutions:
                if isinstance(model, IBlock):
                    model.load_solution(results.solution(0))
                else:
                    model.solutions.load_from(results)
                results.solution.clear()
        return results
