"""Integer programs against HiGHS, both to a gap of 1e-8. Arguments: model files, or none for the dense families."""

import statistics
import sys
from functools import partial

from common import require, run_denselp
from integer_models import FAMILIES
from peers import GAP, highs, run_peer

import denselp

LIMIT = 60
SEEDS = (1, 2)


def compare(name: str, model: denselp.Model) -> float:
    ours = run_denselp(model, gap=GAP, time_limit=LIMIT)
    peer = run_peer(partial(highs, solver="choose", presolve=True), model, LIMIT)
    # HiGHS lets an integer be off by 1e-6, and so can report an objective that is a little too good.
    require(
        peer.stopped or abs(peer.objective - ours.objective) <= 1e-5 * max(1, abs(ours.objective)),
        f"{name}: {peer}, {ours}",
    )
    mark = ">" if peer.stopped else " "
    print(
        f"{name:24} {len(model.row_lower):4} x {len(model.cost):<4} denselp {ours.seconds:8.4f} s"
        f"  HiGHS {mark}{peer.seconds:8.3f} s {mark}{peer.seconds / ours.seconds:7.1f} x",
        flush=True,
    )
    return peer.seconds / ours.seconds


if __name__ == "__main__":
    ratios = [compare(path.split("/")[-1], denselp.read_model(path)) for path in sys.argv[1:]]
    for make, sizes in {} if ratios else FAMILIES.items():
        own = [compare(f"{make.__name__} {size}, seed {seed}", make(size, seed)) for size in sizes for seed in SEEDS]
        print(f"{make.__name__}: geometric mean {statistics.geometric_mean(own):.1f}")
        ratios += own
    print(f"geometric mean {statistics.geometric_mean(ratios):.1f}, least {min(ratios):.1f}")
