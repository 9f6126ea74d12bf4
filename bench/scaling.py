"""The CPU engine against the machine: its gain from a second thread, its threads in company, and its memory."""

import multiprocessing
import os
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from common import make_problem, median_seconds, require, run_denselp

import denselp

SPAWN = multiprocessing.get_context("spawn")


def report_memory(family: str, rows: int, columns: int) -> str:
    """The peak counts the model itself, but not the interpreter."""
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    model = make_problem(family, rows, columns)
    result = denselp.solve(model, backend="cpu")
    peak = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) * 1024
    return (
        f"{family} {rows} x {columns}, all cores: {result.status} in {result.seconds:.1f} s; peak {peak / 1e6:.0f} MB,"
        f" which is {peak / model.matrix.nbytes:.2f} times the matrix"
    )


def solve_some(threads: int, size: int) -> float:
    model = make_problem("gauss", size, size)
    return sum(denselp.solve(model, backend="cpu", threads=threads).objective for _ in range(4_000_000 // size**2))


def report_pool(size: int) -> None:
    cores = len(os.sched_getaffinity(0))
    with ProcessPoolExecutor(cores, SPAWN) as pool:

        def run(threads: int) -> list[float]:
            return list(pool.map(solve_some, [threads] * 2 * cores, [size] * 2 * cores))

        require(run(0) == run(1), "the pool")
        default, single = (median_seconds(partial(run, threads), 3) for threads in (0, 1))
    print(f"gauss {size} in a pool of {cores}: default threads take {default / single:.2f} times as long as one")


if __name__ == "__main__":
    largest = int(sys.argv[1]) if len(sys.argv) > 1 else 16_000
    for problem in (("minimax", 200_000, 100), ("gauss", largest, largest)):
        with ProcessPoolExecutor(1, SPAWN) as fresh:
            print(fresh.submit(report_memory, *problem).result(), flush=True)
    for size in (500, 1000, 2000, 4000):
        model = make_problem("gauss", size, size)
        one, two = run_denselp(model, 1), run_denselp(model, 2)
        require(one.objective == two.objective, f"gauss {size}")
        print(f"gauss {size}: {one.seconds:.4f} s; two threads {one.seconds / two.seconds:.2f} x", flush=True)
    for size in (500, 2000):
        report_pool(size)
