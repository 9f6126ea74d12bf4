"""Minimise a smooth f(x) subject to nonlinear g(x) <= 0, by successive linear programs and then Newton's method.

The formulation is in docs/gallery/successive_lps.md. A file name as an argument gets a picture.
"""

import sys

import numpy as np
import scipy.optimize

import denselp

PENALTY = 20
CENTRES, RADII = np.array([[0.0, 0], [1.2, -0.4]]), np.array([1, 1.6])  # The feasible set is where two discs meet.


def f(x: np.ndarray) -> np.ndarray:
    return np.asarray((1.5 - x[0]) ** 2 + 4 * (x[1] - x[0] ** 2) ** 2)


def gradient(x: np.ndarray) -> np.ndarray:
    return np.array([2 * (x[0] - 1.5) - 16 * x[0] * (x[1] - x[0] ** 2), 8 * (x[1] - x[0] ** 2)])


def hessian(x: np.ndarray) -> np.ndarray:
    return np.array([[2 - 16 * x[1] + 48 * x[0] ** 2, -16 * x[0]], [-16 * x[0], 8]])


def g(x: np.ndarray) -> np.ndarray:
    return np.asarray(((x - CENTRES) ** 2).sum(1) - RADII**2)


def jacobian(x: np.ndarray) -> np.ndarray:
    return np.asarray(2 * (x - CENTRES))


def merit(x: np.ndarray) -> float:
    return float(f(x) + PENALTY * np.maximum(g(x), 0).sum())


# The columns are the next point and each constraint's violation. Each step replaces the rows.
solver = denselp.Solver(denselp.Model(np.empty((0, 4)), [0, 0, PENALTY, PENALTY]))
x, radius = np.array([-1.0, 1.1]), 0.25
path = [x]
while radius > 0.01:
    solver.delete_rows(slice(None))
    solver.add_rows(np.c_[jacobian(x), -np.eye(2)], upper=jacobian(x) @ x - g(x))
    solver.set_cost(slice(2), gradient(x))
    solver.set_column_bounds(slice(2), x - radius, x + radius)
    last = solver.solve()
    predicted = merit(x) - (f(x) + last.objective - gradient(x) @ x)
    achieved = merit(x) - merit(last.values[:2])
    if achieved > 0.1 * predicted:
        path.append(x := last.values[:2])
    if achieved <= 0.25 * predicted:
        radius /= 2

active = last.duals < 0
multipliers = -last.duals[active]
for newton_steps in range(20):  # noqa: B007
    j = jacobian(x)[active]
    residual = np.r_[gradient(x) + j.T @ multipliers, g(x)[active]]
    if abs(residual).max() < 1e-13:
        break
    kkt = np.block([[hessian(x) + 2 * multipliers.sum() * np.eye(2), j.T], [j, np.zeros((len(j), len(j)))]])
    change = np.linalg.solve(kkt, -residual)
    x, multipliers = x + change[:2], multipliers + change[2:]

print(f"minimum {f(x):.10f} at {x.round(6)}, after {len(path) - 1} linear and {newton_steps} Newton steps")
assert abs(residual).max() < 1e-13 and (multipliers > 0).all() and (g(x) < 1e-13).all()
expected = scipy.optimize.minimize(f, path[0], constraints={"type": "ineq", "fun": lambda x: -g(x)}, tol=1e-13)
np.testing.assert_allclose(x, expected.x, atol=1e-6)

if sys.argv[1:]:
    import matplotlib.pyplot as plt
    from matplotlib.patches import Circle

    axes = plt.figure(figsize=(6, 3.6), layout="constrained").add_subplot(aspect="equal")
    grid = np.array(np.meshgrid(np.linspace(-1.5, 1.7, 50), np.linspace(-0.6, 1.3, 40)))
    axes.contour(*grid, f(grid), np.geomspace(0.2, 20, 8), colors="silver", linewidths=0.7)
    for centre, size in zip(CENTRES, RADII, strict=True):
        axes.add_patch(Circle(centre, size, alpha=0.15))
    axes.plot(*np.transpose(path), ".-", color="C1", label="linear programs")
    axes.plot(*x, "k*", markersize=11, label="after Newton's method")
    axes.set(xlim=(-1.5, 1.7), ylim=(-0.6, 1.3), xlabel="first variable", ylabel="second variable")
    axes.legend(loc="lower right")
    plt.savefig(sys.argv[1])
