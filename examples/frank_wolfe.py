"""Minimise a smooth convex function over a polytope by steepest feasible descent (Frank-Wolfe).

Each step solves  minimise gradient' s  over the polytope, on one warm Solver. By convexity, f(x) + gradient' (s - x) is
a lower bound on the optimum. At the optimum, that linear program's duals are the KKT multipliers. Pairwise steps, which
move weight from the worst vertex so far to s, avoid the zigzag of the plain method.
"""

import numpy as np
import scipy.optimize

import denselp

draw = np.random.default_rng(0)
matrix, sides, target = draw.uniform(0, 1, (6, 10)), draw.uniform(1, 2, 6), draw.uniform(0, 1, 10)

# f(x) = |x - target|^2 / 2, over matrix x <= sides and x >= 0.
solver = denselp.Solver(denselp.Model(matrix, np.zeros(10), row_upper=sides))
x = np.zeros(10)
weights = {tuple(x): 1.0}
pivots = 0
for _ in range(100_000):
    gradient = x - target
    solver.set_cost(slice(None), gradient)
    last = solver.solve()
    pivots += last.iterations
    value, bound = gradient @ gradient / 2, gradient @ gradient / 2 + gradient @ (last.values - x)
    if value - bound < 1e-8:
        break
    best, worst = tuple(last.values.round(12)), max(weights, key=gradient.dot)
    direction = np.subtract(best, worst)
    step = min(weights[worst], -(gradient @ direction) / (direction @ direction))
    x = x + step * direction
    weights[best] = weights.get(best, 0) + step
    weights[worst] -= step
    if weights[worst] <= 0:
        del weights[worst]

multipliers = 0 - last.duals
print(f"minimum {value:.8f}, dual bound {bound:.8f}, after {pivots} pivots; multipliers {multipliers.round(4)}")

# The KKT conditions: stationarity, with non-negative multipliers that vanish where there is slack.
np.testing.assert_allclose(gradient + matrix.T @ multipliers, last.reduced_costs, atol=1e-9)
assert min(multipliers.min(), last.reduced_costs.min()) > -1e-9
assert multipliers @ (sides - matrix @ x) + last.reduced_costs @ x < 1e-7
expected = scipy.optimize.minimize(
    lambda point: (point - target) @ (point - target) / 2,
    np.zeros(10),
    bounds=[(0, None)] * 10,
    constraints=scipy.optimize.LinearConstraint(matrix, ub=sides),
    tol=1e-12,
)
assert bound - 1e-7 <= expected.fun <= value + 1e-7
