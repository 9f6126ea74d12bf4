"""Permuting or rescaling a model leaves its optimum where it was.

With DENSELP_MODELS set to a folder, such as Netlib's, `pytest -m slow` runs its models too.
"""

import os
from pathlib import Path

import numpy as np
import pytest
from programs import BAKERY, CASES

import denselp

OWN = [
    BAKERY,
    *(CASES / name for name in ("beale.lp", "redundant_transport.lp", "ranges_signs.mps", "shifted_bounds.lp")),
]
FOLDER = os.environ.get("DENSELP_MODELS")
FOREIGN = [pytest.param(path, marks=pytest.mark.slow) for path in sorted(Path(FOLDER).glob("*.mps*"))] if FOLDER else []


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("path", OWN + FOREIGN, ids=lambda path: path.name)
def test_the_optimum_stays(path):
    model = denselp.read_model(path)
    wanted = denselp.solve(model)
    draw = np.random.default_rng(1)
    for decades in (0, 3):
        rows, columns = (draw.permutation(count) for count in model.matrix.shape)
        by_row, by_column = (10 ** draw.uniform(-decades, decades, count) for count in model.matrix.shape)
        changed = denselp.Model(
            model.matrix[np.ix_(rows, columns)] * by_row[:, None] * by_column,
            model.cost[columns] * by_column,
            column_lower=model.column_lower[columns] / by_column,
            column_upper=model.column_upper[columns] / by_column,
            row_lower=model.row_lower[rows] * by_row,
            row_upper=model.row_upper[rows] * by_row,
            maximize=model.maximize,
            offset=model.offset,
        )
        found = denselp.solve(changed)
        assert (found.status, found.objective) == ("optimal", pytest.approx(wanted.objective, rel=1e-7))
