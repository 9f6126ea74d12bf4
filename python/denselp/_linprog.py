"""scipy.optimize.linprog, on denselp."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from . import _core
from ._arrays import Floats, any_single, as_bounds, as_given_floats, as_integer_flags, as_vector, value_fault
from ._batch import solve_on_gpu
from ._batch_arguments import by_name
from ._options import carrying, parse_scipy, pass_on
from ._place import gpu_of
from ._sparse import is_sparse_matrix, nonzeros, stack

_PLAIN = {type(None), np.ndarray, list, tuple}  # Dense and on the host. A tiny problem must not pay for more tests.


def _constraints(matrix: Any, sides: Any, kind: str, columns: int) -> tuple[Any, Floats | None]:
    if matrix is None and sides is None:
        return None, None
    b = as_vector(() if sides is None else sides, "b" + kind)
    sparse = type(matrix) not in _PLAIN and is_sparse_matrix(matrix)
    a = matrix if sparse else as_given_floats(() if matrix is None else matrix, "A" + kind)
    if a.shape != (len(b), columns):
        if 0 in a.shape and b.size == 0:
            return None, None
        raise ValueError(
            f"A{kind} has shape {a.shape}, but needs a row for each of the {len(b)} entries of b{kind}"
            f" and a column for each of the {columns} entries of c"
        )
    if sparse and a.dtype.kind not in "fiub":
        raise TypeError(f"A{kind} must hold real numbers, not {a.dtype.name}")
    return a, b


def _for_engine(a_ub: Any, a_eq: Any) -> tuple[Any, Any]:
    """Two dense matrices, or one sparse one with the rows of both."""
    if not is_sparse_matrix(a_ub) and not is_sparse_matrix(a_eq):
        return a_ub, a_eq
    blocks = [block for block in (a_ub, a_eq) if block is not None]
    if len(blocks) == 1 or 3 * sum(map(nonzeros, blocks)) < sum(math.prod(block.shape) for block in blocks):
        return stack(blocks, "the matrix"), None
    return as_given_floats(a_ub, "A_ub"), as_given_floats(a_eq, "A_eq")


def _stepper(
    callback: Callable[[OptimizeResult], object], c: Floats, b_ub: Floats | None, b_eq: Floats | None
) -> Callable[[Floats, int, int], None]:
    sides = np.concatenate([() if b is None else b for b in (b_ub, b_eq)])
    inequalities = 0 if b_ub is None else len(b_ub)

    def on_step(variables: Floats, phase: int, iterations: int) -> None:
        x, activities = np.split(variables, [len(c)])
        slack, con = np.split(sides - activities, [inequalities])
        running = {"success": False, "complete": False, "status": 0, "message": "The solve is under way."}
        callback(OptimizeResult(x=x, fun=float(c @ x), slack=slack, con=con, phase=phase, nit=iterations, **running))

    return on_step


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Callable[[OptimizeResult], object] | None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> OptimizeResult:
    """Minimise ``c @ x`` subject to ``A_ub @ x <= b_ub``, ``A_eq @ x == b_eq`` and the bounds.

    It takes the place of :func:`scipy.optimize.linprog`, with the same arguments, result and signs. If any argument is
    a CUDA array of CuPy, PyTorch or JAX, that GPU solves the problem, and the result's arrays are there too.

    Parameters
    ----------
    c : array_like, shape (n,)
        The costs.
    A_ub : array_like or sparse matrix, shape (m_ub, n), optional
        The coefficients of the inequalities.
    b_ub : array_like, shape (m_ub,), optional
        Their right-hand sides, which may be infinite.
    A_eq : array_like or sparse matrix, shape (m_eq, n), optional
        The coefficients of the equalities.
    b_eq : array_like, shape (m_eq,), optional
        Their right-hand sides.
    bounds : pair or array_like of shape (n, 2), default (0, None)
        The lower and the upper bound of all the variables, or of each. None, NaN and 1e20 or more mean no bound.
    method : str, default "highs"
        ``"primal"`` or ``"dual"`` chooses the simplex method. Any of SciPy's names leaves the choice to denselp.
    callback : callable, optional
        It is called at every iteration with an ``OptimizeResult``. That turns presolve and scaling off.
    options : dict, optional
        Any of the :doc:`options </docs/options>`, under denselp's names or SciPy's.
    x0 : array_like, optional
        It is ignored, with a warning. Use a :class:`Solver` for a warm start.
    integrality : array_like of shape (n,) or int, optional
        1 for a variable that must be a whole number, and 0 for a continuous one.

    Returns
    -------
    scipy.optimize.OptimizeResult
        In the fields that have an entry for each row, the inequalities come before the equalities.

        ``status``, ``success``, ``message``
            The status is 0 (optimal), 1 (a limit), 2 (infeasible), 3 (unbounded) or 4 (numerical trouble).
        ``x``, ``fun``
            A checked optimum, or the best checked integer solution, and its objective. Otherwise they are None.
        ``slack``, ``con``
            ``b_ub - A_ub @ x`` and ``b_eq - A_eq @ x``.
        ``ineqlin``, ``eqlin``, ``lower``, ``upper``
            Each has the ``residual`` of those constraints, and the ``marginals``, which are the derivatives of
            ``fun`` by their sides. With integers, they are those of the program in which the integers are fixed.
        ``nit``, ``stages``
            The number of simplex iterations, and a list of :class:`Stage`.
        ``basis``
            The last :class:`Basis`.
        ``ray``
            A Farkas multiplier for each row of an infeasible problem, or an improving direction of an unbounded one.
        ``point``
            Where the solve ended, whatever the status. It is feasible if the problem is unbounded.
        ``confirmation``, ``exact``
            As in :class:`Result`.
        ``mip_dual_bound``, ``mip_gap``, ``mip_node_count``
            With `integrality`, the bound on the optimum, its relative distance from ``fun``, and the nodes solved.

    Raises
    ------
    ValueError
        If the shapes do not fit, a number is NaN or infinite where it may not be, or an option is out of range.
    TypeError
        If an array does not hold real numbers.
    ResourceError
        If the memory is lacking, or ``backend="cuda"`` finds no usable GPU.
    KeyboardInterrupt
        After Ctrl-C. Its ``result`` has what was found so far.

    Examples
    --------
    >>> result = denselp.linprog([-1, -2], A_ub=[[1, 1]], b_ub=[4], bounds=[(0, None), (0, 3)])
    >>> result.x, result.fun
    (array([1., 3.]), -7.0)
    >>> result.ineqlin.marginals
    array([-1.])
    """
    parsed = parse_scipy(method, options, x0)
    arguments = c, A_ub, b_ub, A_eq, b_eq, bounds
    plain = {type(c), type(A_ub), type(b_ub), type(A_eq), type(b_eq), type(bounds)} <= _PLAIN
    if not plain and any(gpu_of(value) is not None for value in arguments):
        if callback is not None:
            raise ValueError("callback is for problems in host memory")
        result, notes = solve_on_gpu(by_name(*arguments), parsed, integrality)
        pass_on(notes)
        return result
    cost = as_vector(c, "c")
    n = len(cost)
    if n == 0:
        raise ValueError("c is empty")
    a_ub, ub = _constraints(A_ub, b_ub, "_ub", n)
    a_eq, eq = _constraints(A_eq, b_eq, "_eq", n)
    pairs = as_bounds(bounds)
    if pairs.size != 2 and pairs.shape != (n, 2):
        raise ValueError(f"bounds has shape {pairs.shape}, but needs one pair, or one for each of the {n} entries of c")

    on_step = None if callback is None else _stepper(callback, cost, ub, eq)
    integer = None if integrality is None else as_integer_flags(integrality, n, "integrality")
    flags = None if integer is None else integer.view(np.uint8)
    first, second = (a_ub, a_eq) if plain else _for_engine(a_ub, a_eq)
    single = any_single(A_ub, b_ub, A_eq, b_eq, bounds)
    try:
        result, notes, raised = _core.linprog(
            cost, first, ub, second, eq, np.ascontiguousarray(pairs), parsed, on_step, flags, single
        )
    except _core.InputError as error:
        arrays = {"c": cost, "A_ub": a_ub, "b_ub": ub, "A_eq": a_eq, "b_eq": eq, "bounds": pairs}
        raise ValueError(value_fault(arrays) or error) from None
    if notes:
        pass_on(notes)
    if eq is not None and result["status"] == 2 and (cause := value_fault({"b_eq": eq})):
        raise ValueError(cause)
    if options and options.get("disp"):
        objective = f" Objective: {result.fun:.12g}." if result.success else ""
        print(f"{result.message} Iterations: {result.nit}.{objective}")
    if integrality is not None and "mip_gap" not in result:
        result.update(mip_dual_bound=result.fun, mip_gap=0.0, mip_node_count=0)
    return result if raised is None else carrying(raised, result)
