"""What the benchmarks share."""

import json
import math
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import families

import denselp

RESULTS = Path(__file__).parent / "results"


class Run(NamedTuple):
    seconds: float
    objective: float
    stopped: bool = False  # At a time limit, so `seconds` is a lower bound.
    iterations: int = 0

    def agrees(self, other: "Run") -> bool:
        return math.isclose(self.objective, other.objective, rel_tol=1e-7, abs_tol=1e-7)


def make_problem(family: str, rows: int, columns: int, seed: int = 1) -> denselp.Model:
    return denselp.Model(**families.make_problem(family, rows, columns, seed))


def run_denselp(model: denselp.Model, threads: int = 1, **options: Any) -> Run:
    """The median of five runs, or of three or one if they are long, from the arrays to the checked answer."""
    runs: list[Run] = []
    while len(runs) < (5 if not runs or runs[0].seconds < 1 else 3 if runs[0].seconds < 3 else 1):
        started = time.perf_counter()
        result = denselp.solve(model, backend="cpu", threads=threads, **options)
        objective = result.objective if result.status == "optimal" else math.nan
        runs.append(Run(time.perf_counter() - started, objective, iterations=result.iterations))
    return sorted(runs)[len(runs) // 2]


def median_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def require(holds: object, what: str) -> None:
    if not holds:
        raise SystemExit(f"the answers differ: {what}")


def save(group: str, ratios: dict[str, float]) -> None:
    """For the chart."""
    RESULTS.mkdir(exist_ok=True)
    rounded = {name: float(f"{ratio:.3g}") for name, ratio in ratios.items()}
    (RESULTS / f"{group}.json").write_text(json.dumps(rounded, indent=2) + "\n")
