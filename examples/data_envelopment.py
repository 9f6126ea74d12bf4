"""Data envelopment analysis: by what factor could each unit shrink its inputs, and still be matched by a mix?

The formulation is in docs/gallery/data_envelopment.md. A file name as an argument gets a picture.
"""

import sys

import numpy as np
import scipy.optimize

import denselp

UNITS = 2000
draw = np.random.default_rng(0)
inputs = draw.uniform(1, 10, (UNITS, 4))
outputs = draw.uniform(0.3, 1, (UNITS, 3)) * inputs.prod(axis=1, keepdims=True) ** 0.2

cost = np.r_[1, np.zeros(UNITS)]
shared = np.c_[np.zeros(7), np.r_[inputs.T, -outputs.T]]
matrix = denselp.Varying(shared, columns={0: np.c_[-inputs, np.zeros((UNITS, 3))]})
sides = np.c_[np.zeros((UNITS, 4)), -outputs]
efficiency = denselp.linprog_batch(cost, A_ub=matrix, b_ub=sides, outputs=("fun",)).fun

print(f"{(efficiency > 1 - 1e-9).sum()} of {UNITS} units are efficient, and the median is {np.median(efficiency):.3f}")
for unit in range(0, UNITS, 100):
    np.testing.assert_allclose(efficiency[unit], scipy.optimize.linprog(cost, matrix[unit], sides[unit]).fun)

if sys.argv[1:]:
    import matplotlib.pyplot as plt

    axes = plt.figure(figsize=(6, 3.6), layout="constrained").add_subplot()
    axes.hist(efficiency, 40)
    axes.set(xlabel="efficiency", ylabel="number of units")
    plt.savefig(sys.argv[1])
