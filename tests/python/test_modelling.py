"""The plug-ins for PuLP and CVXPY against the solvers that those bring."""

import cvxpy as cp
import numpy as np
import pulp
import pytest
from cvxpy.tests.solver_test_helpers import StandardTestInfeasibleProblems, StandardTestLPs
from problems import member, stacked

import denselp.cvxpy
import denselp.pulp

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def in_pulp(seed, sense):
    data = member(stacked(1, seed=seed), 0)
    problem = pulp.LpProblem("random", sense)
    x = [pulp.LpVariable(f"x{j}", *pair) for j, pair in enumerate(data["bounds"].tolist())]
    problem += pulp.lpDot(data["c"].tolist(), x) + 3
    for k, (row, side) in enumerate(zip(data["A_ub"].tolist(), data["b_ub"], strict=True)):
        problem += pulp.lpDot(row, x) <= side if k % 2 else -pulp.lpDot(row, x) >= -side
    for row, side in zip(data["A_eq"].tolist(), data["b_eq"], strict=True):
        problem += pulp.lpDot(row, x) == side
    return problem


@pytest.mark.parametrize("sense", [pulp.LpMinimize, pulp.LpMaximize])
@pytest.mark.parametrize("seed", range(4))
def test_pulp(seed, sense):
    def answer(solver):
        problem = in_pulp(seed, sense)
        assert problem.solve(solver) == pulp.LpStatusOptimal
        by_variable = [number for v in problem.variables() for number in (v.varValue, v.dj)]
        by_row = [number for c in problem.constraints() for number in (c.pi, c.slack)]
        return [pulp.value(problem.objective), *by_variable, *by_row]

    assert answer(denselp.pulp.DenseLP(threads=1)) == pytest.approx(answer(pulp.PULP_CBC_CMD(msg=False)), abs=1e-6)


def test_pulp_statuses():
    x = pulp.LpVariable("x", cat=pulp.LpInteger)
    problem = pulp.LpProblem("small")
    problem += 2 * x >= 1
    assert problem.solve(pulp.getSolver("DenseLP", gapRel=0.1, keepFiles=True)) == pulp.LpStatusOptimal
    assert x.varValue == round(x.varValue) >= 1
    relaxed = denselp.pulp.DenseLP(mip=False).copy()
    assert problem.solve(relaxed) == pulp.LpStatusOptimal
    problem.setObjective(-x)
    assert problem.solve(relaxed) == pulp.LpStatusUnbounded
    problem += x <= 0
    assert (problem.solve(relaxed), x.varValue) == (pulp.LpStatusInfeasible, None)


@pytest.mark.parametrize("seed", range(4))
def test_cvxpy(seed):
    def answer(**options):
        data = member(stacked(1, seed=seed), 0)
        x = cp.Variable(6, bounds=list(data["bounds"].T))
        rows = [data["A_ub"] @ x <= data["b_ub"], data["A_eq"] @ x == data["b_eq"]]
        problem = cp.Problem(cp.Maximize(data["c"] @ x - cp.norm1(x) + 2), rows)
        return np.hstack([problem.solve(**options), x.value, *(row.dual_value for row in rows)])

    assert answer(solver=denselp.cvxpy.DenseLP(), threads=1) == pytest.approx(answer(solver=cp.SCIPY), abs=1e-8)


@pytest.mark.parametrize("loss", [cp.pos, cp.abs, lambda e: cp.maximum(0.3 * e, -0.7 * e)])
def test_cvxpy_derives_no_bounds_for_a_scaled_expression(loss):
    rng = np.random.default_rng(0)
    margins = cp.multiply(rng.normal(size=8), rng.normal(size=(8, 2)) @ cp.Variable(2))
    problem = cp.Problem(cp.Minimize(cp.sum(loss(1 - margins))))
    assert problem.solve(solver=denselp.cvxpy.DenseLP()) == pytest.approx(problem.solve(solver=cp.CLARABEL), abs=1e-6)


def test_cvxpy_rows_that_are_bounds_get_their_multipliers():
    x, total = cp.Variable(3), cp.Parameter(value=4)
    rows = [x >= 0, -2 * x <= -1, x <= 2, 4 * x <= 8, cp.sum(x) == total]
    problem = cp.Problem(cp.Minimize([1, 2, 3] @ x), rows)

    def multipliers():
        problem.solve(solver=denselp.cvxpy.DenseLP())
        loose, lower, upper, same_upper, equation = (row.dual_value for row in rows)
        return np.hstack([loose, lower, upper + 4 * same_upper]) / abs(equation)

    assert multipliers() == pytest.approx([0, 0, 0, 0, 0, 0.25, 0.5, 0, 0])
    assert x.value == pytest.approx([2, 1.5, 0.5])
    assert problem.solver_stats.extra_stats.solved[:2] == (1, 3)
    total.value = 7
    assert multipliers() == pytest.approx([0, 0, 0, 0, 0, 0, 1, 1, 1])
    assert problem.status == cp.INFEASIBLE


def test_cvxpy_statuses():
    x = cp.Variable()
    solver = denselp.cvxpy.DenseLP()
    assert cp.Problem(cp.Minimize(x), [x <= 1]).solve(solver=solver) == -np.inf
    assert cp.Problem(cp.Minimize(x), [x <= 1, x >= 2]).solve(solver=solver) == np.inf
    assert cp.Problem(cp.Minimize(cp.Variable(nonneg=True) + 1)).solve(solver=solver) == 1
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.exp(x))).solve(solver=solver)


def test_cvxpy_limits_methods_and_warm_starts():
    data = member(stacked(1, 30, 0, 30), 0)
    x, sides, factor = cp.Variable(30, bounds=list(data["bounds"].T)), cp.Parameter(30), cp.Parameter(value=1)
    problem = cp.Problem(cp.Minimize(data["c"] @ x), [factor * (data["A_ub"] @ x) <= sides])
    solver = denselp.cvxpy.DenseLP()

    def pivots(**options):
        problem.solve(solver=options.pop("solver", solver), **options)
        return problem.solver_stats.num_iters

    sides.value = data["b_ub"]
    with pytest.warns(UserWarning, match="inaccurate"):
        assert (pivots(iteration_limit=2), problem.status) == (2, cp.USER_LIMIT)
    by_constructor = pivots(solver=denselp.cvxpy.DenseLP(method="primal"))
    dual, primal = (pivots(simplex_method=method, warm_start=False) for method in ("dual", "primal"))
    assert dual != primal == by_constructor
    for factor.value, sides.value in ((1, data["b_ub"] + 0.01), (1, data["b_ub"] + 0.02), (1.01, data["b_ub"])):
        assert 3 * pivots() < dual
        assert problem.value == pytest.approx(cp.Problem(problem.objective, problem.constraints).solve(solver=cp.SCIPY))


@pytest.mark.parametrize(
    "name", [name for name in vars(StandardTestLPs) if name.startswith("test_") and name != "test_lp_7"]
)
def test_cvxpys_own_problems(name):
    """test_lp_7 runs only with SDPA installed."""
    getattr(StandardTestLPs, name)(solver=denselp.cvxpy.DenseLP())


@pytest.mark.parametrize("name", ["test_lp_ineq_constraints", "test_lp_eq_constraints"])
def test_cvxpys_own_infeasible_problems(name):
    getattr(StandardTestInfeasibleProblems, name)(solver=denselp.cvxpy.DenseLP())


def test_cvxpy_measures_the_gap_with_the_constant():
    weight = 900 + np.arange(26) ** 2 * 37 % 4001
    worth, room = weight + np.arange(26) * 11 % 43, int(weight.sum()) // 2
    best = np.zeros(room + 1)
    for size, value in zip(weight, worth, strict=True):
        best[size:] = np.maximum(best[size:], best[:-size] + value)
    take, contract = cp.Variable(26, boolean=True), cp.Variable(boolean=True)
    problem = cp.Problem(cp.Maximize(worth @ take - 2e9 * (1 - contract)), [weight @ take <= room])
    assert problem.solve(solver=denselp.cvxpy.DenseLP()) == pytest.approx(best[-1], rel=1e-6)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_cvxpy_gets_no_violated_point_at_a_limit():
    x = cp.Variable(25, nonneg=True)
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [np.random.default_rng(4).random((12, 25)) @ x >= 3])
    problem.solve(solver=denselp.cvxpy.DenseLP(), iteration_limit=1)
    assert problem.status == "user_limit"
    assert np.isnan(x.value).all()


def test_cvxpy_knows_it_by_name_and_never_chooses_it():
    x = cp.Variable(2, nonneg=True)
    problem = cp.Problem(cp.Maximize(x[0] + 2 * x[1]), [cp.sum(x) <= 4])
    assert "DENSELP" in cp.installed_solvers()
    assert (problem.solve(solver="DENSELP", threads=1), problem.solver_stats.solver_name) == (8, "DENSELP")
    problem.solve()
    assert problem.solver_stats.solver_name != "DENSELP"


@pytest.mark.parametrize("solver", ["DENSELP", denselp.cvxpy.DenseLP()], ids=["name", "object"])
def test_cvxpy_says_why_a_problem_is_refused(solver):
    x = cp.Variable(3)
    with pytest.raises(cp.SolverError, match="has a quadratic objective"):
        cp.Problem(cp.Minimize(cp.sum_squares(x - 1))).solve(solver=solver)
    with pytest.raises(cp.SolverError, match="has a nonlinear term"):
        cp.Problem(cp.Minimize(cp.sum(x)), [cp.norm2(x) <= 1]).solve(solver=solver)


@pytest.mark.long
@pytest.mark.parametrize(
    ("risk", "limit"), [("CVAR", None), ("CVAR", 0.03), ("CDAR", None), ("MEAN_ABSOLUTE_DEVIATION", None)]
)
def test_skfolio_gets_the_portfolios_of_highs(risk, limit):
    from skfolio import RiskMeasure
    from skfolio.datasets import load_sp500_dataset
    from skfolio.optimization import MeanRisk, ObjectiveFunction
    from skfolio.preprocessing import prices_to_returns

    returns = prices_to_returns(load_sp500_dataset())[-2500:]
    goal = ObjectiveFunction.MAXIMIZE_RETURN if limit else ObjectiveFunction.MINIMIZE_RISK
    ours, theirs = (
        MeanRisk(goal, RiskMeasure[risk], max_cvar=limit, solver=solver).fit(returns) for solver in ("DENSELP", "HIGHS")
    )
    assert ours.problem_values_["objective"] == pytest.approx(theirs.problem_values_["objective"], rel=1e-6)
    np.testing.assert_allclose(ours.weights_, theirs.weights_, atol=1e-4)
