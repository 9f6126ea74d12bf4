"""Batches of transport problems whose masses are rounded, against the same batches unrounded, on one thread."""

from functools import partial

import numpy as np
from common import median_seconds, require

import denselp

SOLVE = partial(denselp.linprog_batch, options={"backend": "cpu", "threads": 1})

if __name__ == "__main__":
    for points, count in (3, 40_000), (4, 40_000), (5, 20_000), (10, 3000), (20, 300):
        draw = np.random.default_rng(0)
        sums = np.r_[np.kron(np.eye(points), np.ones(points)), np.kron(np.ones(points), np.eye(points))]
        costs = draw.random((count, points * points))
        masses = draw.dirichlet(np.full(points, 5.0), (count, 2)).reshape(count, -1)
        cells = []
        for name, total, cost in ("shares", 1, costs), ("tonnes", 1000, costs), ("shared costs", 1, costs[0]):
            plain = partial(SOLVE, cost, A_eq=sums, b_eq=total * masses)
            rounded = partial(SOLVE, cost, A_eq=sums, b_eq=(total * masses).astype(np.float32))
            require(np.allclose(rounded().fun, plain().fun, rtol=1e-5), f"{points} points, {name}")
            ratio = np.median([median_seconds(rounded, 1) / median_seconds(plain, 1) for _ in range(7)])
            cells.append(f"{name} {ratio:4.2f} x")
        print(f"{points:2} x {points:<2} the time in float32 over that unrounded: {', '.join(cells)}", flush=True)
