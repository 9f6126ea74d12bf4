"""A matrix that a batch shares but for a few columns or rows."""

import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import as_given_floats
from ._place import gpu_of


class Varying:
    """A matrix for :func:`linprog_batch` that the problems share, except for a few columns or rows.

    Nothing is copied for each problem, and the arrays may be on a GPU. Indexing gives one problem's whole matrix.

    Parameters
    ----------
    matrix : array_like, shape (m, n)
        The entries that are shared.
    columns : dict of int to array_like of shape (k, m), optional
        For each column that varies, its entries in each of the k problems.
    rows : dict of int to array_like of shape (k, n), optional
        The same for rows. Where a varying row and a varying column cross, the row's entry counts.

    Attributes
    ----------
    shape : tuple of int
        It is (k, m, n), as for the array that this stands for.
    ndim : int
        It is always 3.

    Raises
    ------
    ValueError
        If an index is out of range, or the shapes do not fit.

    Examples
    --------
    >>> matrix = denselp.Varying([[0, 1]], columns={0: [[1], [2]]})
    >>> matrix[1]
    array([[2., 1.]])
    >>> denselp.linprog_batch([-3, -1], A_ub=matrix, b_ub=4).fun
    array([-12.,  -6.])
    """

    ndim = 3

    def __init__(
        self,
        matrix: Any,
        columns: Mapping[int, ArrayLike] | None = None,
        rows: Mapping[int, ArrayLike] | None = None,
    ) -> None:
        self.matrix = _as_array(matrix, "the matrix of a Varying")
        if self.matrix.ndim != 2:
            raise ValueError(f"the matrix of a Varying needs 2 axes, but has shape {self.matrix.shape}")
        m, n = self.matrix.shape
        self.columns = _checked(columns, "column", n, m)
        self.rows = _checked(rows, "row", m, n)
        counts = {values.shape[0] for values in (*self.columns.values(), *self.rows.values())} - {1}
        if len(counts) > 1:
            raise ValueError(f"the varying columns and rows hold different numbers of problems: {sorted(counts)}")
        self.shape = (counts.pop() if counts else 1, m, n)

    @property
    def nbytes(self) -> int:
        """The bytes that the varying columns and rows take."""
        return sum(values.nbytes for values in (*self.columns.values(), *self.rows.values()))

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, problems: int | slice) -> Any:
        """One problem's whole matrix, or a Varying for a slice of them."""
        columns, rows = (
            {index: np.broadcast_to(values, (len(self), values.shape[1]))[problems] for index, values in part.items()}
            for part in (self.columns, self.rows)
        )
        if isinstance(problems, slice):
            return Varying(self.matrix, columns, rows)
        matrix = self.matrix.astype(np.float64)
        for j, values in columns.items():
            matrix[:, j] = values
        for i, values in rows.items():
            matrix[i] = values
        return matrix

    def __repr__(self) -> str:
        return f"<denselp.Varying of shape {self.shape}, in columns {list(self.columns)} and rows {list(self.rows)}>"


def _as_array(value: Any, name: str) -> Any:
    return as_given_floats(value, name) if gpu_of(value) is None else value


def _checked(given: Mapping[int, ArrayLike] | None, kind: str, count: int, length: int) -> dict[int, Any]:
    checked = {}
    for key, values in (given or {}).items():
        index = operator.index(key)
        if not -count <= index < count:
            raise ValueError(f"there is no {kind} {index} among {count} to vary")
        if index % count in checked:
            raise ValueError(f"varying {kind} {index} is given twice")
        array = checked[index % count] = _as_array(values, f"varying {kind} {index}")
        if array.ndim != 2 or array.shape[1] != length:
            raise ValueError(f"varying {kind} {index} has shape {array.shape}, but needs (problems, {length})")
    return checked


def parts_of(name: str, value: Any) -> dict[str, Any]:
    """The arrays of an argument, by their names."""
    if not isinstance(value, Varying):
        return {name: value}
    columns = {f"column {j} of {name}": values for j, values in value.columns.items()}
    return {name: value.matrix} | columns | {f"row {i} of {name}": values for i, values in value.rows.items()}


def with_each_part(matrix: Varying, change: Callable[[Any], Any]) -> Varying:
    columns, rows = (
        {index: change(values) for index, values in part.items()} for part in (matrix.columns, matrix.rows)
    )
    return Varying(change(matrix.matrix), columns, rows)


def shared_part(matrix: Any) -> Any:
    return matrix.matrix if isinstance(matrix, Varying) else matrix


def varying_parts(xp: Any, blocks: list[Any], count: int) -> tuple[dict[int, Any], dict[int, Any]]:
    """The varying columns and rows of the matrix that has these blocks one above the other."""
    rows: dict[int, Any] = {}
    top = 0
    for block in blocks:
        rows |= {top + i: values for i, values in block.rows.items()} if isinstance(block, Varying) else {}
        top += block.shape[-2]

    def column(block: Any, j: int) -> Any:
        values = block.columns[j] if isinstance(block, Varying) and j in block.columns else shared_part(block)[..., j]
        return xp.broadcast_to(values, (count, block.shape[-2]))

    varying = {j for block in blocks if isinstance(block, Varying) for j in block.columns}
    if len(blocks) == 1:
        return {j: blocks[0].columns[j] for j in varying}, rows
    return {j: xp.concat([column(block, j) for block in blocks], axis=1) for j in sorted(varying)}, rows
