"""Models, their files, and what a solve gives back."""

import inspect
import os
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Floats, as_floats, as_vector
from ._options import pass_on
from ._sparse import Compressed, compress, is_sparse_matrix


class Model:
    """Optimise cost @ x + offset, with row_lower <= matrix @ x <= row_upper and column_lower <= x <= column_upper.

    A bound may be infinite, and one number stands for all. The matrix may be one of SciPy's sparse ones. It then stays
    sparse for denselp.solve, and is made dense only if the attribute `matrix` is read.
    """

    matrix: Floats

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
    ) -> None:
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

    def __getattr__(self, name: str) -> Floats:
        if name != "matrix" or "_sparse" not in vars(self):
            raise AttributeError(f"'Model' object has no attribute {name!r}")
        self.matrix = self._sparse.to_scipy().toarray(order="C")
        del self._sparse
        return self.matrix

    def __repr__(self) -> str:
        return f"<denselp.Model {self.name!r}: {len(self.row_lower)} rows, {len(self.cost)} columns>"


_FIELDS = tuple(inspect.signature(Model).parameters)


def _names(labels: Iterable[Any] | None) -> list[str]:
    return [] if labels is None else [str(label) for label in labels]


def _bound(value: ArrayLike, count: int, name: str) -> Floats:
    vector = as_vector(value, name)
    if len(vector) not in (1, count):
        raise ValueError(f"{name} has {len(vector)} entries, but the matrix needs {count}")
    return np.broadcast_to(vector, count).copy()


def to_fields(model: Model) -> dict[str, Any]:
    """Checked afresh, since its attributes may have been replaced. Any that the user added are left out."""
    fields = vars(Model(_stored_matrix(model), **{name: getattr(model, name) for name in _FIELDS[1:]}))
    return fields if "matrix" in fields else fields | {"matrix": fields["_sparse"]}


def _stored_matrix(model: Model) -> Any:
    return model._sparse if "_sparse" in vars(model) and "matrix" not in vars(model) else model.matrix


def from_fields(fields: dict[str, Any]) -> Model:
    matrix, shape = fields["matrix"], (len(fields["row_lower"]), len(fields["cost"]))
    stored = Compressed._make((*matrix, shape)) if isinstance(matrix, tuple) else matrix.reshape(shape)
    return Model(**fields | {"matrix": stored})


class Basis(NamedTuple):
    """A status for each column and row: 0 basic, 1 at the lower bound, 2 at the upper, 3 free."""

    columns: NDArray[np.int8]
    rows: NDArray[np.int8]


class ExactAnswer(NamedTuple):
    """An answer that exact=True has proved. `objective` is None unless it is an optimum, and `ray` is empty if it is."""

    objective: Fraction | None
    values: list[Fraction]
    duals: list[Fraction]
    ray: list[Fraction]


def _fraction(text: str) -> Fraction:
    """By way of Decimal, since int() refuses a text of thousands of digits."""
    numerator, _, denominator = text.partition("/")
    return Fraction(int(Decimal(numerator)), int(Decimal(denominator or 1)))


def to_exact(texts: tuple[str, list[str], list[str], list[str]] | None) -> ExactAnswer | None:
    if texts is None:
        return None
    objective, *vectors = texts
    return ExactAnswer(_fraction(objective) if objective else None, *([_fraction(t) for t in v] for v in vectors))


class SolvedSize(NamedTuple):
    """The model that was left for the simplex after presolve."""

    rows: int
    columns: int
    dualised: bool


@dataclass
class Result:
    """The first three statuses are checked answers. With the others, `values` is only where the solve stood."""

    status: Literal["optimal", "infeasible", "unbounded", "iteration_limit", "time_limit", "numerical_trouble"]
    objective: float
    values: Floats
    reduced_costs: Floats
    activities: Floats
    duals: Floats
    ray: Floats | None
    basis: Basis
    backend: Literal["cpu", "cuda"]
    iterations: int
    seconds: float
    confirmation: Literal["checked", "exact", "extended", "suspect"] = "checked"
    exact: ExactAnswer | None = None
    solved: SolvedSize | None = None
    first_order_steps: int = 0


@dataclass
class Ranging:
    """The sensitivity of an optimum. `cost` has a (low, high) pair for each column, and `bound` one for each row."""

    cost: Floats
    bound: Floats
    degenerate: bool
    other_optima: Literal["none", "vertex", "ray", "unknown"]
    other_optimum: Floats | None
    optimal_ray: Floats | None
    redundant_equalities: list[int]


def _encoded(path: str | os.PathLike[str]) -> bytes:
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
    """Read an MPS or LP file, plain or compressed. `relax` reads integer columns as continuous."""
    fields, notes = _core.read_model(_encoded(path), relax, max_bytes, max_line_bytes)
    pass_on(notes)
    return from_fields(fields)


def write_model(path: str | os.PathLike[str], model: Model) -> None:
    """Write a .mps or a .lp file, whole or not at all."""
    ending = os.path.splitext(path)[1].lower()
    if ending not in (".mps", ".lp"):
        raise ValueError(f"path must end in .mps or .lp, but is {path}")
    pass_on(_core.write_model(_encoded(path), to_fields(model), ending == ".mps"))
