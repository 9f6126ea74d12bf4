"""Loops over related programs, against the faster of a warm primal and a warm dual loop over highspy, on one thread.

The arguments name the workloads to run, or `edits`, `warm` or `tiny` for those tables. The default is all of it.
"""

import math
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import highspy
import numpy as np
import psutil
import scipy.sparse as sp
from common import median_seconds, require
from workload_models import WORKLOADS

import denselp

ONE_THREAD: dict[str, Any] = {"threads": 1, "backend": "cpu"}


class Member(NamedTuple):
    matrix: Any
    cost: Any
    rows: Any  # Their lower bounds above their upper ones.
    columns: Any


def members(given: dict[str, Any]) -> Iterator[Member]:
    """The problems of linprog_batch's arguments. A matrix that they share is one object."""
    pairs = np.array(given.get("bounds", (0, None)), float) + np.zeros((given["c"].shape[-1], 2))
    arrays = {"b_ub": np.empty(0), "b_eq": np.empty(0)} | given
    arrays["bounds"] = np.where(np.isnan(pairs), [-np.inf, np.inf], pairs)
    axes = {
        name: own
        for name, own in zip(("c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds"), (1, 2, 1, 2, 1, 2), strict=True)
        if name in arrays
    }
    stacked = {name for name in axes if arrays[name].ndim > axes[name]}
    matrix = None
    for k in range(len(arrays[min(stacked)])):
        own = {name: arrays[name][k] if name in stacked else arrays[name] for name in axes}
        if matrix is None or stacked & {"A_ub", "A_eq"}:
            blocks = [own[name] for name in ("A_ub", "A_eq") if name in own]
            matrix = blocks[0] if len(blocks) == 1 else np.vstack(blocks)
        rows = np.array([np.r_[own["b_ub"] - np.inf, own["b_eq"]], np.r_[own["b_ub"], own["b_eq"]]])
        yield Member(matrix, own["c"], rows, own["bounds"].T.copy())


class Highs:
    """highspy, with the methods of a denselp.Solver that these loops use."""

    def __init__(self, strategy: int, first: Member, integer: Any = None) -> None:
        self.peer, a = highspy.Highs(), sp.csc_array(first.matrix)
        for name, value in {
            "output_flag": False,
            "threads": 1,
            "mip_rel_gap": 0.0,
            "simplex_strategy": strategy,
        }.items():
            self.peer.setOptionValue(name, value)
        kinds = np.full(a.shape[1], integer is not None, np.int32)
        self.peer.passModel(
            *a.shape[::-1],
            a.nnz,
            1,
            1,
            0.0,
            first.cost,
            *first.columns,
            *first.rows,
            a.indptr,
            a.indices,
            a.data,
            kinds,
        )

    def set_cost(self, columns: Any, costs: Any) -> None:
        self.peer.changeColsCost(len(columns), columns, costs)

    def set_column_bounds(self, columns: Any, lower: Any, upper: Any) -> None:
        self.peer.changeColsBounds(len(columns), columns, lower, upper)

    def set_row_bounds(self, rows: Any, lower: Any, upper: Any) -> None:
        for change in zip(rows, lower, upper, strict=True):
            self.peer.changeRowBounds(*change)

    @staticmethod
    def _compressed(vectors: Any) -> tuple[Any, ...]:
        count, length = vectors.shape
        return vectors.size, np.arange(count) * length, np.tile(np.arange(length), count), vectors.ravel()

    def add_rows(self, matrix: Any, lower: Any, upper: Any) -> None:
        self.peer.addRows(len(matrix), lower, upper, *self._compressed(matrix))

    def add_columns(self, matrix: Any, cost: Any) -> None:
        self.peer.addCols(len(cost), cost, np.zeros(len(cost)), np.full(len(cost), np.inf), *self._compressed(matrix.T))

    def delete_rows(self, rows: Any) -> None:
        self.peer.deleteRows(len(rows), rows)

    def delete_columns(self, columns: Any) -> None:
        self.peer.deleteCols(len(columns), columns)

    def optimum(self) -> float:
        self.peer.run()
        is_optimal = self.peer.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return float(self.peer.getObjectiveValue()) if is_optimal else math.nan

    def vector(self, name: str) -> Any:
        names = {"values": "col_value", "activities": "row_value", "duals": "row_dual", "reduced_costs": "col_dual"}
        return np.array(getattr(self.peer.getSolution(), names[name]))


class Ours(denselp.Solver):
    def __init__(self, first: Member, integer: Any = None) -> None:
        sides = dict(
            zip(("row_lower", "row_upper", "column_lower", "column_upper"), (*first.rows, *first.columns), strict=True)
        )
        super().__init__(denselp.Model(first.matrix, first.cost, integer=integer, **sides), **ONE_THREAD)

    def optimum(self) -> float:
        self.last = self.solve()
        return self.last.objective if self.last.status == "optimal" else math.nan

    def vector(self, name: str) -> Any:
        return getattr(self.last, name)


SOLVERS: dict[str, Callable[..., Any]] = {"dual": partial(Highs, 1), "primal": partial(Highs, 4), "denselp": Ours}


def loop(make: Callable[..., Any], problems: list[Member], integer: Any) -> Any:
    """One solver, which is told only what has changed."""
    optima = []
    for last, now in zip([None, *problems], problems, strict=False):
        if last is None or now.matrix is not last.matrix:
            solver = make(now, integer)
        else:
            if len(changed := np.flatnonzero(now.cost != last.cost)):
                solver.set_cost(changed, now.cost[changed])
            if len(changed := np.flatnonzero((now.rows != last.rows).any(0))):
                solver.set_row_bounds(changed, *now.rows[:, changed])
            if len(changed := np.flatnonzero((now.columns != last.columns).any(0))):
                solver.set_column_bounds(changed, *now.columns[:, changed])
        optima.append(solver.optimum())
    return np.array(optima)


def by_extents(problems: list[Member]) -> Any:
    """For flux variability, whose first half minimises some columns and whose second half maximises them."""
    least, greatest = Ours(problems[0]).extents([int(one.cost.argmax()) for one in problems[: len(problems) // 2]])
    return np.r_[least, -greatest]


def race(runs: dict[str, Callable[[], Any]], what: str) -> dict[str, float]:
    """Each one's least time, as they take turns for up to three rounds. Their answers must agree."""
    best, wanted = dict.fromkeys(runs, math.inf), None
    for turn in range(3):
        for name, run in runs.items():
            if turn == 0 or best[name] < 3:
                started = time.perf_counter()
                found = run()
                best[name] = min(best[name], time.perf_counter() - started)
                wanted = found if wanted is None else wanted
                require(np.allclose(found, wanted, 1e-5, 1e-5, equal_nan=True), f"{what}, {name}")
    return best


def compare_workloads(chosen: list[Callable[[], dict[str, Any]]]) -> None:
    print(
        "| workload | problems | highspy, s | ratio of a `Solver` loop | of the batch | of `extents` |\n"
        + "|---" * 6
        + "|"
    )
    ratios = []
    for make in chosen:
        given = make()
        problems = list(members(given))
        runs: dict[str, Callable[[], Any]] = {
            name: partial(loop, solver, problems, given.get("integrality")) for name, solver in SOLVERS.items()
        }
        runs["batch"] = partial(lambda own: denselp.linprog_batch(**own, options=ONE_THREAD, outputs="fun").fun, given)
        if make.__name__ == "flux_variability":
            runs["extents"] = partial(by_extents, problems)
        best = race(runs, make.__name__)
        peer, (m, n) = min(best["dual"], best["primal"]), problems[0].matrix.shape
        ratios.append((peer / best["denselp"], peer / min(best["batch"], best.get("extents", math.inf))))
        cells = " | ".join(
            f"{peer / best[name]:.3g}" if name in best else "" for name in ("denselp", "batch", "extents")
        )
        print(f"| `{make.__name__}` | {len(problems)} of {m} x {n} | {peer:.2g} | {cells} |", flush=True)
    loops, batches = (statistics.geometric_mean(column) for column in zip(*ratios, strict=True))
    print(f"\nThe geometric means are {loops:.3g} for a loop, and {batches:.3g} for the batch or extents.\n")


def cutting_planes(make: Callable[..., Any], rounds: int, n: int = 60, cuts: int = 5) -> Any:
    """Cuts of a ball whose centre drifts. Those that are slack are dropped, so the model keeps its size."""
    draw = np.random.default_rng(0)
    solver = make(
        Member(np.ones((1, n)), draw.normal(size=n), np.array([[-np.inf], [n]]), np.outer([-2, 2], np.ones(n)))
    )
    sides, optima = np.array([float(n)]), [solver.optimum()]
    for k in range(rounds):
        if k % 2 == 0 and len(slack := np.flatnonzero(solver.vector("activities") < sides - 1e-6)):
            x = solver.vector("values")
            solver.delete_rows(slack)
            sides = np.delete(sides, slack)
        else:
            x = solver.vector("values")
        normals = x / np.linalg.norm(x) + draw.normal(size=(cuts, n)) / n**0.5
        added = normals @ x - 0.02 / (1 + k / 100)
        solver.add_rows(normals, np.full(cuts, -np.inf), np.maximum(added, 0.1))
        sides = np.r_[sides, np.maximum(added, 0.1)]
        optima.append(solver.optimum())
    return np.array(optima)


def column_generation(make: Callable[..., Any], rounds: int, m: int = 60, new: int = 5) -> Any:
    """A covering master problem. The best of some random columns join, and those that price out badly are dropped."""
    draw = np.random.default_rng(0)
    solver = make(
        Member(
            np.eye(m), np.full(m, 9.0), np.outer([1, np.inf], np.ones(m)), np.array([np.zeros(m), np.full(m, np.inf)])
        )
    )
    optima = [solver.optimum()]
    for k in range(rounds):
        duals, prices = solver.vector("duals"), solver.vector("reduced_costs")
        if k % 2 == 0 and len(old := m + np.flatnonzero(prices[m:] > 0.02)):
            solver.delete_columns(old)
        columns = draw.random((m, new)) ** 3
        solver.add_columns(columns, duals @ columns * (1 - 0.01 / (1 + k / 100)))
        optima.append(solver.optimum())
    return np.array(optima)


def compare_edits(rounds: int = 60, long_run: int = 10_000) -> None:
    for edits in (cutting_planes, column_generation):
        best = race({name: partial(edits, solver, rounds) for name, solver in SOLVERS.items()}, edits.__name__)
        sizes: list[int] = []

        class Watched(Ours):
            def optimum(self, sizes: list[int] = sizes) -> float:
                sizes.append(psutil.Process().memory_info().rss)
                return super().optimum()

        require(np.isfinite(edits(Watched, long_run)).all(), "a long run")
        print(
            f"{edits.__name__}: {1e6 * best['denselp'] / rounds:.0f} µs a round, and highspy takes"
            f" {min(best['dual'], best['primal']) / best['denselp']:.2g} times as long. From round 1000 to round"
            f" {long_run}, the process grows by {(sizes[-1] - sizes[1000]) / 2**20:.1f} MiB."
        )


def compare_warm_batches() -> None:
    print("\n| size | cold pivots | warm pivots | cold, µs each | warm, µs each |\n" + "|---" * 5 + "|")
    draw = np.random.default_rng(0)
    for size in (8, 16, 32, 64, 128, 256, 512):
        count = max(4, 4_000_000 // size**2 // max(1, size // 32))
        old = -draw.random((count, size)), draw.normal(size=(count, size, size)), 1 + draw.random((count, size))
        moved: list[Any] = [array * (1 + 0.002 * draw.normal(size=array.shape)) for array in old]
        rest: dict[str, Any] = {"bounds": (0, 5), "options": ONE_THREAD}
        basis = denselp.linprog_batch(old[0], old[1], old[2], **rest).basis
        runs = {
            name: partial(denselp.linprog_batch, *moved, **rest, basis=b)
            for name, b in (("cold", None), ("warm", basis))
        }
        best = race({name: partial(lambda run: run().fun, run) for name, run in runs.items()}, "a warm batch")
        cells = [run().nit.mean() for run in runs.values()] + [1e6 * seconds / count for seconds in best.values()]
        print(
            f"| {size} x {size} | "
            + " | ".join(f"{cell:.3g}" if cell < 1000 else f"{cell:.0f}" for cell in cells)
            + " |"
        )


def time_tiny_calls(count: int = 500) -> None:
    draw, sides = np.random.default_rng(0), np.ones(20)
    problems = [(draw.normal(size=(20, 3)), draw.normal(size=3)) for _ in range(count)]
    models = [denselp.Model(a, c, row_upper=sides, column_lower=-np.inf) for a, c in problems]
    first = Member(
        problems[0][0], problems[0][1], np.array([sides - np.inf, sides]), np.outer([-np.inf, np.inf], np.ones(3))
    )
    changing = [first._replace(cost=c) for _, c in problems]
    best = race({name: partial(loop, solver, changing, None) for name, solver in SOLVERS.items()}, "tiny edits")
    calls: dict[str, Callable[[], object]] = {
        "linprog": lambda: [denselp.linprog(c, a, sides, bounds=(None, None)) for a, c in problems],
        "solve, with its Model": lambda: [
            denselp.solve(denselp.Model(a, c, row_upper=sides, column_lower=-np.inf)) for a, c in problems
        ],
        "solve_batch": lambda: denselp.solve_batch(models, **ONE_THREAD),
    }
    times = {name: median_seconds(call, 9) for name, call in calls.items()}
    times |= {"new costs on a Solver": best["denselp"], "the same on highspy": min(best["dual"], best["primal"])}
    print("\nµs for each problem of 20 x 3: " + "; ".join(f"{name} {1e6 * t / count:.0f}" for name, t in times.items()))


if __name__ == "__main__":
    if picked := [make for make in WORKLOADS if make.__name__ in sys.argv[1:] or not sys.argv[1:]]:
        compare_workloads(picked)
    for word, table in {"edits": compare_edits, "warm": compare_warm_batches, "tiny": time_tiny_calls}.items():
        if word in sys.argv[1:] or not sys.argv[1:]:
            table()
