"""Seeded problems in SciPy's form."""

import numpy as np
from scipy.optimize import linprog as scipy_linprog

import denselp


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


LAYOUTS = {
    "C": np.ascontiguousarray,
    "Fortran": np.asfortranarray,
    "strided": lambda matrix: np.repeat(np.repeat(matrix, 2, axis=0), 3, axis=1)[::2, ::3],
    "reversed": lambda matrix: np.asfortranarray(matrix[::-1, ::-1])[::-1, ::-1],
    "float32": lambda matrix: matrix.astype(np.float32),
    "Fortran float32": lambda matrix: np.asfortranarray(matrix, np.float32),
}


def assert_any_layout_agrees(shape, options):
    """Each layout of A_ub, alone and with each of A_eq, against SciPy."""
    draw = np.random.default_rng(0)
    a_ub, a_eq = (draw.random(own, np.float32).astype(float) for own in (shape, (min(2, shape[1]), shape[1])))
    point = draw.random(shape[1])
    cost, b_ub, b_eq = -draw.random(shape[1]), a_ub @ point + 0.1, a_eq @ point
    alone, both = scipy_linprog(cost, a_ub, b_ub), scipy_linprog(cost, a_ub, b_ub, a_eq, b_eq)
    forms = list(LAYOUTS.values())
    for first, second in zip(forms, forms[1:] + forms[:1], strict=True):
        np.testing.assert_allclose(denselp.linprog(cost, first(a_ub), b_ub, options=options).x, alone.x, atol=1e-7)
        found = denselp.linprog(cost, first(a_ub), b_ub, second(a_eq), b_eq, options=options)
        np.testing.assert_allclose(np.r_[found.x, found.slack], np.r_[both.x, both.slack], atol=1e-7)
