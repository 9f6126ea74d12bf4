"""Model files, such as Netlib's, against HiGHS's simplex with or without presolve, whichever is faster on each.

The argument `save` keeps the larger models' ratios for the chart.
"""

import statistics
import sys
import warnings
from functools import partial

from common import require, run_denselp, save
from peers import by_columns, highs, run_peer

import denselp

SMALL = 500  # Rows.

if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit("usage: ./dev bench sparse MODEL...")
    warnings.simplefilter("ignore")
    ratios: dict[bool, dict[str, float]] = {True: {}, False: {}}
    for path in (word for word in sys.argv[1:] if word != "save"):
        name = path.split("/")[-1].split(".")[0]
        model = denselp.read_model(path)
        ours = run_denselp(model)
        peer = min(run_peer(partial(highs, solver="simplex", presolve=on), model, 600) for on in (False, True))
        require(peer.agrees(ours), path)
        rows, columns = len(model.row_lower), len(model.cost)
        ratios[rows <= SMALL][name] = peer.seconds / ours.seconds
        print(
            f"{name:12} {rows:5} x {columns:5} {by_columns(model).nnz / (rows * columns):6.1%}"
            f"  denselp {ours.seconds:8.4f} s  HiGHS {peer.seconds:8.4f} s {peer.seconds / ours.seconds:6.2f} x",
            flush=True,
        )
    for small, found in ratios.items():
        if found:
            mean, wins = statistics.geometric_mean(found.values()), sum(ratio > 1 for ratio in found.values())
            print(f"{'up to' if small else 'over'} {SMALL} rows: mean {mean:.2f}, faster on {wins} of {len(found)}")
    if "save" in sys.argv:
        save("sparse", ratios[False])
