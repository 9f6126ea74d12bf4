"""denselp.jax and denselp.torch against finite differences. PyTorch is a large download: see ./dev test --torch."""

from types import SimpleNamespace

import numpy as np
import pytest

import denselp

NAMES = ("c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds")


def in_jax():
    import jax

    import denselp.jax

    jax.config.update("jax_enable_x64", True)
    return SimpleNamespace(
        linprog=denselp.jax.linprog, array=jax.numpy.asarray, grad=jax.grad, vmap=jax.vmap, jvp=jax.jvp, jit=jax.jit
    )


def in_torch():
    import torch

    import denselp.torch

    func = torch.func
    return SimpleNamespace(
        linprog=denselp.torch.linprog, array=torch.tensor, grad=func.grad, vmap=func.vmap, jvp=func.jvp, jit=lambda f: f
    )


@pytest.fixture(params=[pytest.param(in_jax, marks=pytest.mark.long), pytest.param(in_torch, marks=pytest.mark.torch)])
def library(request):
    return request.param()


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
@pytest.mark.parametrize("shape", [(4, 7), (9, 4)])
def test_derivatives_match_finite_differences(library, measure, shape):
    problems = random_problems(1, (5,), *shape)
    given = {name: library.array(value) for name, value in problems.items()}

    def loss(arrays):
        return measure(library.linprog(**arrays))

    gradients = library.jit(library.grad(loss))(given)
    draw, step, total, directions = np.random.default_rng(2), 1e-6, 0, {}
    for name, value in problems.items():
        direction = draw.normal(size=value.shape)
        ends = [measure(denselp.linprog_batch(**problems | {name: value + t * direction})) for t in (step, -step)]
        slope = (ends[0] - ends[1]) / (2 * step)
        assert (np.asarray(gradients[name]) * direction).sum() == pytest.approx(slope, rel=1e-5, abs=1e-6)
        total, directions[name] = total + slope, library.array(direction)
    assert float(library.jvp(loss, (given,), (directions,))[1]) == pytest.approx(total, rel=1e-5, abs=1e-5)


def test_leading_axes_broadcast_and_vmap_agrees(library):
    shared = random_problems(3)
    del shared["c"], shared["A_eq"], shared["b_eq"]
    costs, sides = np.random.default_rng(4).normal(size=(3, 1, 7)), shared.pop("b_ub") + np.array([[0.0], [1.0]])
    wanted = np.array([[denselp.linprog(c[0], b_ub=b, **shared).x for b in sides] for c in costs])

    def solve(c, b):
        return library.linprog(c, b_ub=b, **shared)

    costs, sides = library.array(costs), library.array(sides)
    np.testing.assert_allclose(solve(costs, sides).x, wanted, atol=1e-12)
    mapped = library.jit(library.vmap(lambda c: library.vmap(lambda b: solve(c[0], b).x)(sides)))(costs)
    np.testing.assert_allclose(mapped, wanted, atol=1e-12)
    by_cost = library.vmap(library.grad(lambda c: solve(c, sides[0]).fun))(costs[:, 0])
    np.testing.assert_allclose(by_cost, wanted[:, 0], atol=1e-12)


def test_a_problem_without_an_optimum_spoils_no_gradient(library):
    costs = library.array(np.array([[-1.0, -2], [-1, -2], [np.nan, 1], [1, -1]]))
    sides = library.array(np.array([[4.0], [-1], [1], [3]]))
    matrix = library.array(np.array([[1.0, 1]]))
    found = library.linprog(costs, matrix, sides)
    assert np.asarray(found.status).tolist() == [0, 2, 4, 0]
    assert np.isnan(np.asarray(found.x)[1:3]).all() and np.isnan(np.asarray(found.lower.marginals)[1:3]).all()

    def loss(a):
        each = library.linprog(costs, a, sides)
        return (each.fun**2).sum() + (each.x**2).sum()

    # With x[1] = b / a[1], the two sound problems add (64 + 16 + 9 + 9) / a[1]^2.
    np.testing.assert_allclose(library.grad(loss)(matrix), [[0, -196]], atol=1e-9)


def test_single_precision_stays_so_and_bad_shapes_are_named(library):
    costs = library.array(np.array([[1, -1]], np.float32))
    found = library.linprog(costs, bounds=(0, 2))
    assert found.x.dtype == costs.dtype and np.asarray(found.x).tolist() == [[0, 2]]
    assert np.asarray(library.grad(lambda c: library.linprog(c, bounds=(0, 2)).fun.sum())(costs)).tolist() == [[0, 2]]
    with pytest.raises(ValueError, match="A_ub has shape"):
        library.linprog(costs, np.ones((2, 3)), np.ones(2))
    with pytest.raises(ValueError, match="leading axes do not broadcast"):
        library.linprog(np.ones((3, 2)), np.ones((1, 2)), np.ones((4, 1)))


@pytest.mark.torch
def test_autograd_checks_out():
    import torch

    import denselp.torch

    given = [torch.tensor(value, requires_grad=True) for value in random_problems(5, (2,)).values()]
    assert torch.autograd.gradcheck(lambda *arrays: denselp.torch.linprog(*arrays)[:2], given)
