"""A tall model in each form that its arrays may have, against the same model in C-ordered doubles."""

from functools import partial
from typing import Any

import numpy as np
from common import median_seconds, require

import denselp

ROWS, COLUMNS = 300_000, 80
ONE_CORE = {"backend": "cpu", "threads": 1}


def forms_of(matrix: np.ndarray) -> dict[str, dict[str, Any]]:
    """The last row is an equality in one of them, so it is all zeros."""
    sides = np.r_[np.ones(ROWS - 1), 0]
    return {
        "C order": {"A_ub": matrix, "b_ub": sides},
        "Fortran order": {"A_ub": np.asfortranarray(matrix), "b_ub": sides},
        "a view of a wider array": {"A_ub": np.c_[matrix, sides][:, :-1], "b_ub": sides},
        "every other column": {"A_ub": np.repeat(matrix, 2, axis=1)[:, ::2], "b_ub": sides},
        "float32": {"A_ub": matrix.astype(np.float32), "b_ub": sides},
        "A_ub with A_eq": {"A_ub": matrix[:-1], "b_ub": sides[:-1], "A_eq": matrix[-1:], "b_eq": sides[-1:]},
    }


if __name__ == "__main__":
    draw = np.random.default_rng(0)
    entries = draw.standard_normal((ROWS, COLUMNS), np.float32).astype(np.float64)
    entries[-1] = 0
    solve = partial(denselp.linprog, draw.normal(size=COLUMNS), bounds=(None, None))
    runs = {name: partial(solve, **form, options=ONE_CORE) for name, form in forms_of(entries).items()}
    for name, run in runs.items():
        require(np.isclose(run().fun, runs["C order"]().fun, rtol=1e-7), name)
        plain, own = median_seconds(runs["C order"]), median_seconds(run)
        print(f"{name:24} {own:6.3f} s against {plain:6.3f} s {own / plain:5.2f} x", flush=True)
