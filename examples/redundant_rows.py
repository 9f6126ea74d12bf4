"""Which rows of the polytope A x <= b can be removed?

Row k is redundant if A[k] x cannot pass b[k] when that row alone is loosened. So problem k has its own costs and its
own right-hand side, and all share the matrix.
"""

import sys

import numpy as np
from scipy.spatial import ConvexHull

import denselp

ROWS = 600
draw = np.random.default_rng(0)
matrix, sides = draw.normal(size=(ROWS, 4)), draw.uniform(1, 2, ROWS)

loosened = sides * (1 + np.eye(ROWS))
reach = -denselp.linprog_batch(-matrix, A_ub=matrix, b_ub=loosened, bounds=(None, None), outputs=("fun",)).fun
needed = np.flatnonzero(reach > sides * (1 + 1e-9))

print(f"{len(needed)} of {ROWS} rows are needed")
# The rows that are needed are the vertices of the polar polytope.
np.testing.assert_array_equal(needed, np.sort(ConvexHull(matrix / sides[:, None]).vertices))

if sys.argv[1:]:  # A file name gets a picture.
    import matplotlib.pyplot as plt

    axes = plt.figure(figsize=(6, 3.6), layout="constrained").add_subplot()
    order = np.argsort(reach / sides)
    axes.stairs((reach / sides)[order], fill=True, label="redundant")
    axes.stairs((reach / sides * np.isin(np.arange(ROWS), needed))[order], fill=True, label="needed")
    axes.set(xlabel="rows, sorted", ylabel="reach over the row's side")
    axes.legend()
    plt.savefig(sys.argv[1])
