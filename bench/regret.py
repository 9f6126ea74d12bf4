"""What the default route costs beside the best plain setting, and a batch beside a loop. The worst cases come first.

Arguments: any of `families`, `benchmarks` and `batches`, names of families, or model files. None means those three.
"""

import math
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import make_problem, require
from regret_models import FAMILIES

import denselp

ONE_CORE: dict[str, Any] = {"backend": "cpu", "threads": 1}
PLAIN: dict[str, dict[str, str]] = {
    "slack": {"start": "slack"},
    "slack, no presolve": {"start": "slack", "presolve": "off"},
    "slack, stored": {"start": "slack", "tableau": "stored"},
    "slack, factored": {"start": "slack", "tableau": "factored"},
    "primal": {"method": "primal"},
}
SHORTEST = 0.03  # Seconds. A default that is quicker than this has no regret worth counting.
AXES = {"A_ub": 2, "A_eq": 2, "bounds": 2}  # Of one problem. The other arguments are vectors.
LARGEST_STORED = 3e7  # Entries.


class Case(NamedTuple):
    regret: float
    name: str
    seconds: float
    best: str
    best_seconds: float


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.process_time()
    result = work()
    return time.process_time() - started, result


def compare(name: str, model: denselp.Model) -> Case:
    """A plain setting that has run as long as the fastest so far cannot win, and is stopped."""
    seconds, default = timed(partial(denselp.solve, model, **ONE_CORE, time_limit=60))
    if seconds < 1:
        seconds = min(seconds, timed(partial(denselp.solve, model, **ONE_CORE))[0])
    best, least = "the default", seconds
    for setting, options in PLAIN.items() if seconds >= SHORTEST else ():
        if options.get("tableau") == "stored" and len(model.cost) * len(model.row_lower) > LARGEST_STORED:
            continue
        spent, plain = timed(partial(denselp.solve, model, **ONE_CORE, **options, time_limit=least))
        if plain.status not in ("optimal", "infeasible", "unbounded"):
            continue
        same = plain.status != "optimal" or math.isclose(plain.objective, default.objective, rel_tol=1e-6, abs_tol=1e-6)
        require(default.status == "time_limit" or (plain.status == default.status and same), f"{name}, {setting}")
        if spent < least:
            best, least = setting, spent
    return Case(seconds / least, name, seconds, best, least)


def family_cases(names: list[str]) -> Iterator[Case]:
    for name in names:
        for size in 1, 2, 3:
            for seed in 0, 1:
                yield compare(f"{name} {size}, seed {seed}", FAMILIES[name](np.random.default_rng(seed), size))


def benchmark_cases() -> Iterator[Case]:
    from applications import as_model, makers_for
    from large import PROBLEMS

    for name, make in (makers_for([]) | makers_for(["coupled"])).items():
        yield compare(name, as_model(make()))
    for problem in PROBLEMS:
        yield compare("{} {} x {}".format(*problem), make_problem(*problem))


def batch_cases() -> Iterator[Case]:
    from batch_shapes import SHAPES, members
    from workload_models import WORKLOADS, small_transport

    batches = {make.__name__: make for make in WORKLOADS} | {"transport 64": partial(small_transport, 64, 8)}
    for shape in [*SHAPES, (30, 900)]:
        batches |= {
            "{} {} x {}".format(kind, *shape): partial(members, *shape, kind == "boxed") for kind in ("plain", "boxed")
        }
    for name, make in batches.items():
        given = make()
        solve_each = partial(in_a_loop, problems_of(given))
        batch = partial(denselp.linprog_batch, **given, options=ONE_CORE)
        (together, found), (apart, each) = (
            min(timed(work), timed(work), key=lambda run: run[0]) for work in (batch, solve_each)
        )
        require(np.allclose(found.fun, each, rtol=1e-6, atol=1e-6, equal_nan=True), name)
        yield Case(together / apart, f"batch {name}", together, "a loop", apart)


def problems_of(batch: dict[str, Any]) -> list[dict[str, Any]]:
    stacked = {name: array for name, array in batch.items() if np.ndim(array) > AXES.get(name, 1)}
    count = max(map(len, stacked.values()))
    return [batch | {name: array[k] for name, array in stacked.items()} for k in range(count)]


def in_a_loop(problems: list[dict[str, Any]]) -> list[float]:
    results = (denselp.linprog(**problem, options=ONE_CORE) for problem in problems)
    return [math.nan if result.fun is None else result.fun for result in results]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    words = sys.argv[1:] or ["families", "benchmarks", "batches"]
    cases = list(family_cases(list(FAMILIES) if "families" in words else [word for word in words if word in FAMILIES]))
    cases += benchmark_cases() if "benchmarks" in words else ()
    cases += batch_cases() if "batches" in words else ()
    files = [Path(word) for word in words if word not in (*FAMILIES, "families", "benchmarks", "batches")]
    cases += [compare(path.name, denselp.read_model(path)) for path in files]
    for case in sorted(cases, key=lambda case: (case.seconds >= SHORTEST, case.regret), reverse=True):
        peer = f"{case.best_seconds:8.3f} s, {case.best}"
        print(f"{case.regret:6.2f} x  {case.name:42} {case.seconds:8.3f} s  against {peer}")
