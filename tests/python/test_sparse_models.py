"""Nothing makes a sparse model dense. The model here would take 29 GB if anything did."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp

import denselp

N = 60_000


@pytest.fixture
def chain():
    """x[k] - x[k + 1] <= 1 and x <= 5. Only the first few columns have a cost."""
    matrix = sp.diags_array([1.0, -1.0], offsets=[0, 1], shape=(N - 1, N), format="csr")
    cost = np.r_[-2, np.full(6, 0.3), np.zeros(N - 7)]
    return denselp.Model(matrix, cost, column_upper=5, row_upper=1)


def test_a_solver_edits_and_reads_it(chain):
    solver = denselp.Solver(chain)
    assert solver.solve().objective == pytest.approx(-7)
    solver.set_cost(0, -0.4)
    warm = solver.solve()
    assert (warm.objective, warm.solved.tableau) == (pytest.approx(-0.5), "factored")
    solver.add_row(np.eye(1, N)[0], upper=1.5)
    solver.add_column(np.eye(1, N)[0] * -1, cost=0.1, upper=0.25)
    assert solver.solve().objective == pytest.approx(-0.6 + 0.025 + 0.075)
    position = solver.basic_variables().index(0)
    assert np.abs(solver.tableau_row(position)).sum() == 1
    assert pickle.loads(pickle.dumps(solver)).solve().objective == pytest.approx(-0.5)


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_files_keep_it_sparse(chain, tmp_path, suffix):
    denselp.write_model(tmp_path / f"chain.{suffix}", chain)
    assert denselp.solve(denselp.read_model(tmp_path / f"chain.{suffix}")).objective == pytest.approx(-7)


def test_a_failed_postsolve_goes_on_factored():
    """Presolve shifts x[0] by its distant bound, and the digits that this loses fail the check."""
    matrix = sp.diags_array([1.0, -1.0], offsets=[0, 1], shape=(N - 1, N))
    lower = np.r_[-1e15, np.zeros(N - 1)]
    result = denselp.linprog(-np.eye(1, N)[0], matrix, np.full(N - 1, 0.1), bounds=np.c_[lower, np.full(N, 0.7)])
    assert result.fun == pytest.approx(-0.7, abs=1e-9)


def test_its_conflict_is_found():
    matrix = sp.diags_array([1.0, -1.0], offsets=[0, 1], shape=(N - 1, N))
    lower, upper = np.r_[4, np.zeros(N - 1)], np.r_[5, 5, 5, 0.5, np.full(N - 4, 5)]
    model = denselp.Model(matrix, np.zeros(N), column_lower=lower, column_upper=upper, row_upper=1)
    conflict = denselp.find_conflict(model, denselp.solve(model), irreducible=True)
    assert (len(conflict.members), conflict.irreducible) == (5, True)


def test_it_stays_apart_in_a_list_of_models(chain):
    spoilt = pickle.loads(pickle.dumps(chain))
    spoilt.cost[3] = np.nan
    with pytest.warns(RuntimeWarning, match="model 2: .*cost"):
        results = denselp.solve_batch([denselp.Model([[1]], [-1], row_upper=2), chain, spoilt])
    assert [result.status for result in results] == ["optimal", "optimal", "invalid_input"]
    assert [result.objective for result in results[:2]] == pytest.approx([-2, -7])


def test_a_batch_shares_it():
    matrix = sp.diags_array([1.0, -1.0], offsets=[0, 1], shape=(N - 1, N))
    costs = np.zeros((5, N))
    costs[:, 0], costs[:, 1:7] = -2, np.linspace(0.1, 0.3, 5)[:, None]
    found = denselp.linprog_batch(costs, matrix, np.ones(N - 1), bounds=(0, 5), outputs="fun")
    np.testing.assert_allclose(found.fun, np.linspace(-9, -7, 5))


def test_a_small_batch_takes_sparse_and_single_precision_arrays():
    draw = np.random.default_rng(0)
    matrix, costs = draw.random((6, 9), np.float32), -draw.random((20, 9), np.float32)
    wanted = denselp.linprog_batch(costs.astype(float), matrix.astype(float), np.ones(6))
    for given in (matrix, sp.coo_array(matrix)):
        np.testing.assert_array_equal(denselp.linprog_batch(costs, given, np.ones(6, np.float32)).x, wanted.x)
