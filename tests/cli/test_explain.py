"""Basis files, traces, ranging, plots, convert and check."""

import json
from xml.etree import ElementTree

import pytest
from programs import BAKERY, CASES, ENGINES, EXAMPLES, denselp, solve


def test_a_saved_basis_resumes_and_restarts(tmp_path):
    def iterations(*arguments):
        return json.loads(solve(BAKERY, "--json", *arguments).stdout)["iterations"]

    basis = tmp_path / "bakery.bas"
    assert iterations("--iteration-limit", "2", "--write-basis", basis) == 2
    assert 0 < iterations("--read-basis", basis, "--write-basis", basis) < iterations()
    assert iterations("--read-basis", basis) == 0
    other = solve(EXAMPLES / "textbook.lp", "--read-basis", basis)
    assert other.returncode == 0
    assert b'bakery.bas:2: the model has no column "bread"' in other.stderr


@pytest.mark.parametrize(("program", "backend"), ENGINES)
def test_trace(program, backend):
    flags = ["--pricing", "dantzig", "--method", "primal", "--trace", "--backend", backend]
    text = solve(EXAMPLES / "textbook.lp", *flags, program=program, text=True).stdout
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert "s.r1 [2] 1 1 1 0 0 2 1" in lines
    assert "s.r2 0 3/2 [5/2] -1/2 1 0 4 8/5" in lines
    assert "a 1 1/5 0 3/5 -1/5 0 1/5" in lines
    assert "reduced cost 0 -7/5 0 -6/5 -3/5 0 -27/5" in lines
    assert "multipliers: 6/5, 3/5, 0" in lines


def test_trace_of_phase_one():
    text = solve(BAKERY, "--pricing", "dantzig", "--method", "primal", "--trace", text=True).stdout
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert lines[5:7] == ["a.standing_order [1] 0 1 0 0 0 -1 1 10 10", "reduced cost -1 0 -1 0 0 0 1 0 -10"]


@pytest.mark.parametrize("name", ["constants.lp", "empty_row_infeasible.mps", "1e30_infinity.mps"])
def test_check(tmp_path, name):
    def check(model, solution):
        (tmp_path / "answer.json").write_text(json.dumps(solution))
        return denselp("check", model, tmp_path / "answer.json").returncode

    solution = json.loads(solve(CASES / name, "--json").stdout)
    assert check(CASES / name, solution) == 0
    assert check(CASES / name, solution | {"objective": 1, "ray": [0, 0]}) == 1
    assert check(BAKERY, solution) == 2


def test_ranging():
    result = json.loads(solve(EXAMPLES / "textbook.lp", "--ranging", "--json").stdout)
    assert [column["cost_range"] for column in result["columns"]] == [
        pytest.approx([1, 6]),
        [None, pytest.approx(2.4)],
        pytest.approx([1.5, 9]),
    ]
    assert [row["bound_range"] for row in result["rows"]] == [
        pytest.approx([5 / 3, 6]),
        pytest.approx([1, 6]),
        [pytest.approx(2), None],
    ]
    assert (result["degenerate"], result["other_optima"]) == (False, "none")


def test_the_report_names_other_optima_and_redundant_rows():
    model = "max x + y\nst\n a: x + y + z = 4\n b: 2 x + 2 y + 2 z = 8\nend\n"
    text = solve("-", "--ranging", input=model, text=True).stdout
    assert "is redundant" in text
    assert "The optimum is degenerate" in text
    assert "such as this vertex" in text
    ray = json.loads(solve("-", "--ranging", "--json", input=b"min x - y\nst\n x - y >= 1\nend\n").stdout)
    assert ray["optimal_ray"] == [1, 1]


def test_a_conflict_is_named():
    model = b"min x\nst\n a: x + y >= 5\n b: x <= 1\n idle: x - y <= 9\nbounds\n y <= 2\nend\n"
    conflict = json.loads(solve("-", "--ranging", "--json", input=model).stdout)["conflict"]
    assert [(member["name"], member["side"]) for member in conflict] == [("a", "lower"), ("b", "upper"), ("y", "upper")]


def words_in(plot):
    return [element.text for element in ElementTree.parse(plot).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize(("program", "backend"), ENGINES)
def test_plots(tmp_path, program, backend):
    plot = tmp_path / "plot.svg"
    solve(EXAMPLES / "garden.lp", "--plot", plot, "--backend", backend, program=program)
    assert {"beans", "water", "start", "(7, 3)", "feasible region", "level lines"} <= set(words_in(plot))
    solve(BAKERY, "--plot", plot, "--backend", backend, "--method", "primal", program=program)
    assert {"objective", "iteration", "Phase I"} <= set(words_in(plot))


@pytest.mark.parametrize("model", sorted(CASES.glob("*.[lm]p*")), ids=lambda path: path.name)
def test_every_solved_case_has_a_plot(tmp_path, model):
    run = solve(model, "--json", "--plot", tmp_path / "plot.svg")
    if run.returncode == 0:
        assert words_in(tmp_path / "plot.svg")[0].startswith(json.loads(run.stdout)["status"])
        assert "nan" not in (tmp_path / "plot.svg").read_text()
    else:
        assert list(tmp_path.iterdir()) == []


def test_convert(tmp_path):
    assert denselp("convert", BAKERY, tmp_path / "bakery.MPS").returncode == 0
    assert denselp("convert", tmp_path / "bakery.MPS").stdout == denselp("convert", BAKERY).stdout
    dual = denselp("convert", EXAMPLES / "textbook.lp", "--dual", text=True).stdout
    assert dual.splitlines()[:4] == ["Minimize", " obj: 2 r1 + 5 r2 + 6 r3", "Subject To", " a: 2 r1 + r2 + 2 r3 >= 3"]
    form = denselp("convert", BAKERY, "--standard-form", "--format", "mps")
    assert b"negated" in form.stderr
    assert json.loads(solve("-", "--json", input=form.stdout).stdout)["objective"] == pytest.approx(-12900 / 11)
    assert b"--format" in denselp("convert", BAKERY, tmp_path / "bakery.txt").stderr
