"""Uses every public Python name of release 0.1.0."""

import numpy as np
import pulp
import scipy.sparse

import denselp
import denselp.pulp

options = {"backend": "cpu", "pricing": "devex", "threads": 1, "maxiter": 50, "tol": 1e-8, "presolve": True}
result = denselp.linprog([-1, -2], [[1, 1]], [4], None, None, [(0, None), (0, 3)], "dual", None, options)
assert (result.status, result.fun, list(result.x), list(result.point)) == (0, -7, [1, 3], [1, 3])
assert (list(result.basis.columns), result.ray, list(result.ineqlin.marginals)) == ([0, 2], None, [-1])

batch = denselp.linprog_batch([[-1, -2], [-2, -1]], A_ub=[[1, 1]], b_ub=[4], options={"backend": "cpu"})
assert batch.x.tolist() == [[0, 4], [4, 0]] and batch.lower.marginals.tolist() == [[1, 0], [0, 1]]
try:
    denselp.linprog_batch([[-1], [np.nan]], A_ub=[[1]], b_ub=[4])
    raise SystemExit("a NaN was accepted")
except denselp.InvalidBatchError as error:
    assert error.result.fun[0] == -4

model = denselp.Model(scipy.sparse.csr_array([[1.0, 1.0]]), [1, 2], column_upper=[9, 3], row_upper=4, maximize=True)
assert isinstance(model.matrix, np.ndarray)
model.matrix[0, 0] = 0.5
assert denselp.solve(model, method="primal").objective == 8
denselp.write_model("written.lp", model)
solver = denselp.Solver(denselp.read_model("written.lp", relax=False), backend="cpu")
first = solver.solve()
assert denselp.Result(**{name: getattr(first, name) for name in list(vars(first))[:11]}).status == "optimal"
assert isinstance(solver.ranging(), denselp.Ranging) and solver.basic_variables() == [0]
assert len(solver.tableau_row(0)) == len(solver.nonbasic_variables()) and solver.basis_inverse_column(0)[0] == 2
solver.set_basis(denselp.Basis(*first.basis))
solver.set_cost(column=0, cost=2)
solver.set_column_bounds(column=0, lower=0, upper=4)
solver.set_row_bounds(row=0, lower=0, upper=5)
assert (solver.add_row([0, 1], upper=2, name="cap"), solver.add_column([1, 0], 1, upper=0.5)) == (1, 2)
assert solver.solve().objective == 12.5 and solver.model().matrix.shape == (2, 3)
assert issubclass(denselp.InputError, ValueError) and issubclass(denselp.ResourceError, RuntimeError)
assert denselp.gpu_count() >= 0 and denselp.__version__

problem = pulp.LpProblem("old", pulp.LpMaximize)
amount = pulp.LpVariable("amount", 0, 3)
problem += 2 * amount
problem += amount <= 2
assert problem.solve(denselp.pulp.DenseLP(False, False, 10, method="dual")) == pulp.LpStatusOptimal
assert amount.varValue == 2
