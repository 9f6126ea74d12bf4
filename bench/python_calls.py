"""Calls from Python: linprog against SciPy's, and linprog_batch against a loop over GLPK in C++."""

import statistics
from functools import partial
from typing import Any

import families
import numpy as np
import scipy.optimize
from common import make_problem, median_seconds, require

import denselp

PEER_SHARE = 20  # GLPK solves one in this many.


def problems(count: int, size: int) -> tuple[Any, Any, Any]:
    models = [make_problem("gauss", size, size, seed) for seed in range(count)]
    return (
        np.array([-m.cost for m in models]),
        np.array([m.matrix for m in models]),
        np.array([m.row_upper for m in models]),
    )


def one_by_one(linprog: Any, arrays: tuple[Any, Any, Any]) -> list[float]:
    return [linprog(*problem).fun for problem in zip(*arrays, strict=True)]


def compare_batch(size: int) -> None:
    """The two take turns, so that a noisy spell slows them alike. Ours allocates its results each time."""
    c, a, b = problems(6_400_000 // size**2, size)
    sample = len(c) // PEER_SHARE
    ours = partial(denselp.linprog_batch, c, a, b, options={"threads": 1, "backend": "cpu"})
    theirs = partial(families.maxima_by_glpk, -c[:sample], a[:sample], b[:sample])
    require(np.allclose(-ours().fun[:sample], theirs(), rtol=1e-7), "linprog_batch")
    rounds = [(median_seconds(ours, 1) / len(c), median_seconds(theirs, 1) / sample) for _ in range(21)]
    each, peer = (1e6 * statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"linprog_batch {size} x {size}: {each:.2f} us; GLPK {peer:.0f} us, {peer / each:.1f} x")


if __name__ == "__main__":
    arrays = problems(200, 8)
    calls = [partial(one_by_one, linprog, arrays) for linprog in (denselp.linprog, scipy.optimize.linprog)]
    require(np.allclose(calls[0](), calls[1](), rtol=1e-7), "linprog")
    ours, theirs = (median_seconds(call) / 200 for call in calls)
    print(f"linprog 8 x 8: {1e6 * ours:.1f} us; SciPy {1e6 * theirs:.0f} us, {theirs / ours:.0f} x")
    for size in (8, 16, 32, 64, 128):
        compare_batch(size)
