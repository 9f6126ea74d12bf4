"""Recover a sparse signal from few measurements, with the arrays on a GPU if CuPy or PyTorch finds one.

The formulation is in docs/gallery/gpu_recovery.md. A file name as an argument gets a picture.
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np

import denselp


def placed(array: np.ndarray) -> Any:
    if denselp.gpu_count() > 0 and find_spec("cupy"):
        return import_module("cupy").asarray(array)
    if denselp.gpu_count() > 0 and find_spec("torch") and import_module("torch").cuda.is_available():
        return import_module("torch").as_tensor(array, device="cuda")
    return array


LENGTH = 8000 if denselp.gpu_count() > 0 else 1000
draw = np.random.default_rng(0)
signal = draw.normal(size=LENGTH) * (draw.random(LENGTH) < 0.04)
sensing = draw.normal(size=(LENGTH // 4, LENGTH))

rows = placed(np.r_[sensing.T, -sensing.T])
result = denselp.linprog(placed(-sensing @ signal), A_ub=rows, b_ub=placed(np.ones(2 * LENGTH)), bounds=(None, None))
marginals = result.ineqlin.marginals
recovered = np.array((marginals[LENGTH:] - marginals[:LENGTH]).tolist())

print(f"{np.count_nonzero(signal)} spikes recovered from {len(sensing)} measurements, in {type(marginals).__module__}")
np.testing.assert_allclose(recovered, signal, atol=1e-7)

if sys.argv[1:]:
    import matplotlib.pyplot as plt

    axes = plt.figure(figsize=(6, 3.6), layout="constrained").add_subplot()
    axes.plot(signal, linewidth=0.8, label="the signal")
    spikes = np.flatnonzero(abs(recovered) > 1e-7)
    axes.plot(spikes, recovered[spikes], "o", fillstyle="none", label="recovered")
    axes.set(xlabel="position in the signal", ylabel="amplitude")
    axes.legend()
    plt.savefig(sys.argv[1])
