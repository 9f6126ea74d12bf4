"""A model from the linear expressions of a modelling language, for its plug-in."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import scipy.sparse as sp

from ._arrays import Floats, with_infinities
from .model import Model

Terms = Iterable[tuple[int, float]]
Range = tuple[float | None, float | None]


def _sides(ranges: Sequence[Range]) -> tuple[Floats, Floats]:
    """None, and 1e20 or more, is no bound."""
    lower = np.array([-math.inf if low is None else float(low) for low, _ in ranges])
    upper = np.array([math.inf if high is None else float(high) for _, high in ranges])
    return with_infinities(lower, -1), with_infinities(upper, 1)


def build_model(
    objective: Terms,
    rows: Iterable[Terms],
    row_ranges: Sequence[Range],
    column_ranges: Sequence[Range],
    integer: Sequence[bool],
    maximize: bool,
    offset: float,
) -> Model:
    """Each expression is its pairs of a column and a coefficient. The matrix is sparse."""
    starts, indices, values = [0], [], []
    for terms in (objective, *rows):
        for column, coefficient in terms:
            indices.append(column)
            values.append(float(coefficient))
        starts.append(len(indices))
    shape = len(starts) - 1, len(column_ranges)
    matrix = sp.csr_array((np.array(values), np.array(indices, np.int64), np.array(starts)), shape)
    column_lower, column_upper = _sides(column_ranges)
    row_lower, row_upper = _sides(row_ranges)
    return Model(
        matrix[1:],
        matrix[:1].toarray()[0],
        column_lower=column_lower,
        column_upper=column_upper,
        row_lower=row_lower,
        row_upper=row_upper,
        integer=integer,
        maximize=maximize,
        offset=offset,
    )
