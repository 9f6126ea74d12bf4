"""What a solve, a check or an analysis gives back."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats


class Basis(NamedTuple):
    """A status for each column and row: 0 basic, 1 at the lower bound, 2 at the upper, 3 free."""

    columns: NDArray[np.int8]
    rows: NDArray[np.int8]


class ExactAnswer(NamedTuple):
    """An answer that exact=True has proved. Only an optimum has an `objective`, and only the others have a `ray`."""

    objective: Fraction | None
    values: list[Fraction]
    duals: list[Fraction]
    ray: list[Fraction]


def _fraction(text: str) -> Fraction:
    """By way of Decimal, since int() refuses a text of thousands of digits."""
    numerator, _, denominator = text.partition("/")
    return Fraction(int(Decimal(numerator)), int(Decimal(denominator or 1)))


def to_exact(objective: str, *vectors: list[str]) -> ExactAnswer:
    return ExactAnswer(_fraction(objective) if objective else None, *([_fraction(t) for t in v] for v in vectors))


class _Size(NamedTuple):
    rows: int
    columns: int
    dualised: bool


class SolvedSize(_Size):
    """The model that was left for the simplex after presolve, as the tuple (rows, columns, dualised).

    Its attribute `tableau` is the form that the simplex ended in.
    """

    tableau: Literal["stored", "factored"] = "stored"


class Residuals(NamedTuple):
    """The largest relative errors of an answer in the original data."""

    primal: float
    dual: float
    gap: float


class Search(NamedTuple):
    """What branch and cut has found. No solution is better than `bound`, and `gap` is relative to the objective."""

    has_solution: bool
    bound: float
    gap: float
    nodes: int


class Stage(NamedTuple):
    """The time that one stage of a solve took, without that of the stages inside it. One is named "simplex"."""

    name: str
    seconds: float


@dataclass
class Result:
    """The first three statuses are checked answers. With the others, `values` is only where the solve stood.

    An integer program has `search`, which says whether `values` is a solution even after a limit. Its duals, reduced
    costs and basis are those of the linear program in which its integers are fixed. Only in a batch is a status
    "interrupted" or "invalid_input".
    """

    status: Literal[
        "optimal",
        "infeasible",
        "unbounded",
        "iteration_limit",
        "time_limit",
        "numerical_trouble",
        "node_limit",
        "interrupted",
        "invalid_input",
    ]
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
    residuals: Residuals | None = None
    search: Search | None = None
    stages: Sequence[Stage] = ()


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


@dataclass
class Verdict:
    """What denselp.check found. It is true if the answer passed, and `reason` says why if it did not."""

    passed: bool
    residuals: Residuals
    reason: str

    def __bool__(self) -> bool:
        return self.passed


class ConflictMember(NamedTuple):
    """One bound of a row or a column, with its multiplier in the proof."""

    kind: Literal["row", "column"]
    position: int
    side: Literal["lower", "upper"]
    bound: float
    multiplier: float


class Conflict(NamedTuple):
    """Bounds that cannot all hold. If it is `irreducible`, they can without any one of them."""

    members: list[ConflictMember]
    irreducible: bool
