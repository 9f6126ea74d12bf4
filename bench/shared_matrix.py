"""Batches that share their matrix, or all but a column of it, against warm-started loops."""

import resource
import time
from functools import partial
from typing import Any

import highspy
import numpy as np
from common import make_problem, median_seconds, require
from peers import by_columns

import denselp


def solver_loop(model: denselp.Model, sides: Any) -> list[float]:
    solver = denselp.Solver(model, backend="cpu", threads=1)
    objectives = []
    for side in sides:
        solver.set_row_bounds(slice(None), -np.inf, side)
        objectives.append(solver.solve().objective)
    return objectives


def right_hand_sides(rows: int, columns: int, count: int = 1000) -> None:
    model = make_problem("gauss", rows, columns)
    sides = model.row_upper * np.random.default_rng(1).uniform(0.9, 1.1, (count, rows))
    one, two = (
        partial(denselp.linprog_batch, -model.cost, model.matrix, sides, options={"backend": "cpu", "threads": threads})
        for threads in (1, 2)
    )
    result = one()
    require(np.allclose(-result.fun, solver_loop(model, sides), rtol=1e-7), "the Solver loop")
    ours, both, loop = (median_seconds(work, 3) / count for work in (one, two, partial(solver_loop, model, sides)))
    print(
        f"{count} right-hand sides at {rows} x {columns}: {1e6 * ours:.0f} us and {result.nit.mean():.0f} pivots each;"
        f" the Solver loop {1e6 * loop:.0f} us, {loop / ours:.1f} x; two threads {ours / both:.2f} x",
        flush=True,
    )


def envelopment(units: int = 20_000, sample: int = 200) -> None:
    """As examples/data_envelopment.py. HiGHS keeps its model and its basis, and takes a sample of the units."""
    draw = np.random.default_rng(0)
    inputs = draw.uniform(1, 10, (units, 4))
    outputs = draw.uniform(0.3, 1, (units, 3)) * inputs.prod(axis=1, keepdims=True) ** 0.2
    cost, sides = np.r_[1, np.zeros(units)], np.c_[np.zeros((units, 4)), -outputs]
    matrix = denselp.Varying(np.c_[np.zeros(7), np.r_[inputs.T, -outputs.T]], {0: np.c_[-inputs, np.zeros((units, 3))]})
    started = time.perf_counter()
    found = denselp.linprog_batch(cost, matrix, sides, outputs=("fun",), options={"backend": "cpu", "threads": 1}).fun
    ours = (time.perf_counter() - started) / units
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024

    peer = highspy.Highs()
    peer.setOptionValue("output_flag", False)
    peer.setOptionValue("threads", 1)
    peer.addRows(7, np.full(7, -np.inf), sides[0], 0, [], [], [])
    first = by_columns(denselp.Model(matrix[0], cost))
    bounds = np.zeros(units + 1), np.full(units + 1, np.inf)
    peer.addCols(units + 1, cost, *bounds, first.nnz, first.indptr[:-1], first.indices, first.data)
    peer.run()
    started = time.perf_counter()
    for unit in range(1, sample + 1):
        for i in range(4):
            peer.changeCoeff(i, 0, -inputs[unit, i])
        for i in range(4, 7):
            peer.changeRowBounds(i, -np.inf, sides[unit, i])
        peer.run()
        require(abs(peer.getObjectiveValue() - found[unit]) < 1e-6, f"unit {unit}")
    theirs = (time.perf_counter() - started) / sample
    print(
        f"DEA on {units} units: {1e6 * ours:.0f} us each, with a peak of {peak:.0f} MiB in the process;"
        f" a warm highspy loop {1e6 * theirs:.0f} us, {theirs / ours:.0f} x",
        flush=True,
    )


if __name__ == "__main__":
    envelopment()
    for width in (330, 340, 600):
        right_hand_sides(300, width)
