import numpy as np
import pandas
import pytest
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
    with pytest.raises(ValueError, match="bv_and_marker.mps:.*integer"):
        denselp.read_model(CASES / "bv_and_marker.mps")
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
    copy = denselp.Solver(model).model()
    assert (copy.column_names, copy.row_names) == (["a", "b"], ["total"])


def test_a_choice_is_passed_by_name():
    with pytest.raises(ValueError, match="pricing is '7', but must be one of dantzig, bland, devex, steepest"):
        denselp.solve(denselp.Model([[1]], [1]), pricing=7)
