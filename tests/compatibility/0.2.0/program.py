"""Uses the public Python names that release 0.2.0 added."""

import cvxpy
import numpy as np
import pyomo.environ as pyo

import denselp
import denselp.cvxpy
import denselp.pyomo

assert denselp.milp([-1, -2], integrality=1, constraints=([[2, 3]], 0, 7), options={"mip_rel_gap": 0}).fun == -4
result = denselp.linprog([-1, -2], [[2, 2]], [9], bounds=(0, 3), options={"exact": True, "start": "first-order"})
assert result.confirmation == "exact" and result.exact.objective == -7.5

matrix = denselp.Varying(np.array([[2.0, 2.0]]), columns={0: np.array([[1.0], [4.0]])})
batch = denselp.linprog_batch([-1, -1], A_ub=matrix, b_ub=[8], outputs=("fun",))
assert batch.fun.tolist() == [-8, -4]

model = denselp.Model([[2, 2]], [1, 2], column_upper=[9, 3], row_upper=9, maximize=True)
solved = denselp.solve(model, presolve="off")
assert isinstance(solved.residuals, denselp.Residuals) and isinstance(solved.solved, denselp.SolvedSize)
assert isinstance(denselp.check(model, solved), denselp.Verdict) and denselp.check(model, solved).passed
denselp.write_basis("written.bas", model, solved.basis)
assert list(denselp.read_basis("written.bas", model).columns) == [0, 2]
solver = denselp.Solver(model)
solver.set_cost(slice(None), [2, 1])
assert solver.solve().objective == 9

whole = denselp.Model([[2, 2]], [1, 2], column_upper=[9, 3], row_upper=9, maximize=True, integer=True)
first, second = denselp.solve_batch([model, whole], gap=0, node_limit=100, node_memory=1e6)
assert (first.objective, second.objective, second.search.bound) == (7.5, 7, 7)
assert isinstance(second.search, denselp.Search) and issubclass(denselp.OutOfMemory, MemoryError)

infeasible = denselp.Model([[2, 2]], [1, 2], row_upper=-1)
conflict = denselp.find_conflict(infeasible, denselp.solve(infeasible), irreducible=True)
assert isinstance(conflict, denselp.Conflict) and isinstance(conflict.members[0], denselp.ConflictMember)

x = cvxpy.Variable(integer=True)
assert cvxpy.Problem(cvxpy.Maximize(x), [2 * x <= 9]).solve(solver=denselp.cvxpy.DenseLP(threads=1)) == 4

concrete = pyo.ConcreteModel()
concrete.x = pyo.Var(bounds=(0, 3))
concrete.gain = pyo.Objective(expr=concrete.x, sense=pyo.maximize)
concrete.cap = pyo.Constraint(expr=2 * concrete.x <= 5)
pyo.SolverFactory("denselp").solve(concrete, options={"threads": 1})
assert concrete.x.value == 2.5
