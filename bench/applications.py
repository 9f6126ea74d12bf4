"""Models as applications write them, against the faster of HiGHS's simplex and interior point with its presolve on.

Arguments: `shuffled` or `cvxpy` for those forms, or `coupled` for those models; the names of some models, where none
means all; and `save`, which keeps the ratios for the chart.
"""

import statistics
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp
from application_models import PROBLEMS, Problem
from common import Run, median_seconds, require, save
from peers import highs, run_peer

import denselp


def as_model(problem: Problem) -> denselp.Model:
    kinds = [kind for kind in ("_ub", "_eq") if "A" + kind in problem]
    sides = [np.asarray(problem["b" + kind], float) for kind in kinds]
    pairs = np.broadcast_to(np.array(problem.get("bounds", (0, None)), float), (len(problem["c"]), 2))
    return denselp.Model(
        sp.vstack([sp.csc_array(problem["A" + kind]) for kind in kinds]),
        problem["c"],
        column_lower=np.nan_to_num(pairs[:, 0], nan=-np.inf, neginf=-np.inf),
        column_upper=np.nan_to_num(pairs[:, 1], nan=np.inf, posinf=np.inf),
        row_lower=np.concatenate([b if kind == "_eq" else b - np.inf for kind, b in zip(kinds, sides, strict=True)]),
        row_upper=np.concatenate(sides),
    )


def shuffled(problem: Problem) -> Problem:
    """The rows and columns in a random order, each times a factor from 0.1 to 10, and half of the columns negated."""
    rng = np.random.default_rng(0)
    model = as_model(problem)
    order = rng.permutation(len(model.cost))
    scale = 10 ** rng.uniform(-1, 1, len(order)) * rng.choice([-1, 1], len(order))
    pairs = np.c_[model.column_lower, model.column_upper][order] / scale[:, None]
    mixed = {"c": model.cost[order] * scale, "bounds": np.sort(pairs, axis=1)}
    for kind in ("_ub", "_eq"):
        if (given := problem.get("A" + kind)) is not None:
            rows, factor = rng.permutation(given.shape[0]), 10 ** rng.uniform(-1, 1, given.shape[0])
            matrix = sp.diags_array(factor) @ sp.csr_array(given)[rows][:, order] @ sp.diags_array(scale)
            mixed["A" + kind] = matrix.tocsc().sorted_indices() if sp.issparse(given) else matrix.toarray(order="C")
            mixed["b" + kind] = np.asarray(problem["b" + kind])[rows] * factor
    return mixed


def compare(name: str, problem: Problem) -> float:
    """Our time runs from SciPy's arguments to the checked result. HiGHS's is that of its solve alone."""
    solve = partial(denselp.linprog, **problem, options={"threads": 1, "backend": "cpu"})
    ours = Run(median_seconds(solve), solve().fun)
    model = as_model(problem)
    solved = denselp.solve(model, threads=1, backend="cpu").solved
    limit, fastest = 120.0, ""
    for method in ("ipm", "simplex"):
        run = run_peer(partial(highs, solver=method, presolve=True), model, limit)
        if not run.stopped:
            require(abs(run.objective - ours.objective) <= 1e-6 * max(1, abs(ours.objective)), f"{name}: {run}, {ours}")
            limit, fastest = min(limit, run.seconds), method if run.seconds < limit else fastest
    require(fastest, f"HiGHS did not solve {name}")
    print(
        f"{name:20} {len(model.row_lower):6} x {len(model.cost):<6} solved as {solved!s:52}"
        f" denselp {ours.seconds:7.4f} s  HiGHS {fastest:7} {limit:7.3f} s {limit / ours.seconds:7.1f} x",
        flush=True,
    )
    return limit / ours.seconds


def makers_for(words: list[str]) -> dict[str, Callable[[], Any]]:
    if "cvxpy" in words or "coupled" in words:
        import coupled_models
        import cvxpy_models

        models = coupled_models.MODELS if "coupled" in words else cvxpy_models.MODELS
        return {name: partial(cvxpy_models.as_problem, make) for name, make in models.items()}
    if "shuffled" in words:
        return {name: partial(lambda make: shuffled(make()), make) for name, make in PROBLEMS.items()}
    return PROBLEMS


if __name__ == "__main__":
    makers = makers_for(sys.argv[1:])
    forms = [word for word in sys.argv[1:] if word in ("shuffled", "cvxpy", "coupled")]
    names = [word for word in sys.argv[1:] if word not in (*forms, "save")] or list(makers)
    if unknown := set(names) - set(makers):
        raise SystemExit(f"there is no model {min(unknown)}; choose from {', '.join(makers)}")
    ratios = [compare(name, makers[name]()) for name in names]
    print(f"geometric mean {statistics.geometric_mean(ratios):.1f}, least {min(ratios):.1f}")
    if "save" in sys.argv:
        save("_".join(forms) or "applications", dict(zip(names, ratios, strict=True)))
