"""Which rows of the polytope A x <= b can be removed?

The formulation is in docs/gallery/redundant_rows.md. A file name as an argument gets a picture.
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

if sys.argv[1:]:
    import matplotlib.pyplot as plt

    axes = plt.figure(figsize=(6, 3.6), layout="constrained").add_subplot()
    order = np.argsort(reach / sides)
    axes.stairs((reach / sides)[order], fill=True, label="redundant")
    axes.stairs((reach / sides * np.isin(np.arange(ROWS), needed))[order], fill=True, label="needed")
    axes.set(xlabel="rows, in order of that ratio", ylabel="furthest reach, as a ratio to the row's side")
    axes.legend()
    plt.savefig(sys.argv[1])
