"""Seeded problems in SciPy's form."""

import numpy as np


def stacked(count, inequalities=5, equalities=2, columns=6, seed=0):
    """Feasible and bounded, with a leading axis on every argument."""
    draw = np.random.default_rng(seed)
    point = draw.uniform(0, 1, (count, columns, 1))
    a_ub, a_eq = (draw.normal(size=(count, rows, columns)) for rows in (inequalities, equalities))
    return {
        "c": draw.normal(size=(count, columns)),
        "A_ub": a_ub,
        "b_ub": (a_ub @ point)[..., 0] + draw.uniform(0, 1, (count, inequalities)),
        "A_eq": a_eq,
        "b_eq": (a_eq @ point)[..., 0],
        "bounds": point + draw.uniform(0, 1, (count, columns, 2)) * [-1, 1],
    }


def member(batch, k):
    return {name: array[k] for name, array in batch.items()}


def fields(result):
    """Every array of SciPy's result, by a flat name."""
    flat = {name: result[name] for name in ("x", "fun", "status", "success", "slack", "con")}
    groups = ("lower", "upper", "ineqlin", "eqlin")
    return flat | {f"{group}.{part}": result[group][part] for group in groups for part in ("residual", "marginals")}


def assert_same(found, wanted, tolerance=1e-8):
    for name, array in wanted.items():
        np.testing.assert_allclose(found[name], array, rtol=tolerance, atol=tolerance, err_msg=name)
