"""The best mean return under each limit on conditional value at risk (CVaR), from one warm Solver.

The formulation is in docs/gallery/cvar_frontier.md. A file name as an argument gets a picture.
"""

import sys

import numpy as np
import scipy.sparse as sp

import denselp

DAYS, ASSETS, TAIL = 2000, 30, 100
draw = np.random.default_rng(0)
volatility = np.linspace(0.005, 0.02, ASSETS)
returns = volatility * (0.05 + 0.6 * draw.standard_t(5, (DAYS, 1)) + draw.standard_t(5, (DAYS, ASSETS)))


def cvar(weights: np.ndarray) -> float:
    return float(np.sort(-returns @ weights)[-TAIL:].mean())


matrix = sp.block_array(
    [
        [returns, np.ones((DAYS, 1)), sp.eye_array(DAYS)],
        [np.ones((1, ASSETS)), None, None],
        [None, np.ones((1, 1)), np.full((1, DAYS), 1 / TAIL)],
    ]
)
model = denselp.Model(
    matrix,
    np.r_[returns.mean(0), np.zeros(1 + DAYS)],
    column_lower=np.r_[np.zeros(ASSETS), -np.inf, np.zeros(DAYS)],
    row_lower=np.r_[np.zeros(DAYS), 1, -np.inf],
    row_upper=np.r_[np.full(DAYS, np.inf), 1, np.inf],
    maximize=True,
)
solver = denselp.Solver(model)
limits, means = np.linspace(0.013, 0.04, 19), []
for limit in limits:
    solver.set_row_bounds(DAYS + 1, -np.inf, limit)
    result = solver.solve()
    means.append(result.objective)
    np.testing.assert_allclose(cvar(result.values[:ASSETS]), limit, rtol=1e-7)

assert result.solved is not None
print(f"the frontier rises from {means[0]:.3%} to {means[-1]:.3%} a day, on a {result.solved.tableau} tableau")
assert (np.diff(means) > 0).all() and (np.diff(means, 2) < 1e-12).all()  # An optimum is concave in a side.

if sys.argv[1:]:
    import matplotlib.pyplot as plt

    axes = plt.figure(figsize=(6, 3.6), layout="constrained").add_subplot()
    axes.plot(100 * limits, 100 * np.array(means), "o-", label="the frontier")
    axes.plot([100 * cvar(alone) for alone in np.eye(ASSETS)], 100 * returns.mean(0), ".", label="single assets")
    axes.set(xlabel="mean loss on the worst 5% of days (CVaR), in percent", ylabel="mean daily return, in percent")
    axes.legend()
    plt.savefig(sys.argv[1])
