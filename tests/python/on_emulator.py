"""linprog_batch on CUDA arrays. test_emulated.py runs this file in a process whose denselp has the emulated GPU."""

import emulated_arrays as xp
import numpy as np
import pytest
from emulated_arrays import emulator
from problems import assert_same, fields, stacked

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
    assert emulator.launches() == 1
    assert_same(on["cuda"], on["cpu"])


def test_integers_limits_and_faults():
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
