"""The application models as one writes them in CVXPY, on the same data."""

from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np
from application_models import PROBLEMS, Problem


def quantile_split() -> Any:
    given = PROBLEMS["quantile_split"]()
    features = (len(given["c"]) - 2 * len(given["b_eq"])) // 2
    error = given["b_eq"] - given["A_eq"][:, :features].toarray() @ cp.Variable(features)
    return cp.Problem(cp.Minimize(cp.sum(0.5 * cp.abs(error) + 0.2 * error)))


def absolute_deviation() -> Any:
    given = PROBLEMS["absolute_deviation"]()
    n = len(given["b_ub"]) // 2
    x = given["A_ub"][:n, :-n].toarray()
    return cp.Problem(cp.Minimize(cp.norm1(x @ cp.Variable(x.shape[1]) - given["b_ub"][:n])))


def cvar_portfolio() -> Any:
    given = PROBLEMS["cvar_portfolio"]()
    days = len(given["b_ub"])
    losses = given["A_ub"][:, : -days - 1].toarray()
    weights, level = cp.Variable(losses.shape[1]), cp.Variable()
    risk = level + cp.sum(cp.pos(losses @ weights - level)) / (0.05 * days)
    return cp.Problem(cp.Minimize(risk), [cp.sum(weights) == 1, weights >= 0, weights <= 0.05])


def hinge_classifier() -> Any:
    given = PROBLEMS["hinge_classifier"]()
    features = (len(given["c"]) - len(given["b_ub"])) // 2
    weights = cp.Variable(features)
    return cp.Problem(cp.Minimize(0.5 * cp.norm1(weights) + cp.sum(cp.pos(1 + given["A_ub"][:, :features] @ weights))))


def basis_pursuit() -> Any:
    given = PROBLEMS["basis_pursuit"]()
    x = cp.Variable(len(given["c"]) // 2)
    return cp.Problem(cp.Minimize(cp.norm1(x)), [given["A_eq"][:, : x.size] @ x == given["b_eq"]])


def dantzig_selector() -> Any:
    given = PROBLEMS["dantzig_selector"]()
    w = cp.Variable(len(given["c"]) // 2)
    gap = given["A_ub"][: w.size, : w.size] @ w - (given["b_ub"][: w.size] - 0.1)
    return cp.Problem(cp.Minimize(cp.norm1(w)), [cp.norm_inf(gap) <= 0.1])


def kernel_classifier() -> Any:
    given = PROBLEMS["kernel_classifier"]()
    w = cp.Variable(len(given["b_ub"]))
    return cp.Problem(cp.Minimize(cp.norm1(w)), [given["A_ub"][:, w.size :] @ w >= 1])


def filter_design() -> Any:
    given = PROBLEMS["filter_design"]()
    n = len(given["b_ub"]) // 2
    response = given["A_ub"][:n, :-1]
    return cp.Problem(cp.Minimize(cp.norm_inf(response @ cp.Variable(response.shape[1]) - given["b_ub"][:n])))


def matrix_game() -> Any:
    payoff = -PROBLEMS["matrix_game"]()["A_ub"][:, :-1]
    mix = cp.Variable(len(payoff))
    return cp.Problem(cp.Maximize(cp.min(payoff @ mix)), [mix >= 0, cp.sum(mix) == 1])


def transport() -> Any:
    given = PROBLEMS["transport"]()
    supply, demand = np.split(given["b_eq"], 2)
    plan = cp.Variable((len(supply), len(demand)))
    cost = cp.sum(cp.multiply(given["c"].reshape(plan.shape), plan))
    return cp.Problem(cp.Minimize(cost), [plan >= 0, cp.sum(plan, axis=1) == supply, cp.sum(plan, axis=0) == demand])


MODELS: dict[str, Callable[[], Any]] = {name: globals()[name] for name in PROBLEMS}


def as_problem(make: Callable[[], Any]) -> Problem:
    """CVXPY's conic form, in which every bound is a row, as SciPy's arguments."""
    data = make().get_problem_data(cp.CLARABEL)[0]
    equalities = data["dims"].zero
    problem = {
        "c": data["c"],
        "bounds": (None, None),
        "A_ub": data["A"][equalities:],
        "b_ub": data["b"][equalities:],
    }
    return problem | ({"A_eq": data["A"][:equalities], "b_eq": data["b"][:equalities]} if equalities else {})
