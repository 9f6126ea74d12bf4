"""SciPy's own linprog tests, pointed at denselp. With presolve off they make no demands on SciPy's presolver."""

import pytest
from scipy.optimize.tests import test_linprog as suite

import denselp


@pytest.fixture(autouse=True)
def point_at_denselp(monkeypatch):
    monkeypatch.setattr(suite, "linprog", denselp.linprog)


class TestCommon(suite.LinprogCommonTests):
    method = "highs"
    options = {"presolve": False}

    @pytest.mark.skip(reason="expects the warning of SciPy's older methods, which drop integrality; denselp refuses it")
    def test_integrality_without_highs(self): ...

    def test_maxiter(self):
        """It needs a method that takes over three iterations, and the dual simplex is done in three."""
        self.method = "primal"
        super().test_maxiter()

    test_dual_feasibility = suite.LinprogHiGHSTests.test_dual_feasibility
    test_complementary_slackness = suite.LinprogHiGHSTests.test_complementary_slackness
