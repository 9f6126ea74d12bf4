"""The cost of Python: linprog against SciPy's, and linprog_batch against the C++ batch through the C API."""

import ctypes
import statistics
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.optimize
from common import make_problem, median_seconds, require

import denselp

LIBRARY = ctypes.CDLL(str(Path(__file__).parents[1] / "build" / "host" / "libdenselp.so"))


class Problem(ctypes.Structure):
    _fields_ = (("shape", ctypes.c_int32 * 3), ("arrays", ctypes.c_void_p * 6))


class Options(ctypes.Structure):
    _fields_ = (("engine", ctypes.c_int32 * 2), ("numbers", ctypes.c_double * 2), ("iteration_limit", ctypes.c_int64))


def in_cpp(c: Any, a: Any, b: Any) -> Any:
    """Like linprog_batch, it allocates its results."""
    count, m, n = a.shape
    inputs = (a, c, np.zeros(n), np.full(n, np.inf), np.full(m, -np.inf), b)
    layout = ((1, "i1"), (1, "f8"), (1, "i8"), (n, "f8"), (m, "f8"), (n, "i1"), (m, "i1"))
    outputs = [np.empty(count * length, kind) for length, kind in layout]
    problem = Problem((m, n, 0), tuple(array.ctypes.data for array in inputs))
    solution = (ctypes.c_void_p * 7)(*(array.ctypes.data for array in outputs))
    options = Options((1, 1), (1e-7, np.inf), 2**62)
    shared_bounds = 4 | 8 | 16
    code = LIBRARY.denselp_solve_batch(
        ctypes.c_int64(count), ctypes.byref(problem), shared_bounds, ctypes.byref(options), solution
    )
    require(code == 0, "the C++ batch failed")
    return outputs[1]


def problems(count: int, size: int) -> tuple[Any, Any, Any]:
    models = [make_problem("gauss", size, size, seed) for seed in range(count)]
    return (
        np.array([-m.cost for m in models]),
        np.array([m.matrix for m in models]),
        np.array([m.row_upper for m in models]),
    )


def one_by_one(linprog: Any, arrays: tuple[Any, Any, Any]) -> list[float]:
    return [linprog(*problem).fun for problem in zip(*arrays, strict=True)]


if __name__ == "__main__":
    arrays = problems(200, 8)
    calls = [partial(one_by_one, linprog, arrays) for linprog in (denselp.linprog, scipy.optimize.linprog)]
    require(np.allclose(calls[0](), calls[1](), rtol=1e-7), "linprog")
    ours, theirs = (median_seconds(call) / 200 for call in calls)
    print(f"linprog 8 x 8: {1e6 * ours:.1f} us; SciPy {1e6 * theirs:.0f} us, {theirs / ours:.0f} x")
    for size in (8, 16, 32, 64):
        arrays = problems(6_400_000 // size**2, size)
        python = partial(denselp.linprog_batch, *arrays, options={"threads": 1, "backend": "cpu"})
        require(np.array_equal(python().fun, in_cpp(*arrays)), "linprog_batch")
        ratio = statistics.median(
            median_seconds(python, 1) / median_seconds(partial(in_cpp, *arrays), 1) for _ in range(31)
        )
        print(f"linprog_batch {size} x {size}: {ratio:.3f} times the time of C++")
