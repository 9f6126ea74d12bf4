"""PuLP's own tests of a solver, pointed at denselp. ./dev test runs this file with PuLP 3, and again with PuLP 4."""

import pulp
import pytest

from denselp.pulp import DenseLP

try:
    from pulp.tests.solver_common import BaseSolverTest
except ImportError:
    from pulp.tests.test_pulp import BaseSolverTest

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.fixture(autouse=True)
def away_from_the_checkout(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


class TestDenseLP(BaseSolverTest.PuLPTest):
    solveInst = DenseLP


def test_duals_and_warm_starts(capsys):
    problem = pulp.LpProblem("garden", pulp.LpMaximize)
    beans, squash = problem.add_variable("beans", 0), problem.add_variable("squash", 0, 1e30)
    problem += 4 * beans + 3 * squash + 1
    problem += beans + squash <= 10
    problem += 3 * beans + squash <= 24
    solver = pulp.getSolver("DenseLP", warmStart=True, msg=True)
    problem.solve(solver)
    assert [row.pi for row in problem.constraints()] == pytest.approx([2.5, 0.5])
    assert (beans.varValue, squash.dj, pulp.value(problem.objective)) == pytest.approx((7, 0, 38))
    problem.solve(solver)
    assert "after 0 iterations" in capsys.readouterr().out.splitlines()[-1]
