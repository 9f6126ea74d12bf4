"""Rounded data gets the answer that was meant, and sound models raise no alarm."""

import itertools
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy.interpolate import BSpline
from scipy.optimize import linprog as highs

import denselp

pytestmark = pytest.mark.filterwarnings("error")
SUMS = np.r_[np.kron(np.eye(5), np.ones(5)), np.kron(np.ones(5), np.eye(5))]


def transports(count, total=1):
    draw = np.random.default_rng(0)
    return draw.random((count, 25)), total * draw.dirichlet(np.full(5, 5.0), (count, 2)).reshape(count, -1)


@pytest.mark.parametrize("total", [1, 5000])
def test_float32_is_meant_to_its_precision_wherever_it_comes_in(total):
    costs, masses = transports(12, total)
    meant = denselp.linprog_batch(costs, A_eq=SUMS, b_eq=masses).fun
    single = masses.astype(np.float32)
    models = [denselp.Model(SUMS, c, row_lower=b, row_upper=b) for c, b in zip(costs, single, strict=True)]
    solver, spare = denselp.Solver(denselp.Model(SUMS, costs[0])), {"A_ub": np.ones((1, 25)), "b_ub": [2.0 * total]}

    def edited(c, b):
        solver.set_cost(slice(None), c)
        solver.set_row_bounds(slice(None), b, b)
        return pickle.loads(pickle.dumps(solver)).solve().objective

    for solve in (
        lambda c, b: denselp.linprog(c, A_eq=SUMS, b_eq=b).fun,
        lambda c, b: denselp.linprog(c, A_eq=sp.csr_array(SUMS), b_eq=pd.Series(b)).fun,
        lambda c, b: denselp.linprog_batch(c, A_eq=SUMS, b_eq=pd.Series(b), **spare).fun[0],
        lambda c, b: denselp.milp(c, constraints=(SUMS, b, b)).fun,
        edited,
    ):
        assert list(map(solve, costs, single)) == pytest.approx(meant, rel=1e-5)
    assert denselp.linprog_batch(costs, A_eq=SUMS, b_eq=single, **spare).fun == pytest.approx(meant, rel=1e-5)
    for model, result, objective in zip(models, denselp.solve_batch(models), meant, strict=True):
        assert result.objective == pytest.approx(objective, rel=1e-5) and denselp.check(model, result).passed


def test_the_same_numbers_in_doubles_get_only_the_tolerance():
    sides = np.array([1000.25, -1000.25 - 2**-12], np.float32)
    problem = {"c": [1, 1], "A_eq": [[1, 1], [-1, -1]]}
    assert denselp.linprog(**problem, b_eq=sides).status == 0
    assert denselp.linprog(**problem, b_eq=sides.astype(float)).status == 2
    assert denselp.linprog(**problem, b_eq=np.array([8_000_000, -8_000_001], np.float32)).status == 2


@pytest.mark.parametrize("seed", range(10))
def test_a_markov_decision_process_of_eight_decimals_has_its_best_policy(seed):
    draw = np.random.default_rng(seed)
    moves, cost = draw.dirichlet(np.ones(4), 8), draw.random(8)
    policies = [2 * np.arange(4) + choice for choice in itertools.product(range(2), repeat=4)]
    best = min(np.linalg.matrix_power(moves[chosen], 4096)[0] @ cost[chosen] for chosen in policies)
    problem = {"A_eq": np.vstack([np.repeat(np.eye(4), 2, 1) - moves.round(8).T, np.ones(8)]), "b_eq": np.eye(5)[-1]}
    assert denselp.linprog(cost, **problem).fun == pytest.approx(best, abs=1e-6)
    assert denselp.linprog_batch(cost, **problem).fun[0] == pytest.approx(best, abs=1e-6)


@pytest.mark.usefixtures("recwarn")
@pytest.mark.parametrize("degree", [2, 3])
def test_moments_of_whole_years_hold_as_written(degree):
    years = np.arange(2000, 2021.0)
    for seed in range(5):
        draw = np.random.default_rng(seed)
        counts, cost = draw.integers(1, 9, 21), draw.integers(0, 9, 21)
        raw, centred = (np.vander(t, degree + 1).T for t in (years, years - 2010))
        right = highs(cost, A_eq=centred, b_eq=centred @ counts).fun
        assert denselp.linprog(cost, A_eq=raw, b_eq=raw @ counts).fun == pytest.approx(right, rel=1e-4, abs=1e-4)


@pytest.mark.usefixtures("recwarn")
@pytest.mark.parametrize("products", [1, 12, 13, 100])
def test_an_inexact_ray_does_not_pass(products):
    matrix = np.kron(np.eye(products), np.vander(np.arange(2020, 2024), 4))
    sides = np.random.default_rng(0).integers(90, 110, (2, len(matrix)))
    problem = {"c": np.zeros(len(matrix)), "A_eq": matrix, "bounds": (None, None)}
    one, batch = denselp.linprog(**problem, b_eq=sides[0]), denselp.linprog_batch(**problem, b_eq=sides)
    assert one.status == 0 or (one.status, one.confirmation) == (2, "suspect")
    assert ((batch.status == 0) | ((batch.status == 2) & (batch.confirmation == 3))).all()


def spline_fit():
    t = np.linspace(0, 1, 1500)
    y = np.round(np.sin(20 * t) + 0.1 * np.random.default_rng(1).normal(size=len(t)), 3)
    basis, one = BSpline.design_matrix(t, np.r_[0, 0, 0, np.linspace(0, 1, 100), 1, 1, 1], 3), np.ones((len(t), 1))
    matrix = sp.block_array([[basis, -one], [-basis, -one]], format="csr")
    return {"c": np.eye(matrix.shape[1])[-1], "A_ub": matrix, "b_ub": np.r_[y, -y], "bounds": (None, None)}


def stable_control():
    draw, steps = np.random.default_rng(2), 150
    plant = draw.normal(size=(4, 4))
    plant, inputs = np.round(0.8 * plant / abs(np.linalg.eigvals(plant)).max(), 2), draw.normal(size=(4, 2)).round(2)
    dynamics = sp.eye_array(4 * steps) - sp.kron(sp.eye_array(steps, k=-1), plant)
    limit = np.r_[np.full(4 * steps, 5), np.ones(2 * steps)]
    matrix = sp.hstack([dynamics, -sp.kron(sp.eye_array(steps), inputs)], "csr")
    return {
        "c": -np.eye(6 * steps)[4 * steps - 1],
        "A_eq": matrix,
        "b_eq": np.zeros(4 * steps),
        "bounds": np.c_[-limit, limit],
    }


def flux_loops():
    draw, m, n = np.random.default_rng(1), 2500, 3750
    mass, matrix = np.r_[6, 1, 2, 4, draw.integers(1, 9, m - 4)], sp.lil_array((m, n + 2))
    for j in range(n):
        made = j + 4 if j + 4 < m else draw.integers(4, m)
        used, carrier = draw.integers(max(0, made - 30), made), draw.integers(1, 4)
        matrix[made, j] += 1
        matrix[used, j] -= 1
        matrix[carrier, j] += (mass[used] - mass[made]) / mass[carrier]
    matrix[0, n] = 1
    matrix[draw.choice(m, 40, replace=False), n + 1] = -np.round(10 ** draw.uniform(-4, -1.3, 40), 6)
    bounds = np.c_[np.r_[-1000 * (draw.random(n) < 0.5), 0, 0], np.r_[np.full(n, 1000), 0.2, 1000]]
    return {"c": np.r_[np.zeros(n + 1), -1], "A_eq": matrix.tocsr(), "b_eq": np.zeros(m), "bounds": bounds}


def bus_ties():
    draw, side, n = np.random.default_rng(1), 15, 225
    lines = [(i, i + 1) for i in range(n) if i % side < side - 1]
    lines += [(i, i + side) for i in range(n - side) if i % side == 0 or draw.random() < 0.4]
    incidence = sp.csr_array([np.eye(1, n, i)[0] - np.eye(1, n, j)[0] for i, j in lines])
    reactance = draw.uniform(0.01, 0.1, len(lines)).round(4)
    reactance[draw.choice(len(lines), 15, replace=False)] = 1e-7
    flow, plants = sp.diags_array(1 / reactance) @ incidence, sp.eye_array(n, format="csc")[:, ::4]
    count = plants.shape[1]
    return {
        "b_eq": draw.uniform(0, 0.5, n).round(3),
        "c": np.r_[np.zeros(n), draw.uniform(1000, 5000, count).round()],
        "A_eq": sp.hstack([-incidence.T @ flow, plants]),
        "A_ub": sp.hstack([sp.vstack([flow, -flow]), sp.csr_array((2 * len(lines), count))]),
        "b_ub": np.full(2 * len(lines), 2),
        "bounds": [(0, 0)] + [(None, None)] * (n - 1) + [(0, 2)] * count,
    }


@pytest.mark.parametrize("make", [spline_fit, stable_control, flux_loops, bus_ties])
def test_a_sound_model_needs_no_exact_arithmetic(make):
    problem = make()
    result = denselp.linprog(**problem)
    assert (result.fun, result.confirmation) == (pytest.approx(highs(**problem).fun, rel=1e-6), "checked")


def test_knock_outs_need_no_exact_arithmetic():
    problem = flux_loops()
    lower, upper = problem["bounds"].T
    model = denselp.Model(
        problem["A_eq"], problem["c"], row_lower=0, row_upper=0, column_lower=lower, column_upper=upper
    )
    solver = denselp.Solver(model)
    for j in range(0, len(lower), 150):
        solver.set_column_bounds(j, 0, 0)
        result = solver.solve()
        assert (result.status, result.confirmation) == ("optimal", "checked")
        solver.set_column_bounds(j, lower[j], upper[j])


def test_a_number_in_a_file_is_the_decimal_that_was_written(tmp_path):
    (tmp_path / "tenth.lp").write_text("Maximize\n obj: x\nSubject To\n cap: x <= 0.1\nEnd\n")
    model = pickle.loads(pickle.dumps(denselp.read_model(tmp_path / "tenth.lp")))
    results = denselp.solve(model, exact=True), denselp.Solver(model, exact=True).solve()
    for result in *results, denselp.solve_batch([model], exact=True)[0]:
        assert result.exact.objective == Fraction(1, 10)
    in_arrays = denselp.Model([[1]], [1], row_upper=0.1, maximize=True)
    assert denselp.solve(in_arrays, exact=True).exact.objective == Fraction(0.1)


@pytest.mark.parametrize(
    ("bound", "words", "optimum"), [("sale <= 3", "keeps its upper", -13), ("sale >= 3", "is dropped", -20)]
)
def test_free_after_a_bound_says_what_became_of_it(tmp_path, bound, words, optimum):
    text = f"Minimize\n -2 sale - stock\nSubject To\n sale + stock <= 10\nBounds\n {bound}\n sale Free\nEnd\n"
    (tmp_path / "model.lp").write_text(text)
    with pytest.warns(RuntimeWarning, match=f'model.lp:7: .*"sale".*{words}'):
        model = denselp.read_model(tmp_path / "model.lp")
    assert model.column_lower[0] == -np.inf and denselp.solve(model).objective == optimum
