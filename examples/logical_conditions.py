"""Either-or, k-of-N, if-then and one-of-N-values conditions, each written with binary variables.

A workshop makes x[0] chairs and x[1] tables. Each model is compared with the best of the linear programs that its
condition chooses among.
"""

from itertools import combinations
from typing import Any

import numpy as np
import scipy.optimize
from scipy.optimize import LinearConstraint

import denselp

PROFIT = np.array([3.0, 5.0])
MOST = 20  # Of either product.
MACHINES, HOURS = np.array([[3.0, 2.0], [1.0, 4.0], [2.0, 3.0]]), np.array([18.0, 16.0, 15.0])
BIG = MOST * MACHINES.sum(axis=1)  # With this much added, a machine's row cannot bind.


def with_binaries(rows: Any, lower: Any, upper: Any) -> float:
    """The best profit. The columns of `rows` are the two products, and then the binary variables."""
    binaries = np.shape(rows)[1] - 2
    result = denselp.milp(
        np.r_[-PROFIT, np.zeros(binaries)],
        integrality=np.r_[0, 0, np.ones(binaries)],
        bounds=(0, np.r_[MOST, MOST, np.ones(binaries)]),
        constraints=LinearConstraint(rows, lower, upper),
    )
    return float(-result.fun)


def report(name: str, profit: float, cases: list[tuple[Any, Any]]) -> None:
    print(f"{name}: a profit of {profit:.4g}")
    results = [scipy.optimize.linprog(-PROFIT, rows, sides, bounds=(0, MOST)) for rows, sides in cases]
    np.testing.assert_allclose(profit, max(-result.fun for result in results if result.success))


# Either machine 0 or machine 1 does the work: y = 1 waives the first row, and y = 0 the second.
either = with_binaries(np.c_[MACHINES[:2], [-BIG[0], BIG[1]]], -np.inf, HOURS[:2] + np.array([0, BIG[1]]))
report("either-or", either, [(MACHINES[[k]], HOURS[[k]]) for k in (0, 1)])

# Two of the three machines' rows must hold: y[k] = 1 enforces row k.
two = with_binaries(
    np.block([[MACHINES, np.diag(BIG)], [0, 0, 1, 1, 1]]), np.r_[np.full(3, -np.inf), 2], np.r_[HOURS + BIG, 2]
)
report("2-of-3", two, [(MACHINES[list(pair)], HOURS[list(pair)]) for pair in combinations(range(3), 2)])

# If any table is made, then at least four chairs are: y = 1 allows tables, and demands the chairs.
implied = with_binaries([[*MACHINES[2], 0], [0, 1, -MOST], [-1, 0, 4]], -np.inf, [HOURS[2], 0, 0])
report("if-then", implied, [([MACHINES[2], [0, 1]], [HOURS[2], 0]), ([MACHINES[2], [-1, 0]], [HOURS[2], -4])])

# Machine 0 is rented for exactly 6, 13 or 21 hours, and machine 1 keeps its limit: y chooses one value.
shifts = np.array([6.0, 13.0, 21.0])
rented = with_binaries(
    [[*MACHINES[0], *-shifts], [0, 0, 1, 1, 1], [*MACHINES[1], 0, 0, 0]], [0, 1, -np.inf], [0, 1, HOURS[1]]
)
report("one-of-3 values", rented, [([MACHINES[0], -MACHINES[0], MACHINES[1]], [h, -h, HOURS[1]]) for h in shifts])
