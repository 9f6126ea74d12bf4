"""SciPy's sparse matrices, in the form that the engine reads."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ._arrays import Floats, as_floats


class Compressed(NamedTuple):
    """Compressed sparse rows or columns."""

    by_rows: bool
    starts: NDArray[np.int64]
    indices: NDArray[np.int32]
    values: Floats
    shape: tuple[int, int]

    def to_scipy(self) -> Any:
        return (sp.csr_array if self.by_rows else sp.csc_array)((self.values, self.indices, self.starts), self.shape)


def is_sparse_matrix(value: Any) -> bool:
    return type(value) is not np.ndarray and sp.issparse(value) and value.ndim == 2


def compress(matrix: Any, name: str, *, copy: bool = False) -> Compressed:
    if matrix.format not in ("csr", "csc"):
        matrix = matrix.tocsr()
    if max(matrix.shape) > np.iinfo(np.int32).max:
        raise ValueError(f"{name} has shape {matrix.shape}, which is too large")
    starts = np.array(matrix.indptr, np.int64, order="C", copy=copy or None)
    indices = np.array(matrix.indices, np.int32, order="C", copy=copy or None)
    values = np.array(as_floats(matrix.data, name), np.float64, order="C", copy=copy or None)
    return Compressed(matrix.format == "csr", starts, indices, values, matrix.shape)


def nonzeros(matrix: Any) -> int:
    return int(matrix.nnz if is_sparse_matrix(matrix) else np.count_nonzero(matrix))


def stack(blocks: Sequence[Any], name: str) -> Compressed:
    """One block above the other, in the storage of the largest, which is then copied without being sorted."""
    if len(blocks) == 1:
        return compress(blocks[0], name)
    by_columns = getattr(max(blocks, key=nonzeros), "format", "") == "csc"
    return compress(sp.vstack([(sp.csc_array if by_columns else sp.csr_array)(block) for block in blocks]), name)
