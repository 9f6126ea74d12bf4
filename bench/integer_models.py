"""Dense families of integer programs. Each takes the number of integer variables, and a seed."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

import denselp


def knapsack(items: int, seed: int) -> denselp.Model:
    """Five rows at a tightness of a half, with profits that are correlated with the weights."""
    draw = np.random.default_rng(seed)
    weights = draw.integers(1, 1000, (5, items))
    profits = (weights.mean(axis=0) + 500 * draw.uniform(size=items)).round()
    return denselp.Model(weights, profits, column_upper=1, row_upper=weights.sum(axis=1) // 2, maximize=True, integer=1)


def best_subset(features: int, seed: int) -> denselp.Model:
    """Regression in the 1-norm on at most five features, from twice as many samples as features."""
    draw = np.random.default_rng(seed)
    samples, bound = 2 * features, 3
    data = draw.normal(size=(samples, features))
    observed = data[:, :5] @ draw.uniform(0.5, 2, 5) + draw.normal(size=samples)
    one, errors = np.eye(features), np.eye(samples)
    rest = np.zeros((features, 2 * samples))
    matrix = np.block(
        [
            [data, np.zeros((samples, features)), errors, -errors],
            [one, -bound * one, rest],
            [-one, -bound * one, rest],
            [np.zeros(features), np.ones(features), np.zeros(2 * samples)],
        ]
    )
    sizes = [features, features, 2 * samples]
    return denselp.Model(
        matrix,
        np.repeat([0, 0, 1], sizes),
        column_lower=np.repeat([-np.inf, 0, 0], sizes),
        column_upper=np.repeat([np.inf, 1, np.inf], sizes),
        row_lower=np.r_[observed, np.full(2 * features + 1, -np.inf)],
        row_upper=np.r_[observed, np.zeros(2 * features), 5],
        integer=np.repeat([0, 1, 0], sizes),
    )


def scheduling(pairs: int, seed: int) -> denselp.Model:
    """The weighted start times of jobs with release dates on one machine. A binary orders each pair of jobs."""
    draw = np.random.default_rng(seed)
    jobs = round((1 + np.sqrt(1 + 8 * pairs)) / 2)
    length = draw.integers(1, 20, jobs)
    release = draw.integers(0, length.sum(), jobs)
    big = release.max() + length.sum()
    order = list(combinations(range(jobs), 2))
    matrix, sides = np.zeros((2 * len(order), jobs + len(order))), []
    for k, (i, j) in enumerate(order):
        matrix[2 * k, [i, j, jobs + k]] = 1, -1, big
        matrix[2 * k + 1, [i, j, jobs + k]] = -1, 1, -big
        sides += [big - length[i], -length[j]]
    return denselp.Model(
        matrix,
        np.r_[draw.integers(1, 10, jobs), np.zeros(len(order))],
        column_lower=np.r_[release, np.zeros(len(order))],
        column_upper=np.r_[big - length, np.ones(len(order))],
        row_upper=sides,
        integer=np.repeat([0, 1], [jobs, len(order)]),
    )


def portfolio(assets: int, seed: int) -> denselp.Model:
    """The least mean shortfall over 40 scenarios, with the average return, in at most five assets of 40% at most."""
    draw = np.random.default_rng(seed)
    scenarios = 40
    returns = draw.normal(size=(scenarios, 3)) @ draw.normal(0.5, 0.5, (3, assets)) + draw.normal(
        size=(scenarios, assets)
    )
    means = draw.uniform(0, 1, assets)
    nothing, no_shortfall = np.zeros(assets), np.zeros(scenarios)
    matrix = np.block(
        [
            [returns.mean(axis=0) - returns, np.zeros((scenarios, assets)), -np.eye(scenarios)],
            [np.eye(assets), -0.4 * np.eye(assets), np.zeros((assets, scenarios))],
            [nothing, np.ones(assets), no_shortfall],
            [-means, nothing, no_shortfall],
            [np.ones(assets), nothing, no_shortfall],
        ]
    )
    sizes = [assets, assets, scenarios]
    return denselp.Model(
        matrix,
        np.repeat([0, 0, 1 / scenarios], sizes),
        column_upper=np.repeat([1, 1, np.inf], sizes),
        row_lower=np.r_[np.full(scenarios + assets + 2, -np.inf), 1],
        row_upper=np.r_[np.zeros(scenarios + assets), 5, -means.mean(), 1],
        integer=np.repeat([0, 1, 0], sizes),
    )


FAMILIES: dict[Callable[[int, int], denselp.Model], tuple[int, ...]] = {
    knapsack: (20, 50, 100),
    best_subset: (20, 35, 50),
    scheduling: (21, 55, 91),
    portfolio: (20, 35, 50),
}
