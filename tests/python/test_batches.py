"""Batches beyond plain stacked arrays."""

import signal

import numpy as np
import pytest
import scipy.optimize
from libraries import grid_paths
from problems import assert_same, fields, member, stacked

import denselp


def test_varying_columns_and_rows_equal_the_whole_matrices():
    batch = stacked(30)
    a_ub = denselp.Varying(batch["A_ub"][0], columns={-1: batch["A_ub"][:, :, -1]}, rows={1: batch["A_ub"][:, 1]})
    a_eq = denselp.Varying(batch["A_eq"][0], columns={2: batch["A_eq"][:, :, 2]})
    assert a_ub[3][1].tolist() == batch["A_ub"][3, 1].tolist()
    whole = {"A_ub": np.array([a_ub[k] for k in range(30)]), "A_eq": np.array([a_eq[k] for k in range(30)])}
    batch["bounds"] = (-3, 3)
    wanted = denselp.linprog_batch(**batch | whole)
    assert wanted.success.sum() > 10
    for given in ({"A_ub": a_ub, "A_eq": a_eq}, {"A_ub": a_ub}, {"A_eq": a_eq}):
        assert_same(fields(denselp.linprog_batch(**batch | whole | given)), fields(wanted))


def test_a_varying_says_what_is_wrong():
    for arguments, words in [
        ({"columns": {2: np.ones((5, 3))}}, "no column 2 among 2"),
        ({"rows": {0: np.ones((5, 3))}}, r"needs \(problems, 2\)"),
        ({"columns": {0: np.ones((5, 3)), 1: np.ones((4, 3))}}, "different numbers of problems"),
    ]:
        with pytest.raises(ValueError, match=words):
            denselp.Varying(np.ones((3, 2)), **arguments)
    with pytest.raises(denselp.InvalidBatchError, match=r"in problem 1, A_ub\[0, 1\] is nan"):
        denselp.linprog_batch([1, 1], denselp.Varying([[1, 1]], {1: [[1], [np.nan]]}), [1])


def test_outputs_keep_only_the_named_fields():
    batch = stacked(20)
    batch["b_ub"][3] = -99
    whole = denselp.linprog_batch(**batch)
    assert set(denselp.linprog_batch(**batch, outputs=("fun",))) == {"fun", "status", "success", "message"}
    for name in ("fun", "x", "slack", "ray"):
        np.testing.assert_array_equal(denselp.linprog_batch(**batch, outputs=[name])[name], whole[name])
    with pytest.raises(ValueError, match="outputs holds 'value'"):
        denselp.linprog_batch(**batch, outputs=["value"])


def test_rays():
    result = denselp.linprog_batch([[1, 1], [-1, 0], [1, 1]], [[0, 1]], [[-1], [1], [1]])
    assert result.status.tolist() == [2, 3, 0]
    np.testing.assert_array_equal(result.ray, [[-1, np.nan], [1, 0], [np.nan, np.nan]])


def test_models_of_any_shapes():
    draw = np.random.default_rng(0)
    models = [
        denselp.Model(draw.uniform(size=(1 + k % 3, 4)), -np.ones(4), row_upper=3, offset=k, integer=k % 4 == 0)
        for k in range(12)
    ]
    models[5].cost[0] = np.nan
    with pytest.warns(RuntimeWarning, match=r"model 5: cost\[0\]"):
        results = denselp.solve_batch(models, threads=2)
    assert results.pop(5).status == "invalid_input"
    del models[5]
    assert [result.objective for result in results] == pytest.approx([denselp.solve(m).objective for m in models])
    assert all(map(denselp.check, models, results))


def test_integer_batches():
    batch = stacked(16, equalities=0) | {"bounds": (-2, 2), "A_eq": None, "b_eq": None}
    result = denselp.linprog_batch(**batch, integrality=[1, 1, 1, 0, 0, 1])
    for k in range(16):
        alone = denselp.linprog(
            batch["c"][k], batch["A_ub"][k], batch["b_ub"][k], bounds=(-2, 2), integrality=[1, 1, 1, 0, 0, 1]
        )
        assert result.x[k].tolist() == alone.x.tolist()


def test_ctrl_c_while_progress_is_printed_keeps_the_finished_results(monkeypatch):
    class Interrupted:
        def write(self, text):
            raise KeyboardInterrupt

    problem = member(stacked(1, 60, 0, 60), 0)
    varying = denselp.Varying(problem["A_ub"], rows={0: np.broadcast_to(problem["A_ub"][0], (10**6, 60))})
    with pytest.raises(KeyboardInterrupt) as caught, monkeypatch.context() as patch:
        patch.setattr("sys.stdout", Interrupted())
        denselp.linprog_batch(**problem | {"A_ub": varying}, outputs=["fun"], options={"disp": True, "backend": "cpu"})
    assert (caught.value.result.status[0], caught.value.result.status[-1]) == (0, 1)


def test_ctrl_c_keeps_the_finished_results_and_disp_shows_progress(capsys):
    problem = member(stacked(1, 60, 0, 60), 0)
    matrices = np.broadcast_to(problem["A_ub"], (10**6, 60, 60))
    varying = denselp.Varying(problem["A_ub"], rows={0: matrices[:, 0]})
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.7)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            denselp.linprog_batch(
                problem["c"],
                varying,
                problem["b_ub"],
                bounds=problem["bounds"],
                outputs=["fun"],
                options={"disp": True, "backend": "cpu"},
            )
    finally:
        signal.signal(signal.SIGALRM, previous)
    result = caught.value.result
    assert (result.status[0], result.status[-1]) == (0, 1)
    assert result.fun[result.success] == pytest.approx(denselp.linprog(**problem).fun)
    assert "of 1000000 problems" in capsys.readouterr().out


def test_members_with_many_boxed_columns_flip_them_in_bulk():
    draw = np.random.default_rng(0)
    matrices, costs = draw.normal(size=(2, 3, 2000)), draw.normal(size=(2, 2000))
    result = denselp.linprog_batch(costs, A_eq=matrices, b_eq=0.3 * matrices.sum(2), bounds=(0, 1))
    for k in range(2):
        alone = denselp.linprog(costs[k], A_eq=matrices[k], b_eq=0.3 * matrices[k].sum(1), bounds=(0, 1))
        assert result.fun[k] == pytest.approx(alone.fun)
    assert result.nit.max() < 50


@pytest.mark.parametrize(
    ("spread", "route"), [(1.0, "engine              batch"), (0.05, "shared start        tableau")]
)
@pytest.mark.parametrize("gains", [False, True])
def test_a_network_under_many_costs(spread, route, gains, capsys):
    """With gains, the tableau's entries are not whole, so the weights that the sparse pivots update are rounded."""
    draw, network = np.random.default_rng(0), grid_paths(12)
    matrix = network["A_eq"][:-1]
    matrix = np.where(matrix < 0, matrix * draw.uniform(1, 1 + gains, matrix.shape), matrix)
    costs = 1 + spread * draw.normal(size=(12, matrix.shape[1]))
    found = denselp.linprog_batch(costs, A_eq=matrix, b_eq=network["b_eq"][:-1], options={"disp": True})
    assert route in capsys.readouterr().out
    wanted = [scipy.optimize.linprog(c, A_eq=matrix, b_eq=network["b_eq"][:-1]).fun for c in costs]
    np.testing.assert_allclose(found.fun, wanted, rtol=1e-7)
