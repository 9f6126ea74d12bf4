"""The Pyomo plug-in, against Pyomo's own for HiGHS."""

import subprocess
import sys

import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from problems import member, stacked
from pyomo.gdp import Disjunction

import denselp.pyomo  # noqa: F401


def in_pyomo(seed):
    """By turns minimised, maximised, infeasible, unbounded and integer."""
    data = {name: array.tolist() for name, array in member(stacked(1, seed=seed), 0).items()}
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(6), bounds=lambda _, j: data["bounds"][j])
    model.shift = pyo.Param(initialize=0.5, mutable=True)
    model.fixed = pyo.Var(initialize=2)
    model.fixed.fix()
    model.rows = pyo.ConstraintList()
    for k, (row, side) in enumerate(zip(data["A_ub"], data["b_ub"], strict=True)):
        body = pyo.sum_product(row, model.x, index=range(6)) + model.fixed
        model.rows.add([body <= side + 2, -body >= -side - 2, (side + 0.5, body, side + 2)][k % 3])
    for row, side in zip(data["A_eq"], data["b_eq"], strict=True):
        model.rows.add(pyo.sum_product(row, model.x, index=range(6)) + model.shift == side + 0.5)
    cost = pyo.sum_product(data["c"], model.x, index=range(6)) + 3
    if seed % 5 == 2:
        model.rows.add(sum(model.x.values()) >= 99)
    if seed % 5 >= 3:
        model.y = pyo.Var(domain=pyo.NonNegativeReals if seed % 5 == 3 else pyo.NonNegativeIntegers)
        model.rows.add(model.y >= model.x[0] + 1)
        cost += model.y * (-1 if seed % 5 == 3 else 1)
    model.cost = pyo.Objective(expr=cost, sense=pyo.maximize if seed % 5 == 1 else pyo.minimize)
    if seed % 5 < 2:
        model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    return model


@pytest.mark.parametrize("seed", range(20))
def test_answers_duals_and_statuses_are_those_of_highs(seed):
    def answer(name):
        model = in_pyomo(seed)
        results = pyo.SolverFactory(name).solve(model, load_solutions=False)
        if not pyo.check_optimal_termination(results):
            return results.solver.termination_condition, []
        model.solutions.load_from(results)
        numbers = [pyo.value(model.cost), *(x.value for x in model.x.values())]
        if hasattr(model, "dual"):
            numbers += [*(model.dual[row] for row in model.rows.values()), *(model.rc[x] for x in model.x.values())]
        return results.solver.termination_condition, numbers

    (status, numbers), (wanted_status, wanted) = answer("denselp"), answer("appsi_highs")
    assert status == wanted_status == ["optimal", "optimal", "infeasible", "unbounded", "optimal"][seed % 5]
    assert numbers == pytest.approx(wanted, abs=1e-6)


def test_loading_options_and_refusals():
    model = in_pyomo(0)
    with pyo.SolverFactory("denselp") as solver:
        limited = solver.solve(model, options={"iteration_limit": 0, "presolve": False})
        assert (limited.solver.termination_condition, model.x[0].value) == ("maxIterations", None)
        assert solver.solve(model).problem.upper_bound == pytest.approx(pyo.value(model.cost))
        assert len(model.dual) == len(model.rows)
        model.curve = pyo.Constraint(expr=model.x[0] ** 2 <= 1)
        with pytest.raises(ValueError, match="curve is not linear"):
            solver.solve(model)
        model.curve.deactivate()
        model.choice = pyo.SOSConstraint(var=model.x, sos=1)
        with pytest.raises(ValueError, match="choice is a SOSConstraint"):
            solver.solve(model)


def test_a_kernel_model_is_solved():
    model = pmo.block()
    model.flour = pmo.variable(lb=0)
    model.need = pmo.constraint(2 * model.flour >= 9)
    model.goal = pmo.objective(4 * model.flour)
    model.dual = pmo.suffix(direction=pmo.suffix.IMPORT)
    pmo.SolverFactory("denselp").solve(model)
    assert (model.goal(), model.dual[model.need]) == (18, 2)


def test_the_multiple_big_m_transformation_takes_the_solver():
    model = pyo.ConcreteModel()
    model.a, model.b = pyo.Var(bounds=(0, 20)), pyo.Var(bounds=(0, 20))
    model.order = Disjunction(expr=[[model.a + 4 <= model.b], [model.b + 6 <= model.a]])
    model.goal = pyo.Objective(expr=model.a + model.b)
    solver = pyo.SolverFactory("denselp")
    pyo.TransformationFactory("gdp.mbigm").apply_to(model, solver=solver, threads=1)
    solver.solve(model)
    assert model.goal() == 4


def test_a_script_ends_in_silence():
    script = f"import sys; sys.path[:] = {sys.path}; import denselp.pyomo"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stderr == b""
