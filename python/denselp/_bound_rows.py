"""CVXPY writes every bound as a row. Taking those out before presolve keeps the tableau small for warm starts too."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from ._arrays import with_infinities


class BoundRows:
    """Splits the rows a'x <= b with one entry from a matrix whose first `equalities` rows are equations."""

    def __init__(self, matrix: Any, sides: Any, equalities: int) -> None:
        matrix = sp.csc_array(matrix)
        m, n = matrix.shape
        single = (np.bincount(matrix.indices, minlength=m) == 1) & (np.arange(m) >= equalities) & (sides > -np.inf)
        places = np.flatnonzero(single[matrix.indices])
        places = places[np.isfinite(matrix.data[places]) & (matrix.data[places] != 0)]
        rows, entries = matrix.indices[places], matrix.data[places]
        columns = np.searchsorted(matrix.indptr, places, side="right") - 1
        limits = with_infinities(sides[rows], 1) / entries
        self.lower, self.upper = np.full(n, -np.inf), np.full(n, np.inf)
        np.maximum.at(self.lower, columns[entries < 0], limits[entries < 0])
        np.minimum.at(self.upper, columns[entries > 0], limits[entries > 0])
        conflicting = self.lower > self.upper  # These stay rows, so that a Farkas ray can name them.
        self.lower[conflicting], self.upper[conflicting] = -np.inf, np.inf
        self.kept = np.ones(m, bool)
        self.kept[rows[~conflicting[columns]]] = False
        self.matrix = matrix if self.kept.all() else matrix[self.kept]
        tightest = limits == np.where(entries < 0, self.lower[columns], self.upper[columns])
        self._rows, self._columns, self._entries = rows[tightest], columns[tightest], entries[tightest]

    def all_multipliers(self, multipliers: Any, reduced_costs: Any) -> Any:
        """Those of the kept rows, and y = d / a for one row that gave the bound on which a reduced cost d pushes."""
        pushes = reduced_costs[self._columns]
        holding = np.flatnonzero(pushes * self._entries < 0)
        first = holding[np.unique(self._columns[holding], return_index=True)[1]]
        whole = np.zeros(len(self.kept))
        whole[self.kept] = multipliers
        whole[self._rows[first]] = pushes[first] / self._entries[first]
        return whole
