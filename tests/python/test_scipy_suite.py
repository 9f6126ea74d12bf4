"""SciPy's own tests of linprog and milp, pointed at denselp. With presolve off they do not test SciPy's presolver."""

import numpy as np
import pytest
from scipy.optimize.tests import test_linprog as suite
from scipy.optimize.tests import test_milp as milp_suite

import denselp


@pytest.fixture(autouse=True)
def point_at_denselp(monkeypatch):
    monkeypatch.setattr(suite, "linprog", denselp.linprog)
    monkeypatch.setattr(milp_suite, "milp", denselp.milp)


class TestCommon(suite.LinprogCommonTests):
    method = "highs"
    options = {"presolve": False}

    @pytest.mark.skip(reason="expects the warning of SciPy's older methods, which drop integrality")
    def test_integrality_without_highs(self): ...

    def test_maxiter(self):
        """It needs a method that takes over three iterations, and the dual simplex is done in three."""
        self.method = "primal"
        super().test_maxiter()

    test_dual_feasibility = suite.LinprogHiGHSTests.test_dual_feasibility
    test_complementary_slackness = suite.LinprogHiGHSTests.test_complementary_slackness


class TestIntegers(suite.TestLinprogHiGHSMIP):
    @pytest.mark.skip(reason="denselp refuses semi-continuous variables")
    def test_semi_continuous(self): ...


# The others demand the wording of SciPy's errors or of HiGHS's messages. The next two tests cover what else they do.
# milp's test_mip_rel_gap_passdown needs a search that stops short of a proof. TestIntegers runs linprog's.
for _name in (
    "test_milp_optional_args",
    "test_three_constraints_16878",
    "test_large_numbers_gh20116",
    "test_presolve_gh18907",
    "test_regression_gh24141",
    "test_infeasible_prob_16609",
    *(f"test_milp_{k}" for k in range(1, 7)),
):
    if hasattr(milp_suite, _name):
        globals()[_name] = getattr(milp_suite, _name)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"c": np.zeros((3, 4))}, "c must be"),
        ({"bounds": 10}, "bounds must be"),
        ({"bounds": ([0, 0, 0], 1)}, "for 2 variables"),
        ({"constraints": 10}, "constraints must be"),
        ({"constraints": ([[1, 2, 3]], 0, 1)}, "has 3 columns"),
        ({"integrality": [1, 0, 1]}, "has 3 entries"),
        ({"integrality": [1, 2]}, "semi-continuous"),
    ],
)
def test_milp_says_what_is_wrong(arguments, words):
    with pytest.raises(ValueError, match=words):
        denselp.milp(**{"c": [1, 1]} | arguments)


def test_milp_statuses_and_limits():
    assert [denselp.milp(-1, bounds=box, integrality=1).status for box in ((0, 2.5), (0.2, 0.8), (0, np.inf))] == [
        0,
        2,
        3,
    ]
    draw = np.random.default_rng(0)
    weights = draw.integers(1, 1000, (5, 60))
    knapsack = {"integrality": 1, "bounds": (0, 1), "constraints": (weights, -np.inf, weights.sum(axis=1) / 2)}
    stopped = denselp.milp(-weights.sum(axis=0), **knapsack, options={"node_limit": 3})
    assert (stopped.status, stopped.success, stopped.mip_node_count) == (1, False, 3)
    assert stopped.mip_dual_bound < stopped.fun == -weights.sum(axis=0) @ stopped.x
    assert denselp.milp(-weights.sum(axis=0), **knapsack, options={"time_limit": 0}).x is None
