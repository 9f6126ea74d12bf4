"""linprog_batch against a loop over linprog, on one thread, from wide members to tall ones."""

from functools import partial
from typing import Any

import numpy as np
from common import median_seconds, require

import denselp

OPTIONS = {"backend": "cpu", "threads": 1}
WIDE = [(2, 50_000), (3, 12_000), (2, 3000), (20, 3000), (5, 600), (60, 600), (3, 150), (30, 150)]
SHAPES = [*WIDE, (300, 300), *((columns, rows) for rows, columns in reversed(WIDE))]


def members(rows: int, columns: int, boxed: bool) -> dict[str, Any]:
    draw, count = np.random.default_rng(0), max(6, 400_000 // (rows * columns))
    if boxed:  # As the dual of a quantile regression is.
        matrices, costs = draw.normal(size=(count, rows, columns)), draw.normal(size=(count, columns))
        return {"c": costs, "A_ub": matrices, "b_ub": draw.uniform(1, 2, (count, rows)), "bounds": (-0.7, 0.3)}
    matrices, costs = draw.uniform(0.1, 1, (count, rows, columns)), -draw.uniform(0.5, 1, (count, columns))
    return {"c": costs, "A_ub": matrices, "b_ub": draw.uniform(1, 2, (count, rows)), "bounds": (0, None)}


def in_a_loop(given: dict[str, Any]) -> list[float]:
    problems = zip(given["c"], given["A_ub"], given["b_ub"], strict=True)
    return [denselp.linprog(*problem, bounds=given["bounds"], options=OPTIONS).fun for problem in problems]


if __name__ == "__main__":
    for shape in SHAPES:
        cells = []
        for boxed in (False, True):
            given = members(*shape, boxed)
            batch, loop = partial(denselp.linprog_batch, **given, options=OPTIONS), partial(in_a_loop, given)
            require(np.allclose(batch().fun, loop(), rtol=1e-7), str(shape))
            ratio = np.median([median_seconds(loop, 1) / median_seconds(batch, 1) for _ in range(5)])
            cells.append(f"{'boxed' if boxed else 'plain'} {ratio:5.2f} x")
        print(f"{shape[0]:6} x {shape[1]:<6} the loop's time over the batch's: {', '.join(cells)}", flush=True)
