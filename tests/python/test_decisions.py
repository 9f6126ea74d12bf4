"""Decision's four methods, against closed forms and in training."""

import numpy as np
import pytest
import scipy.sparse as sp
from libraries import grid_paths
from scipy.stats import norm

pytestmark = pytest.mark.long

METHODS = {
    "spo_plus": lambda decision, c, true_c, x, key: decision.spo_plus(c, true_c),
    "fenchel_young": lambda decision, c, true_c, x, key: decision.fenchel_young(c, x, 0.5, 5, key=key),
    "perturbed": lambda decision, c, true_c, x, key: (decision.perturbed(c, 0.5, 5, key=key) * true_c).sum(-1),
    "blackbox": lambda decision, c, true_c, x, key: (decision.blackbox(c, 50) * true_c).sum(-1),
}


def test_the_noisy_methods_have_their_closed_forms_on_a_box(library):
    """There x_j is 1 if c_j < 0, so its mean is Phi(-c_j / sigma)."""
    box, c, sigma = library.layers.Decision(bounds=(0, 1)), np.array([-0.5, 0.1, 0.9]), 0.7
    of, costs, samples = library.transforms, library.array(c), 100_000
    mean, density = norm.cdf(-c / sigma), norm.pdf(c / sigma)

    def perturbed(c, sigma):
        return box.perturbed(c, sigma, samples, key=library.key(0))

    np.testing.assert_allclose(perturbed(costs, sigma), mean, atol=0.01)
    by_costs, by_sigma = of.jacrev(perturbed, argnums=(0, 1))(costs, library.array(np.array(sigma)))
    np.testing.assert_allclose(by_costs, np.diag(-density / sigma), atol=0.01)
    np.testing.assert_allclose(by_sigma, density * c / sigma**2, atol=0.02)
    curvature = of.grad(lambda c: of.grad(lambda c: perturbed(c, sigma)[0])(c)[0])(costs)
    assert float(curvature[0]) == pytest.approx(density[0] * c[0] / sigma**3, abs=0.03)

    def loss(c):
        return box.fenchel_young(c, [1, 1, 0], sigma, samples, key=library.key(1))

    assert float(loss(costs)) == pytest.approx(c[:2].sum() - (c * mean - sigma * density).sum(), abs=0.01)
    np.testing.assert_allclose(of.grad(loss)(costs), [1, 1, 0] - mean, atol=0.01)


def test_one_sample_gives_an_unbiased_gradient_too(library):
    box, costs = library.layers.Decision(bounds=(0, 1)), library.array(np.zeros((50_000, 1)))
    gradients = library.transforms.grad(lambda c: box.perturbed(c, 1.0, 1, key=library.key(0)).sum())(costs)
    assert float(gradients.mean()) == pytest.approx(-norm.pdf(0), abs=0.01)


def test_spo_plus_and_blackbox_have_their_closed_forms_on_a_simplex(in_singles):
    one_of_three, grad = in_singles.layers.Decision(A_eq=[[1, 1, 1]], b_eq=1), in_singles.transforms.grad
    c, true_c = in_singles.array([1.0, 2, 4]), in_singles.array([3.0, 5, 1])
    for true_x in None, [0, 0, 1]:  # 2 c - true_c is [-1, -1, 7], and a small change breaks its tie.
        assert float(one_of_three.spo_plus(c, true_c, true_x)) == 8
        found = grad(one_of_three.spo_plus)(c + in_singles.array([0, 0.01, 0]), true_c, true_x)
        assert np.asarray(found).tolist() == [-2, 0, 2]
    for step, wanted in (2, [-0.5, 0, 0.5]), (1, [0, 0, 0]):
        found = grad(lambda c, step=step: (one_of_three.blackbox(c, step) * true_c).sum())(c)
        assert np.asarray(found).tolist() == wanted


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_a_member_without_an_optimum_has_nan_and_no_gradient(in_singles, method):
    decision = in_singles.layers.Decision(A_eq=[[1, 1, 1]], b_eq=[[1], [-1], [1]])
    true_c, x = in_singles.array([3.0, 2, 1]), in_singles.array([0.0, 0, 1])
    costs = in_singles.array([[1.0, 1.1, 1.2], [1, 2, 3], [np.nan, 2, 3]])

    def losses(c):
        return method(decision, c, true_c, x, in_singles.key(0))

    assert np.isnan(np.asarray(losses(costs))).tolist() == [False, True, True]
    found = np.asarray(in_singles.transforms.grad(lambda c: losses(c).sum())(costs))
    assert np.isfinite(found).all() and found[0].any() and not found[1:].any()


def test_what_is_not_supported_raises(in_singles):
    decision, grad, c = in_singles.layers.Decision, in_singles.transforms.grad, in_singles.array([1.0, 2])
    with pytest.raises(NotImplementedError, match="region is fixed"):
        grad(lambda b: decision(A_eq=[[1, 1]], b_eq=b).spo_plus(c, -c))(in_singles.array([1.0]))
    simplex = decision(A_eq=[[1, 1]], b_eq=[1])
    with pytest.raises(NotImplementedError, match="no second derivative"):
        grad(lambda c: grad(lambda c: simplex.blackbox(c)[0])(c)[0])(c)
    for call, words in [
        (lambda: simplex.perturbed(c, 0.0, 5, key=in_singles.key(0)), "sigma is 0.0"),
        (lambda: simplex.fenchel_young(c, c, 1.0, 0, key=in_singles.key(0)), "samples is 0"),
        (lambda: simplex.blackbox(c, -1), "step is -1"),
        (lambda: simplex.spo_plus(c, [1, 2, 3]), "true_c has shape"),
        (lambda: simplex.solve([1, 2, 3]), "each of the 3 entries of c"),
        (lambda: decision(A_ub=[[1, 1]]), "given together"),
    ]:
        with pytest.raises(ValueError, match=words):
            call()


def test_a_large_sparse_region_and_vmap(in_singles):
    paths = grid_paths(18)
    costs = in_singles.array(np.random.default_rng(0).random((2, 3, paths["A_eq"].shape[1]), np.float32))
    sparse = in_singles.layers.Decision(**paths | {"A_eq": sp.csc_array(paths["A_eq"])})
    assert sparse._region.sparse is not None
    wanted = in_singles.layers.Decision(**paths).solve(costs)
    np.testing.assert_allclose(in_singles.transforms.vmap(sparse.solve)(costs), wanted, atol=1e-6)

    def loss(c):
        return (sparse.blackbox(c, 1.0) * costs[0]).sum()

    each = in_singles.transforms.vmap(in_singles.transforms.grad(loss))(costs)
    np.testing.assert_allclose(each, in_singles.transforms.grad(loss)(costs))


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
@pytest.mark.parametrize("problem", ["paths", "knapsack"])
def test_a_linear_model_learns_to_decide(in_singles, method, problem):
    draw, array = np.random.default_rng(0), in_singles.array
    knapsack = {"A_ub": draw.uniform(3, 8, (2, 12)), "b_ub": [20, 20], "bounds": (0, 1), "integrality": 1}
    decision = in_singles.layers.Decision(**grid_paths(4) if problem == "paths" else knapsack)
    columns, sign = (24, 1) if problem == "paths" else (12, -1)
    features = np.c_[draw.normal(size=(64, 4)), np.ones(64)]
    true_c = sign * (1 + features[:, :4] @ draw.integers(0, 2, (4, columns)) / 6) ** 2
    features, true_c = array(features.astype(np.float32)), array(true_c.astype(np.float32))
    x = decision.solve(true_c)

    def regret(weights):
        return float((true_c * (decision.solve(features @ weights) - x)).sum() / abs((true_c * x).sum()))

    weights = array(np.float32(draw.normal(0, 0.1, (5, columns)) + sign * np.eye(5)[:, 4:]))
    first = regret(weights)
    grad = in_singles.transforms.grad(lambda w, key: method(decision, features @ w, true_c, x, key).mean())
    grad = in_singles.jit(grad)
    for step in range(40):
        gradient = grad(weights, in_singles.key(step))
        weights = weights - 0.4 * 0.95**step * gradient / (1e-9 + (gradient**2).sum() ** 0.5) * 2
    assert regret(weights) < first / 3
