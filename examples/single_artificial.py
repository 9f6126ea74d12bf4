"""Reach a feasible basis for A x >= b, x >= 0 with one artificial variable, and not one for each row.

The formulation is in docs/gallery/single_artificial.md. A file name as an argument gets a picture.
"""

import sys

import numpy as np

import denselp

BASIC, AT_LOWER = 0, 1
a = np.array([[4.0, 1], [2, 1], [1, 1], [1, 3], [1, 6]])
b, cost = np.array([8.0, 6.5, 5, 8, 10]), np.array([3.0, 2])
(m, n), r = a.shape, int(b.argmax())

# The columns are x, s and the artificial.
subtraction = np.eye(m)[r] - np.diag(np.arange(m) != r)
matrix, sides = np.c_[subtraction @ np.c_[a, -np.eye(m)], np.eye(m)[r]], subtraction @ b
basic = [n + m if i == r else n + i for i in range(m)]
assert (matrix[:, basic] == np.eye(m)).all() and (sides >= 0).all()  # So that basis is feasible.

solver = denselp.Solver(denselp.Model(matrix, np.eye(n + m + 1)[-1], row_lower=sides, row_upper=sides), method="primal")
statuses = np.where(np.isin(np.arange(n + m + 1), basic), BASIC, AT_LOWER)
solver.set_basis(denselp.Basis(statuses.astype(np.int8), np.full(m, AT_LOWER, np.int8)))
first = solver.solve()
assert first.objective == 0 and (a @ first.values[:n] >= b - 1e-9).all()

solver.set_column_bounds(n + m, 0, 0)
solver.set_cost(slice(None), np.r_[cost, np.zeros(m + 1)])
second = solver.solve()

print(f"one artificial: feasible after {first.iterations} pivots, and optimal after {second.iterations} more")
np.testing.assert_allclose(second.objective, denselp.linprog(cost, -a, -b).fun)

if sys.argv[1:]:
    import matplotlib.pyplot as plt

    axes = plt.figure(figsize=(6, 3.6), layout="constrained").add_subplot()
    across = np.linspace(0, 11, 111)
    lines = (b[:, None] - a[:, :1] * across) / a[:, 1:]
    axes.plot(across, lines.T, color="silver", linewidth=0.8)
    axes.fill_between(across, lines.max(0), 9, alpha=0.15)
    axes.plot(*first.values[:n], "o", color="C1", clip_on=False, label="after Phase I")
    axes.plot(*second.values[:n], "k*", markersize=11, label="the optimum")
    axes.set(xlim=(0, 11), ylim=(0, 9), xlabel="amount of the first food", ylabel="amount of the second food")
    axes.legend()
    plt.savefig(sys.argv[1])
