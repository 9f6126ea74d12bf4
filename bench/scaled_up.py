"""Larger application and coupled models, each in a process of its own whose address space is capped at 3 GB.

There is no peer, so only denselp's own check vouches for the answers.
"""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import coupled_models
import cvxpy_models
from application_models import PROBLEMS
from common import require

import denselp

SCALES = {"quantile_split": 40, "absolute_deviation": 10, "cvar_portfolio": 10, "transport": 3}


def solve_capped(name: str, scale: int) -> str:
    resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9, 3 * 10**9))
    make = partial((PROBLEMS | coupled_models.MODELS)[name], scale)
    problem = make() if name in PROBLEMS else cvxpy_models.as_problem(make)
    started = time.perf_counter()
    require(denselp.linprog(**problem, options={"threads": 1, "backend": "cpu"}).success, name)
    seconds, peak = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"| `{name}` | {scale} | {seconds:.2g} | {peak:.0f} |"


if __name__ == "__main__":
    print("| model | scale | s | peak, MiB |\n|---|---|---|---|")
    for case in (SCALES | dict.fromkeys(coupled_models.MODELS, 10)).items():
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            print(fresh.submit(solve_capped, *case).result(), flush=True)
