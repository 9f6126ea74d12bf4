"""The plug-ins, against the solvers that PuLP and CVXPY bring."""

import runpy

import cvxpy as cp
import numpy as np
import pulp
import pytest
from problems import member, stacked
from programs import EXAMPLES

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
    with pytest.raises(pulp.PulpSolverError, match="mip=False"):
        problem.solve(denselp.pulp.DenseLP())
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


def test_cvxpy_statuses():
    x = cp.Variable()
    solver = denselp.cvxpy.DenseLP()
    assert cp.Problem(cp.Minimize(x), [x <= 1]).solve(solver=solver) == -np.inf
    assert cp.Problem(cp.Minimize(x), [x <= 1, x >= 2]).solve(solver=solver) == np.inf
    assert cp.Problem(cp.Minimize(cp.Variable(nonneg=True) + 1)).solve(solver=solver) == 1
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.exp(x))).solve(solver=solver)


@pytest.mark.parametrize(("example", "words"), [("quantile_regression", "20190 people"), ("convex_hull", "are inside")])
def test_examples_agree_with_highs(capsys, example, words):
    runpy.run_path(str(EXAMPLES / f"{example}.py"))
    assert words in capsys.readouterr().out
