"""Models whose samples' own variables meet in a row, or span several rows, so that presolve cannot condense them.

Each is written in CVXPY. `scale` multiplies the samples.
"""

from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np
from sklearn.datasets import load_digits


def _market(seed: int, days: float, assets: int) -> np.ndarray:
    """Daily returns with three common factors and heavy tails."""
    draw = np.random.default_rng(seed)
    common = draw.standard_t(5, (int(days), 3)) @ draw.random((3, assets))
    return np.asarray((common + draw.standard_t(5, common.shape)) / 100 + draw.normal(5e-4, 3e-4, assets))


def _worst_twentieth(losses: Any) -> Any:
    """The mean of the largest 5%."""
    level = cp.Variable()
    return level + 20 * cp.mean(cp.pos(losses - level))


def cvar_limit(scale: float = 1) -> Any:
    """The most profitable portfolio whose CVaR is a fifth below that of equal weights."""
    returns = _market(1, 4000 * scale, 100)
    equal_losses = np.sort(-returns.mean(axis=1))
    allowed = 0.8 * equal_losses[-len(returns) // 20 :].mean()
    w = cp.Variable(100, nonneg=True)
    return cp.Problem(
        cp.Maximize(returns.mean(axis=0) @ w), [cp.sum(w) == 1, _worst_twentieth(-returns @ w) <= allowed]
    )


def drawdown(scale: float = 1) -> Any:
    """The portfolio with the least conditional drawdown at risk."""
    returns = _market(2, 1500 * scale, 80)
    w = cp.Variable(80, nonneg=True)
    below_peak = cp.Variable(1 + len(returns), nonneg=True)
    chain = [below_peak[0] == 0, cp.diff(below_peak) >= -returns @ w]
    return cp.Problem(cp.Minimize(_worst_twentieth(below_peak[1:])), [cp.sum(w) == 1, *chain])


def worst_errors(scale: float = 1) -> Any:
    """A regression on the sum of its largest 10% of errors."""
    draw = np.random.default_rng(3)
    x = draw.normal(size=(int(2500 * scale), 40))
    x += x @ draw.normal(size=(40, 40)) / 5
    y = x.sum(axis=1) + draw.laplace(size=len(x))
    return cp.Problem(cp.Minimize(cp.sum_largest(cp.abs(x @ cp.Variable(40) - y), len(x) // 10)))


def multiclass(scale: float = 1) -> Any:
    """Crammer and Singer's hinge loss with a 1-norm penalty, on the digits 0 to 4."""
    draw, digits = np.random.default_rng(4), load_digits()
    taken = draw.choice(np.flatnonzero(digits.target < 5), int(900 * scale))
    x = digits.data[taken] * draw.lognormal(0, 0.2, (len(taken), 64)) / 16
    is_right = np.eye(5)[digits.target[taken]]
    w, intercepts = cp.Variable((64, 5)), cp.Variable((1, 5))
    votes = x @ w + np.ones((len(x), 1)) @ intercepts
    hinge = cp.sum(cp.max(votes + (1 - is_right), axis=1)) - cp.sum(cp.multiply(is_right, votes))
    return cp.Problem(cp.Minimize(hinge + 2 * cp.sum(cp.abs(w))))


def rebalancing(scale: float = 1) -> Any:
    """A long-short book that pays for its trades, and is neutral to 50 factors."""
    draw, n = np.random.default_rng(5), int(2000 * scale)
    exposures = draw.normal(size=(50, n))
    before = draw.normal(size=n) / n
    w = cp.Variable(n)
    limits = [cp.abs(exposures @ w) <= 0.01, cp.norm1(w) <= 1.5, cp.abs(w) <= 5 / n, cp.sum(w) == 0]
    return cp.Problem(cp.Maximize(draw.normal(size=n) @ w - 0.3 * cp.norm1(w - before)), limits)


def two_stage(scale: float = 1) -> Any:
    """Assemble to order: 40 parts are stocked before the demand for 20 products is known."""
    draw, outcomes = np.random.default_rng(6), int(200 * scale)
    part_prices, product_prices = draw.uniform(0.5, 1, 40), draw.uniform(18, 30, 20)
    demand, recipes = draw.lognormal(2, 0.5, (20, outcomes)), draw.random((40, 20))
    stock, sold = cp.Variable((40, 1), nonneg=True), cp.Variable(demand.shape, nonneg=True)
    net_cost = cp.sum(part_prices @ stock) - cp.mean(product_prices @ sold)
    return cp.Problem(cp.Minimize(net_cost), [recipes @ sold <= stock @ np.ones((1, outcomes)), sold <= demand])


def network_bound(scale: float = 1) -> Any:
    """The triangle relaxation of four ReLU layers, on a small box of inputs."""
    draw, width = np.random.default_rng(7), int(200 * scale**0.5)
    middle, reach = draw.random(300), np.full(300, 0.01)
    signal = cp.Variable(300)
    rows = [signal >= middle - reach, signal <= middle + reach]
    for _ in range(4):
        w = 1.4 * draw.normal(size=(width, signal.size)) / np.sqrt(signal.size)
        ends = w @ middle + np.outer([-1, 1], abs(w) @ reach)
        summed, rectified = cp.Variable(width), cp.Variable(width, nonneg=True)
        slope = np.clip(ends[1] / (ends[1] - ends[0]), 0, 1)
        chord = cp.multiply(slope, summed - ends[0].clip(max=0))
        rows += [summed == w @ signal, rectified >= summed, rectified <= chord]
        low, high = ends.clip(min=0)
        signal, middle, reach = rectified, (low + high) / 2, (high - low) / 2
    return cp.Problem(cp.Minimize(draw.normal(size=width) @ signal), rows)


def predictive_control(scale: float = 1) -> Any:
    """The least 1-norm of 30 states and 10 bounded inputs over a horizon, with known disturbances."""
    draw, horizon = np.random.default_rng(8), int(40 * scale)
    a = 0.99 * np.linalg.qr(draw.normal(size=(30, 30))).Q
    b, disturbances = draw.normal(size=(30, 10)) / 3, 0.3 * draw.normal(size=(30, horizon))
    x, u = cp.Variable((30, horizon + 1)), cp.Variable((10, horizon))
    dynamics = x[:, 1:] == a @ x[:, :-1] + b @ u + disturbances
    effort = cp.sum(cp.abs(x)) + cp.sum(cp.abs(u))
    return cp.Problem(cp.Minimize(effort), [x[:, 0] == 8 * draw.normal(size=30), cp.abs(u) <= 1, dynamics])


MODELS: dict[str, Callable[..., Any]] = {
    model.__name__: model
    for model in (
        cvar_limit,
        drawdown,
        worst_errors,
        multiclass,
        rebalancing,
        two_stage,
        network_bound,
        predictive_control,
    )
}
