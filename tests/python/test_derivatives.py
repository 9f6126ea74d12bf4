"""The derivatives of denselp.jax.linprog and denselp.torch.linprog, against finite differences and closed forms."""

import warnings

import numpy as np
import pytest
import scipy.sparse as sp

import denselp
from denselp import _layer

pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("ignore:the gradient of x in the costs")]
NAMES = ("c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds")


def random_problems(seed, leading=(), rows=4, columns=7):
    """Feasible and boxed, with continuous data, so that the optimum is nondegenerate."""
    draw = np.random.default_rng(seed)
    point = draw.uniform(-0.3, 0.3, (*leading, columns, 1))
    a_ub, a_eq = draw.normal(size=(*leading, rows, columns)), draw.normal(size=(*leading, 2, columns))
    b_ub = (a_ub @ point)[..., 0] + draw.uniform(0.1, 1, (*leading, rows))
    bounds = draw.uniform(0.5, 1, (*leading, columns, 2)) * [-1, 1]
    values = draw.normal(size=(*leading, columns)), a_ub, b_ub, a_eq, (a_eq @ point)[..., 0], bounds
    return dict(zip(NAMES, values, strict=True))


MEASURES = {
    "fun": lambda found: found.fun.sum(),
    "x": lambda found: (found.x**3).sum(),
    "marginals": lambda found: sum(
        (getattr(found, n).marginals ** 2).sum() for n in ("ineqlin", "eqlin", "lower", "upper")
    ),
}


@pytest.mark.parametrize("measure", MEASURES.values(), ids=MEASURES)
@pytest.mark.parametrize("shape", [(4, 7), (9, 4), (70, 66)])
def test_derivatives_match_finite_differences(library, measure, shape):
    problems = random_problems(1, (5,), *shape)
    given = {name: library.array(value) for name, value in problems.items()}

    def loss(arrays):
        return measure(library.layers.linprog(**arrays))

    gradients = library.jit(library.transforms.grad(loss))(given)
    draw, step, total, directions = np.random.default_rng(2), 1e-6, 0, {}
    for name, value in problems.items():
        direction = draw.normal(size=value.shape)
        ends = [measure(denselp.linprog_batch(**problems | {name: value + t * direction})) for t in (step, -step)]
        slope = (ends[0] - ends[1]) / (2 * step)
        assert (np.asarray(gradients[name]) * direction).sum() == pytest.approx(slope, rel=1e-5, abs=1e-6)
        total, directions[name] = total + slope, library.array(direction)
    assert float(library.transforms.jvp(loss, (given,), (directions,))[1]) == pytest.approx(total, rel=1e-5, abs=1e-5)


def test_leading_axes_broadcast_and_vmap_agrees(library):
    shared = random_problems(3)
    del shared["c"], shared["A_eq"], shared["b_eq"]
    costs, sides = np.random.default_rng(4).normal(size=(3, 1, 7)), shared.pop("b_ub") + np.array([[0.0], [1.0]])
    wanted = np.array([[denselp.linprog(c[0], b_ub=b, **shared).x for b in sides] for c in costs])

    def solve(c, b):
        return library.layers.linprog(c, b_ub=b, **shared)

    costs, sides = library.array(costs), library.array(sides)
    np.testing.assert_allclose(solve(costs, sides).x, wanted, atol=1e-12)
    mapped = library.jit(library.transforms.vmap(lambda c: library.transforms.vmap(lambda b: solve(c[0], b).x)(sides)))(
        costs
    )
    np.testing.assert_allclose(mapped, wanted, atol=1e-12)
    by_cost = library.transforms.vmap(library.transforms.grad(lambda c: solve(c, sides[0]).fun))(costs[:, 0])
    np.testing.assert_allclose(by_cost, wanted[:, 0], atol=1e-12)


def test_a_problem_without_an_optimum_spoils_no_gradient(library):
    costs = library.array(np.array([[-1.0, -2], [-1, -2], [np.nan, 1], [1, -1]]))
    sides = library.array(np.array([[4.0], [-1], [1], [3]]))
    matrix = library.array(np.array([[1.0, 1]]))
    found = library.layers.linprog(costs, matrix, sides)
    assert np.asarray(found.status).tolist() == [0, 2, 4, 0]
    assert np.isnan(np.asarray(found.x)[1:3]).all() and np.isnan(np.asarray(found.lower.marginals)[1:3]).all()

    def loss(a):
        each = library.layers.linprog(costs, a, sides)
        return (each.fun**2).sum() + (each.x**2).sum()

    # With x[1] = b / a[1], the two sound problems add (64 + 16 + 9 + 9) / a[1]^2.
    np.testing.assert_allclose(library.transforms.grad(loss)(matrix), [[0, -196]], atol=1e-9)


def test_single_precision_stays_so_and_bad_shapes_are_named(library):
    costs = library.array(np.array([[1, -1]], np.float32))
    found = library.layers.linprog(costs, bounds=(0, 2))
    assert found.x.dtype == costs.dtype and np.asarray(found.x).tolist() == [[0, 2]]
    assert np.asarray(
        library.transforms.grad(lambda c: library.layers.linprog(c, bounds=(0, 2)).fun.sum())(costs)
    ).tolist() == [[0, 2]]
    with pytest.raises(ValueError, match="A_ub has shape"):
        library.layers.linprog(costs, np.ones((2, 3)), np.ones(2))
    with pytest.raises(ValueError, match="leading axes do not broadcast"):
        library.layers.linprog(np.ones((3, 2)), np.ones((1, 2)), np.ones((4, 1)))


@pytest.mark.parametrize("name", NAMES)
def test_each_gradient_alone_is_its_part_of_them_all(library, name):
    given = {key: library.array(value) for key, value in random_problems(6, (3,)).items()}
    given["A_eq"], given["b_eq"] = given["A_eq"][0], 0 * given["b_eq"][0]

    def loss(arrays):
        return sum(measure(library.layers.linprog(**given | arrays)) for measure in MEASURES.values())

    grad = library.transforms.grad
    np.testing.assert_allclose(grad(loss)({name: given[name]})[name], grad(loss)(given)[name], atol=1e-10)


def test_second_derivatives_are_right(library):
    """The optimum of min -x with a x <= 1 is at x = 1 / a."""
    of = library.transforms
    for field, wanted in ("fun", -0.25), ("x", 0.25):

        def value(a, field=field):
            return getattr(library.layers.linprog([-1], A_ub=a.reshape(1, 1), b_ub=[1]), field).sum()

        for outer, inner in (of.jacfwd, of.jacrev), (of.jacrev, of.jacrev), (of.jacrev, of.jacfwd):
            assert float(outer(inner(value))(library.array(np.array(2.0)))) == pytest.approx(wanted)
        if library.layers.__name__ == "denselp.jax":
            assert float(of.jacfwd(of.jacfwd(value))(2.0)) == pytest.approx(wanted)
        else:
            with pytest.raises(NotImplementedError, match="forward mode cannot be nested"):
                of.jacfwd(of.jacfwd(value))(library.array(2.0))


def test_a_bound_in_a_pair_or_a_list_is_learned(in_singles):
    def optimum(bounds):
        return in_singles.layers.linprog([-1.0, -2, 1], A_ub=[[1, 1, 0]], b_ub=5, bounds=bounds).fun

    grad, one = in_singles.transforms.grad, in_singles.array(1.0)
    assert grad(lambda u: optimum((0, u)))(one) == -3
    assert grad(lambda u: optimum((u, None)))(one) == 2
    assert grad(lambda u: optimum([(0, u), (None, 2 * u), (-u, None)]))(one) == -6
    assert np.asarray(grad(lambda u: optimum((0, u)))(in_singles.array([1.0, 1, 1]))).tolist() == [-1, -2, 0]


def test_constants_in_doubles_stay_doubles(in_singles):
    """In single precision, the second side would be the first."""
    sides = np.array([[1.0], [1 + 2.0**-30]]) * 2**30
    cost = in_singles.array([0.0, 1])
    found = in_singles.layers.linprog(cost, A_eq=[[1, 1]], b_eq=sides, bounds=[(0, 2**30), (0, None)])
    assert found.fun.dtype == cost.dtype and np.asarray(found.fun).tolist() == [0, 1]
    decision = in_singles.layers.Decision(A_ub=[[1, 0]], b_ub=[2**30], A_eq=[[1, 1]], b_eq=sides)
    assert np.asarray(decision.solve(cost))[:, 1].tolist() == [0, 1]


def test_learned_data_in_single_precision_counts_as_rounded(in_singles):
    """The two softmax outputs add up to the same mass only within rounding."""
    draw = np.random.default_rng(1)
    masses = [np.exp(draw.normal(size=(30, count))) for count in (5, 6)]
    sides, costs = np.hstack([m / m.sum(1, keepdims=True) for m in masses]), draw.random((30, 30))
    matrix = np.vstack([np.kron(np.eye(5), np.ones(6)), np.kron(np.ones(5), np.eye(6))])
    found = in_singles.layers.linprog(costs, A_eq=matrix, b_eq=in_singles.array(sides.astype(np.float32)))
    np.testing.assert_allclose(found.fun, denselp.linprog_batch(costs, A_eq=matrix, b_eq=sides).fun, atol=1e-5)


@pytest.mark.parametrize("shape", [(6, 9), (300, 400)])
def test_a_sparse_matrix_has_the_dense_ones_derivatives(library, shape):
    draw = np.random.default_rng(7)
    matrix = sp.random_array(shape, density=4 / shape[1], rng=draw, format="csc")
    fixed = {"A_eq": np.ones((1, shape[1])), "b_eq": [shape[1] / 8]}
    varied = {"c": draw.normal(size=shape[1]), "b_ub": 0.05 + draw.random((2, shape[0])) / 4}
    varied = {name: library.array(value) for name, value in (varied | {"bounds": np.array([0.0, 1])}).items()}

    def loss(arrays, a):
        return sum(measure(library.layers.linprog(A_ub=a, **fixed, **arrays)) for measure in MEASURES.values())

    found, wanted = (library.transforms.grad(lambda v, a=a: loss(v, a))(varied) for a in (matrix, matrix.toarray()))
    assert np.abs(np.asarray(wanted["b_ub"])).max() > 0
    for name in varied:
        np.testing.assert_allclose(found[name], wanted[name], atol=1e-7)


def test_an_integer_program_has_a_derivative_in_its_costs_alone(library):
    def optimum(c, b):
        return library.layers.linprog(c, [[2, 3, 4]], b, bounds=(0, 1), integrality=[1, 1, 1]).fun

    c, b = library.array(np.array([-3.0, -4, -6])), library.array(np.array([5.5]))
    assert float(optimum(c, b)) == -7
    assert np.asarray(library.transforms.grad(optimum)(c, b)).tolist() == [1, 1, 0]
    with pytest.raises(NotImplementedError, match="integer variables"):
        library.transforms.grad(optimum, argnums=1)(c, b)


def test_a_loss_on_x_in_the_costs_alone_warns_once(in_singles):
    def gradient(loss):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = in_singles.transforms.grad(loss)(in_singles.array([-1.0, -2, 5, 5, 5]))
        return np.asarray(found)[:2].tolist(), [str(one.message) for one in caught if "gradient" in str(one.message)]

    def solve(c, b=(4.0,)):
        return in_singles.layers.linprog(c, [[1] * 5], b)

    _layer.warn_of_zero_gradient.cache_clear()
    assert gradient(lambda c: solve(c).fun) == ([0, 4], [])
    assert gradient(lambda c: solve(c, -c[:1]).x.sum()) == ([-1, 0], [])
    found, (message,) = gradient(lambda c: solve(c).x.sum())
    assert found == [0, 0] and "Decision" in message
    assert gradient(lambda c: solve(c).x[1]) == ([0, 0], [])


@pytest.mark.parametrize("size", [2, 70])
def test_a_singular_basis_has_zeros_and_spoils_no_other(library, size):
    """No solve ends on such a basis, so the systems are given one."""
    matrices = library.array(np.stack([np.ones((size, size)), 2 * np.eye(size)]))
    statuses = [library.array(np.full((2, size), status, np.int8)) for status in (_layer.BASIC, _layer.AT_UPPER)]
    arguments = [matrices, None, *statuses, *[library.array(np.ones((2, size)))] * 2]
    if library.layers.__name__ == "denselp.jax":
        from denselp._jax_callbacks import Constants, Operand, _solve_systems

        operands = [None if array is None else Operand(array, None) for array in arguments]
        solutions = _solve_systems(Constants("highs", (), None, None), operands)
    else:
        from denselp._torch_operators import _systems_operator

        solutions = _systems_operator(arguments, [None] * 4, "highs")
    for found in solutions:
        assert np.asarray(found).tolist() == [[0] * size, [0.5] * size]


def test_options_no_rows_and_no_problems(library):
    costs = library.array(np.array([[1.0, -1]]))
    linprog = library.layers.linprog
    assert int(linprog(costs, [[1, 1]], [1], options={"time_limit": 0, "devices": np.arange(1)}).status[0]) == 1
    assert np.asarray(linprog(costs, np.empty((0, 2)), [], bounds=(-1e20, 3)).status).tolist() == [3]
    assert tuple(linprog(costs[:0], [[1, 1]], [1]).x.shape) == (0, 2)
    with pytest.raises(ValueError, match="threads is 'many'"):
        linprog(costs, options={"threads": "many"})
