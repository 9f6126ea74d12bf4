import copy
import dataclasses
import inspect
import pickle

import numpy as np
import pandas
import pytest
import scipy.sparse as sp
from programs import CASES, EXAMPLES

import denselp


def test_a_model_is_read_solved_ranged_and_changed():
    model = denselp.read_model(EXAMPLES / "textbook.lp")
    assert (model.column_names, model.maximize, model.matrix[1].tolist()) == (["a", "b", "c"], True, [1, 2, 3])
    solver = denselp.Solver(model)
    first = solver.solve()
    assert first.duals == pytest.approx([1.2, 0.6, 0])
    assert solver.ranging().cost == pytest.approx(np.array([[1, 6], [-np.inf, 2.4], [1.5, 9]]))
    basis = np.hstack([model.matrix, -np.eye(3)])[:, solver.basic_variables()]
    assert [solver.basis_inverse_row(k) for k in range(3)] == pytest.approx(np.linalg.inv(basis))

    assert solver.add_row([0, 0, 1], upper=1, name="cut") == 3
    second = solver.solve()
    assert (second.objective, second.iterations) == (pytest.approx(4.5), 1)
    solver.add_column([1, 1, 1, 0], 9)
    solver.set_cost(0, 1)
    solver.set_row_bounds(0, -np.inf, 3)
    solver.set_column_bounds(3, 0, 2)
    assert solver.solve().objective == denselp.solve(solver.model(), method="primal").objective == pytest.approx(21)

    restarted = denselp.Solver(model)
    restarted.set_basis(first.basis)
    assert restarted.solve().iterations == 0
    restarted.set_basis(second.basis)
    with pytest.warns(RuntimeWarning, match="repaired"):
        assert restarted.solve().objective == pytest.approx(5.4)


def test_a_written_model_reads_back(tmp_path):
    model = denselp.Model([[1, 2]], [3, 4], row_lower=1, row_upper=2, offset=5, column_names=["größe", "y"])
    denselp.write_model(tmp_path / "model.mps", model)
    found = denselp.read_model(tmp_path / "model.mps")
    assert (found.column_names, denselp.solve(found).objective) == (model.column_names, 7)


def test_errors():
    with pytest.raises(ValueError, match="missing.mps"):
        denselp.read_model(CASES / "missing.mps")
    model = denselp.Model([[1, 2]], [3, 4])
    solver = denselp.Solver(model)
    for call in (
        solver.ranging,
        lambda: solver.tableau_row(0),
        lambda: solver.set_cost(2, 1),
        lambda: solver.add_row([1]),
        lambda: solver.set_basis(([9], [])),
        lambda: denselp.solve(model, backend="tpu"),
    ):
        with pytest.raises(ValueError):
            call()
    model.matrix = np.ones((3, 3))
    with pytest.raises(ValueError, match="matrix"):
        denselp.solve(model)


def test_a_model_may_carry_the_users_attributes_and_array_names():
    model = denselp.Model([[1, 1]], [-1, -2], row_upper=4, column_names=np.array(["a", "b"]))
    model.row_names = pandas.Index(["total"])
    model.tag = 1
    assert denselp.solve(model).objective == -8
    kept = denselp.Solver(model).model()
    assert (kept.column_names, kept.row_names) == (["a", "b"], ["total"])


def test_a_choice_is_passed_by_name():
    with pytest.raises(ValueError, match="pricing is '7', but must be one of dantzig, bland, devex, steepest"):
        denselp.solve(denselp.Model([[1]], [1]), pricing=7)


def test_setters_take_arrays_and_change_all_or_nothing():
    solver = denselp.Solver(denselp.read_model(EXAMPLES / "textbook.lp"))
    solver.solve()
    solver.set_cost([2, 0], [5, 1])
    solver.set_row_bounds(slice(1, None), -np.inf, [4, 7])
    solver.set_column_bounds(np.array([False, True, True]), 0, 1)
    for call in (
        lambda: solver.set_cost([0, 3], [9, 9]),
        lambda: solver.set_cost([0, 1], [9, np.nan]),
        lambda: solver.set_row_bounds([0, 1], [0, np.nan], 9),
        lambda: solver.set_row_bounds([0, 1], 0, [1, 2, 3]),
    ):
        with pytest.raises(ValueError):
            call()
    model = solver.model()
    assert (model.cost.tolist(), model.row_upper.tolist(), model.column_upper[1:].tolist()) == (
        [1, 1, 5],
        [2, 4, 7],
        [1, 1],
    )
    assert solver.solve().objective == pytest.approx(denselp.solve(model).objective)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda solver: pickle.loads(pickle.dumps(solver))])
def test_a_copy_of_a_solver_has_its_basis_and_its_own_model(duplicate):
    solver = denselp.Solver(denselp.read_model(EXAMPLES / "textbook.lp"), method="primal")
    assert duplicate(solver).solve().iterations == solver.solve().iterations > 0
    other = duplicate(solver)
    assert other.ranging().cost == pytest.approx(solver.ranging().cost)
    assert (other.solve().iterations, other.options) == (0, {"method": "primal"})
    other.add_row([0, 0, 1], upper=1)
    assert (duplicate(other).solve().objective, solver.solve().objective) == pytest.approx((4.5, 5.4))


def test_residuals_checks_basis_files_and_conflicts(tmp_path):
    model = denselp.read_model(EXAMPLES / "garden.lp")
    result = denselp.solve(model)
    assert max(result.residuals) < 1e-12
    assert denselp.check(model, result)
    verdict = denselp.check(model, dataclasses.replace(result, values=result.values + 1))
    assert not verdict and "primal residual" in verdict.reason
    denselp.write_basis(tmp_path / "garden.bas", model, result.basis)
    assert np.array_equal(np.hstack(denselp.read_basis(tmp_path / "garden.bas", model)), np.hstack(result.basis))

    model.row_lower[3] = 40
    conflict = denselp.find_conflict(model, denselp.solve(model), irreducible=True)
    assert conflict.irreducible and len(conflict.members) == 3
    assert ("row", 3, "lower", 40) in [member[:4] for member in conflict.members]


def test_a_sparse_model_is_never_made_dense():
    """Its dense matrix would take 160 GB."""
    draw = np.random.default_rng(0)
    samples = 100_000
    data, observed = draw.normal(size=(samples, 3)), draw.normal(size=samples)
    matrix = sp.hstack([data, sp.eye_array(samples), -sp.eye_array(samples)], format="csc")
    cost, lower = np.repeat([0, 1], [3, 2 * samples]), np.repeat([-np.inf, 0], [3, 2 * samples])
    model = denselp.Model(matrix, cost, column_lower=lower, row_lower=observed, row_upper=observed)
    result = denselp.solve(model)
    assert result.solved.rows == 3 and denselp.check(model, result)
    assert result.objective == pytest.approx(abs(data @ result.values[:3] - observed).sum())
    with pytest.raises(MemoryError, match="tableau"):
        denselp.solve(model, presolve="off", tableau="stored")


def test_disp_shows_the_outcome(capsys):
    denselp.solve(denselp.read_model(EXAMPLES / "garden.lp"), disp=True)
    assert "optimal" in capsys.readouterr().out


def test_every_public_name_has_help_text():
    for name in set(denselp.__all__) - {"__version__"}:
        value = getattr(denselp, name)
        assert value.__doc__ and not value.__doc__.startswith(f"{name}(") or name == "gpu_count", name
        methods = inspect.getmembers(value, inspect.isfunction) if inspect.isclass(value) else []
        assert all(method.__doc__ for key, method in methods if not key.startswith("_")), name
