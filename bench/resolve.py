"""A re-solve after each of a run of changes that cut off the optimum, against a cold solve of the same model.

Given model files, it times a hundred changes of their costs instead, against a warm highspy.
"""

import statistics
import sys
import time
from collections.abc import Callable
from functools import partial

import highspy
import numpy as np
from common import Run, make_problem, require

import denselp

TRIALS = 21
OPTIONS = {"backend": "cpu", "threads": 1}
draw = np.random.default_rng(1)


def tighten_a_column(solver: denselp.Solver, optimum: denselp.Result) -> Callable[[], object]:
    column = int(draw.choice(np.flatnonzero(optimum.values > 0)))
    return partial(solver.set_column_bounds, column, 0, optimum.values[column] / 2)


def add_a_row(solver: denselp.Solver, optimum: denselp.Result) -> Callable[[], object]:
    """A row like the model's own, drawn until it is violated."""
    while True:
        row, side = draw.normal(size=len(optimum.values)), draw.uniform(1, 2)
        if row @ optimum.values > side:
            return partial(solver.add_row, row, upper=side)


def timed(change: Callable[[], object], solve: Callable[[], denselp.Result]) -> Run:
    started = time.perf_counter()
    change()
    result = solve()
    return Run(time.perf_counter() - started, result.objective, iterations=result.iterations)


def change_costs(path: str) -> None:
    """Each change scales a twentieth of the costs by up to a tenth."""
    model, peer = denselp.read_model(path), highspy.Highs()
    peer.setOptionValue("output_flag", False)
    peer.readModel(path)
    peer.run()
    solver = denselp.Solver(model, **OPTIONS)
    solver.solve()
    ours = theirs = 0.0
    for _ in range(100):
        columns = np.flatnonzero(draw.random(len(model.cost)) < 0.05)
        costs = model.cost[columns] * draw.uniform(0.9, 1.1, len(columns))
        run = timed(partial(solver.set_cost, columns, costs), solver.solve)
        started = time.perf_counter()
        peer.changeColsCost(len(columns), columns, costs)
        peer.run()
        ours, theirs = ours + run.seconds, theirs + time.perf_counter() - started
        require(peer.getModelStatus() == highspy.HighsModelStatus.kOptimal, f"{path} has lost its optimum")
        require(run.agrees(Run(0, peer.getObjectiveValue())), path)
    print(f"{path.split('/')[-1]}: denselp {ours:.3f} s, highspy {theirs:.3f} s, {theirs / ours:.2f} x")


def cut_off_optima() -> None:
    model = make_problem("gauss", 1000, 1000)
    for choose in (tighten_a_column, add_a_row):
        warm, cold = [], []
        solver = denselp.Solver(model, **OPTIONS)
        for _ in range(TRIALS):
            warm.append(timed(choose(solver, solver.solve()), solver.solve))
            cold.append(timed(lambda: None, partial(denselp.solve, solver.model(), **OPTIONS)))
            require(warm[-1].agrees(cold[-1]), choose.__name__)
        warm_time, cold_time = (statistics.median(run.seconds for run in runs) for runs in (warm, cold))
        pivots = statistics.median(run.iterations for run in warm)
        print(
            f"{choose.__name__.replace('_', ' ')}: {1e3 * warm_time:.2f} ms and {pivots} pivots;"
            f" cold {1e3 * cold_time:.0f} ms, {cold_time / warm_time:.1f} x"
        )


if __name__ == "__main__":
    for given in sys.argv[1:]:
        change_costs(given)
    if not sys.argv[1:]:
        cut_off_optima()
