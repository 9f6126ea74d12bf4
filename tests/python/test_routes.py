"""A shortcut that fails is dropped in good time, and the route can be read. Work is counted here, and never timed."""

import json
import pickle
from runpy import run_path

import numpy as np
import pytest
from programs import ROOT, solve

import denselp

FAMILIES = run_path(ROOT / "bench" / "regret_models.py")["FAMILIES"]
WORKLOADS = run_path(ROOT / "bench" / "workload_models.py")
SLICE = [
    *("staircase", "wide_staircase", "boxed_staircase", "band", "unstable_control", "block_angular", "degenerate"),
    *("set_covering", "correlated_equilibrium", "minimax_spline", "discounted_markov", "random_equalities"),
    *("feasible_random_equalities", "feasible_staircase", "infeasible_staircase", "unbounded_random_equalities"),
]


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("name", SLICE)
def test_the_default_takes_a_bounded_multiple_of_the_plain_work(name, seed):
    """These have factored tableaux, on which a first-order step counts as one pivot. The first 200 steps are quick."""
    model = FAMILIES[name](np.random.default_rng(seed), 2)
    default, plain = denselp.solve(model), denselp.solve(model, start="slack")
    assert default.status == plain.status and default.status in ("optimal", "infeasible", "unbounded")
    assert default.status != "optimal" or default.objective == pytest.approx(plain.objective, rel=1e-7)
    assert default.iterations + default.first_order_steps <= 2.5 * plain.iterations + 200


def test_a_dropped_bet_is_shown(capsys):
    result = denselp.solve(FAMILIES["correlated_equilibrium"](np.random.default_rng(1), 3), disp=True)
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert any(line.startswith("start first-order: ") for line in lines)
    assert any(line.startswith("first-order start dropped: ") for line in lines)
    assert any(line.startswith("simplex ") for line in lines[lines.index("Stages") :])
    assert 0 < sum(stage.seconds for stage in result.stages) <= result.seconds + 1e-3
    assert pickle.loads(pickle.dumps(result)).stages == result.stages


def test_every_kind_of_result_has_stages(tmp_path):
    model = denselp.Model([[2, 2]], [-1, -2], row_upper=9)
    results = denselp.solve(model), denselp.Solver(model).solve(), denselp.linprog([-1, -2], [[2, 2]], [9])
    for result in *results, denselp.milp([-1, -2], integrality=1, constraints=([[2, 3]], 0, 7)):
        assert [stage.name for stage in result.stages].count("simplex") == 1
    denselp.write_model(tmp_path / "model.lp", model)
    run = solve(tmp_path / "model.lp", "--json", "--explain")
    assert "simplex" in [stage["name"] for stage in json.loads(run.stdout)["stages"] if stage["seconds"] >= 0]
    assert run.stderr.startswith(b"Plan\n  presolve ") and b"Stages" in run.stderr
    assert solve(tmp_path / "model.lp", "--explain").stdout.startswith(b"Plan\n")


def test_a_feasible_basis_goes_on_with_the_primal_simplex():
    problem = WORKLOADS["flux_variability"](600, 7)
    lower, upper = np.transpose(problem["bounds"])
    model = denselp.Model(problem["A_eq"], 0 * lower, row_lower=0, row_upper=0, column_lower=lower, column_upper=upper)

    def pivots(**options):
        solver, total = denselp.Solver(model, **options), 0
        solver.solve()
        for cost in problem["c"]:
            solver.set_cost(slice(None), cost)
            total += solver.solve().iterations
        return total

    assert pivots() < 2 * pivots(method="primal")


@pytest.mark.parametrize("points", [32, 64])
def test_a_batch_of_transport_problems_takes_the_route_of_a_loop(points, capsys):
    batch = WORKLOADS["small_transport"](points, 8)
    result = denselp.linprog_batch(**batch, options={"disp": True})
    assert "single-problem" in capsys.readouterr().out
    each = [denselp.linprog(c, A_eq=batch["A_eq"], b_eq=b) for c, b in zip(batch["c"], batch["b_eq"], strict=True)]
    assert result.nit.tolist() == [one.nit for one in each]
    assert result.fun == pytest.approx([one.fun for one in each])


def test_an_option_is_honoured_or_gets_a_warning():
    dense = FAMILIES["dense_packing"](np.random.default_rng(0), 2)
    assert denselp.solve(dense, method="dual").first_order_steps > 0
    large = {"c": dense.cost, "A_ub": dense.matrix, "b_ub": dense.row_upper}
    assert denselp.linprog_batch(**large, method="primal").nit[0] == denselp.linprog(**large, method="primal").nit
    small = {"c": [[-1, -2], [-2, -1]], "A_ub": [[1, 1]], "b_ub": [4]}
    with pytest.warns(RuntimeWarning, match="ignores the option method"):
        denselp.linprog_batch(**small, method="dual")
    with pytest.warns(RuntimeWarning, match="ignores the option pricing"):
        denselp.linprog_batch(**small, options={"pricing": "bland"})
