"""Uses the public Python names that release 0.3.0 added, but for the layers, which have their own tests."""

import numpy as np
import scipy.sparse as sp

import denselp

model = denselp.Model(sp.csr_array([[2.0, 2.0]]), [1, 2], column_upper=[9, 3], row_upper=9, maximize=True)
solver = denselp.Solver(model, tableau="factored")
assert solver.solve().solved.tableau == "factored"
solver.add_row([1, 0], upper=1)
assert solver.solve().objective == 7
assert denselp.solve(model, start="sifting", tableau="stored").objective == 7.5
denselp.write_model("written.lp", model)

sides = np.array([[9], [4]], np.float32)
batch = denselp.linprog_batch([-1, -2], A_ub=sp.csr_array([[2.0, 2.0]]), b_ub=sides, bounds=(0, 3))
assert batch.fun.tolist() == [-7.5, -4]
