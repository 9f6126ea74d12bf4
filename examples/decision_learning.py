"""Train a predictor of road costs by the routes that it leads to, with the SPO+ loss, in JAX.

The formulation is in docs/gallery/decision_learning.md. A file name as an argument gets a picture.
"""

import sys
from typing import Any

import jax
import numpy as np

import denselp.jax

SIDE, FEATURES, SAMPLES, STEPS = 5, 5, 200, 60
draw = np.random.default_rng(0)

# Roads lead east and south across a grid. One unit flows from the first corner to the last.
roads = [(k, k + 1) for k in range(SIDE**2) if (k + 1) % SIDE] + [(k, k + SIDE) for k in range(SIDE**2 - SIDE)]
nodes = np.eye(SIDE**2)
routes = denselp.jax.Decision(A_eq=np.array([nodes[a] - nodes[b] for a, b in roads]).T, b_eq=nodes[0] - nodes[-1])

features = np.c_[draw.normal(size=(2 * SAMPLES, FEATURES)), np.ones(2 * SAMPLES)]
signal = features[:, :-1] @ draw.integers(0, 2, (FEATURES, len(roads))) / FEATURES**0.5
costs = ((1 + signal / 3) ** 4 + 0.1) * draw.uniform(0.8, 1.2, signal.shape)
train, test = slice(SAMPLES), slice(SAMPLES, None)
best = routes.solve(costs)


def loss(weights: jax.Array) -> Any:
    return routes.spo_plus(features[train] @ weights, costs[train], best[train]).mean()


@jax.jit
def step(weights: jax.Array) -> tuple[jax.Array, jax.Array]:
    """The next weights, and these weights' regret on the test set, as a share of its best cost."""
    regret = (costs[test] * routes.solve(features[test] @ weights)).sum() / (costs * best)[test].sum() - 1
    return weights - 0.3 * jax.grad(loss)(weights), regret


weights, regrets = jax.numpy.asarray(draw.normal(0, 0.1, (FEATURES + 1, len(roads)))), []
for _ in range(STEPS):
    weights, regret = step(weights)
    regrets.append(float(regret))

print(f"the regret falls from {regrets[0]:.1%} to {regrets[-1]:.1%}")
assert 0 <= regrets[-1] < regrets[0] / 4

if sys.argv[1:]:
    import matplotlib.pyplot as plt

    axes = plt.figure(figsize=(6, 3.6), layout="constrained").add_subplot()
    axes.plot(100 * np.array(regrets))
    axes.set(xlabel="training step", ylabel="regret on the test set, in percent", ylim=(0, None))
    plt.savefig(sys.argv[1])
