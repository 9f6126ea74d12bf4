"""A model in NumPy arrays, and its files."""

import inspect
import os
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import DOUBLE, Floats, any_single, as_floats, as_integer_flags, as_vector
from ._options import pass_on
from ._sparse import Compressed, compress, is_sparse_matrix
from .results import Basis as Basis
from .results import Ranging as Ranging
from .results import Result as Result

_PRECISIONS = "double", "single", "decimal"


class Model:
    """A linear or integer program with ranged rows.

    It is to minimise or maximise ``cost @ x + offset``, subject to ``row_lower <= matrix @ x <= row_upper`` and
    ``column_lower <= x <= column_upper``. Each argument becomes an attribute of the same name, which may be changed.

    Parameters
    ----------
    matrix : array_like or sparse matrix, shape (m, n)
        The coefficients. A sparse matrix stays sparse in every solve and file, until the attribute is read.
    cost : array_like, shape (n,)
        The objective's coefficients.
    column_lower, column_upper : float or array_like of shape (n,), default 0 and inf
        The bounds of the variables.
    row_lower, row_upper : float or array_like of shape (m,), default -inf and inf
        The bounds of the rows. They are equal for an equality.
    maximize : bool, default False
        Whether the objective is maximised.
    offset : float, default 0
        A constant that is added to the objective.
    name : str, default ""
        The model's name in a file.
    column_names, row_names : iterable of str, optional
        A name for each column, and for each row.
    integer : array_like of shape (n,) or bool, optional
        It is true for each variable that must be a whole number. The attribute is None if none must.
    precision : {"double", "single", "decimal"}, default "double"
        How the numbers were stored before they became doubles. It becomes "single" if the matrix or a bound is given in
        float32, and such data is meant only to that precision. It is "decimal" for a model from a file, whose exact
        answer takes 0.1 for 1/10.

    Raises
    ------
    ValueError
        If the shapes do not fit.

    Examples
    --------
    >>> denselp.Model([[1, 1]], [1, 2], row_upper=4, maximize=True, name="small")
    <denselp.Model 'small': 1 rows, 2 columns>
    """

    matrix: Floats
    integer: NDArray[np.bool_] | None = None
    precision: str = "double"

    def __init__(
        self,
        matrix: Any,
        cost: ArrayLike,
        *,
        column_lower: ArrayLike = 0,
        column_upper: ArrayLike = np.inf,
        row_lower: ArrayLike = -np.inf,
        row_upper: ArrayLike = np.inf,
        maximize: bool = False,
        offset: float = 0,
        name: str = "",
        column_names: Iterable[Any] | None = None,
        row_names: Iterable[Any] | None = None,
        integer: ArrayLike | None = None,
        precision: str = "double",
    ) -> None:
        if precision not in _PRECISIONS:
            raise ValueError(f'precision is {precision!r}, but must be "double", "single" or "decimal"')
        self.precision = "single" if any_single(matrix, column_lower, column_upper, row_lower, row_upper) else precision
        self.cost = as_vector(cost, "cost")
        if is_sparse_matrix(matrix):
            matrix = compress(matrix, "matrix", copy=True)
        if isinstance(matrix, Compressed):
            self._sparse = matrix
        else:
            self.matrix = matrix = np.asarray(as_floats(matrix, "matrix"), order="C")
        if len(matrix.shape) != 2 or matrix.shape[1] != len(self.cost):
            raise ValueError(f"matrix has shape {matrix.shape}, but cost needs {len(self.cost)} columns")
        rows, columns = matrix.shape
        self.column_lower = _bound(column_lower, columns, "column_lower")
        self.column_upper = _bound(column_upper, columns, "column_upper")
        self.row_lower = _bound(row_lower, rows, "row_lower")
        self.row_upper = _bound(row_upper, rows, "row_upper")
        self.maximize = bool(maximize)
        self.offset = float(offset)
        self.name = str(name)
        self.column_names = _names(column_names)
        self.row_names = _names(row_names)
        self.integer = as_integer_flags(integer, columns, "integer")

    def __getattr__(self, name: str) -> Floats:
        if name != "matrix" or "_sparse" not in vars(self):
            raise AttributeError(f"'Model' object has no attribute {name!r}")
        dense: Floats = self._sparse.to_scipy().toarray(order="C")
        self.matrix = dense
        del self._sparse
        return dense

    def __repr__(self) -> str:
        return f"<denselp.Model {self.name!r}: {len(self.row_lower)} rows, {len(self.cost)} columns>"


_FIELDS = tuple(inspect.signature(Model).parameters)
_VECTORS = ("cost", False), ("column_lower", False), ("column_upper", False), ("row_lower", True), ("row_upper", True)
_OTHER_FIELDS = "maximize", "offset", "name", "column_names", "row_names", "integer", "precision"
_OTHER_TYPES = [bool, float, str, list, list, type(None), str]


def _names(labels: Iterable[Any] | None) -> list[str]:
    return [] if labels is None else [str(label) for label in labels]


def _bound(value: ArrayLike, count: int, name: str) -> Floats:
    bound = np.empty(count)
    if type(value) is float or (type(value) is int and value == 0):
        bound.fill(value)
        return bound
    vector = as_vector(value, name)
    if len(vector) not in (1, count):
        raise ValueError(f"{name} has {len(vector)} entries, but the matrix needs {count}")
    bound[:] = vector
    return bound


def _is_as_made(fields: dict[str, Any]) -> bool:
    """Whether these are the attributes of a dense linear model without names, in the form that Model() gives them."""
    matrix = fields.get("matrix")
    if type(matrix) is not np.ndarray or matrix.dtype is not DOUBLE or matrix.ndim != 2 or not matrix.flags.carray:
        return False
    rows, columns = matrix.shape[:1], matrix.shape[1:]
    for name, is_by_row in _VECTORS:
        vector = fields.get(name)
        if type(vector) is not np.ndarray or vector.dtype is not DOUBLE or not vector.flags.carray:
            return False
        if vector.shape != (rows if is_by_row else columns):
            return False
    return [type(fields.get(name)) for name in _OTHER_FIELDS] == _OTHER_TYPES and (
        fields["precision"] in _PRECISIONS and not fields["column_names"] and not fields["row_names"]
    )


def to_fields(model: Model) -> dict[str, Any]:
    """Checked afresh, since its attributes may have been replaced. The caller must not change what this returns."""
    fields = vars(model)
    if _is_as_made(fields):  # A tiny solve cannot afford to make the model again.
        return fields
    fields = vars(Model(_stored_matrix(model), **{name: getattr(model, name) for name in _FIELDS[1:]}))
    fields["integer"] = None if fields["integer"] is None else fields["integer"].view(np.uint8)
    return fields if "matrix" in fields else fields | {"matrix": fields["_sparse"]}


def _stored_matrix(model: Model) -> Any:
    return model._sparse if "_sparse" in vars(model) and "matrix" not in vars(model) else model.matrix


def from_fields(fields: dict[str, Any]) -> Model:
    matrix, shape = fields["matrix"], (len(fields["row_lower"]), len(fields["cost"]))
    stored = Compressed._make((*matrix, shape)) if isinstance(matrix, tuple) else matrix.reshape(shape)
    arguments: dict[str, Any] = fields | {"matrix": stored}
    return Model(**arguments)


def encoded_path(path: str | os.PathLike[str]) -> bytes:
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise ValueError("path holds a zero byte")
    return encoded


def read_model(
    path: str | os.PathLike[str],
    *,
    relax: bool = False,
    max_bytes: int | None = None,
    max_line_bytes: int | None = None,
) -> Model:
    """Read an MPS or LP file, plain or compressed. Its content decides the :doc:`format </docs/file-formats>`.

    Parameters
    ----------
    path : str or path-like
        The file.
    relax : bool, default False
        Whether integer columns are read as continuous.
    max_bytes : int, default 64 GiB
        The longest file that is accepted, after decompression.
    max_line_bytes : int, default 256 MiB
        The longest line that is accepted.

    Returns
    -------
    Model
        The model, with its names.

    Raises
    ------
    InputError
        If the file cannot be read or is malformed. The message names the line and the cause.

    Examples
    --------
    >>> denselp.read_model("examples/garden.lp").column_names
    ['beans', 'squash']
    """
    fields, notes = _core.read_model(encoded_path(path), relax, max_bytes, max_line_bytes)
    pass_on(notes)
    return from_fields(fields)


def write_model(path: str | os.PathLike[str], model: Model) -> None:
    """Write a model to a file, whole or not at all. A name that the format cannot hold is changed, with a warning.

    Parameters
    ----------
    path : str or path-like
        The file. Its ending, ``.mps`` or ``.lp``, chooses the format.
    model : Model
        The model.

    Raises
    ------
    ValueError
        If the path has another ending, or the file cannot be written.

    Examples
    --------
    >>> denselp.write_model("garden.mps", denselp.read_model("examples/garden.lp"))
    >>> denselp.solve(denselp.read_model("garden.mps")).objective
    37.0
    """
    ending = os.path.splitext(path)[1].lower()
    if ending not in (".mps", ".lp"):
        raise ValueError(f"path must end in .mps or .lp, but is {path}")
    pass_on(_core.write_model(encoded_path(path), to_fields(model), ending == ".mps"))
