"""The CPU engine against the machine: its share of the DGEMM rate, its gain from a second thread, and its memory."""

import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from common import make_problem, median_seconds, require, run_denselp
from threadpoolctl import threadpool_info, threadpool_limits

import denselp


def best_dgemm_rate() -> float:
    rates = []
    with threadpool_limits(1):
        for size in (1000, 2000, 3000):
            a, b, c = np.random.default_rng(1).normal(size=(3, size, size))
            rates += [2 * size**3 / median_seconds(partial(np.matmul, a, b, out=c), 1) for _ in range(5)]
    return max(rates)


def report_memory(family: str, rows: int, columns: int) -> str:
    """The peak counts the model itself, but not the interpreter."""
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    model = make_problem(family, rows, columns)
    result = denselp.solve(model, backend="cpu")
    peak = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) * 1024
    return (
        f"{family} {rows} x {columns}, all cores: {result.status} in {result.seconds:.1f} s; peak {peak / 1e6:.0f} MB,"
        f" and 2.5 times the matrix plus 50 MB is {2.5 * model.matrix.nbytes / 1e6 + 50:.0f} MB"
    )


if __name__ == "__main__":
    for problem in (("minimax", 200_000, 100), ("gauss", 8000, 8000)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            print(fresh.submit(report_memory, *problem).result(), flush=True)
    squares = [("gauss", size, size) for size in (100, 300, 500, 700, 1000, 2000, 4000)]
    for family, rows, columns in (("minimax", 20_000, 100), ("quantile", 100, 20_000), *squares):
        model = make_problem(family, rows, columns)
        one, two = run_denselp(model, 1), run_denselp(model, 2)
        require(one.objective == two.objective, f"{family} {rows}")
        rate = 2 * rows * columns * one.iterations / one.seconds
        print(
            f"{family} {rows} x {columns}: {one.seconds:.4f} s, {rate / 1e9:.1f} GFLOP/s;"
            f" two threads {one.seconds / two.seconds:.2f} x",
            flush=True,
        )
    best = best_dgemm_rate()
    kernels = {library.get("architecture") for library in threadpool_info()} - {None}
    print(f"NumPy's DGEMM ({', '.join(kernels)}): {best / 1e9:.1f} GFLOP/s; the last solve: {rate / best:.0%}")
