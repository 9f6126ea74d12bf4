"""Files that other programs write, and that people then save in their own ways."""

import json
import subprocess

import highspy
import pulp
import pyomo.environ as pyo
import pytest
from programs import BAKERY, denselp, solve

# The bakery with a ranged row, a free column and a constant: 12900/11 + 5 - 2.
OPTIMUM = 12933 / 11
MODEL = (
    BAKERY.read_text()
    .replace("25 rolls", "25 rolls - debt + 5")
    .replace("Bounds", " 2 <= debt <= 9\nBounds\n debt free")
)
PRICES = {"bread": 30, "cake": 45, "rolls": 25, "debt": -1}
LIMITS = [((1, 2, 0.5, 0), 40), ((6, 3, 5, 0), 180), ((1, 3, 1.5, 0), 60), ((-1, 0, -1, 0), -10), ((0, 0, 0, -1), -2)]
BOUNDS = {"bread": (0, None), "cake": (0, 12), "rolls": (0, None), "debt": (None, None)}


def objective(path, **options):
    run = solve(path, "--json", **options)
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)["objective"]


def converted(tmp_path, name, *flags):
    assert denselp("convert", "-", tmp_path / name, *flags, input=MODEL.encode()).returncode == 0
    return tmp_path / name


@pytest.mark.parametrize(("flag", "sign"), [("--wlp", 1), ("--wmps", -1), ("--wfreemps", -1)])
def test_glpsol(tmp_path, flag, sign):
    """GLPK's MPS has no sense, so those start from the standard form, which minimises."""
    source = converted(tmp_path, "in.lp", *(["--standard-form"] if sign < 0 else []))
    subprocess.run(["glpsol", "--lp", source, "--check", flag, tmp_path / "out"], check=True, capture_output=True)
    assert objective(tmp_path / "out") == pytest.approx(sign * OPTIMUM)


@pytest.mark.parametrize("name", ["out.mps", "out.lp"])
def test_clp(tmp_path, name):
    source = converted(tmp_path, "in.mps", "--standard-form")
    subprocess.run(["clp", source, "-presolve", "off", "-export", tmp_path / name], check=True, capture_output=True)
    (written,) = tmp_path.glob("out*")
    assert objective(written) == pytest.approx(-OPTIMUM)


@pytest.mark.parametrize("source", ["in.mps", "in.lp"])
@pytest.mark.parametrize("name", ["out.mps", "out.lp"])
def test_highs(tmp_path, source, name):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(converted(tmp_path, source)))
    highs.writeModel(str(tmp_path / name))
    assert objective(tmp_path / name) == pytest.approx(OPTIMUM)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("write", [pulp.LpProblem.writeLP, pulp.LpProblem.writeMPS])
def test_pulp(tmp_path, write):
    x = [pulp.LpVariable(name, *bounds) for name, bounds in BOUNDS.items()]
    problem = pulp.LpProblem("bakery", pulp.LpMaximize)
    problem += pulp.lpDot(list(PRICES.values()), x)
    for row, side in LIMITS:
        problem += pulp.lpDot(list(row), x) <= side
    write(problem, tmp_path / "out")
    assert objective(tmp_path / "out") == pytest.approx(OPTIMUM - 5)


@pytest.mark.parametrize("labels", [False, True])
@pytest.mark.parametrize("name", ["out.mps", "out.lp"])
def test_pyomo(tmp_path, name, labels):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(list(BOUNDS), bounds=BOUNDS)
    model.profit = pyo.Objective(expr=5 + pyo.sum_product(PRICES, model.x), sense=pyo.maximize)
    model.limits = pyo.ConstraintList()
    for row, side in LIMITS:
        model.limits.add((-1000, sum(a * model.x[item] for a, item in zip(row, BOUNDS, strict=True)), side))
    model.write(str(tmp_path / name), io_options={"symbolic_solver_labels": labels})
    assert objective(tmp_path / name) == pytest.approx(OPTIMUM)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(("source", "saved"), [("in.mps", "MODEL.MPS"), ("in.lp", "model"), ("in.mps", "wrong.lp")])
def test_as_people_save_them(tmp_path, source, saved, encoding):
    text = converted(tmp_path, source).read_text().lower().replace("cake", "gâteau€").replace("\n", " \t\r\n\r\n")
    (tmp_path / saved).write_bytes(text.rstrip().encode(encoding))
    result = json.loads(solve(tmp_path / saved, "--json").stdout)
    assert (result["objective"], result["columns"][1]["name"]) == (pytest.approx(OPTIMUM), "gâteau€")
    assert objective("-", input=text.encode(encoding)) == pytest.approx(OPTIMUM)
