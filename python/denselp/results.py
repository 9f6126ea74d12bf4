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
    """A basis, as a status for each variable: 0 basic, 1 at the lower bound, 2 at the upper bound, or 3 free.

    Attributes
    ----------
    columns : ndarray of int8, shape (n,)
        The status of each column. In a batch it has a leading axis of problems.
    rows : ndarray of int8, shape (m,)
        The status of each row's activity.
    """

    columns: NDArray[np.int8]
    rows: NDArray[np.int8]


class ExactAnswer(NamedTuple):
    """An answer that the option ``exact`` has proved in rational arithmetic.

    Attributes
    ----------
    objective : Fraction or None
        The optimum, if there is one.
    values : list of Fraction
        The value of each column.
    duals : list of Fraction
        The dual of each row.
    ray : list of Fraction
        The ray of an infeasible or unbounded model.
    """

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
    """The model that was left for the simplex after presolve. It unpacks as its first three fields.

    Attributes
    ----------
    rows : int
        Its number of rows.
    columns : int
        Its number of columns.
    dualised : bool
        Whether it is the dual of the given model.
    tableau : {"stored", "factored"}
        The form of the tableau in which the simplex ended.
    """

    tableau: Literal["stored", "factored"] = "stored"


class Residuals(NamedTuple):
    """The largest relative errors of an answer in the original data, as :doc:`the check </docs/answers>` has them.

    Attributes
    ----------
    primal : float
        The violation of a bound of a row or a column.
    dual : float
        A dual or a reduced cost that has the wrong sign for its variable's position.
    gap : float
        The difference between the primal and the dual objective.
    """

    primal: float
    dual: float
    gap: float


class Search(NamedTuple):
    """What branch and cut has found.

    Attributes
    ----------
    has_solution : bool
        Whether the result's values are a checked integer solution. They may be, even after a limit.
    bound : float
        No solution has a better objective than this.
    gap : float
        The distance from the objective to the bound, relative to the objective. It is infinite without a solution.
    nodes : int
        The nodes that were solved.
    """

    has_solution: bool
    bound: float
    gap: float
    nodes: int


class Stage(NamedTuple):
    """The time that one stage of a solve took.

    Attributes
    ----------
    name : str
        The stage, such as "presolve", "simplex" or "check".
    seconds : float
        Its wall-clock time, without that of the stages inside it.
    """

    name: str
    seconds: float


@dataclass
class Result:
    """What :func:`solve` found.

    The duals, the reduced costs and the basis of an integer program are those of the linear program in which its
    integers are fixed.

    Attributes
    ----------
    status : str
        "optimal", "infeasible" and "unbounded" are checked answers. With "iteration_limit", "time_limit",
        "node_limit", "interrupted" or "numerical_trouble", the vectors only say where the solve stopped. A model of
        a batch may also be "invalid_input".
    objective : float
        The objective at `values`, whatever the status.
    values : ndarray, shape (n,)
        The value of each column.
    reduced_costs : ndarray, shape (n,)
        ``cost - duals @ matrix``.
    activities : ndarray, shape (m,)
        ``matrix @ values``.
    duals : ndarray, shape (m,)
        The change in the objective for a unit increase of each row's active bound.
    ray : ndarray or None
        A Farkas multiplier for each row of an infeasible model, or an improving direction of an unbounded one.
    basis : Basis
        The last basis, from which another solve can start.
    backend : {"cpu", "cuda"}
        The engine that ran.
    iterations : int
        The pivots and bound flips of the simplex.
    seconds : float
        The wall-clock time from the model in memory to the checked answer.
    confirmation : {"checked", "exact", "extended", "suspect"}
        What the answer rests on: the check alone, rational arithmetic, or quadruple precision. A suspect has passed
        the check, but is in doubt and comes with a warning.
    exact : ExactAnswer or None
        The answer in fractions, if the option ``exact`` has proved it.
    solved : SolvedSize
        The model that the simplex worked on.
    first_order_steps : int
        The steps of a first-order start.
    residuals : Residuals
        The errors that the check measured.
    search : Search or None
        The outcome of branch and cut, if the model has integer columns.
    stages : sequence of Stage
        The stages that ran.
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
    """The sensitivity of an optimum. Each range is for one change at a time, and the basis stays optimal within it.

    Attributes
    ----------
    cost : ndarray, shape (n, 2)
        The lowest and the highest cost of each column.
    bound : ndarray, shape (m, 2)
        The same for each row's active bound, or the nearer one if neither is active.
    degenerate : bool
        Whether a basic variable is on a bound, so that the duals and the ranges may not be unique.
    other_optima : {"none", "vertex", "ray", "unknown"}
        Whether the optimum is unique, and if not, which of the next two fields shows that.
    other_optimum : ndarray of shape (n,) or None
        Another optimal vertex.
    optimal_ray : ndarray of shape (n,) or None
        A direction along which the points stay optimal.
    redundant_equalities : list of int
        The equality rows that are combinations of the remaining ones. All of them can be deleted together.
    """

    cost: Floats
    bound: Floats
    degenerate: bool
    other_optima: Literal["none", "vertex", "ray", "unknown"]
    other_optimum: Floats | None
    optimal_ray: Floats | None
    redundant_equalities: list[int]


@dataclass
class Verdict:
    """What :func:`check` found. It is true if the answer passed.

    Attributes
    ----------
    passed : bool
        Whether the answer holds within the tolerance.
    residuals : Residuals
        The errors of its point.
    reason : str
        Why it failed, if it did.
    """

    passed: bool
    residuals: Residuals
    reason: str

    def __bool__(self) -> bool:
        return self.passed


class ConflictMember(NamedTuple):
    """One bound in a :class:`Conflict`.

    Attributes
    ----------
    kind : {"row", "column"}
        What it bounds.
    position : int
        The index of that row or column.
    side : {"lower", "upper"}
        Which of its bounds it is.
    bound : float
        The bound's value.
    multiplier : float
        Its weight in the proof.
    """

    kind: Literal["row", "column"]
    position: int
    side: Literal["lower", "upper"]
    bound: float
    multiplier: float


class Conflict(NamedTuple):
    """Bounds of rows and columns that cannot all hold.

    Attributes
    ----------
    members : list of ConflictMember
        The rows' bounds, and then the columns'.
    irreducible : bool
        Whether it is known that the rest can all hold without any one of them.
    """

    members: list[ConflictMember]
    irreducible: bool
