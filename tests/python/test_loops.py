"""Solving in a loop: the edits of a Solver, extents, and batches that start from bases."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp

import denselp


@pytest.mark.parametrize("tableau", ["stored", "factored"])
@pytest.mark.parametrize("form", [np.asarray, sp.csr_array, sp.csc_array])
def test_edits_agree_with_a_cold_solve_through_pickling(form, tableau):
    draw, pivots = np.random.default_rng(0), np.zeros(2)
    matrix, cost, names = draw.normal(size=(20, 20)), draw.normal(size=20), [f"r{i}" for i in range(20)]
    solver = denselp.Solver(denselp.Model(form(matrix), cost, row_upper=1, column_upper=3, row_names=names))
    solver.options["tableau"] = tableau
    for step in range(150):
        (m, n), kind = matrix.shape, step % 5
        if kind == 0:
            block, added = draw.normal(size=(2, n)), [f"a{step}", f"b{step}"]
            assert solver.add_rows(form(block), upper=1, names=added) == range(m, m + 2)
            matrix, names = np.vstack([matrix, block]), names + added
        elif kind == 1:
            block, prices = draw.normal(size=(m, 2)), draw.normal(size=2)
            assert solver.add_columns(form(block), prices, upper=3) == range(n, n + 2)
            matrix, cost = np.hstack([matrix, block]), np.r_[cost, prices]
        elif kind == 2:
            solver.delete_rows(gone := draw.permutation(m)[:2])
            matrix, names = np.delete(matrix, gone, 0), np.delete(names, gone).tolist()
        elif kind == 3:
            solver.delete_columns(gone := draw.permutation(n) < 2)
            matrix, cost = matrix[:, ~gone], cost[~gone]
        else:
            i, j = draw.integers(m), draw.integers(n)
            matrix[i, j] = draw.normal()
            solver.set_coefficient(i, j, matrix[i, j])
        if step % 3 == 0:
            solver = pickle.loads(pickle.dumps(solver))
        warm, cold = solver.solve(), denselp.solve(denselp.Model(matrix, cost, row_upper=1, column_upper=3))
        assert (warm.objective, warm.solved.tableau) == (pytest.approx(cold.objective), tableau)
        pivots += warm.iterations, cold.iterations
    assert solver.model().row_names == names
    assert pivots[0] < pivots[1] / 2


def test_a_bad_edit_changes_nothing():
    solver = denselp.Solver(denselp.Model([[1, 1]], [-1, -2], row_upper=4))
    solver.solve()
    for call, words in [
        (lambda: solver.add_rows([[1, 2, 3]]), r"shape \(1, 3\).*2 columns"),
        (lambda: solver.add_rows([[1, 2], [np.nan, 1]]), "in the new rows"),
        (lambda: solver.add_rows([[1, 2]], upper=[1, 2]), "upper has 2 entries"),
        (lambda: solver.add_columns([[1]], 1, names=["a", "b"]), "names has 2 entries"),
        (lambda: solver.delete_rows([0, 1]), "no row 1"),
        (lambda: solver.set_coefficient(0, 2, 1), "no column 2"),
    ]:
        with pytest.raises(ValueError, match=words):
            call()
    assert solver.ranging().cost.shape == (2, 2)


def test_every_row_and_column_can_be_deleted_and_added_again():
    solver = denselp.Solver(denselp.Model([[1, 1]], [-1, -2], row_upper=4))
    solver.solve()
    solver.delete_rows(slice(None))
    assert solver.solve().status == "unbounded"
    solver.delete_columns(slice(None))
    assert solver.solve().objective == 0
    solver.add_columns(np.empty((0, 1)), -3)
    solver.add_rows([[2]], upper=4)
    assert solver.solve().objective == -6


def test_an_integer_programs_flags_follow_its_edits():
    solver = denselp.Solver(denselp.Model([[1, 2, 2]], [-9, -1, -1], row_upper=3, integer=[0, 1, 1]))
    solver.solve()
    solver.delete_columns(0)
    assert solver.solve().objective == -1
    assert solver.extents()[1].tolist() == [1, 1]
    solver.add_columns([[2]], -1)
    assert solver.solve().objective == -1.5


def test_extents_of_a_sparse_network_agree_with_a_loop():
    draw, n = np.random.default_rng(0), 700
    matrix = sp.random_array((400, n), density=0.006, rng=draw, data_sampler=draw.standard_normal)
    model = denselp.Model(matrix, np.ones(n), row_lower=0, row_upper=0, column_lower=-1, column_upper=9)
    least, greatest = denselp.Solver(model).extents(slice(0, n, 10))
    for found, sign in ((least, 1), (greatest, -1)):
        wanted = [
            denselp.linprog(c, A_eq=matrix, b_eq=np.zeros(400), bounds=(-1, 9)).fun for c in sign * np.eye(n)[::10]
        ]
        assert sign * found == pytest.approx(wanted, abs=1e-6)
    with pytest.warns(RuntimeWarning, match="time_limit"):
        assert np.isnan(denselp.Solver(model, time_limit=0).extents()).any()
    with pytest.raises(ValueError, match="infeasible"):
        denselp.Solver(denselp.Model([[1]], [1], row_upper=-1)).extents()


def test_a_batch_takes_few_pivots_from_its_old_bases():
    draw = np.random.default_rng(0)
    old = -draw.random((50, 64)), draw.normal(size=(50, 64, 64)), 1 + draw.random((50, 64))
    moved = [array * (1 + 0.002 * draw.normal(size=array.shape)) for array in old]
    basis, cold = denselp.linprog_batch(*old, bounds=(0, 5)).basis, denselp.linprog_batch(*moved, bounds=(0, 5))
    warm = denselp.linprog_batch(*moved, bounds=(0, 5), basis=basis)
    assert warm.fun == pytest.approx(cold.fun)
    assert warm.nit.sum() < cold.nit.sum() / 4
    one = denselp.Basis(basis.columns[0], basis.rows[0])
    assert denselp.linprog_batch(*moved, bounds=(0, 5), basis=one).fun == pytest.approx(cold.fun)
    with pytest.warns(RuntimeWarning, match="basis"):
        short = denselp.linprog_batch(*moved, bounds=(0, 5), basis=(basis.columns[:, :60], basis.rows))
    assert short.fun == pytest.approx(cold.fun)


def test_a_tiny_batch_says_that_it_starts_cold(capfd):
    found = denselp.linprog_batch([[1, 2], [3, 2]], A_eq=[[1, 1]], b_eq=1, basis=([0, 1], [1]), options={"disp": True})
    assert found.fun.tolist() == [1, 2]
    assert "costs less than installing their bases" in "".join(capfd.readouterr())
