"""Many-LP workloads, as the users of other packages meet them. Each returns the keyword arguments of linprog_batch."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp


def perturbed_paths(side: int = 12, instances: int = 32, samples: int = 10, seed: int = 0) -> dict[str, Any]:
    """One step of perturbed Fenchel-Young training: shortest paths on a grid, with noisy predicted costs."""
    rng, node = np.random.default_rng(seed), np.arange(side * side).reshape(side, side)
    tails, heads = np.r_[node[:, :-1].ravel(), node[:-1].ravel()], np.r_[node[:, 1:].ravel(), node[1:].ravel()]
    flow = np.zeros((side * side, len(tails)))
    flow[tails, np.arange(len(tails))], flow[heads, np.arange(len(tails))] = 1, -1
    supply = np.r_[1.0, np.zeros(side * side - 2), -1]
    costs = rng.gamma(2, 0.5, (instances, 1, len(tails))) + rng.normal(size=(instances, samples, len(tails)))
    return dict(c=costs.reshape(-1, len(tails)), A_eq=flow, b_eq=supply, bounds=(0, 1))


def knapsacks(items: int = 32, resources: int = 2, count: int = 64, seed: int = 0) -> dict[str, Any]:
    """One step of SPO+ training on a two-resource 0/1 knapsack: the values change, and the weights do not."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(300, 800, (resources, items)) / 100
    values = rng.gamma(4, 1.2, (count, items))
    return dict(c=-values, A_ub=weights, b_ub=np.full(resources, 20.0), bounds=(0, 1), integrality=np.ones(items))


def redundant_rows(states: int = 6, steps: int = 25, seed: int = 0) -> dict[str, Any]:
    """Drop each row in turn: which rows of a stable system's admissible set, |A^t x| <= 1, are needed?"""
    a = np.random.default_rng(seed).normal(size=(states, states))
    a *= 0.95 / abs(np.linalg.eigvals(a)).max()
    rows = np.vstack([sign * np.linalg.matrix_power(a, t) for t in range(steps) for sign in (1, -1)])
    return dict(c=-rows, A_ub=rows, b_ub=1 + 0.1 * np.eye(len(rows)), bounds=(None, None))


def _network(metabolites: int, seed: int) -> Any:
    """A sparse metabolic network, in which each metabolite is made from an earlier one. The last column is growth."""
    rng, carriers = np.random.default_rng(seed), 12
    entries: list[tuple[int, int, float]] = []
    bounds: list[tuple[float, float]] = []

    def reaction(terms: Any, lower: float, upper: float) -> None:
        entries.extend((i, len(bounds), value) for i, value in terms)
        bounds.append((lower, upper))

    for i in range(0, carriers, 2):  # Pairs like ATP and ADP, which burning the nutrient charges.
        reaction([(carriers, -0.1), (i, 1), (i + 1, -1)], 0, 1000)
        reaction([(i, -1), (i + 1, 1)], 0, 1000)
    reaction([(carriers, -1)], -10, 1000)
    for i in range(carriers + 1, metabolites):
        for _ in range(1 + (rng.random() < 0.3)):
            source = rng.integers(max(carriers, i - 4) if rng.random() < 0.7 else carriers, i)
            pair = 2 * rng.integers(carriers // 2)
            charge = [(pair, -1), (pair + 1, 1)] if rng.random() < 0.6 else []
            reaction([(source, -1), (i, 1), *charge], -1000 * (not charge and rng.random() < 0.6), 1000)
        if rng.random() < 0.18:
            reaction([(i, -1)], 0, 1000)
    parts = rng.choice(np.arange(carriers + 1, metabolites), 60, replace=False)
    reaction(zip(parts, -(10 ** rng.uniform(-5.5, 0, 60)), strict=True), 0, 1000)
    rows, columns, values = zip(*entries, strict=True)
    return sp.csr_array((values, (rows, columns)), (metabolites, len(bounds))), np.array(bounds, float)


def flux_variability(metabolites: int = 1800, every: int = 13, seed: int = 0) -> dict[str, Any]:
    """Minimise and maximise each flux (here each 13th), with growth held at 90% of its best."""
    from scipy.optimize import linprog

    s, bounds = _network(metabolites, seed)
    growth = np.r_[np.zeros(len(bounds) - 1), -1]
    bounds[-1, 0] = -0.9 * linprog(growth, A_eq=s, b_eq=np.zeros(metabolites), bounds=bounds).fun
    picks = np.eye(len(bounds))[::every]
    return dict(c=np.r_[picks, -picks], A_eq=s, b_eq=np.zeros(metabolites), bounds=bounds)


def knock_outs(metabolites: int = 1800, every: int = 13, seed: int = 0) -> dict[str, Any]:
    """The best growth with each reaction (here each 13th) shut in turn."""
    s, bounds = _network(metabolites, seed)
    shut = np.arange(0, len(bounds), every)
    each = np.repeat(bounds[None], len(shut), 0)
    each[np.arange(len(shut)), shut] = 0
    return dict(c=np.r_[np.zeros(len(bounds) - 1), -1], A_eq=s, b_eq=np.zeros(metabolites), bounds=each)


def relu_bounds(
    inputs: int = 50, width: int = 50, layers: int = 3, radius: float = 0.1, seed: int = 0
) -> dict[str, Any]:
    """Bound tightening: the range of each neuron of the next layer, over the triangle relaxation of those before."""
    rng = np.random.default_rng(seed)
    centre, n = rng.random(inputs), inputs + layers * width
    bounds, last = np.zeros((n, 2)), slice(0, inputs)
    rows: list[Any] = []
    sides: list[Any] = []
    bounds[last] = np.c_[centre - radius, centre + radius]
    for layer in range(layers + 1):
        w, bias = np.zeros((width, n)), 0.1 * rng.normal(size=width)
        w[:, last] = rng.normal(size=(width, last.stop - last.start)) * (2 / (last.stop - last.start)) ** 0.5
        if layer == layers:
            break
        middle, half = w @ bounds.mean(1) + bias, abs(w) @ np.ptp(bounds, axis=1) / 2
        low, high = middle - half, middle + half
        last = slice(last.stop, last.stop + width)
        bounds[last], out = np.maximum(np.c_[low, high], 0), np.eye(n)[last]
        slope = (np.maximum(high, 0) - np.maximum(low, 0)) / (high - low)
        rows += [w - out, out - slope[:, None] * w]
        sides += [-bias, slope * (bias - np.minimum(low, 0))]
    return dict(c=np.r_[w, -w], A_ub=np.vstack(rows), b_ub=np.concatenate(sides), bounds=bounds)


def small_transport(points: int = 20, count: int = 200, seed: int = 0) -> dict[str, Any]:
    """Exact optimal transport between pairs of small weighted clouds, as in a Wasserstein loss."""
    rng = np.random.default_rng(seed)
    x, y = rng.normal(size=(2, count, points, 3))
    masses = rng.dirichlet(np.full(points, 5.0), (count, 2)).reshape(count, -1)
    sums = np.r_[np.kron(np.eye(points), np.ones(points)), np.kron(np.ones(points), np.eye(points))]
    return dict(c=((x[:, :, None] - y[:, None]) ** 2).sum(3).reshape(count, -1), A_eq=sums, b_eq=masses)


def matrix_games(actions: int = 10, count: int = 1000, seed: int = 0) -> dict[str, Any]:
    """One sweep of minimax value iteration: the value of a zero-sum game in each state."""
    payoffs = np.random.default_rng(seed).normal(size=(count, actions, actions))
    return dict(
        c=np.r_[np.zeros(actions), -1],
        A_ub=np.concatenate([-payoffs.transpose(0, 2, 1), np.ones((count, actions, 1))], 2),
        b_ub=np.zeros(actions),
        A_eq=np.r_[np.ones(actions), 0][None],
        b_eq=np.ones(1),
        bounds=[(0, None)] * actions + [(None, None)],
    )


WORKLOADS: list[Callable[[], dict[str, Any]]] = [
    perturbed_paths,
    knapsacks,
    redundant_rows,
    flux_variability,
    knock_outs,
    relu_bounds,
    small_transport,
    matrix_games,
]
