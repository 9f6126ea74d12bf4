"""Families of sparse and structured models, for the regret benchmark. Each takes a generator and a size from 1 to 3."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator
from scipy.interpolate import BSpline

from denselp import Model

Family = Callable[[Generator, int], Model]
FAMILIES: dict[str, Family] = {}
INF = np.inf


def family(make: Family) -> Family:
    FAMILIES[make.__name__] = make
    return make


def _sparse(draw: Generator, rows: int, columns: int, density: float) -> Any:
    return sp.csr_array(draw.normal(size=(rows, columns)).round(2) * (draw.random((rows, columns)) < density))


def _planted(draw: Generator, matrix: Any, **more: Any) -> Model:
    """Equalities that a point of small whole numbers satisfies, with positive costs."""
    side = matrix @ draw.integers(0, 4, matrix.shape[1])
    return Model(sp.csr_array(matrix), draw.integers(1, 10, matrix.shape[1]), row_lower=side, row_upper=side, **more)


def _stairs(draw: Generator, periods: int, rows: int, columns: int) -> Any:
    own = sp.block_diag([_sparse(draw, rows, columns, 1) for _ in range(periods)])
    carried = sp.block_diag([_sparse(draw, rows, columns, 0.3) for _ in range(periods)])
    return own + sp.eye_array(rows * periods, k=-rows) @ carried


def _graph(draw: Generator, nodes: int, arcs: int) -> Any:
    """The incidence matrix of a ring in both directions, and of random arcs."""
    ring = np.arange(nodes)
    tails = np.r_[ring, ring, draw.integers(0, nodes, arcs)]
    heads = (tails + np.r_[np.ones(nodes, int), -np.ones(nodes, int), draw.integers(1, nodes, arcs)]) % nodes
    return (sp.eye_array(nodes, format="csc")[:, tails] - sp.eye_array(nodes, format="csc")[:, heads]).tocsr()


def _margins(rows: int, columns: int) -> Any:
    return sp.vstack([sp.kron(sp.eye_array(rows), np.ones((1, columns))), sp.hstack([sp.eye_array(columns)] * rows)])


def _stack(*blocks: Any) -> Any:
    return sp.block_array(blocks, format="csr")


@family
def staircase(draw: Generator, size: int) -> Model:
    return _planted(draw, _stairs(draw, 30 * size, 12, 26))


@family
def wide_staircase(draw: Generator, size: int) -> Model:
    return _planted(draw, _stairs(draw, 8 * size, 30, 90))


@family
def boxed_staircase(draw: Generator, size: int) -> Model:
    return _planted(draw, _stairs(draw, 20 * size, 15, 30), column_upper=4)


@family
def band(draw: Generator, size: int) -> Model:
    rows, width = 350 * size, 34
    at = np.repeat(np.arange(rows), width)
    return _planted(draw, sp.csr_array((draw.normal(size=len(at)), (at, 2 * at + np.tile(np.arange(width), rows)))))


def _control(draw: Generator, steps: int, states: int, radius: float) -> Model:
    plant = draw.normal(size=(states, states))
    plant *= radius / abs(np.linalg.eigvals(plant)).max()
    inputs = sp.kron(sp.eye_array(steps), draw.normal(size=(states, states // 2)))
    dynamics = sp.eye_array(steps * states) - sp.kron(sp.eye_array(steps, k=-1), plant)
    side, count = 0.1 * draw.normal(size=steps * states), inputs.shape[1]
    cost = np.r_[0.1 * draw.normal(size=steps * states), np.ones(2 * count)]
    lower = np.r_[np.full(steps * states, -5), np.zeros(2 * count)]
    return Model(
        _stack([dynamics, inputs, -inputs]), cost, row_lower=side, row_upper=side, column_lower=lower, column_upper=5
    )


@family
def stable_control(draw: Generator, size: int) -> Model:
    return _control(draw, 25 * size, 16, 0.8)


@family
def unstable_control(draw: Generator, size: int) -> Model:
    return _control(draw, 20 * size, 20, 1.1)


@family
def inventory(draw: Generator, size: int) -> Model:
    periods, products = 20 * size, 30
    count = periods * products
    stock = sp.eye_array(count, k=-products) - sp.eye_array(count)
    machines = sp.kron(sp.eye_array(periods), draw.random((5, products)))
    demand = draw.integers(0, 9, count)
    lower, upper = np.r_[demand, np.full(5 * periods, -INF)], np.r_[demand, np.full(5 * periods, 3.6 * products)]
    cost = np.r_[draw.uniform(1, 5, count), np.full(count, 0.2)]
    return Model(_stack([sp.eye_array(count), stock], [machines, None]), cost, row_lower=lower, row_upper=upper)


@family
def min_cost_flow(draw: Generator, size: int) -> Model:
    return _planted(draw, _graph(draw, 500 * size, 2000 * size), column_upper=5)


@family
def flow_with_gains(draw: Generator, size: int) -> Model:
    arcs = _graph(draw, 400 * size, 1600 * size)
    arcs.data[arcs.data < 0] *= draw.uniform(0.8, 1, (arcs.data < 0).sum())
    return _planted(draw, arcs)


@family
def multicommodity(draw: Generator, size: int) -> Model:
    arcs, goods = _graph(draw, 40, 120), 5 * size
    matrix = _stack([sp.block_diag([arcs] * goods)], [sp.hstack([sp.eye_array(arcs.shape[1])] * goods)])
    model = _planted(draw, matrix)
    model.row_lower[40 * goods :] = -INF
    return model


@family
def transport(draw: Generator, size: int) -> Model:
    masses = draw.dirichlet(np.full(50 * size, 5.0), 2).ravel()
    return Model(
        _margins(50 * size, 50 * size).tocsr(), draw.random(2500 * size**2), row_lower=masses, row_upper=masses
    )


@family
def assignment(draw: Generator, size: int) -> Model:
    return Model(
        _margins(50 * size, 50 * size).tocsr(), draw.random(2500 * size**2), row_lower=1, row_upper=1, column_upper=1
    )


@family
def block_angular(draw: Generator, size: int) -> Model:
    blocks = sp.block_diag([_sparse(draw, 20, 50, 0.6) for _ in range(12 * size)])
    return _planted(draw, _stack([blocks], [_sparse(draw, 15, blocks.shape[1], 0.8)]))


@family
def two_stage(draw: Generator, size: int) -> Model:
    blocks = sp.block_diag([_sparse(draw, 15, 40, 0.6) for _ in range(15 * size)])
    return _planted(draw, _stack([blocks, _sparse(draw, blocks.shape[0], 30, 0.7)]))


def _markov(draw: Generator, states: int, successors: int, discount: float) -> Any:
    pairs = 4 * states
    at = draw.integers(0, states, pairs * successors), np.repeat(np.arange(pairs), successors)
    moves = sp.csr_array((draw.dirichlet(np.ones(successors), pairs).ravel(), at), (states, pairs))
    return sp.kron(sp.eye_array(states), np.ones((1, 4))) - discount * moves


@family
def discounted_markov(draw: Generator, size: int) -> Model:
    matrix = _markov(draw, 200 * size, 15, 0.95).tocsr()
    return Model(matrix, draw.random(matrix.shape[1]), row_lower=1, row_upper=1)


@family
def average_markov(draw: Generator, size: int) -> Model:
    matrix = _stack([_markov(draw, 200 * size, 5, 1)], [np.ones((1, 800 * size))])
    side = np.eye(matrix.shape[0])[-1]
    return Model(matrix, draw.random(matrix.shape[1]), row_lower=side, row_upper=side)


@family
def markov_values(draw: Generator, size: int) -> Model:
    matrix = _markov(draw, 200 * size, 15, 0.95).T.tocsr()
    return Model(matrix, -np.ones(matrix.shape[1]), row_upper=draw.random(matrix.shape[0]), column_lower=-INF)


def _splines(draw: Generator, points: int, knots: int) -> tuple[Any, Any]:
    t = np.linspace(0, 1, points)
    basis = BSpline.design_matrix(t, np.r_[0, 0, 0, np.linspace(0, 1, knots), 1, 1, 1], 3)
    return basis, (np.sin(20 * t) + 0.1 * draw.normal(size=points)).round(3)


@family
def minimax_spline(draw: Generator, size: int) -> Model:
    basis, data = _splines(draw, 1000 * size, 60 * size)
    one = np.ones((len(data), 1))
    matrix = _stack([basis, -one], [-basis, -one])
    return Model(matrix, np.eye(matrix.shape[1])[-1], row_upper=np.r_[data, -data], column_lower=-INF)


@family
def median_spline(draw: Generator, size: int) -> Model:
    basis, data = _splines(draw, 1000 * size, 60 * size)
    cost = np.r_[np.zeros(basis.shape[1]), np.ones(2 * len(data))]
    matrix = _stack([basis, sp.eye_array(len(data)), -sp.eye_array(len(data))])
    return Model(matrix, cost, row_lower=data, row_upper=data, column_lower=np.where(cost > 0, 0, -INF))


@family
def trend_filter(draw: Generator, size: int) -> Model:
    points = 500 * size
    bends = sp.diags_array([1.0, -2.0, 1.0], offsets=[0, 1, 2], shape=(points - 2, points)).T.tocsr()
    return Model(
        bends, bends.T @ draw.normal(size=points).cumsum(), row_lower=-1, row_upper=1, column_lower=-9, column_upper=9
    )


def _cover(draw: Generator, rows: int, columns: int, density: float) -> Any:
    return sp.csr_array(((draw.random((rows, columns)) < density) | np.eye(rows, columns, dtype=bool)).astype(float))


@family
def set_covering(draw: Generator, size: int) -> Model:
    return Model(_cover(draw, 200 * size, 2000 * size, 0.02), draw.integers(1, 100, 2000 * size), row_lower=1)


@family
def unit_covering(draw: Generator, size: int) -> Model:
    return Model(_cover(draw, 150 * size, 1000 * size, 0.05), np.ones(1000 * size), row_lower=1)


@family
def set_packing(draw: Generator, size: int) -> Model:
    return Model(_cover(draw, 200 * size, 1000 * size, 0.04), -draw.random(1000 * size), row_upper=1, column_upper=1)


@family
def degenerate(draw: Generator, size: int) -> Model:
    """Nearly all the rows pass through the origin, which is close to the optimum."""
    matrix, columns = _sparse(draw, 400 * size, 500 * size, 0.06 / size), 500 * size
    cost = np.where(draw.random(columns) < 0.03, -1.0, 1.0) * draw.integers(1, 9, columns)
    return Model(matrix, cost, row_upper=(draw.random(400 * size) < 0.1) * 1.0, column_upper=1)


@family
def correlated_equilibrium(draw: Generator, size: int) -> Model:
    n = 10 + 6 * size
    first, second = draw.random((2, n, n))
    pairs = [(i, k) for i in range(n) for k in range(n) if i != k]
    rows = [np.outer(np.eye(n)[i], first[k] - first[i]).ravel() for i, k in pairs]
    rows += [np.outer(second[:, k] - second[:, i], np.eye(n)[i]).ravel() for i, k in pairs]
    side = np.eye(len(rows) + 1)[-1]
    matrix = sp.csr_array(np.array([*rows, np.ones(n * n)]))
    return Model(matrix, -(first + second).ravel(), row_upper=side, row_lower=np.where(side > 0, 1, -INF))


@family
def sparse_game(draw: Generator, size: int) -> Model:
    n = 250 * size
    matrix = _stack([_sparse(draw, n, n, 0.06), -np.ones((n, 1))], [np.ones((1, n)), None])
    last = np.eye(n + 1)[-1]
    return Model(matrix, last, row_upper=last, row_lower=np.where(last, 1, -INF), column_lower=np.where(last, -INF, 0))


def _grid(draw: Generator, buses: int) -> tuple[Any, Any, Any]:
    """The flows as a function of the angles, the lines at each bus, and the plants."""
    lines = _graph(draw, buses, buses // 2)[:, buses:].T
    return (
        sp.diags_array(draw.uniform(10, 100, lines.shape[0])) @ lines,
        lines,
        sp.eye_array(buses, format="csc")[:, ::3],
    )


@family
def power_flow(draw: Generator, size: int) -> Model:
    buses = 300 * size
    flow, lines, plants = _grid(draw, buses)
    load, limit, count = draw.uniform(0, 0.5, buses), np.full(flow.shape[0], 1.2), plants.shape[1]
    return Model(
        _stack([-lines.T @ flow, plants], [flow, None]),
        np.r_[np.zeros(buses), draw.uniform(10, 50, count)],
        row_lower=np.r_[load, -limit],
        row_upper=np.r_[load, limit],
        column_lower=np.r_[0, np.full(buses - 1, -INF), np.zeros(count)],
        column_upper=np.r_[0, np.full(buses - 1, INF), np.full(count, 2)],
    )


@family
def power_transfer_factors(draw: Generator, size: int) -> Model:
    buses = 300 * size
    flow, lines, plants = _grid(draw, buses)
    factors, load = flow @ np.linalg.pinv((lines.T @ flow).toarray(), hermitian=True), draw.uniform(0, 0.5, buses)
    base, limit = np.r_[factors @ load, load.sum()], np.r_[np.full(len(factors), 1.2), 0]
    matrix = np.vstack([factors @ plants, np.ones(plants.shape[1])])
    return Model(
        matrix, draw.uniform(10, 50, plants.shape[1]), row_lower=base - limit, row_upper=base + limit, column_upper=2
    )


@family
def random_equalities(draw: Generator, size: int) -> Model:
    return _planted(draw, _sparse(draw, 150 * size, 1500, 0.08))


@family
def very_sparse_equalities(draw: Generator, size: int) -> Model:
    return _planted(draw, _sparse(draw, 400 * size, 1200 * size, 0.008 / size))


@family
def dense_equalities(draw: Generator, size: int) -> Model:
    return _planted(draw, draw.normal(size=(150 * size, 700)))


@family
def tall_dense(draw: Generator, size: int) -> Model:
    return Model(draw.normal(size=(6000 * size, 30)), draw.normal(size=30), row_upper=1, column_lower=-INF)


@family
def dense_packing(draw: Generator, size: int) -> Model:
    return Model(draw.random((300 * size, 400 * size)), -draw.random(400 * size), row_upper=1)


def _variant(name: str, change: Callable[[Generator, Model], None], *bases: Family) -> None:
    def changed(base: Family) -> Family:
        def make(draw: Generator, size: int) -> Model:
            change(draw, model := base(draw, size))
            return model

        return make

    FAMILIES.update({f"{name}_{base.__name__}": changed(base) for base in bases})


def _without_costs(_: Generator, model: Model) -> None:
    model.cost[:] = 0


def _boxed_too_tightly(_: Generator, model: Model) -> None:
    model.column_upper[:] = 0.3


def _with_mixed_costs(draw: Generator, model: Model) -> None:
    model.cost[:] = draw.normal(size=len(model.cost))


_variant("feasible", _without_costs, random_equalities, dense_equalities, staircase, block_angular)
_variant("infeasible", _boxed_too_tightly, random_equalities, dense_equalities, staircase)
_variant("unbounded", _with_mixed_costs, random_equalities, dense_equalities, wide_staircase)
