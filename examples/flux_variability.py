"""Flux variability analysis: how far can each reaction's rate vary while a cell grows at 90% of its best?

The formulation is in docs/gallery/flux_variability.md. A file name as an argument gets a picture.
"""

import sys

import numpy as np
import scipy.optimize

import denselp

# A toy cell. Each reaction has what it makes (positive) or uses (negative), and the bounds on its rate.
REACTIONS = {
    "glucose uptake": ({"glucose": 1}, 0, 10),
    "glycolysis": ({"glucose": -1, "pyruvate": 2, "ATP": 2, "NADH": 2}, 0, np.inf),
    "lactate release": ({"pyruvate": -1, "NADH": -1}, 0, np.inf),
    "pyruvate oxidation": ({"pyruvate": -1, "acetyl": 1, "NADH": 1}, 0, np.inf),
    "ethanol release": ({"acetyl": -1, "NADH": -2}, 0, np.inf),
    "acetate release": ({"acetyl": -1, "ATP": 1}, 0, np.inf),
    "citric acid cycle": ({"acetyl": -1, "ATP": 1, "NADH": 4}, 0, np.inf),
    "respiration": ({"NADH": -1, "ATP": 2}, 0, 20),
    "maintenance": ({"ATP": -1}, 5, np.inf),
    "growth": ({"pyruvate": -1, "acetyl": -1, "ATP": -15}, 0, np.inf),
}
changes, lower, upper = zip(*REACTIONS.values(), strict=True)
metabolites = sorted(set().union(*changes))
balance = np.array([[change.get(metabolite, 0) for change in changes] for metabolite in metabolites])
unit, growth = np.eye(len(REACTIONS)), len(REACTIONS) - 1

solver = denselp.Solver(
    denselp.Model(
        balance, unit[growth], row_lower=0, row_upper=0, column_lower=lower, column_upper=upper, maximize=True
    )
)
best = solver.solve()
solver.set_column_bounds(growth, 0.9 * best.objective, np.inf)
least, greatest = solver.extents()

for name, low, high in zip(REACTIONS, least, greatest, strict=True):
    print(f"{name:>18} may run at {low:5.2f} to {high:5.2f}")
bounds = np.c_[solver.model().column_lower, upper]
for cost, optimum in zip(np.r_[unit, -unit], np.r_[least, -greatest], strict=True):
    expected = scipy.optimize.linprog(cost, A_eq=balance, b_eq=np.zeros(len(balance)), bounds=bounds).fun
    np.testing.assert_allclose(optimum, expected, atol=1e-9)

if sys.argv[1:]:
    import matplotlib.pyplot as plt

    axes = plt.figure(figsize=(6, 3.6), layout="constrained").add_subplot()
    axes.barh(list(REACTIONS), greatest - least, 0.6, left=least, label="possible at 90% of the best growth")
    axes.plot(best.values, list(REACTIONS), "k|", markersize=12, clip_on=False, label="at the best growth")
    axes.invert_yaxis()
    axes.set(xlabel="rate of the reaction")
    axes.figure.legend(loc="outside upper center", ncols=2)
    plt.savefig(sys.argv[1])
