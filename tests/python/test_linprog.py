import contextlib
import itertools
import os
import pickle
import signal
import threading

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from problems import assert_same, fields, member, stacked

import denselp
from denselp import linprog, linprog_batch

ONE = member(stacked(1), 0)


@pytest.mark.parametrize("columns", [6, 20])
def test_every_field_is_scipys(columns):
    batch = stacked(20, columns=columns)
    together = fields(linprog_batch(**batch))
    for k in range(20):
        wanted = fields(scipy.optimize.linprog(**member(batch, k)))
        assert_same(fields(linprog(**member(batch, k))), wanted)
        assert_same(member(together, k), wanted)


def unaligned(array):
    moved = np.empty(array.size * 8 + 1, np.uint8)[1:].view(float).reshape(array.shape)
    moved[...] = array
    return moved


@pytest.mark.parametrize("solve", [linprog, linprog_batch])
@pytest.mark.parametrize(
    "change",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        unaligned,
        lambda a: np.flip(np.flip(a).copy()),
        lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
        lambda a: np.broadcast_to(a, a.shape),
        lambda a: scipy.sparse.coo_matrix(a) if a.ndim == 2 else a,
        *(lambda a, kind=kind: a.astype(kind) for kind in ("f2", "f4", ">f8", "g", "i1", "u8", "O")),
    ],
)
def test_any_layout_or_real_type(solve, change):
    arrays = [np.array(a, float) for a in ([3, 2], [[2, 1], [1, 1]], [10, 8], [[1, 2]], [6])]
    assert np.ravel(solve(*map(change, arrays)).x).tolist() == [0, 3]


def test_shared_arguments_need_no_batch_axis():
    batch = stacked(9)
    for shared in itertools.chain.from_iterable(itertools.combinations(batch, size) for size in (1, 3, 5)):
        given = batch | {name: batch[name][0] for name in shared}
        full = {name: np.broadcast_to(array, batch[name].shape).copy() for name, array in given.items()}
        assert_same(fields(linprog_batch(**given)), fields(linprog_batch(**full)))
    assert linprog_batch(**member(batch, slice(0))).x.shape == (0, 6)
    assert linprog_batch([[1, -1], [-1, 1]], bounds=(0, 2)).x.tolist() == [[0, 2], [2, 0]]


def test_problems_without_an_optimum():
    result = linprog_batch([[1], [-1], [1]], [[-1]], [[-1], [-1], [-3]], bounds=[[[0, None]], [[0, None]], [[0, 2]]])
    assert result.status.tolist() == [0, 3, 2]
    np.testing.assert_equal(pickle.loads(pickle.dumps(result)).lower.residual, [[1], [np.nan], [np.nan]])
    infeasible = linprog([1], [[-1], [1]], [-3, 2])
    assert (infeasible.x, infeasible.ray.tolist()) == (None, [-1, -1])
    unbounded = linprog([-1, 0], A_eq=[[1, -1]], b_eq=[2])
    assert (unbounded.point.tolist(), unbounded.ray.tolist()) == ([2, 0], [1, 1])
    assert linprog([-1, 1], [[1, 1]], [2]).basis.columns.tolist() == [0, 1]


@pytest.mark.parametrize("solve", [linprog, linprog_batch])
@pytest.mark.parametrize("name", ONE)
def test_a_bad_argument_is_named(solve, name):
    spoiled = ONE[name].copy()
    spoiled.flat[-1] = np.nan
    if name != "bounds":
        with pytest.raises(ValueError, match=rf"{name}\[[0-9, ]+\] is nan"):
            solve(**ONE | {name: spoiled})
    for wrong in (ONE[name][:-1], np.ones((2, 2, 2, 2)), [[1, 2], [3]]):
        with pytest.raises(ValueError, match=rf"\b{name}\b"):
            solve(**ONE | {name: wrong})
    with pytest.raises(TypeError, match=name):
        solve(**ONE | {name: ONE[name] * 1j})
    with pytest.raises(ValueError, match="integrality"):
        solve(**ONE, integrality=2)


@pytest.mark.parametrize("solve", [linprog, linprog_batch])
def test_nan_in_a_table_of_bounds_is_no_bound(solve):
    assert solve([-1, -2], A_ub=[[1, 1]], b_ub=[4], bounds=np.array([[0, np.nan], [np.nan, 3]])).fun == -7


@pytest.mark.parametrize("start", ["first-order", "sifting"])
def test_a_callback_sees_the_whole_model_from_any_start(start):
    random, sizes = np.random.default_rng(0), set()
    arrays = -random.random(200), random.random((2, 200)), [1, 1]
    linprog(*arrays, callback=lambda step: sizes.add(len(step.x)), options={"start": start})
    assert sizes == {200}


def test_a_nan_loses_no_other_answer():
    batch = stacked(5)
    batch["A_eq"][3, 1, 2] = np.nan
    with pytest.raises(denselp.InvalidBatchError, match=r"problem 3, A_eq\[1, 2\]") as caught:
        linprog_batch(**batch)
    assert caught.value.result.status.tolist() == [0, 0, 0, 4, 0]


def test_no_input_crashes():
    odd = [None, (), "x", {}, -1, 2**70, 1e308, np.inf, object(), [[]], [None], np.ones((0, 6)), np.ones((6, 0, 2))]
    outcomes = set()
    for solve, value in itertools.product((linprog, linprog_batch), odd):
        options = ("threads", "maxiter", "tol", "time_limit", "device", "devices", "backend")
        for change in [{name: value} for name in ONE] + [{"options": {name: value}} for name in options]:
            try:
                outcomes.add(type(solve(**ONE | change)))
            except (ValueError, TypeError) as error:
                outcomes.add(type(error))
    assert {scipy.optimize.OptimizeResult, ValueError, TypeError} <= outcomes


def test_an_error_in_the_callback_comes_through():
    with pytest.raises(ZeroDivisionError):
        linprog(**ONE, callback=lambda _: 1 / 0)


@pytest.mark.parametrize("batched", [False, True])
def test_ctrl_c_from_another_thread(batched):
    """The timer's thread can only run if the GIL is free. Left alone, either solve would take many seconds."""
    matrix = np.random.default_rng(0).uniform(1, 2, (1500, 1500))
    solve, problems = (linprog_batch, (1000,)) if batched else (linprog, ())
    timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt), contextlib.ExitStack() as stack:
        stack.callback(timer.cancel)
        timer.start()
        solve(-np.ones((*problems, 1500)), matrix, np.ones(1500), options={"pricing": "bland", "backend": "cpu"})
