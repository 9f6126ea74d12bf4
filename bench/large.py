"""Large dense problems against the fastest of HiGHS, Clp and GLPK. Arguments: FAMILY ROWS COLUMNS, or none for all."""

import statistics
import sys

from common import make_problem, require, run_denselp
from peers import all_peers, run_peer

PROBLEMS = [
    *((family, size, size) for family in ("gauss", "game") for size in (500, 1000, 2000)),
    ("equality", 1000, 2000),
    ("minimax", 20_000, 100),
    ("quantile", 100, 20_000),
]
FIRST_LIMIT = 500  # Times denselp's time. It grows until some peer finishes.


def compare(family: str, rows: int, columns: int) -> float:
    """A peer that has run as long as the fastest so far cannot win, and is stopped."""
    model = make_problem(family, rows, columns)
    ours = run_denselp(model)
    print(f"{family} {rows} x {columns}: denselp {ours.seconds:.4f} s, {ours.iterations} pivots", flush=True)
    peers = all_peers(False) | (all_peers(True) if rows * columns <= 250_000 else {})
    limit, fastest, runs = FIRST_LIMIT * ours.seconds, None, {}
    while fastest is None:
        for name, peer in peers.items():
            run = runs[name] = run_peer(peer, model, limit)
            if run.agrees(ours) and (fastest is None or run.seconds < limit):
                limit, fastest = run.seconds, name
        require(fastest or any(run.stopped for run in runs.values()), "no peer found denselp's optimum")
        limit *= 5
    for name, run in runs.items():
        remark = "stopped" if run.stopped else "agrees" if run.agrees(ours) else f"DIFFERS: {run.objective}"
        mark = ">" if run.stopped else " "
        print(f"  {name:24} {mark}{run.seconds:8.3f} s {mark}{run.seconds / ours.seconds:6.1f} x  {remark}")
    ratio = runs[fastest].seconds / ours.seconds
    print(f"  {ratio:.1f} times as fast as {fastest}", flush=True)
    return ratio


if __name__ == "__main__":
    problems = [(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))] if len(sys.argv) > 1 else PROBLEMS
    ratios = [compare(*problem) for problem in problems]
    print(f"geometric mean {statistics.geometric_mean(ratios):.1f}, least {min(ratios):.1f}")
