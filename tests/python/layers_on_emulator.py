"""The layers' own calls, with their arrays on the emulated GPU. test_emulated.py runs this file.

Neither library has that device, so the capsules that it hands over are swapped for copies there. All that follows is
the code that a GPU runs.
"""

import emulated_arrays
import numpy as np
import pytest
from emulated_arrays import emulator
from libraries import grid_paths
from test_derivatives import MEASURES, random_problems

from denselp import _core


@pytest.fixture
def on_gpu(monkeypatch):
    """Moves the engine's calls to the GPU. The list that it returns gets each one's waits and bytes copied back."""
    calls = []

    def moved(function, results_at):
        def run(*given):
            emulator.reset(2, -1)
            given = list(given)
            host = [[c and emulator.on_host(c) for c in given[k]] for k in (0, results_at)]
            there = [[a if a is None else emulated_arrays.asarray(a, device=1) for a in arrays] for arrays in host]
            given[0], given[results_at] = ([a and a._memory.__dlpack__() for a in arrays] for arrays in there)
            outcome = function(*given)
            calls.append((emulator.waits(), sum(emulator.copies_to_host())))
            for target, found in zip(host[1], there[1], strict=True):
                target[...] = found.get()
            assert emulator.launches() > 0 and emulator.last_device_used() == 1
            return outcome

        return run

    def start():
        monkeypatch.setattr(_core, "solve_layer", moved(_core.solve_layer, 3))
        monkeypatch.setattr(_core, "solve_basis_systems", moved(_core.solve_basis_systems, 1))
        return calls

    return start


@pytest.mark.parametrize("shape", [(4, 7), (40, 36), (5, 70)])
@pytest.mark.parametrize("shares_matrix", [False, True])
def test_a_step_has_the_hosts_gradients_and_waits_at_most_twice(in_singles, on_gpu, shape, shares_matrix):
    count, problems = 6, random_problems(1, (6,), *shape)
    if shares_matrix:
        problems |= {"A_ub": problems["A_ub"][0], "A_eq": problems["A_eq"][0], "b_eq": np.zeros(2)}
        problems["b_ub"] = np.abs(problems["b_ub"])
    problems["b_ub"][2] = -99
    constants = {"A_eq": problems.pop("A_eq")}  # In doubles, beside learned arrays in single precision.
    learned = {name: in_singles.array(value.astype(np.float32)) for name, value in problems.items()}

    def gradients():
        def loss(arrays):
            return MEASURES["x"](in_singles.layers.linprog(**arrays, **constants))

        return {name: np.asarray(g) for name, g in in_singles.transforms.grad(loss)(learned).items()}

    wanted, calls = gradients(), on_gpu()
    found = gradients()
    assert wanted["b_ub"].any() and not wanted["b_ub"][2].any()
    for name in learned:
        np.testing.assert_allclose(found[name], wanted[name], rtol=1e-3, atol=1e-4)
    (waits, copied), backward = calls
    assert waits <= 2 and backward == (0, 0)
    # Only the statuses come back, and perhaps the five vectors and the number of each of 8 problems.
    assert copied <= count + (0 if waits == 1 else 8 * 8 * (3 * shape[1] + 2 * (shape[0] + 2) + 1) + 5 * 64)


@pytest.mark.parametrize("integrality", [None, 1])
def test_a_decision_is_the_hosts(in_singles, on_gpu, integrality):
    decision = in_singles.layers.Decision(**grid_paths(7), integrality=integrality)
    costs = in_singles.array(np.random.default_rng(0).random((3, 84), np.float32))
    wanted, calls = np.asarray(decision.solve(costs)), on_gpu()
    np.testing.assert_allclose(decision.solve(costs), wanted, atol=1e-6)
    assert integrality is not None or calls[0][0] <= 2
