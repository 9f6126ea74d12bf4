"""A matrix is read as it lies. on_emulator.py runs the same forms on the emulated GPU."""

import numpy as np
import pytest
from problems import LAYOUTS, assert_any_layout_agrees

import denselp


@pytest.mark.parametrize("shape", [(1, 1), (3, 21), (300, 9), (530, 17)])
def test_any_layout_gives_the_same_answer(shape):
    assert_any_layout_agrees(shape, {"backend": "cpu"})


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_fault_is_named_in_any_layout(layout):
    matrix = np.ones((4, 3))
    matrix[2, 1] = np.nan
    with pytest.raises(ValueError, match=r"A_eq\[2, 1\] is nan"):
        denselp.linprog([1, 1, 1], np.ones((2, 3)), [1, 1], LAYOUTS[layout](matrix), np.ones(4))


def test_a_broadcast_row_is_repeated():
    assert denselp.linprog([-1, -2], np.broadcast_to([1.0, 1.0], (3, 2)), [5, 4, 6]).x.tolist() == [0, 4]


def test_presolve_is_not_asked_about_scattered_zeros():
    draw = np.random.default_rng(0)
    matrix = draw.random((120, 150)) * (draw.random((120, 150)) > 0.3)

    def stages_for(rows):
        return [stage.name for stage in denselp.linprog(-np.ones(rows.shape[1]), rows, np.ones(len(rows))).stages]

    assert "presolve" not in stages_for(matrix)
    assert "presolve" in stages_for(np.r_[matrix, 2 * matrix])
    assert "presolve" in stages_for(np.c_[matrix, np.eye(120, 30)])
