"""linprog and linprog_batch on CUDA arrays. test_emulated.py runs this file on the emulated GPU."""

import sys
from types import SimpleNamespace

import emulated_arrays as xp
import numpy as np
import pytest
from emulated_arrays import emulator
from problems import assert_any_layout_agrees, assert_same, fields, member, stacked

import denselp


@pytest.fixture(autouse=True)
def two_gpus():
    emulator.reset(2, -1)


@pytest.mark.filterwarnings("ignore:the GPU found no checked answer to 1 of")
@pytest.mark.parametrize("on_device", [("c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds"), ("A_ub",)])
def test_results_stay_on_the_arguments_gpu(on_device):
    batch = stacked(12)
    batch["b_ub"][3] = -99
    batch["A_eq"][5] *= 1e-9  # The batch engine hands this one back to the host.
    batch["b_eq"][5] *= 1e-9
    wanted = fields(denselp.linprog_batch(**batch, options={"backend": "cpu"}))
    found = fields(denselp.linprog_batch(**batch | {name: xp.asarray(batch[name], device=1) for name in on_device}))
    assert {array.device for array in found.values()} == {1} == {emulator.last_device_used()}
    assert_same({name: array.get() for name, array in found.items()}, wanted)
    del found
    assert emulator.live_resources() == 0


def test_host_arrays_on_the_gpu_give_every_field():
    batch = stacked(12)
    on = {backend: fields(denselp.linprog_batch(**batch, options={"backend": backend})) for backend in ("cpu", "cuda")}
    assert emulator.launches() == 2
    assert_same(on["cuda"], on["cpu"])


def test_whole_numbers_limits_and_faults():
    cost = xp.asarray([[1, -1], [-1, 1]])
    assert denselp.linprog_batch(cost, bounds=(0, 2)).x.tolist() == [[0, 2], [2, 0]]
    assert denselp.linprog_batch(cost, options={"time_limit": 0}).status.tolist() == [1, 1]
    with pytest.raises(ValueError, match=r"problem 1, c\[0\] is nan"):
        denselp.linprog_batch(xp.asarray([[1, 1], [np.nan, 1]]))
    with pytest.raises(ValueError, match="bounds is on GPU 1, but c is on GPU 0"):
        denselp.linprog_batch(cost, bounds=xp.asarray([0, 1], device=1))
    emulator.reset(2, 0)
    with pytest.raises(denselp.ResourceError, match="injected fault"):
        denselp.linprog([1], options={"backend": "cuda"})
    assert denselp.gpu_count() == 2


def test_linprog_takes_cuda_arrays():
    problem = member(stacked(1), 0)
    found = denselp.linprog(**problem | {"A_ub": xp.asarray(problem["A_ub"], device=1)})
    assert (found.x.device, found.ray, xp.current) == (1, None, [0])
    on_host = {name: value.get() if hasattr(value, "get") else value for name, value in fields(found).items()}
    assert_same(on_host, fields(denselp.linprog(**problem)))
    infeasible = denselp.linprog(xp.asarray([1.0, 1.0]), [[1, 1]], [-1])
    assert (infeasible.status, infeasible.x, infeasible.ray.tolist()) == (2, None, [-1])
    assert denselp.linprog(xp.asarray([-1.0]), bounds=(0, 2.5), integrality=1).x.tolist() == [2]


def test_a_tensors_gpu_is_selected_through_torch(monkeypatch):
    """A torch.device is a context manager too, but entering it does not make it current."""
    selected = []

    class Selection:
        def __init__(self, gpu):
            self.gpu = gpu

        def __enter__(self):
            selected.append(self.gpu)
            xp.current.append(self.gpu)

        def __exit__(self, *_):
            xp.current.pop()

    monkeypatch.setitem(sys.modules, "torch", SimpleNamespace(cuda=SimpleNamespace(device=Selection)))
    monkeypatch.setattr("denselp._place.is_torch_array", lambda _: True)
    monkeypatch.setattr(xp.Device, "__enter__", lambda _: pytest.fail("the device itself was entered"))
    assert denselp.linprog_batch(xp.asarray([[1.0]], device=1)).fun.tolist() == [0]
    assert selected == [1]


def test_single_precision_and_varying_columns_are_read_on_the_device():
    draw = np.random.default_rng(0)
    matrix, columns = draw.random((5, 7), np.float32), draw.random((9, 5), np.float32)
    equal = {"A_eq": np.ones((1, 7)), "b_eq": [0.5]}
    for rest in ({}, equal):
        wanted = denselp.linprog_batch(-matrix[0], denselp.Varying(matrix, {2: columns}), np.ones(5), **rest)
        varying = denselp.Varying(xp.asarray(matrix), {2: xp.asarray(columns)})
        found = denselp.linprog_batch(-matrix[0], varying, np.ones(5), **rest)
        np.testing.assert_allclose(found.x.get(), wanted.x, atol=1e-12)


@pytest.mark.parametrize("options", [{"backend": "cpu"}, {}])
def test_cuda_arrays_go_through_the_host_if_they_must(options, monkeypatch):
    batch = stacked(5)
    wanted = fields(denselp.linprog_batch(**batch))
    on_gpu = {name: xp.asarray(array, device=1) for name, array in batch.items()}
    if not options:
        monkeypatch.setattr(denselp._core, "gpu_fault", lambda _: "the driver is too old")
        assert denselp.linprog_batch(**on_gpu, options={"backend": "cuda"}).x.device == 1
    launches = emulator.launches()
    with pytest.warns(Warning, match="copied to the host.*since the (backend|driver)"):
        found = fields(denselp.linprog_batch(**on_gpu, options=options))
    assert {array.device for array in found.values()} == {1}
    assert_same({name: array.get() for name, array in found.items()}, wanted)
    with pytest.warns(Warning, match="copied to the host"):
        assert denselp.linprog(xp.asarray([-1.0]), bounds=(0, 2), options=options).x.tolist() == [2]
    assert emulator.launches() == launches


@pytest.mark.parametrize("is_jax", [False, True])
def test_outputs_come_from_the_callers_allocator_unless_its_arrays_are_immutable(is_jax, monkeypatch):
    monkeypatch.setattr("denselp._place.is_jax_array", lambda _: is_jax)
    found = denselp.linprog_batch(xp.asarray([[1.0], [-1.0]]), bounds=(1, 2))
    assert found.point.tolist() == [[1], [2]]
    assert (id(found.nit) in xp.allocated) != is_jax


def test_nan_in_bounds_is_no_bound_on_a_device_too():
    problem = {"c": [[1.0, -1.0]], "A_ub": [[-1, 0], [0, 1]], "b_ub": [3, 4]}
    bounds = np.array([[np.nan, 5], [0, np.nan]])
    assert denselp.linprog_batch(**problem, bounds=bounds).x.tolist() == [[-3, 4]]
    assert denselp.linprog_batch(**problem, bounds=xp.asarray(bounds)).x.tolist() == [[-3, 4]]


@pytest.mark.parametrize("shape", [(3, 21), (3, 70)])
def test_any_layout_reaches_the_device(shape):
    assert_any_layout_agrees(shape, {"backend": "cuda"})
    assert emulator.launches() > 0


@pytest.mark.parametrize(("m", "n"), [(5, 7), (40, 33), (6, 140)])
def test_bases_on_the_device_start_a_batch(m, n):
    draw = np.random.default_rng(0)
    batch = [xp.asarray(array) for array in (-draw.random((4, n)), draw.random((4, m, n)), 1 + draw.random((4, m)))]
    cold = denselp.linprog_batch(*batch)
    warm = denselp.linprog_batch(*batch, basis=cold.basis)
    np.testing.assert_allclose(warm.fun.get(), cold.fun.get())
    assert warm.nit.get().sum() == 0 < cold.nit.get().sum()
